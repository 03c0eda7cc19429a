"""Fit latencies to the group's mean correlations, and average the lead matrices."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import read_json
from hodgeflow.io.store import read_complex
from hodgeflow.study.inference.subjects import group_template

with job() as snakemake:
    files = snakemake.input
    K, cohort = read_complex(files.complex), read_json(files.cohort)
    template, lead = group_template(K, map(np.load, files.sums), cohort["tr"])
    np.savez(snakemake.output.template, **vars(template))
    np.save(snakemake.output.lead, lead / len(cohort["subjects"]))
