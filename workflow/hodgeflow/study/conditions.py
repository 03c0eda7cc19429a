"""From a run's events to each frame's condition, and to the regressors of the evoked response."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hodgeflow.errors import InputError, listing, raise_all, warn
from hodgeflow.io.events import Events
from hodgeflow.io.runs import Run
from hodgeflow.study.screening import band_to_apply

SHORT_BLOCK = 30.0
"""Seconds under which the band-pass mixes neighbouring blocks much; see docs/tasks.md."""
_LEAST_LEFT = 0.25  # of the variance; two blocks of a condition leave a half, and one nothing


def with_conditions(run: Run, settings: Mapping[str, Any]) -> Run:
    """The run with each frame's condition, and with the evoked regressors if they are wanted."""
    if run.events is None:
        return run
    run = replace(run, conditions=_label(run, run.events, settings))
    if settings["conditions"]["evoked"] == "keep":
        return run
    from hodgeflow.signals.blocks import evoked_basis  # slow to import
    from hodgeflow.signals.clean import band_pass

    events = run.events
    assert events is not None
    kinds = [events.types == name for name in np.unique(events.types)]
    size = len(run.keep), run.tr
    basis = np.hstack([evoked_basis(events.onsets[k], events.durations[k], *size) for k in kinds])
    # Cleaning filters the regressors as it does the data. What was done upstream is done here.
    before = (run.upstream.high_pass, run.upstream.low_pass)
    edges = [edge if edge and edge < 0.5 / run.tr else None for edge in before]
    return replace(run, evoked=band_pass(basis, run.tr, edges))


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
    from hodgeflow.signals.blocks import covered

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


def overfitted(run: Run, settings: Mapping[str, Any]) -> str | None:
    """Why the evoked regression leaves too little of the run, which may be left out for it."""
    from hodgeflow.signals.clean import variance_left

    if run.evoked is None:
        return None
    low, high = band_to_apply(run, settings)
    band = [low, high or min(run.upstream.low_pass or np.inf, 0.49 / run.tr)]
    left = variance_left(run.tr, band, run.nuisance, run.keep)
    parts = {"the run": run.keep} | {f"condition {k}": v for k, v in run.conditions.items()}
    for name, held in parts.items():
        if held[run.keep].any() and (share := left[held[run.keep]].mean()) < _LEAST_LEFT:
            cause = (
                f"regressing out the evoked response leaves {share:.0%} of the degrees of freedom "
                f"of {name}, less than {_LEAST_LEFT:.0%}"
            )
            if settings["short_runs"] == "drop":
                return cause
            raise InputError(
                run.files.timeseries,
                cause,
                "A response can be told from the rest only if its events repeat within the run. "
                "Set conditions.evoked to keep, or use fewer trial types or confounds",
                "overfitted",
            )
    return None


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
        remedy = (
            "Set exclude.short_runs to drop to leave such conditions out, or lower the minimum. "
            "For an event-related design, set conditions.evoked to regress"
        )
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


def frame_labels(run: Run) -> np.ndarray:
    """Each frame's condition, or an empty text."""
    which = np.zeros(len(run.keep), dtype=int)
    for number, held in enumerate(run.conditions.values(), 1):
        which[held] = number
    return np.array(["", *run.conditions])[which]
