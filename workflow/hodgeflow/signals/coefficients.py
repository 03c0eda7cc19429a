"""The squared coefficients of a lead-lag flow in given modes, measured or expected.

A mode is an antisymmetric matrix H, and the flow between two frames u and v has the coefficient
uᵀHv in it. A few modes of a large complex are cheapest region by region, as the rows of H. Many
modes are cheapest from the flow itself, a block of edges at a time.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

import numpy as np

from hodgeflow.arrays import Floats, Ints, blocks
from hodgeflow.signals.lead_lag import flow_on
from hodgeflow.topology.complex import SimplicialComplex

Rows = list[tuple[Ints, Floats]]
"""For each region, its neighbours and the modes' values towards them, neighbours × modes."""
_TILE = 256  # regions


class Modes:
    """The columns of ``vectors`` (edges × modes), laid out once for any number of subjects."""

    def __init__(self, K: SimplicialComplex, vectors: Floats) -> None:
        self.edges, self.regions = K.simplices(1), K.size(0)
        self.vectors = np.ascontiguousarray(vectors)
        by_region, by_edge = operations(self.regions, len(self.edges), len(self))
        self.many = by_edge < by_region

    def __len__(self) -> int:
        return self.vectors.shape[1]

    def _rows(self, tail: Ints, head: Ints, values: Floats) -> Rows:
        starts = np.searchsorted(tail, np.arange(self.regions + 1))
        return [(head[a:b], values[a:b]) for a, b in pairwise(starts)]

    @cached_property
    def _both_ways(self) -> Rows:
        tail, head = np.vstack([self.edges, self.edges[:, ::-1]]).T
        order = np.lexsort([head, tail])
        return self._rows(tail[order], head[order], np.vstack([self.vectors, -self.vectors])[order])

    def of_pairs(self, first: Floats, second: Floats) -> Floats:
        """Σ (uᵀHv)² over the columns u of ``first`` and v of ``second``, for each mode."""
        total = np.zeros(len(self))
        for some in blocks(first.shape[1] * bool(len(self)), 2048):
            parts = (
                self.vectors[block].T @ flow_on(self.edges[block], first[:, some], second[:, some])
                for block in blocks(len(self.edges), max(len(self), 128))
            )
            total += np.square(sum(parts, np.zeros((len(self), 1)))).sum(axis=1)
        return total

    def of_series(self, by_node: Floats, pairs: Ints, lag: int) -> Floats:
        """The same over the ``pairs`` of frames of a series, regions × frames."""
        if not 0 < len(self) * self.regions < len(self.edges):
            earlier = by_node[:, pairs]
            return self.of_pairs(earlier, by_node[:, pairs + lag] - earlier)
        rows = self._rows(self.edges[:, 0], self.edges[:, 1], self.vectors)
        around = np.empty((4, len(self), by_node.shape[1]))
        total = np.zeros((len(self), by_node.shape[1] - lag))
        for some in blocks(self.regions, len(around)):
            for (neighbours, values), out in zip(rows[some], around, strict=False):
                np.matmul(values.T, by_node[neighbours], out=out)
            own = by_node[some]
            total += np.einsum("it,imt->mt", own[:, :-lag], around[: len(own), :, lag:])
            total -= np.einsum("it,imt->mt", own[:, lag:], around[: len(own), :, :-lag])
        return np.square(total[:, pairs]).sum(axis=1)

    def expected(self, terms: Iterable[tuple[Floats, Floats]]) -> Floats:
        """Σ E (uᵀHv)² = −Σ tr(HPHQ), for independent u and v with the second moments P and Q."""
        total = np.zeros(len(self))
        if self.many and (held := list(terms)):
            return self._by_edge(held)
        for P, Q in terms:
            total += self._by_region(P, Q) if len(self) else 0
        return total

    def prefers_vectors(self, count: int) -> bool:
        """Whether :meth:`of_vectors` is cheaper for so many than their second moments are."""
        own = count * (4 * len(self.edges) + 2 * count * self.regions)
        return not self.many and own < operations(self.regions, len(self.edges), 1)[0]

    def of_vectors(self, vectors: Floats, weights: Floats) -> Floats:
        """Σ weights[k, l] (a_kᵀ H a_l)² over the rows k < l of ``vectors``."""
        by_node = np.ascontiguousarray(vectors.T)
        turned = np.empty((self.regions, len(vectors), len(self)))
        for (neighbours, values), out in zip(self._both_ways, turned, strict=True):
            np.matmul(by_node.take(neighbours, axis=0).T, values, out=out)
        total, flat = np.zeros(len(self)), turned.reshape(self.regions, -1)
        for some in blocks(len(vectors), 48):
            own = np.tril(weights[some, : some.stop], some.start - 1).ravel()
            both = vectors[some] @ flat[:, : some.stop * len(self)]
            total += own @ np.square(both).reshape(len(own), len(self))
        return total

    def _by_region(self, P: Floats, Q: Floats) -> Floats:
        tiles = list(blocks(self.regions, _TILE))
        panels = [[np.ascontiguousarray(matrix[:, some]) for some in tiles] for matrix in (P, Q)]
        room = np.empty((2, min(_TILE, self.regions) ** 2 * len(self)))

        def product(which: int, rows: int, columns: int) -> Floats:
            """A tile of HP or HQ: rows × columns × modes."""
            panel, own = panels[which][columns], self._both_ways[tiles[rows]]
            shape = len(own), panel.shape[1], len(self)
            tile = room[which, : np.prod(shape)].reshape(shape)
            for (neighbours, values), out in zip(own, tile, strict=True):
                np.matmul(panel.take(neighbours, axis=0).T, values, out=out)
            return tile

        total = np.zeros(len(self))
        for i, k in np.ndindex(len(tiles), len(tiles)):
            total -= np.einsum("ikm,kim->m", product(0, i, k), product(1, k, i))
        return total

    def _by_edge(self, terms: list[tuple[Floats, Floats]]) -> Floats:
        """From the flow's covariance between edges: a block of its rows, right of the diagonal."""
        left = np.stack([matrix for both in terms for matrix in both], axis=1)
        right = np.ascontiguousarray(left[:, np.arange(left.shape[1]) ^ 1])
        total = np.zeros(len(self))
        for some in blocks(len(self.edges), 128):
            low = self.edges[some.start, 0]
            tail, head = self.edges[some.start :].T - low
            width = self.regions - low
            along, against = tail * width + head, head * width + tail
            covariance = np.empty((some.stop - some.start, len(tail)))
            for (i, j), out in zip(self.edges[some].tolist(), covariance, strict=True):
                products = left[i, :, low:].T @ right[j, :, low:]
                np.subtract(products.take(along), products.take(against), out=out)
            covariance[:, len(covariance) :] *= 2
            total += (self.vectors[some] * (covariance @ self.vectors[some.start :])).sum(axis=0)
        return total


def operations(regions: int, edges: int, modes: int) -> tuple[float, float]:
    """About what one term of :meth:`Modes.expected` costs region by region, and edge by edge."""
    by_edge = edges * (10.0 * regions**2 + edges * (modes + 50) + 3e5)
    return modes * regions * (12.0 * edges + 40 * regions), by_edge
