"""Download the example's wheel, check it and unpack the files needed."""

from hodgeflow_job import job

from hodgeflow.io.examples import EXAMPLES

with job() as snakemake:
    EXAMPLES[snakemake.params.example].unpack(list(snakemake.output))
