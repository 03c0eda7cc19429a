"""Leave in the results folder only what belongs to this config."""

import sys

from hodgeflow_job import job

from hodgeflow.app.launch.console import MOVED
from hodgeflow.app.launch.warm import call

with job() as (snakemake, log):
    if moved := call("prepare_folder", snakemake.params.output, snakemake.params.preparation):
        log += [MOVED, moved]
        print(moved, file=sys.stderr)
