"""Whether a run can be used, and what the config allows to be done if not."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.runs.run import Run
from hodgeflow.io.runs.upstream import DETREND_HZ
from hodgeflow.io.store import Regions

_SHORTEST_FILTERED = 16


def band_to_apply(run: Run, settings: Mapping[str, Any]) -> list[float | None]:
    """The config's band, less each edge that was filtered upstream.

    An edge of a band that the user chose still applies where it is the narrower.
    """
    low, high = settings["band"] or (None, None)
    if low and high and not settings["refilter"]:
        done, chosen = run.upstream, settings["band_chosen"]
        if (done.high_pass or 0) >= DETREND_HZ and not (chosen and low > done.high_pass):
            low = None
        if done.low_pass and not (chosen and high < done.low_pass):
            high = None
    if max(low or 0, high or 0) >= 0.5 / run.tr:
        raise InputError(
            run.files.timeseries,
            f"preprocess.band {settings['band']} reaches the Nyquist frequency, "
            f"{0.5 / run.tr:.4g} Hz at a TR of {run.tr:g} s",
            "Lower the band, or correct the TR",
        )
    return [low, high]


def upstream_band(run: Run) -> list[float | None]:
    edges = (run.upstream.high_pass, run.upstream.low_pass)
    return [edge if edge and edge < 0.5 / run.tr else None for edge in edges]


def too_short(run: Run, settings: Mapping[str, Any]) -> str | None:
    kept, frames = int(run.keep.sum()), len(run.keep)
    has = f"it has {kept} usable frames" + f" of {frames}" * (kept < frames)
    if kept < settings["min_frames"]:
        return f"{has}, too few for preprocess.min_frames ({settings['min_frames']})"
    if kept < settings["min_kept"] * frames:
        return f"{has}, too few for preprocess.min_kept ({settings['min_kept']:g})"
    if kept < _SHORTEST_FILTERED and any(band_to_apply(run, settings)):
        return f"{has}, too few for the filter ({_SHORTEST_FILTERED})"
    return None


def bad_regions(run: Run, regions: Regions) -> dict[str, str]:
    """Among the regions used, each that is missing or constant in the kept frames."""
    values = run.values if run.keep.all() else run.values[run.keep]
    high, low = values.max(axis=0), values.min(axis=0)
    missing = ~(np.isfinite(high) & np.isfinite(low))
    names = regions.columns["name"]
    return {
        names[i]: "missing" if missing[i] else "constant"
        for i in np.flatnonzero(missing | (high == low))
        if names[i] not in regions.dropped
    }


def reason_to_drop(
    run: Run, regions: Regions, settings: Mapping[str, Any], resampled: bool = False
) -> str | None:
    """Why the run is left out, or None. An unusable run that may not be left out is an error."""
    path = run.files.timeseries
    if cause := too_short(run, settings):
        cause = "after resampling " * resampled + cause
        if settings["short_runs"] == "drop":
            return cause
        remedy = "Set exclude.short_runs to drop to leave such runs out, or lower the minimum"
        raise InputError(path, cause, remedy)
    if bad := bad_regions(run, regions):
        cause = listing(f"region {name} is {state}" for name, state in bad.items())
        if settings["bad_regions"] == "drop_run":
            return cause
        remedy = "Mend it, or set exclude.bad_regions to drop_region or drop_run"
        raise InputError(path, cause, remedy, "bad regions")
    low, high = band_to_apply(run, settings)
    freedom = 2 * run.keep.sum() * run.tr * ((high or 0.5 / run.tr) - (low or 0))
    confounds = 0 if run.regressors is None else run.regressors.shape[1]
    lags = len(settings["probe"]["lags"]) if run.probe else 0
    if (confounds or lags) and confounds + lags >= freedom:
        cause = (
            f"{confounds} confounds{f' and {lags} lags of the probe' * bool(lags)} use up the "
            f"{freedom:.0f} degrees of freedom "
            "that its usable frames have within the band"
        )
        if settings["short_runs"] == "drop":
            return cause
        raise InputError(path, cause, "Use fewer confounds, or set exclude.short_runs to drop")
    if low and len(run.keep) * run.tr < 1 / low:
        warn(f"{path}: The run is shorter than one period of the band's lower edge.")
    return None


def require_no_overlap(runs: list[Run]) -> None:
    """A file that joins or copies others of its subject holds their frames, perhaps rescaled."""
    shapes = [_shapes(run) for run in runs] if len(runs) > 1 else []
    for (part, own), (whole, other) in permutations(zip(runs, shapes, strict=False), 2):
        known = np.isfinite(own[0]).all(axis=1)
        if known.any() and (np.abs(other - own[0])[:, known] < 1e-3).all(axis=(1, 2)).any():
            raise InputError(
                whole.files.timeseries,
                f"it repeats frames of {part.files.timeseries}, which would count twice",
                "Leave the copy or the concatenated file out of the pattern or table",
            )


def _shapes(run: Run) -> Floats:
    """Each stretch of a few kept frames in a few regions, z-scored: starts × regions × frames."""
    values = np.pad(run.values[:, :8][run.keep], ((0, 5), (0, 0)), constant_values=np.nan)
    windows = sliding_window_view(values, 6, axis=0)
    spread = windows.std(axis=2, keepdims=True)
    return (windows - windows.mean(axis=2, keepdims=True)) / np.where(spread > 0, spread, np.nan)
