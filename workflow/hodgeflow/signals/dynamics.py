"""The lead-lag flow's energy over time and over Hodge frequency, without forming the flow."""

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints
from hodgeflow.signals.coefficients import Modes
from hodgeflow.signals.lead_lag import (
    checked,
    curl_energies,
    dense_adjacency,
    divergence_series,
    harmonic_energies,
    steps,
)
from hodgeflow.signals.spectrum import Eigenbasis
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import holes_dominate, laplacian_pseudoinverse


def energy_over_time(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Floats:
    """Pairs of frames × (gradient, curl, harmonic): the terms that ``lead_lag_energy`` sums."""
    x, delta = steps(K, series, lag, pairs)
    adjacency = dense_adjacency(K)
    D, both = divergence_series(adjacency, x, delta), x * delta
    gradient = (D * (laplacian_pseudoinverse(K) @ D)).sum(axis=0)
    rest = (x * x * (adjacency @ (delta * delta)) - both * (adjacency @ both)).sum(
        axis=0
    ) - gradient
    if holes_dominate(K):
        curl = curl_energies(K, x, delta)
        harmonic = (rest - curl) * bool(K.betti(1))
    else:
        harmonic = harmonic_energies(K, x, delta)
        curl = rest - harmonic
    return np.column_stack([gradient, curl, harmonic]).clip(0)


def energy_by_mode(
    K: SimplicialComplex,
    basis: Eigenbasis,
    series: ArrayLike,
    lag: int = 1,
    pairs: ArrayLike | None = None,
) -> Floats:
    """The mean over pairs of frames of ⟨mode, flow⟩², for each mode of ``basis``.

    A weighted basis is refused.
    """
    if basis.weights is not None:
        raise ValueError("basis has weights: square fourier(basis, lead_lag(K, series)) instead")
    by_node, first = checked(K, series, lag, pairs)
    return ByMode(K, basis).measured(by_node.T, lag, first)


class ByMode:
    """An unweighted basis, laid out once for any number of subjects.

    A gradient mode v with eigenvalue λ has ⟨v, flow⟩ = ⟨B1 v, divergence⟩/λ, which is cheaper.
    """

    def __init__(self, K: SimplicialComplex, basis: Eigenbasis) -> None:
        self.K, self.gradient = K, basis.kinds == "gradient"
        sources = (K.boundary(1) @ basis.vectors)[:, self.gradient]
        self.potentials = sources / basis.values[self.gradient]
        self.others = Modes(K, basis.vectors[:, ~self.gradient])

    def joined(self, gram: Floats, others: Floats) -> Floats:
        """A value a mode, from the products of the divergences and the other modes' values."""
        energy = np.empty(len(self.gradient))
        energy[self.gradient] = np.einsum("ij,ij->j", gram @ self.potentials, self.potentials)
        energy[~self.gradient] = others
        return energy.clip(0)

    def measured(self, series: Floats, lag: int, pairs: Ints, gram: Floats | None = None) -> Floats:
        """The mean over ``pairs``. ``gram`` is that of the divergences, if it is known."""
        if gram is None:
            D = divergence_series(dense_adjacency(self.K), *steps(self.K, series, lag, pairs))
            gram = D @ D.T
        others = self.others.of_series(np.ascontiguousarray(series.T), pairs, lag)
        return self.joined(gram, others) / len(pairs)
