"""Every way to name a study's inputs becomes one list of runs."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any
from unicodedata import normalize

from hodgeflow.errors import InputError, collect_errors, listing, raise_all, warn
from hodgeflow.io import parts
from hodgeflow.io.cohort import bids, patterns
from hodgeflow.io.cohort.faults import cohort_faults, lacking_files
from hodgeflow.io.cohort.listed_runs import list_runs
from hodgeflow.io.cohort.pairing import Pairing
from hodgeflow.io.cohort.run_files import RunFiles
from hodgeflow.io.cohort.sites import by_site
from hodgeflow.io.examples import EXAMPLES

__all__ = ["RunFiles", "find_runs"]


def find_runs(
    config: Mapping[str, Any],
    errors: list[InputError] | None = None,
    given: list[RunFiles] | None = None,
) -> list[RunFiles]:
    """The runs, by subject. Given ``errors``, a faulty run is listed there and left out.

    ``given`` are runs held in memory.
    """
    if given:
        ordered = sorted(given, key=lambda run: patterns.natural(run.subject))
        kept = _without(ordered, config["exclude"]["subjects"])
        raise_all(lacking_files(kept, config))
        return kept
    if config["example"]:
        return _without(_example_runs(config["example"]), config["exclude"]["subjects"])
    data, faults = config["data"], [] if errors is None else errors
    listed, data = list_runs(data, faults)
    subjects = defaultdict(list)
    for run in _without(listed, config["exclude"]["subjects"]):
        subjects[run.subject].append(run)
    runs, pairing = [], Pairing(data)
    for subject in sorted(subjects, key=patterns.natural):
        with collect_errors(faults):
            for run in _distinct(subjects[subject], by_pattern=not data["samples"]):
                with collect_errors(faults):
                    runs.append(pairing.complete(run))
    if idle := pairing.without_runs(listed):
        names = listing(sorted(idle, key=patterns.natural))
        warn(f"Subjects with a connectome but no time series, who are not analysed: {names}.")
    faults.extend(cohort_faults(runs, config))
    if errors is None:
        raise_all(faults)
    return runs


def _example_runs(name: str) -> list[RunFiles]:
    example = EXAMPLES[name]
    return [
        RunFiles(
            subject,
            str(example.folder / example.timeseries.format(subject=subject, run=run)),
            run=run,
            connectome=str(example.folder / example.connectome.format(subject=subject)),
        )
        for subject in example.subjects
        for run in example.runs
    ]


def _without(runs: list[RunFiles], excluded: list[str]) -> list[RunFiles]:
    subjects = dict.fromkeys(run.subject for run in runs)
    excluded = [normalize("NFC", subject) for subject in excluded]
    if unknown := [subject for subject in excluded if subject not in subjects]:
        cause = f"there is no subject {listing(unknown)}"
        raise InputError("exclude.subjects", cause, f"Name some of {listing(subjects)}")
    if excluded and set(excluded) == set(subjects):
        raise InputError("exclude.subjects", "it names every subject", "Keep at least one")
    return [run for run in runs if run.subject not in excluded]


def _distinct(runs: list[RunFiles], by_pattern: bool) -> list[RunFiles]:
    """One subject's runs, with no scan twice and a label for each."""
    files: dict[str, RunFiles] = {}
    joined = bids.concatenated(run.timeseries for run in runs) if by_pattern else []
    for run in runs:
        first = files.get(parts.identity(run.timeseries))
        if run.timeseries in joined:
            warn(f"{run.timeseries}: Left out, because it joins runs that are read on their own.")
        elif first:
            warn(f"{run.timeseries}: Counted once, because it is the same file as another run.")
        else:
            files[parts.identity(run.timeseries)] = run
    runs = list(files.values())
    scans: dict[object, RunFiles] = {}
    for run in runs:
        scan = bids.acquisition(run.timeseries)
        twin = scans.setdefault((scan, *parts.split(run.timeseries)[1]), run)
        if by_pattern and twin is not run and scan[0] and scan[2]:  # BIDS names have sub and task
            raise InputError(
                f"{twin.timeseries} and {run.timeseries}",
                "they hold the same scan",
                "Narrow data.timeseries to one atlas, space and format; if they are two people "
                f"at two sites, write {by_site('timeseries')}",
            )
    if by_pattern and not any(run.run or run.task for run in runs):
        tasks = {bids.entities(run.timeseries).get("task") for run in runs}
        if len(tasks) > 1:
            raise InputError(
                runs[0].timeseries,
                f"the * in data.timeseries mixes the tasks {listing(sorted(map(str, tasks)))}",
                "Put {task} there, name one task, or use {run} there to pool them",
            )
    together = defaultdict(list)
    for run in runs:  # a samples table's rows are counted through all tasks of a session
        together[run.session, run.task if by_pattern else ""].append(run)
    for own in together.values():
        _label(own, by_pattern)
    return runs


def _label(runs: list[RunFiles], by_pattern: bool) -> None:
    """Keep given labels; else take the names' run- entities, or count."""
    given = [(run.task, run.run) for run in runs if run.run]
    if len(set(given)) < len(given):
        twins = [run for run in runs if run.run and given.count((run.task, run.run)) > 1]
        scans = {(run.task, bids.acquisition(run.timeseries)) for run in twins}
        if len(scans) < len(twins):
            raise InputError(
                " and ".join(run.timeseries for run in twins),
                "they have the same subject, session and run",
                "Narrow data.timeseries" if by_pattern else "Give each row its own run",
            )
    named = [bids.entities(run.timeseries).get("run", "") for run in runs]
    unique = all(named) and len(set(named)) == len(named)
    for number, (run, name) in enumerate(zip(runs, named, strict=True), 1):
        run.run = run.run or (name if unique else str(number))
