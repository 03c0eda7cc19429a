"""A structural connectome from any supported file, symmetric and in the regions' order."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats import tractography, variables
from hodgeflow.io.formats.grid import read_grid
from hodgeflow.io.formats.join import (
    JoinedBy,
    canonical,
    column_names,
    is_automatic,
    is_indexed,
    join,
    known_names,
)
from hodgeflow.io.formats.matrix import Matrix
from hodgeflow.io.regions import read_regions
from hodgeflow.io.text import PathLike, reading, suffix
from hodgeflow.io.tools import dsi_studio, qsirecon

Form = Literal["symmetric", "triangular", "asymmetric"]


@dataclass(frozen=True)
class Connectome:
    values: Floats  # symmetric, with a zero diagonal
    names: list[str] | None  # if the file names its regions
    form: Form  # as stored
    reordered: bool = False  # whether the file has its regions in another order than the table
    joined_by: JoinedBy = "position"


def load_connectome(
    path: PathLike,
    regions: pd.DataFrame | None = None,
    *,
    subset: bool = False,
    variable: str | None = None,
) -> Connectome:
    """Read a connectome. A triangular A becomes A + Aᵀ, an asymmetric one (A + Aᵀ)/2."""
    matrix = _read(path, regions, variable)
    values, labels = _square(matrix, path)
    np.fill_diagonal(values, 0)
    ids = matrix.ids
    if labels is None and ids is None and _has_gaps(values, regions):
        ids, subset = list(range(1, len(values) + 1)), True
    order, names, by = join(len(values), labels, ids, regions, subset, path)
    below = np.tri(len(values), k=-1, dtype=bool)
    for half in (below, below.T):
        if np.isnan(values[half]).all():  # a triangle whose other half is left empty
            values[half] = 0
    # No pair in both directions: a triangle, even if its regions have since been reordered.
    triangular = not ((values > 0) & (values.T > 0)).any()
    values = values[np.ix_(order, order)]
    told = column_names(names, regions, len(values))
    _check_weights(values, told, path)
    form: Form = "symmetric"
    if triangular:
        form, values = "triangular", values + values.T
    else:
        if np.abs(values - values.T).max() > 1e-6 * values.max():
            form = "asymmetric"
            warn(f"{path}: the connectome is asymmetric, and is averaged with its transpose.")
        values = values / 2 + values.T / 2
    if empty := [told[i] for i in np.flatnonzero(~values.any(axis=1))]:
        warn(f"{path}: empty rows, with no connection at all: {listing(empty, 20)}.")
    return Connectome(values, names, form, bool((np.diff(order) < 0).any()), by)


def read_connectome(
    path: PathLike,
    regions: PathLike | None = None,
    *,
    subset: bool = False,
    variable: str | None = None,
) -> pd.DataFrame:
    """A symmetric connectome with a zero diagonal; ``regions`` is the regions table's path."""
    table = None if regions is None else read_regions(regions)
    connectome = load_connectome(path, table, subset=subset, variable=variable)
    names = column_names(connectome.names, table, len(connectome.values))
    return pd.DataFrame(connectome.values, index=names, columns=names)


def preferred_variable(names: list[str]) -> str | None:
    """Of a file's matrices, the streamline count closest to the paper's; None if it is not clear.

    >>> preferred_variable(["mean length(mm) r2r", "number of tracts r2r"])
    'number of tracts r2r'
    """
    for rule in (*qsirecon.COUNTS, *dsi_studio.COUNTS):
        if found := [name for name in names if re.fullmatch(rule, name)]:
            return found[0] if len(found) == 1 else None  # several are of several atlases
    return None


def _read(path: PathLike, regions: pd.DataFrame | None, variable: str | None) -> Matrix:
    if Path(path).name == "fdt_network_matrix_lengths":
        raise InputError(path, "it holds tract lengths, not strengths", "Use fdt_network_matrix")
    if re.search(r"mean_?length", f"{Path(path).name} {variable}", re.IGNORECASE):
        warn(f"{path}: by its name it holds tract lengths; the longest tracts would become edges.")
    if suffix(path) in variables.SUFFIXES:
        arrays = variables.read_variables(path)
        with reading(path, "a connectome"):
            chosen = None if suffix(path) == ".npy" else variable
            return tractography.from_variables(arrays, chosen, path)
    if suffix(path) == ".gii":
        matrix = tractography.read_gifti(path)
    else:
        matrix = read_grid(path, known_names(regions), square=True)
    return tractography.micapipe_cortex(matrix, None if regions is None else len(regions), path)


def _square(matrix: Matrix, source: object) -> tuple[Floats, list[str] | None]:
    """The values with rows in the order of the columns, and the labels of both."""
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    if values.shape[0] != values.shape[1] or len(values) < 2:
        raise InputError(
            source,
            f"it is {values.shape[0]} × {values.shape[1]}, not a square matrix of regions",
            "Check that it is a whole connectome, with a row and a column for each region",
        )
    if rows is None or columns is None:
        return values, columns or rows
    rows, columns = ([canonical(name, prefix=True) for name in side] for side in (rows, columns))
    if rows == columns:
        return values, columns
    if sorted(rows) == sorted(columns) and len(set(rows)) == len(rows):
        position = {name: i for i, name in enumerate(rows)}
        return values[[position[name] for name in columns]], columns
    if is_automatic(rows) or is_automatic(columns):
        return values, columns if is_automatic(rows) else rows
    raise InputError(
        source,
        "its rows and columns have different names "
        f"(only rows: {listing(sorted(set(rows) - set(columns))) or 'none'}; "
        f"only columns: {listing(sorted(set(columns) - set(rows))) or 'none'})",
        "Name both alike; in R, read tables with check.names = FALSE",
    )


def _has_gaps(values: Floats, regions: pd.DataFrame | None) -> bool:
    """Whether there is a row for each label up to the largest, empty if unused, as in MRtrix."""
    if regions is None or not is_indexed(regions) or regions["index"].min() < 1:
        return False
    if not len(regions) < len(values) == regions["index"].max():
        return False
    unused = np.setdiff1d(np.arange(len(values)), regions["index"].to_numpy(dtype=int) - 1)
    return not values[unused].any() and not values[:, unused].any()


def _check_weights(values: Floats, names: list[str], source: object) -> None:
    for faulty, kind, remedy in (
        (~np.isfinite(values), "missing or infinite", "Write 0 where there is no connection"),
        (values < 0, "negative", "Give a structural connectome, with weights of 0 or more"),
    ):
        if faulty.any():
            i, j = np.argwhere(faulty)[0]
            raise InputError(
                source,
                f"{faulty.sum()} of its weights are {kind}, first between regions {names[i]} and "
                f"{names[j]}",
                remedy,
            )
    if not values.any():
        raise InputError(source, "all its weights are zero", "Check the tractography")
