"""The named arrays of NumPy and MATLAB files. No pickle in a file is ever loaded."""

import io
import re
import zipfile
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io import parts
from hodgeflow.io.formats import cells
from hodgeflow.io.formats.cells import Cells, Pieces, is_matrix
from hodgeflow.io.formats.end_to_end import find_seams
from hodgeflow.io.formats.matlab import read_matlab
from hodgeflow.io.formats.matrix import dense
from hodgeflow.io.limits import check_bytes, check_items
from hodgeflow.io.text import PathLike, check_file, read_bytes, reading, suffix

SUFFIXES = (".npy", ".npz", ".mat")

_NAMES = re.compile(
    r"(.*\.)?((region|roi|parcel|node)_?)?(names?|labels?)|regions|rois", re.IGNORECASE
)
_PEOPLE = re.compile(r"(^|\.)(sub|subj|subject|participant)s?_?(name|label|id)s?$", re.IGNORECASE)


def read_variables(path: PathLike) -> dict[str, Any]:
    """Arrays by name. Text is an array of str, a cell array a list, a struct's field ``a.b``.

    The path of a part gives what a file with that part alone would: its matrix, and the file's
    names and other vectors.
    """
    file, items = parts.split(path)
    if items:
        return _part(read_once(file), file, items)
    content = read_bytes(path)
    if suffix(path) != ".mat":
        with reading(path, "a NumPy file"):
            return _numpy(content, path)
    with reading(path, "a MATLAB file"):
        return read_matlab(content, path)


def read_once(file: str) -> dict[str, Any]:
    """The variables of a file that is read part by part. They are shared: do not change them."""
    check_file(file)
    status = Path(file).stat()
    state = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _remembered(file, state)


@lru_cache(maxsize=2)  # the runs and the connectomes
def _remembered(file: str, state: tuple[int, ...]) -> dict[str, Any]:
    return read_variables(file)


def is_name(item: str) -> bool:
    """Whether the first item in a part's brackets names a variable."""
    return bool(re.match(r"[^\W\d]", item))


def picked(arrays: Mapping[str, Any], file: str, items: list[str]) -> dict[str, Pieces]:
    """What the items pick, from each variable in which they find a matrix."""
    names, axes = ([items[0]], items[1:]) if is_name(items[0]) else (list(arrays), items)
    found = {}
    if all(map(cells.ITEM.fullmatch, axes)):
        for name in filter(arrays.__contains__, names):
            seams = find_seams(arrays, name) if len(axes) == 1 else None
            pieces = cells.pieces(seams.cut(arrays[name]) if seams else arrays[name], axes)
            if any(map(is_matrix, pieces.values())):
                found[name] = pieces
    if not found:
        held = listing((cells.told(*variable) for variable in arrays.items()), 20) or "nothing"
        raise InputError(
            parts.joined(file, items),
            f"the brackets pick no matrix from this file, which holds {held}",
            "Give a number for each axis of a cell array, as in [2,1], and also a colon for each "
            "side of the matrices in a stack, as in [:,:,2]. Numbers count from 1",
        )
    return found


def _part(arrays: Mapping[str, Any], file: str, items: list[str]) -> dict[str, Any]:
    if cells.ANY in items:
        cause = "it names several parts where one is needed"
        raise InputError(parts.joined(file, items), cause, "Put a number in place of each *")
    found = picked(arrays, file, items)
    part = {name: value for name, value in arrays.items() if not cells.forms(value)}
    for name, pieces in found.items():
        [(key, matrix)] = pieces.items()
        struct = name.rpartition(".")[0]
        for other, value in list(part.items()):
            # The other fields of a struct array describe each struct's own matrix.
            if isinstance(value, Cells) and value.field and other.rpartition(".")[0] == struct:
                part[other] = next(iter(cells.pieces(value, key).values()), value)
        part[name] = matrix
    return part


def strings(value: Any) -> list[str] | None:
    """The texts of a character matrix or a cell array of them, else None."""
    if isinstance(value, list):
        parts = [strings(item) for item in value]
        return None if None in parts else ["".join(part or []) for part in parts]
    if isinstance(value, np.ndarray) and value.dtype.kind in "US":
        items = value.ravel().tolist()
        return [(s.decode(errors="replace") if isinstance(s, bytes) else s).strip() for s in items]
    return None


def region_names(variables: Mapping[str, Any], size: int, source: object) -> list[str] | None:
    """The names that a file keeps beside a matrix of ``size`` regions."""
    variables = {key: value for key, value in variables.items() if not _PEOPLE.search(key)}
    texts = {key: strings(value) for key, value in variables.items() if _NAMES.fullmatch(key)}
    if unread := [key for key, names in texts.items() if names is None]:
        warn(
            f"{source}: {listing(unread)} is not plain text, so it does not name the regions. "
            "In MATLAB, save names with cellstr."
        )
    found = {key: names for key, names in texts.items() if names and len(names) == size}
    if not found:
        others = {key: strings(value) or [] for key, value in variables.items()}
        for key, names in others.items():
            if len(set(names)) == len(names) == size > 1:
                if re.search("label|name|region|roi|parcel|node", key, re.IGNORECASE):
                    found[key] = names
                else:
                    warn(f"{source}: if {key} names the regions, call it labels. It is not used.")
    if len({tuple(names) for names in found.values()}) > 1:
        raise InputError(
            source, f"{' and '.join(found)} name its regions differently", "Keep one of them"
        )
    return next(iter(found.values()), None)


def _numpy(content: bytes, source: object) -> dict[str, Any]:
    if not content.startswith(b"PK"):
        return {"array": _npy(io.BytesIO(content), source)}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        check_bytes(sum(member.file_size for member in members), source)
        arrays = {m.filename[:-4]: _npy(io.BytesIO(archive.read(m)), source) for m in members}
    if {"format", "shape", "data"} <= arrays.keys():
        from scipy.sparse import load_npz

        return {"array": dense(load_npz(io.BytesIO(content)), source)}
    return arrays


def _npy(stream: IO[bytes], source: object) -> Any:
    npy = np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise InputError(
            source,
            "it holds pickled Python objects, which are unsafe to load",
            "Save numbers with dtype float and names with dtype str",
        )
    check_items(shape, dtype.itemsize, source)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
