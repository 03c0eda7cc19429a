"""The eigenbasis of the Hodge Laplacian, each mode of one kind."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from hodgeflow.arrays import Floats, whole
from hodgeflow.errors import warn
from hodgeflow.signals.decomposition import decompose
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import harmonic_basis

KINDS = ("harmonic", "gradient", "curl")
DENSE_LIMIT = 4000
"""The largest dense eigenproblem solved for the curl modes unless all are asked for."""
DEFAULT_ENDS = 10


@dataclass(frozen=True)
class Eigenbasis:
    """Harmonic, then gradient, then curl modes, each kind by increasing eigenvalue."""

    values: Floats
    vectors: Floats
    """Orthonormal, a column a mode."""
    kinds: NDArray[np.str_]

    @property
    def complete(self) -> bool:
        """False when the middle of the curl spectrum was left out."""
        return self.vectors.shape[0] == self.vectors.shape[1]


def eigenbasis(K: SimplicialComplex, order: int = 1, curl_ends: int | None = None) -> Eigenbasis:
    """The modes of L_k.

    The down and up problems are solved apart, so a shared eigenvalue never mixes kinds.
    ``curl_ends=n`` computes only the n lowest and n highest curl modes, and any n of half their
    number or more computes all. By default all are computed up to 4,000 edges, and beyond that 10
    at each end, with a warning.

    Signs: a gradient mode flows into the node where its potential is largest in size; in any
    other mode the largest entry is positive. Within a repeated eigenvalue the basis is arbitrary.

    >>> basis = eigenbasis(SimplicialComplex([(0, 1, 2)]))
    >>> basis.values.round(9).tolist(), basis.kinds.tolist()
    ([3.0, 3.0, 3.0], ['gradient', 'gradient', 'curl'])
    """
    down, up, rank = K.boundary(order), K.boundary(order + 1), K.rank(order + 1)
    if curl_ends is None and min(up.shape) > DENSE_LIMIT:
        curl_ends = DEFAULT_ENDS
        warn(
            f"Of the {rank} curl modes only the {curl_ends} lowest and the {curl_ends} highest "
            "are computed. Energies and decompositions do not use the modes and are exact."
        )
    if curl_ends is None or 2 * whole(curl_ends, "curl_ends", 1) >= rank:
        curl_values, curl = _nonzero_modes(up, rank)
    else:
        curl_values, curl = _curl_ends(K, order, curl_ends)
    gradient_values, gradient = _nonzero_modes(down.T, K.rank(order))
    harmonic = harmonic_basis(K, order)
    gradient *= _signs(down @ gradient)
    return Eigenbasis(
        np.concatenate([np.zeros(harmonic.shape[1]), gradient_values, curl_values]),
        np.hstack([harmonic * _signs(harmonic), gradient, curl * _signs(curl)]),
        np.repeat(KINDS, [harmonic.shape[1], len(gradient_values), len(curl_values)]),
    )


def _nonzero_modes(factor: sparse.sparray, rank: int) -> tuple[Floats, Floats]:
    """The ``rank`` nonzero eigenpairs of F Fᵀ, through Fᵀ F where that is the smaller."""
    if rank == 0:
        return np.zeros(0), np.zeros((factor.shape[0], 0))
    if factor.shape[0] <= factor.shape[1]:
        values, vectors = np.linalg.eigh((factor @ factor.T).toarray())
        return values[-rank:], vectors[:, -rank:]
    values, vectors = np.linalg.eigh((factor.T @ factor).toarray())
    return values[-rank:], factor @ (vectors[:, -rank:] / np.sqrt(values[-rank:]))


def _curl_ends(K: SimplicialComplex, order: int, count: int) -> tuple[Floats, Floats]:
    up, size = K.laplacian(order, "up"), K.size(order)
    start = np.random.default_rng(0).standard_normal(size)
    options = {"k": count, "v0": start, "ncv": min(size, max(8 * count, 40)), "tol": 1e-11}
    high_values, high = eigsh(up, which="LA", **options)

    def lifted(signal: Floats) -> Floats:
        # Gradient and harmonic signals move from eigenvalue 0 to the top, out of the way.
        return up @ signal + high_values[-1] * (signal - decompose(K, signal, order).curl)

    low_values, low = eigsh(LinearOperator(up.shape, lifted, dtype=float), which="SA", **options)
    return np.concatenate([low_values, high_values]), np.hstack([low, high])


def _signs(vectors: Floats) -> Floats:
    """The sign of each column's largest entry; of the first, if several differ only by rounding."""
    if vectors.size == 0:
        return np.ones(vectors.shape[1])
    size = np.abs(vectors)
    largest = (size >= size.max(axis=0) * (1 - 1e-8)).argmax(axis=0)
    return np.sign(vectors[largest, np.arange(vectors.shape[1])])
