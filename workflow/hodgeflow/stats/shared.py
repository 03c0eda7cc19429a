"""Whether subjects share a pattern: the energy of their common mean, free of their noise."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, blocks, finite, whole
from hodgeflow.stats.models.exchange import AT_ONCE, Signs
from hodgeflow.stats.sign_flip import TIE


@dataclass(frozen=True)
class SharedEnergy:
    energy: float
    """The mean inner product of two different subjects. Unbiased, so it can be negative."""
    se: float
    """By the jackknife over subjects; NaN for fewer than three."""
    z: float
    """The energy over its standard deviation under the null."""
    p: float


def mean_product(flows: Floats) -> tuple[float, float]:
    """(‖Σ f‖² − Σ ‖f‖²) / n(n − 1) of subjects × edges, and its error by the jackknife."""
    n, total = len(flows), flows.sum(axis=0)
    with_others = np.empty(n)
    for some in blocks(n, 64):
        with_others[some] = np.vecdot(flows[some], total - flows[some])
    energy = float(with_others.sum()) / (n * (n - 1)) if n > 1 else math.nan
    return energy, 2 * math.sqrt(with_others.var() / (n - 1)) / (n - 2) if n > 2 else math.nan


def shared_energy(flows: ArrayLike, permutations: int = 20000, seed: int = 0) -> SharedEnergy:
    """From each subject's f (subjects × edges), estimate ‖E f‖² and test it by sign flips.

    The null is that each subject's f is as likely as −f. The energy grows with the size of the mean
    pattern in any direction, so this is the two-sided sign-flip test with ‖mean‖ as its statistic.
    Products are formed between subjects or between edges, whichever are fewer.

    >>> result = shared_energy([[1.0, 0.0], [1.0, 1.0], [1.0, -1.0], [1.0, 0.0]])
    >>> round(result.energy, 4), result.p
    (0.8333, 0.125)
    """
    values = finite(flows, "flows")
    if values.ndim != 2:
        raise ValueError(f"flows must be (subjects, edges), not of shape {values.shape}")
    n, edges = values.shape
    if n < 2:
        return SharedEnergy(math.nan, math.nan, math.nan, 1.0)
    flips = Signs(n, whole(permutations, "permutations", 1), seed)
    energy, se = mean_product(values)
    if n <= edges:
        between = values @ values.T
        np.fill_diagonal(between, 0)
        null_sd = math.sqrt(2) * float(np.linalg.norm(between))
        tie = TIE * null_sd
    else:
        own = np.vecdot(values, values)
        null_sd = math.sqrt(2 * max(np.square(values.T @ values).sum() - own @ own, 0))
        tie = TIE * max(null_sd, 1e-3 * own.sum())  # the subjects' own energies are rounded too

    if not null_sd:
        return SharedEnergy(energy, se, 0.0, 1.0)

    def size(signs: Floats) -> Floats:
        """‖Σ ±f‖², but for a constant."""
        if n <= edges:
            return np.vecdot(signs @ between, signs)
        sums = signs @ values
        return np.vecdot(sums, sums)

    bar, reached = size(np.ones(n)) - tie, 0
    for some in blocks(flips.draws, AT_ONCE):
        reached += int((size(flips.rows(some)) >= bar).sum())
    observed = 0 if flips.exact else 1
    p = (reached + observed) / (flips.draws + observed)
    return SharedEnergy(energy, se, energy * n * (n - 1) / null_sd, p)
