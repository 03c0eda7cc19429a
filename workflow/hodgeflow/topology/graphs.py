"""From and to NetworkX, which is needed only here."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Floats, finite
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex


def from_networkx(graph: Any, max_order: int = 2) -> SimplicialComplex:
    """The clique complex of a graph, with its nodes in the graph's order.

    Directions, weights, repeated edges and self-loops play no part.

    Parameters
    ----------
    graph : networkx.Graph
        A graph of any of NetworkX's kinds.
    max_order : int, optional
        The highest order kept: 1 for edges, 2 for triangles, 3 for tetrahedra.

    Returns
    -------
    SimplicialComplex
        Its nodes have the graph's labels.

    See Also
    --------
    flow_from_networkx, to_networkx
    """
    number = {node: i for i, node in enumerate(graph)}
    ends = np.array([(number[u], number[v]) for u, v in graph.edges()], dtype=np.intp)
    links = sparse.coo_array(
        (np.ones(len(ends)), tuple(ends.reshape(-1, 2).T)), shape=(len(number),) * 2
    )
    return clique_complex(links + links.T, max_order, nodes=number)


def flow_from_networkx(K: SimplicialComplex, graph: Any, attribute: str = "flow") -> Floats:
    """The net flow on K's edges: arcs between two nodes add up, each signed by its direction.

    Parameters
    ----------
    K : SimplicialComplex
        A complex with an edge for each arc, as from :func:`from_networkx`.
    graph : networkx.DiGraph or networkx.MultiDiGraph
        The arcs. Self-loops are left out.
    attribute : str, optional
        The attribute that holds each arc's amount, in any unit.

    Returns
    -------
    ndarray of shape (edges,)
        In the attribute's unit, and positive from an edge's first node to its second.
    """
    if not graph.is_directed():
        raise ValueError("an undirected graph does not say which way a value flows: use a DiGraph")
    arcs = [(u, v, value) for u, v, value in graph.edges(data=attribute) if u != v]
    if bare := [(u, v) for u, v, value in arcs if value is None]:
        raise ValueError(f"the arc {bare[0]} has no attribute {attribute!r}")
    flow = np.zeros(K.size(1))
    if arcs:
        positions, signs = K.locate(arc[:2] for arc in arcs)
        np.add.at(flow, positions, signs * finite([arc[2] for arc in arcs], attribute))
    return flow


def to_networkx(K: SimplicialComplex, flow: ArrayLike | None = None) -> Any:
    """A DiGraph with an arc along each edge's orientation, which carries ``flow`` if given.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (edges,) or (time, edges), optional
        In any unit, and positive from an edge's first node to its second.

    Returns
    -------
    networkx.DiGraph
        Its nodes have the complex's labels. Each arc's attribute ``"flow"`` is a number, or a list
        over time.

    See Also
    --------
    from_networkx
    """
    try:
        networkx = import_module("networkx")
    except ImportError:
        raise ImportError("to_networkx needs NetworkX: pip install networkx") from None

    graph = networkx.DiGraph()
    graph.add_nodes_from(K.nodes)
    graph.add_edges_from(K.labels(1))
    if flow is not None:
        values = K.check_signal(flow, 1, "flow").T.tolist()
        networkx.set_edge_attributes(graph, dict(zip(K.labels(1), values, strict=True)), "flow")
    return graph
