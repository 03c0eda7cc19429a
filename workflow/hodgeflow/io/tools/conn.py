"""The region time series of the CONN toolbox, as its conn_process.m saves them.

ROI_Subject*_Session*.mat is not yet denoised. ROI_Subject*_Condition000.mat is, and joins all
sessions, which ``data_sessions`` tells apart. The other conditions' files join the frames that
belong to the condition, mark no seams, and list the covariates after the regions.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.matrix import Matrix, as_floats, is_numeric
from hodgeflow.io.formats.variables import strings
from hodgeflow.io.text import PathLike

FILES = {
    "other": r"_session\d+\.mat|^resultsroi|_condition(?!000)\d+\.mat",
    "timeseries": r"_condition000\.mat$",
}
_NUISANCE = re.compile(
    r"Gr[ae]y Matter|White Matter|CSF( Matter)?|realignment|scrubbing|Q[AC]_.*|Effect of .*",
    re.IGNORECASE,
)


def is_conn(variables: Mapping[str, Any]) -> bool:
    return isinstance(variables.get("data"), list) and "names" in variables


def read_conn(variables: Mapping[str, Any], known: set[str], path: PathLike) -> Matrix:
    """A cell a region in ``data``; tissue signals and covariates are left out unless ``known``."""
    cells, names = variables["data"], strings(variables["names"]) or []
    if len(cells) != len(names) or not all(is_numeric(c) and c.ndim == 2 for c in cells):
        raise InputError(
            path,
            "its cells data and names are not a series and a name for each region",
            "Use CONN's ROI_Subject*_Condition000.mat",
        )
    series = [
        (name, cell)
        for name, cell in zip(names, cells, strict=True)
        if name in known or not _NUISANCE.fullmatch(name)
    ]
    if wide := [name for name, cell in series if cell.shape[1] != 1]:
        warn(f"{path}: left out {listing(wide)}, with no single time series.")
        series = [(name, cell) for name, cell in series if cell.shape[1] == 1]
    if len({len(cell) for _, cell in series}) != 1:
        raise InputError(
            path, "it has no regions, or they differ in length", "Run CONN's denoising step again"
        )
    values = as_floats(np.hstack([cell for _, cell in series]), path)
    if re.search(r"_Session\d+\.mat", Path(path).name, re.IGNORECASE):
        warn(
            f"{path}: CONN writes this file before denoising. The denoised series are in "
            "ROI_Subject*_Condition000.mat."
        )
    if "conditionweights" in variables and "data_sessions" not in variables:
        warn(
            f"{path}: CONN joins one condition's frames from all sessions in this file and marks "
            "no seams, so frames may be paired across them. Use ROI_Subject*_Condition000.mat."
        )
    segments = None
    if "data_sessions" in variables:
        sessions = np.ravel(variables["data_sessions"])
        if not is_numeric(sessions) or len(sessions) != len(values) or np.isnan(sessions).any():
            raise InputError(
                path,
                f"data_sessions does not give a session for each of its {len(values)} frames",
                "Run CONN's denoising step again",
            )
        segments = sessions.astype(np.intp)
    columns = [name for name, _ in series]
    return Matrix(values, columns=columns, orientation="time_by_regions", segments=segments)
