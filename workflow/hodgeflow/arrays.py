"""Array types, and the checks that every function makes of its arguments."""

from collections.abc import Iterator
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def finite(values: ArrayLike, name: str) -> Floats:
    """``values`` in double precision, refusing what would spread NaN through a result."""
    if np.iscomplexobj(values):
        raise ValueError(f"{name} must be real, not complex")
    array = np.asarray(values, dtype=np.float64)
    if not np.isfinite(array).all():
        first = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise ValueError(f"{name} holds NaN or infinity, first at index {first}")
    return array


def whole(value: int, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def summable(values: Floats) -> Floats:
    """Rounded to multiples of 2⁻³⁶, whose sums are exact: the division into batches cannot show."""
    return np.round(values * 2.0**36) / 2.0**36


def blocks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover ``range(count)``, ``size`` items at a time."""
    size = max(size, 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The ranges ``start .. start + length`` end to end.

    >>> ranges(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    values = np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
    values += np.arange(len(values))
    return values


def parity(rows: Ints) -> Ints:
    """The sign of the permutation that sorts each row; 0 where a row repeats a value.

    >>> parity(np.array([[1, 2, 0], [1, 0, 2], [1, 1, 2]])).tolist()
    [1, -1, 0]
    """
    earlier, later = np.triu_indices(rows.shape[1], 1)
    return np.sign(rows[:, later] - rows[:, earlier]).prod(axis=1)
