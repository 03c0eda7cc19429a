"""BIDS events: reading them, and laying them on a run's time axis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.tables import parse_number, read_table, spelled_alike, unified

UNTYPED = "task"
"""The condition of all events of a file without a trial_type column."""
_COLUMNS = ("onset", "duration", "trial_type")
_NO_TYPE = ("", "n/a")


@dataclass(frozen=True)
class Events:
    path: str
    onsets: Floats
    """In seconds from the first frame."""
    durations: Floats
    types: np.ndarray
    """Each event's trial type, or an empty text."""


def read_events(path: str) -> Events:
    table = read_table(path, _COLUMNS)
    if lacking := [name for name in _COLUMNS[:2] if name not in table]:
        raise InputError(
            path,
            f"it has no column {' or '.join(lacking)}, only {listing(table.columns)}",
            "Give a BIDS events table, with onset and duration in seconds and trial_type",
        )
    lines = table.attrs["lines"]
    onsets, durations = (
        np.array([_seconds(path, name, *cell) for cell in zip(lines, table[name], strict=True)])
        for name in _COLUMNS[:2]
    )
    timed = ~np.isnan(onsets)
    if not timed.any():
        cause = "it holds no event with an onset"
        raise InputError(path, cause, "Give a row an event, or no events file for a resting run")
    if not timed.all():
        warn(f"{path}: Events whose onset is n/a are left out.")
    if np.isnan(durations[timed]).any():
        warn(f"{path}: Events whose duration is n/a are taken to have none, and hold no frames.")
    cells = table.get("trial_type", [])
    types = ["" if cell.lower() in _NO_TYPE else cell for cell in unified(cells)]
    if not any(types):
        warn(f"{path}: It gives no trial_type, so all its events are the condition {UNTYPED}.")
        types = [UNTYPED] * len(table)
    if alike := spelled_alike(filter(None, types)):
        warn(f"{path}: The trial types {listing(alike)} are spelled alike, but are kept apart.")
    rows = set(zip(onsets, np.nan_to_num(durations), types, strict=True))
    onset, duration, kind = zip(*sorted(row for row in rows if not np.isnan(row[0])), strict=True)
    return Events(path, np.array(onset), np.array(duration), np.array(kind))


def _seconds(path: str, column: str, line: int, cell: str) -> float:
    try:
        value = parse_number(cell)
    except ValueError:
        value = math.inf
    if math.isinf(value) or (column == "duration" and value < 0):
        remedy = "Give a number of seconds" + ", 0 or more" * (column == "duration")
        raise InputError(path, f"the {column} on line {line} is {cell[:40]!r}", remedy)
    return value


def on_run(events: Events, timeseries: str, frames: int, tr: float, dropped: int) -> Events:
    """The events timed from the first frame that is left after ``dropped`` were cut off.

    An event must begin within the run. It may outlast it by two frames or a tenth of its own
    duration, since scanners are often stopped a little early.
    """
    onsets, length = events.onsets - dropped * tr, frames * tr
    over = onsets + events.durations - length
    slack = np.maximum(2 * tr, events.durations / 10)
    last = float((events.onsets + events.durations).max())
    if ((onsets >= length) | (over > slack + 1e-6)).any():
        remedy = "Check that the events are this run's and in seconds, and that the TR is right"
        if length / 10 < last / 1000 <= length + 2 * tr:
            remedy = "They would fit as milliseconds: give onset and duration in seconds"
        elif frames / 2 < last <= frames:
            remedy = f"They would fit as numbers of frames. {remedy}"
        raise InputError(
            events.path,
            f"its events run until {last:g} s, past the end of {timeseries} at "
            f"{length + dropped * tr:g} s ({frames + dropped} frames of {tr:g} s)",
            remedy,
        )
    if (over > 1e-3 * tr).any():
        warn(f"{events.path}: Its last event outlasts the run slightly, and is cut at the end.")
    if last <= length / 2 or (tr >= 1.5 and last <= frames):
        warn(
            f"{events.path}: Its events end long before the run does. Check that they are in "
            "seconds, and not in frames or minutes."
        )
    return replace(events, onsets=onsets)
