"""The lead-lag flow's energy over time and over Hodge frequency, without forming the flow."""

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, blocks
from hodgeflow.signals.lead_lag import (
    curl_energies,
    dense_adjacency,
    divergence_series,
    flow_on,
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

    A gradient mode v with eigenvalue λ has ⟨v, flow⟩ = ⟨B1 v, divergence⟩/λ, which is cheaper.
    That holds only without weights, so a weighted basis is refused.
    """
    if basis.weights is not None:
        raise ValueError("basis has weights: square fourier(basis, lead_lag(K, series)) instead")
    x, delta = steps(K, series, lag, pairs)
    gradient = basis.kinds == "gradient"
    coefficients = np.empty((len(basis.values), x.shape[1]))
    potentials = (K.boundary(1) @ basis.vectors)[:, gradient] / basis.values[gradient]
    coefficients[gradient] = potentials.T @ divergence_series(dense_adjacency(K), x, delta)
    coefficients[~gradient] = sum(
        basis.vectors[block, ~gradient].T @ flow_on(K.simplices(1)[block], x, delta)
        for block in blocks(K.size(1), 1024)
    )
    return np.square(coefficients).mean(axis=1)
