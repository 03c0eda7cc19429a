"""The clique complex of a graph."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Ints, blocks, finite, off_diagonal, ranges, whole
from hodgeflow.labels import along, names_of, overlap, square
from hodgeflow.topology.complex import SimplicialComplex


def clique_complex(
    adjacency: ArrayLike | sparse.sparray,
    max_order: int = 2,
    nodes: Iterable[Hashable] | None = None,
) -> SimplicialComplex:
    """Fill every clique of up to ``max_order + 1`` nodes.

    Nodes keep the matrix's order, isolated ones too. A DataFrame is put in the order of ``nodes``
    if they are its labels. Otherwise the complex keeps those as its ``aliases``.

    Parameters
    ----------
    adjacency : array or sparse array of shape (nodes, nodes)
        Symmetric. Any nonzero entry off the diagonal is an edge.
    max_order : int, optional
        The highest order kept: 1 for edges, 2 for triangles, 3 for tetrahedra.
    nodes : iterable of labels, optional
        A label for each row of ``adjacency``. By default they count from 0.

    Returns
    -------
    SimplicialComplex
        The graph with its cliques as simplices.

    See Also
    --------
    threshold, fill_triangles

    Examples
    --------
    >>> clique_complex(np.ones((4, 4)), max_order=2).shape
    (4, 6, 4)
    """
    whole(max_order, "max_order", 0)
    adjacency = square(adjacency, "adjacency")
    aliases, labels = names_of(adjacency, -1), None if nodes is None else list(nodes)
    if aliases and labels and overlap(aliases, labels):
        for axis in (0, 1):
            adjacency = along(adjacency, axis, labels, "adjacency", "nodes")
        aliases = None
    count, edges = _edges(adjacency)
    labels = list(range(count)) if labels is None else labels
    if len(labels) != count:
        raise ValueError(f"nodes has {len(labels)} labels for a matrix of {count} nodes")
    graph = SimplicialComplex.from_sorted(labels, [edges])
    higher = [edges]
    while len(higher) < max_order and len(higher[-1]):
        higher.append(_grow(graph, higher[-1]))
    return SimplicialComplex.from_sorted(labels, higher[:max_order]).known_as(aliases)


def _edges(adjacency: ArrayLike | sparse.sparray) -> tuple[int, Ints]:
    adjacency = off_diagonal(adjacency, "adjacency")
    if sparse.issparse(adjacency):
        matrix = sparse.csr_array(adjacency)
        finite(matrix.data, "adjacency")
    elif isinstance(adjacency, np.ndarray) and adjacency.dtype.kind in "biu":
        matrix = np.asarray(adjacency)
    else:
        matrix = finite(adjacency, "adjacency")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"adjacency must be square, not of shape {matrix.shape}")
    count, linked = matrix.shape[0], matrix != 0
    if sparse.issparse(linked):
        keys = np.sort(np.ravel_multi_index(linked.nonzero(), linked.shape))
    else:
        keys = np.flatnonzero(linked)
    tail = keys // max(count, 1)
    head = keys - tail * count
    upper = np.flatnonzero(tail < head)
    if not np.array_equal(keys[upper], np.sort((head * count + tail).compress(tail > head))):
        raise ValueError("adjacency is not symmetric: mirror it if it is triangular")
    return count, np.stack([tail[upper], head[upper]], axis=1)


def _grow(graph: SimplicialComplex, cliques: Ints) -> Ints:
    """Extend each clique by every later node that is linked to all of it, keeping the order."""
    tail, head = np.ascontiguousarray(graph.simplices(1).T)
    later = np.bincount(tail, minlength=graph.size(0))
    starts = np.cumsum(later) - later
    *others, lasts = np.ascontiguousarray(cliques.T)
    parents, nodes = [], []
    # Blocks this small stay in the processor's cache.
    for block in blocks(len(cliques), (1 << 17) // int(later.max())):
        last = lasts[block]
        parent = np.repeat(np.arange(block.start, block.stop), later[last])
        node = head.take(ranges(starts[last], later[last]))
        for column in others:
            linked = np.flatnonzero(graph.find_in_range([column.take(parent), node]) >= 0)
            parent, node = parent.take(linked), node.take(linked)
        parents.append(parent)
        nodes.append(node)
    parent = np.concatenate(parents)
    return np.stack([*(c.take(parent) for c in (*others, lasts)), np.concatenate(nodes)], axis=1)
