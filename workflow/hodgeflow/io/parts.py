"""Paths that name a part of a MATLAB or NumPy file, such as ``stack.mat[:,:,3]``.

The brackets hold an optional variable, then a number or a colon for each axis. Numbers count
from 1, as in MATLAB.
"""

import os
import re
from pathlib import Path

_PART = re.compile(r"(.*\.(?:mat|npy|npz)(?:\.gz)?)\[([^\[\]/]*)\]", re.IGNORECASE | re.DOTALL)


def split(path: str | os.PathLike[str]) -> tuple[str, list[str]]:
    """The file, and the items in its brackets.

    >>> split("a [b]/cells.mat[tc, 2, 1]")
    ('a [b]/cells.mat', ['tc', '2', '1'])
    """
    text = os.fspath(path)
    found = _PART.fullmatch(text)
    return (found[1], [item.strip() for item in found[2].split(",")]) if found else (text, [])


def joined(file: str, items: list[str]) -> str:
    return f"{file}[{','.join(items)}]" if items else file


def file_of(path: str | os.PathLike[str]) -> str:
    """The file on disk that a path, or the path of a part, refers to."""
    return split(path)[0]


def identity(path: str) -> str:
    """The same text for two paths to one file, or to one part of it."""
    file, items = split(path)
    return joined(str(Path(file).resolve()), items)
