"""The config's ``probe``: whether a run's recording can be used, its regression, and its record."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hodgeflow.arrays import Bools, Floats
from hodgeflow.errors import InputError, warn
from hodgeflow.io.runs.probe import Recording
from hodgeflow.io.runs.run import Run
from hodgeflow.study.cleaning.screening import band_to_apply, too_short, upstream_band

MOST_MISSING = 0.1
LONGEST_GAP = 6.0
"""Seconds that a straight line may bridge, in frames that are not censored."""
LONGEST_FLAT = 30.0
"""Seconds without any change, after which the sensor is taken to have come off."""
SEARCH = np.arange(-30.0, 31.0)
"""Seconds around the middle of the lags, at which the probe's best single lag is sought."""
RECORDED = ("probe_variance", "probe_chance", "probe_lag")


def lags_of(settings: Mapping[str, Any]) -> list[float]:
    return sorted(settings["probe"]["lags"])


def _searched(lags: Sequence[float]) -> Floats:
    return SEARCH + round((lags[0] + lags[-1]) / 2)


def with_lags(run: Run, settings: Mapping[str, Any]) -> Run:
    """The run with its probe at every lag, less the frames for which one was not recorded."""
    if (probe := run.probe) is None:
        return run
    if too_short(run, settings):
        return replace(run, probe=None)
    from hodgeflow.signals.series.clean import band_pass  # slow to import
    from hodgeflow.signals.series.probe import lagged

    lags, rate = lags_of(settings), probe.rate or 1 / run.tr
    # What has a value a frame may come from the images, and hold the spikes of censored frames.
    values = probe.values if probe.rate else np.where(run.keep, probe.values, np.nan)
    _require_usable(replace(probe, values=values), rate, run)
    at = lagged(values, rate, probe.start, len(run.keep), run.tr, [*lags, *_searched(lags)])
    # Cleaning filters the probe as it does the data. What was done upstream is done here.
    filtered = band_pass(at.values, run.tr, upstream_band(run))
    return replace(run, lagged=filtered, keep=run.keep & at.recorded[:, : len(lags)].all(axis=1))


def _require_usable(probe: Recording, rate: float, run: Run) -> None:
    times = probe.start + np.arange(len(probe.values)) / rate
    first, last = np.flatnonzero(run.keep)[[0, -1]] * run.tr
    if times[0] > first + 2 * run.tr or times[-1] < last - 2 * run.tr:
        raise InputError(
            probe.path,
            f"the probe runs from {times[0]:g} s to {times[-1]:g} s, but the frames of "
            f"{run.files.timeseries} from {first:g} s to {last:g} s",
            "Check its StartTime (in seconds, negative if it began before the scan), its "
            "SamplingFrequency and probe.dropped_frames, or censor the frames that it lacks",
        )
    if times[-1] > 2 * len(run.keep) * run.tr:
        warn(f"{probe.path}: The probe goes on long after the run. Check its SamplingFrequency.")
    frame = np.round(times / run.tr).astype(int)
    used = (frame >= 0) & (frame < len(run.keep)) & run.keep[np.clip(frame, 0, len(run.keep) - 1)]
    for cause in _flaws(probe.values, times, used, rate):
        raise InputError(
            probe.path,
            f"the probe {cause}",
            "Check probe.column. If the recording failed, censor those frames with data.censor, "
            "or leave the run out",
        )


def _flaws(values: Floats, times: Floats, used: Bools, rate: float) -> Iterator[str]:
    known = np.isfinite(values)
    if (share := np.mean(~known[used])) > MOST_MISSING or (known & used).sum() < 6:
        yield f"lacks {share:.0%} of its values during the run, more than {MOST_MISSING:.0%}"
    held, when = values[known & used], times[known & used]
    if not np.ptp(held):
        yield "is constant during the run"
    if np.std(held - np.polyval(np.polyfit(when, held, 1), when)) < 1e-3 * np.std(held):
        yield "is a straight line, like a column of times"
    still = np.append(np.diff(values) == 0, False)
    for marked, most, words in (
        (~known, LONGEST_GAP, "has no value"),
        (still, LONGEST_FLAT, "does not change"),
    ):
        edges = np.flatnonzero(np.diff(marked & used, prepend=False, append=False))
        for begin, end in edges.reshape(-1, 2):
            if (seconds := (end - begin) / rate) > most + 1e-6:
                yield f"{words} for {seconds:.3g} s, from {times[begin]:.4g} s into the run"


