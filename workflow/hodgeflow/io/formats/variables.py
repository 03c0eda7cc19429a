"""The named arrays of NumPy and MATLAB files. Nothing is ever unpickled."""

import io
import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.limits import check_bytes
from hodgeflow.io.text import PathLike, read_bytes, reading, suffix

SUFFIXES = (".npy", ".npz", ".mat")

_NAMES = re.compile(
    r"(.*\.)?((region|roi|parcel|node)_?)?(names?|labels?)|regions|rois", re.IGNORECASE
)
_HDF5 = b"\x89HDF\r\n\x1a\n"


def read_variables(path: PathLike) -> dict[str, Any]:
    """Arrays by name. Text is an array of str, a cell array a list, a struct's field ``a.b``."""
    content = read_bytes(path)
    if suffix(path) != ".mat":
        with reading(path, "a NumPy file"):
            return _numpy(content, path)
    with reading(path, "a MATLAB file"):
        if _HDF5 in (content[:8], content[512:520]):
            return _matlab_hdf5(content, path)
        return _matlab(content, path)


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

        return {"array": _dense(load_npz(io.BytesIO(content)), source)}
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
    check_bytes(math.prod(shape) * dtype.itemsize, source)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _dense(matrix: Any, source: object) -> Any:
    check_bytes(8 * math.prod(map(int, matrix.shape)), source)
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    return matrix.toarray()


def _matlab(content: bytes, source: object) -> dict[str, Any]:
    from scipy.io import loadmat

    _check_inflated(content, source)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stored = loadmat(io.BytesIO(content))
    variables: dict[str, Any] = {}
    for name, value in stored.items():
        if not name.startswith("__"):
            variables.update(_fields(name, value, source))
    return variables


def _check_inflated(content: bytes, source: object) -> None:
    """Add up the sizes that the compressed variables of a version 5 to 7 file declare."""
    order = {b"IM": "<", b"MI": ">"}.get(content[126:128])
    position, total = 128, 0
    while order and position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        position += 8
        if kind == 15:
            tag = zlib.decompressobj().decompress(content[position : position + 4096], 8)
            total += struct.unpack(f"{order}II", tag)[1]
        position += size
    check_bytes(total, source)


def _fields(name: str, value: Any, source: object) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value.flat[0][field], source)
    else:
        yield name, _plain(value, source)


def _plain(value: Any, source: object) -> Any:
    if hasattr(value, "toarray"):
        return _dense(value, source)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return [_plain(item, source) for item in value.ravel(order="F")]
    return value


def _matlab_hdf5(content: bytes, source: object) -> dict[str, Any]:
    """Version 7.3, which stores axes in reverse, text as UTF-16 units and cells as references."""
    import h5py

    total = 0

    def value(node: Any) -> Any:
        nonlocal total
        if "MATLAB_sparse" in node.attrs:
            from scipy.sparse import csc_array

            shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
            parts: list[Any] = [
                value(node[key]) if key in node else [] for key in ("data", "ir", "jc")
            ]
            return _dense(csc_array(tuple(map(np.ravel, parts)), shape=shape), source)
        if isinstance(node, h5py.Group):
            return None
        total += node.size * node.dtype.itemsize
        check_bytes(total, source)
        text = node.attrs.get("MATLAB_class") in (b"char", "char")
        if node.attrs.get("MATLAB_empty"):
            return np.array([""]) if text else np.empty((0, 0))
        stored = np.asarray(node[()])
        if h5py.check_ref_dtype(node.dtype):
            return [value(file[reference]) for reference in stored.ravel()]
        if text:
            rows = np.atleast_2d(stored.T).astype("<u2")
            return np.array([row.tobytes().decode("utf-16-le") for row in rows])
        return stored.T

    def walk(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
        for name, node in group.items():
            if name.startswith("#"):
                continue
            if isinstance(node, h5py.Group) and "MATLAB_sparse" not in node.attrs:
                yield from walk(node, f"{prefix}{name}.")
            else:
                yield prefix + name, value(node)

    with h5py.File(io.BytesIO(content), "r") as file:
        return dict(walk(file, ""))
