"""Each subject's latencies, the flow that they leave, and its two halves."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import read_json
from hodgeflow.io.store import read_batch, read_complex, write_batch
from hodgeflow.signals.latency import Template
from hodgeflow.study.inference.subjects import timings

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    K, cleaned = read_complex(files.complex), read_batch(files.cleaned)
    group, tr = Template(**np.load(files.template)), read_json(files.cohort)["tr"]
    write_batch(snakemake.output[0], timings(K, cleaned, params.signal, group, tr))
