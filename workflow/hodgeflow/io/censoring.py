"""Censoring masks: which frames to keep."""

import numpy as np

from hodgeflow.arrays import Bools
from hodgeflow.errors import InputError, listing
from hodgeflow.io.confounds import read_columns
from hodgeflow.io.tools import afni, xcpd


def read_mask(path: str, polarity: str | None = None) -> Bools:
    """True for each frame to keep. ``polarity`` declares what a 1 means: keep or drop."""
    table, known = read_columns(path), None
    if xcpd.MASK_COLUMN in table.columns:
        table, known = table[[xcpd.MASK_COLUMN]], "drop"
    elif afni.is_mask(path):
        known = "keep"
    values = table.to_numpy()
    if 1 not in values.shape:
        cause = f"it has {values.shape[1]} columns, but a mask has one"
        raise InputError(path, cause, "Give one 0 or 1 a frame")
    values = values.ravel()
    if len(odd := np.unique(values[~np.isin(values, (0, 1))])):
        raise InputError(
            path,
            f"a mask holds only 0 and 1, but this has {listing((f'{v:g}' for v in odd), 3)}",
            "For displacements in mm use data.confounds with preprocess.max_displacement",
        )
    if known and polarity and known != polarity:
        raise InputError(
            path,
            f"in this format a 1 means {known}, but data.censor_polarity says {polarity}",
            "Remove data.censor_polarity",
        )
    if not (known or polarity):
        raise InputError(
            path,
            f"{int(values.sum())} of its {len(values)} frames are 1, which may mean keep or drop",
            "Set data.censor_polarity to keep or drop",
        )
    return values == (1 if (known or polarity) == "keep" else 0)


def stored_frames(keep: Bools, rows: int, mask: str, timeseries: str) -> Bools:
    """Which of the scan's frames the file's rows are: all, or only the kept ones."""
    if rows == len(keep):
        return np.ones(rows, dtype=bool)
    if rows == keep.sum():
        return keep
    raise InputError(
        timeseries,
        f"it has {rows} frames, but its mask {mask} has {len(keep)} and keeps {keep.sum()}",
        "Give the mask of this run, with dummy scans dropped from both or from neither",
    )
