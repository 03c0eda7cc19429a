"""One observed value among a few draws from its null."""

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import finite


def rank_p(observed: float, null: ArrayLike) -> float:
    """The share of all values, the observed included, that lie as far from their mean as it does.

    Two-sided, and at least 1/(draws + 1).

    >>> rank_p(9.0, [1.0, 2.0, 3.0])
    0.25
    """
    values = finite(np.append(observed, null), "values")
    distance = np.abs(values - values.mean())
    return float(np.mean(distance >= distance[0] - 1e-11 * np.abs(values).max()))
