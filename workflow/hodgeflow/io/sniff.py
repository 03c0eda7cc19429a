"""What a file holds, where its name does not tell, at the cost of reading little of it."""

import re
from pathlib import Path

import numpy as np

from hodgeflow.errors import InputError
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.formats import variables
from hodgeflow.io.formats.matrix import is_numeric
from hodgeflow.io.formats.weights import names_lengths
from hodgeflow.io.text import plain_name, suffix
from hodgeflow.io.tools import tvb

_HEAD = 2**18
_LARGEST_TEXT = 2**26  # more than a connectome of 1,500 regions at full precision
_NARROWEST = 4  # coordinates have three columns
_WORD = re.compile(rb"\W*(?!n/?a|inf)[a-z?]", re.IGNORECASE)
# Square matrices that are not connection strengths.
_NO_STRENGTH = re.compile(
    r"(?<![a-z])(dist(ances?)?|fc|corr\w*|cov|func\w*|delays?)(?![a-z])", re.IGNORECASE
)


def kinds(path: str) -> set[str]:
    """Which of ``connectome``, ``timeseries`` and ``regions`` the file seems to hold."""
    try:
        if tvb.is_archive(path):
            if Path(path).stat().st_size > _LARGEST_TEXT:
                return set()
            return {"connectome", "regions"} if tvb.read_weights(path).rows else {"connectome"}
        held = _arrays(path) if suffix(path) in variables.SUFFIXES else _text(path)
    except (InputError, OSError):
        return set()
    return held - {"connectome"} if _is_no_strength(Path(path).name) else held


def square_matrices(path: str) -> dict[str, bool]:
    """The square matrices of a MATLAB or NumPy file, and whether each may hold strengths."""
    if suffix(path) not in variables.SUFFIXES:
        return {}
    try:
        return _squares(variables.read_once(path))
    except InputError:
        return {}


def _squares(arrays: dict[str, np.ndarray]) -> dict[str, bool]:
    return {
        name: not _is_no_strength(name) and not _is_correlation(array)
        for name, array in arrays.items()
        if is_numeric(array) and array.ndim == 2 and array.shape[0] == array.shape[1] > 1
    }


def _is_no_strength(name: str) -> bool:
    return names_lengths(name) or bool(_NO_STRENGTH.search(name))


def _is_correlation(matrix: np.ndarray) -> bool:
    return bool(np.allclose(np.diag(matrix), 1) and (abs(matrix) < 1.001).all() and matrix.all())


def _arrays(path: str) -> set[str]:
    arrays = variables.read_once(path)
    shapes = [array.squeeze().shape for array in arrays.values() if is_numeric(array)]
    runs = [s for s in shapes if len(s) == 2 and s[0] != s[1] and min(s) >= _NARROWEST]
    held = {"timeseries": bool(runs), "connectome": any(_squares(arrays).values())}
    return {kind for kind, there in held.items() if there}


def _text(path: str) -> set[str]:
    size = Path(path).stat().st_size
    if plain_name(path) == Path(path).name:
        with Path(path).open("rb") as stream:
            head = stream.read(_HEAD)
        lines = [line for line in head.splitlines() if line.strip() and line[:1] != b"#"]
        if len(lines) < 3:
            return set()  # such as a weight for each of millions of streamlines
        cells = re.findall(rb"[^\s,;]+", lines[len(lines) // 2])
        width = sum(not _WORD.match(cell) for cell in cells)
        height = len(lines) * size / len(head)
        if min(width, height) < _NARROWEST:
            return set()
        if not width / 3 < height < 3 * width:
            return {"timeseries"}
    if size > _LARGEST_TEXT:
        return {"timeseries"}
    try:
        load_connectome(path)
    except InputError as error:
        return {"timeseries"} if "not a square matrix" in error.cause else set()
    return {"connectome"}
