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


@dataclass(frozen=True)
class Decomposition:
    """Three mutually orthogonal signals that sum to the one decomposed."""

    gradient: Floats
    curl: Floats
    harmonic: Floats


@dataclass(frozen=True)
class Potentials:
    """The signals of least norm for which flow = B_kᵀ lower + B_{k+1} upper + harmonic."""

    lower: Floats
    """On nodes, for a flow on edges. The flow runs from low to high; each component has mean 0."""
    upper: Floats
    """On triangles, for a flow on edges."""


def gradient(K: SimplicialComplex, values: ArrayLike, order: int = 0) -> Floats:
    """B_{k+1}ᵀ · values: from nodes, the value at each edge's head minus that at its tail.

    >>> gradient(SimplicialComplex([(0, 1)]), [1.0, 4.0]).tolist()
    [3.0]
    """
    return apply(K.boundary(order + 1).T, K.check_signal(values, order, "values"))


def divergence(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """B1 · flow: inflow minus outflow at each node, so a sink is positive.

    >>> divergence(SimplicialComplex([(0, 1)]), [2.0]).tolist()
    [-2.0, 2.0]
    """
    return apply(K.boundary(1), K.check_signal(flow, 1, "flow"))


def curl(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """B2ᵀ · flow: the circulation first → second → third around each triangle.

    >>> curl(SimplicialComplex([(0, 1, 2)]), [1.0, -1.0, 1.0]).tolist()
    [3.0]
    """
    return apply(K.boundary(2).T, K.check_signal(flow, 1, "flow"))


def decompose(K: SimplicialComplex, flow: ArrayLike, order: int = 1) -> Decomposition:
    """Project onto im(B_kᵀ) (gradient), im(B_{k+1}) (curl) and ker(L_k) (harmonic).

    >>> parts = decompose(SimplicialComplex([(0, 1, 2)]), [3.0, 0.0, 0.0])
    >>> parts.gradient.round(9).tolist(), parts.curl.round(9).tolist()
    ([2.0, 1.0, -1.0], [1.0, -1.0, 1.0])
    """
    signal = K.check_signal(flow, order, "flow")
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


def potentials(K: SimplicialComplex, flow: ArrayLike, order: int = 1) -> Potentials:
    """The signals one order below and above from which the gradient and curl parts arise.

    >>> found = potentials(SimplicialComplex([(0, 1, 2)]), [3.0, 0.0, 0.0])
    >>> (found.lower.round(9) + 0).tolist(), found.upper.round(9).tolist()
    ([-1.0, 1.0, 0.0], [1.0])
    """
    parts = decompose(K, flow, order)
    return Potentials(
        least_squares(K.boundary(order).T, parts.gradient),
        least_squares(K.boundary(order + 1), parts.curl),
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
