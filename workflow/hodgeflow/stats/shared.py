"""Whether subjects share a pattern: the energy of their common mean, free of their noise."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import blocks, finite, whole
from hodgeflow.stats.sign_flip import TIE, all_flips, random_flips


@dataclass(frozen=True)
class SharedEnergy:
    energy: float
    """The mean inner product of two different subjects. Unbiased, so it can be negative."""
    se: float
    """By the jackknife over subjects; NaN for fewer than three."""
    z: float
    """The energy over its standard deviation under the null."""
    p: float


def shared_energy(products: ArrayLike, permutations: int = 20000, seed: int = 0) -> SharedEnergy:
    """From ``products[s, t]`` = ⟨f_s, f_t⟩, estimate ‖E f‖² and test it by sign flips.

    The null is that each subject's f is as likely as −f. The energy grows with the size of the mean
    pattern in any direction, so this is the two-sided sign-flip test with ‖mean‖ as its statistic.

    >>> flows = np.array([[1.0, 0.0], [1.0, 1.0], [1.0, -1.0], [1.0, 0.0]])
    >>> result = shared_energy(flows @ flows.T)
    >>> round(result.energy, 4), result.p
    (0.8333, 0.125)
    """
    between = finite(products, "products").copy()
    if between.ndim != 2 or between.shape[0] != between.shape[1]:
        raise ValueError(f"products must be (subjects, subjects), not of shape {between.shape}")
    n = len(between)
    if n < 2:
        return SharedEnergy(math.nan, math.nan, math.nan, 1.0)
    np.fill_diagonal(between, 0)
    total, null_sd = float(between.sum()), math.sqrt(2) * float(np.linalg.norm(between))
    exact = 2**n <= whole(permutations, "permutations", 1)
    flips = all_flips(n) if exact else random_flips(n, permutations, seed)
    reached = 0
    for draws in blocks(len(flips), 1024):
        signs = 1.0 - 2.0 * flips[draws]
        reached += int((np.vecdot(signs @ between, signs) >= total - TIE * null_sd).sum())
    se = math.nan
    if n > 2:
        without = (total - 2 * between.sum(axis=1)) / ((n - 1) * (n - 2))
        se = math.sqrt((n - 1) * without.var())
    observed = 0 if exact else 1
    p = (reached + observed) / (len(flips) + observed)
    return SharedEnergy(total / (n * (n - 1)), se, total / null_sd if null_sd else 0.0, p)
