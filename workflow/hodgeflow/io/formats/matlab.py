"""The variables of MATLAB files, versions 4 to 7.3."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from hodgeflow.io import limits
from hodgeflow.io.formats.cells import Cells
from hodgeflow.io.formats.matrix import dense
from hodgeflow.io.isolation import isolated

_HDF5 = b"\x89HDF\r\n\x1a\n"


def read_matlab(content: bytes, source: object) -> dict[str, Any]:
    # Each library is imported here, so that no child process has to import it again.
    import scipy.io
    import scipy.sparse  # noqa: F401

    if hdf5 := _HDF5 in (content[:8], content[512:520]):
        import h5py  # noqa: F401
    else:
        limits.check_bytes(_inflated_size(content), source)

    def parse() -> dict[str, Any]:
        stored = (_version_73 if hdf5 else _older)(content, source)
        return dict(field for name, value in stored.items() for field in _fields(name, value))

    return isolated(parse, limits.PARSER_BYTES, limits.parser_seconds(len(content)))


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A struct's fields as ``a.b``; each field of several structs becomes cells."""
    if isinstance(value, Cells) and any(isinstance(item, dict) for item in value):
        structs = [item if isinstance(item, dict) else {} for item in value]
        value = {
            key: Cells((own.get(key) for own in structs), value.shape, field=True)
            for key in dict.fromkeys(key for own in structs for key in own)
        }
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(f"{name}.{key}", item)
    else:
        yield name, value


def _inflated_size(content: bytes) -> int:
    """The sum of the sizes that the compressed variables of a version 5 to 7 file declare."""
    order = {b"IM": "<", b"MI": ">"}.get(content[126:128])
    position, total = 128, 0
    while order and position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        position += 8
        if kind == 15:
            tag = zlib.decompressobj().decompress(content[position : position + 4096], 8)
            total += struct.unpack(f"{order}II", tag)[1]
        position += size
    return total


def _older(content: bytes, source: object) -> dict[str, Any]:
    from scipy.io import loadmat

    def plain(value: Any) -> Any:
        if hasattr(value, "toarray"):
            return dense(value, source)
        if not isinstance(value, np.ndarray):
            return value
        if names := value.dtype.names:
            structs = [{key: plain(own[key]) for key in names} for own in value.ravel(order="F")]
            return structs[0] if value.size == 1 else Cells(structs, value.shape)
        if value.dtype == object:
            return Cells(map(plain, value.ravel(order="F")), value.shape)
        limits.check_items(value.shape, value.itemsize, source)
        return value

    stored = loadmat(io.BytesIO(content))
    return {name: plain(value) for name, value in stored.items() if not name.startswith("__")}


def _version_73(content: bytes, source: object) -> dict[str, Any]:
    """HDF5, with the axes in reverse, text as UTF-16 units and cells as references."""
    import h5py
    from scipy.sparse import csc_array

    total = 0

    def value(node: Any) -> Any:
        nonlocal total
        if "MATLAB_sparse" in node.attrs:
            shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
            parts: list[Any] = [
                value(node[key]) if key in node else [] for key in ("data", "ir", "jc")
            ]
            return dense(csc_array(tuple(map(np.ravel, parts)), shape=shape), source)
        if isinstance(node, h5py.Group):
            return {name: value(item) for name, item in node.items() if not name.startswith("#")}
        total += node.size * node.dtype.itemsize
        limits.check_bytes(total, source)
        kind = node.attrs.get("MATLAB_class")
        text = kind in (b"char", "char")
        if node.attrs.get("MATLAB_empty"):
            return np.array([""]) if text else np.empty((0, 0))
        stored = np.asarray(node[()])
        if h5py.check_ref_dtype(node.dtype):
            items = (value(file[reference]) for reference in stored.ravel())
            return Cells(items, stored.T.shape, field=kind is None)
        if text:
            rows = np.atleast_2d(stored.T).astype("<u2")
            return np.array([row.tobytes().decode("utf-16-le") for row in rows])
        return stored.T

    with h5py.File(io.BytesIO(content), "r") as file:
        return value(file)
