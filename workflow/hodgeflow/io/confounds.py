"""Confound tables: the regressors to use, and head motion."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.tables import read_numbers

MOTION = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"]
PAPER = [name + end for name in (*MOTION, "white_matter", "csf") for end in ("", "_derivative1")]
"""The paper's model. Its linear and quadratic drifts are removed by detrending."""
_HEAD_RADIUS = 50.0  # mm, as in Power et al. 2012


def read_confounds(path: str) -> pd.DataFrame:
    """A row a frame. Columns are named in lower case, or from 1 where the file names none."""
    table = read_numbers(path)
    if not isinstance(table.columns, pd.RangeIndex):
        return table.rename(columns=lambda name: str(name).strip().lower())
    if Path(path).name.lower().startswith("movement_regressors") and table.shape[1] == 12:
        table.columns = MOTION + [f"{name}_derivative1" for name in MOTION]  # HCP, in degrees
        rotations = [name for name in table.columns if name.startswith("rot")]
        table[rotations] = np.radians(table[rotations])
        return table
    return table.rename(columns=lambda position: str(position + 1))


def select(table: pd.DataFrame, wanted: str | list[str], path: str) -> Floats:
    """The columns of the ``paper`` model, or those named; * stands for any characters."""
    chosen: dict[str, Floats] = {}
    missing = []
    for name in PAPER if wanted == "paper" else [str(name).lower() for name in wanted]:
        base = name.removesuffix("_derivative1")
        if found := [column for column in table.columns if fnmatchcase(column, name)]:
            chosen |= {column: table[column].to_numpy(dtype=float) for column in found}
        elif base in table.columns:
            chosen[name] = table[base].diff().to_numpy(dtype=float)
        else:
            missing.append(name)
    if missing:
        cause = f"it has no column {listing(missing)}"
        raise InputError(
            path, cause, f"Set preprocess.confounds among {listing(table.columns, 12)}"
        )
    if any("comp_cor" in name for name in chosen) and not any("cosine" in n for n in chosen):
        warn(f'{path}: CompCor assumes the cosine regressors; add "cosine*" to the confounds.')
    values = np.column_stack(list(chosen.values()))
    # A difference between frames has no value for the first.
    differences = [bool(re.search("derivative|dvars|displacement|rmsd", name)) for name in chosen]
    unset = np.isnan(values[0]) & differences
    values[0, unset] = values[min(1, len(values) - 1), unset]
    for frame, column in np.argwhere(~np.isfinite(values))[:1]:
        cause = f"the column {list(chosen)[column]} has no value for frame {frame + 1}"
        raise InputError(path, cause, "Mend the table, or leave that column out")
    return values


def displacement(table: pd.DataFrame) -> Floats | None:
    """Framewise displacement in mm, NaN where unknown; None if the table has no motion."""
    for name in ("framewise_displacement_filtered", "framewise_displacement"):
        if name in table.columns:
            return table[name].to_numpy(dtype=float)
    if not set(MOTION) <= set(table.columns):
        return None
    return table[MOTION].diff().abs().to_numpy() @ np.repeat([1.0, _HEAD_RADIUS], 3)


def steady_state(table: pd.DataFrame) -> Bools:
    """False for the frames that fMRIPrep marks as not yet in steady state."""
    marks = [name for name in table.columns if name.startswith("non_steady_state_outlier")]
    return ~(table[marks].to_numpy() == 1).any(axis=1)
