"""BOLD signals in continuous time, which can be scanned at any TR, and studies made of them."""

import numpy as np
import pandas as pd
from scipy import signal, stats

import hodgeflow as hf
from hodgeflow.errors import collect_warnings
from support.synthetic import spatial_connectome

STEP, REGIONS, LEAD_IN = 0.25, 16, 40.0
CONNECTOME, _POINTS = spatial_connectome(REGIONS, seed=3)
DELAYS = np.linspace(-0.75, 0.75, REGIONS)
NONE = 0 * DELAYS
_DISTANCES = np.linalg.norm(_POINTS[:, None] - _POINTS, axis=2)
_MIXING = np.linalg.cholesky(0.2 + 0.8 * np.exp(-_DISTANCES / _DISTANCES.mean()))


def blocks(order, duration, gap=0.0):
    onsets = np.arange(len(order)) * (duration + gap)
    return pd.DataFrame({"onset": onsets, "duration": duration, "trial_type": list(order)})


def _response(neural, delays, shapes=6.0):
    """Through a double-gamma response, with a delay and a shape for each region."""
    times = np.arange(0, 32, STEP)[:, None] - delays
    kernel = stats.gamma.pdf(times, shapes) - stats.gamma.pdf(times, 16) / 6
    return signal.fftconvolve(neural, kernel * STEP, axes=0)[: len(neural)]


def bold(rng, seconds, delays=NONE, events=None, during=None, evoked=None):
    """Ongoing activity of unit variance, a row every ``STEP`` seconds.

    ``during`` gives a trial type other delays from 5 s after its onsets to 5 s after its ends.
    ``evoked`` gives a trial type a response, as its height and each region's delay.
    """
    times = np.arange(-LEAD_IN, seconds, STEP)
    neural = rng.normal(size=(len(times), REGIONS)) @ _MIXING.T
    series = _response(neural, delays)
    scale = series.std()

    def inside(name, shift=0):
        own = events[events["trial_type"] == name]
        since = times[:, None] - shift - own["onset"].to_numpy()
        return ((since >= 0) & (since < own["duration"].clip(STEP).to_numpy())).any(axis=1)

    for name, own in (during or {}).items():
        series = np.where(inside(name, 5)[:, None], _response(neural, own), series)
    series /= scale
    for name, (height, own) in (evoked or {}).items():
        series += height * _response(inside(name)[:, None] * 1.0, own, np.linspace(5, 7, REGIONS))
    return series[times >= 0]


def scan(rng, series, tr, noise=0.3):
    frames = series[:: round(tr / STEP)]
    return 100 + frames + noise * rng.normal(size=frames.shape)


def study(runs, **sections):
    """The results of a run a subject, each given as its series, TR and events."""
    rows = [
        {"subject": f"s{number:03}", "timeseries": series, "tr": tr}
        | ({} if events is None else {"events": events})
        for number, (series, tr, events) in enumerate(runs)
    ]
    quick = {"inference": {"permutations": 99}}
    with collect_warnings():
        return hf.analyse(
            series=rows, connectome=CONNECTOME, complex={"density": 0.4}, **quick | sections
        )


def by_condition(results, measure):
    """For each condition, subjects × places."""
    table = results[f"repeated/{measure}"].sort_values("subject")
    return {
        name: own.loc[:, "pairs":].to_numpy()[:, 1:] for name, own in table.groupby("condition")
    }


def along_delays(values):
    """Each subject's slope of a regional measure on ``DELAYS``."""
    values = np.asarray(values)
    known = np.isfinite(values)
    delays = np.where(known, DELAYS, np.nan)
    delays -= np.nanmean(delays, axis=1, keepdims=True)
    return np.nansum(values * delays, axis=1) / np.nansum(delays**2, axis=1)
