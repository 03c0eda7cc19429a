"""A complex whose simplices of one order have weights.

With W the diagonal matrix of the weights, the inner product is ⟨f, g⟩ = fᵀ W g. For the signals
W^½ f that is the plain one, and the boundaries become B_k W^½ and W^−½ B_{k+1}. Their product is
still zero and their ranks are the same, so all that solves the unweighted problem solves this one.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.topology.complex import SimplicialComplex, T
from hodgeflow.topology.reduction import Reduction

WIDEST_RATIO = 1e9
"""Of the largest weight to the smallest. Beyond it, rounding would swamp the weakest simplices."""


class Weighted(SimplicialComplex):
    """``plain`` as the signals W^½ f of one order see it, with W scaled to a largest entry of 1."""

    def __init__(self, plain: SimplicialComplex, order: int, weights: Floats) -> None:
        vars(self).update(vars(plain))
        self.plain, self._weighted = plain, order
        self.root: Floats = np.sqrt(weights / weights.max())
        """The diagonal of W^½."""
        self._own: dict[Hashable, Any] = {}

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._own:
            self._own[key] = compute()
        return self._own[key]

    def _boundary(self, order: int) -> sparse.csc_array:
        matrix = self.plain.boundary(order)
        if order == self._weighted:
            return sparse.csc_array(matrix @ sparse.diags_array(self.root))
        if order == self._weighted + 1:
            return sparse.csc_array(sparse.diags_array(1 / self.root) @ matrix)
        return matrix

    def reduction(self, order: int) -> Reduction:
        found = self.plain.reduction(order)
        if order != self._weighted + 1:
            return found
        cocycles = sparse.csc_array(sparse.diags_array(self.root) @ found.cocycles)
        return replace(found, cocycles=cocycles)

    def rank(self, order: int) -> int:
        return self.plain.rank(order)


def positive_weights(K: SimplicialComplex, order: int, values: ArrayLike, name: str) -> Floats:
    """One for each simplex, in their order. A label's orientation does not matter."""
    weights = K.check_signal(values, order, name, oriented=False)
    if weights.ndim != 1 or (weights <= 0).any():
        raise ValueError(f"{name} must hold one positive value a simplex")
    return weights


def solvable_weights(K: SimplicialComplex, order: int, values: ArrayLike | None) -> Floats | None:
    """A copy of the argument ``weights``, or None if there are none or all are 1."""
    if values is None:
        return None
    weights = positive_weights(K, order, values, "weights")
    if (weights == 1).all():
        return None
    if weights.max() / WIDEST_RATIO > weights.min():
        raise ValueError(
            f"weights run from {weights.min():.3g} to {weights.max():.3g}, a ratio above "
            f"{WIDEST_RATIO:g}: raise the weakest, or build the complex without them"
        )
    return weights.copy()
