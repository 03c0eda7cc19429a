"""Run one job of one stage."""

from hodgeflow_job import job

from hodgeflow.study.launch.folder import Folder
from hodgeflow.study.launch.run import run_job

with job() as (snakemake, log):
    folder, order = Folder(snakemake.params.output), snakemake.params.order
    log += run_job(order, folder)
    if order["name"] == "summary" and folder.in_use:  # until the run that holds it has ended well
        folder.set_complete(False)
