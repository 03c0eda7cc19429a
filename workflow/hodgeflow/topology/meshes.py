"""Meshes: from a list of faces, regular ones in the plane, and three closed surfaces."""

from collections.abc import Iterable
from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, whole
from hodgeflow.labels import names_of
from hodgeflow.topology.cells import CellComplex
from hodgeflow.topology.complex import SimplicialComplex, as_tuple
from hodgeflow.topology.points import check_points, rips_complex


def mesh_complex(points: ArrayLike, faces: Iterable[Iterable[int]]) -> SimplicialComplex:
    """A surface whose faces list rows of ``points``, counted from 0, in order around the face.

    Faces with more than three corners give a :class:`CellComplex`. The winding of the faces is
    not kept: ``K.locate(faces)`` gives the sign of each against the complex's orientation.

    Parameters
    ----------
    points : array of shape (nodes, dimensions)
        Each node's position, in any unit of length.
    faces : iterable of tuples of int
        The corners of each face.

    Returns
    -------
    SimplicialComplex or CellComplex
        Node i is row i of ``points``.

    Examples
    --------
    >>> mesh_complex([[0, 0], [1, 0], [1, 1], [0, 1]], [(0, 1, 2), (0, 2, 3)]).shape
    (4, 5, 2)
    """
    cells = [as_tuple(face) for face in faces]
    kind = CellComplex if any(len(cell) > 3 for cell in cells) else SimplicialComplex
    return kind(cells, nodes=range(len(check_points(points)))).known_as(names_of(points, 0))


def regular_mesh(
    columns: int, rows: int, holes: Iterable[tuple[float, float, float]] = ()
) -> tuple[SimplicialComplex, Floats]:
    """A sheet of equilateral triangles of side 1 around the origin, and its points.

    Each hole ``(x, y, radius)`` removes the points within it.

    Parameters
    ----------
    columns : int
        The number of points in a row, 2 or more.
    rows : int
        The number of rows, 2 or more.
    holes : iterable of (x, y, radius), optional
        The centre and radius of each hole, in sides of a triangle.

    Returns
    -------
    K : SimplicialComplex
        The mesh.
    points : ndarray of shape (nodes, 2)
        Each node's position, in sides of a triangle.

    Examples
    --------
    >>> K, points = regular_mesh(9, 9, holes=[(0, 0, 1.5)])
    >>> K.betti(1)
    1
    """
    row, column = np.indices((whole(rows, "rows", 2), whole(columns, "columns", 2))).reshape(2, -1)
    points = np.column_stack([column + (row - rows // 2) % 2 / 2, row * np.sqrt(3) / 2])
    points -= [(columns - 1) / 2, points[:, 1].mean()]
    for x, y, radius in holes:
        points = points[np.linalg.norm(points - [x, y], axis=1) > radius]
    return rips_complex(points, 1.0), points


def closed_surface(name: str) -> SimplicialComplex:
    """A triangulation of the ``"sphere"``, the ``"torus"`` or the ``"klein"`` bottle.

    Parameters
    ----------
    name : {"sphere", "torus", "klein"}
        The surface.

    Returns
    -------
    SimplicialComplex
        The sphere has 4 nodes and the others 16. They have no positions.

    Examples
    --------
    >>> [closed_surface("torus").betti(order) for order in range(3)]
    [1, 2, 1]
    """
    if name == "sphere":
        return SimplicialComplex(combinations(range(4), 3))
    if name not in ("torus", "klein"):
        raise ValueError(f"name must be 'sphere', 'torus' or 'klein', not {name!r}")
    side = 4

    def node(i: int, j: int) -> int:
        """A square glued at its opposite sides; the Klein bottle flips one of them."""
        return i % side * side + (-j if name == "klein" and i == side else j) % side

    return SimplicialComplex(
        (node(i, j), node(*corner), node(i + 1, j + 1))
        for i, j in product(range(side), repeat=2)
        for corner in ((i + 1, j), (i, j + 1))
    )
