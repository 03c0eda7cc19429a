"""Run one job of one stage."""

from hodgeflow_job import job

from hodgeflow.study.launch.warm import call

with job() as (snakemake, log):
    order = snakemake.params.order
    module = order["function"].partition(".")[0]
    needed = [f"hodgeflow.study.stages.{module}", *["scipy.signal"] * (module == "runs")]
    log += call("run_in_folder", snakemake.params.output, order, preload=needed)
