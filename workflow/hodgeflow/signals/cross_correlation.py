"""Each edge's correlation as a function of the lag, between frames too."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from hodgeflow.arrays import Bools, Floats
from hodgeflow.signals.lead_lag import run_numbers
from hodgeflow.topology.complex import SimplicialComplex

# Interpolation is by the polynomial through these neighbours of a lag's whole part.
_NEIGHBOURS = np.arange(-3, 5)
_LAGRANGE = np.linalg.inv(np.vander(_NEIGHBOURS.astype(np.float64)))
MARGIN = int(_NEIGHBOURS.max())
"""The whole lags needed beyond the largest lag to be read."""


@dataclass(frozen=True)
class CrossCorrelation:
    table: Floats
    """Edges × lags −most … most: the correlation of the source now with the target that later."""
    error: Floats
    """An edge's standard error if its regions were independent: √(Σ_h ρ_i(h) ρ_j(h) / frames)."""


def interpolate(table: Floats, lags: Floats, offsets: tuple[int, ...] = (0,)) -> Floats:
    """The correlation at each edge's own lag in frames plus each offset: offsets × edges."""
    below, width = np.floor(lags), table.shape[1]
    weights = np.vander(lags - below, len(_NEIGHBOURS)) @ _LAGRANGE
    centres = np.arange(len(lags)) * width + width // 2 + below.astype(np.intp)
    places = centres[:, None] + _NEIGHBOURS
    return np.array([np.vecdot(table.take(places + by), weights) for by in offsets])


def cross_correlation(
    K: SimplicialComplex, series: Floats, most: int, keep: Bools, runs: ArrayLike | None
) -> CrossCorrelation | None:
    """For centred series, from the kept pairs of frames of each lag; None if a lag has no pair.

    Each lag is scaled by the sums of squares of its own frames, so that censoring, which gives
    every lag other frames, does not roughen the function.
    """
    # Censored frames become zeros, and so many zeros part the runs that no lag bridges them.
    seams = run_numbers(runs, keep)
    frames = np.flatnonzero(keep)
    if len(frames) == 0:
        return None
    places = frames + most * seams[frames]
    places += most - places[0]
    x, present = np.zeros((K.size(0), places[-1] + most + 1)), np.zeros(places[-1] + most + 1)
    x[:, places], present[places] = series[frames].T, 1
    middle = np.ascontiguousarray(x[:, most : x.shape[1] - most])

    def delayed(row: Floats) -> Floats:
        """Lags × frames: the value at t − lag."""
        return sliding_window_view(row, middle.shape[1])[::-1].copy()

    partners = delayed(present)
    if not (partners @ partners[most]).all():
        return None
    later = np.sqrt(np.square(middle) @ partners.T)  # each region's size as the target of a lag
    later[later == 0] = 1
    tail, head = K.simplices(1).T
    starts = np.searchsorted(tail, np.arange(K.size(0) + 1))
    table, auto = np.empty((len(tail), 2 * most + 1)), np.empty_like(later)
    for region, (start, stop) in enumerate(pairwise(starts)):
        products = middle[np.append(head[start:stop], region)] @ delayed(x[region]).T
        table[start:stop], auto[region] = products[:-1], products[-1]
    table /= later[tail, ::-1] * later[head]
    auto /= later[:, ::-1] * later
    return CrossCorrelation(table, np.sqrt(np.vecdot(auto[tail], auto[head]).clip(1) / len(frames)))
