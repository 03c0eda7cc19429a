"""The worked examples behind the paper's figures 2 to 5."""

from dataclasses import dataclass

import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.signals.decomposition import Decomposition, curl, decompose, divergence
from hodgeflow.signals.lead_lag import lead_lag
from hodgeflow.signals.spectrum import Eigenbasis, eigenbasis
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.meshes import regular_mesh


@dataclass(frozen=True)
class OrientedExample:
    K: SimplicialComplex
    points: Floats
    flow: Floats
    divergence: Floats
    curl: Floats
    parts: Decomposition


@dataclass(frozen=True)
class MeshModes:
    K: SimplicialComplex
    points: Floats
    basis: Eigenbasis


@dataclass(frozen=True)
class Excerpt:
    """A stretch of one subject's data, frames first. What the analysis does not use is NaN."""

    series: Floats
    flow: Floats
    divergence: Floats


def oriented_example() -> OrientedExample:
    """A flow on a complex whose only cycle is a filled triangle, so that nothing is harmonic."""
    K = SimplicialComplex([(1, 2, 3), (3, 4), (4, 5)])
    points = np.array([[0, 0], [0, 1.5], [1.3, 0.75], [2.4, 0.75], [2.9, 1.7]])
    flow = K.signal({(1, 2): 3.0, (2, 3): 2.0, (3, 1): 0.5, (3, 4): 2.5, (5, 4): 1.0})
    return OrientedExample(K, points, flow, divergence(K, flow), curl(K, flow), decompose(K, flow))


def mesh_modes(hole: bool) -> MeshModes:
    """The modes of a regular mesh. It is oblong, so that its lowest frequencies all differ."""
    K, points = regular_mesh(11, 9, holes=[(0, 0, 1.1)] if hole else [])
    return MeshModes(K, points, eigenbasis(K))


def signed_areas() -> list[tuple[Floats, float]]:
    """Two frames (rows) of two nodes (columns) and their flow: positive, negative and zero."""
    edge = SimplicialComplex([(0, 1)])
    cases = np.array([[[2, 0.5], [0.5, 1.5]], [[0.5, 2], [1.5, 0.5]], [[2, 1], [1.5, 0.75]]])
    return [(frames, lead_lag(edge, frames).item()) for frames in cases]


def excerpt(K: SimplicialComplex, series: Floats, lag: int, pairs: Ints) -> Excerpt:
    """Up to 300 frames from the first of ``pairs`` on; fewer if the edges are very many.

    >>> series = np.array([[9, 9], [1, 0], [0, 1], [9, 9], [0, 1], [2, 0]])
    >>> shown = excerpt(SimplicialComplex([(0, 1)]), series, 1, np.array([1, 4]))
    >>> shown.series[:, 0].tolist(), shown.flow[:, 0].tolist()
    ([1.0, 0.0, nan, 0.0, 2.0], [1.0, nan, nan, -2.0, nan])
    """
    start, most = pairs[0], int(np.clip(2_000_000 // max(K.size(1), 1), 20, 300))
    pairs = pairs[pairs < start + most]
    frames = min(most, pairs[-1] + lag + 1 - start)
    used = np.union1d(pairs, pairs + lag)
    used = used[used < start + frames]
    flow = lead_lag(K, series, lag, pairs)

    def spread(values: Floats, rows: Ints) -> Floats:
        table = np.full((frames, values.shape[1]), np.nan)
        table[rows - start] = values
        return table

    return Excerpt(
        spread(series[used], used), spread(flow, pairs), spread(divergence(K, flow), pairs)
    )
