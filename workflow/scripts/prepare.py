"""Leave in the results folder only what belongs to this config."""

import sys

from hodgeflow_job import job

from hodgeflow.study.launch.console import MOVED
from hodgeflow.study.launch.folder import Folder
from hodgeflow.study.launch.run import prepare

with job() as (snakemake, log):
    if moved := prepare(Folder(snakemake.params.output), **snakemake.params.preparation):
        log += [MOVED, moved]
        print(moved, file=sys.stderr)
