"""The cohort as a whole: its checks, its runs, what was done to them and what was left out."""

import json

import numpy as np

from hodgeflow.io.cohort.patterns import natural
from hodgeflow.study import quality
from hodgeflow.study.files import Products
from hodgeflow.study.joins import joins_table
from hodgeflow.study.stages.work import COHORT, CONNECTOME, FLOWS, RECORDS, SUMS, Work
from hodgeflow.study.upstream import upstream_table


def cohort(work: Work) -> Products:
    records = [record for batch in work.each(RECORDS) for record in batch]
    records.sort(key=lambda record: natural(record["subject"]))
    quality.check_cohort(records)
    subjects, connectome = quality.subjects(records), work.read(CONNECTOME)
    joined = json.loads(str(connectome["joined"]))
    quality.check_order(records, joined)
    correlation = np.asarray(sum(sums["correlation"] for sums in work.each(SUMS))) / len(subjects)
    graph = work.config["complex"]["graph"]
    joins = joins_table(records, joined["by"], connectome["mean"], correlation, work.regions, graph)
    by_run = {name: arrays["by_run"] for name, arrays in work.batches(FLOWS, "by_run")}
    yield "cohort/joins.tsv", joins
    yield "cohort/upstream.tsv", upstream_table(records)
    doubt_runs = not any(caveat.warns for caveat in joins.caveats)  # one cause gets one message
    yield "cohort/quality.tsv", quality.quality_table(records, by_run, joined["named"], doubt_runs)
    left_out = quality.excluded_table(records, work.regions, work.config["exclude"]["subjects"])
    yield "cohort/excluded.tsv", left_out
    yield COHORT, {"subjects": subjects}
