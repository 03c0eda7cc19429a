"""The eigenbasis of the Hodge Laplacian, each mode of one kind."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from hodgeflow.arrays import Floats, whole
from hodgeflow.errors import warn
from hodgeflow.labels import along, names_of
from hodgeflow.signals.curl_modes import plain_curl_ends
from hodgeflow.signals.weighted_modes import weighted_curl_ends
from hodgeflow.topology.alignment import by_simplex
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import harmonic_basis, harmonic_modes
from hodgeflow.topology.weighted import Weighted, solvable_weights

KINDS = ("harmonic", "gradient", "curl")
DENSE_LIMIT = 4000
"""The largest dense eigenproblem solved for the curl modes unless all are asked for."""
DEFAULT_ENDS = 10
VALUE_LIMIT = 25_000_000
"""The most values (200 MB) that the harmonic or the curl modes take unless all are asked for."""


@dataclass(frozen=True)
class Eigenbasis:
    """Harmonic, then gradient, then curl modes, each kind by increasing eigenvalue."""

    values: Floats
    """Each mode's eigenvalue, or frequency."""
    vectors: Floats
    """Orthonormal, a column a mode. With weights W that means Uᵀ W U = I."""
    kinds: NDArray[np.str_]
    """For each mode, ``harmonic``, ``gradient`` or ``curl``."""
    domain: tuple[SimplicialComplex, int] | None = field(default=None, repr=False, compare=False)
    """The complex and the order, by which labelled signals are put in order."""
    weights: Floats | None = field(default=None, repr=False, compare=False)
    """Those of the inner product, if it has any."""

    @property
    def complete(self) -> bool:
        """False when the middle of the curl spectrum, or some harmonic modes, were left out."""
        return self.vectors.shape[0] == self.vectors.shape[1]

    def align(self, values: ArrayLike, name: str, oriented: bool = True) -> ArrayLike:
        """Labelled values in the order of the simplices; plain ones as they are.

        Parameters
        ----------
        values : array of shape (..., simplices)
            A signal, in any unit.
        name : str
            What an error calls it.
        oriented : bool, optional
            Whether a value labelled against its simplex's orientation changes sign.

        Returns
        -------
        array of shape (..., simplices)
            The values, in order.
        """
        if self.domain is not None:
            return by_simplex(self.domain[0], values, self.domain[1], name, oriented)
        if names_of(values, -1):
            raise ValueError(f"{name} has labels, but basis has none: make it with eigenbasis")
        return values

    def by_mode(self, values: ArrayLike, name: str) -> ArrayLike:
        """Values labelled with the modes' numbers in that order; others as they are.

        Parameters
        ----------
        values : array of shape (..., modes)
            A value for each mode, in any unit.
        name : str
            What an error calls them.

        Returns
        -------
        array of shape (..., modes)
            The values, in order.
        """
        return along(values, -1, range(len(self.values)), name, "the modes' numbers")


