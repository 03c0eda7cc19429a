"""PageRank on edges, after Schaub, Benson, Horn, Lippner and Jadbabaie 2020."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from hodgeflow.arrays import Floats
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.operators import random_walk_weights


def pagerank_flow(
    K: SimplicialComplex, start: ArrayLike, shift: float = 0.01, order: int = 1
) -> Floats:
    """π = (shift · I + L)⁻¹ start, with L the random-walk Laplacian: how far ``start`` spreads.

    For shift > 2, (shift − 2) π is the net flow of the walk on oriented edges that goes on with
    probability 2/shift and otherwise starts again. A small shift stresses the holes.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    start : array of shape (..., simplices)
        The flow to spread, in any unit.
    shift : float, optional
        Above 0 and without unit. A smaller one lets the flow spread further.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (..., simplices)
        π, in the unit of ``start``.

    See Also
    --------
    edge_pagerank, random_walk_laplacian
    """
    values, solve = K.check_signal(start, order, "start"), _solver(K, shift, order)
    result = np.empty_like(values)
    for index in np.ndindex(values.shape[:-1]):
        result[index] = solve(values[index])
    return result


def edge_pagerank(K: SimplicialComplex, shift: float = 0.01, order: int = 1) -> Floats:
    """Each edge's influence: the norm of the :func:`pagerank_flow` that starts on it alone.

    It takes one solve for each edge, and does not depend on orientation.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    shift : float, optional
        Above 0 and without unit. A smaller one lets the flow spread further.
    order : int, optional
        The order of the simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (simplices,)
        Positive and without unit.

    Examples
    --------
    >>> ranks = edge_pagerank(SimplicialComplex([(0, 1), (1, 2), (0, 2), (2, 3)]))
    >>> (ranks > 10).tolist()  # the edges around the hole
    [True, True, True, False]
    """
    solve, edges = _solver(K, shift, order), np.arange(K.size(order))
    return np.array([np.linalg.norm(solve(1.0 * (edges == edge))) for edge in edges])


def _solver(K: SimplicialComplex, shift: float, order: int) -> Callable[[Floats], Floats]:
    """Conjugate gradients on the symmetric form of L, held as F Fᵀ."""
    if not 0 < shift < np.inf:
        raise ValueError(f"shift must be finite and above 0, not {shift}")
    root = {k: np.sqrt(weights) for k, weights in random_walk_weights(K, order).items()}
    scale = sparse.diags_array
    factors = [scale(1 / root[order]) @ K.boundary(order + 1) @ scale(root[order + 1])]
    if order:
        factors.append(scale(root[order]) @ K.boundary(order).T @ scale(1 / root[order - 1]))
    factor = sparse.hstack(factors, format="csr")
    transposed = factor.T.tocsr()
    system = LinearOperator(
        (K.size(order),) * 2, lambda x: shift * x + factor @ (transposed @ x), dtype=float
    )

    def solve(start: Floats) -> Floats:
        solution, failed = cg(system, start / root[order], rtol=1e-11)
        if failed:
            raise ValueError(f"PageRank does not converge with shift {shift}: use a larger one")
        return solution * root[order]

    return solve
