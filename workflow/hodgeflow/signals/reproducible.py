"""The energy of the mean flow, without the noise that its square would include."""

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, blocks
from hodgeflow.signals.decomposition import decompose
from hodgeflow.topology.complex import SimplicialComplex

PARTS = ("gradient", "curl", "harmonic")


def reproducible_energy(K: SimplicialComplex, first: ArrayLike, second: ArrayLike) -> Floats:
    """⟨P first, P second⟩ for the gradient, curl and harmonic projections P, on the last axis.

    Given two estimates of one flow with independent errors, its expectation is ‖P flow‖², whereas
    ‖P first‖² adds the error's energy. It can be negative.

    >>> K = SimplicialComplex([(0, 1, 2)])
    >>> reproducible_energy(K, [3.0, 0.0, 0.0], [1.0, -1.0, 1.0]).round(9).tolist()
    [0.0, 3.0, 0.0]
    """
    one, other = decompose(K, first), decompose(K, second)
    if one.gradient.shape != other.gradient.shape:
        raise ValueError(f"the flows differ in shape: {one.gradient.shape}, {other.gradient.shape}")
    products = [np.vecdot(getattr(one, part), getattr(other, part)) for part in PARTS]
    return np.stack(products, axis=-1) * _present(K) + 0.0


def part_flows(K: SimplicialComplex, flows: ArrayLike) -> Floats:
    """The parts of ``flows`` (subjects × E), as parts × subjects × E."""
    values = K.check_signal(flows, 1, "flows")
    split = np.zeros((len(PARTS), *values.shape))
    for block in blocks(len(values), 64):
        parts = decompose(K, values[block])
        for i in np.flatnonzero(_present(K)):
            split[i, block] = getattr(parts, PARTS[i])
    return split


def _present(K: SimplicialComplex) -> Floats:
    """0 for a part that the complex lacks, whose rounding errors must not be tested."""
    return np.sign([K.rank(1), K.rank(2), K.betti(1)]).astype(np.float64)
