"""Bringing a run to another repetition time, without moving it in time."""

import numpy as np
from scipy import fft

from hodgeflow.arrays import Bools, Floats

_ROUNDING = 1e-6
_AT_ONCE = 512  # new frames


def resampled_keep(keep: Bools, tr: float, new_tr: float) -> Bools:
    """For each new frame, whether every old frame that it leans on is kept.

    New frame k is at k·new_tr, up to the last old frame. It leans on those that are nearer than
    the longer of the two TRs, which is the main lobe of the interpolation.

    >>> resampled_keep(np.array([1, 1, 1, 0, 1], dtype=bool), 3.0, 2.0).astype(int).tolist()
    [1, 1, 1, 1, 0, 0, 1]
    """
    at, reach = _positions(len(keep), tr, new_tr), max(1, new_tr / tr) - _ROUNDING
    censored = np.flatnonzero(~keep)
    return np.searchsorted(censored, at - reach) == np.searchsorted(censored, at + reach)


def resample(values: Floats, keep: Bools, tr: float, new_tr: float) -> Floats:
    """Frames × columns at the new TR, by the series' cosines below both Nyquist frequencies.

    That keeps the amplitude and the phase of every frequency that both rates can hold. Frames that
    are not kept are never read, but bridged by straight lines.
    """
    frames, known = np.arange(len(keep)), np.flatnonzero(keep)
    whole = np.column_stack([np.interp(frames, known, column) for column in values[known].T])
    # A drift would have a kink where the cosines mirror it, so it goes around them.
    line = np.vander(frames, 2).astype(float)
    drift = np.linalg.pinv(line) @ whole
    weights = fft.dct(whole - line @ drift, axis=0) / len(keep)
    orders = frames[frames < len(keep) * tr / new_tr]
    at = _positions(len(keep), tr, new_tr)
    parts = [
        np.cos(np.pi * np.outer(part + 0.5, orders) / len(keep)) @ weights[orders]
        for part in np.split(at, range(_AT_ONCE, len(at), _AT_ONCE))
    ]
    return np.vstack(parts) + np.vander(at, 2) @ drift


def _positions(frames: int, tr: float, new_tr: float) -> Floats:
    """Of the new frames, counted in old ones."""
    return np.arange(int((frames - 1) * tr / new_tr + _ROUNDING) + 1, dtype=float) * (new_tr / tr)
