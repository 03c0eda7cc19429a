"""Reading a run with everything that belongs to it, on the scan's own time axis."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.errors import InputError, warn
from hodgeflow.io.cohort import bids
from hodgeflow.io.cohort.find import RunFiles
from hodgeflow.io.runs import confounds, spaces
from hodgeflow.io.runs.censoring import read_frames
from hodgeflow.io.runs.events import Events, on_run, read_events
from hodgeflow.io.runs.history import History, misses_mask, read_history, with_declared, with_mask
from hodgeflow.io.runs.probe import Recording, read_probe
from hodgeflow.io.runs.sidecars import choose_tr, start_time
from hodgeflow.io.runs.timeseries import load_series
from hodgeflow.io.runs.upstream import Upstream
from hodgeflow.io.tools import fmriprep, xcpd

_NOT_DENOISED = "fMRIPrep does not denoise, and preprocess.confounds is not set: consider `paper`."


@dataclass(frozen=True)
class Run:
    files: RunFiles
    values: Floats
    """Frames × regions. Frames that were deleted upstream are back, as NaN."""
    keep: Bools
    regressors: Floats | None
    displacement: Floats | None
    tr: float
    tr_source: str
    stated_tr: float
    """The TR that the run has without the config's."""
    orientation: str
    names: list[str] | None
    """The regions' names, if the file gave them."""
    reordered: bool
    upstream: Upstream
    joined_by: str
    denoiser: str | None = None
    """The tool that, by the file's name, denoised it."""
    may_be_censored: bool = False
    """Whether frames may have been deleted or interpolated, with no mask to tell which."""
    regressor_names: tuple[str, ...] = ()
    events: Events | None = None
    conditions: Mapping[str, Bools] = field(default_factory=dict)
    """Each condition's frames, once the run is screened."""
    evoked: Floats | None = None
    """The regressors of the evoked response, if it is to be taken out."""
    probe: Recording | None = None
    lagged: Floats | None = None
    """Frames × lags of the probe, once the run is screened: those to regress, then those to try."""

    @property
    def nuisance(self) -> Floats | None:
        """All that is regressed out before the probe."""
        given = [part for part in (self.regressors, self.evoked) if part is not None]
        return np.column_stack(given) if given else None


def load_runs(
    files: RunFiles, regions: pd.DataFrame | None, count: int | None, settings: Mapping[str, Any]
) -> list[Run]:
    """The file's run, or its several runs if it marks seams.

    ``settings`` holds the config's ``data`` and ``preprocess`` keys.
    """
    series = load_series(
        files.timeseries,
        regions,
        subset=settings["subset"],
        variable=settings["timeseries_variable"],
        orientation=settings["orientation"],
        atlas=settings["atlas"],
        count=count,
    )
    history = read_history(files.timeseries, files.sidecars, files.confounds, files.censor)
    sidecar, upstream = history.sidecar, history.upstream
    given = files.config_tr or settings["tr"]
    tr, source = choose_tr(files.timeseries, given, files.tr, sidecar, series.header_tr)
    keep = stored = np.ones(len(series.values), dtype=bool)
    unmasked = True
    if files.censor:
        outliers = [path for path in files.sidecars if xcpd.is_a("outliers", path)]
        polarity = settings["censor_polarity"]
        frames = read_frames(files.censor, polarity, outliers, len(keep), files.timeseries)
        keep, stored, upstream = frames.keep, frames.stored, with_mask(history, frames)
        # A declaration says that the user knows what XCP-D did, and has masked it.
        declared = (settings["upstream"] or {}).get("censoring")
        unmasked = misses_mask(history, frames) and not declared
    upstream = with_declared(upstream, settings["upstream"], bool(files.censor))
    spaces.check_record(files.timeseries, settings["atlas"], upstream.space)
    doubtful = upstream.censoring != "uncensored" and bool(upstream.censoring or history.denoiser)
    values = _spread(series.values, stored)
    regressors, names, displacement, usable = _confounds(files, stored, settings)
    if history.undenoised and not settings["confounds"]:
        warn(_NOT_DENOISED)
    keep = keep & usable
    blank = keep & (np.isnan(values).all(axis=1) | ~values.any(axis=1))
    if blank.any() and not blank[keep].all():
        warn(f"{files.timeseries}: Frames that are missing or zero in every region are censored.")
        keep = keep & ~blank
    run = Run(
        files,
        values,
        keep,
        regressors,
        displacement,
        tr,
        source,
        files.tr or sidecar.tr or tr,
        series.orientation,
        series.names,
        series.reordered,
        upstream,
        series.joined_by,
        history.denoiser,
        doubtful and unmasked,
        names,
        probe=read_probe(files, settings["probe"], stored, tr),
    )
    if run.probe and run.probe.rate:
        count = 1 if series.segments is None else len(np.unique(series.segments))
        run = _with_timed_probe(run, run.probe, history, count, settings["probe"]["dropped_frames"])
    runs = [run] if series.segments is None else _split(run, series.segments, stored)
    if not files.events:
        return runs
    dropped = settings["conditions"]["dropped_frames"]
    _require_time_axis(run, history, len(runs), "events are", "its own events", "event")
    _require_dropped_frames(run, history, dropped)
    events = on_run(read_events(files.events), files.timeseries, len(keep), tr, dropped or 0)
    return [replace(run, events=events)]


