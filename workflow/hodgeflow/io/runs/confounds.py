"""Confound tables: the regressors to use, and head motion."""

import re
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.tables import read_numbers
from hodgeflow.io.tools import fmriprep, hcp, xcpd
from hodgeflow.io.tools.fmriprep import MOTION

PAPER = [name + end for name in (*MOTION, "white_matter", "csf") for end in ("", "_derivative1")]
"""The paper's model. Its linear and quadratic drifts are removed by detrending."""
_HEAD_RADIUS = 50.0  # mm, as in Power et al. 2012


def read_columns(path: str) -> pd.DataFrame:
    """A table of numbers with its columns' names, if it has any, in their plain spelling."""
    table = read_numbers(path)
    if isinstance(table.columns, pd.RangeIndex):
        return table
    table = table.rename(columns=plain_column)
    if len(twice := table.columns[table.columns.duplicated()].unique()):
        cause = f"several columns are named {listing(twice)}"
        raise InputError(path, cause, "Give each column its own name")
    return table


def plain_column(name: object) -> str:
    """
    >>> plain_column("Framewise Displacement"), plain_column("csf_hash-e083b4a2")
    ('framewise_displacement', 'csf')
    """
    return xcpd.unhashed("_".join(str(name).lower().split()))


def read_confounds(path: str) -> pd.DataFrame:
    """A row a frame. Columns are named in lower case, or from 1 where the file names none."""
    if (table := hcp.read_confounds(path)) is not None:
        return table
    table = read_columns(path)
    if not isinstance(table.columns, pd.RangeIndex):
        return table
    return table.rename(columns=lambda position: str(position + 1))


def select(table: pd.DataFrame, wanted: str | list[str], path: str) -> pd.DataFrame:
    """The columns of the ``paper`` model, those of them that are ``available``, or those named.

    In a name, * stands for any characters. A name that fits columns of the file itself does not
    also take those that were read from files beside it.
    """
    chosen: dict[str, Floats] = {}
    missing, beside = [], table.attrs.get("beside", ())
    named = PAPER if isinstance(wanted, str) else map(plain_column, wanted)
    for name in named:
        base = name.removesuffix("_derivative1")
        found = [column for column in table.columns if fnmatchcase(column, name)]
        if found := [column for column in found if column not in beside] or found:
            chosen |= {column: table[column].to_numpy(dtype=float) for column in found}
        elif base in table.columns:
            chosen[name] = table[base].diff().to_numpy(dtype=float)
        else:
            missing.append(name)
    if missing and wanted != "available":
        cause = f"it has no column {listing(missing)}"
        raise InputError(
            path, cause, f"Set preprocess.confounds among {listing(table.columns, 12)}"
        )
    if not chosen:
        return table[[]]
    if any("comp_cor" in name for name in chosen) and not any("cosine" in n for n in chosen):
        warn(f'{path}: CompCor assumes the cosine regressors; add "cosine*" to the confounds.')
    values = np.column_stack(list(chosen.values()))
    differences = [bool(re.search(fmriprep.DIFFERENCES, name)) for name in chosen]
    unset = np.isnan(values[0]) & differences
    values[0, unset] = values[min(1, len(values) - 1), unset]
    for frame, column in np.argwhere(~np.isfinite(values))[:1]:
        cause = f"the column {list(chosen)[column]} has no value for frame {frame + 1}"
        raise InputError(path, cause, "Mend the table, or leave that column out")
    return pd.DataFrame(values, columns=list(chosen))


def displacement(table: pd.DataFrame) -> Floats | None:
    """Framewise displacement in mm, NaN where unknown; None if the table has no motion."""
    for name in (xcpd.FILTERED_DISPLACEMENT, fmriprep.DISPLACEMENT):
        if name in table.columns and table[name].notna().any():
            return table[name].to_numpy(dtype=float)
    if not set(MOTION) <= set(table.columns):
        return None
    return table[MOTION].diff().abs().to_numpy() @ np.repeat([1.0, _HEAD_RADIUS], 3)


def steady_state(table: pd.DataFrame) -> Bools:
    """False for the frames that fMRIPrep marks as not yet in steady state."""
    marks = [name for name in table.columns if name.startswith(fmriprep.NOT_STEADY)]
    return ~(table[marks].to_numpy() == 1).any(axis=1)
