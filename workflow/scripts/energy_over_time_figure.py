"""Gradient and curl energy over time, for the first few subjects."""

from pathlib import Path
from urllib.parse import quote

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.plot.inference.dynamics import MOST_SUBJECTS, over_time_figure
from hodgeflow.plot.style import save_figure

with job() as snakemake:
    subjects, folder = read_json(snakemake.input.cohort)["subjects"], Path(snakemake.input.folder)
    tables = {s: read_result(folder / f"{quote(s, safe='')}.tsv") for s in subjects[:MOST_SUBJECTS]}
    save_figure(over_time_figure(tables, len(subjects)), snakemake.output)
