"""Each subject's curl share under surrogates with no lead-lag."""

from hodgeflow_job import job

from hodgeflow.io.store import read_batch, read_complex, write_batch
from hodgeflow.study.inference.subjects import curl_nulls

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    K, cleaned = read_complex(files.complex), read_batch(files.cleaned)
    count, seed = params.surrogates["count"], params.inference["seed"]
    write_batch(snakemake.output[0], curl_nulls(K, cleaned, params.signal, count, seed))
