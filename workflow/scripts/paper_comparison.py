"""Set the results beside the published ones."""

from pathlib import Path

from hodgeflow_job import job

from hodgeflow.io.results import write_table
from hodgeflow.report.departures import departures
from hodgeflow.report.facts import Facts
from hodgeflow.report.prose import plain
from hodgeflow.study.paper import COMPARISON, TABLES, comparison, readable

with job() as snakemake:
    output, params = snakemake.output, snakemake.params
    facts = Facts(params.config, zip(params.names, snakemake.input.results, strict=True))
    table = comparison(facts.config, facts.complex, {n: facts.table(f"{n}.tsv") for n in TABLES})
    write_table(output.comparison, table, COMPARISON)
    text = readable(table, map(plain, departures(facts)))
    Path(output.text).write_text(text, encoding="utf-8")
