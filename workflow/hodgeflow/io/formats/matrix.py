"""What every format is turned into, and the choice among a file's arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.errors import InputError, listing
from hodgeflow.io import parts
from hodgeflow.io.formats import cells
from hodgeflow.io.formats.cells import is_numeric as is_numeric
from hodgeflow.io.limits import check_items

Orientation = Literal["time_by_regions", "regions_by_time"]


@dataclass(frozen=True)
class Matrix:
    """A file's numbers as stored, with whatever the file says about them."""

    values: Floats
    rows: list[str] | None = None
    columns: list[str] | None = None
    orientation: Orientation | None = None  # where the format fixes it
    ids: list[int] | None = None  # the regions' labels in the atlas
    tr: float | None = None
    segments: Ints | None = None


def dense(matrix: Any, source: object) -> Any:
    """A sparse matrix as an array. Its indices are checked, because SciPy would trust them."""
    check_items(matrix.shape, 8, source)
    if hasattr(matrix, "check_format"):
        # SciPy's own check skips the pointers if the last one is not positive.
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the pointers of its sparse matrix decrease")
        matrix.check_format()
    return matrix.toarray()


def as_floats(array: Any, source: object) -> Floats:
    """A real matrix in double precision; axes of length one beyond two are dropped."""
    if not is_numeric(array) or array.dtype.kind == "c":
        raise InputError(source, "its array is not of real numbers", "Save a plain numeric matrix")
    matrix = array.squeeze() if array.ndim > 2 else array
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(
            source,
            f"its array has shape {array.shape}, which is not a matrix",
            "Save one run or one connectome a file, with two dimensions",
        )
    with np.errstate(invalid="ignore", over="ignore"):
        return np.array(matrix, dtype=np.float64)


def choose(
    variables: Mapping[str, Any],
    variable: str | None,
    fits: Callable[[tuple[int, ...]], bool],
    source: object,
    key: str,
) -> str:
    """The array that the config names under ``key``, or else the only matrix whose shape fits."""
    shapes = {name: value.shape for name, value in variables.items() if is_numeric(value)}
    told = {name: cells.told(name, variables[name]) for name in shapes}
    if variable is not None:
        if variable in variables:
            _refuse_several({variable: variables[variable]}, source)
            return variable
        cause = f"it has no variable {variable!r}; its arrays are {listing(told.values(), 40)}"
        raise InputError(source, cause, f"Set {key} to one of them")
    long = {name: tuple(n for n in shape if n != 1) for name, shape in shapes.items()}
    matrices = [name for name, shape in long.items() if len(shape) == 2 and min(shape)]
    candidates = [name for name in matrices if fits(long[name])] or matrices
    if not candidates:
        _refuse_several(variables, source)
        held = listing(cells.told(*held) for held in variables.items()) or "nothing"
        raise InputError(
            source,
            f"it holds no numeric matrix, only {held}",
            "Save one run or one connectome a file, with two dimensions",
        )
    if len(candidates) > 1:
        raise InputError(
            source,
            f"it holds several candidates: {listing((told[name] for name in candidates), 40)}",
            f"Name the one to use with {key}",
        )
    return candidates[0]


def _refuse_several(variables: Mapping[str, Any], source: object) -> None:
    """Tell how to name one matrix of cells or of a stack."""
    for name, value in variables.items():
        if forms := list(filter(None, cells.forms(value))):
            paths = (parts.joined(parts.file_of(str(source)), form) for form in forms)
            raise InputError(
                source,
                f"it holds no numeric matrix on its own, but several in {cells.told(name, value)}",
                f"Name a part, as in {' or '.join(paths)}, with a number from 1 for each *; in a "
                "config, {subject}, {session} or {run} may stand for the number",
            )
