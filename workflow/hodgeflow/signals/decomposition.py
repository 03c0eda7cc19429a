"""Divergence, curl and the Hodge decomposition."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import lsqr

from hodgeflow.arrays import Floats
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import (
    curl_projector,
    gradient_projector,
    harmonic_projector,
    holes_dominate,
)
from hodgeflow.topology.weighted import Weighted, solvable_weights


@dataclass(frozen=True)
class Decomposition:
    """Three mutually orthogonal signals that sum to the one decomposed.

    With weights, they are orthogonal in the weighted inner product.
    """

    gradient: Floats
    """The part that is a difference of potentials, and has no curl."""
    curl: Floats
    """The part that circulates around triangles."""
    harmonic: Floats
    """The rest, which circulates around holes."""


@dataclass(frozen=True)
class Potentials:
    """The signals of least norm for which flow = B_kᵀ lower + B_{k+1} upper + harmonic.

    With weights W, the curl part is W⁻¹ B_{k+1} upper.
    """

    lower: Floats
    """On nodes, for a flow on edges. The flow runs from low to high; each component has mean 0."""
    upper: Floats
    """On triangles, for a flow on edges."""


def gradient(K: SimplicialComplex, values: ArrayLike, order: int = 0) -> Floats:
    """B_{k+1}ᵀ · values: from nodes, the value at each edge's head minus that at its tail.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    values : array of shape (..., simplices)
        On the nodes, or on the simplices of ``order``, in any unit.
    order : int, optional
        k, the order of the simplices that hold ``values``.

    Returns
    -------
    ndarray of shape (..., cofaces)
        On the edges, or on the simplices of order k + 1, in the unit of ``values``.

    See Also
    --------
    divergence, curl, differences

    Examples
    --------
    >>> gradient(SimplicialComplex([(0, 1)]), [1.0, 4.0]).tolist()
    [3.0]
    """
    return apply(K.boundary(order + 1).T, K.check_signal(values, order, "values"))


def divergence(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """B1 · flow: inflow minus outflow at each node, so a sink is positive.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (..., edges)
        In any unit, and positive from an edge's first node to its second.

    Returns
    -------
    ndarray of shape (..., nodes)
        In the flow's unit. For a lead-lag flow, a positive region follows and a negative one leads.

    See Also
    --------
    curl, gradient, decompose

    Examples
    --------
    >>> divergence(SimplicialComplex([(0, 1)]), [2.0]).tolist()
    [-2.0, 2.0]
    """
    return apply(K.boundary(1), K.check_signal(flow, 1, "flow"))


def curl(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """B2ᵀ · flow: the circulation first → second → third around each triangle.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (..., edges)
        In any unit, and positive from an edge's first node to its second.

    Returns
    -------
    ndarray of shape (..., triangles)
        In the flow's unit.

    See Also
    --------
    divergence, decompose

    Examples
    --------
    >>> curl(SimplicialComplex([(0, 1, 2)]), [1.0, -1.0, 1.0]).tolist()
    [3.0]
    """
    return apply(K.boundary(2).T, K.check_signal(flow, 1, "flow"))


def decompose(
    K: SimplicialComplex, flow: ArrayLike, order: int = 1, *, weights: ArrayLike | None = None
) -> Decomposition:
    """Project onto im(B_kᵀ) (gradient), im(B_{k+1}) (curl) and ker(L_k) (harmonic).

    ``weights`` holds a positive number w for each edge (each simplex of ``order``). The parts are
    then orthogonal in ⟨f, g⟩ = Σ w f g, and a part's energy is Σ w f². The gradient part is the
    difference of potentials that fits the flow best by weighted least squares, so a heavy edge
    counts for more, and the curl part lies in im(W⁻¹ B_{k+1}). Only the weights' ratios matter.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (..., simplices)
        A flow on edges, or a signal on the simplices of ``order``, in any unit.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.
    weights : array of shape (simplices,), optional
        Positive, in any unit. By default all are equal.

    Returns
    -------
    Decomposition
        The parts ``gradient``, ``curl`` and ``harmonic``, each with the shape and unit of ``flow``,
        which is their sum.

    See Also
    --------
    potentials, eigenbasis, lead_lag_energy

    Examples
    --------
    >>> parts = decompose(SimplicialComplex([(0, 1, 2)]), [3.0, 0.0, 0.0])
    >>> parts.gradient.round(9).tolist(), parts.curl.round(9).tolist()
    ([2.0, 1.0, -1.0], [1.0, -1.0, 1.0])
    >>> parts = decompose(SimplicialComplex([(0, 1, 2)]), [3.0, 0.0, 0.0], weights=[2, 1, 1])
    >>> parts.gradient.round(9).tolist(), parts.curl.round(9).tolist()
    ([2.4, 1.2, -1.2], [0.6, -1.2, 1.2])
    """
    signal = K.check_signal(flow, order, "flow")
    if (w := solvable_weights(K, order, weights)) is not None:
        seen = Weighted(K, order, w)
        parts = vars(decompose(seen, signal * seen.root, order))
        return Decomposition(**{kind: part / seen.root for kind, part in parts.items()})
    columns = as_columns(signal)
    irrotational = gradient_projector(K, order)(columns)
    rest = columns - irrotational
    if holes_dominate(K, order):
        circulating = curl_projector(K, order)(rest)
        harmonic = (rest - circulating) * bool(K.betti(order))
    else:
        harmonic = harmonic_projector(K, order)(rest)
        circulating = rest - harmonic
    return Decomposition(
        *(part.T.reshape(signal.shape) for part in (irrotational, circulating, harmonic))
    )


def potentials(
    K: SimplicialComplex, flow: ArrayLike, order: int = 1, *, weights: ArrayLike | None = None
) -> Potentials:
    """The signals one order below and above from which the gradient and curl parts arise.

    ``weights`` are as in :func:`decompose`. On edges ``lower`` then solves B1 W B1ᵀ x = B1 W flow,
    as in HodgeRank, and does not depend on the weights' unit; ``upper`` is proportional to it.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (..., simplices)
        A flow on edges, or a signal on the simplices of ``order``, in any unit.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.
    weights : array of shape (simplices,), optional
        Positive, in any unit. By default all are equal.

    Returns
    -------
    Potentials
        For a flow on edges, ``lower`` (..., nodes) and ``upper`` (..., triangles). Both are in the
        flow's unit, and ``upper`` in that times the weights' unit if there are weights. The
        gradient part runs from low to high ``lower``.

    See Also
    --------
    decompose

    Examples
    --------
    >>> found = potentials(SimplicialComplex([(0, 1, 2)]), [3.0, 0.0, 0.0])
    >>> (found.lower.round(9) + 0).tolist(), found.upper.round(9).tolist()
    ([-1.0, 1.0, 0.0], [1.0])
    """
    w = solvable_weights(K, order, weights)
    parts = decompose(K, flow, order, weights=w)
    return Potentials(
        least_squares(K.boundary(order).T, parts.gradient),
        least_squares(K.boundary(order + 1), parts.curl if w is None else parts.curl * w),
    )


def least_squares(operator: sparse.sparray, signal: Floats) -> Floats:
    """The x of least norm that minimises ‖operator · x − signal‖, along the last axis."""
    solution = np.zeros((*signal.shape[:-1], operator.shape[1]))
    limit = 1000 + 50 * min(operator.shape)
    for index in np.ndindex(signal.shape[:-1]):
        if operator.nnz and (scale := np.abs(signal[index]).max()):
            x, reason, *_ = lsqr(
                operator, signal[index] / scale, atol=1e-13, btol=1e-13, conlim=0, iter_lim=limit
            )
            if reason == 7:
                raise ValueError(f"no solution in {limit} steps: use less extreme weights")
            solution[index] = x * scale
    return solution


def apply(operator: sparse.sparray, signal: Floats) -> Floats:
    """``operator`` applied along the last axis of ``signal``."""
    return (operator @ as_columns(signal)).T.reshape(*signal.shape[:-1], operator.shape[0])


def as_columns(signal: Floats) -> Floats:
    """Simplices × signals, whatever the leading axes were."""
    return signal.reshape(math.prod(signal.shape[:-1]), signal.shape[-1]).T
