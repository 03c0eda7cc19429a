"""The files of fMRIPrep. Its names for confounds are also those that hodgeflow uses."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from hodgeflow.io.runs.upstream import NO_NUISANCE

FILES = {
    "other": r"desc-confounds|desc-(aparc)?aseg_dseg|_mixing|_xfm\.",
    "image": r"desc-preproc_bold\.nii(\.gz)?$",
}
COMPANIONS = {"motion": r"_desc-confounds_(timeseries|regressors)\.tsv(\.gz)?$"}
MOTION = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"]
DISPLACEMENT = "framewise_displacement"
DIFFERENCES = "derivative|dvars|displacement|rmsd"
"""Columns that compare a frame with the one before, and have no value for the first."""
NOT_STEADY = "non_steady_state_outlier"
"""How the columns begin that each mark one frame with a 1."""
UNTOUCHED = {
    "high_pass": 0.0,
    "low_pass": 0.0,
    "nuisance": NO_NUISANCE,
    "global_signal": False,
    "censoring": "uncensored",
}
"""It estimates confounds, but neither regresses, filters nor censors."""
UNNAMED_SPACE = "native"
"""That of a series whose name has no space- entity."""

# The CIFTI series has no desc- entity.
_SERIES = re.compile(r"sub-.*_desc-preproc_bold\.nii|sub-(?!.*_desc-).*_bold\.dtseries\.nii")


def names_a_series(path: str) -> bool:
    return bool(_SERIES.match(Path(path).name))


def awaits_regression(path: str, confounds: Collection[str]) -> bool:
    """Whether a series has fMRIPrep's label, and its confounds include a tissue signal."""
    return "desc-preproc" in path and "white_matter" in confounds


def wrote(path: str, sidecar: Mapping[str, Any], confounds: str | None) -> bool:
    """Whether a series is fMRIPrep's. The name is not enough: C-PAC gives it to denoised images."""
    table = re.search(COMPANIONS["motion"], confounds or "")
    signs = bool(table) or "SliceTimingCorrected" in sidecar
    return names_a_series(path) and signs and "CpacProvenance" not in sidecar
