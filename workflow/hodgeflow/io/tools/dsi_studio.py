"""The files of DSI Studio: MATLAB's version 4, with the regions' names as lines of ``name``.

Older releases write a file for each measure, with the matrix ``connectivity``. Newer ones write
one file, with ``<measure> r2r`` from region to region and ``<measure> t2r`` from tract to region.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hodgeflow.io.formats.matrix import is_numeric
from hodgeflow.io.formats.variables import strings

FILES = {
    "other": r"network_measures|connectogram|\.tract2region\.|\.stat\.txt$|\.(fib|src|tt)\.gz$",
    "connectome": r"\.connectivity\.mat$",
}
COUNTS = (r"number[ _]of[ _]tracts[ _]r2r",)

_MATRIX = re.compile(r"connectivity|tract_(mean|median)_length|.*[ _]r2r")


def region_names(variables: Mapping[str, Any], key: str) -> list[str] | None:
    """The regions of the matrix ``key``, if it is DSI Studio's."""
    if "name" not in variables or not _MATRIX.fullmatch(key):
        return None
    name = variables["name"]
    texts = [name.astype(np.uint8).tobytes().decode()] if is_numeric(name) else strings(name)
    lines = re.split(r"[\n\0]", "\n".join(texts or []))
    return [line.strip() for line in lines if line.strip()] or None


def placeholder_labels(names: Sequence[str]) -> list[int] | None:
    """Given an atlas without names, DSI Studio calls each region after the file and its label.

    >>> placeholder_labels(["tpl-MNI_dseg_1", "tpl-MNI_dseg_3"]), placeholder_labels(["a_1", "b_1"])
    ([1, 3], None)
    """
    stems, _, labels = zip(*(name.rpartition("_") for name in names), strict=True)
    if len(set(stems)) == 1 and stems[0] and all(label.isdecimal() for label in labels):
        return [int(label) for label in labels]
    return None
