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

    Parameters
    ----------
    simplices : iterable of tuples of labels
        The nodes of each simplex, in any order. Faces need not be listed.
    nodes : iterable of labels, optional
        All the nodes, in the order in which to number them.

    Attributes
    ----------
    nodes : tuple of labels
        The nodes' labels. A node's number is its position here.

    See Also
    --------
    clique_complex, CellComplex

    Examples
    --------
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
        """Wrap edges, triangles, ... that are taken on trust to be closed and in order.

        Parameters
        ----------
        nodes : iterable of labels
            All the nodes, in order.
        higher : list of arrays of int of shape (simplices, order + 1)
            The node numbers of the edges, then of the triangles, and so on. Each row increases, and
            the rows are in lexicographic order.

        Returns
        -------
        SimplicialComplex
            The complex with exactly these simplices.
        """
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
        """Give a newly built complex its ``aliases``.

        Parameters
        ----------
        aliases : iterable of labels or None
            A second label for each node, in the order of ``nodes``.

        Returns
        -------
        SimplicialComplex
            This complex, not a copy.
        """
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
        """Compute something that depends on the complex alone, once.

        Parameters
        ----------
        key : hashable
            The name under which the result is kept.
        compute : callable
            It is called without arguments, the first time that ``key`` is asked for.

        Returns
        -------
        object
            What ``compute`` returned, shared between callers.
        """
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of nodes, edges, triangles, ... up to the highest order present."""
        return tuple(len(rows) for rows in self._simplices)

    def size(self, order: int) -> int:
        """Count the simplices of one order.

        Parameters
        ----------
        order : int
            The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.

        Returns
        -------
        int
            Their number, which is 0 above the highest order present.
        """
        return len(self.simplices(order))

    def simplices(self, order: int) -> Ints:
        """List the simplices of one order by their node numbers, the positions in ``nodes``.

        Parameters
        ----------
        order : int
            The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.

        Returns
        -------
        ndarray of int of shape (simplices, order + 1)
            A row for each simplex, in the order that signals follow. Do not write to it.
        """
        if whole(order, "order", 0) < len(self._simplices):
            return self._simplices[order]
        return np.empty((0, order + 1), dtype=np.intp)

    def labels(self, order: int) -> list[tuple[Hashable, ...]]:
        """The simplices as tuples of node labels.

        Parameters
        ----------
        order : int
            The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.

        Returns
        -------
        list of tuples
            A tuple for each simplex, in the order that signals follow.
        """
        return [tuple(self.nodes[i] for i in row) for row in self.simplices(order).tolist()]

    def order_of(self, cell: tuple[Hashable, ...]) -> int:
        """The order of a simplex, whether or not the complex holds it.

        Parameters
        ----------
        cell : tuple of labels
            Its nodes.

        Returns
        -------
        int
            0 for a node, 1 for an edge, 2 for a triangle or polygon, and so on.
        """
        return len(cell) - 1

    def find(self, rows: ArrayLike) -> Ints:
        """Look up simplices by their node numbers.

        Parameters
        ----------
        rows : array of int of shape (rows, order + 1)
            The node numbers of each simplex, increasing along the row.

        Returns
        -------
        ndarray of int of shape (rows,)
            Each one's position among the simplices of its order, or -1 if it is absent.

        See Also
        --------
        SimplicialComplex.locate
        """
        numbers = _integers(rows)
        if numbers.ndim != 2 or numbers.shape[1] == 0:
            raise ValueError(f"rows must be (simplices, nodes), not of shape {numbers.shape}")
        inside = ((numbers >= 0) & (numbers < len(self.nodes))).all(axis=1)
        found = np.full(len(numbers), -1)
        found[inside] = self.find_in_range(list(numbers[inside].T))
        return found

    def find_columns(self, columns: Sequence[Ints]) -> Ints:
        """:meth:`find`, from the rows' first nodes, their second nodes, and so on.

        Parameters
        ----------
        columns : list of arrays of int of shape (rows,)
            An array of node numbers for each of the order + 1 corners.

        Returns
        -------
        ndarray of int of shape (rows,)
            Each simplex's position, or -1 if it is absent.
        """
        return self.find(np.column_stack(columns))

    def find_in_range(self, columns: Sequence[Ints]) -> Ints:
        """:meth:`find_columns` without its check, for numbers known to be those of nodes.

        Parameters
        ----------
        columns : list of arrays of int of shape (rows,)
            An array of node numbers for each of the order + 1 corners.

        Returns
        -------
        ndarray of int of shape (rows,)
            Each simplex's position, or -1 if it is absent.
        """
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
        """Look up simplices by their nodes' labels.

        Parameters
        ----------
        simplices : iterable of tuples of labels
            One or more simplices of the complex, all of one order.

        Returns
        -------
        positions : ndarray of int of shape (given,)
            Each one's position among the simplices of that order.
        signs : ndarray of int of shape (given,)
            1 if it is given along the complex's orientation, and -1 if against it.
        """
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

        Parameters
        ----------
        values : dict from tuples of labels to float
            The values, in any unit, on simplices of one order.

        Returns
        -------
        ndarray of shape (simplices,)
            A value for each simplex of that order.

        Examples
        --------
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

        Parameters
        ----------
        values : array of shape (..., simplices)
            The signal, in any unit. NaN and infinity are refused.
        order : int
            The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.
        name : str, optional
            What an error calls the signal.
        oriented : bool, optional
            Whether a value labelled against its simplex's orientation changes sign.

        Returns
        -------
        ndarray of shape (..., simplices)
            The values in double precision, in the order of the simplices.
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

        Parameters
        ----------
        order : int
            k: 1 leads from edges to nodes, and 2 from triangles to edges.

        Returns
        -------
        scipy.sparse.csc_array of shape (faces, simplices)
            Its entries are −1, 0 and 1. At order 0 it has no rows.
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
        """L_k = B_kᵀ B_k (down) + B_{k+1} B_{k+1}ᵀ (up).

        Parameters
        ----------
        order : int
            The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.
        part : {"full", "down", "up"}, optional
            The whole Laplacian, its term through the faces, or its term through the cofaces.

        Returns
        -------
        scipy.sparse.csr_array of shape (simplices, simplices)
            The Hodge Laplacian. At order 0 it is the graph Laplacian.

        See Also
        --------
        weighted_laplacian, eigenbasis
        """
        if part == "down":
            return (self.boundary(order).T @ self.boundary(order)).tocsr()
        if part == "up":
            return (self.boundary(order + 1) @ self.boundary(order + 1).T).tocsr()
        if part == "full":
            return self.laplacian(order, "down") + self.laplacian(order, "up")
        raise ValueError(f"part must be 'full', 'down' or 'up', not {part!r}")

    def reduction(self, order: int) -> Reduction:
        """The independent rows and columns of B_k, and the cocycles on its faces.

        Parameters
        ----------
        order : int
            k, which is 1 or more.

        Returns
        -------
        Reduction
            The positions of independent ``rows`` and ``columns``, each of shape (rank,), and the
            sparse ``cocycles``, with a row for each face.
        """

        def compute() -> Reduction:
            if order == 2:
                spanning = busiest_forest(self.simplices(1), self.size(0), self.boundary(2))
            else:
                spanning = self.reduction(order - 1).columns if order > 1 else np.empty(0, np.intp)
            return reduce_boundary(self.boundary(order), spanning)

        return self.cached(("reduction", order), compute)

    def rank(self, order: int) -> int:
        """The rank of B_k.

        Parameters
        ----------
        order : int
            k: 1 for the boundary of the edges, and 2 for that of the triangles.

        Returns
        -------
        int
            The rank. On edges there are ``rank(1)`` gradient modes and ``rank(2)`` curl modes.
        """
        return len(self.reduction(order).columns) if order and self.size(order) else 0

    def betti(self, order: int) -> int:
        """The number of components (order 0), holes (1), cavities (2), ... over the reals.

        Parameters
        ----------
        order : int
            The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.

        Returns
        -------
        int
            The Betti number, which is also the number of harmonic modes.
        """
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
