"""What a study's jobs cost: for `check`, for the time left, and to ask of a cluster.

To measure the costs again, read `seconds` and `megabytes` in a run's receipts, which
benchmarks/whole.py sums by stage.
"""

from math import ceil, log10
from pathlib import Path
from typing import NamedTuple

from hodgeflow.app.launch.plan import Plan
from hodgeflow.io import parts

FRAMES = 1200
START_SECONDS = 0.25
"""To start a job."""
Pair = tuple[float, float]
"""At 100 regions and at 1,000, with a density of 0.1. A power law gives the other sizes."""
JOB_SECONDS: dict[str, Pair] = {
    "complex": (0.05, 1.6),
    "eigenbasis": (0.1, 10),
    "flow": (0.1, 1),
    "group_tests": (0.2, 2),
    "nulls": (0.1, 1.5),
    "reliability": (0.1, 0.6),
    "latency_template": (0.1, 5),
    "model_": (0.5, 10),
    "cortex": (3, 4),
    "case_study_figures": (11, 30),
    "inference_figures": (8, 15),
    "model_figures": (4, 8),
    "report_page": (2, 5),
}
"""Processor time for each job of a stage. A name that ends in _ stands for all that start so."""
SERIES_SECONDS: dict[str, Pair] = {
    "survey": (0.003, 0.02),
    "clean": (0.012, 0.08),
    "flow": (0.06, 1.8),
    "latency_template": (0.02, 0.3),
    "timing": (0.047, 0.9),
    "cells_": (0.1, 2.5),
    "rewired": (0.01, 0.4),
    "energy_over_time": (0.01, 0.5),
}
"""And for each of its subjects, with ``FRAMES`` frames."""
SUBJECT_SECONDS: dict[str, Pair] = {
    "group_tests": (0.005, 0.025),
    "nulls": (0.005, 0.09),
    "reliability": (0.0014, 0.015),
    "model_": (0.003, 0.2),
}
"""And for each of its subjects, however long their series."""
READ_BYTES_A_SECOND = {"survey": 1e8, "clean": 1e8, "checksums": 5e8}
"""Of the time series' files. It matters for text and images."""
JOB_BYTES: Pair = (2e7, 5e8)
SUBJECT_BYTES: Pair = (5e4, 2.5e6)
"""On disk, without the cleaned runs."""
MARGIN = 10
"""A cluster is asked for this many times the expected time."""


class Cost(NamedTuple):
    """Each is a base, and at 1,000 regions an amount for the job and one for each subject."""

    memory: tuple[float, float, float] = (500, 0, 0)
    """In MB, at most."""
    minutes: tuple[float, float, float] = (10, 0, 0)
    """What a cluster is asked for beyond the expected time and its margin."""


class Size(NamedTuple):
    regions: int
    frames: float
    """Of a subject, on average."""

    @classmethod
    def guess(cls, plan: Plan) -> "Size":
        """Before any series is read."""
        return cls(plan.region_count, FRAMES * len(plan.runs) / len(plan.subjects))


def _at(pair: Pair | None, size: Size) -> float:
    return pair[0] * (pair[1] / pair[0]) ** log10(size.regions / 100) if pair else 0


def _density(plan: Plan) -> float:
    return max(plan.config["complex"]["density"], 0.1) / 0.1


def _subjects(plan: Plan, part: str) -> int:
    return len(plan.batches.get(part, plan.subjects))


def seconds(plan: Plan, stage: str, part: str, size: Size) -> float:
    """The processor time that a job is expected to take."""
    family = stage.partition("_")[0] + "_"
    job, series, subject = (
        _at(table.get(stage, table.get(family)), size)
        for table in (JOB_SECONDS, SERIES_SECONDS, SUBJECT_SECONDS)
    )
    count = len(plan.template_subjects) if stage == "latency_template" else _subjects(plan, part)
    series *= size.frames / FRAMES
    if stage in READ_BYTES_A_SECOND:
        share = count / len(plan.subjects) * (part in plan.batches and not plan.example)
        return count * series + (share and share * plan.series_bytes / READ_BYTES_A_SECOND[stage])
    return count * series + _density(plan) * (job + count * subject)


def _amount(plan: Plan, terms: tuple[float, float, float], part: str, size: Size) -> float:
    """These scale with the number of edges."""
    base, job, subject = terms
    scale = (size.regions / 1000) ** 2 * _density(plan)
    return base + scale * (job + subject * _subjects(plan, part))


def megabytes(plan: Plan, cost: Cost, part: str, size: Size) -> int:
    return ceil(_amount(plan, cost.memory, part, size))


def minutes(plan: Plan, stage: str, cost: Cost, part: str, size: Size) -> int:
    expected = seconds(plan, stage, part, size) / 60
    return ceil(_amount(plan, cost.minutes, part, size) + MARGIN * expected)


def disk_bytes(plan: Plan, size: Size) -> float:
    """Temporary cleaned runs count as the template's, and a few that wait for their readers."""
    count = len(plan.subjects)
    waiting = count / 25 + sum(_subjects(plan, batch) for batch in plan.template_batches)
    held = count if plan.keep_cleaned else min(waiting, count)
    results = _at(JOB_BYTES, size) + count * _at(SUBJECT_BYTES, size)
    return _density(plan) * results + 8 * held * size.frames * size.regions


def reading_cost(plan: Plan) -> Cost:
    """To read and clean a batch: that grows with runs, with images and with a cohort's file."""
    runs, size = max(map(len, plan.subjects.values())), plan.config["execution"]["batch_size"]
    images = bool(plan.config["data"]["atlas"])
    whole = {file for file, items in (parts.split(run.timeseries) for run in plan.runs) if items}
    held = 3e-6 * max((Path(file).stat().st_size for file in whole), default=0)
    base = held + (4000 if images else 500 + 20 * runs)
    return Cost((base, 100 * runs, 0), (10 + 2 * runs * size * images, 0, 0))
