"""Maps of who is early and who is late: latencies on one axis, and the potential."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse, special
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, cg

from hodgeflow.arrays import Bools, Floats
from hodgeflow.signals.decomposition import divergence
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import laplacian_pseudoinverse

_ITERATED = 400  # regions, from which conjugate gradients are faster than a factorisation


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


def _regular(weights: Floats) -> tuple[Floats, float]:
    """The Laplacian with a constant added to every entry, which makes it regular; the constant."""
    degree = weights.sum(axis=0)
    level = degree.mean()
    filled = level / len(degree) - weights
    filled[np.diag_indices_from(filled)] += degree + 1e-9 * level
    return filled, level / len(degree)


def laplacian_inverse(weights: Floats) -> Floats:
    """The pseudoinverse of the Laplacian of a connected graph, given as a matrix of weights."""
    filled, added = _regular(weights)
    return linalg.inv(filled) - 1 / (added * len(filled) ** 2)


def laplacian_solve(weights: Floats, rows: Floats) -> Floats:
    """``rows @ laplacian_inverse(weights)``, for no negative weight and rows that sum to zero."""
    factor = linalg.cho_factor(_regular(weights)[0].T, overwrite_a=True, check_finite=False)
    return linalg.cho_solve(factor, rows.T, check_finite=False).T


def weighted_potential(K: SimplicialComplex, weights: Floats, flow: Floats) -> Floats:
    """Solve B1 diag(weights) B1ᵀ τ = B1 flow; a slight ridge settles each component's constant."""
    count, (tail, head) = K.size(0), K.simplices(1).T
    degree = np.bincount(tail, weights, count) + np.bincount(head, weights, count)
    diagonal, inflow = degree + (1e-9 * degree.max() or 1.0), K.boundary(1) @ flow
    if count >= _ITERATED:
        starts = np.searchsorted(tail, np.arange(count + 1))
        upper = sparse.csr_array((weights, head.copy(), starts), shape=(count, count))
        if (found := _iterate(upper, diagonal, inflow)) is not None:
            return found
    laplacian = np.diag(diagonal)
    laplacian[tail, head] = laplacian[head, tail] = -weights
    factor = linalg.cho_factor(laplacian.T, overwrite_a=True, check_finite=False)
    return linalg.cho_solve(factor, inflow, check_finite=False)


def _iterate(upper: sparse.csr_array, diagonal: Floats, inflow: Floats) -> Floats | None:
    """By conjugate gradients among the potentials of mean zero; None unless they reach rounding.

    A part of the graph that is all but cut off would leave no trace in the residual.
    """
    firm = upper.copy()
    firm.data[firm.data < 1e-6 * diagonal.max()] = 0
    firm.eliminate_zeros()
    if connected_components(firm, directed=False)[0] > 1:
        return None
    lower = upper.T

    def scaled(residual: Floats) -> Floats:
        step = (residual - residual.mean()) / diagonal
        return step - step.mean()

    system = LinearOperator(
        upper.shape, lambda x: diagonal * x - upper @ x - lower @ x, dtype=float
    )
    scaling = LinearOperator(upper.shape, scaled, dtype=float)
    found, failed = cg(system, inflow - inflow.mean(), rtol=1e-13, maxiter=80, M=scaling)
    return None if failed else found


def potential(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """The plain Hodge potential L0⁺ B1 flow, whose differences are the flow's gradient part.

    >>> potential(SimplicialComplex([(0, 1)]), [2.0]).round(9).tolist()
    [-1.0, 1.0]
    """
    return divergence(K, flow) @ laplacian_pseudoinverse(K)
