"""Download the example's wheel, check it and unpack the files needed."""

from hodgeflow_job import job

from hodgeflow.io.examples import EXAMPLES

with job() as (snakemake, _):
    EXAMPLES[snakemake.params.example].fetch()
