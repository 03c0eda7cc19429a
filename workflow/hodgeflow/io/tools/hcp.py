"""The files of the Human Connectome Project, as HCPpipelines writes and the S1200 release lists.

A scan such as ``rfMRI_REST1_LR`` has a folder of that name in ``SUBJECT/MNINonLinear/Results``.
There are no sidecars: the steps that a series has been through are appended to its name.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hodgeflow.errors import InputError
from hodgeflow.io.cohort import patterns as path_patterns
from hodgeflow.io.runs.upstream import NO_NUISANCE

if TYPE_CHECKING:
    import pandas as pd

_SCAN = r"[rt]fmri_[a-z]+\d*(?:_7t)?_(?:lr|rl|ap|pa)"
_STEPS = (
    r"(?P<surface>_atlas(?:_msmall)?)?"
    r"(?:_hp(?P<cutoff>\d+)(?P<fix>_clean(?:_rclean)?(?P<temporal>_tclean)?)?)?"
    r"(?P<form>\.nii(?:\.gz)?|\.[dp]tseries\.nii)"
)
_SERIES = re.compile(rf"(?P<scan>{_SCAN}){_STEPS}", re.IGNORECASE)
_RESTING = re.compile(
    r"(?P<results>.*\{subject\}.*/)(?P<scan>rfMRI_REST(?:(?:1|\{run\})_(?:LR|RL)|\{run\}))/"
    rf"(?P=scan)(?P<ending>(?i:{_STEPS}))"
)
_MOTION_FILE = "Movement_Regressors.txt"
_MOTION = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"]
_TISSUES = {"white_matter": "WM", "csf": "CSF"}

FILES = {
    "other": "|".join(
        [
            rf"^{_SCAN}_(wm|csf|physio_log|atlas_\w*(stats|mgt))\.txt$",
            rf"^{_SCAN}_.*\.dscalar\.nii$",
            r"^movement_(regressors_(dt|hp\d+_clean)|(absolute|relative)rms(_mean)?)\.txt$",
            r"^(reclassifyas|hand)?(noise|signal)\.txt$",
            r"^atlas(_hp_preclean)?\.dtseries\.nii$",
            # Each subject's own labels, which cannot serve as the cohort's atlas.
            r"^\d{6}\..*\.dlabel\.nii$",
            r"^(atlas_rois|(atlas_)?wmparc|aparc(\.a2009s)?\+aseg)(\.\d+)*\.nii$",
        ]
    ),
    "image": rf"^{_SCAN}(_hp\d+_clean(_rclean)?(_tclean)?)?\.nii$",
    "confounds": r"^movement_regressors\.txt$",
}


def upstream(path: str) -> dict[str, Any]:
    """The steps of ``Upstream`` that a series' name tells. A name with more in it tells nothing.

    >>> steps = upstream("rfMRI_REST1_LR_Atlas_MSMAll_hp2000_clean.dtseries.nii")
    >>> steps["high_pass"], steps["slice_timing"], steps["space"]
    (0.0005, 'uncorrected', 'fsLR')
    """
    name = _SERIES.fullmatch(Path(path).name)
    if not name:
        return {}
    seconds = int(name["cutoff"] or 0)  # hp0 removes a linear trend only
    if not name["fix"]:
        nuisance = NO_NUISANCE
    elif name["temporal"]:
        nuisance = "ICA-FIX and temporal ICA"
    elif seconds == 2000 and name["fix"].lower() == "_clean":
        nuisance = "ICA-FIX with 24 motion regressors"
    else:
        nuisance = "ICA-FIX"  # these names do not tell whether motion was regressed out
    return {
        "high_pass": 1 / seconds if seconds else 0.0,
        "low_pass": 0.0,
        "nuisance": nuisance,
        "global_signal": False,
        "slice_timing": "uncorrected",
        "censoring": "uncensored",
        "space": "fsLR" if name["surface"] else "MNI152NLin6Asym",
    }


def companions(path: str) -> list[str]:
    """The motion file of a series, then the tissue series that are read with it.

    ``path`` may also be the motion file. The list is empty where there is none, and for a series
    outside its scan's folder, because the motion file's name does not say whose it is.
    """
    file = Path(path)
    name = _SERIES.fullmatch(file.name)
    in_place = name is not None and name["scan"] == file.parent.name
    motion = file.with_name(_MOTION_FILE)
    if (in_place or file == motion) and _exists(motion):
        return [str(motion), *map(str, _tissue_files(motion).values())]
    return []


def read_confounds(path: str) -> "pd.DataFrame | None":
    """Motion in mm and radians, its backward differences, and the tissue series beside it.

    The columns have fMRIPrep's names. None if the file is not the HCP's motion file.
    ``attrs["beside"]`` names those that come from other files.
    """
    import numpy as np
    import pandas as pd

    from hodgeflow.io.tables import read_numbers

    if not Path(path).name.lower().startswith("movement_regressors"):
        return None
    table = read_numbers(path)
    if not isinstance(table.columns, pd.RangeIndex) or table.shape[1] != 12:
        return None
    table.columns = _MOTION + [f"{name}_derivative1" for name in _MOTION]
    rotations = [name for name in table.columns if name.startswith("rot")]
    table[rotations] = np.radians(table[rotations])
    for column, file in _tissue_files(Path(path)).items():
        series = read_numbers(file)
        if series.shape != (len(table), 1):
            raise InputError(
                file,
                f"it has {len(series)} × {series.shape[1]} values, and not one for each of the "
                f"{len(table)} frames of {Path(path).name}",
                "Download it again, or move it away to do without it",
            )
        table[column] = series.to_numpy()[:, 0]
    table.attrs["beside"] = list(_TISSUES)
    return table


def _tissue_files(motion: Path) -> dict[str, Path]:
    scan = motion.absolute().parent.name
    files = {column: motion.with_name(f"{scan}_{end}.txt") for column, end in _TISSUES.items()}
    known = re.fullmatch(_SCAN, scan, re.IGNORECASE)
    return {column: file for column, file in files.items() if known and _exists(file)}


def _exists(file: Path) -> bool:
    """A link to data not yet downloaded counts, so that it is reported and not passed over."""
    return file.is_file() or file.is_symlink()


def suggest(
    patterns: Sequence[str], atlases: Sequence[str] = ()
) -> dict[str, tuple[str, str]] | None:
    """For each setting that reruns the paper's study, its value and the reason.

    ``patterns`` are those of the time series found, and ``atlases`` the label images, which decide
    between volumes and surfaces. None if no pattern names the HCP's first resting session.
    """
    labels = {".dlabel." in atlas for atlas in atlases}

    def distance(name: re.Match[str]) -> tuple[bool, ...]:
        form = name["form"].lower()
        dense, parcellated = ".dtseries." in form, ".ptseries." in form
        return (
            bool(labels) and not parcellated and dense not in labels,
            bool(name["cutoff"]),
            dense or parcellated,
            "msmall" not in name["ending"].lower(),
        )

    for name in sorted(filter(None, map(_RESTING.fullmatch, patterns)), key=distance):
        folder = name["results"] + "rfMRI_REST1_{run}"
        file = "rfMRI_REST1_{run}" + name["ending"]
        found = path_patterns.match(f"{folder}/{file}", "data.timeseries")
        runs = [path for path, values in found.items() if values["run"] in ("LR", "RL")]
        if not runs:
            continue
        # Before a *, {run} holds no underscore, which leaves out the scan 7T_PA.
        pattern = f"{folder}{'*' * (len(runs) < len(found))}/{file}"
        settings = {
            "preset": ("paper", "The paper's own settings, since these are the HCP's files."),
            "data.timeseries": (pattern, _why(name)),
        }
        if all(map(companions, runs)):
            settings["data.confounds"] = (
                f"{folder}/{_MOTION_FILE}",
                "Head motion. The white matter and CSF series are read too where they lie beside "
                "it, as in the HCP's extended ICA-FIX package.",
            )
        return settings
    return None


def _why(name: re.Match[str]) -> str:
    cleaning = (
        "The paper began from minimally preprocessed files; these have been cleaned further."
        if name["cutoff"]
        else "These are minimally preprocessed, as the paper's were."
    )
    form = " The paper averaged voxels; these are surface data." * bool(name["surface"])
    return (
        "The paper joined two resting runs and does not say which; these are REST1's LR and RL. "
        f"{cleaning}{form}"
    )
