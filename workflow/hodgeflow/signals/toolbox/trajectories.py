"""Paths as flows, and where they pass the holes."""

from collections.abc import Hashable, Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from hodgeflow.arrays import Floats
from hodgeflow.labels import columns_like, names_of
from hodgeflow.topology.complex import SimplicialComplex, as_tuple
from hodgeflow.topology.points import check_points
from hodgeflow.topology.subspaces import harmonic_basis


def trajectory_flow(K: SimplicialComplex, path: Iterable[Hashable]) -> Floats:
    """The net number of times that a path of neighbouring nodes runs along each edge.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    path : iterable of labels
        The nodes in the order visited. An edge must join each to the next, unless it repeats.

    Returns
    -------
    ndarray of shape (edges,)
        Passages from an edge's first node to its second, minus those the other way.

    See Also
    --------
    snap_trajectory, harmonic_embedding

    Examples
    --------
    >>> trajectory_flow(SimplicialComplex([(0, 1, 2)]), [0, 1, 2, 0, 1]).tolist()
    [2.0, -1.0, 1.0]
    """
    flow = np.zeros(K.size(1))
    if moves := [(here, there) for here, there in pairwise(as_tuple(path)) if here != there]:
        np.add.at(flow, *K.locate(moves))
    return flow


def snap_trajectory(K: SimplicialComplex, points: ArrayLike, track: ArrayLike) -> list[Hashable]:
    """A path through the nodes nearest to a track of positions, joined by shortest routes.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    points : array of shape (nodes, dimensions)
        Each node's position, in any unit of length.
    track : array of shape (positions, dimensions)
        The positions in the order visited, in the unit of ``points``.

    Returns
    -------
    list of labels
        The nodes in the order visited, each a neighbour of the one before.

    See Also
    --------
    trajectory_flow

    Examples
    --------
    >>> K = SimplicialComplex([(0, 1), (1, 2)])
    >>> snap_trajectory(K, [[0, 0], [1, 0], [2, 0]], [[1.9, 0.2], [0.1, 0.1]])
    [2, 1, 0]
    """
    places = check_points(points, K)
    tail, head = K.simplices(1).T
    lengths = np.linalg.norm(places[head] - places[tail], axis=1)
    graph = sparse.csr_array((lengths, (tail, head)), shape=(K.size(0),) * 2)
    track = columns_like(track, names_of(points, -1))
    first, *stops = KDTree(places).query(check_points(track))[1].tolist()
    path = [first]
    for stop in stops:
        if stop == path[-1]:
            continue
        towards = dijkstra(graph, directed=False, indices=stop, return_predecessors=True)[1]
        if towards[path[-1]] < 0:
            raise ValueError(f"no route joins the nodes {K.nodes[path[-1]]} and {K.nodes[stop]}")
        while path[-1] != stop:
            path.append(towards[path[-1]])
    return [K.nodes[i] for i in path]


def harmonic_embedding(K: SimplicialComplex, flow: ArrayLike, order: int = 1) -> Floats:
    """Coordinates in an orthonormal basis of the harmonic space, (..., holes).

    Paths with the same ends that pass each hole on the same side get the same coordinates.
    Distances have a meaning; a single axis need not belong to a single hole.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (..., simplices)
        A flow on edges, or a signal on the simplices of ``order``, in any unit.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (..., holes)
        In the flow's unit. There are ``K.betti(order)`` holes.

    See Also
    --------
    trajectory_flow
    """
    return K.check_signal(flow, order, "flow") @ harmonic_basis(K, order)
