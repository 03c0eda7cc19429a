"""A run's region time series from any supported file, in the regions' order."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast, get_args

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, Ints
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io import parts
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.formats import end_to_end, variables
from hodgeflow.io.formats.grid import read_grid
from hodgeflow.io.formats.join import (
    JoinedBy,
    canonical,
    column_names,
    is_automatic,
    join,
    known_names,
)
from hodgeflow.io.formats.matrix import Matrix, Orientation, as_floats, choose
from hodgeflow.io.formats.numerals import is_number, parse_number
from hodgeflow.io.given import Given
from hodgeflow.io.text import PathLike, suffix
from hodgeflow.io.tools import conn

_DECLARE = "Set data.orientation to time_by_regions or regions_by_time"
_FRAME = re.compile(r"(t|tr|tp|time|timepoint|frame|vol|volume|scan)[ _]?\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Series:
    values: Floats  # time × regions, NaN where a value is missing
    names: list[str] | None  # if the file names its regions
    orientation: Orientation  # as stored
    header_tr: float | None = None  # seconds, as an image's header has it
    segments: Ints | None = None  # each frame's session, where a file joins several
    reordered: bool = False  # whether the file has its regions in another order than the table
    joined_by: JoinedBy = "position"


def load_series(
    path: PathLike,
    regions: pd.DataFrame | None = None,
    *,
    subset: bool = False,
    variable: str | None = None,
    orientation: str | None = None,
    atlas: PathLike | None = None,
    count: int | None = None,
) -> Series:
    """Read one run. Missing values and constant regions are the caller's to judge.

    ``variable`` names an array of a .mat or .npz file, ``atlas`` is the label image or dlabel for
    voxels or vertices, and ``count`` is the number of regions to expect without a table.
    """
    if orientation not in (None, *get_args(Orientation)):
        raise InputError(path, f"the orientation {orientation!r} is unknown", _DECLARE)
    expected = count if regions is None else len(regions)
    matrix = _read(path, regions, subset, variable, atlas, expected)
    stored = _orient(matrix, regions, expected, subset, cast(Orientation | None, orientation), path)
    values, labels, frames = matrix.values, matrix.columns, matrix.rows
    if stored == "regions_by_time":
        values, labels, frames = values.T, frames, labels
    order, names, by = join(values.shape[1], labels, matrix.ids, regions, subset, path)
    if expected not in (None, len(order)):
        raise InputError(
            path,
            f"it has {len(order)} regions, but other files of the study have {expected}",
            "Use one atlas for all, or list the regions to keep in data.regions with data.subset",
        )
    _check_frames(frames, path)
    values = np.ascontiguousarray(values[:, order])
    if (infinite := np.isinf(values).any(axis=0)).any():
        told = np.array(column_names(names, regions, len(order)))[infinite]
        raise InputError(
            path, f"region {listing(told)} has infinite values", "Check the step that wrote it"
        )
    return Series(
        values, names, stored, matrix.tr, matrix.segments, bool((np.diff(order) < 0).any()), by
    )


def read_timeseries(
    path: PathLike,
    regions: PathLike | None = None,
    *,
    subset: bool = False,
    variable: str | None = None,
    orientation: str | None = None,
    atlas: PathLike | None = None,
    count: int | None = None,
) -> pd.DataFrame:
    """Read one run's regional time series from any supported file.

    Parameters
    ----------
    path : str or path
        The file. One with missing values is refused.
    regions : str or path, optional
        The regions table, which names the regions and sets their order.
    subset : bool, optional
        Whether to leave out the file's regions that the table lacks, instead of refusing them.
    variable : str, optional
        The name of the array, in a file that holds several.
    orientation : {"time_by_regions", "regions_by_time"}, optional
        How the file is laid out, where neither its format nor its names tell.
    atlas : str or path, optional
        The label image or dlabel file, for a run of voxels or vertices.
    count : int, optional
        The number of regions to expect, without a regions table.

    Returns
    -------
    pandas.DataFrame of shape (time, regions)
        The series in the file's unit, not cleaned, with the regions' names as columns.

    See Also
    --------
    clean, read_connectome
    """
    table = None if regions is None else read_regions(regions)
    series = load_series(
        path,
        table,
        subset=subset,
        variable=variable,
        orientation=orientation,
        atlas=atlas,
        count=count,
    )
    names = column_names(series.names, table, series.values.shape[1])
    if (missing := np.isnan(series.values)).any():
        raise InputError(
            path,
            f"region {listing(np.array(names)[missing.any(axis=0)])} has missing values, first in "
            f"frame {missing.any(axis=1).argmax() + 1}",
            "Leave such regions out of the regions table and set subset, or leave out this run",
        )
    if series.segments is not None and np.ptp(series.segments):
        warn(f"{path}: the file joins several sessions; frames across a seam are not a true pair.")
    return pd.DataFrame(series.values, columns=names)


def _read(
    path: PathLike,
    regions: pd.DataFrame | None,
    subset: bool,
    variable: str | None,
    atlas: PathLike | None,
    expected: int | None,
) -> Matrix:
    if isinstance(path, Given):
        return path.matrix()
    kind = suffix(path)
    if kind == ".nii":
        from hodgeflow.io.formats.images import read_image_series

        return read_image_series(path, atlas, regions, subset)
    if kind == ".gii":
        raise InputError(
            path, "GIFTI time series are not read", "Parcellate it, or use CIFTI with data.atlas"
        )
    if kind not in variables.SUFFIXES:
        matrix = read_grid(path, known_names(regions))
        return replace(matrix, orientation="regions_by_time") if kind == ".netts" else matrix
    arrays = variables.read_variables(path)
    if conn.is_conn(arrays) and variable in (None, "data"):
        return conn.read_conn(arrays, known_names(regions), path)
    key = choose(
        arrays,
        None if kind == ".npy" else variable,
        # A square matrix or a table of coordinates beside a run is not a rival to it.
        lambda shape: (
            shape[0] != shape[1]
            and (subset or expected in (None, *shape))
            and (min(shape) > 3 or min(shape) == expected)
        ),
        path,
        "data.timeseries_variable",
    )
    values = as_floats(arrays[key], path)
    rows, columns = (variables.region_names(arrays, size, path) for size in values.shape)
    matrix = Matrix(values, rows, columns)
    return matrix if parts.split(path)[1] else _with_seams(matrix, arrays, key, path)


def _with_seams(matrix: Matrix, arrays: Mapping[str, Any], key: str, path: PathLike) -> Matrix:
    """Runs that the file says it joins are told apart; subjects that it joins are refused."""
    seams = end_to_end.find_seams(arrays, key)
    if not seams:
        if name := end_to_end.counted_subjects(arrays, max(matrix.values.shape)):
            warn(
                f"{path}: It is read as one run, though its {name} counts several subjects. If "
                "they lie end to end, name each one's frames in data.samples, as in [1:200,:]."
            )
        return matrix
    if not seams.certain:
        warn(
            f"{path}: It is read as one run, though it is several times as long as its "
            f"{seams.source} says. If it joins runs, add [{{run}}] or [{{subject}}] to its path."
        )
        return matrix
    if (seams.subjects or 1) > 1:
        raise InputError(
            path,
            f"by its {seams.source} it holds {seams.subjects} subjects end to end",
            f'Name one run, as in {path}[1]; in a config, write timeseries: "{path}[{{subject}}]"'
            if seams.subjects == len(seams.lengths)
            else f"List its {len(seams.lengths)} runs in data.samples, as {path}[1] and so on",
        )
    warn(
        f"{path}: By its {seams.source} it holds runs end to end, which are kept apart. If they "
        "are different subjects, add [{subject}] to its path."
    )
    return replace(
        matrix,
        orientation="regions_by_time" if seams.axis else "time_by_regions",
        segments=np.repeat(np.arange(len(seams.lengths)), seams.lengths),
    )


def _orient(
    matrix: Matrix,
    regions: pd.DataFrame | None,
    expected: int | None,
    subset: bool,
    declared: Orientation | None,
    source: object,
) -> Orientation:
    """By the format, else by names, else by the declaration, else by the number of regions."""
    if matrix.orientation:
        return matrix.orientation
    known = {canonical(name) for name in known_names(regions)}
    across, down = (_naming(labels, known) for labels in (matrix.columns, matrix.rows))
    if across != down and (max(across, down) == 2 or not declared):
        return "time_by_regions" if across > down else "regions_by_time"
    height, width = matrix.values.shape
    shape = f"it is {height} × {width}"
    if declared:
        size, other = (width, height) if declared == "time_by_regions" else (height, width)
        if size != expected == other and not subset:
            raise InputError(
                source,
                f"{shape}, which for {expected} regions is not {declared}",
                "Correct or remove data.orientation",
            )
        return declared
    # With a subset, a run may happen to have as many frames as the table has regions.
    clear = max(height, width) > 2 * expected if subset and expected else height != width
    if clear and expected in (height, width):
        return "time_by_regions" if width == expected else "regions_by_time"
    if height == width:
        raise InputError(source, f"{shape}, square, so either side may be time", _DECLARE)
    if expected is None:
        if height < width:
            raise InputError(
                source,
                f"{shape}, and nothing says which side is time",
                f"Give a regions table. Or: {_DECLARE}",
            )
        warn(f"{source}: with no region names or table, its {height} rows are taken as time.")
        return "time_by_regions"
    if subset and min(height, width) >= expected:
        raise InputError(source, f"{shape}, and with data.subset either side may be time", _DECLARE)
    raise InputError(
        source,
        f"{shape}, but {expected} regions are expected",
        "Use one atlas for the time series, the connectome and the regions table; to keep some "
        "regions of a file without names, set data.subset and data.orientation",
    )


def _naming(labels: list[str] | None, known: set[str]) -> int:
    """2 for labels that are names in the table, 1 for other names, 0 for none, numbers or times."""
    if labels is None:
        return 0
    keys = {canonical(label) for label in labels}
    if is_automatic(labels) or all(is_number(key) or _FRAME.fullmatch(key) for key in keys):
        return 2 * (keys == known)
    return 2 if keys & known else 1


def _check_frames(labels: list[str] | None, source: object) -> None:
    """Frame numbers or times beside the data must advance evenly."""
    if labels is None or len(labels) < 3 or not all(map(is_number, labels)):
        return
    steps = np.diff([parse_number(label) for label in labels])
    if (steps <= 0).any():
        raise InputError(
            source,
            f"its frames are out of order at {labels[int((steps <= 0).argmax()) + 1]}",
            "Sort them by time, and keep one run a file",
        )
    if (gaps := steps > 1.5 * np.median(steps)).any():
        warn(
            f"{source}: its frame labels skip after {labels[int(gaps.argmax())]}. If frames were "
            "removed, give their censoring mask, or frames will be paired across the gaps."
        )
