"""The gradient, curl and harmonic subspaces of a complex, without any E × E matrix."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from hodgeflow.arrays import Floats, blocks
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.span import Span

Projector = Callable[[Floats], Floats]
"""Takes signals as columns and returns their orthogonal projections."""

_FEW_HOLES = 16  # up to here a dense harmonic basis is the cheapest projector


def gradient_projector(K: SimplicialComplex, order: int = 1) -> Projector:
    """Onto the image of B_kᵀ."""
    if K.rank(order) == 0:
        return np.zeros_like
    return K.cached(
        ("gradient projector", order),
        lambda: _projector(K.boundary(order).T[:, K.reduction(order).rows]),
    )


def curl_projector(K: SimplicialComplex, order: int = 1) -> Projector:
    """Onto the image of B_{k+1}. Its set-up is dear unless :func:`holes_dominate`."""
    return curl_span(K, order) if K.rank(order + 1) else np.zeros_like


def curl_span(K: SimplicialComplex, order: int = 1) -> Span:
    """The image of B_{k+1}, which must not be zero."""
    return K.cached(
        ("curl span", order), lambda: Span(K.boundary(order + 1)[:, K.reduction(order + 1).columns])
    )


def harmonic_projector(K: SimplicialComplex, order: int = 1) -> Projector:
    """Onto the kernel of L_k, for signals that have no gradient part."""
    if K.betti(order) <= _FEW_HOLES:
        basis = harmonic_basis(K, order)
        return lambda signals: basis @ (basis.T @ signals)

    def curl_free() -> Span:
        gradients = [K.boundary(order).T[:, K.reduction(order).rows]] if K.rank(order) else []
        return Span(sparse.hstack([K.reduction(order + 1).cocycles, *gradients]))

    return K.cached(("curl-free span", order), curl_free)


def _projector(basis: sparse.sparray) -> Projector:
    solver = splu(
        (basis.T @ basis).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )

    def project(signals: Floats) -> Floats:
        first = basis @ solver.solve(basis.T @ signals)
        # The normal equations square the condition number; one refinement wins that back.
        return first + basis @ solver.solve(basis.T @ (signals - first))

    return project


def holes_dominate(K: SimplicialComplex, order: int = 1) -> bool:
    """Whether to solve for the curl part rather than for the harmonic part.

    That pays where triangles are few, and then their system stays sparse as it is factored.
    """
    rank = K.rank(order + 1)
    return rank == 0 or (rank <= 5000 and K.betti(order) > max(1000, 2 * rank))


def harmonic_basis(K: SimplicialComplex, order: int = 1) -> Floats:
    """Orthonormal columns that span the kernel of L_k."""
    return K.cached(("harmonic basis", order), lambda: harmonic_modes(K, order, K.betti(order)))


def harmonic_modes(K: SimplicialComplex, order: int, count: int) -> Floats:
    """``count`` orthonormal columns in the kernel of L_k, read-only."""
    if count == 0:
        return np.zeros((K.size(order), 0))
    basis = K.reduction(order + 1).cocycles[:, :count].toarray(order="F")
    for block in blocks(count, 64):
        basis[:, block] -= gradient_projector(K, order)(basis[:, block])
    basis = linalg.qr(basis, mode="economic", overwrite_a=True)[0]
    basis.flags.writeable = False
    return basis


def laplacian_pseudoinverse(K: SimplicialComplex) -> Floats:
    """L0⁺, dense: (L0 + P)⁻¹ − P, where P averages over each component."""

    def compute() -> Floats:
        constants = harmonic_basis(K, 0)
        average = constants @ constants.T
        return np.linalg.inv(K.laplacian(0).toarray() + average) - average

    return K.cached("laplacian pseudoinverse", compute)