def regressed(
    series: Floats, run: Run, settings: Mapping[str, Any], detrend: int
) -> tuple[Floats, dict[str, Any]]:
    """The cleaned series without the probe, and what the run's record says of that."""
    from hodgeflow.signals.series.clean import NothingLeftError, clean  # slow to import
    from hodgeflow.signals.series.probe import regress, single_shares

    assert run.probe is not None and run.lagged is not None
    lags, band = lags_of(settings), band_to_apply(run, settings)
    try:
        own = clean(
            run.lagged, run.tr, detrend=detrend, band=band, confounds=run.nuisance, keep=run.keep
        )
    except NothingLeftError:
        cause = "the trends and confounds leave nothing of the probe"
        remedy = "Take it out of preprocess.confounds, or name another probe.column"
        raise InputError(run.probe.path, cause, remedy) from None
    fit = regress(series, own[:, : len(lags)], run.keep)
    shares = single_shares(series, own[:, len(lags) :], run.keep)
    best = float(_searched(lags)[shares.argmax()])
    outside = not lags[0] - 1 <= best <= lags[-1] + 1
    # One lag among many beats several together by chance, if there are only few of those.
    missed = outside and shares.max() > 2 * max(fit.share, fit.chance * max(1, 5 / len(lags)))
    record = dict(zip(RECORDED, (fit.share, fit.chance, best), strict=True))
    return fit.series, record | {"probe_missed": bool(missed)}


def told(run: Run, settings: Mapping[str, Any]) -> str | None:
    """What was regressed, for cohort/upstream.tsv."""
    if run.probe is None:
        return None
    lags = ", ".join(f"{lag:g}" for lag in lags_of(settings))
    rate = f"{run.probe.rate:g} Hz" if run.probe.rate else "a value a frame"
    return f"{run.probe.column or 'probe'} ({rate}) at {lags} s"


def check_alignment(used: list[dict[str, Any]]) -> None:
    """From the records of the runs that are used. One run alone says little, and most say much."""
    fitted = [record for record in used if record.get("probe_variance") is not None]
    missed = [record for record in fitted if record["probe_missed"]]
    remedy = (
        "Check StartTime and probe.dropped_frames. If the delay is real, as it is for CO2, move "
        "probe.lags so that they lie around it"
    )
    if 2 * len(missed) > len(fitted):
        lag = np.median([record["probe_lag"] for record in missed])
        cause = (
            f"in {len(missed)} of {len(fitted)} runs the probe fits far better at a lag outside "
            f"probe.lags, typically {lag:g} s, than at all of them together"
        )
        raise InputError(missed[0]["probe"], cause, remedy)
    for record in missed:
        warn(f"{record['probe']}: The probe fits far better outside probe.lags. {remedy}.")
    if fitted and _mean(fitted, "probe_variance") < 1.5 * _mean(fitted, "probe_chance"):
        warn(
            "The probe takes little more variance than it would by chance, so it has not been "
            "shown to remove anything. Check that each file belongs to its run, and its timing."
        )


def summary(records: list[dict[str, Any]]) -> list[str]:
    """A line for `check`, if a probe was regressed out."""
    if not (fitted := [record for record in records if record.get("probe_variance") is not None]):
        return []
    lag = np.median([record["probe_lag"] for record in fitted])
    return [
        f"The probe takes {_mean(fitted, 'probe_variance'):.1%} of the variance, against "
        f"{_mean(fitted, 'probe_chance'):.1%} by chance. Its median best lag is {lag:g} s."
    ]


def _mean(records: list[dict[str, Any]], key: str) -> float:
    return float(np.mean([record[key] for record in records]))
