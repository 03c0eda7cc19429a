"""Simplices and complexes, with the study's own."""

from hodgeflow_job import job

from hodgeflow.io.cortex import left_cortex
from hodgeflow.io.store import Regions, read_complex
from hodgeflow.plot.paper.simplices import simplices_figure
from hodgeflow.plot.style import save_figure

with job() as snakemake:
    K, regions = read_complex(snakemake.input.complex), Regions.read(snakemake.input.regions)
    save_figure(simplices_figure(K, regions.table(), left_cortex()), snakemake.output)
