"""Seeded connectomes and series for the benchmarks."""

import numpy as np

import hodgeflow as hf
from hodgeflow.arrays import Floats

FRAMES = 2400


def connectome(regions: int, scatter: float = 0.8, hubs: bool = False) -> Floats:
    """Weights that fall with distance in a brain-sized box, times log-normal ``scatter``.

    More scatter keeps more long edges, which leave holes. ``hubs`` gives the regions' strengths a
    heavy tail.
    """
    rng = np.random.default_rng(0)
    points = rng.uniform(-1, 1, (regions, 3)) * [55, 75, 40]
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    upper = np.triu(np.exp(-distance / 25) * rng.lognormal(0, scatter, distance.shape), 1)
    strength = 1 + rng.pareto(2, regions) * hubs
    return (upper + upper.T) * np.outer(strength, strength)


def random_connectome(regions: int) -> Floats:
    upper = np.triu(np.random.default_rng(0).random((regions, regions)), 1)
    return upper + upper.T


def series(regions: int) -> Floats:
    """Band-passed and z-scored, with a signal that all regions share."""
    rng = np.random.default_rng(1)
    return hf.clean(rng.normal(size=(FRAMES, regions)) + rng.normal(size=(FRAMES, 1)) / 2, tr=0.72)


def literal_flow(edges: np.ndarray, x: Floats) -> Floats:
    """Edges × pairs of frames."""
    tail, head = edges.T
    earlier, later = np.ascontiguousarray(x[:-1].T), np.ascontiguousarray(x[1:].T)
    return earlier[tail] * later[head] - earlier[head] * later[tail]
