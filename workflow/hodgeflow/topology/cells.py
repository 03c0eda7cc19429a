"""A complex whose faces are polygons."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Self

import numpy as np
from scipy import sparse

from hodgeflow.arrays import Ints, whole
from hodgeflow.topology.complex import SimplicialComplex, as_tuple


class CellComplex(SimplicialComplex):
    """A graph with polygons where a simplicial complex has triangles.

    A cell of three or more nodes is a polygon, with its nodes in order around it; shorter ones
    are edges and nodes. A polygon is oriented from its lowest node towards the lower of that
    node's two neighbours, and polygons are listed lexicographically, so that triangles come out
    as in a :class:`SimplicialComplex`. Operators, decompositions and filters all work as there.

    Parameters
    ----------
    cells : iterable of tuples of labels
        The nodes of each polygon, edge or node. A polygon's sides need not be listed.
    nodes : iterable of labels, optional
        All the nodes, in the order in which to number them. By default they are sorted.

    See Also
    --------
    SimplicialComplex, mesh_complex

    Examples
    --------
    >>> K = CellComplex([(0, 3, 2, 1), (2, 3, 4)])
    >>> K.shape, K.labels(2), K.betti(1)
    ((5, 6, 2), [(0, 1, 2, 3), (2, 3, 4)], 0)
    """

    def __init__(
        self, cells: Iterable[Iterable[Hashable]], nodes: Iterable[Hashable] | None = None
    ) -> None:
        given = [as_tuple(cell) for cell in cells]
        faces = [cell for cell in given if len(cell) > 2]
        sides = [side for face in faces for side in pairwise((*face, face[0]))]
        self.polygons: tuple[tuple[int, ...], ...] = ()
        """Each polygon's node numbers, in the order of its orientation."""
        super().__init__([cell for cell in given if len(cell) <= 2] + sides, nodes)
        self.polygons = tuple(sorted({_oriented(self._numbers(face))[0] for face in faces}))

    @classmethod
    def from_sorted(cls, nodes: Iterable[Hashable], higher: Sequence[Ints]) -> Self:
        """From the node numbers of edges and of polygons, a row each.

        Parameters
        ----------
        nodes : iterable of labels
            All the nodes, in order.
        higher : list of arrays of int of shape (cells, corners)
            The node numbers of the edges, and then of the polygons.

        Returns
        -------
        CellComplex
            The complex with these cells.
        """
        if any(len(rows) for rows in higher[2:]):
            raise ValueError("a cell complex has nothing above polygons: give edges and polygons")
        bare = cls([], nodes)
        cells = [row for rows in higher for row in rows]
        return cls(([bare.nodes[i] for i in bare._node_numbers(row)] for row in cells), bare.nodes)

    @property
    def shape(self) -> tuple[int, ...]:
        return (*super().shape, len(self.polygons)) if self.polygons else super().shape

    def size(self, order: int) -> int:
        return len(self.polygons) if order == 2 else super().size(order)

    def simplices(self, order: int) -> Ints:
        if order != 2:
            return super().simplices(order)
        if any(len(polygon) > 3 for polygon in self.polygons):
            raise ValueError("this needs triangles, but the complex has larger polygons")
        return np.array(self.polygons, dtype=np.intp).reshape(-1, 3)

    def labels(self, order: int) -> list[tuple[Hashable, ...]]:
        if order != 2:
            return super().labels(order)
        return [tuple(self.nodes[i] for i in polygon) for polygon in self.polygons]

    def order_of(self, cell: tuple[Hashable, ...]) -> int:
        return min(len(cell) - 1, 2)

    def locate(self, simplices: Iterable[Iterable[Hashable]]) -> tuple[Ints, Ints]:
        given = [as_tuple(cell) for cell in simplices]
        if {self.order_of(cell) for cell in given} != {2}:
            return super().locate(given)
        position = {polygon: i for i, polygon in enumerate(self.polygons)}
        found = [_oriented(self._numbers(cell)) for cell in given]
        for cell, (polygon, _) in zip(given, found, strict=True):
            if polygon not in position:
                raise ValueError(f"{cell} is not in the complex")
        positions, signs = np.array([(position[polygon], sign) for polygon, sign in found]).T
        return positions, signs

    def _boundary(self, order: int) -> sparse.csc_array:
        if whole(order, "order", 0) < 2:
            return super()._boundary(order)
        if order > 2 or not self.polygons:
            return sparse.csc_array((self.size(order - 1), 0))
        sides = np.array([side for face in self.polygons for side in pairwise((*face, face[0]))])
        signs = np.sign(sides[:, 1] - sides[:, 0]).astype(np.float64)
        faces = np.repeat(np.arange(self.size(2)), [len(face) for face in self.polygons])
        matrix = sparse.csc_array(
            (signs, (self.find(np.sort(sides, axis=1)), faces)), shape=(self.size(1), self.size(2))
        )
        matrix.data.flags.writeable = False
        return matrix


def _oriented(cycle: list[int]) -> tuple[tuple[int, ...], int]:
    """The cycle in its reference orientation, and -1 if that reverses it."""
    start = cycle.index(min(cycle))
    first, *rest = cycle[start:] + cycle[:start]
    return ((first, *rest), 1) if rest[0] < rest[-1] else ((first, *rest[::-1]), -1)
