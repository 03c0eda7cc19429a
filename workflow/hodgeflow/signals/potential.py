"""Maps of who is early and who is late: latencies on one axis, and the potential."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special
from scipy.sparse.csgraph import connected_components

from hodgeflow.arrays import Bools, Floats
from hodgeflow.signals.decomposition import divergence
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import laplacian_pseudoinverse


def common_zero(seconds: ArrayLike) -> Floats:
    """Put the subjects' latencies (subjects × regions, NaN for none) on one time axis.

    A region that has a latency in no more than half of the subjects has none in any. Subjects lack
    different regions, so each is then shifted to fit the group's map, whose mean is zero.

    >>> common_zero([[-3, 1, 2], [-3, 1, 2], [-2, 2, np.nan]]).round(6)[2].tolist()
    [-3.0, 1.0, nan]
    """
    values = np.array(seconds, dtype=np.float64)
    timed = ~np.isnan(values).all(axis=1)
    values[:, 2 * np.isfinite(values).sum(axis=0) <= timed.sum()] = np.nan
    known = np.isfinite(values)
    if not known.any():
        return values
    filled, seen = np.where(known, values, 0), known.astype(np.float64)
    share = seen / seen.sum(axis=1, keepdims=True).clip(1)
    # Least squares for latency = region + subject, with the subjects' terms eliminated.
    centred = filled - seen * np.vecdot(share, filled)[:, None]
    normal = np.diag(seen.sum(axis=0)) - seen.T @ share
    regions = np.linalg.lstsq(normal, centred.sum(axis=0), rcond=1e-10)[0]
    return values - np.vecdot(share, filled - regions)[:, None]


def mean_interval(seconds: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean over the subjects that have a value, and the ends of its 95% t interval.

    >>> [end.round(2).item() for end in mean_interval(np.array([[1.0], [2], [3], [np.nan]]))]
    [2.0, -0.48, 4.48]
    """
    count = np.isfinite(seconds).sum(axis=0)
    mean = np.nansum(seconds, axis=0) / np.where(count > 0, count, np.nan)
    freedom = np.where(count > 1, count - 1, np.nan)
    se = np.sqrt(np.nansum((seconds - mean) ** 2, axis=0) / freedom / count)
    half = special.stdtrit(freedom, 0.975) * se
    return mean, mean - half, mean + half


def largest_set(joined: Bools) -> Bools:
    """The regions of the largest component of a regions × regions mask; none if all are alone."""
    labels = connected_components(joined, directed=False)[1]
    sizes = np.bincount(labels)
    return (labels == sizes.argmax()) & (sizes.max() > 1)


def laplacian_inverse(weights: Floats) -> Floats:
    """The pseudoinverse of the Laplacian of a connected graph, given as a matrix of weights."""
    degree = weights.sum(axis=0)
    level = degree.mean()
    filled = np.diag(degree + 1e-9 * level) - weights + level / len(degree)
    return linalg.inv(filled) - 1 / (level * len(degree))


def potential(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """The plain Hodge potential L0⁺ B1 flow, whose differences are the flow's gradient part.

    >>> potential(SimplicialComplex([(0, 1)]), [2.0]).round(9).tolist()
    [-1.0, 1.0]
    """
    return divergence(K, flow) @ laplacian_pseudoinverse(K)
