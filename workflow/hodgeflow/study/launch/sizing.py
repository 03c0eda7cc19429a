"""The memory and time to ask for, from the size of the study. Each retry doubles both."""

from math import ceil
from pathlib import Path
from typing import NamedTuple

from hodgeflow.io import parts
from hodgeflow.study.launch.plan import Plan


class Cost(NamedTuple):
    """Each is a base, and at 1,000 regions an amount for the job and one for each subject."""

    memory: tuple[float, float, float] = (500, 0, 0)
    """In MB."""
    minutes: tuple[float, float, float] = (10, 0, 0)


def amount(plan: Plan, terms: tuple[float, float, float], part: str, attempt: int) -> int:
    """The costs scale with the number of edges."""
    base, job, subject = terms
    scale = (plan.region_count / 1000) ** 2 * max(plan.config["complex"]["density"], 0.1) / 0.1
    subjects = len(plan.batches.get(part, plan.subjects))
    return ceil(base + scale * (job + subject * subjects)) << (attempt - 1)


def reading_cost(plan: Plan) -> Cost:
    """To read and clean a batch: that grows with runs, with images and with a cohort's file."""
    runs, size = max(map(len, plan.subjects.values())), plan.config["execution"]["batch_size"]
    images = bool(plan.config["data"]["atlas"])
    whole = {file for file, items in (parts.split(run.timeseries) for run in plan.runs) if items}
    held = 3e-6 * max((Path(file).stat().st_size for file in whole), default=0)
    base = held + (4000 if images else 500 + 20 * runs)
    return Cost((base, 100 * runs, 0), (10 + 2 * runs * size * images, 0, runs / 20))
