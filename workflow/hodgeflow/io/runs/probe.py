"""Reading a run's probe, and placing it in time: a value a frame, or a timed recording."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.cohort.run_files import RunFiles
from hodgeflow.io.given import Given
from hodgeflow.io.runs.confounds import plain_column, read_columns, read_confounds
from hodgeflow.io.runs.sidecars import as_number, read_json, same_tr
from hodgeflow.io.text import plain_name

_BIDS_RECORDING = re.compile(r"(^|[_/\\])(physio|stim)\.\w+$", re.IGNORECASE)
_SLOWEST_HZ = 0.25
_JSON = "SamplingFrequency in Hz, StartTime in seconds from the first volume, and Columns"


@dataclass(frozen=True)
class Recording:
    path: str
    column: str | None
    values: Floats
    """NaN where there is none."""
    rate: float | None = None
    """In Hz, or None if there is a value a frame."""
    start: float = 0.0
    """The seconds from the run's first frame to the first value."""

    def part(self, frames: slice) -> "Recording":
        return replace(self, values=self.values[frames])


def read_probe(
    files: RunFiles, settings: Mapping[str, Any], stored: Bools, tr: float
) -> Recording | None:
    """``settings`` is the config's ``probe`` section, and ``stored`` marks the frames of the scan
    that the series holds. A timed recording's ``start`` still counts from the first volume."""
    column = settings["column"] and plain_column(settings["column"])
    if not (path := files.probe or (column and files.confounds)):
        if column:
            cause = "probe.column is set, but this run has neither a probe nor a confounds table"
            remedy = "Name the files with data.probe, data.confounds or the samples table"
            raise InputError(files.timeseries, cause, remedy)
        return None
    stated: dict[str, Any] = {}
    for sidecar in reversed(files.probe_sidecars):
        stated |= read_json(sidecar)
    table = _table(path) if files.probe else read_confounds(path)
    if not (files.probe and _is_timed(path, stated, tr)):
        name, values = _column(table, column, path)
        dropped = settings["dropped_frames"] or 0
        return Recording(path, name, _by_frame(values, stored, dropped, path, files.timeseries))
    source = files.probe_sidecars[0] if files.probe_sidecars else path
    rate, start = _clock(stated, source, tr)
    table = _named(table, stated.get("Columns"), path, source)
    if "trigger" in table.columns:
        _require_trigger_at_start(table["trigger"].dropna(), rate, start, tr, path)
    return Recording(path, *_column(table, column, path), rate, start)


def _table(path: str) -> pd.DataFrame:
    if not isinstance(path, Given):
        return read_columns(path)
    matrix = path.matrix()
    names = matrix.columns and [plain_column(name) for name in matrix.columns]
    return pd.DataFrame(matrix.values, columns=names)


def _is_timed(path: str, stated: Mapping[str, Any], tr: float) -> bool:
    """A derivative's sidecar may give the frames' own rate, as a number or as the word TR."""
    if isinstance(path, Given):
        return bool(stated)
    if _BIDS_RECORDING.search(plain_name(path)):
        return True
    if stated.get("SamplingFrequency", "TR") == "TR":
        return False
    rate = as_number(stated["SamplingFrequency"])
    return "StartTime" in stated or not (rate and same_tr(1 / rate, tr))


def _clock(stated: Mapping[str, Any], source: str, tr: float) -> tuple[float, float]:
    found = []
    for key in ("SamplingFrequency", "StartTime"):
        if key not in stated:
            cause = f"nothing gives the probe's {key}, so it cannot be aligned with the run"
            raise InputError(source, cause, f"Give the probe a JSON sidecar with {_JSON}")
        if (number := as_number(stated[key])) is None:
            raise InputError(source, f"{key} is {stated[key]!r}", "Give it as a number")
        found.append(number)
    rate, start = found
    if rate < min(_SLOWEST_HZ, 0.999 / tr):
        cause = f"SamplingFrequency is {rate:g} Hz, too slow to hold the band"
        raise InputError(source, cause, "Give samples a second, not the seconds between them")
    return rate, start


def _named(table: pd.DataFrame, listed: Any, path: str, source: str) -> pd.DataFrame:
    """BIDS keeps the names of a recording's columns in its sidecar."""
    if listed is None:
        return table
    names = [plain_column(name) for name in (listed if isinstance(listed, list) else [listed])]
    if len(set(names)) != len(names) or len(names) != table.shape[1]:
        cause = f"it has {table.shape[1]} columns, but {source} names {listing(names) or 'none'}"
        raise InputError(path, cause, "Give Columns a different name for each column")
    if not isinstance(table.columns, pd.RangeIndex) and names != list(table.columns):
        cause = f"its header has {listing(table.columns)}, but {source} names {listing(names)}"
        raise InputError(path, cause, "Remove the header, or correct Columns")
    return table.set_axis(names, axis=1)


def _column(table: pd.DataFrame, column: str | None, path: str) -> tuple[str | None, Floats]:
    if isinstance(table.columns, pd.RangeIndex):
        if 1 in table.shape:
            return None, table.to_numpy(dtype=float).ravel()
        table = table.rename(columns=lambda position: str(position + 1))
    if column is None and table.shape[1] == 1:
        column = table.columns[0]
    if column not in table.columns:
        cause = f"it has no column {column}" if column else "it has several columns"
        raise InputError(path, cause, f"Set probe.column to one of {listing(table.columns, 12)}")
    return column, table[column].to_numpy(dtype=float)


def _by_frame(values: Floats, stored: Bools, dropped: int, path: str, timeseries: str) -> Floats:
    if len(values) in (len(stored), len(stored) + dropped):
        return values[-len(stored) :]
    if len(values) != stored.sum():
        raise InputError(
            path,
            f"the probe has {len(values)} values, but {timeseries} has {len(stored)} frames"
            + f" after probe.dropped_frames ({dropped})" * bool(dropped),
            "Give this run's probe with a value a frame; if it still holds dummy scans, set "
            f"probe.dropped_frames; if it has its own rate, give it a JSON sidecar with {_JSON}",
        )
    spread = np.full(len(stored), np.nan)
    spread[stored] = values
    return spread


def _require_trigger_at_start(
    trigger: pd.Series, rate: float, start: float, tr: float, path: str
) -> None:
    """The scanner's pulses are a second witness of when the first volume was acquired."""
    levels = trigger.to_numpy()
    if not len(levels) or not np.ptp(levels) or start > 0:
        return
    first = start + trigger.index[np.argmax(np.abs(levels - levels[0]) > np.ptp(levels) / 2)] / rate
    if first > tr + 1 / rate:
        remedy = "Correct StartTime, which is negative if the recording began before the scan"
        cause = f"by its StartTime the first trigger comes {first:.3g} s after the first volume"
        raise InputError(path, cause, remedy)
    if first < -tr:
        warn(
            f"{path}: Its triggers begin before the first volume, as StartTime places it. That is "
            "right only if the scanner sent triggers for volumes that it did not save."
        )
