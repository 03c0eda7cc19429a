"""The pipeline, with the study's matrices and the start of its first subject's data."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.errors import InputError
from hodgeflow.io.store import Regions, read_batch, read_complex
from hodgeflow.plot.paper.pipeline import pipeline_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.signals.illustrations import excerpt
from hodgeflow.study.flows import subject_pairs

with job() as snakemake:
    files, signal = snakemake.input, snakemake.params.signal
    first = next(read_batch(files.cleaned), None)
    if first is None:
        cause = "figure 5 shows the first subject, who has no usable run"
        raise InputError(
            f"subject {snakemake.params.subject}", cause, "List it in exclude.subjects"
        )
    subject, cleaned = first
    K, regions = read_complex(files.complex), Regions.read(files.regions).table()
    shown = excerpt(K, cleaned["series"], signal["lag"], subject_pairs(subject, cleaned, signal))
    figure = pipeline_figure(K, regions, np.load(files.connectome)["mean"], shown, subject)
    save_figure(figure, snakemake.output)
