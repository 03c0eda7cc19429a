"""Operators beyond a complex's own ``boundary`` and ``laplacian``. All are sparse."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.weighted import positive_weights

Part = Literal["full", "down", "up"]


def weighted_laplacian(
    K: SimplicialComplex,
    order: int,
    weights: Mapping[int, ArrayLike],
    part: Part = "full",
    symmetric: bool = False,
) -> sparse.csr_array:
    """B_kᵀ W_{k−1}⁻¹ B_k W_k (down) + W_k⁻¹ B_{k+1} W_{k+1} B_{k+1}ᵀ (up).

    With edge weights alone, order 0 is the weighted graph Laplacian D − A.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    order : int
        The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.
    weights : dict from int to array of shape (simplices,)
        For an order, its simplices' positive weights, in any unit. Other orders weigh 1.
    part : {"full", "down", "up"}, optional
        The whole Laplacian, its term through the faces, or its term through the cofaces.
    symmetric : bool, optional
        Whether to give W_k^½ L W_k^−½, which has the same eigenvalues.

    Returns
    -------
    scipy.sparse.csr_array of shape (simplices, simplices)
        The weighted Hodge Laplacian.

    See Also
    --------
    SimplicialComplex.laplacian, eigenbasis

    Examples
    --------
    >>> weighted_laplacian(SimplicialComplex([(0, 1)]), 0, {1: [3]}).toarray().tolist()
    [[3.0, -3.0], [-3.0, 3.0]]
    """
    if part not in ("full", "down", "up"):
        raise ValueError(f"part must be 'full', 'down' or 'up', not {part!r}")
    checked = {k: positive_weights(K, k, values, f"weights[{k}]") for k, values in weights.items()}

    def W(k: int, power: float) -> sparse.dia_array:
        return sparse.diags_array(checked.get(k, np.ones(K.size(k) if k >= 0 else 0)) ** power)

    down, up = K.boundary(order), K.boundary(order + 1)
    matrix = sparse.csr_array((K.size(order),) * 2)
    if part != "up":
        matrix = matrix + down.T @ W(order - 1, -1) @ down @ W(order, 1)
    if part != "down":
        matrix = matrix + W(order, -1) @ up @ W(order + 1, 1) @ up.T
    return (W(order, 0.5) @ matrix @ W(order, -0.5) if symmetric else matrix).tocsr()


def random_walk_weights(K: SimplicialComplex, order: int = 1) -> dict[int, Floats]:
    """The weights behind :func:`random_walk_laplacian`.

    A simplex weighs its number of cofaces, or 1 with none; a coface, 1 over its number of faces;
    a face, k + 1 times the weight of the simplices around it.
    """
    up = abs(K.boundary(order + 1))
    weights = {order: np.maximum(up.sum(axis=1), 1.0), order + 1: 1 / up.sum(axis=0)}
    if order:
        down = abs(K.boundary(order))
        weights[order - 1] = np.maximum(down @ (weights[order] * down.sum(axis=0)), 1.0)
    return weights


def random_walk_laplacian(
    K: SimplicialComplex, order: int = 1, part: Part = "full", symmetric: bool = False
) -> sparse.csr_array:
    """The normalised Hodge Laplacian of Schaub et al. 2020, with eigenvalues in [0, 1].

    On edges it is D2 B1ᵀ D1⁻¹ B1 + B2 D3 B2ᵀ D2⁻¹ with the diagonal matrices of
    :func:`random_walk_weights`, and −L/2 moves the net flow of a random walk on oriented edges
    one step. On nodes it is (I − A D⁻¹)/2.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    order : int, optional
        The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.
    part : {"full", "down", "up"}, optional
        The whole Laplacian, its term through the faces, or its term through the cofaces.
    symmetric : bool, optional
        Whether to give the symmetric form, which has the same eigenvalues.

    Returns
    -------
    scipy.sparse.csr_array of shape (simplices, simplices)
        The Laplacian, without unit.

    See Also
    --------
    normalized_laplacian, pagerank_flow
    """
    return weighted_laplacian(K, order, random_walk_weights(K, order), part, symmetric).T.tocsr()


def normalized_laplacian(K: SimplicialComplex, order: int = 1) -> sparse.csr_array:
    """S^−½ L_k S^−½, where S holds the sums of the rows of |L_k|. Its eigenvalues lie in [0, 1].

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    order : int, optional
        The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    scipy.sparse.csr_array of shape (simplices, simplices)
        Symmetric and without unit.

    See Also
    --------
    random_walk_laplacian
    """
    laplacian = K.laplacian(order)
    scale = sparse.diags_array(np.maximum(abs(laplacian).sum(axis=1), 1.0) ** -0.5)
    return (scale @ laplacian @ scale).tocsr()


def dirac(K: SimplicialComplex) -> sparse.csr_array:
    """Each B_k above the diagonal and its transpose below; its square is blkdiag(L_0, L_1, ...).

    It acts on node, edge, triangle, ... signals laid end to end.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.

    Returns
    -------
    scipy.sparse.csr_array of shape (sum(K.shape), sum(K.shape))
        The Dirac operator, which is symmetric.

    Examples
    --------
    >>> dirac(SimplicialComplex([(0, 1)])).toarray().tolist()
    [[0.0, 0.0, -1.0], [0.0, 0.0, 1.0], [-1.0, 1.0, 0.0]]
    """
    upper = sparse.block_diag([K.boundary(k) for k in range(len(K.shape) + 1)], format="csr")
    return sparse.csr_array(upper + upper.T)


def neighbours(
    K: SimplicialComplex, order: int = 1, part: Literal["down", "up"] = "down"
) -> sparse.csr_array:
    """The 0/1 adjacency of simplices that share a face (down) or a coface (up).

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    order : int, optional
        The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.
    part : {"down", "up"}, optional
        Whether neighbours share a face, as edges do a node, or a coface, as edges do a triangle.

    Returns
    -------
    scipy.sparse.csr_array of shape (simplices, simplices)
        Symmetric, with a zero diagonal.

    See Also
    --------
    line_graph
    """
    if part not in ("down", "up"):
        raise ValueError(f"part must be 'down' or 'up', not {part!r}")
    incidence = abs(K.boundary(order).T if part == "down" else K.boundary(order + 1))
    upper = sparse.triu(incidence @ incidence.T, 1).sign()
    return sparse.csr_array(upper + upper.T)


def line_graph(K: SimplicialComplex, order: int = 1) -> SimplicialComplex:
    """The graph whose nodes are K's edges, in their order, linked where they share a node.

    It forgets orientation, so it suits edge signals that have none.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    order : int, optional
        The order of the simplices that become nodes. They are linked where they share a face.

    Returns
    -------
    SimplicialComplex
        A graph without triangles, whose nodes are labelled by ``K.labels(order)``.

    See Also
    --------
    neighbours, Unoriented

    Examples
    --------
    >>> line_graph(SimplicialComplex([(0, 1), (1, 2)])).labels(1)
    [((0, 1), (1, 2))]
    """
    return clique_complex(neighbours(K, order), max_order=1, nodes=K.labels(order))
