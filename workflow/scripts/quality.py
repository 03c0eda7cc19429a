"""Check the cohort as a whole, and tabulate its runs and what was left out."""

import json

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.patterns import natural
from hodgeflow.io.results import read_json, write_json, write_table
from hodgeflow.io.store import Regions, read_batch
from hodgeflow.study import joins, quality, upstream

with job() as snakemake:
    files, output = snakemake.input, snakemake.output
    records = [record for path in files.records for record in read_json(path)]
    records.sort(key=lambda record: natural(record["subject"]))
    quality.check_cohort(records)
    by_run = {s: a["by_run"] for path in files.flows for s, a in read_batch(path, "by_run")}
    joined = np.load(files.connectome)
    quality.check_order(records, joined)
    named = bool(joined["named"])
    write_table(output.quality, quality.quality_table(records, by_run, named), quality.QUALITY)
    by_config = snakemake.params.exclude["subjects"]
    excluded = quality.excluded_table(records, Regions.read(files.regions), by_config)
    write_table(output.excluded, excluded, quality.EXCLUDED)
    write_table(output.upstream, upstream.upstream_table(records), upstream.COLUMNS)
    correlation = sum(map(np.load, files.correlations)) / len(by_run)
    by = (record["joined_by"] for record in records)
    table = joins.joins_table(
        by,
        json.loads(joined["by"].item()),
        joined["mean"],
        correlation,
        Regions.read(files.regions),
    )
    write_table(output.joins, table, joins.COLUMNS)
    tr = next(record["tr"] for record in records if not record["excluded"])
    write_json(output.cohort, {"subjects": quality.subjects(records), "tr": tr})
