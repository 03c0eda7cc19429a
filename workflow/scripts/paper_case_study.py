"""Copy the case study's figures to the paper's names."""

import shutil

from hodgeflow_job import job

with job() as snakemake:
    for source, copy in zip(snakemake.input, snakemake.output, strict=True):
        shutil.copyfile(source, copy)
