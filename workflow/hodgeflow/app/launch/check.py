"""`hodgeflow check`: read every input and list every problem, computing no result."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.app.launch.check_graph import check_graph, readable_regions
from hodgeflow.app.launch.console import show
from hodgeflow.app.launch.estimate import estimate
from hodgeflow.app.launch.jobs import Jobs
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Size
from hodgeflow.arrays import Floats, summable
from hodgeflow.errors import (
    InputError,
    collect_errors,
    collect_warnings,
    condense,
    grouped,
    listing,
)
from hodgeflow.io.cohort.faults import describe_tasks
from hodgeflow.io.cohort.patterns import natural
from hodgeflow.io.config import read_config
from hodgeflow.io.store import Regions
from hodgeflow.stats.sign_flip import why_unreachable
from hodgeflow.study import quality
from hodgeflow.study.cells import FACTORS
from hodgeflow.study.cleaning import conditions, probe
from hodgeflow.study.cleaning.cleaner import Batch, Cleaner
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.describe import describe_design
from hodgeflow.study.design.groups import runs_of
from hodgeflow.study.design.planned import planned_cells
from hodgeflow.study.design.question import Cell, ask
from hodgeflow.study.design.rivals import cautions, find_rivals
from hodgeflow.study.graphs import correlation
from hodgeflow.study.subject import Subject
from hodgeflow.study.upstream import Treatment, upstream_table

_PARALLEL_BYTES = 2**26  # less is read before more processes would have started


@dataclass
class Check:
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    found: list[str] = field(default_factory=list)
    models: list[str] = field(default_factory=list)
    costs: list[str] = field(default_factory=list)
    regions: int = 0
    cells: dict[str, set[Cell]] = field(default_factory=dict)
    """Those of each subject that hold a pair of frames."""


_Read = tuple[Check, list[quality.Record], Floats | None]


def report_check(path: str) -> int:
    """Print the check of a config, and return the exit code."""
    check = check_study(read_config(path), path)
    show("Found", check.found)
    show("Models", check.models)
    show("A rough estimate of a run", check.costs)
    show("Warnings", condense(check.warnings))
    show("Problems", problems := grouped(check.errors))
    if problems:
        print(f"\n{len(problems)} problem{'s' * (len(problems) > 1)} to mend.")
    else:
        print(f"\nNo problems. Next: hodgeflow run {path}")
    return int(bool(problems))


def check_study(given: Mapping[str, Any], source: str = "the config") -> Check:
    check = Check()
    with collect_warnings() as notes, collect_errors(check.errors):
        plan = Plan(given, source, check.errors)
        notes += plan.notes
        records = []
        if plan.example:
            check.found.append(f"No data are named, so the example {plan.example.name} would run.")
        elif plan.runs:
            records = _check_files(plan, check)
        _check_models(plan, records, check)
        if records and not check.errors:
            frames = sum(record["frames"] for record in records) / len(plan.subjects)
            with collect_warnings():  # the models' doubts are told already
                check.costs = estimate(Jobs(plan), Size(check.regions, frames))
    check.warnings += notes
    return check


def _check_models(plan: Plan, records: list[quality.Record], check: Check) -> None:
    """On the runs that would be used if all could be read, and else on the runs listed."""
    read, data = bool(records and not check.errors), plan.config["data"]
    try:
        cells = planned = planned_cells(plan.config, plan.subjects)
    except InputError as error:
        check.errors.append(error)
        return
    if read:
        cells = {subject: check.cells[subject] for subject in quality.subjects(records)}
    for name, model in plan.config["models"].items():
        with collect_errors(check.errors):
            question, runs = ask(name, model, data, planned), None
            motion = np.full(len(cells), np.nan) if plan.example else None
            if read:
                runs = runs_of(question, pd.DataFrame(records).assign(pairs=1))
                motion = quality.subject_motion(runs, list(cells))
            design = build_design(question, data, cells, motion)
            check.models += describe_design(question, design)
            check.warnings += map(
                str, cautions(question, design, find_rivals(question, design, runs))
            )


def _check_files(plan: Plan, check: Check) -> list[quality.Record]:
    unpaired = bool(check.errors)
    regions = readable_regions(plan, check.errors)
    if regions is None:
        check.warnings.append("The time series cannot be checked until the regions are known.")
        return []
    check.regions = regions.count
    records, total, correlated = [], np.zeros((regions.count,) * 2), 0
    for own, runs, function in _read_subjects(plan, regions):
        check.errors += own.errors
        check.warnings += own.warnings
        check.cells |= own.cells
        records += runs
        if function is not None:
            total, correlated = total + function, correlated + 1
    records.sort(key=lambda record: natural(record["subject"]))
    check.found += [
        f"Subjects{' whose files are all there' * unpaired}: {len(plan.subjects)} "
        f"({listing(plan.subjects, 4)}).",
        f"Runs: {len(plan.runs)}. Connectomes: "
        f"{len(plan.connectomes)}. Regions: {regions.count}. Networks: {len(regions.networks)}.",
        *describe_tasks(plan.runs),
        *sorted({f"TR {r['tr']:g} s, from the {r['tr_source']}." for r in records}),
    ]
    if records:
        kept, frames = (sum(r[key] for r in records) for key in ("frames_kept", "frames"))
        check.found.append(f"{kept:,} of {frames:,} frames are kept.")
        usable = (Counter[str](r.get("conditions")) for r in records if not r["excluded"])
        if held := sorted(sum(usable, Counter()).items()):
            named = listing((f"{name} ({count:,} frames)" for name, count in held), 20)
            check.found.append(f"Conditions: {named}.")
        check.found += probe.summary(records)
        with collect_errors(check.errors):
            quality.check_cohort(records)
        if quality.subjects(records):
            treated = upstream_table(records)
            check.found.append(Treatment(treated.frame, max(r["tr"] for r in records)).summary())
            check.warnings[:0] = [str(caveat) for caveat in treated.caveats if caveat.warns]
    function = total / correlated if correlated else None
    found, doubts = check_graph(plan, regions, records, function, check.errors)
    check.found += found
    check.warnings[:0] = doubts
    inference = [plan.config["inference"][key] for key in ("permutations", "alpha", "correction")]
    if caveat := why_unreachable(len(plan.subjects), regions.count, *inference):
        check.warnings.append(caveat)
    check.warnings += [
        f"{r['timeseries']}: It would be left out, because {r['excluded']}."
        for r in records
        if r["excluded"]
    ]
    return records


def _read_subjects(plan: Plan, regions: Regions) -> Iterator[_Read]:
    batches = [plan.batch(name) for name in plan.batches]
    subjects = [{subject: runs} for batch in batches for subject, runs in batch.items()]
    arguments = (subjects, repeat(regions), repeat(plan.cleaning()), repeat(plan.config["signal"]))
    if plan.series_bytes < _PARALLEL_BYTES:
        yield from map(_check_runs, *arguments)
    else:
        with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            yield from pool.map(_check_runs, *arguments)


def _check_runs(
    batch: Batch, regions: Regions, settings: Mapping[str, Any], signal: Mapping[str, Any]
) -> _Read:
    """One subject's faults and records, and their correlations, with 0 for dropped regions."""
    cleaner, function, cells = Cleaner(regions, settings), None, {}
    with collect_warnings() as notes:
        for name, runs in cleaner.read(batch):
            if settings["bad_regions"] == "drop_region":
                cleaner.drop(cleaner.bad_regions(runs))
            if cleaned := cleaner.clean(cleaner.screen(runs)):
                subject = Subject.from_arrays(name, cleaned, **signal)
                with collect_errors(cleaner.errors):
                    subject.pairs()
                    conditions.require_pairs(subject, settings["short_runs"])
                whole = {(*key, "") for key in subject.cells(FACTORS[:2])}
                cells[name] = whole | set(subject.cells(FACTORS))
                used, function = cleaner.regions.used, np.zeros((regions.count,) * 2)
                function[np.ix_(used, used)] = summable(correlation(subject))
    notes += [
        f"Region {name} would be left out: {why}." for name, why in cleaner.regions.dropped.items()
    ]
    return Check(cleaner.errors, notes, cells=cells), cleaner.records, function
