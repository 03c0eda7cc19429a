"""Divergence, curl and the Hodge decomposition."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import (
    curl_projector,
    gradient_projector,
    harmonic_basis,
    holes_dominate,
)


@dataclass(frozen=True)
class Decomposition:
    """Three mutually orthogonal signals that sum to the one decomposed."""

    gradient: Floats
    curl: Floats
    harmonic: Floats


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
    gradient = gradient_projector(K, order)(columns)
    rest = columns - gradient
    if holes_dominate(K, order):
        circulating = curl_projector(K, order)(rest)
        harmonic = (rest - circulating) * bool(K.betti(order))
    else:
        basis = harmonic_basis(K, order)
        harmonic = basis @ (basis.T @ rest)
        circulating = rest - harmonic
    return Decomposition(
        *(part.T.reshape(signal.shape) for part in (gradient, circulating, harmonic))
    )


def apply(operator: sparse.sparray, signal: Floats) -> Floats:
    """``operator`` applied along the last axis of ``signal``."""
    return (operator @ as_columns(signal)).T.reshape(*signal.shape[:-1], operator.shape[0])


def as_columns(signal: Floats) -> Floats:
    """Simplices × signals, whatever the leading axes were."""
    return signal.reshape(math.prod(signal.shape[:-1]), signal.shape[-1]).T
