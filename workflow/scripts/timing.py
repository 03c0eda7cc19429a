"""Each subject's latencies, the flow that they leave and its two halves; and the lead matrices."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.store import read_batch, read_complex, write_batch
from hodgeflow.signals.latency import Template
from hodgeflow.study.inference.subjects import lead_sum, timings

with job() as snakemake:
    files, signal = snakemake.input, snakemake.params.signal
    K, fitted = read_complex(files.complex), dict(np.load(files.template))
    tr, group = float(fitted.pop("tr")), Template(**fitted)
    write_batch(snakemake.output.timing, timings(K, read_batch(files.cleaned), signal, group, tr))
    np.save(snakemake.output.lead, lead_sum(K, read_batch(files.cleaned), signal))
