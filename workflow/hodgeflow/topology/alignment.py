"""Labelled values in the order of a complex's nodes, edges or triangles."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hodgeflow import labels
from hodgeflow.labels import along, index_of, names_of, overlap

if TYPE_CHECKING:
    from hodgeflow.topology.complex import SimplicialComplex

_JOINS = ("->", " -> ", "→", " → ", "-", "--", "_", "|", ",", " ")


def by_node(K: SimplicialComplex, values: Any, axis: int, name: str) -> Any:
    """``values`` with an axis in the order of the nodes."""
    if labels.is_stack(values) and axis == -1:
        return labels.stacked([by_node(K, item, axis, name) for item in values], name)
    if (index := index_of(values, axis)) is None:
        return values
    if all(isinstance(label, tuple) and len(label) == 1 for label in index):  # as in K.labels(0)
        values = values.set_axis([label[0] for label in index], axis=axis % values.ndim)
    names = _node_names(K, list(index_of(values, axis)))
    return along(values, axis, names, name, "the complex's nodes")


def by_node_pair(K: SimplicialComplex, matrix: Any, name: str) -> Any:
    """A matrix, or a list of them, with rows and columns in the order of the nodes."""
    if labels.is_stack(matrix) and np.ndim(matrix[0]) == 2:
        return [np.asarray(by_node_pair(K, item, name)) for item in matrix]
    return by_node(K, by_node(K, labels.square(matrix, name), 0, name), -1, name)


def by_simplex(K: SimplicialComplex, values: Any, order: int, name: str, oriented: bool) -> Any:
    """``values`` with the last axis in the order of the simplices.

    If ``oriented``, a value labelled against its simplex's orientation changes sign.
    """
    if order == 0:
        across = names_of(values, 0) if names_of(values, -1) is None else None
        if across and not labels.is_default(K.nodes) and set(across) == set(K.nodes):
            raise ValueError(f"{name} has the nodes in its rows, not its columns: pass {name}.T")
        return by_node(K, values, -1, name)
    if labels.is_stack(values):
        return [by_simplex(K, item, order, name, oriented) for item in values]
    if (given := names_of(values, -1)) is None:
        return values
    what = "the complex's " + {1: "edges", 2: "triangles"}.get(order, f"{order}-simplices")
    cells = [label for label in given if isinstance(label, tuple)]
    if len(cells) < len(given):
        return _by_text(K, values, order, name, what)
    members = [node for cell in cells for node in cell]
    names = _node_names(K, members)
    if labels.is_default(names) and not overlap(members, names):
        return values
    node = {str(label): own for label, own in zip(names, K.nodes, strict=True)}
    node.update(zip(names, K.nodes, strict=True))  # type: ignore[arg-type]
    cells = [tuple(node.get(one, node.get(str(one), one)) for one in cell) for cell in cells]
    try:
        positions, signs = K.locate(cells)
    except ValueError as error:
        raise ValueError(f"the labels of {name} do not match {what}: {error}") from None
    simplices = K.labels(order)
    if K.order_of(cells[0]) != order:
        raise labels.mismatch(cells, simplices, name, what)
    if not np.array_equal(np.sort(positions), np.arange(len(simplices))):
        raise labels.mismatch([simplices[i] for i in positions], simplices, name, what)
    array = np.asarray(values) * signs if oriented else np.asarray(values)
    return array[..., np.argsort(positions)]


def _by_text(K: SimplicialComplex, values: Any, order: int, name: str, what: str) -> Any:
    """For labels that are no tuples: row numbers, or the nodes' names joined as in ``a->b``."""
    index = index_of(values, -1)
    if labels.are_row_numbers(index):
        return values
    for names in filter(None, (K.nodes, K.aliases)):
        text = dict(zip(K.nodes, map(str, names), strict=True))
        simplices = [[text[node] for node in cell] for cell in K.labels(order)]
        for join in _JOINS:
            if (found := labels.reordering(index, list(map(join.join, simplices)))) is not None:
                return np.asarray(values)[..., found]
    nameless = labels.is_default(K.nodes) and K.aliases is None
    if nameless and not any(str(label)[:1].isdecimal() for label in index):
        return values
    raise ValueError(
        f"the labels of {name} do not name {what}: label each by a tuple of its nodes, "
        f"as K.labels({order}) does, {labels.BY_POSITION}"
    )


def _node_names(K: SimplicialComplex, given: Sequence[Hashable]) -> Sequence[Hashable]:
    """The nodes' own labels, or their aliases if ``given`` uses those."""
    if K.aliases is None or not overlap(given, K.aliases):
        return K.nodes
    if tuple(given) == K.aliases or not set(given) <= set(K.nodes):
        return K.aliases
    if set(given) <= set(K.aliases):
        raise ValueError(
            "these labels could be the complex's nodes or those of the table it was built from: "
            f"name its nodes with nodes=, {labels.BY_POSITION}"
        )
    return K.nodes
