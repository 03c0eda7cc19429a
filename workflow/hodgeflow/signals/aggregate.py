"""Means of an oriented signal over groups of nodes, such as brain networks."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Floats, Ints, mask_of, parity
from hodgeflow.labels import index_of
from hodgeflow.signals.decomposition import apply
from hodgeflow.signals.edges import Unoriented
from hodgeflow.topology.alignment import by_node
from hodgeflow.topology.complex import SimplicialComplex


@dataclass(frozen=True)
class Aggregate:
    """The means of a signal over groups of nodes."""

    groups: list[tuple[Hashable, ...]]
    """The single groups, pairs or triplets that hold at least one simplex."""
    counts: Ints
    """How many simplices each holds."""
    values: Floats
    """The mean over each, on the last axis."""


def aggregate(
    K: SimplicialComplex,
    signal: ArrayLike | Unoriented,
    groups: Sequence[Hashable | None] | Mapping[Hashable, Hashable | None],
    order: int = 1,
    group_order: Sequence[Hashable] | None = None,
) -> Aggregate:
    """Average over the simplices that span the same groups, minding their orientation.

    Each simplex is signed by the parity of the permutation that sorts its groups. One that repeats
    a group has no orientation among groups and is left out. An :class:`Unoriented` signal takes no
    signs, and keeps those simplices.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    signal : array of shape (..., simplices) or Unoriented
        The values to average, in any unit.
    groups : sequence of shape (nodes,) or dict
        Each node's group, or None for a node in none. A dict's keys are the nodes' labels.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.
    group_order : sequence, optional
        The order of the groups. By default it is that of their first appearance.

    Returns
    -------
    Aggregate
        ``groups`` lists the tuples of groups that hold a simplex, and ``counts`` (tuples,) how many
        each holds. ``values`` (..., tuples) are the means, in the signal's unit. A flow is positive
        from a tuple's first group to its second.

    Examples
    --------
    >>> K = SimplicialComplex([(0, 1), (1, 2)])
    >>> result = aggregate(K, [1.0, -3.0], ["a", "b", "a"])
    >>> result.groups, result.values.tolist()
    ([('a', 'b')], [2.0])
    """
    if isinstance(signal, Unoriented):
        values = K.check_signal(signal.values, order, oriented=False)
    else:
        values = K.check_signal(signal, order)
    groups = _by_node(K, groups)
    if len(groups) != K.size(0):
        raise ValueError(f"groups has {len(groups)} entries for {K.size(0)} nodes")
    present = dict.fromkeys(group for group in groups if group is not None and group == group)
    names = list(present if group_order is None else group_order)
    if len(set(names)) != len(names) or not set(present) <= set(names):
        raise ValueError(f"group_order must name each of {list(present)} once")
    number = {name: i for i, name in enumerate(names)}
    numbers = [number.get(group, -1) for group in groups]
    oriented = not isinstance(signal, Unoriented)
    last: dict[str, Any] = K.cached(("last grouping", order, oriented), dict)
    if (known := last.get("made")) is None or known[0] != numbers:
        known = last["made"] = numbers, _means(np.array(numbers)[K.simplices(order)], oriented)
    spans, counts, means = known[1]
    labels = [tuple(names[i] for i in row) for row in spans.tolist()]
    return Aggregate(labels, counts.copy(), apply(means, values))


def _means(members: Ints, oriented: bool) -> tuple[Ints, Ints, sparse.csr_array]:
    """From simplices × their nodes' groups: the spans, their sizes, and the matrix of means."""
    signs = (parity(members) if oriented else np.ones(len(members))) * (members >= 0).all(axis=1)
    used = np.flatnonzero(signs)
    rows, span = np.sort(members[used], axis=1), np.zeros(len(used), dtype=np.intp)
    for column in rows.T:  # far faster than finding unique rows
        span = np.unique(span * (rows.max(initial=0) + 1) + column, return_inverse=True)[1]
    counts = np.bincount(span)
    spans = np.empty((len(counts), rows.shape[1]), dtype=np.intp)
    spans[span] = rows
    shape = len(counts), len(members)
    return spans, counts, sparse.csr_array((signs[used] / counts[span], (span, used)), shape=shape)


def _by_node(K: SimplicialComplex, groups: Any) -> Sequence[Hashable | None]:
    """Each node's group, from a sequence, a Series or a mapping; None where missing or masked."""
    if isinstance(groups, Mapping):
        import pandas as pd

        groups = pd.Series(list(groups.values()), pd.Index(list(groups)), dtype=object)
    if index_of(groups, 0) is not None:
        return by_node(K, groups, 0, "groups").to_numpy(dtype=object, na_value=None).tolist()
    return groups if mask_of(groups) is None else groups.tolist()
