"""Each subject's mean flow and curl share in each session."""

from hodgeflow_job import job

from hodgeflow.io.store import read_batch, read_complex, write_batch
from hodgeflow.study.inference.subjects import session_flows

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    K, cleaned = read_complex(files.complex), read_batch(files.cleaned)
    write_batch(snakemake.output[0], session_flows(K, cleaned, params.signal))
