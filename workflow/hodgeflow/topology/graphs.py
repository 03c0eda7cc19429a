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
    """
    number = {node: i for i, node in enumerate(graph)}
    ends = np.array([(number[u], number[v]) for u, v in graph.edges()], dtype=np.intp)
    links = sparse.coo_array(
        (np.ones(len(ends)), tuple(ends.reshape(-1, 2).T)), shape=(len(number),) * 2
    )
    return clique_complex(links + links.T, max_order, nodes=number)


def flow_from_networkx(K: SimplicialComplex, graph: Any, attribute: str = "flow") -> Floats:
    """The net flow on K's edges: arcs between two nodes add up, each signed by its direction."""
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
    """A DiGraph with an arc along each edge's orientation, which carries ``flow`` if given."""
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
