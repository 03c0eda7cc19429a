"""From a run's events to each frame's condition."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hodgeflow.errors import InputError, listing, raise_all, warn
from hodgeflow.io.runs.events import Events
from hodgeflow.io.runs.run import Run
from hodgeflow.study.cleaning.screening import band_to_apply
from hodgeflow.study.subject import FACTORS, Subject

SHORT_BLOCK = 30.0
"""Seconds under which the band-pass mixes neighbouring blocks much; see docs/tasks.md."""


def with_conditions(run: Run, settings: Mapping[str, Any]) -> Run:
    """The run with each frame's condition."""
    if run.events is None:
        return run
    return replace(run, conditions=_label(run, run.events, settings))


def _blocks(events: Events, tr: float, regress: bool) -> list[str]:
    """The trial types that are conditions. The others are too brief to hold a pair of frames."""
    names = [str(name) for name in np.unique(events.types) if name]
    longest = {name: events.durations[events.types == name].max() for name in names}
    brief = [name for name in names if longest[name] == 0 or (regress and longest[name] < 2 * tr)]
    if brief == names and not regress:
        raise InputError(
            events.path,
            "all its events have a duration of 0, so no condition holds a pair of frames",
            "Give the blocks' durations. For an event-related design, set conditions.evoked to "
            "regress, which takes the responses out and analyses the run whole, or remove "
            "data.events",
        )
    if brief:
        warn(
            f"{events.path}: The events of {listing(brief)} are too brief for a pair of frames, "
            f"and make no condition.{' Their response is regressed out.' * regress}"
        )
    return [name for name in names if name not in brief]


def _label(run: Run, events: Events, settings: Mapping[str, Any]) -> dict[str, np.ndarray]:
    from hodgeflow.signals.series.blocks import covered

    own = settings["conditions"]

    def frames(chosen: np.ndarray) -> np.ndarray:
        onsets = events.onsets[chosen] + own["shift"]
        return covered(onsets, events.durations[chosen], len(run.keep), run.tr)

    names = _blocks(events, run.tr, own["evoked"] == "regress")
    inside = {name: frames(events.types == name) for name in names}
    count = np.sum([np.zeros_like(run.keep), *inside.values()], axis=0)
    if shared := [name for name in names if (inside[name] & (count > 1)).any()]:
        warn(
            f"{events.path}: Events of {listing(shared)} overlap. Frames under two conditions "
            "belong to neither."
        )
    found = {name: held & (count == 1) for name, held in inside.items()}
    if (baseline := own["baseline"]) and names:
        rest = ~frames(np.isin(events.types, [*names, ""]))
        found[baseline] = found.get(baseline, False) | rest
    filtered = any(band_to_apply(run, settings)) or run.upstream.low_pass
    short = [
        name for name, held in found.items() if 0 < _block(held) * run.tr < SHORT_BLOCK - run.tr
    ]
    if short and filtered:
        warn(
            f"{events.path}: The blocks of {listing(short)} last under {SHORT_BLOCK:g} s. The "
            "band-pass mixes so short a block with its neighbours, which shrinks the differences "
            "between conditions."
        )
    return found


def _block(held: np.ndarray) -> float:
    """The length of the stretch that the median frame lies in; 0 without frames."""
    lengths = np.diff(np.flatnonzero(np.diff(np.r_[False, held, False])))[::2]
    return float(np.median(np.repeat(lengths, lengths))) if len(lengths) else 0.0


def without_short(runs: list[Run], settings: Mapping[str, Any]) -> list[Run]:
    """One subject's runs, less the conditions that are too short, if those may be left out."""
    cells: dict[tuple[str, str, str], list[Run]] = defaultdict(list)
    for run in runs:
        for name in run.conditions:
            cells[run.files.session, run.files.task, name].append(run)
    least, errors, short = settings["conditions"]["min_frames"], [], set()
    for (session, task, name), own in cells.items():
        usable = [run.conditions[name] & run.keep for run in own]
        if (count := sum(int(held.sum()) for held in usable)) < least:
            has = f"{count} usable frames, too few for conditions.min_frames ({least})"
        elif not any((held[1:] & held[:-1]).any() for held in usable):
            has = "no two usable frames in a row, so it is too short for a flow"
        else:
            continue
        where = f" in session {session}" * bool(session) + f" of task {task}" * bool(task)
        cause = f"condition {name} of subject {own[0].files.subject}{where} has {has}"
        short.add((session, task, name))
        if settings["short_runs"] == "drop":
            warn(f"{own[0].files.events}: A condition is left out, because {cause}.")
            continue
        remedy = "Set exclude.short_runs to drop to leave such conditions out, or lower the minimum"
        if settings["conditions"]["evoked"] == "keep":
            remedy += ". For an event-related design, set conditions.evoked to regress"
        errors.append(InputError(own[0].files.events, cause, remedy, "short condition"))
    raise_all(errors)
    return [
        replace(
            run,
            conditions={
                name: held
                for name, held in run.conditions.items()
                if (run.files.session, run.files.task, name) not in short
            },
        )
        for run in runs
    ]


def require_pairs(subject: Subject, short_runs: str) -> None:
    """Cleaning does not know ``signal.lag``, which may be longer than a condition's blocks."""
    named = subject.keep & (subject.labels["condition"] != "")
    if subject.lag == 1 or not named.any():
        return
    held = set(zip(*(subject.labels[factor][named].tolist() for factor in FACTORS), strict=True))
    if lost := sorted({name for *_, name in held - set(subject.cells(FACTORS))}):
        cause = f"no two usable frames of condition {listing(lost)} are signal.lag apart in a block"
        if short_runs != "drop":
            remedy = "Lower the lag, or set exclude.short_runs to drop to leave such conditions out"
            raise InputError(f"subject {subject.name}", cause, remedy)
        warn(f"A condition of subject {subject.name} is left out, because {cause}.")


def frame_labels(run: Run) -> np.ndarray:
    """Each frame's condition, or an empty text."""
    which = np.zeros(len(run.keep), dtype=int)
    for number, held in enumerate(run.conditions.values(), 1):
        which[held] = number
    return np.array(["", *run.conditions])[which]
