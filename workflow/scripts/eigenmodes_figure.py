"""Eigenvectors on the brain, and the spectrum."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.io.store import Regions, read_complex
from hodgeflow.plot.modes import eigenmodes_figure
from hodgeflow.plot.style import save_figure

with job() as snakemake:
    files = snakemake.input
    spectrum, summary = read_result(files.spectrum), read_json(files.summary)
    figure = eigenmodes_figure(
        Regions.read(files.regions).table(),
        read_complex(files.complex).simplices(1),
        spectrum["eigenvalue"].to_numpy(),
        np.load(files.vectors, mmap_mode="r"),
        spectrum["kind"].to_numpy(),
        np.load(files.potentials),
        omitted=summary["curl"] - int((spectrum["kind"] == "curl").sum()),
        holes=summary["harmonic"],
    )
    save_figure(figure, snakemake.output)
