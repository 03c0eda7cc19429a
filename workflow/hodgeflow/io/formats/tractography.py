"""The connectomes of QSIRecon, DSI Studio and micapipe, and others kept in named arrays."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hodgeflow.errors import InputError, warn
from hodgeflow.io.formats.matrix import Matrix, as_floats, choose, is_numeric
from hodgeflow.io.formats.variables import region_names, strings
from hodgeflow.io.text import PathLike, read_bytes, reading

_KEY = "data.connectome_variable"
_MICAPIPE = re.compile(r".*_atlas-(.+?)_desc-.*full-connectome\.(shape\.gii|txt)", re.IGNORECASE)
# Subcortex and cerebellum, and the left medial wall.
_MICAPIPE_DEEP = 49


def from_variables(variables: Mapping[str, Any], variable: str | None, path: PathLike) -> Matrix:
    """The named or only square matrix of a file, with the names and labels kept beside it."""
    if variable is not None and variable not in variables:
        # A QSIRecon key may be given without the fixed parts that its versions differ in.
        short = variable.removeprefix("atlas_").removesuffix("_connectivity")
        keys = [f"{prefix}{short}_connectivity" for prefix in ("atlas_", "")]
        variable = next((key for key in keys if key in variables), variable)
    key = choose(variables, variable, lambda shape: shape[0] == shape[1], path, _KEY)
    if variable is None and re.search(r"length|^len$", key, re.IGNORECASE):
        raise InputError(
            path,
            f"its only matrix, {key}, seems to hold tract lengths, not strengths",
            f"Use a streamline count, or confirm this one with {_KEY}",
        )
    values = as_floats(variables[key], path)
    names, ids = region_names(variables, len(values), path), None
    atlases = [name.removesuffix("region_ids") for name in variables if name.endswith("region_ids")]
    if atlas := max((a for a in atlases if key.startswith(a)), key=len, default=None):  # QSIRecon
        names = strings(variables.get(f"{atlas}region_labels"))
        ids = [int(label) for label in np.ravel(variables[f"{atlas}region_ids"])]
    elif key == "connectivity" and "name" in variables and not names:  # DSI Studio
        name = variables["name"]
        texts = [name.astype(np.uint8).tobytes().decode()] if is_numeric(name) else strings(name)
        names = [n.strip() for n in re.split(r"[\n\0]", "\n".join(texts or [])) if n.strip()]
    for labels in (names, ids):
        if labels is not None and len(labels) != len(values):
            raise InputError(
                path,
                f"{key} has {len(values)} regions, but the file names {len(labels)}",
                "Export the connectome again",
            )
    return Matrix(values, rows=names, columns=names, ids=ids)


def read_gifti(path: PathLike) -> Matrix:
    from nibabel.gifti import GiftiImage

    content = read_bytes(path)
    with reading(path, "GIFTI"):
        return Matrix(as_floats(GiftiImage.from_bytes(content).darrays[0].data, path))


def micapipe_cortex(matrix: Matrix, wanted: int | None, path: PathLike) -> Matrix:
    """The cortical parcels of a micapipe connectome, unless all its rows are ``wanted``."""
    named = _MICAPIPE.fullmatch(Path(path).name.removesuffix(".gz"))
    size = len(matrix.values)
    parcels = size - _MICAPIPE_DEEP - 1
    if not named or matrix.columns or wanted == size or parcels < 2 or parcels % 2:
        return matrix
    # Only these atlases are known to have two equal hemispheres, each after its medial wall.
    if not re.fullmatch(rf"(schaefer|vosdewael|glasser)-{parcels}", named[1], re.IGNORECASE):
        return matrix
    keep = np.delete(np.arange(_MICAPIPE_DEEP, size), parcels // 2)
    warn(
        f"micapipe connectomes: kept the {parcels} cortical parcels of {size} rows, without "
        "subcortex, cerebellum and medial walls."
    )
    return Matrix(matrix.values[np.ix_(keep, keep)])
