"""The network-based statistic (Zalesky, Fornito and Bullmore 2010)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special
from scipy.sparse.csgraph import connected_components

from hodgeflow import arrays
from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.stats.models import engine
from hodgeflow.stats.models.inputs import Missing, Values
from hodgeflow.stats.models.nulls import Null
from hodgeflow.stats.models.weighting import Weighted, fitted_sd


@dataclass(frozen=True)
class Clusters:
    """Connected sets of edges that pass the threshold. A p is about a cluster, not its edges."""

    labels: Ints
    """Each edge's cluster: 0 for none, 1 for the largest."""
    sizes: Ints
    """The number of edges of clusters 1, 2 and so on."""
    p: Floats
    """Family-wise: the share of draws whose largest cluster is at least as large."""


def cluster_test(
    values: Values,
    edges: ArrayLike,
    terms: ArrayLike | None,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    threshold: float = 0.001,
    missing: Missing = "raise",
) -> Clusters:
    """Test for connected sets of edges with an effect, by the network-based statistic.

    Each edge has the test of :func:`f_model`. Edges that share a node join whatever their signs,
    because a flow's sign depends on the order of the nodes.

    Parameters
    ----------
    values : array of shape (subjects, edges) or (subjects, contrasts, edges)
        In any unit. Many edges may come from an iterator over blocks of the last axis.
    edges : array of int of shape (edges, 2)
        The numbers of each edge's two nodes, as from ``K.simplices(1)``.
    terms : array of shape (subjects, terms) or None
        The columns to test together, without one for the intercept. None tests the mean.
    covariates : array of shape (subjects,) or (subjects, covariates), optional
        Numbers to adjust for, in any units, without a column for the intercept.
    blocks : array of shape (subjects,), optional
        A label for each subject's family. Subjects move within their family, and whole families of
        one size change places.
    permutations : int, optional
        The number of random draws. If there are no more distinct ones, all are enumerated.
    seed : int, optional
        The seed of the random draws.
    threshold : float, optional
        An edge passes if its two-sided parametric p is below this, with the subjects' noise
        allowed for.
    missing : {"raise", "omit"}, optional
        Whether to refuse NaN, or to test each column on the subjects in whom it is not NaN.

    Returns
    -------
    Clusters
        ``labels`` (edges,) is each edge's cluster: 0 for none and 1 for the largest. ``sizes``, in
        edges, and the family-wise ``p`` have the shape (clusters,). A p is about a cluster, not its
        edges.

    Examples
    --------
    >>> values = np.array([[0, 1, 2, 9, 10, 11], [9, 10, 11, 0, 1, 2], [1, 5, 3, 2, 4, 3]]).T
    >>> found = cluster_test(values, [(0, 1), (1, 2), (2, 3)], [0, 0, 0, 1, 1, 1])
    >>> found.labels.tolist(), found.sizes.tolist(), found.p.tolist()
    ([1, 1, 0], [2], [0.1])
    """
    if not 0 < threshold < 1:
        raise ValueError(f"threshold must be a p-value between 0 and 1, not {threshold!r}")
    ends = np.asarray(arrays.unmasked(edges, "edges"))
    if ends.ndim != 2 or ends.shape[1] != 2 or ends.dtype.kind not in "iu":
        raise ValueError("edges must hold two node numbers in each row")
    ends = np.unique(ends, return_inverse=True)[1].reshape(-1, 2)
    values, model = engine.prepare(values, terms, covariates, blocks, permutations, seed)
    observed: list[Bools] = []
    drawn: dict[Null, list[np.ndarray]] = {null: [] for null in model.nulls}  # a bit an edge
    for fit in model.fits(values, missing):
        weighted = Weighted(fit, fitted_sd(fit))
        first, second = model.design.tested * fit.contrasts, fit.freedom * fit.contrasts
        bar = weighted.freedom * special.betainccinv(first / 2, second / 2, threshold)
        observed.append(weighted.statistic > bar)
        for null, bits in drawn.items():
            passes = (bar < null.statistics(weighted, moved).T for moved in null.moved(weighted))
            bits.append(np.vstack([np.packbits(some, axis=1) for some in passes]))
    passed = np.concatenate(observed)
    if len(passed) != len(ends):
        raise ValueError(f"values has {len(passed)} columns for {len(ends)} edges")
    _, start, component, sizes = np.unique(
        _components(ends[passed]), return_index=True, return_inverse=True, return_counts=True
    )
    order, labels = np.lexsort([start, -sizes]), np.zeros(len(ends), dtype=np.intp)
    labels[passed] = np.argsort(order)[component] + 1
    p, widths = np.full(len(sizes), model.smallest_p), list(map(len, observed))
    for null, bits in drawn.items():
        p = np.maximum(p, null.p_of_largest(_largest(ends, bits, widths), sizes[order]))
    return Clusters(labels, sizes[order], p)


def _largest(ends: Ints, bits: list[np.ndarray], widths: list[int]) -> Ints:
    """Each draw's largest cluster, from which edges of each block pass in it."""
    largest = np.zeros(len(bits[0]), dtype=np.intp)
    for some in arrays.blocks(len(largest), 2**22 // len(ends)):
        blocks = zip(bits, widths, strict=True)
        rows = np.hstack([np.unpackbits(block[some], axis=1, count=n) for block, n in blocks])
        draw, edge = np.divmod(np.flatnonzero(rows.view(np.bool_)), len(ends))
        component = _components(ends[edge] + (ends.max() + 1) * draw[:, None])
        np.maximum.at(largest[some], draw, np.bincount(component)[component])
    return largest


def _components(ends: Ints) -> Ints:
    """The connected component of each edge."""
    nodes = int(ends.max(initial=0)) + 1
    graph = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1][ends[:, 0]]
