"""Matrices of runs set end to end, where the file's other variables say so."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hodgeflow.io.formats.cells import Cells, is_matrix, is_numeric

_COUNT = r"(?:n|nr|no|num|number)(?:of)?(?:{0})s?|(?:{0})s?(?:count|num|number)"
_PEOPLE = "sub|subj|subject|participant"
_SUBJECTS = re.compile(_COUNT.format(_PEOPLE) + f"|(?:{_PEOPLE})s")
_RUNS = re.compile(_COUNT.format("run|ses|sess|session|cond|condition"))
_FRAMES = re.compile(
    _COUNT.format("t|tp|tr|time|timepoint|timept|frame|vol|volume|sample|scan")
    + r"|t|tmax|timepoints|frames|volumes|(?:run|scan|ts)?lengths?"
    + r"|n?(?:tp|tr|timepoint|frame|vol|volume)s?per(?:sub|subj|subject|run|session)"
)


@dataclass(frozen=True)
class Seams:
    axis: int  # of time
    lengths: list[int]
    subjects: int | None  # if the file counts them
    source: str  # the variables that say so
    certain: bool = True  # false if a length divides the matrix, but no count confirms it

    def cut(self, matrix: Any) -> Cells:
        runs = np.split(matrix.squeeze(), np.cumsum(self.lengths)[:-1], self.axis)
        return Cells(runs, (len(runs),))


def find_seams(variables: Mapping[str, Any], key: str) -> Seams | None:
    """From a run's length that divides a side of the matrix, or from lengths that add up to it."""
    if not is_matrix(variables[key]):
        return None
    shape = variables[key].squeeze().shape
    subjects, runs, frames = (_stated(variables, kind) for kind in (_SUBJECTS, _RUNS, _FRAMES))
    people, count = next(((k, v[0]) for k, v in subjects.items() if len(v) == 1), ("", None))
    repeats = next((v[0] for v in runs.values() if len(v) == 1), 1)
    hint = None
    for name, lengths in frames.items():
        source = f"{people} and {name}" if people else name
        for axis in sorted((0, 1), key=lambda axis: -shape[axis]):
            if len(lengths) > 1:
                if sum(lengths) == shape[axis] and min(lengths) > 1:
                    return Seams(axis, lengths, count, source)
                continue
            number, rest = divmod(shape[axis], lengths[0])
            if rest or number < 2 or lengths[0] < 2:
                continue
            if number in (count, (count or 1) * repeats):
                return Seams(axis, lengths * number, count, source)
            # A length alone says nothing if it is the matrix's own, or if its name is a letter.
            if shape[axis] == max(shape) and lengths[0] not in shape and len(_plain(name)) > 2:
                hint = hint or Seams(axis, lengths * number, count, name, certain=False)
    return hint


def counted_subjects(variables: Mapping[str, Any], frames: int) -> str | None:
    """A variable that counts several subjects, among whom these frames would divide evenly."""
    if [frames] in _stated(variables, _FRAMES).values():
        return None
    counts = _stated(variables, _SUBJECTS).items()
    return next((k for k, v in counts if len(v) == 1 and v[0] > 1 and not frames % v[0]), None)


def _plain(name: str) -> str:
    return name.rpartition(".")[2].replace("_", "").lower()


def _stated(variables: Mapping[str, Any], kind: re.Pattern[str]) -> dict[str, list[int]]:
    """The variables so named that hold a whole number, or a row of them."""
    found = {}
    for name, value in variables.items():
        if not kind.fullmatch(_plain(name)):
            continue
        if isinstance(value, Cells) and all(is_numeric(v) and v.size == 1 for v in value):
            value = np.array([v.item() for v in value])
        if is_numeric(value) and value.dtype.kind in "iuf" and value.squeeze().ndim < 2:
            numbers = value.ravel().tolist()
            if numbers and all(0 < n < 2**31 and n == int(n) for n in numbers):
                found[name] = list(map(int, numbers))
    return found
