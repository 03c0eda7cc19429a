# The study's plan, and what the rules are written with.

import importlib.util
import re
import sys
from pathlib import Path

_spec = importlib.util.spec_from_file_location(
    "hodgeflow_job", Path(str(workflow.current_basedir)).parent / "scripts" / "hodgeflow_job.py"
)
_spec.loader.exec_module(importlib.util.module_from_spec(_spec))  # makes the library importable

from hodgeflow.bundle import caption
from hodgeflow.errors import InputError
from hodgeflow.io.config import read_config
from hodgeflow.io.anatomy.template import TEMPLATES
from hodgeflow.app.launch import variants
from hodgeflow.app.launch.console import FAILED
from hodgeflow.app.launch.workflow import PREPARED, launch_study
from hodgeflow.study.stages.work import CLEANED

try:
    _files = workflow.overwrite_configfiles or workflow.configfiles
    for _file in _files:
        read_config(_file)  # Snakemake lets a repeated key pass
    _source = ", ".join(map(str, _files)) or "the config"
    launch = launch_study(config, _source, deciding=workflow.is_main_process)
except InputError as error:
    sys.exit(f"{FAILED}\n{error}")

plan = launch.plan
NUMERICS, IMAGING = "../../envs/numerics.yaml", "../../envs/imaging.yaml"
READY, TOKEN = launch.out(PREPARED), launch.token()
TEMPLATE = TEMPLATES.get(plan.config["data"]["template"])


def asked():
    """The launch, once it knows the run's targets."""
    launch.ask(workflow.dag_settings.targets)
    return launch


def final(target):
    if target == "sensitivity":  # which renews a report that is there
        return lambda wildcards: asked().final(target) + [READY]
    if target == "edge_signals":  # two files a subject, which only a run that asks should list
        return lambda wildcards: launch.final(target) + [READY]
    return launch.final(target) + [READY]


def inputs(stage):
    """Every job waits for `prepare`, which makes only those run again that are not done."""

    def paths(wildcards):
        job = asked().job(stage, wildcards)
        first = map(ancient, map(launch.out, launch.before(job)))
        needed = launch.inputs(job)
        if TEMPLATE and stage.name == "group_connectome":
            first = [*first, ancient(str(TEMPLATE.wheel))]
        # Times mean nothing in a copied folder, but what follows a forced job runs again.
        if launch.is_settled(job) and not workflow.dag_settings.forcerun:
            needed = map(ancient, needed)
        return [*needed, *first, ancient(READY) if launch.is_done(job) else READY]

    return paths


def outputs(stage):
    paths = []
    for name in stage.outputs:
        path = launch.out("{variant}" * stage.varied + name)
        if name == CLEANED and not plan.keep_cleaned:
            path = temp(path)
        elif not Path(name).suffix:
            path = directory(path)
        elif name.endswith((".png", ".txt", ".html", ".md", ".bib")) and caption(name).is_file():
            kind = "Figures" if name.startswith("figures/") else "Report"
            labels = {"name": name.removeprefix("figures/")}
            path = report(path, caption=str(caption(name)), category=kind, labels=labels)
        paths.append(path)
    return paths


def results_folder(wildcards):
    return plan.config["output"]


def order(stage):
    """Snakemake keeps no record of a parameter that takes `output`. The receipts are the record."""
    return lambda wildcards, output: launch.job(stage, wildcards).order()


def resource(stage, name):
    return lambda wildcards, attempt: launch.resource(name, launch.job(stage, wildcards), attempt)


def lift_default_rate_limit():
    """Under its default of 100 jobs a second, Snakemake 9.27 adds a timer for each finished job
    that rechecks every waiting one each second. With hundreds of jobs that takes a whole core, and
    no option turns the limit off. tests/workflow/test_snakemake.py fails once that changes.
    """
    limit = workflow.scheduler.job_rate_limiter
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
