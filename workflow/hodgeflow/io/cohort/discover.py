"""Finding what folders of derivatives hold, as patterns that a config can use."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from hodgeflow.errors import InputError
from hodgeflow.io import sniff
from hodgeflow.io.cohort.families import Family, families, pooled, shape
from hodgeflow.io.formats import variables
from hodgeflow.io.formats.weights import names_lengths
from hodgeflow.io.text import plain_name, suffix
from hodgeflow.io.tools import (
    afni,
    conn,
    dsi_studio,
    fmriprep,
    fsl,
    hcp,
    micapipe,
    mrtrix,
    qsirecon,
    tvb,
    xcpd,
)

Found = dict[str, list[Family]]

_ARRAY = r"\.(tsv|csv|txt|1d|mat|npy|npz)$"
_TABLE = r"\.(tsv|csv|txt|xlsx?|ods)$"
# The first kind that fits a file's name, in lower case and without .gz, is its kind.
_GENERAL = {
    "participants": r"^(?!sub-)(.*[^a-z])?((participants|subjects|covariates|clinical)\D*"
    r"|(demograph|pheno|behaviou?ral|(un)?restricted).*)" + _TABLE,
    "other": r"_events\b|_(scans|sessions)\.tsv|^readme|^sub-.*_dseg\.",
    "connectome": r"connectivity\.mat$|connectome.*" + _ARRAY,
    "timeseries": r"\.ptseries\.nii$|(timeseries|bold).*" + _ARRAY,
    "image": r"\.dtseries\.nii$",
    "atlas": r"\.dlabel\.nii$|(dseg|atlas|parc|schaefer|aal|labels).*\.nii$",
    "regions": r"\.node$|^(?!sub-).*(dseg|regions|rois|labels|names|lut|nodes|order"
    r"|cent(re|er|roid)|coord).*(\.mat$|" + _TABLE + ")",
    "censor": r"censor(?!tr).*" + _ARRAY,
    "confounds": r"(confounds|regressors).*" + _ARRAY,
    "array": rf"{_ARRAY}|{_TABLE}|\.zip$",
}
_TOOLS = (afni, conn, dsi_studio, fmriprep, fsl, hcp, micapipe, mrtrix, qsirecon, tvb, xcpd)
_KINDS = {
    kind: "|".join([rule, *(tool.FILES[kind] for tool in _TOOLS if kind in tool.FILES)])
    for kind, rule in _GENERAL.items()
}
_SINGLE = ("participants", "atlas", "regions")
_SKIPPED = ("figures", "log", "logs", "code", "freesurfer")


def discover(folders: Iterable[str]) -> Found:
    """By kind: timeseries, image, connectome, regions, atlas, participants, censor, confounds.

    Of the other files, ``table`` has the single tables and ``arrays`` the single MATLAB and NumPy
    files, which may hold a whole cohort.
    """
    listed = {}
    for folder in dict.fromkeys(map(Path, folders)):
        if not folder.is_dir():
            raise InputError(folder, "there is no such folder", "Name folders of derivatives")
        listed[folder] = list(_walk(folder))
    found = _sort(listed)
    if found["image"]:
        found["timeseries"] = [family for family in found["timeseries"] if not family.guessed]
    for kind in ("timeseries", "image", "connectome"):
        found[kind][:0] = pooled(found[kind])
    # XCP-D writes each CIFTI time series as a table too.
    tables = {f.atlas for f in found["timeseries"] if f.atlas and f.pattern.endswith(".tsv")}
    found["timeseries"] = [
        f for f in found["timeseries"] if not (f.pattern.endswith(".nii") and f.atlas in tables)
    ]
    return found


def discover_above(folders: Iterable[str], kinds: Iterable[str]) -> Found:
    """The files of some kinds that lie beside the folders, or beside ``derivatives``."""
    parents = [Path(os.path.normpath(Path(folder, ".."))) for folder in folders]
    parents += [
        Path(os.path.normpath(parent / ".."))
        for parent in parents
        if parent.resolve().name == "derivatives"
    ]
    listed, wanted = {}, set(kinds)
    for parent in parents:
        names = next(os.walk(parent), ("", [], []))[2]
        listed[parent] = [parent / n for n in names if n[0] != "." and _kind(n) in wanted]
    return _sort(listed)


def _kind(name: str) -> str:
    if names_lengths(name):
        return "other"
    name = plain_name(name).lower()
    kind = next((kind for kind, rule in _KINDS.items() if re.search(rule, name)), "other")
    # AFNI names a mask after the motion or outlier file that it was made from.
    return "censor" if kind == "other" and name.endswith("_censor.1d") else kind


def _sort(listed: dict[Path, list[Path]]) -> Found:
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    seen = set()  # one folder may lie within another
    for folder, paths in listed.items():
        for path in paths:
            kind, relative = _kind(path.name), str(path.relative_to(folder))
            if kind != "other" and path.absolute() not in seen:
                seen.add(path.absolute())
                groups[kind, str(folder), shape(relative)].append(relative)
    found: Found = defaultdict(list)
    for (kind, root, _), members in sorted(groups.items()):
        for own, family in _readings(kind, root, sorted(members)):
            if own not in ("timeseries", "image") or "{subject}" in family.pattern:
                found[own].append(family)
    return found


def _readings(kind: str, root: str, members: list[str]) -> Iterator[tuple[str, Family]]:
    """What the files of one shape may be. A MATLAB file may be several things."""
    singles = [Family(path, [path]) for path in (str(Path(root, file)) for file in members)]
    first = singles[0].pattern
    packed = suffix(first) in variables.SUFFIXES
    held = set() if kind == "array" else {kind}
    if kind == "regions" and len(members) > 1:  # rois_01.txt may be a subject's time series
        held = sniff.kinds(first) or held
    elif kind == "array" or tvb.is_archive(first) or (packed and kind != "connectome"):
        held |= sniff.kinds(first)
    if len(members) == 1 and packed:
        held.add("arrays")
    elif len(members) == 1 and kind == "array" and "connectome" not in held:
        held.add("table")
    for own in sorted(held):
        readings = singles if own in _SINGLE else families(root, members, own == "connectome")
        yield from ((own, replace(family, guessed=own != kind)) for family in readings)


def _walk(folder: Path) -> Iterator[Path]:
    visited = set()
    for root, subfolders, files in os.walk(folder, followlinks=True):
        real = Path(root).resolve()
        if real in visited or Path(root, "work", "regions.json").exists():  # our own results
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = [n for n in sorted(subfolders) if n[0] != "." and n not in _SKIPPED]
        yield from (Path(root, name) for name in files if name[0] != ".")
