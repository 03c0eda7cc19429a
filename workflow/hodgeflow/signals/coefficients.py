"""The squared coefficients of a lead-lag flow in given modes, measured or expected.

A mode is an antisymmetric matrix H, and the flow between two frames u and v has the coefficient
uᵀHv in it. A few modes of a large complex are cheapest region by region, as the rows of H. Many
modes are cheapest from the flow itself, a block of edges at a time.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from hodgeflow.arrays import Floats, Ints, blocks
from hodgeflow.signals.lead_lag import flow_on
from hodgeflow.topology.complex import SimplicialComplex

Rows = list[tuple[Ints, Floats]]
"""For each region, its neighbours and the modes' values towards them, neighbours × modes."""
_TILE = 256  # regions
_GATHER = 100  # operations that one entry of the edges' covariance costs


class Modes:
    """The columns of ``vectors`` (edges × modes), laid out once for any number of subjects."""

    def __init__(self, K: SimplicialComplex, vectors: Floats) -> None:
        self.edges, self.regions = K.simplices(1), K.size(0)
        self.vectors = np.ascontiguousarray(vectors)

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
        rows = self._rows(*self.edges.T, self.vectors)
        around = np.empty((4, len(self), by_node.shape[1]))
        total = np.zeros((len(self), by_node.shape[1] - lag))
        for some in blocks(self.regions, len(around)):
            for (neighbours, values), out in zip(rows[some], around, strict=False):
                np.matmul(values.T, by_node[neighbours], out=out)
            own = by_node[some]
            total += np.einsum("it,imt->mt", own[:, :-lag], around[: len(own), :, lag:])
            total -= np.einsum("it,imt->mt", own[:, lag:], around[: len(own), :, :-lag])
        return np.square(total[:, pairs]).sum(axis=1)

    def expected(self, P: Floats, Q: Floats) -> Floats:
        """E (uᵀHv)² = −tr(HPHQ) for independent u and v with the second moments P and Q."""
        by_region, by_edge = operations(self.regions, len(self.edges), len(self))
        if not len(self):
            return np.zeros(0)
        return self._by_region(P, Q) if by_region < by_edge else self._by_edge(P, Q)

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

        every = np.ndindex(len(tiles), len(tiles))
        return -sum(np.einsum("ikm,kim->m", product(0, i, k), product(1, k, i)) for i, k in every)

    def _by_edge(self, P: Floats, Q: Floats) -> Floats:
        """From the flow's covariance between edges: a block of its rows, left of the diagonal."""
        total, (tail, head) = np.zeros(len(self)), self.edges.T
        for some in blocks(len(tail), 128):
            i, j, k, m = tail[some], head[some], tail[: some.stop], head[: some.stop]
            Pi, Pj, Qi, Qj = (matrix[:, own] for matrix in (P, Q) for own in (i, j))
            covariance = Pi[k] * Qj[m] + Pj[m] * Qi[k] - Pi[m] * Qj[k] - Pj[k] * Qi[m]
            covariance[: some.start] *= 2
            total += (self.vectors[some] * (covariance.T @ self.vectors[: some.stop])).sum(axis=0)
        return total


def operations(regions: int, edges: int, modes: int) -> tuple[float, float]:
    """What :meth:`Modes.expected` costs region by region, and edge by edge."""
    return modes * regions * (8.0 * edges + 40 * regions), edges**2 * (modes + _GATHER * 1.0)
