"""Files that hold a whole cohort: cells or stacks of runs or of connectomes, or runs end to end."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io import parts
from hodgeflow.io.formats import cells, variables
from hodgeflow.io.formats.cells import ANY, is_matrix
from hodgeflow.io.formats.end_to_end import find_seams
from hodgeflow.io.text import PathLike, suffix
from hodgeflow.io.tools import conn

Kind = Literal["timeseries", "connectome"]
_SUBJECT, _SESSION, _RUN = "{subject}", "{session}", "{run}"
# A smaller matrix is a table of coordinates or the like, or a stack cut along the wrong axis.
_FEWEST_REGIONS, _FEWEST_FRAMES = 4, 10


@dataclass(frozen=True)
class Cohort:
    kind: Kind
    patterns: list[str]  # for data.timeseries or data.connectome, the likeliest first
    meanings: list[str]  # of each pattern
    subjects: int  # under the first pattern
    certain: bool  # whether the file can be read in no other way

    @property
    def remedy(self) -> str:
        lines = (
            f'{self.kind}: "{pattern}" for {meaning}'
            for pattern, meaning in zip(self.patterns, self.meanings, strict=True)
        )
        return f"Under data, write {'; or '.join(lines)}"


def describe(path: PathLike, variable: str | None = None) -> list[Cohort]:
    """The cohorts that a file holds, at most one of each kind; none if it cannot be read."""
    if suffix(path) not in variables.SUFFIXES or parts.split(path)[1]:
        return []
    try:
        arrays = variables.read_once(str(path))
    except InputError:
        return []
    return [] if conn.is_conn(arrays) else _cohorts(arrays, str(path), variable)


def spelt_out(data: Mapping[str, Any], kind: Kind) -> Any:
    """The setting ``data[kind]``, with the pattern of its parts for a cohort's bare file name."""
    path, variable = data[kind], data[f"{kind}_variable"]
    if not path or "{" in path or "*" in path:
        return path
    cohort = next((found for found in describe(path, variable) if found.kind == kind), None)
    if not cohort or (kind == "connectome" and _has_own_connectome(path, variable)):
        return path
    if not cohort.certain:
        cause = "it holds several matrices, and does not say how they fall into subjects"
        raise InputError(path, cause, cohort.remedy)
    return cohort.patterns[0]


def _has_own_connectome(path: str, variable: str | None) -> bool:
    """Whether a square matrix, such as the group's, lies beside a stack that is not asked for."""
    arrays = variables.read_once(path)
    shapes = (value.squeeze().shape for value in arrays.values() if is_matrix(value))
    return variable not in arrays and any(rows == columns for rows, columns in shapes)


def _cohorts(arrays: Mapping[str, Any], file: str, variable: str | None) -> list[Cohort]:
    found: dict[Kind, list[tuple[str, list[str], str, int, bool]]] = {}
    for name in [variable] if variable and variable in arrays else list(arrays):
        seams = find_seams(arrays, name)
        value = seams.cut(arrays[name]) if seams else arrays[name]
        if seams and seams.subjects not in (None, len(seams.lengths)):
            continue  # nothing says whose each run is
        for kind, form, sizes in _layouts(value):
            # Runs end to end are subjects only if the file counts as many subjects.
            sure = len(sizes) == 1 and (not seams or seams.subjects == sizes[0])
            for fields, meaning, count in _readings(sizes, kind):
                filled = iter(fields)
                items = [next(filled) if item == ANY else item for item in form]
                found.setdefault(kind, []).append((name, items, meaning, count, sure))
    cohorts = []
    for kind, readings in found.items():
        names, forms, meanings, counts, sure_ones = zip(*readings, strict=True)
        named = sum(any(cells.forms(value)) for value in arrays.values()) > 1 or len(set(names)) > 1
        patterns = [
            parts.joined(file, [name] * named + items)
            for name, items in zip(names, forms, strict=True)
        ]
        certain = len(readings) == 1 and sure_ones[0]
        cohorts.append(Cohort(kind, patterns, list(meanings), counts[0], certain))
    return cohorts


