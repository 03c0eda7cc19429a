"""Each edge's correlation as a function of the lag, between frames too."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Bools, Floats
from hodgeflow.signals.lead_lag import frame_pairs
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
    tail, head = K.simplices(1).T
    table, auto = np.empty((len(tail), 2 * most + 1)), np.empty((K.size(0), 2 * most + 1))
    for lag in range(most + 1):
        first = frame_pairs(keep, lag, runs) if lag else np.flatnonzero(keep)
        if len(first) == 0:
            return None
        early, late = series[first], series[first + lag]
        scale = np.outer(np.linalg.norm(early, axis=0), np.linalg.norm(late, axis=0))
        matrix = early.T @ late / np.where(scale > 0, scale, 1)
        table[:, most + lag], table[:, most - lag] = matrix[tail, head], matrix[head, tail]
        auto[:, most + lag] = auto[:, most - lag] = matrix.diagonal()
    return CrossCorrelation(table, np.sqrt(np.vecdot(auto[tail], auto[head]).clip(1) / keep.sum()))
