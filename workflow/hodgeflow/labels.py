"""Labelled arguments are put in order by their labels, or refused. Plain arrays pass untouched.

The labels are those of a pandas Series or DataFrame. pandas itself is never imported here.
"""

import sys
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from hodgeflow.errors import listing

BY_POSITION = "or pass .to_numpy() to go by position"


def index_of(values: object, axis: int) -> Any:
    """The pandas index along an axis, or None if ``values`` has none."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame):
        return values.axes[axis]
    return None


def names_of(values: object, axis: int) -> list[Hashable] | None:
    """The labels along an axis, or None if there are none but the default 0, 1, 2, ..."""
    index = index_of(values, axis)
    return None if index is None or is_default(index) else list(index)


def is_default(labels: Sequence[Hashable]) -> bool:
    return list(labels) == list(range(len(labels)))


def is_stack(values: object) -> bool:
    """Whether this is a list of Series or DataFrames, whose labels NumPy would drop."""
    return (
        isinstance(values, list | tuple)
        and "pandas" in sys.modules
        and len(values) > 0
        and not np.isscalar(values[0])
        and any(index_of(item, 0) is not None for item in values)
    )


def are_row_numbers(index: Any) -> bool:
    """Whether the labels only count upwards, as do those of a filtered or nameless table."""
    texts = [str(label) for label in index]
    return is_default(index) or (
        index.name is None
        and all(text.isdecimal() for text in texts)
        and all(int(one) < int(other) for one, other in pairwise(texts))
    )


def reordering(labels: Sequence[Hashable], wanted: Sequence[Hashable]) -> list[int] | None:
    """Where each of ``wanted`` is among ``labels``; None unless both hold the same, once each.

    A number matches its text, since a file's header is read as text.

    >>> reordering(["2", "1"], [1, 2]), reordering("ab", "ac")
    ([1, 0], None)
    """
    for given, sought in ((labels, wanted), (map(str, labels), list(map(str, wanted)))):
        place = {label: i for i, label in enumerate(given)}
        if len(place) == len(labels) == len(sought) and place.keys() == set(sought):
            return [place[label] for label in sought]
    return None


def overlap(labels: Sequence[Hashable], wanted: Sequence[Hashable]) -> bool:
    return not set(map(str, labels)).isdisjoint(map(str, wanted))


def along(values: Any, axis: int, wanted: Sequence[Hashable], name: str, what: str) -> Any:
    """``values`` with an axis in the order of the labels ``wanted``, which are ``what``.

    Positions count where one side has no names: where ``wanted`` is 0, 1, 2, ... and the labels are
    something else, or where the labels are row numbers.
    """
    index = index_of(values, axis)
    if index is None or list(index) == list(wanted):
        return values
    if is_default(index) and set(index) != set(wanted):
        return values
    if is_default(index) and type(index).__name__ == "RangeIndex":
        raise ValueError(_ambiguous(name, what))
    levels = map(index.get_level_values, range(index.nlevels)) if index.nlevels > 1 else ()
    for labels in (index, *levels):
        if (order := reordering(list(labels), wanted)) is not None:
            return values.take(order, axis=axis % values.ndim)
    apart, counting = not overlap(index, wanted), are_row_numbers(index)
    if is_default(wanted):
        if apart or counting:
            return values
    elif apart and counting and not all(str(label).isdecimal() for label in wanted):
        return values
    raise mismatch(list(index), wanted, name, what)


def mismatch(
    labels: Sequence[Hashable], wanted: Sequence[Hashable], name: str, what: str
) -> ValueError:
    given, sought = Counter(labels), Counter(wanted)
    faults = {
        "missing": [label for label in sought if label not in given],
        "unknown": [label for label in given if label not in sought],
        "repeated": [label for label in given if max(given[label], sought[label]) > 1],
    }
    found = "; ".join(f"{fault}: {listing(some, 4)}" for fault, some in faults.items() if some)
    return ValueError(
        f"the labels of {name} do not match {what} ({found}): make them agree, {BY_POSITION}"
    )


def _ambiguous(name: str, what: str) -> str:
    return (
        f"{name} has the default labels 0, 1, 2, ..., and {what} are those numbers in another "
        f"order, so they could be positions or names: put both in one order, {BY_POSITION}"
    )


def together(arguments: dict[str, Any], axis: int = 0) -> list[Any]:
    """Arguments that describe the same subjects or frames, in the order of the first with names.

    If the named ones differ in order, one without names could follow either, and is refused.
    """
    given = {name: values for name, values in arguments.items() if values is not None}
    named = {name: labels for name in given if (labels := names_of(given[name], axis))}
    if not named:
        return list(arguments.values())
    first = min(named, key=lambda name: are_row_numbers(index_of(given[name], axis)))
    wanted, what = named[first], f"those of {first}"
    aligned = {name: along(values, axis, wanted, name, what) for name, values in given.items()}
    moved = [name for name in given if aligned[name] is not given[name]]
    bare = [name for name in given if name not in named and name not in moved]
    if moved and bare:
        raise ValueError(
            f"{first} and {moved[0]} are labelled in different orders, and {bare[0]} has no labels "
            f"to say which it follows: label it too, or put them all in one order"
        )
    return [aligned.get(name) for name in arguments]


def stacked(values: Any, name: str) -> Any:
    """A list of Series or DataFrames with all in the first one's order; anything else as it is."""
    if not is_stack(values):
        return values
    for axis in (0, -1):
        values = together({f"{name}[{i}]": item for i, item in enumerate(values)}, axis)
    return values


def square(matrix: Any, name: str) -> Any:
    """A labelled matrix with its rows in the order of its columns, and both labelled alike."""
    rows = index_of(matrix, 0)
    if rows is None or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        return matrix
    if are_row_numbers(matrix.columns) and not overlap(rows, matrix.columns):
        return matrix.set_axis(rows, axis=1) if not is_default(rows) else matrix
    matrix = along(matrix, 0, list(matrix.columns), f"the rows of {name}", "its columns")
    return matrix.set_axis(matrix.columns, axis=0)


def columns_like(values: Any, wanted: Sequence[Hashable] | None) -> Any:
    """A table with its columns in the order of ``wanted`` if they are those; else as it is."""
    labels = names_of(values, -1)
    order = reordering(labels, wanted) if labels and wanted else None
    return values if order is None else values.take(order, axis=values.ndim - 1)
