"""The arguments that all models share, checked and put in one order of subjects."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow import arrays, labels
from hodgeflow.arrays import Floats, Ints, finite, unmasked

Values = ArrayLike | Iterator[Floats]
"""Subjects × tests, or an iterator over blocks of its columns."""

Missing = Literal["raise", "omit"]


def by_subject(**arguments: Values | None) -> list[Any]:
    """The values and the terms of the design, with the subjects in one order.

    An iterator is matched by its first block, and the rest of it stays unread.
    """
    streams = {name: one for name, one in arguments.items() if isinstance(one, Iterator)}
    firsts = {name: next(stream, None) for name, stream in streams.items()}
    aligned = dict(zip(arguments, labels.together(arguments | firsts), strict=True))
    subjects = next(filter(None, (labels.names_of(one, 0) for one in aligned.values())), None)
    for name, stream in streams.items():
        if aligned[name] is None:
            raise ValueError(f"{name} has no column to test")
        aligned[name] = chain([aligned[name]], _in_order(stream, subjects, name))
    return list(aligned.values())


def _in_order(blocks: Iterator[Floats], subjects: list[Any] | None, name: str) -> Iterator[Floats]:
    for block in blocks:
        yield labels.along(block, 0, subjects, name, "the subjects") if subjects else block


def count_subjects(values: Values) -> tuple[Values, int]:
    """The values, still unread, and their number of rows."""
    if not isinstance(values, Iterator):
        return values, len(np.atleast_1d(values))
    first = next(values)
    return chain([first], values), len(first)


def centred(covariates: ArrayLike | None, subjects: int) -> Floats:
    values = np.empty((subjects, 0)) if covariates is None else finite(covariates, "covariates")
    if values.ndim not in (1, 2) or len(values) != subjects:
        raise ValueError(f"covariates must have {subjects} rows, not shape {values.shape}")
    values = values[:, None] if values.ndim == 1 else values
    if (np.ptp(values, axis=0) == 0).any():
        raise ValueError("a covariate is the same for every subject")
    return values - values.mean(axis=0)


def numbered(given: ArrayLike, name: str, subjects: int) -> Ints:
    """One label a subject, as numbers from 0."""
    names = np.asarray(unmasked(given, name))
    if names.shape != (subjects,):
        raise ValueError(f"{name} must hold {subjects} labels, not have shape {names.shape}")
    return np.unique(names, return_inverse=True)[1]


def column_blocks(
    values: Values, subjects: int, missing: Missing, contrasts: bool
) -> Iterator[Floats]:
    """Blocks of subjects × contrasts × tests, with NaN for what is missing."""
    if missing not in ("raise", "omit"):
        raise ValueError(f"missing must be 'raise' or 'omit', not {missing!r}")
    shapes = set()
    for given in values if isinstance(values, Iterator) else [values]:
        data = finite(given, "values") if missing == "raise" else _with_gaps(given)
        data = data[:, None] if data.ndim == 1 else data
        if data.ndim not in (2, 2 + contrasts) or len(data) != subjects or 0 in data.shape[:-1]:
            raise ValueError(f"values must be ({subjects} subjects, tests), not {data.shape}")
        data = data[:, None] if data.ndim == 2 else data
        if data.shape[2]:
            shapes.add(data.shape[1])
        if len(shapes) > 1:
            raise ValueError("the blocks of values differ in their number of contrasts")
        yield data
    if not shapes:
        raise ValueError("values has no column to test")


def evenly(blocks: Iterator[Floats], width: int) -> Iterator[Floats]:
    """The same columns ``width`` at a time, so that nothing depends on how they were split."""
    held: list[Floats] = []
    room = width
    for block in blocks:
        while block.shape[2] >= room:
            yield np.concatenate([*held, block[..., :room]], axis=2)
            held, block, room = [], block[..., room:], width
        if block.shape[2]:
            held.append(block.copy())
            room -= block.shape[2]
    if held:
        yield np.concatenate(held, axis=2)


def _with_gaps(given: ArrayLike) -> Floats:
    given = labels.stacked(given, "values")
    if np.iscomplexobj(given):
        raise ValueError("values must be real, not complex")
    data = arrays.with_nan(given)
    if np.isinf(data).any():
        raise ValueError("values holds infinity; only NaN stands for a missing value")
    return data
