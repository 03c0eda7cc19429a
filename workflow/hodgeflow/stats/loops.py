"""Whether the flow that subjects share goes round a triangle."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from hodgeflow.arrays import Floats, Ints, blocks
from hodgeflow.topology.complex import SimplicialComplex

SMALLEST = 0.01
"""The loop that is tested against, since no explanation fits a large cohort exactly."""
WEAKEST_SIDE = 0.5
"""Of the mean of the three. A flow on one edge alone has curl too, but does not go round."""
_MOST_BORROWED = 40.0  # degrees of freedom


@dataclass(frozen=True)
class Loops:
    """A value a triangle."""

    size: Floats
    """The mean flow of its sides, positive for first → second → third → first."""
    weakest: Floats
    """The least of the three, in the direction of the loop."""
    se: Floats
    p: Floats
    """Bonferroni-corrected over the triangles; 1 if the flow does not go round."""
    freedom: float

    def order(self) -> Ints:
        """The triangles, the clearest loop first."""
        return np.lexsort([-self.weakest / self.se, self.p])

    def detectable(self, alpha: float) -> float:
        """The size that is found in 80% of studies, on a triangle of median noise."""
        needed = -special.stdtrit(self.freedom, alpha / 2 / len(self.se)) + special.ndtri(0.8)
        return SMALLEST + float(needed * np.median(self.se))


def sides(K: SimplicialComplex) -> tuple[Ints, Floats]:
    """Triangles × 3: the edges, and their signs along the triangle."""
    boundary = K.boundary(2).tocsc()
    return boundary.indices.reshape(-1, 3), boundary.data.reshape(-1, 3)


def loops(K: SimplicialComplex, flows: Floats) -> Loops:
    """From subjects × edges, for three or more subjects and a complex with triangles.

    Each triangle's size is set against ``SMALLEST`` by a t test whose variance borrows from the
    other triangles. Where the triangles' t scatter more than noise would, as they do when an
    explanation misfits everywhere, the standard errors grow by that much. A loop must thus stand
    out from the rest of the complex.
    """
    count, (edges, signs) = len(flows), sides(K)
    mean = flows.mean(axis=0)
    by_edge = np.ascontiguousarray((flows - mean).T)
    curl, variance = K.boundary(2).T.tocsr(), np.empty(len(edges))
    for some in blocks(len(edges), max(2**22 // count, 1)):
        own = curl[some] @ by_edge
        variance[some] = np.vecdot(own, own) / (9 * (count - 1))
    along = mean[edges] * signs
    size = along.mean(axis=1)
    weakest = (along * np.sign(size)[:, None]).min(axis=1)
    variance, freedom = _moderated(variance.clip(1e-30), count - 1)
    se = np.sqrt(variance / count)
    se *= max(np.median(np.abs(size) / se) / special.stdtrit(freedom, 0.75), 1)
    p = np.minimum(2 * len(size) * special.stdtr(freedom, (SMALLEST - np.abs(size)) / se), 1)
    return Loops(size, weakest, se, np.where(weakest > WEAKEST_SIDE * np.abs(size), p, 1), freedom)


def _moderated(variance: Floats, freedom: int) -> tuple[Floats, float]:
    """Shrunk towards their common value by the moments of their logarithms (Smyth 2004)."""
    logs = np.log(variance) - special.digamma(freedom / 2) + np.log(freedom / 2)
    grid = np.geomspace(min(_MOST_BORROWED, len(variance)), 0.1, 200)
    spread = logs.var() - special.polygamma(1, freedom / 2)
    borrowed = float(np.interp(spread, special.polygamma(1, grid / 2), grid))
    common = np.exp(logs.mean() + special.digamma(borrowed / 2) - np.log(borrowed / 2))
    return (borrowed * common + freedom * variance) / (borrowed + freedom), borrowed + freedom
