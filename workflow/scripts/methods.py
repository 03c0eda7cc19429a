"""Write the methods text and its references."""

from pathlib import Path

from hodgeflow_job import job

from hodgeflow.io.results import read_json, write_json
from hodgeflow.report.facts import Facts
from hodgeflow.report.methods import methods
from hodgeflow.report.prose import bibtex, markdown

with job() as snakemake:
    output, params = snakemake.output, snakemake.params
    facts = Facts(params.config, zip(params.names, snakemake.input.results, strict=True))
    text = methods(facts, read_json(snakemake.input.record), params.connectomes)
    Path(output.text).write_text(markdown(text), encoding="utf-8")
    Path(output.bib).write_text(bibtex(text), encoding="utf-8")
    write_json(output.stored, text)
