"""Fit latencies to the mean correlations of the template's subjects."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.store import read_batch, read_complex
from hodgeflow.study.inference.subjects import group_template

with job() as snakemake:
    files, chosen = snakemake.input, set(snakemake.params.subjects)
    # The runs' TRs may differ in their last digits. More than that stops the rule `quality`.
    stated = [a["tr"] for path in files.cleaned for s, a in read_batch(path, "tr") if s in chosen]
    tr = float(min(stated, default=1.0))
    cleaned = (one for path in files.cleaned for one in read_batch(path) if one[0] in chosen)
    template = group_template(read_complex(files.complex), cleaned, tr)
    np.savez(snakemake.output[0], tr=tr, **vars(template))
