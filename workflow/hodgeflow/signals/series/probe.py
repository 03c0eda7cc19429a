"""A recorded probe: its values at several lags before each frame, and their regression."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, signal
from scipy.interpolate import make_interp_spline

from hodgeflow.arrays import Bools, Floats

CUTOFF = 0.9
"""Of the low-pass for a recording faster than the frames, as a share of their Nyquist frequency."""
_ROUNDING = 1e-3  # samples
_SHIFTS = 20


class Lagged(NamedTuple):
    values: Floats
    """Frames × lags. Beyond either end of the recording, the value at that end."""
    recorded: Bools
    """Frames × lags: whether the time lies within the recording."""


def lagged(
    values: Floats, rate: float, start: float, frames: int, tr: float, lags: Sequence[float]
) -> Lagged:
    """The probe at k·tr − lag for each frame k: at a positive lag, the brain follows the probe.

    ``values`` were sampled at ``rate`` Hz from ``start`` seconds after frame 0. NaN is a gap, which
    a straight line bridges. What is too fast for the frames is filtered out, with no shift in time.

    >>> lagged(np.arange(8.0), 0.5, 0.0, 8, 2.0, [3.0]).values[2:5, 0].round(9).tolist()
    [0.5, 1.5, 2.5]
    """
    known = np.flatnonzero(np.isfinite(values))
    samples = np.arange(known[0], known[-1] + 1)
    whole = np.interp(samples, known, values[known])
    if rate * tr > 1 + _ROUNDING:
        sections = signal.butter(8, CUTOFF * 0.5 / tr, fs=rate, output="sos")
        padding = min(len(whole) - 1, round(30 * tr * rate))
        whole = signal.sosfiltfilt(sections, whole, padtype="even", padlen=padding)
    wanted = (np.arange(frames)[:, None] * tr - np.asarray(lags) - start) * rate
    inside = np.clip(wanted, samples[0], samples[-1])
    step = max(1, int(rate * tr / 8))
    spline = make_interp_spline(samples[::step], whole[::step], k=5)
    return Lagged(spline(inside), np.abs(wanted - inside) < _ROUNDING)


class Regressed(NamedTuple):
    series: Floats
    share: float
    """Of a region's variance that the probe took, as the mean over regions."""
    chance: float
    """The same for the probe rotated against the run by a fifth to four fifths of its length."""


def regress(series: Floats, probe: Floats, keep: Bools) -> Regressed:
    """Frames × regions without their fit to frames × lags, and z-scored again.

    Both come from :func:`~hodgeflow.signals.series.clean.clean`, with the same frames, filter and
    confounds. The result is then that of one regression on the confounds and the lags together.
    """
    kept = series[keep]
    left, sizes, right = linalg.svd(probe[keep], full_matrices=False)
    used = sizes > 1e-8 * sizes[0]
    basis = left[:, used]
    fit = basis.T @ kept
    rest = series - probe @ (right[used].T / sizes[used]) @ fit
    shifts = np.linspace(0.2, 0.8, _SHIFTS) * len(kept)
    rotated = np.hstack([np.roll(basis, round(shift), axis=0) for shift in shifts])
    chance = np.sum((rotated.T @ kept) ** 2) / kept.size / _SHIFTS
    spread = rest[keep].std(axis=0)
    scaled = rest / np.where(spread > 0, spread, 1)
    return Regressed(scaled, float(np.sum(fit**2) / kept.size), float(chance))


def single_shares(series: Floats, probe: Floats, keep: Bools) -> Floats:
    """For each lag, the share that it would take alone. Both are z-scored on the kept frames."""
    return np.mean((probe[keep].T @ series[keep] / keep.sum()) ** 2, axis=1)
