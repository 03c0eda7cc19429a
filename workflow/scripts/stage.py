"""Run one job of one stage."""

from hodgeflow_job import job

from hodgeflow.app.launch.warm import call

with job() as (snakemake, log):
    order = snakemake.params.order
    module = order["function"].rpartition(".")[0]
    needed = [f"hodgeflow.{module}"]
    if module == "study.stages.runs":
        needed.append("scipy.signal")
    log += call("run_in_folder", snakemake.params.output, order, preload=needed)