def eigenbasis(
    K: SimplicialComplex,
    order: int = 1,
    curl_ends: int | None = None,
    *,
    weights: ArrayLike | None = None,
) -> Eigenbasis:
    """The modes of L_k.

    The down and up problems are solved apart, so a shared eigenvalue never mixes kinds.
    ``curl_ends=n`` computes only the n lowest and n highest curl modes, and any n of half their
    number or more computes all. By default all are computed up to 4,000 edges, and beyond that 10
    at each end, with a warning. Where the harmonic modes would pass 200 MB (500 holes on 50,000
    edges) only 10 are computed, with a warning, unless n is half the number of edges or more.

    With ``weights`` W as in :func:`decompose`, they are the modes of B_kᵀ B_k W + W⁻¹ B_{k+1}
    B_{k+1}ᵀ, which is ``weighted_laplacian(K, order, {order: weights})``, and are orthonormal in
    ⟨f, g⟩ = Σ w f g. Gradient eigenvalues grow with the weights' unit and curl eigenvalues shrink,
    so compare them within a kind only.

    Signs: a gradient mode flows into the node where its potential is largest in size; in any
    other mode the largest entry is positive. Within a repeated eigenvalue the basis is arbitrary.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    order : int, optional
        The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.
    curl_ends : int, optional
        How many curl modes to compute at each end of their spectrum.
    weights : array of shape (simplices,), optional
        Positive, in any unit. By default all are 1.

    Returns
    -------
    Eigenbasis
        The eigenvalues or frequencies ``values`` (modes,), the ``vectors`` (simplices, modes) and
        the ``kinds`` (modes,): harmonic, then gradient, then curl, each by increasing eigenvalue.

    See Also
    --------
    fourier, decompose

    Examples
    --------
    >>> basis = eigenbasis(SimplicialComplex([(0, 1, 2)]))
    >>> basis.values.round(9).tolist(), basis.kinds.tolist()
    ([3.0, 3.0, 3.0], ['gradient', 'gradient', 'curl'])
    """
    if (w := solvable_weights(K, order, weights)) is not None:
        return _weighted(K, order, curl_ends, w)
    down, up, rank = K.boundary(order), K.boundary(order + 1), K.rank(order + 1)
    size, holes = K.size(order), K.betti(order)
    if curl_ends is not None:
        whole(curl_ends, "curl_ends", 1)
    if size * holes > VALUE_LIMIT and holes > DEFAULT_ENDS and 2 * (curl_ends or 0) < size:
        harmonic = harmonic_modes(K, order, DEFAULT_ENDS)
        warn(
            f"Of the {holes} harmonic modes only {DEFAULT_ENDS} arbitrary ones are computed. "
            "Energies and decompositions do not use the modes and are exact."
        )
    else:
        harmonic = harmonic_basis(K, order)
    if curl_ends is None and (min(up.shape) > DENSE_LIMIT or size * rank > VALUE_LIMIT):
        curl_ends = DEFAULT_ENDS
        warn(
            f"Of the {rank} curl modes only the {curl_ends} lowest and the {curl_ends} highest "
            "are computed. Energies and decompositions do not use the modes and are exact."
        )
    if curl_ends is None or 2 * curl_ends >= rank:
        curl_values, curl = _nonzero_modes(up, rank)
    elif isinstance(K, Weighted):
        curl_values, curl = weighted_curl_ends(K, order, curl_ends)
    else:
        curl_values, curl = plain_curl_ends(K, order, curl_ends)
    gradient_values, gradient = _nonzero_modes(down.T, K.rank(order))
    gradient *= _signs(down @ gradient)
    return Eigenbasis(
        np.concatenate([np.zeros(harmonic.shape[1]), gradient_values, curl_values]),
        np.hstack([harmonic * _signs(harmonic), gradient, curl * _signs(curl)]),
        np.repeat(KINDS, [harmonic.shape[1], len(gradient_values), len(curl_values)]),
        (K, order),
    )


def _weighted(K: SimplicialComplex, order: int, ends: int | None, weights: Floats) -> Eigenbasis:
    basis = eigenbasis(Weighted(K, order, weights), order, ends)
    gradient, vectors = basis.kinds == "gradient", basis.vectors
    vectors /= np.sqrt(weights)[:, None]
    vectors *= np.where(gradient, 1, _signs(vectors))
    values = np.where(gradient, basis.values * weights.max(), basis.values / weights.max())
    return replace(basis, values=values, domain=(K, order), weights=weights)


def _nonzero_modes(factor: sparse.sparray, rank: int) -> tuple[Floats, Floats]:
    """The ``rank`` nonzero eigenpairs of F Fᵀ, through Fᵀ F where that is the smaller."""
    if rank == 0:
        return np.zeros(0), np.zeros((factor.shape[0], 0))
    if factor.shape[0] <= factor.shape[1]:
        values, vectors = np.linalg.eigh((factor @ factor.T).toarray())
        return values[-rank:], vectors[:, -rank:]
    values, vectors = np.linalg.eigh((factor.T @ factor).toarray())
    return values[-rank:], factor @ (vectors[:, -rank:] / np.sqrt(values[-rank:]))


def _signs(vectors: Floats) -> Floats:
    """The sign of each column's largest entry; of the first, if several differ only by rounding."""
    if vectors.size == 0:
        return np.ones(vectors.shape[1])
    size = np.abs(vectors)
    largest = (size >= size.max(axis=0) * (1 - 1e-8)).argmax(axis=0)
    return np.sign(vectors[largest, np.arange(vectors.shape[1])])
