"""The correlation of two regional maps, against maps that are as smooth but unrelated.

Both maps are written in the eigenvectors of a kernel, which run from smooth to rough. Their
correlation is then a sum of one product for each eigenvector. A random map that is smooth in the
kernel's sense has nearly independent coefficients there, so the products' signs may be flipped:
this is Moran spectral randomisation (Wagner and Dray 2015).

A map of the brain can be smooth in several senses, and the wrong kernel makes p too small. Each is
therefore tried, and the largest p counts.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from hodgeflow.arrays import Floats
from hodgeflow.stats.sign_flip import sign_flip


def brain_distances(points: Floats) -> list[Floats]:
    """Between MNI coordinates, and with the hemispheres folded onto each other."""
    folded = np.column_stack([np.abs(points[:, 0]), points[:, 1:]])
    return [cdist(points, points), cdist(folded, folded)]


def spatial_bases(
    distances: Sequence[Floats], networks: Sequence[object] = (), scale: Floats | None = None
) -> list[Floats]:
    """Each is regions × (regions − 1): orthonormal patterns with mean zero.

    ``networks`` labels regions that may be alike wherever they lie, and ``scale`` is a size that
    the values may grow with, such as the degree.
    """
    scaled = [one / (one.mean() or 1) for one in distances]
    near = np.mean([np.exp(-2 * one) for one in scaled], axis=0)
    kernels = [near, np.exp(-np.square(scaled[0]))]
    if len(set(networks)) > 1:
        kernels.append(near + np.array([[a == b for a in networks] for b in networks]))
    if scale is not None:
        kernels.append(scale[:, None] * near * scale)
    contrasts = np.linalg.qr(np.ones((len(near), 1)), mode="complete")[0][:, 1:]
    # The trace of `near` settles the rough patterns, which a smooth kernel leaves to rounding.
    return [
        contrasts @ np.linalg.eigh(contrasts.T @ (kernel + 1e-3 * near) @ contrasts)[1]
        for kernel in kernels
    ]


def map_correlation(
    first: Floats, second: Floats, bases: Sequence[Floats], permutations: int = 20000, seed: int = 0
) -> tuple[float, float]:
    """Pearson's r, and its two-sided p."""
    products = np.column_stack([(first @ basis) * (second @ basis) for basis in bases])
    p = sign_flip(products, permutations, seed).p.max()
    return float(np.corrcoef(first, second)[0, 1]), float(p)
