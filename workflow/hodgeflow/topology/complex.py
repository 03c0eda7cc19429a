"""An oriented simplicial complex with its boundary matrices and Hodge Laplacians."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, Literal, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Floats, Ints, finite, parity, unmasked, whole
from hodgeflow.topology.alignment import by_simplex
from hodgeflow.topology.reduction import Reduction, busiest_forest, reduce_boundary

T = TypeVar("T")

# Up to this many possible keys, a table finds a simplex faster than a binary search does.
_TABLE_SIZE = 1 << 22


class SimplicialComplex:
    """The given simplices and all their faces.

    Nodes may be any labels. They are numbered in sorted order, or in the order of ``nodes``, which
    may also add isolated ones. Each simplex is oriented by increasing node number, and the
    simplices of one order are listed lexicographically. A complex never changes once built.

    >>> K = SimplicialComplex([(0, 1, 2), (2, 3)])
    >>> K.simplices(1).tolist()
    [[0, 1], [0, 2], [1, 2], [2, 3]]
    >>> K.shape, K.betti(1)
    ((4, 4, 1), 0)
    """

    aliases: tuple[Hashable, ...] | None = None
    """The labels of the table that the complex was built from, if they are not its ``nodes``.
    Labelled values may name the nodes by either."""

    def __init__(
        self, simplices: Iterable[Iterable[Hashable]], nodes: Iterable[Hashable] | None = None
    ) -> None:
        given = [as_tuple(simplex) for simplex in simplices]
        if nodes is None:
            try:
                nodes = sorted({node for simplex in given for node in simplex})  # type: ignore[type-var]
            except TypeError:
                raise ValueError(
                    "node labels cannot be sorted: give their order as nodes"
                ) from None
        self._set_nodes(nodes)
        by_size: dict[int, list[list[int]]] = {}
        for simplex in given:
            by_size.setdefault(len(simplex), []).append(sorted(self._numbers(simplex)))
        tops = {size: np.array(rows, dtype=np.intp) for size, rows in by_size.items()}
        higher = []
        for size in range(2, max(tops, default=1) + 1):
            faces = [
                rows[:, columns]
                for top, rows in tops.items()
                for columns in combinations(range(top), size)
            ]
            higher.append(np.unique(np.concatenate(faces), axis=0))
        self._set_simplices(higher)

    @classmethod
    def from_sorted(cls, nodes: Iterable[Hashable], higher: Sequence[Ints]) -> Self:
        """Wrap edges, triangles, ... that are taken on trust to be closed and in order."""
        K = cls.__new__(cls)
        K._set_nodes(nodes)
        K._set_simplices([K._node_numbers(rows) for rows in higher])
        return K

    def _node_numbers(self, rows: ArrayLike) -> Ints:
        numbers = _integers(rows)
        if numbers.size and (numbers.min() < 0 or numbers.max() >= len(self.nodes)):
            raise ValueError(f"node numbers must lie between 0 and {len(self.nodes) - 1}")
        return numbers

    def known_as(self, aliases: Iterable[Hashable] | None) -> Self:
        """Give a newly built complex its :attr:`aliases`."""
        self.aliases = None if aliases is None else tuple(aliases)
        return self

    def _set_nodes(self, nodes: Iterable[Hashable]) -> None:
        self.nodes: tuple[Hashable, ...] = as_tuple(nodes)
        self._number = {node: number for number, node in enumerate(self.nodes)}
        if len(self._number) != len(self.nodes):
            raise ValueError("nodes holds a label twice")

    def _set_simplices(self, higher: Sequence[Ints]) -> None:
        self._simplices = [np.arange(len(self.nodes))[:, None], *(s for s in higher if len(s))]
        for rows in self._simplices:
            rows.flags.writeable = False
        self._cache: dict[Hashable, Any] = {}

    def _numbers(self, simplex: tuple[Hashable, ...]) -> list[int]:
        if not simplex or len(set(simplex)) != len(simplex):
            raise ValueError(f"a simplex needs one or more distinct nodes, not {simplex}")
        try:
            return [self._number[node] for node in simplex]
        except KeyError as error:
            raise ValueError(f"{simplex} names {error}, which is not a node") from None

    def __repr__(self) -> str:
        return f"{type(self).__name__}(shape={self.shape})"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_cache": {}}  # factorisations cannot be pickled

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something that depends on the complex alone, once."""
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of nodes, edges, triangles, ... up to the highest order present."""
        return tuple(len(rows) for rows in self._simplices)

    def size(self, order: int) -> int:
        return len(self.simplices(order))

    def simplices(self, order: int) -> Ints:
        """Node numbers (positions in ``nodes``), a row a simplex."""
        if whole(order, "order", 0) < len(self._simplices):
            return self._simplices[order]
        return np.empty((0, order + 1), dtype=np.intp)

    def labels(self, order: int) -> list[tuple[Hashable, ...]]:
        """The simplices as tuples of node labels."""
        return [tuple(self.nodes[i] for i in row) for row in self.simplices(order).tolist()]

    def order_of(self, cell: tuple[Hashable, ...]) -> int:
        return len(cell) - 1

    def find(self, rows: ArrayLike) -> Ints:
        """The position of each row of increasing node numbers among the simplices; -1 if absent."""
        numbers = _integers(rows)
        if numbers.ndim != 2 or numbers.shape[1] == 0:
            raise ValueError(f"rows must be (simplices, nodes), not of shape {numbers.shape}")
        inside = ((numbers >= 0) & (numbers < len(self.nodes))).all(axis=1)
        found = np.full(len(numbers), -1)
        found[inside] = self.find_in_range(list(numbers[inside].T))
        return found

    def find_columns(self, columns: Sequence[Ints]) -> Ints:
        """:meth:`find`, from the rows' first nodes, their second nodes, and so on."""
        return self.find(np.column_stack(columns))

    def find_in_range(self, columns: Sequence[Ints]) -> Ints:
        """:meth:`find_columns` without its check, for numbers known to be those of nodes."""
        order = len(columns) - 1
        if order == 0:
            return columns[0]
        if self.size(order) == 0:
            return np.full(len(columns[0]), -1)
        keys = self.cached(("keys", order), lambda: self._keys(list(self.simplices(order).T)))
        wanted = self._keys(columns)
        possible = self.size(order - 1) * len(self.nodes)
        if possible <= min(_TABLE_SIZE, 64 * max(len(wanted), len(keys))):

            def table() -> Ints:
                places = np.full(possible + len(self.nodes), -1)  # negative keys land in the tail
                places[keys] = np.arange(len(keys))
                return places

            return self.cached(("table", order), table).take(wanted)
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    def _keys(self, columns: Sequence[Ints]) -> Ints:
        keys = self.find_in_range(columns[:-1]) * len(self.nodes)
        keys += columns[-1]
        return keys

    def locate(self, simplices: Iterable[Iterable[Hashable]]) -> tuple[Ints, Ints]:
        """Each labelled simplex's position, and its sign: -1 if given against the orientation."""
        given = [as_tuple(simplex) for simplex in simplices]
        if len({len(simplex) for simplex in given}) != 1:
            raise ValueError("give one or more simplices, all of one order")
        rows = np.array([self._numbers(simplex) for simplex in given], dtype=np.intp)
        positions = self.find(np.sort(rows, axis=1))
        if (positions < 0).any():
            raise ValueError(f"{given[int(positions.argmin())]} is not in the complex")
        return positions, parity(rows)

    def signal(self, values: Mapping[tuple[Hashable, ...], float]) -> Floats:
        """A signal from values on labelled simplices; the others are zero.

        A value given against the orientation changes sign.

        >>> SimplicialComplex([("a", "b"), ("b", "c")]).signal({("c", "b"): 2}).tolist()
        [0.0, -2.0]
        """
        positions, signs = self.locate(cells := list(values.keys()))
        if len(np.unique(positions)) != len(positions):
            raise ValueError("a simplex is given twice, in different node orders")
        signal = np.zeros(self.size(self.order_of(cells[0])))
        signal[positions] = signs * finite([value for _, value in values.items()], "values")
        return signal

    def check_signal(
        self, values: ArrayLike, order: int, name: str = "signal", *, oriented: bool = True
    ) -> Floats:
        """``values`` as an array with this complex's simplices of ``order`` on its last axis.

        Labelled values are put in order, and signed by their labels if they are ``oriented``.
        """
        array = finite(by_simplex(self, values, order, name, oriented), name)
        if array.ndim == 0 or array.shape[-1] != self.size(order):
            kind = {0: "nodes", 1: "edges", 2: "triangles"}.get(order, f"{order}-simplices")
            raise ValueError(
                f"{name} has shape {array.shape}, but its last axis must hold "
                f"the complex's {self.size(order)} {kind}"
            )
        return array

    def boundary(self, order: int) -> sparse.csc_array:
        """B_k, faces × simplices: leaving out the i-th node gives a face with sign (−1)^i.

        So an edge has −1 at its tail and 1 at its head. The matrix is shared and read-only.
        """
        return self.cached(("boundary", order), lambda: self._boundary(order))

    def _boundary(self, order: int) -> sparse.csc_array:
        rows = self.simplices(order)
        if order == 0:
            return sparse.csc_array((0, len(rows)))
        left_out = range(order, -1, -1)  # this way the faces come in increasing position
        nodes, faces = list(rows.T), np.empty(rows.shape, dtype=np.intp)
        for place, i in enumerate(left_out):
            faces[:, place] = self.find_in_range(nodes[:i] + nodes[i + 1 :])
        signs = np.tile([(-1.0) ** i for i in left_out], len(rows))
        starts = np.arange(0, faces.size + 1, order + 1)
        matrix = sparse.csc_array(
            (signs, faces.ravel(), starts), shape=(self.size(order - 1), len(rows))
        )
        matrix.has_canonical_format = True
        matrix.data.flags.writeable = False
        return matrix

    def laplacian(
        self, order: int, part: Literal["full", "down", "up"] = "full"
    ) -> sparse.csr_array:
        """L_k = B_kᵀ B_k (down) + B_{k+1} B_{k+1}ᵀ (up)."""
        if part == "down":
            return (self.boundary(order).T @ self.boundary(order)).tocsr()
        if part == "up":
            return (self.boundary(order + 1) @ self.boundary(order + 1).T).tocsr()
        if part == "full":
            return self.laplacian(order, "down") + self.laplacian(order, "up")
        raise ValueError(f"part must be 'full', 'down' or 'up', not {part!r}")

    def reduction(self, order: int) -> Reduction:
        """The independent rows and columns of B_k, and the cocycles on its faces."""

        def compute() -> Reduction:
            if order == 2:
                spanning = busiest_forest(self.simplices(1), self.size(0), self.boundary(2))
            else:
                spanning = self.reduction(order - 1).columns if order > 1 else np.empty(0, np.intp)
            return reduce_boundary(self.boundary(order), spanning)

        return self.cached(("reduction", order), compute)

    def rank(self, order: int) -> int:
        """The rank of B_k."""
        return len(self.reduction(order).columns) if order and self.size(order) else 0

    def betti(self, order: int) -> int:
        """The number of components (order 0), holes (1), cavities (2), ... over the reals."""
        return self.size(order) - self.rank(order) - self.rank(order + 1)


def _integers(rows: ArrayLike) -> Ints:
    numbers = np.asarray(unmasked(rows, "rows"))
    if numbers.size and numbers.dtype.kind not in "iu":
        raise ValueError("give node numbers, the positions in nodes: locate takes labels")
    return numbers.astype(np.intp, copy=False)


def as_tuple(nodes: Iterable[Hashable]) -> tuple[Hashable, ...]:
    if isinstance(nodes, str):
        raise ValueError(f"give nodes in a tuple or list, not as the string {nodes!r}")
    return tuple(nodes.tolist() if isinstance(nodes, np.ndarray) else nodes)
