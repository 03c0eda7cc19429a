"""`hodgeflow check`: read every input and list every problem, computing no result."""

import os
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path
from typing import Any

from hodgeflow.errors import InputError, collect_errors, collect_warnings, listing
from hodgeflow.io.config import read_config
from hodgeflow.io.store import Regions
from hodgeflow.stats.sign_flip import why_unreachable
from hodgeflow.study import quality, structure
from hodgeflow.study.cleaning import Batch, Cleaner, joined_frames
from hodgeflow.study.console import show
from hodgeflow.study.findings import condense
from hodgeflow.study.flows import subject_pairs
from hodgeflow.study.inference.design import model_faults
from hodgeflow.study.inference.settings import varied_settings
from hodgeflow.study.plan import Plan
from hodgeflow.study.regions import find_regions

_PARALLEL_BYTES = 2**26  # less is read before more processes would have started


@dataclass
class Check:
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    found: list[str] = field(default_factory=list)


def report_check(path: str) -> int:
    """Print the check of a config, and return the exit code."""
    check = check_study(read_config(path), path)
    show("Found", check.found)
    show("Warnings", condense(check.warnings))
    problems = list(dict.fromkeys(map(str, check.errors)))
    show("Problems", _grouped(check.errors))
    if problems:
        print(f"\n{len(problems)} problem{'s' * (len(problems) > 1)} to mend.")
    else:
        print(f"\nNo problems. Next: hodgeflow run {path}")
    return int(bool(problems))


def _grouped(errors: list[InputError]) -> list[str]:
    """A fault that several files share is told once, with all of them."""
    sources: dict[tuple[str, str], dict[str, None]] = {}
    for error in errors:
        sources.setdefault((error.cause, error.remedy), {})[error.source] = None
    return [str(InputError(", ".join(files), *fault)) for fault, files in sources.items()]


def check_study(given: Mapping[str, Any], source: str = "the config") -> Check:
    check = Check()
    with collect_warnings() as notes, collect_errors(check.errors):
        plan = Plan(given, source, check.errors)
        notes += plan.notes
        check.errors += model_faults(plan.config, plan.subjects)
        with collect_errors(check.errors):
            varied_settings(plan.config)
        if plan.example:
            check.found.append(f"No data are named, so the example {plan.example.name} would run.")
        elif plan.runs:
            _check_files(plan, check)
    check.warnings[:0] = notes
    return check


def _check_files(plan: Plan, check: Check) -> None:
    data, regions = plan.config["data"], None
    # If the regions table is at fault, a connectome still gives the number of regions.
    attempts = [(data, "")] if plan.files("regions", "atlas") else []
    if not data["atlas"] and not data["subset"]:
        bare = data | {"regions": None} | ({"networks": None} if attempts else {})
        attempts += [(bare, path) for path in plan.connectomes]
    for settings, connectome in attempts:
        with collect_errors(check.errors):
            regions = find_regions(settings, connectome)
            break
    if regions is None:
        check.warnings.append("The time series cannot be checked until the regions are known.")
        return
    joined = None
    with collect_errors(check.errors):
        mean, joined = structure.group_connectome(plan.connectomes, regions, data)
        structure.build_graph(mean, regions.column("name"), plan.config["complex"]["density"])

    batches = [plan.batch(name) for name in plan.batches]
    subjects = [{subject: runs} for batch in batches for subject, runs in batch.items()]
    arguments = (subjects, repeat(regions), repeat(plan.cleaning()), repeat(plan.config["signal"]))
    if sum(Path(run.timeseries).stat().st_size for run in plan.runs) < _PARALLEL_BYTES:
        results = list(map(_check_runs, *arguments))
    else:
        with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            results = list(pool.map(_check_runs, *arguments))
    records = [record for _, own in results for record in own]
    for own, _ in results:
        check.errors += own.errors
        check.warnings += own.warnings
    if records:
        with collect_errors(check.errors):
            quality.check_cohort(records)
        if joined:
            quality.check_order(records, joined)
    inference = [plan.config["inference"][key] for key in ("permutations", "alpha", "correction")]
    if caveat := why_unreachable(len(plan.subjects), regions.count, *inference):
        check.warnings.append(caveat)
    check.warnings += [
        f"{r['timeseries']}: It would be left out, because {r['excluded']}."
        for r in records
        if r["excluded"]
    ]
    check.found += [
        f"Subjects: {len(plan.subjects)} ({listing(plan.subjects, 4)}).",
        f"Runs: {len(plan.runs)}. Connectomes: "
        f"{len(plan.connectomes)}. Regions: {regions.count}. Networks: {len(regions.networks)}.",
        *sorted({f"TR {r['tr']:g} s, from the {r['tr_source']}." for r in records}),
    ]
    if records:
        kept, frames = (sum(r[key] for r in records) for key in ("frames_kept", "frames"))
        check.found.append(f"{kept:,} of {frames:,} frames are kept.")


def _check_runs(
    batch: Batch, regions: Regions, settings: Mapping[str, Any], signal: Mapping[str, Any]
) -> tuple[Check, list[quality.Record]]:
    cleaner = Cleaner(regions, settings)
    with collect_warnings() as notes:
        for subject, runs in cleaner.read(batch):
            if settings["bad_regions"] == "drop_region":
                cleaner.drop(cleaner.bad_regions(runs))
            if usable := cleaner.screen(runs):
                with collect_errors(cleaner.errors):
                    subject_pairs(subject, joined_frames(usable), signal)
    notes += [
        f"Region {name} would be left out: {why}." for name, why in cleaner.regions.dropped.items()
    ]
    return Check(cleaner.errors, notes), cleaner.records
