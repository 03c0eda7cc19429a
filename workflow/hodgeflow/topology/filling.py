"""Which of a graph's 3-cliques become triangles."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Bools, Floats, blocks, finite, off_diagonal, whole
from hodgeflow.errors import warn
from hodgeflow.topology.alignment import by_node_pair
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex

_NEEDS = {
    "clique": (),
    "none": (),
    "strongest": ("weights", "fraction"),
    "threshold": ("weights", "above"),
    "signal": ("flows", "fraction"),
}
_ROUNDING = 1e-12


def fill_triangles(
    adjacency: ArrayLike | sparse.sparray,
    method: str = "clique",
    *,
    weights: ArrayLike | None = None,
    fraction: float | None = None,
    above: float | None = None,
    flows: ArrayLike | None = None,
    nodes: Iterable[Hashable] | None = None,
) -> SimplicialComplex:
    """The graph with some of its 3-cliques filled. Nodes and edges are the same for every method.

    - ``"clique"``: all of them. ``"none"``: none.
    - ``"strongest"``: the ``fraction`` with the highest geometric mean of their three ``weights``.
    - ``"threshold"``: those whose three ``weights`` all exceed ``above``.
    - ``"signal"``: the ``fraction`` with the least root-mean-square curl in ``flows``, of shape
      (samples, E). The curl of those same flows is then small by construction.

    A fraction means ``round(fraction · cliques)``. Cliques tied with the last one kept are kept
    too, with a warning, so the order of the nodes never matters. Arguments that the method does
    not name are not used.

    Parameters
    ----------
    adjacency : array or sparse array of shape (nodes, nodes)
        Symmetric. Any nonzero entry off the diagonal is an edge.
    method : {"clique", "none", "strongest", "threshold", "signal"}, optional
        The rule that chooses the triangles.
    weights : array of shape (nodes, nodes), optional
        Symmetric and not negative on the edges, in any unit.
    fraction : float, optional
        The share of the 3-cliques to fill, from 0 to 1.
    above : float, optional
        The bound, in the unit of ``weights``.
    flows : array of shape (samples, edges), optional
        In any unit, on the edges of ``clique_complex(adjacency)``.
    nodes : iterable of labels, optional
        A label for each row of ``adjacency``. By default they count from 0.

    Returns
    -------
    SimplicialComplex
        The graph with the chosen triangles.

    See Also
    --------
    clique_complex, top_triangles

    Examples
    --------
    >>> weights = [[0, 9, 9, 1], [9, 0, 9, 2], [9, 9, 0, 3], [1, 2, 3, 0]]
    >>> fill_triangles(weights, "strongest", weights=weights, fraction=0.5).labels(2)
    [(0, 1, 2), (1, 2, 3)]
    """
    if method not in _NEEDS:
        raise ValueError(f"method must be one of {', '.join(_NEEDS)}, not {method!r}")
    given = {"weights": weights, "fraction": fraction, "above": above, "flows": flows}
    if missing := [name for name in _NEEDS[method] if given[name] is None]:
        raise ValueError(f"method {method!r} needs {' and '.join(missing)}")
    K = clique_complex(adjacency, 1 if method == "none" else 2, nodes)
    if method == "threshold" and weights is not None and above is not None:
        return _keep(K, _sides(K, weights)[:, 0] > finite(above, "above"))
    if method == "strongest" and weights is not None and fraction is not None:
        return top_triangles(K, np.cbrt(_sides(K, weights)).prod(axis=1), _count(K, fraction))
    if method == "signal" and flows is not None and fraction is not None:
        return _least_curl(K, flows, _count(K, fraction))
    return K


def top_triangles(K: SimplicialComplex, scores: ArrayLike, count: int) -> SimplicialComplex:
    """K's graph and its ``count`` triangles of highest score, with any tied with the last.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    scores : array of shape (triangles,)
        A score for each triangle of ``K``, in any unit.
    count : int
        How many triangles to keep.

    Returns
    -------
    SimplicialComplex
        The same nodes and edges with the kept triangles, and nothing above them.

    See Also
    --------
    fill_triangles

    Examples
    --------
    >>> top_triangles(SimplicialComplex([(0, 1, 2), (1, 2, 3)]), [0.2, 0.7], 1).labels(2)
    [(1, 2, 3)]
    """
    values = K.check_signal(scores, 2, "scores", oriented=False)
    if values.ndim != 1:
        raise ValueError(f"scores must hold one value a triangle, not shape {values.shape}")
    if whole(count, "count", 0) > len(values):
        raise ValueError(f"count is {count}, but there are only {len(values)} triangles")
    return _keep(K, _highest(values, count))


def _count(K: SimplicialComplex, fraction: float) -> int:
    if not 0 <= fraction <= 1:
        raise ValueError(f"fraction must lie between 0 and 1 (0.5 is half), not {fraction}")
    return round(fraction * K.size(2))


def _sides(K: SimplicialComplex, weights: ArrayLike) -> Floats:
    """The weights of each triangle's edges, weakest first."""
    matrix = finite(off_diagonal(by_node_pair(K, weights, "weights"), "weights"), "weights")
    if matrix.shape != (K.size(0), K.size(0)):
        raise ValueError(f"weights has shape {matrix.shape} for a graph of {K.size(0)} nodes")
    tail, head = K.simplices(1).T
    forward, backward = matrix[tail, head], matrix[head, tail]
    if (forward < 0).any():
        raise ValueError("weights is negative on an edge: set such weights to zero")
    if (np.abs(forward - backward) > 1e-6 * forward.max(initial=0)).any():
        raise ValueError("weights is not symmetric: mirror it if it is triangular")
    return np.sort(((forward + backward) / 2)[K.boundary(2).indices.reshape(-1, 3)], axis=1)


def _least_curl(K: SimplicialComplex, flows: ArrayLike, count: int) -> SimplicialComplex:
    samples = np.atleast_2d(K.check_signal(flows, 1, "flows"))
    if samples.ndim != 2 or len(samples) == 0:
        raise ValueError(f"flows must be (samples, edges), not of shape {samples.shape}")
    energy = np.zeros(K.size(2))
    for block in blocks(len(samples), (1 << 22) // max(K.size(2), 1)):
        energy += np.square(K.boundary(2).T @ samples[block].T).sum(axis=1)
    scale = np.abs(samples).max(initial=0)
    return _keep(K, _highest(-np.sqrt(energy / len(samples)), count, scale))


def _highest(scores: Floats, count: int, scale: float = 0.0) -> Bools:
    """Scores that differ by rounding, relative to their size or to ``scale``, count as tied."""
    if count == 0:
        return np.zeros(len(scores), dtype=bool)
    cut = np.partition(scores, -count)[-count]
    kept = scores >= cut - _ROUNDING * max(abs(cut), scale)
    if kept.sum() > count:
        warn(
            f"{kept.sum()} triangles are filled rather than {count}, because the last ones tie "
            "and only the order of the regions could choose among them."
        )
    return kept


def _keep(K: SimplicialComplex, kept: Bools) -> SimplicialComplex:
    higher = [K.simplices(1), K.simplices(2)[kept]]
    return SimplicialComplex.from_sorted(K.nodes, higher).known_as(K.aliases)
