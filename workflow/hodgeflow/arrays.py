"""Array types, and the checks that every function makes of its arguments."""

from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hodgeflow.labels import stacked

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def finite(values: ArrayLike, name: str) -> Floats:
    """``values`` in double precision, refusing what would spread NaN through a result."""
    values = unmasked(stacked(values, name), name)
    if np.iscomplexobj(values):
        raise ValueError(f"{name} must be real, not complex")
    array = np.asarray(values, dtype=np.float64)
    if not np.isfinite(array).all():
        first = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise ValueError(f"{name} holds NaN or infinity, first at index {first}")
    return array


def mask_of(values: object) -> Bools | None:
    """Where a masked array, or a list of them, is masked; None if nowhere."""
    if isinstance(values, list | tuple):
        if not any(isinstance(item, np.ndarray) and hasattr(item, "mask") for item in values):
            return None
        values = np.ma.stack(values)
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and values.mask.any():
        return np.ma.getmaskarray(values)
    return None


def unmasked(values: Any, name: str, used: Any = ...) -> Any:
    """``values``, refused if masked in the part ``used``. Other masked values become zero."""
    if (mask := mask_of(values)) is None:
        return values
    if mask[used].any():
        raise ValueError(
            f"{name} has masked values, which would be used as if they were data: "
            "fill them in or leave them out"
        )
    return np.where(mask, 0, np.asarray(values))


def off_diagonal(matrix: Any, name: str) -> Any:
    """:func:`unmasked` for a matrix whose diagonal is not used."""
    if (mask := mask_of(matrix)) is None or mask.ndim != 2:
        return unmasked(matrix, name)
    return unmasked(matrix, name, ~np.eye(*mask.shape, dtype=np.bool_))


def with_nan(values: ArrayLike) -> Floats:
    """``values`` in double precision and NaN where masked, for uses in which NaN means missing."""
    array, mask = np.asarray(values, dtype=np.float64), mask_of(values)
    return array if mask is None else np.where(mask, np.nan, array)


def truths(values: ArrayLike, name: str) -> Bools:
    """A mask of booleans or of 0 and 1. Other numbers are more likely positions, and refused."""
    array = np.asarray(unmasked(values, name))
    if array.dtype != bool and not ((array == 0) | (array == 1)).all():
        raise ValueError(f"{name} must be a mask, with only true and false or 1 and 0")
    return array.astype(bool, copy=False)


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
