"""The runs of a study whose time series are held in memory."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from os import PathLike, fspath
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.errors import InputError, listing
from hodgeflow.io.cohort.bids import Folders
from hodgeflow.io.cohort.find import RunFiles
from hodgeflow.io.given import Given, given_table, plain_settings

_KEYS = ("subject", "timeseries", "session", "task", "run", "events", "tr", "probe")


def given_data(
    series: Any, connectome: Any, regions: Any, participants: Any, events: Any, tr: Any
) -> tuple[dict[str, Any], list[RunFiles] | None]:
    """The settings of the config's ``data`` section that stand for these, and the runs."""
    tables = {"regions": (regions, "name"), "participants": (participants, "subject")}
    data = {name: given_table(name, *own) for name, own in tables.items() if own[0] is not None}
    if series is None and connectome is None and events is None and not isinstance(tr, Mapping):
        return data, None
    if isinstance(series, Mapping) and series:
        found = list(_by_subject(series))
    elif isinstance(series, list | tuple) and {isinstance(r, Mapping) for r in series} == {True}:
        found = list(_by_run(series))
    else:
        cause = "it needs series, a dict with each subject's runs or a list with a dict per run"
        raise InputError("analyse", cause, 'Give them as in series={"01": [run1, run2]}')
    for subject, run in found:
        if connectome is not None:
            run.connectome = _input(*_own("connectome", connectome, subject))
        if isinstance(tr, Mapping) and run.tr is None:
            run.config_tr = _seconds(*_own("tr", tr, subject))
    runs = [run for _, run in found]
    if events is not None:
        _share_events(runs, events)
    first = runs[0].timeseries
    names = first.matrix().columns if isinstance(first, Given) else None
    if regions is None and names and not all(name.isdecimal() for name in names):
        data["regions"] = given_table("regions", names, "name")
    structure = None if connectome is None else "connectome"
    return data | {"timeseries": "series", "connectome": structure, "samples": None}, runs


def _by_subject(series: Mapping[Any, Any]) -> Iterator[tuple[Any, RunFiles]]:
    _require_distinct(list(series))
    for subject, own in series.items():
        for session, held in ((own or {"": []}) if isinstance(own, Mapping) else {"": own}).items():
            several = isinstance(held, list | tuple) and not (held and np.ndim(held[0]) == 1)
            if several and not held:
                raise InputError(
                    f"series[{subject!r}]", "it holds no run", "Give one, or leave it out"
                )
            for number, run in enumerate(held if several or np.ndim(held) == 3 else [held]):
                name = f"series[{subject!r}]{f'[{session!r}]' * (session != '')}[{number}]"
                labels = str(session), str(number + 1)
                yield subject, RunFiles(str(subject), _input(name, run), *labels)


def _by_run(rows: Sequence[Mapping[str, Any]]) -> Iterator[tuple[Any, RunFiles]]:
    """Each dict is like a row of the samples table."""
    seen: set[tuple[str, ...]] = set()
    counts: dict[tuple[str, ...], int] = {}
    _require_distinct([row.get("subject") for row in rows])
    for number, given in enumerate(rows):
        name = f"series[{number}]"
        row = {key: value for key, value in given.items() if pd.isna(value) is not True}
        if set(given) - set(_KEYS) or not set(_KEYS[:2]) <= set(row):
            remedy = f"Give subject and timeseries, and if needed {listing(_KEYS[2:])}"
            raise InputError(name, f"it has {listing(map(str, row)) or 'nothing'}", remedy)
        subject, session, task = cell = tuple(
            str(row.get(key, "")) for key in ("subject", "session", "task")
        )
        counts[cell] = counts.get(cell, 0) + 1
        label = str(row.get("run", counts[cell]))
        if (*cell, label) in seen:
            cause = "an earlier one has the same subject, session, task and run"
            raise InputError(name, cause, "Give each its own run")
        seen.add((*cell, label))
        run = RunFiles(subject, _input(name, row["timeseries"]), session, label, task=task)
        if "events" in row:
            run.events = _events(f"{name}['events']", row["events"])
        if "tr" in row:
            run.tr = _seconds(f"{name}['tr']", row["tr"])
        if "probe" in row:
            run.probe, run.probe_sidecars = _probe(f"{name}['probe']", row["probe"])
        yield row["subject"], run


def _require_distinct(subjects: list[Any]) -> None:
    if len(set(map(str, subjects))) < len(set(subjects)):
        raise InputError("series", "two of its subjects have the same name as text", "Rename one")


def _share_events(runs: list[RunFiles], events: Any) -> None:
    """One table for all runs, or one for each task. A run's own goes first."""
    tasks = dict.fromkeys(run.task for run in runs)
    if not isinstance(events, Mapping):
        tables = dict.fromkeys(tasks, _events("events", events))
    elif unknown := [repr(key) for key in events if key not in tasks]:
        cause = f"its keys are tasks, but no run has the task {listing(unknown)}"
        raise InputError("events", cause, "Give series as a list of dicts, each with its task")
    else:
        tables = {task: _events(f"events[{task!r}]", own) for task, own in events.items()}
    for run in runs:
        run.events = run.events or tables.get(run.task)


def _events(name: str, value: Any) -> str:
    if not isinstance(value, pd.DataFrame | str | PathLike):
        remedy = "Give a DataFrame with onset, duration and trial_type"
        raise InputError(name, "it is neither a table nor a file", remedy)
    return _input(name, value)


def _probe(name: str, value: Any) -> tuple[str, list[str]]:
    """A file, a value a frame, or a dict of ``values`` and what a BIDS sidecar says of them."""
    if isinstance(value, str | PathLike):
        return fspath(value), Folders().sidecars(fspath(value))
    sidecars: list[str] = []
    if isinstance(value, Mapping):
        stated = {key: item for key, item in value.items() if key != "values"}
        if "values" not in value or not stated:
            remedy = "Give values, SamplingFrequency and StartTime, or an array with one a frame"
            raise InputError(name, f"it has {listing(value) or 'nothing'}", remedy)
        sidecars, value = [Given.of(f"{name}'s timing", stated)], value["values"]
    if isinstance(value, pd.Series):
        value = value.to_frame() if isinstance(value.name, str) else value.to_numpy()
    if not isinstance(value, pd.DataFrame) and np.ndim(value) == 1:
        value = np.ma.asarray(value)[:, None]
    return Given.of(name, value), sidecars


def _own(name: str, value: Any, subject: Any) -> tuple[str, Any]:
    """A subject's entry and its name, or the value itself if it serves all."""
    if not isinstance(value, Mapping):
        return name, value
    if subject not in value:
        raise InputError(name, f"it has none for {subject}", "Give each subject one")
    return f"{name}[{subject!r}]", value[subject]


def _seconds(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 < float(value) <= 20):
        raise InputError(name, f"it is {value!r}", "Give the TR in seconds, such as 0.72")
    return float(plain_settings(value))


def _input(name: str, value: Any) -> str:
    return fspath(value) if isinstance(value, str | PathLike) else Given.of(name, value)