def _with_timed_probe(
    run: Run, probe: Recording, history: History, parts: int, dropped: int | None
) -> Run:
    """The recording's times then count from the moment that the run's first frame stands for."""
    _require_time_axis(run, history, parts, "a probe is", "its own probe", "value of the probe")
    start = start_time(history.sidecar)
    if dropped is None and (not history.undenoised or abs(start) >= run.tr):
        raise InputError(
            run.files.timeseries,
            f"{probe.path} is timed from the scan's first volume, and nothing says whether dummy "
            "scans were cut from the series since",
            "Set probe.dropped_frames to the number of frames cut off, or to 0",
        )
    # Slice timing correction moves every frame by a part of the TR, which StartTime states.
    first = (dropped or 0) * run.tr + start - run.tr * int(start / run.tr + 1e-6)
    return replace(run, probe=replace(probe, start=probe.start - first))


def _require_time_axis(
    run: Run, history: History, parts: int, timed: str, own_file: str, item: str
) -> None:
    """What is timed in seconds can be placed only if it is known when each frame was acquired."""
    path, by_xcpd, censoring = (
        run.files.timeseries,
        run.denoiser == xcpd.NAME,
        run.upstream.censoring,
    )
    own = [told for name, told in history.sidecar.contents.items() if bids.is_own(path, name)]
    if max([parts, *map(xcpd.runs_joined, own)]) > 1:
        cause = f"it joins several runs, but {timed} timed from the start of one"
        raise InputError(path, cause, f"Give each run its own file and {own_file}")
    if run.may_be_censored and censoring != "interpolated" and (by_xcpd or censoring == "deleted"):
        raise InputError(
            path,
            f"frames may have been deleted from it, which would move every later {item}",
            "Give the mask as data.censor or, if none was deleted, set data.upstream.censoring",
        )


def _require_dropped_frames(run: Run, history: History, dropped: int | None) -> None:
    path, by_xcpd = run.files.timeseries, run.denoiser == xcpd.NAME
    start = start_time(history.sidecar)
    if dropped is None and (by_xcpd or abs(start) >= run.tr):
        why = "XCP-D may have cut dummy scans from its start"
        raise InputError(
            path,
            f"{why if by_xcpd else f'its StartTime is {start:g} s'}, which would move every event",
            "Set conditions.dropped_frames to the number of frames cut off since the events were "
            "timed, or to 0 if the onsets count from this file's first frame",
        )


def _spread(rows: Floats, stored: Bools) -> Floats:
    if stored.all():
        return rows
    spread = np.full((len(stored), *rows.shape[1:]), np.nan)
    spread[stored] = rows
    return spread


def _confounds(
    files: RunFiles, stored: Bools, settings: Mapping[str, Any]
) -> tuple[Floats | None, tuple[str, ...], Floats | None, Bools]:
    """The regressors, their names, the displacement, and the frames that the table lets through."""
    wanted, limit, path = settings["confounds"], settings["max_displacement"], files.confounds
    if not path:
        needed = wanted and wanted != "available"
        if needed or limit:
            raise InputError(
                files.timeseries,
                f"preprocess.{'confounds' if needed else 'max_displacement'} is set, "
                "but this run has no confounds table",
                "Name the tables with data.confounds or the samples table's confounds column",
            )
        return None, (), None, stored
    table = confounds.read_confounds(path)
    if len(table) not in (len(stored), stored.sum()):
        raise InputError(
            path,
            f"it has {len(table)} rows, but {files.timeseries} has {len(stored)} frames",
            "Give this run's table; if frames were deleted, give their mask as data.censor",
        )
    rows = np.ones_like(stored) if len(table) == len(stored) else stored
    usable = stored & (_spread(confounds.steady_state(table).astype(float), rows) == 1)
    displacement = confounds.displacement(table)
    if displacement is not None:
        displacement = _spread(displacement, rows)
        usable &= ~(displacement > (limit or np.inf))
    elif limit:
        cause = "it has neither framewise_displacement nor the six motion columns"
        raise InputError(path, cause, "Add them, or remove preprocess.max_displacement")
    if not wanted:
        if fmriprep.awaits_regression(files.timeseries, table.columns):
            warn(_NOT_DENOISED)  # also for a series that the user has parcellated
        return None, (), displacement, usable
    chosen = confounds.select(table, wanted, path)
    regressors = _spread(chosen.to_numpy(), rows) if len(chosen.columns) else None
    return regressors, tuple(chosen.columns), displacement, usable


def _split(run: Run, segments: Ints, stored: Bools) -> list[Run]:
    seams = np.flatnonzero(stored)[np.flatnonzero(np.diff(segments)) + 1].tolist()
    if not seams:
        return [run]
    parts = [slice(*ends) for ends in pairwise([0, *seams, len(stored)])]
    return [
        replace(
            run,
            files=replace(run.files, run=f"{run.files.run}.{number}"),
            values=run.values[part],
            keep=run.keep[part],
            regressors=None if run.regressors is None else run.regressors[part],
            displacement=None if run.displacement is None else run.displacement[part],
            probe=run.probe and run.probe.part(part),
        )
        for number, part in enumerate(parts, 1)
    ]
