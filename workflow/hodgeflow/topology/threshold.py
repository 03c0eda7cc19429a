"""From a weighted connectome to a binary graph."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints, finite, off_diagonal
from hodgeflow.errors import listing, warn
from hodgeflow.labels import square


def threshold(connectome: ArrayLike, density: float = 0.1) -> Ints:
    """The 0/1 adjacency of the ``round(density · N(N−1)/2)`` strongest pairs.

    A pair of weight zero is never kept. Among pairs tied at the threshold, those whose regions
    have the larger total weight are kept, so that the order of the regions does not matter; the
    regions' names (a DataFrame's columns, else positions) settle what is still tied. Ties, a
    shortfall of edges and isolated regions each raise a :class:`HodgeflowWarning`. The result is a
    plain array, in the order of the columns.

    Parameters
    ----------
    connectome : array of shape (regions, regions)
        Symmetric weights, none negative, in any unit. The diagonal is not used.
    density : float, optional
        The share of all pairs of regions to keep, above 0 and at most 1.

    Returns
    -------
    ndarray of int of shape (regions, regions)
        Symmetric, with 1 for an edge and 0 elsewhere.

    See Also
    --------
    read_connectome, clique_complex

    Examples
    --------
    >>> threshold([[0, 5, 1], [5, 0, 3], [1, 3, 0]], density=2 / 3).tolist()
    [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    """
    if not 0 < density <= 1:
        raise ValueError(f"density must be above 0 and at most 1 (0.1 is 10%), not {density}")
    connectome = square(connectome, "connectome")
    matrix = _weights(connectome)
    names = list(getattr(connectome, "columns", range(len(matrix))))
    tail, head = np.triu_indices(len(matrix), 1)
    weights = matrix[tail, head]
    wanted = round(density * len(weights))
    count = min(wanted, int(np.count_nonzero(weights)))
    if count < wanted:
        warn(
            f"Density {density:g} asks for {wanted} edges, but only {count} pairs have a weight "
            "above zero; only those are kept."
        )
    adjacency = np.zeros(matrix.shape, dtype=np.intp)
    if count:
        cut = np.partition(weights, -count)[-count]
        above, tied = np.flatnonzero(weights > cut), np.flatnonzero(weights == cut)
        room = count - len(above)
        if room < len(tied):
            warn(
                f"{len(tied)} pairs tie at the threshold weight {cut:g}, and {room} of them fit "
                f"density {density:g}. Those between the most strongly connected regions are kept; "
                f"a density of {(len(above) + len(tied)) / len(weights):.6g} would keep them all."
            )
            tied = tied[_tie_order(matrix, names, tail[tied], head[tied])[:room]]
        kept = np.concatenate([above, tied])
        adjacency[tail[kept], head[kept]] = adjacency[head[kept], tail[kept]] = 1
    if isolated := [names[i] for i in np.flatnonzero(~adjacency.any(axis=1))]:
        warn(
            f"Isolated regions, with no edge at density {density:g}: {listing(isolated, 20)}. "
            "Their divergence is zero by construction; a higher density may connect them."
        )
    return adjacency


def _weights(connectome: ArrayLike) -> Floats:
    matrix = finite(off_diagonal(connectome, "connectome"), "connectome").copy()
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise ValueError(f"connectome must be square with 2 or more regions, not {matrix.shape}")
    np.fill_diagonal(matrix, 0)
    if matrix.min() < 0:
        raise ValueError("connectome has negative weights: set them to zero or take their size")
    if np.abs(matrix - matrix.T).max() > 1e-6 * matrix.max():
        raise ValueError(
            "connectome is not symmetric: mirror a triangular one, or average it with its transpose"
        )
    return (matrix + matrix.T) / 2


def _tie_order(matrix: Floats, names: Sequence[object], tail: Ints, head: Ints) -> Ints:
    # Summed in sorted order, so that rounding does not depend on the order of the regions.
    strength = np.sort(np.ascontiguousarray(matrix), axis=1).sum(axis=1)
    alphabetical = np.argsort(np.argsort(np.array(names), kind="stable"))
    weaker, stronger = np.sort([strength[tail], strength[head]], axis=0)
    first, second = np.sort([alphabetical[tail], alphabetical[head]], axis=0)
    return np.lexsort([second, first, -stronger, -(weaker + stronger)])
