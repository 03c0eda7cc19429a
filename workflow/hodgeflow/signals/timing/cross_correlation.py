"""Each edge's correlation as a function of the lag, between frames too."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.signals.lead_lag import run_numbers
from hodgeflow.signals.series.frames import place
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
    below, count = np.floor(lags), len(lags)
    powers, part = np.ones((len(_NEIGHBOURS), count)), lags - below
    for row in range(len(powers) - 1, 0, -1):
        np.multiply(powers[row], part, out=powers[row - 1])
    weights, by_lag = _LAGRANGE.T @ powers, table.T.ravel()
    centres = (table.shape[1] // 2 + below.astype(np.intp)) * count + np.arange(count)
    needed = np.unique(np.add.outer(offsets, _NEIGHBOURS))
    values = by_lag.take(centres + count * needed[:, None])
    firsts = np.searchsorted(needed, np.add(offsets, _NEIGHBOURS[0]))
    return np.array([np.einsum("ij,ij->j", values[i : i + len(weights)], weights) for i in firsts])


def mean_lead(series: Floats, pairs: Ints) -> Floats:
    """Regions × regions: the correlation at a lag of one frame less that at minus one, unscaled.

    Each pair has one even frame, and the two pairs of an even frame share one product.
    """
    weight = np.zeros(len(series) + 1)
    weight[pairs + 1] = 1 / len(pairs)
    even, odd = series[::2], series[1::2]
    partners = np.zeros_like(even)
    np.multiply(odd, weight[1:-1:2, None], out=partners[: len(odd)])
    partners[1:] -= odd[: len(even) - 1] * weight[2:-1:2, None]
    half = even.T @ partners
    return half - half.T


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
    # The stretches whose transforms are multiplied: about nine times the longest lag is fastest.
    length = 2 * fft.next_fast_len(min(9 * most, int(places[-1]) + most + 2) // 2, real=True)
    stretch = length - 2 * most
    present = np.zeros(-((most - 1 - places[-1]) // stretch) * stretch + 2 * most)
    x = np.zeros((K.size(0), len(present)))
    present[places] = 1
    place(series, frames, x.T, places)
    middle = x[:, most:-most]
    partners = sliding_window_view(present, middle.shape[1])[::-1].copy()
    if not (partners @ partners[most]).all():
        return None
    later = np.sqrt(partners @ np.square(middle).T)  # each region's size as the target of a lag
    later[later == 0] = 1
    sources, targets = (
        np.ascontiguousarray(fft.rfft(own, length).transpose(0, 2, 1))
        for own in (
            sliding_window_view(x, length, axis=1)[:, ::stretch],
            middle.reshape(len(x), -1, stretch),
        )
    )
    np.conjugate(targets, out=targets)
    inverse = _inverse_transform(length, most)
    table = _on_edges(K, sources, targets, inverse)
    tail, head = np.ascontiguousarray(K.simplices(1).T)
    for row, source, target in zip(table, later[::-1], later, strict=True):
        row /= source.take(tail) * target.take(head)
    own = (sources[:, :, None] @ targets[..., None]).reshape(len(x), -1)
    auto = inverse @ own.view(np.float64).T / (later[::-1] * later)
    return CrossCorrelation(table.T, np.sqrt((auto.T @ auto)[tail, head].clip(1) / len(frames)))


def _on_edges(
    K: SimplicialComplex, sources: np.ndarray, targets: np.ndarray, inverse: Floats
) -> Floats:
    """Lags × edges: the sums of products, from transforms of regions × frequencies × stretches."""
    tail, head = K.simplices(1).T
    table = np.empty((len(inverse), len(tail)))
    starts = np.searchsorted(tail, np.arange(K.size(0) + 1))
    cross = np.empty((np.diff(starts).max(), sources.shape[1]), np.complex128)
    for source, (start, stop) in zip(sources[..., None], pairwise(starts.tolist()), strict=True):
        if start < stop:
            own = cross[: stop - start]
            partners = targets.take(head[start:stop], axis=0).transpose(1, 0, 2)
            np.matmul(partners, source, out=own.T[..., None])
            np.matmul(inverse, own.view(np.float64).T, out=table[:, start:stop])
    return table


@lru_cache(4)
def _inverse_transform(length: int, most: int) -> Floats:
    """To lags −most … most from a cross-spectrum, whose real and imaginary parts alternate."""
    turns = np.outer(np.arange(2 * most, -1, -1), np.arange(length // 2 + 1)) % length
    waves = np.exp(-2j * np.pi * turns / length) / length
    waves[:, 1:-1] *= 2
    return waves.view(np.float64)
