"""The connectivity archives of The Virtual Brain.

A zip holds ``weights.txt`` and ``centres.txt`` (or ``centers.txt``), with a region's name and
three coordinates on each line. Either may be compressed again, or lie in a folder.
"""

import io
import zipfile

import numpy as np

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.matrix import Matrix
from hodgeflow.io.formats.numerals import is_number
from hodgeflow.io.limits import check_bytes
from hodgeflow.io.text import PathLike, decode, decompress, plain_name, read_bytes, reading, suffix

FILES = {
    "connectome": r"connectivity.*\.zip$",
}


def is_archive(path: PathLike) -> bool:
    return suffix(path) == ".zip"


def read_weights(path: PathLike) -> Matrix:
    """With the regions' names, if the archive has centres."""
    text = decode(_member(path, "weights.txt"), path)
    if not text.strip():
        raise InputError(
            path,
            "it is a zip archive without the weights.txt of The Virtual Brain",
            "Unpack it, and name the connectome's file",
        )
    with reading(path, "a matrix of weights"):
        values = np.loadtxt(io.StringIO(text), ndmin=2)
    names = [name for name, *_ in _centres(path)]
    if names and len(names) != len(values):
        raise InputError(
            path,
            f"its weights have {len(values)} regions, but its centres name {len(names)}",
            "Export the connectome again",
        )
    return Matrix(values, rows=names or None, columns=names or None)


def read_centres(path: PathLike) -> dict[str, list[str]]:
    """The columns name, x, y and z of a regions table."""
    rows = _centres(path)
    if not rows:
        raise InputError(
            path,
            "it is a zip archive without the centres.txt of The Virtual Brain",
            "Unpack it, and name the regions table's file",
        )
    warn(
        f"{path}: The Virtual Brain fixes no space for its centres. They are drawn as if x ran "
        "from left to right, y from back to front and z upwards."
    )
    return {key: [row[j] for row in rows] for j, key in enumerate(("name", "x", "y", "z"))}


def _centres(path: PathLike) -> list[list[str]]:
    text = decode(_member(path, "centres.txt", "centers.txt"), path)
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    rows = [line.split()[:4] for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if len(row) < 4 or not all(map(is_number, row[1:])):
            raise InputError(
                path,
                f"a line of its centres is {line[:60]!r}",
                "Write a name without spaces and three coordinates on each line",
            )
    return rows


def _member(path: PathLike, *names: str) -> bytes:
    """Empty if the archive has none of these names."""
    content = read_bytes(path)
    with reading(path, "a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        found = [m for m in archive.infolist() if plain_name(m.filename).lower() in names]
        if len(found) > 1:
            cause = f"it holds several candidates: {listing(m.filename for m in found)}"
            raise InputError(path, cause, "Keep one connectivity in an archive")
        if not found:
            return b""
        check_bytes(found[0].file_size, path)
        return decompress(archive.read(found[0]), path)
