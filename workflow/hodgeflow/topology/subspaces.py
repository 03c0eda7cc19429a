"""The gradient, curl and harmonic subspaces of a complex, without any E × E matrix."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from hodgeflow.arrays import Floats
from hodgeflow.topology.complex import SimplicialComplex

Projector = Callable[[Floats], Floats]
"""Takes signals as columns and returns their orthogonal projections."""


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
    if K.rank(order + 1) == 0:
        return np.zeros_like
    return K.cached(
        ("curl projector", order),
        lambda: _projector(K.boundary(order + 1)[:, K.reduction(order + 1).columns]),
    )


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
    """Whether to solve for the curl part rather than hold a dense harmonic basis.

    Many holes mean few triangles, whose sparse system is then the cheaper one.
    """
    return K.rank(order + 1) == 0 or K.betti(order) > max(1000, K.rank(order + 1) // 4)


def harmonic_basis(K: SimplicialComplex, order: int = 1) -> Floats:
    """Orthonormal columns that span the kernel of L_k."""

    def compute() -> Floats:
        if K.betti(order) == 0:
            return np.zeros((K.size(order), 0))
        basis = K.reduction(order + 1).cocycles.toarray()
        basis -= gradient_projector(K, order)(basis)
        basis = linalg.qr(basis, mode="economic", overwrite_a=True)[0]
        basis.flags.writeable = False
        return basis

    return K.cached(("harmonic basis", order), compute)


def laplacian_pseudoinverse(K: SimplicialComplex) -> Floats:
    """L0⁺, dense: (L0 + P)⁻¹ − P, where P averages over each component."""

    def compute() -> Floats:
        constants = harmonic_basis(K, 0)
        average = constants @ constants.T
        return np.linalg.inv(K.laplacian(0).toarray() + average) - average

    return K.cached("laplacian pseudoinverse", compute)
