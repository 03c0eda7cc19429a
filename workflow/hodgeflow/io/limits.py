"""Sizes past which hodgeflow refuses at once, rather than run out of memory later."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.errors import InputError

MAX_REGIONS = 5_000
MAX_TRIANGLES = 10_000_000
MAX_FILE_BYTES = 512 * 2**20  # tables and arrays, on disk and once decompressed
MAX_IMAGE_BYTES = 64 * 2**30  # images, which are read a few frames at a time
PARSER_BYTES = 3 * MAX_FILE_BYTES  # the memory in which a MATLAB file must be parsed


def parser_seconds(size: int) -> int:
    """The processor time after which the parser of a file of so many bytes is taken to hang."""
    return 10 + size // 2**19


def check_bytes(size: float, source: object, image: bool = False) -> None:
    limit = MAX_IMAGE_BYTES if image else MAX_FILE_BYTES
    if size > limit:
        raise InputError(
            source,
            f"it holds more than the limit of {limit / 2**20:,.0f} MiB",
            "Check that this is the right file, or save one run or one matrix alone",
        )


def check_items(shape: Iterable[int], itemsize: int, source: object) -> None:
    """Refuse an array by its declared shape. Empty texts take no room until they are listed."""
    check_bytes(math.prod(map(int, shape)) * (itemsize or 2**10), source)


def check_region_count(count: int, source: object) -> None:
    if count > MAX_REGIONS:
        raise InputError(
            source,
            f"it has {count:,} regions, and the limit is {MAX_REGIONS:,}",
            "Use a parcellation, not voxels or vertices",
        )


def check_complex_size(adjacency: ArrayLike, source: object) -> int:
    """The number of triangles of a graph, ⟨A, A²⟩/6, refusing more than ``MAX_TRIANGLES``.

    >>> check_complex_size(1 - np.eye(4), "group connectome")
    4
    """
    # Single precision is exact here: no entry of A² passes the number of regions.
    graph = (np.asarray(adjacency) != 0).astype(np.float32)
    check_region_count(len(graph), source)
    np.fill_diagonal(graph, 0)
    triangles = round(float((graph @ graph * graph).sum(dtype=np.float64)) / 6)
    if triangles > MAX_TRIANGLES:
        density = np.count_nonzero(graph) / (len(graph) * (len(graph) - 1))
        raise InputError(
            source,
            f"a density of {density:.3g} on {len(graph):,} regions gives {triangles:,} triangles, "
            f"and the limit is {MAX_TRIANGLES:,}",
            "Lower complex.density, or use fewer regions",
        )
    return triangles