def _layouts(value: Any) -> list[tuple[Kind, list[str], list[int]]]:
    """Each way to cut a variable into connectomes or else runs, with the sizes of the cut axes."""
    found: dict[str, list[tuple[Any, list[str], list[int]]]] = {}
    for form in filter(None, cells.forms(value)):
        matrices = {k: m for k, m in cells.pieces(value, form).items() if is_matrix(m)}
        if not matrices or len(matrices) == 1 == len(value):
            continue
        cut = [axis for axis, item in enumerate(form) if item == ANY]
        sizes = [max(int(key[axis]) for key in matrices) for axis in cut]
        kind = _kind(next(iter(matrices.values())).squeeze())
        found.setdefault(kind, []).append((kind, form, sizes))
    wanted = "connectome" if {"connectome", "correlation"} & found.keys() else "timeseries"
    return sorted(found.get(wanted, []), key=lambda layout: layout[2])


def _kind(matrix: Any) -> str:
    if min(matrix.shape) < _FEWEST_REGIONS or matrix.dtype.kind == "c":
        return "other"
    if matrix.shape[0] == matrix.shape[1]:
        with np.errstate(all="ignore"):
            square = np.nan_to_num(matrix.astype(float))
            if np.allclose(square, square.T) or not np.diag(square).any() or _triangular(square):
                signed = (square < 0).mean() > 0.1 or np.allclose(np.diag(square), 1)
                return "correlation" if signed else "connectome"
    return "timeseries" if max(matrix.shape) >= _FEWEST_FRAMES else "other"


def _triangular(square: Any) -> bool:
    return not (np.triu(square, 1).any() and np.tril(square, -1).any())


def _readings(sizes: list[int], kind: Kind) -> Iterator[tuple[list[str], str, int]]:
    """What the cut axes may stand for, in words too, and the number of subjects."""
    if len(sizes) == 1:
        yield [_SUBJECT], f"{sizes[0]} subjects", sizes[0]
        return
    for axis in sorted(range(len(sizes)), key=lambda axis: -sizes[axis]):
        count, others = sizes[axis], sizes[:axis] + sizes[axis + 1 :]
        if len(others) == 1:
            choices = [([_RUN], f"{others[0]} runs each, pooled")] * (kind == "timeseries")
            choices.append(([_SESSION], f"{others[0]} sessions or conditions each"))
        else:
            rest = ["1"] * (len(others) - 2)
            choices = [([_SESSION, _RUN, *rest], f"{others[0]} sessions of {others[1]} runs")]
        choices.append(
            (
                ["1"] * len(others),
                f"only the first {'run' if kind == 'timeseries' else kind} of each",
            )
        )
        for fields, meaning in choices:
            yield (
                [*fields[:axis], _SUBJECT, *fields[axis:]],
                f"{count} subjects with {meaning}",
                count,
            )


def expand(file: str, items: list[str], variable: str | None = None) -> list[list[str]]:
    """The items of each matrix of a file that fits ``items``, in which ``*`` is any number."""
    name = items[:1] if variables.is_name(items[0]) else []
    found = variables.picked(variables.read_once(file), file, items)
    if variable in found:
        found = {variable: found[variable]}
    keys = [[key for key, piece in own.items() if is_matrix(piece)] for own in found.values()]
    if len({frozenset(own) for own in keys}) > 1:
        example = parts.joined(file, [next(iter(found)), *items]).replace(ANY, _SUBJECT, 1)
        cause = f"its variables {listing(found)} all fit the brackets, and differ in size"
        raise InputError(file, cause, f"Name one first in the brackets, as in {example}")
    if empty := [f"[{','.join(key)}]" for key in next(iter(found.values())) if key not in keys[0]]:
        warn(f"{file}: These cells hold no matrix and are left out: {listing(empty)}.")
    return [[*name, *key] for key in keys[0]]


def each_part(path: str, variable: str | None = None) -> list[str]:
    """The path itself or, if its brackets have a ``*``, that of each matrix that fits."""
    file, items = parts.split(path)
    if ANY not in items:
        return [path]
    return [parts.joined(file, own) for own in expand(file, items, variable)]
