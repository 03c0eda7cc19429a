"""Write the report, one HTML file."""

from pathlib import Path

from hodgeflow_job import job

from hodgeflow.io.results import read_json
from hodgeflow.report.facts import Facts
from hodgeflow.report.page import page

with job() as snakemake:
    params = snakemake.params
    facts = Facts(params.config, zip(params.names, snakemake.input.results, strict=True))
    html = page(facts, params.captions, read_json(snakemake.input.methods))
    Path(snakemake.output[0]).write_text(html, encoding="utf-8", errors="backslashreplace")
