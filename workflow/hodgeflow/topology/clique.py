"""The clique complex of a graph."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Ints, blocks, finite, ranges, whole
from hodgeflow.topology.complex import SimplicialComplex


def clique_complex(
    adjacency: ArrayLike | sparse.sparray,
    max_order: int = 2,
    nodes: Iterable[Hashable] | None = None,
) -> SimplicialComplex:
    """Fill every clique of up to ``max_order + 1`` nodes.

    Any nonzero entry off the diagonal is an edge. Nodes keep the matrix's order, isolated ones
    too, and are labelled by ``nodes`` or from 0.

    >>> clique_complex(np.ones((4, 4)), max_order=2).shape
    (4, 6, 4)
    """
    whole(max_order, "max_order", 0)
    count, edges = _edges(adjacency)
    labels = list(range(count) if nodes is None else nodes)
    if len(labels) != count:
        raise ValueError(f"nodes has {len(labels)} labels for a matrix of {count} nodes")
    graph = SimplicialComplex.from_sorted(labels, [edges])
    higher = [edges]
    while len(higher) < max_order and len(higher[-1]):
        higher.append(_grow(graph, higher[-1]))
    return SimplicialComplex.from_sorted(labels, higher[:max_order])


def _edges(adjacency: ArrayLike | sparse.sparray) -> tuple[int, Ints]:
    if sparse.issparse(adjacency):
        matrix = sparse.csr_array(adjacency)
        finite(matrix.data, "adjacency")
    else:
        matrix = finite(adjacency, "adjacency")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"adjacency must be square, not of shape {matrix.shape}")
    linked = matrix != 0
    if (linked != linked.T).sum():
        raise ValueError("adjacency is not symmetric: mirror it if it is triangular")
    tail, head = linked.nonzero()
    edges = np.stack([tail, head], axis=1)[tail < head].astype(np.intp)
    return matrix.shape[0], edges[np.argsort(edges[:, 0] * matrix.shape[0] + edges[:, 1])]


def _grow(graph: SimplicialComplex, cliques: Ints) -> Ints:
    """Extend each clique by every later node that is linked to all of it, keeping the order."""
    edges = graph.simplices(1)
    later = np.bincount(edges[:, 0], minlength=graph.size(0))
    starts = np.cumsum(later) - later
    grown = []
    for block in blocks(len(cliques), (1 << 21) // int(later.max())):
        last = cliques[block, -1]
        parent = np.repeat(np.arange(block.start, block.stop), later[last])
        node = edges[:, 1][ranges(starts[last], later[last])]
        for column in cliques.T[:-1]:
            linked = np.flatnonzero(graph.find(np.stack([column[parent], node]).T) >= 0)
            parent, node = parent[linked], node[linked]
        grown.append(np.column_stack([cliques[parent], node]))
    return np.concatenate(grown)
