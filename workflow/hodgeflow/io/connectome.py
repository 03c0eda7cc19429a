"""A structural connectome from any supported file, symmetric and in the regions' order."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats import tractography, variables
from hodgeflow.io.formats.grid import read_grid
from hodgeflow.io.formats.join import column_names, is_automatic, join, known_names
from hodgeflow.io.formats.matrix import Matrix
from hodgeflow.io.regions import read_regions
from hodgeflow.io.text import PathLike, reading, suffix

Form = Literal["symmetric", "triangular", "asymmetric"]


@dataclass(frozen=True)
class Connectome:
    values: Floats  # symmetric, with a zero diagonal
    names: list[str] | None  # if the file names its regions
    form: Form  # as stored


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
    order, names = join(len(values), labels, matrix.ids, regions, subset, path)
    np.fill_diagonal(values, 0)
    # Judged before reordering, which would scatter a triangle.
    below = np.tri(len(values), k=-1, dtype=bool)
    halves = [half for half in (below, below.T) if not np.nan_to_num(values[half]).any()]
    if len(halves) == 1:
        values[halves[0]] = 0
    values = values[np.ix_(order, order)]
    told = column_names(names, regions, len(values))
    _check_weights(values, told, path)
    form: Form = "symmetric"
    if len(halves) == 1:
        form, values = "triangular", values + values.T
    else:
        if np.abs(values - values.T).max() > 1e-6 * values.max():
            form = "asymmetric"
            warn(f"{path}: the connectome is asymmetric, and is averaged with its transpose.")
        values = values / 2 + values.T / 2
    if empty := [told[i] for i in np.flatnonzero(~values.any(axis=1))]:
        warn(f"{path}: empty rows, with no connection at all: {listing(empty, 20)}.")
    return Connectome(values, names, form)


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


def _read(path: PathLike, regions: pd.DataFrame | None, variable: str | None) -> Matrix:
    if Path(path).name == "fdt_network_matrix_lengths":
        raise InputError(path, "it holds tract lengths, not strengths", "Use fdt_network_matrix")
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
    if rows is None or columns is None or rows == columns:
        return values, columns or rows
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
