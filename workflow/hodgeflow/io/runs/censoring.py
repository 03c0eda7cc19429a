"""Censoring masks: which frames to keep."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hodgeflow.arrays import Bools
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.runs.confounds import read_columns
from hodgeflow.io.tools import afni, xcpd


class Frames(NamedTuple):
    """Both masks run over the frames of the scan, also those that were deleted upstream."""

    keep: Bools
    stored: Bools
    """Those that the series holds."""
    mask: str
    """The file that tells what was censored upstream: XCP-D's mask, if the run has one."""
    marks: bool
    """Whether that file marks any frame."""


def read_frames(
    mask: str, polarity: str | None, outliers: Sequence[str], rows: int, timeseries: str
) -> Frames:
    """A frame is kept if both ``mask`` and XCP-D's own mask, in ``outliers``, keep it.

    Where XCP-D deleted frames, ``mask`` may run over the scan or over the rows that are left.
    """
    keep = read_mask(mask, polarity)
    if len(outliers) == 1:
        theirs = read_mask(outliers[0])
        if len(keep) == rows == theirs.sum():
            spread = theirs.copy()
            spread[theirs] = keep
            return Frames(spread, theirs, outliers[0], not theirs.all())
        if len(keep) == len(theirs):
            for stored in (np.ones_like(keep), theirs, keep, keep & theirs):
                if stored.sum() == rows:
                    return Frames(keep & theirs, stored, outliers[0], not theirs.all())
        if rows in (len(theirs), theirs.sum()):
            raise InputError(
                mask,
                f"it has {len(keep)} frames, but the mask {outliers[0]} has {len(theirs)}",
                "Give a 0 or 1 for each frame of the scan, without its dummy scans",
            )
    stored = stored_frames(keep, rows, mask, timeseries)
    if outliers:
        why = "it does not fit the series" if len(outliers) == 1 else "there are several"
        warn(
            f"{timeseries}: XCP-D's mask ({listing(outliers)}) is not applied, because {why}. "
            "Frames that XCP-D interpolated enter the flow, unless data.censor drops them."
        )
    return Frames(keep, stored, mask, not keep.all())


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
