"""Cell arrays and stacks, and the matrices that the items of a part's path pick from them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

ANY = "*"
ITEM = re.compile(r"[0-9]{1,9}(:[0-9]{1,9})?|:|\*")
Pieces = dict[tuple[str, ...], Any]
"""By the items that pick each, with a number in place of every ``*``."""


class Cells(list[Any]):
    """A cell array's contents in MATLAB's order, or one ``field`` of every struct of an array."""

    def __init__(self, items: Iterable[Any], shape: Sequence[int], field: bool = False) -> None:
        super().__init__(items)
        self.shape, self.field = tuple(shape), field

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape, where a row or a column of cells has one axis."""
        return tuple(n for n in self.shape if n != 1) or (1,)


def is_numeric(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def is_matrix(value: Any) -> bool:
    return is_numeric(value) and value.size > 0 and value.squeeze().ndim == 2


def pieces(value: Any, items: Sequence[str]) -> Pieces:
    """What the items pick. Those that a cell array leaves over go on into its cells.

    >>> list(pieces(np.ones((4, 4, 2)), [":", ":", "*"]))
    [(':', ':', '1'), (':', ':', '2')]
    """
    if not items:
        return {(): value}
    if is_numeric(value) and value.size and value.ndim == len(items):
        places = _places(value.shape, items)
        return {key: value[tuple(map(_index, key))] for key in places}
    if isinstance(value, Cells):
        for shape in (value.axes, value.shape):
            own, rest = items[: len(shape)], items[len(shape) :]
            if len(own) < len(shape) or ":" in "".join(own):
                continue
            found: Pieces = {}
            for key in _places(shape, own):
                cell = value[np.ravel_multi_index([int(i) - 1 for i in key], shape, order="F")]
                found |= {key + inner: piece for inner, piece in pieces(cell, rest).items()}
            if found:
                return found
    return {}


def _places(shape: Sequence[int], items: Sequence[str]) -> Iterator[tuple[str, ...]]:
    def choices(size: int, item: str) -> list[str]:
        if item == ANY:
            return [str(i + 1) for i in range(size)]
        return [item] if item == ":" or all(0 < int(n) <= size for n in item.split(":")) else []

    return product(*map(choices, shape, items))


def _index(item: str) -> int | slice:
    if ":" not in item:
        return int(item) - 1
    first, last = item.split(":")
    return slice(int(first) - 1, int(last)) if first else slice(None)


def forms(value: Any) -> list[list[str]]:
    """Each way to pick matrices from a stack or from cells, with ``*`` for the other axes."""
    if isinstance(value, Cells):
        inner = next(filter(None, map(forms, value)), [])
        return [[ANY] * len(value.axes) + form for form in inner]
    if is_matrix(value):
        return [[]]
    if not is_numeric(value) or not value.size or value.ndim > 5:
        return []
    long = [axis for axis, n in enumerate(value.shape) if n > 1]
    return [
        [":" if axis in kept else ANY if axis in long else "1" for axis in range(value.ndim)]
        for kept in product(long, long)
        if kept[0] < kept[1]
    ]


def told(name: str, value: Any) -> str:
    """A variable and its size, for a message."""
    if not (is_numeric(value) or isinstance(value, Cells)):
        return name
    return f"{name} ({' × '.join(map(str, value.shape))}{' cells' * isinstance(value, Cells)})"
