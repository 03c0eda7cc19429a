"""The weighted lag projection of Mitra and colleagues (2014) and Raut and colleagues (2019).

Each pair's delay is the extreme of its cross-covariance, on the side of its zero-lag correlation,
refined by a parabola. A region's latency is the weighted mean of its delays against all others.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.signals.lead_lag import frame_pairs
from hodgeflow.signals.timing.potential import largest_set

LONGEST_LAG = 4.0
"""Seconds. A pair with a longer delay is left out."""
_GUARDED = 30.0  # seconds of lags that are searched for a higher peak
_COUPLED_Z, _PEAK_Z = 3.0, 4.5  # standard errors, for a correlation within the reach and at any lag
_MOST_BLOCKS, _SHORTEST_BLOCK = 20, 20.0  # for the jackknife; seconds


def projection(
    series: Floats, tr: float, keep: Bools, runs: ArrayLike | None, errors: bool = True
) -> tuple[Floats, Floats]:
    """One subject's latencies, with mean zero, and their standard errors; NaN for none.

    The errors come from leaving out one block of time after another.
    """
    seconds, se = np.full((2, series.shape[1]), np.nan)
    most = round(LONGEST_LAG / tr) + 1
    pairs = [np.flatnonzero(keep), *(frame_pairs(keep, lag, runs) for lag in range(1, most + 1))]
    if min(map(len, pairs)) < 10:
        return seconds, se
    sums = [_sums(series, first, lag) for lag, first in enumerate(pairs)]
    table = _table(sums)
    timed = _within_reach(series, tr, keep, runs, table)
    seconds = _project(table, tr, timed)
    timed, blocks = np.isfinite(seconds), min(int(keep.sum() * tr / _SHORTEST_BLOCK), _MOST_BLOCKS)
    if errors and blocks >= 4 and timed.any():
        left = []
        for block in np.array_split(pairs[0], blocks):
            inside = (first[(first >= block[0]) & (first <= block[-1])] for first in pairs)
            rest = [sums[lag] - _sums(series, first, lag) for lag, first in enumerate(inside)]
            left.append(_project(_table(rest), tr, timed))
        spread = np.ma.masked_invalid(left).std(axis=0).filled(np.nan)
        se = np.where(timed, spread * math.sqrt(blocks - 1), np.nan)
    return seconds, se


def _sums(series: Floats, first: Ints, lag: int) -> Floats:
    """The products of the earlier and the later frames, then a row of squares for each."""
    earlier, later = series[first], series[first + lag]
    squares = [np.vecdot(own.T, own.T) for own in (earlier, later)]
    return np.vstack([earlier.T @ later, *squares])


def _correlation(sums: Floats) -> Floats:
    size = np.sqrt(np.where(sums[-2:] > 0, sums[-2:], 1))
    return sums[:-2] / np.outer(*size)


def _table(sums: list[Floats]) -> Floats:
    """Lags −most … most × regions × regions: the row now with the column that much later."""
    forward = [_correlation(own) for own in sums]
    return np.array([*(own.T for own in forward[:0:-1]), *forward])


def _weight(correlation: Floats) -> Floats:
    """The inverse of a delay's variance, as Raut and colleagues modelled it."""
    weights = np.tan(np.pi / 2 * np.abs(correlation).clip(max=1 - 1e-9)) ** 2
    np.fill_diagonal(weights, 0)
    return weights


def _project(table: Floats, tr: float, timed: Bools) -> Floats:
    most = len(table) // 2
    signed = table * np.sign(table[most])
    peak = signed.argmax(axis=0)
    inner = peak.clip(1, 2 * most - 1)[None]
    before, at, after = (np.take_along_axis(signed, inner + by, axis=0)[0] for by in (-1, 0, 1))
    bend = 2 * at - before - after
    delays = (peak - most + (after - before) / (2 * np.where(bend > 0, bend, 1))) * tr
    usable = (peak == inner[0]) & (np.abs(delays) <= LONGEST_LAG) & np.outer(timed, timed)
    weights = _weight(table[most]) * usable
    total = weights.sum(axis=0)
    seconds = np.vecdot(weights.T, delays.T) / np.where(total > 0, total, np.nan)
    return seconds - seconds[total > 0].mean() if total.any() else seconds


def _within_reach(
    series: Floats, tr: float, keep: Bools, runs: ArrayLike | None, table: Floats
) -> Bools:
    """The largest coupled set of those regions whose clear peaks lie mostly within the reach."""
    within, most, frames = int(LONGEST_LAG / tr), len(table) // 2, keep.sum()
    reached = table[most - within : most + within + 1]
    near, far = np.abs(reached).max(axis=0), np.zeros(table.shape[1:])
    spread = np.sum(reached.diagonal(axis1=1, axis2=2).mean(axis=1) ** 2)
    stride = max(int(1.5 / tr), 1)
    for lag in range(within + 1, math.ceil(_GUARDED / tr) + 1, stride):
        if len(first := frame_pairs(keep, lag, runs)) > frames / 3:
            own = _correlation(_sums(series, first, lag))
            spread += 2 * stride * own.diagonal().mean() ** 2
            far = np.maximum(far, np.abs(own) * math.sqrt(len(first) / frames))
    peak, error = np.maximum(near, np.maximum(far, far.T)), math.sqrt(spread / frames)
    np.fill_diagonal(peak, 0)
    clear = peak**2 * (peak > math.tanh(_PEAK_Z * error))
    mostly = 2 * np.sum(clear * (peak > near), axis=0) <= clear.sum(axis=0)
    return largest_set((near > math.tanh(_COUPLED_Z * error)) & np.outer(mostly, mostly))
