# The study's plan, and the helpers that every rule is written with.

import importlib.util
import sys
import time
from pathlib import Path

_spec = importlib.util.spec_from_file_location(
    "hodgeflow_job", Path(str(workflow.current_basedir)).parent / "scripts" / "hodgeflow_job.py"
)
_job = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(_job)  # makes the library importable

from hodgeflow.errors import InputError
from hodgeflow.io.config import read_config
from hodgeflow.io.parts import file_of
from hodgeflow.study import variants
from hodgeflow.study.code import code_hash
from hodgeflow.study.console import show_failures, show_summary
from hodgeflow.study.plan import Plan
from hodgeflow.study.sizing import Sizing

STARTED, FAILED = time.time() - 1, _job.FAILED
try:
    for _file in workflow.overwrite_configfiles:
        read_config(_file)  # Snakemake lets a repeated key pass
    plan = Plan(config, ", ".join(map(str, workflow.overwrite_configfiles)) or "the config")
except InputError as error:
    sys.exit(f"{FAILED}\n{error}")
sizing = Sizing(plan)

OUTPUT = str(Path(plan.config["output"]))
NUMERICS, IMAGING = "../../envs/numerics.yaml", "../../envs/imaging.yaml"
READING = IMAGING if plan.config["data"]["atlas"] else NUMERICS

# Each file of rules adds what it makes in the main analysis.
TABLES, FIGURES, REPORT, NOTES, FINDINGS = [], [], [], [], []


wildcard_constraints:
    variant=variants.PATTERN,
    batch="b[01]*",


def out(path):
    """A file of the main analysis, or one that all variants share."""
    return f"{OUTPUT}/{path}"


def varied(path):
    """A file that each variant has its own of."""
    return out(f"{{variant}}{path}")


def tables(place, folder, *names):
    """Named outputs: each table and its sidecar. `place` is `out` or `varied`."""
    return {
        f"{name}{suffix}": place(f"{folder}/{name}.{extension}")
        for name in names
        for suffix, extension in (("", "tsv"), ("_sidecar", "json"))
    }


def figure(name):
    """The outputs of a figure. Its caption is workflow/report/NAME.rst."""
    png = report(
        out(f"figures/{name}.png"),
        caption=f"../report/{name}.rst",
        category="Figures",
        labels={"figure": name},
    )
    return [png, out(f"figures/{name}.pdf")]


def staged(path, sections, batches=plan.batches):
    """An input from a stage that depends on `sections` of the config.

    A variant that changes none of them shares the main analysis' file. `{batch}` is the job's own
    batch or, in a job that has none, each of `batches`.
    """

    def files(wildcards):
        pattern = plan.shared(wildcards.get("variant", ""), *sections) + path
        if "{batch}" in path and "batch" not in wildcards.keys():
            return [out(pattern.format(batch=batch)) for batch in batches]
        return out(pattern.format(batch=wildcards.get("batch")))

    return files


ALL_SECTIONS = ("preprocess", "complex", "signal")
COMPLEX_SECTIONS = ALL_SECTIONS if plan.config["complex"]["triangles"] == "signal" else ("complex",)
REGIONS = out("work/regions.json")
CONNECTOME = out("work/connectome.npz")
COMPLEX = staged("work/complex.npz", COMPLEX_SECTIONS)
CLEANED = staged("work/clean/{batch}.npz", ["preprocess"])
FLOWS = staged("work/flow/{batch}.npz", ALL_SECTIONS)
COHORT = staged("work/cohort.json", ALL_SECTIONS)
BATCH_OF = {subject: name for name, subjects in plan.batches.items() for subject in subjects}
TEMPLATE_BATCHES = sorted({BATCH_OF[subject] for subject in plan.template_subjects})


def after_template(wildcards):
    """What temporary cleaned runs would wait for on disk. Cleaning waits for it instead."""
    if plan.keep_cleaned or wildcards.batch in TEMPLATE_BATCHES or "signal" in COMPLEX_SECTIONS:
        return []
    needed = (f"{wildcards.variant}work/template.npz", "complex/eigenvectors.npy")
    return [ancient(out(path)) for path in needed]


def setting(section, *keys):
    """A parameter: a section of the job's variant of the config, or some of its keys."""

    def value(wildcards):
        values = plan.settings(wildcards.get("variant", ""))[section]
        return {key: values[key] for key in keys or values}

    return value


def verbatim(value):
    """A parameter that holds users' text, in which braces are no wildcards."""
    return lambda wildcards: value


def declarable(paths):
    """Users' files as inputs. Snakemake cannot name one with braces; its fingerprint guards it."""
    return [path for path in dict.fromkeys(map(file_of, paths)) if "{" not in path]


def fingerprint(paths):
    """A parameter that changes whenever one of the user's files does."""
    return lambda wildcards: plan.fingerprint(paths)


def model_tables(wildcards):
    return [
        out(f"models/{wildcards.model}/{measure}.tsv")
        for measure in MODELS[wildcards.model]["measures"]
    ]


def model_notes(name):
    return [
        out(f"work/notes/models/{name}/{part}.json")
        for part in ("design", *MODELS[name]["measures"])
    ]


def model_flows(wildcards):
    paired = MODELS[wildcards.model]["test"] == "session"
    return (
        staged("work/sessions/{batch}.npz", ALL_SECTIONS)(wildcards) if paired else FLOWS(wildcards)
    )


def lift_default_rate_limit():
    """Under its default of 100 jobs a second, Snakemake 9.27 adds a timer for each finished job
    that rechecks every waiting one each second. With hundreds of jobs that takes a whole core.
    """
    limit = getattr(getattr(workflow, "scheduler", None), "job_rate_limiter", None)
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
