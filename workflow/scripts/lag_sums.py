"""Sum a batch's lead matrices and lagged correlations."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import read_json
from hodgeflow.io.store import read_batch, read_complex
from hodgeflow.study.inference.subjects import batch_sums

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    K, cleaned = read_complex(files.complex), read_batch(files.cleaned)
    np.savez(
        snakemake.output[0], **batch_sums(K, cleaned, params.signal, read_json(files.cohort)["tr"])
    )
