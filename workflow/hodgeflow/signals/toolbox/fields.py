"""Between vector fields and flows on a complex whose nodes have positions."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, finite
from hodgeflow.labels import columns_like, is_stack, names_of
from hodgeflow.topology.alignment import by_node
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.points import check_points


def project_field(
    K: SimplicialComplex, points: ArrayLike, field: ArrayLike | Callable[[Floats], ArrayLike]
) -> Floats:
    """The field's integral along each edge, ½ (v_i + v_j) · (p_j − p_i); exact if it is linear.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    points : array of shape (nodes, dimensions)
        Each node's position, in any unit of length.
    field : array of shape (..., nodes, dimensions) or callable
        A vector at each node, in any unit, or a function that makes them from ``points``.

    Returns
    -------
    ndarray of shape (..., edges)
        A flow, in the field's unit times the unit of length.

    See Also
    --------
    whitney

    Examples
    --------
    >>> project_field(SimplicialComplex([(0, 1)]), [[0, 0], [2, 0]], [[3, 1], [3, 1]]).tolist()
    [6.0]
    """
    places = check_points(points, K)

    def aligned(vectors: Any) -> ArrayLike:
        if is_stack(vectors) and np.ndim(vectors[0]) == 2:
            return [np.asarray(aligned(one)) for one in vectors]
        return columns_like(by_node(K, vectors, 0, "field"), names_of(points, -1))

    vectors = finite(aligned(field(places) if callable(field) else field), "field")
    if vectors.shape[-2:] != places.shape:
        raise ValueError(f"field has shape {vectors.shape}, but points has {places.shape}")
    tail, head = K.simplices(1).T
    middle = (vectors[..., tail, :] + vectors[..., head, :]) / 2
    return (middle * (places[head] - places[tail])).sum(axis=-1)


def whitney(
    K: SimplicialComplex,
    points: ArrayLike,
    flow: ArrayLike,
    at: ArrayLike = (1 / 3, 1 / 3, 1 / 3),
) -> Floats:
    """A flow as a vector in each triangle: Σ e_ij (λ_i ∇λ_j − λ_j ∇λ_i).

    On a surface in space the vectors lie in their triangles.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    points : array of shape (nodes, dimensions)
        Each node's position, in any unit of length.
    flow : array of shape (..., edges)
        In any unit, and positive from an edge's first node to its second.
    at : array of shape (3,), optional
        The barycentric coordinates λ, which sum to 1. By default they are those of the centre.

    Returns
    -------
    ndarray of shape (..., triangles, dimensions)
        In the flow's unit per unit of length.

    See Also
    --------
    project_field, plot_whitney

    Examples
    --------
    >>> K = SimplicialComplex([(0, 1, 2)])
    >>> whitney(K, [[0, 0], [1, 0], [0, 1]], [2.0, 5.0, 3.0]).round(9).tolist()
    [[2.0, 5.0]]
    """
    values, triangles = K.check_signal(flow, 1, "flow"), K.simplices(2)
    weights = finite(at, "at")
    if weights.shape != (3,) or abs(weights.sum() - 1) > 1e-9:
        raise ValueError(f"at must be three coordinates that sum to 1, not {weights.tolist()}")
    corners = check_points(points, K)[triangles]
    sides = corners[:, 1:] - corners[:, :1]
    if (flat := np.linalg.matrix_rank(sides, rtol=1e-12) < 2).any():
        raise ValueError(f"the triangle {K.labels(2)[flat.argmax()]} has no area")
    slopes = np.array([[-1, -1], [1, 0], [0, 1]]) @ np.linalg.pinv(sides).swapaxes(1, 2)
    vectors = np.zeros((*values.shape[:-1], *corners[:, 0].shape))
    for i, j in combinations(range(3), 2):
        form = weights[i] * slopes[:, j] - weights[j] * slopes[:, i]
        vectors += values[..., K.find(triangles[:, [i, j]]), None] * form
    return vectors
