"""Complexes from points in space. Node i is row i of ``points``, an array (N, dimensions)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import ConvexHull, Delaunay, KDTree, QhullError

from hodgeflow.arrays import Bools, Floats, finite, whole
from hodgeflow.labels import names_of
from hodgeflow.topology.alignment import by_node
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex

_SLACK = 1 + 1e-9  # on a regular grid, rounding must not decide which equal lengths count


def rips_complex(points: ArrayLike, distance: float, max_order: int = 2) -> SimplicialComplex:
    """Vietoris–Rips: every set of points that lie pairwise within ``distance``.

    Parameters
    ----------
    points : array of shape (nodes, dimensions)
        Each node's position, in any unit of length.
    distance : float
        The longest edge, in the unit of ``points``.
    max_order : int, optional
        The highest order kept: 1 for edges, 2 for triangles, 3 for tetrahedra.

    Returns
    -------
    SimplicialComplex
        Node i is row i of ``points``.

    See Also
    --------
    cech_complex, alpha_complex

    Examples
    --------
    >>> rips_complex([[0, 0], [1, 0], [1, 1], [0, 1]], distance=1).betti(1)
    1
    """
    cloud = check_points(points)
    pairs = KDTree(cloud).query_pairs(_length(distance, "distance"), output_type="ndarray")
    upper = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cloud),) * 2)
    return clique_complex(upper + upper.T, max_order).known_as(names_of(points, 0))


def cech_complex(points: ArrayLike, radius: float, max_order: int = 2) -> SimplicialComplex:
    """Čech: every set of points whose balls of ``radius`` have a point in common.

    Parameters
    ----------
    points : array of shape (nodes, dimensions)
        Each node's position, in any unit of length.
    radius : float
        The balls' radius, in the unit of ``points``. Edges are up to twice as long.
    max_order : int, optional
        The highest order kept: 1 for edges, 2 for triangles, 3 for tetrahedra.

    Returns
    -------
    SimplicialComplex
        Node i is row i of ``points``.

    See Also
    --------
    rips_complex, alpha_complex

    Examples
    --------
    >>> corners = np.eye(3)  # their circle has radius 0.816
    >>> cech_complex(corners, 0.8).shape, cech_complex(corners, 0.82).shape
    ((3, 3), (3, 3, 1))
    """
    cloud, limit = check_points(points), _length(radius, "radius")
    K = rips_complex(cloud, 2 * radius, max_order)
    higher, kept = [K.simplices(1)], np.ones(K.size(1), dtype=bool)
    for order in range(2, len(K.shape)):
        corners = cloud[K.simplices(order)]
        # The smallest enclosing ball is a face's, or else the circumscribed one. The weighted
        # spread of the corners equals its radius in the second case and is below it in the first.
        weights = _circumcentre_weights(corners).clip(min=0)
        weights /= weights.sum(axis=1, keepdims=True)
        spread = (weights * _squared_distances(corners, weights)).sum(axis=1)
        kept = (abs(K.boundary(order)).T @ ~kept == 0) & (spread <= limit**2)
        higher.append(K.simplices(order)[kept])
    return SimplicialComplex.from_sorted(K.nodes, higher).known_as(names_of(points, 0))


def delaunay_complex(points: ArrayLike, max_order: int | None = None) -> SimplicialComplex:
    """The Delaunay triangulation: triangles in the plane, tetrahedra in space.

    Where several are equally valid, as on a grid, it is one of them, with no flat simplex.

    Parameters
    ----------
    points : array of shape (nodes, dimensions)
        Distinct positions that span all their two or more dimensions, in any unit of length.
    max_order : int, optional
        The highest order kept: 1 for edges, 2 for triangles. By default all are.

    Returns
    -------
    SimplicialComplex
        Node i is row i of ``points``.

    See Also
    --------
    alpha_complex

    Examples
    --------
    >>> delaunay_complex([[0, 0], [2, 0], [1, 2], [1, 1]]).shape
    (4, 6, 3)
    """
    cloud = check_points(points)
    try:
        triangulation = Delaunay(cloud - cloud.mean(axis=0))
    except (QhullError, ValueError):
        raise ValueError(
            "points must span two or more dimensions and all that they have columns for: "
            "give points in a plane as two columns"
        ) from None
    if len(triangulation.coplanar):
        point, _, nearest = triangulation.coplanar[0]
        raise ValueError(f"points {nearest} and {point} coincide or nearly so: remove one")
    K = SimplicialComplex(triangulation.simplices, range(len(cloud)))
    if _flat(cloud[triangulation.simplices]).any() or _euler(K) != 1:
        K = _break_ties(cloud)
    return _skeleton(K, max_order).known_as(names_of(points, 0))


def alpha_complex(
    points: ArrayLike, radius: float, max_order: int | None = None
) -> SimplicialComplex:
    """The Delaunay simplices with an empty circumscribed ball of at most ``radius``.

    It has the holes of the Čech complex of that radius, with far fewer simplices.

    Parameters
    ----------
    points : array of shape (nodes, dimensions)
        Distinct positions that span all their two or more dimensions, in any unit of length.
    radius : float
        The largest radius, not its square, in the unit of ``points``.
    max_order : int, optional
        The highest order kept: 1 for edges, 2 for triangles. By default all are.

    Returns
    -------
    SimplicialComplex
        Node i is row i of ``points``.

    See Also
    --------
    delaunay_complex, cech_complex

    Examples
    --------
    >>> alpha_complex([[0, 0], [1, 0], [1, 1], [0, 1]], radius=0.6).shape
    (4, 4)
    """
    cloud, limit = check_points(points), _length(radius, "radius")
    K, tree = delaunay_complex(cloud), KDTree(cloud)
    small = []
    for order in range(1, len(K.shape)):
        corners = cloud[K.simplices(order)]
        weights = _circumcentre_weights(corners)
        radii = np.sqrt(_squared_distances(corners, weights).max(axis=1))
        nearest = tree.query(np.einsum("sc,scd->sd", weights, corners))[0]
        small += K.simplices(order)[(radii <= limit) & (radii <= nearest * _SLACK)].tolist()
    return _skeleton(SimplicialComplex(small, K.nodes), max_order).known_as(names_of(points, 0))


def check_points(points: ArrayLike, K: SimplicialComplex | None = None) -> Floats:
    """``points`` as an array with a row a point, and one for each node of ``K`` if given."""
    cloud = finite(points if K is None else by_node(K, points, 0, "points"), "points")
    if cloud.ndim != 2 or cloud.size == 0:
        raise ValueError(f"points must be (points, dimensions), not of shape {cloud.shape}")
    if K is not None and len(cloud) != K.size(0):
        raise ValueError(f"points has {len(cloud)} rows for {K.size(0)} nodes")
    return cloud


def _flat(corners: Floats) -> Bools:
    sides = corners[:, 1:] - corners[:, :1]
    return np.abs(np.linalg.det(sides)) <= 1e-10 * np.linalg.norm(sides, axis=2).prod(axis=1)


def _euler(K: SimplicialComplex) -> int:
    return sum(K.shape[::2]) - sum(K.shape[1::2])


def _break_ties(cloud: Floats) -> SimplicialComplex:
    """The Delaunay triangulation as the lower hull of the points lifted onto a paraboloid.

    Qhull cuts up each cell of cospherical points on its own, and patches the cuts that disagree
    with flat simplices. Heights that differ very slightly make all cells agree, and move no point.
    """
    unit = (cloud - cloud.mean(axis=0)) / np.ptp(cloud, axis=0).max()
    spacing = KDTree(unit).query(unit, 2)[0][:, 1]
    noise = 1e-6 * spacing**2 * np.random.default_rng(0).random(len(unit))
    lifted = np.column_stack([unit, np.square(unit).sum(axis=1) + noise])
    lid = np.append(np.zeros(unit.shape[1]), 2 * lifted[:, -1].max())  # hides the upper hull
    facets = ConvexHull(np.vstack([lifted, lid])).simplices
    facets = facets[(facets < len(unit)).all(axis=1)]
    K = SimplicialComplex(facets[~_flat(unit[facets])], range(len(unit)))
    if _euler(K) != 1:
        raise ValueError("points lie so nearly on a grid that rounding spoils the triangulation")
    return K


def _length(value: float, name: str) -> float:
    if not value >= 0:
        raise ValueError(f"{name} must be zero or more, not {value}")
    return value * _SLACK


def _skeleton(K: SimplicialComplex, max_order: int | None) -> SimplicialComplex:
    if max_order is None:
        return K
    orders = range(1, whole(max_order, "max_order", 0) + 1)
    return SimplicialComplex.from_sorted(K.nodes, [K.simplices(order) for order in orders])


def _circumcentre_weights(corners: Floats) -> Floats:
    """Barycentric coordinates of the point that is equally far from a simplex's corners."""
    sides = corners[:, 1:] - corners[:, :1]
    gram = sides @ sides.swapaxes(1, 2)
    half = np.square(sides).sum(axis=2, keepdims=True) / 2
    rest = (np.linalg.pinv(gram, rcond=1e-13, hermitian=True) @ half)[..., 0]
    return np.column_stack([1 - rest.sum(axis=1), rest])


def _squared_distances(corners: Floats, weights: Floats) -> Floats:
    """From each corner to the corners' weighted mean."""
    relative = corners - corners[:, :1]
    return np.square(relative - weights[:, None] @ relative).sum(axis=2)
