"""A structural connectome from any supported file, symmetric and in the regions' order."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.formats import variables, weights
from hodgeflow.io.formats.grid import read_grid
from hodgeflow.io.formats.join import Join, JoinedBy, column_names, is_automatic, is_indexed, join
from hodgeflow.io.formats.matrix import Matrix, as_floats, choose
from hodgeflow.io.formats.names import canonical, known_names
from hodgeflow.io.given import Given
from hodgeflow.io.text import PathLike, plain_name, reading, suffix
from hodgeflow.io.tools import dsi_studio, micapipe, mrtrix, qsirecon, tvb

Names = Literal["match", "ignore"]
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
    names: Names = "match",
) -> Connectome:
    """Read a connectome. A triangular A becomes A + Aᵀ, an asymmetric one (A + Aᵀ)/2."""
    if names not in get_args(Names):
        raise InputError(path, f"names is {names!r}", 'Give "match" or "ignore"')
    matrix = _read(path, regions, variable)
    values, labels = _square(matrix, known_names(regions), names == "ignore", path)
    diagonal = values.diagonal().copy()
    np.fill_diagonal(values, 0)
    order, named, by = _join(values, labels, matrix.ids, regions, subset, names == "ignore", path)
    below = np.tri(len(values), k=-1, dtype=bool)
    for half in (below, below.T):
        if np.isnan(values[half]).all():  # a triangle whose other half is left empty
            values[half] = 0
    # No pair in both directions: a triangle, even if its regions have since been reordered.
    triangular = not ((abs(values) > 0) & (abs(values.T) > 0)).any()
    values = values[np.ix_(order, order)]
    told = column_names(named, regions, len(values))
    values = weights.strengths(values, diagonal[order], told, path)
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
    return Connectome(values, named, form, bool((np.diff(order) < 0).any()), by)


def read_connectome(
    path: PathLike,
    regions: PathLike | None = None,
    *,
    subset: bool = False,
    variable: str | None = None,
    names: Names = "match",
) -> pd.DataFrame:
    """Read a structural connectome from any supported file.

    A triangular matrix A becomes A + Aᵀ, and an asymmetric one (A + Aᵀ)/2, with a warning.

    Parameters
    ----------
    path : str or path
        The file.
    regions : str or path, optional
        The regions table, which names the regions and sets their order.
    subset : bool, optional
        Whether to leave out the file's regions that the table lacks, instead of refusing them.
    variable : str, optional
        The name of the matrix, in a file that holds several.
    names : {"match", "ignore"}, optional
        With ``"ignore"`` the file's regions are taken by position, whatever it calls them.

    Returns
    -------
    pandas.DataFrame of shape (regions, regions)
        The weights in the file's unit, symmetric, with a zero diagonal and labelled by region.

    See Also
    --------
    threshold, read_timeseries
    """
    table = None if regions is None else read_regions(regions)
    connectome = load_connectome(path, table, subset=subset, variable=variable, names=names)
    told = column_names(connectome.names, table, len(connectome.values))
    return pd.DataFrame(connectome.values, index=told, columns=told)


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
    if isinstance(path, Given):
        return path.matrix()
    if suffix(path) in variables.SUFFIXES:
        return _from_variables(path, variable)
    weights.check_name(plain_name(path), None, variable, path)
    if suffix(path) == ".gii":
        return micapipe.read_gifti(path)
    if tvb.is_archive(path):
        return tvb.read_weights(path)
    return read_grid(path, known_names(regions), square=True)


def _from_variables(path: PathLike, variable: str | None) -> Matrix:
    """The named or only square matrix of a file, with the names and labels kept beside it."""
    arrays = variables.read_variables(path)
    single = suffix(path) == ".npy"
    with reading(path, "a connectome"):
        wanted = None if single or variable is None else qsirecon.full_name(variable, arrays)
        key = choose(arrays, wanted, lambda shape: shape[0] == shape[1], path, weights.KEY)
        weights.check_name(plain_name(path), None if single else key, variable, path)
        values = as_floats(arrays[key], path)
        names, ids = qsirecon.regions(arrays, key) or (dsi_studio.region_names(arrays, key), None)
        if names is None and ids is None:
            names = variables.region_names(arrays, len(values), path)
    for labels in (names, ids):
        if labels is not None and len(labels) != len(values):
            raise InputError(
                path,
                f"{key} has {len(values)} regions, but the file names {len(labels)}",
                "Export the connectome again",
            )
    return Matrix(values, rows=names, columns=names, ids=ids)


def _join(
    values: Floats,
    labels: list[str] | None,
    ids: list[int] | None,
    regions: pd.DataFrame | None,
    subset: bool,
    by_position: bool,
    path: PathLike,
) -> Join:
    size = len(values)
    if by_position:
        # A subset is found by the atlas's labels, lest a region absent from the file shift others.
        fewer = subset and regions is not None and is_indexed(regions) and len(regions) != size
        ids = (ids or dsi_studio.placeholder_labels(labels or [""])) if fewer else None
        labels = None
    if labels is None and ids is None:
        if found := micapipe.join_rows(size, regions, subset, by_position, path):
            return found
        if mrtrix.has_unused_labels(values, regions):
            ids, subset = list(range(1, size + 1)), True
    return join(size, labels, ids, regions, subset, path, connectome=True)


def _square(
    matrix: Matrix, known: set[str], by_position: bool, source: object
) -> tuple[Floats, list[str] | None]:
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
    for spell in (str, str.casefold):
        down, across = ([spell(name) for name in side] for side in (rows, columns))
        if down != across and (sorted(down) != sorted(across) or len(set(down)) < len(down)):
            continue
        if down != across:
            position = {name: i for i, name in enumerate(down)}
            order = [position[name] for name in across]
            values, rows = values[order], [rows[i] for i in order]
        return values, max(columns, rows, key=lambda side: len(known.intersection(side)))
    if is_automatic(rows) or is_automatic(columns):
        return values, columns if is_automatic(rows) else rows
    if by_position:
        return values, None
    raise InputError(
        source,
        "its rows and columns have different names "
        f"(only rows: {listing(sorted(set(rows) - set(columns))) or 'none'}; "
        f"only columns: {listing(sorted(set(columns) - set(rows))) or 'none'})",
        "Name both alike; in R, read tables with check.names = FALSE",
    )
