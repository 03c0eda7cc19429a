"""Energy shares by subject."""

from hodgeflow_job import job

from hodgeflow.io.results import read_result
from hodgeflow.plot.energy import energy_figure
from hodgeflow.plot.style import save_figure

with job() as snakemake:
    save_figure(energy_figure(read_result(snakemake.input.energy)), snakemake.output)
