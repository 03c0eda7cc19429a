"""Finding what folders of derivatives hold, as patterns that a config can use."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io import bids, patterns
from hodgeflow.io.connectome import load_connectome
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
    xcpd,
)

_ARRAY = r"\.(tsv|csv|txt|1d|mat|npy|npz)(\.gz)?$"
# The first kind that fits a file's name, in lower case, is its kind.
_GENERAL = {
    "participants": r"^participants\.(tsv|csv)$",
    "other": r"_events\b|_(scans|sessions)\.tsv|length|^readme|^sub-.*_dseg\.",
    "connectome": r"connectivity\.mat$|connectome.*" + _ARRAY,
    "timeseries": r"\.ptseries\.nii$|(timeseries|bold).*" + _ARRAY,
    "image": r"\.dtseries\.nii$",
    "atlas": r"\.dlabel\.nii$|(dseg|atlas|parc|schaefer|aal|labels).*\.nii(\.gz)?$",
    "regions": r"(dseg|regions|rois|labels|lut|nodes|order).*\.(tsv|csv|txt)$",
    "censor": r"censor.*" + _ARRAY,
    "confounds": r"(confounds|regressors).*" + _ARRAY,
    "array": _ARRAY,
}
_TOOLS = (afni, conn, dsi_studio, fmriprep, fsl, hcp, micapipe, mrtrix, qsirecon, xcpd)
_KINDS = {
    kind: "|".join([rule, *(tool.FILES[kind] for tool in _TOOLS if kind in tool.FILES)])
    for kind, rule in _GENERAL.items()
}
_ROLES = {
    "subject": r"(?<![a-z])(s|sub|subj|subject|participant)[-_]?$",
    "session": r"(ses|sess|session|visit)[-_]?$",
    "run": r"(?<![a-z])(r|run|rest|scan)[-_]?$",
}
_SKIPPED = ("figures", "log", "logs", "code", "freesurfer")


@dataclass(frozen=True)
class Family:
    """Files that differ only in subject, session and run."""

    pattern: str
    files: list[str]
    guessed: bool = False
    """Whether the files' content, not their names, told their kind."""

    @property
    def subjects(self) -> int:
        found = patterns.match(self.pattern, "the pattern").values()
        return len({values.get("subject") for values in found})

    @property
    def atlas(self) -> str | None:
        named = bids.entities(self.files[0])
        return named.get("seg") or named.get("atlas")


def discover(folders: Iterable[str]) -> dict[str, list[Family]]:
    """By kind: timeseries, image, connectome, regions, atlas, participants, censor, confounds."""
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for folder in dict.fromkeys(map(Path, folders)):
        if not folder.is_dir():
            raise InputError(folder, "there is no such folder", "Name folders of derivatives")
        for path in _walk(folder):
            name = path.name.lower()
            kind = next((kind for kind, rule in _KINDS.items() if re.search(rule, name)), "other")
            relative = str(path.relative_to(folder))
            alone = kind in ("participants", "atlas", "regions")
            if kind != "other":
                groups[kind, str(folder), relative if alone else _shape(relative)].append(relative)
    found = defaultdict(list)
    for (kind, root, shape), members in sorted(groups.items()):
        for pattern, files in _patterns(shape, sorted(members)):
            paths = [str(Path(root, file)) for file in files]
            own = _by_content(paths[0]) if kind == "array" else kind
            if own not in ("timeseries", "image") or "{subject}" in pattern:
                found[own].append(Family(str(Path(root, pattern)), paths, kind == "array"))
    if found["image"]:
        found["timeseries"] = [family for family in found["timeseries"] if not family.guessed]
    for kind in ("timeseries", "image", "connectome"):
        found[kind][:0] = _pooled(found[kind])
    # XCP-D writes each CIFTI time series as a table too.
    tables = {f.atlas for f in found["timeseries"] if f.atlas and f.pattern.endswith(".tsv")}
    found["timeseries"] = [
        f for f in found["timeseries"] if not (f.pattern.endswith(".nii") and f.atlas in tables)
    ]
    return found


def _pooled(families: list[Family]) -> list[Family]:
    """Patterns for families that differ only in HCP's phase encoding, or in a group's prefix."""
    pools = defaultdict(list)
    for family in families:
        pattern = re.sub(r"REST(\d|\{run\})_(LR|RL|AP|PA)", "REST{run}", family.pattern)
        pools[re.sub(r"(?<![^/_])[A-Za-z]+(?=\{subject\})", "", pattern)].append(family)
    return [
        Family(pattern, sorted(path for family in pool for path in family.files))
        for pattern, pool in pools.items()
        if len(pool) > 1
    ]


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


def _shape(path: str) -> str:
    """The path with what varies blanked: BIDS labels if it has them, else every number."""
    if not re.search(r"(^|[/_])sub-", path):
        return re.sub(r"\d+", "\0", path)
    path = re.sub(r"(?<![^/_])sub-[^/_.]+", "sub-{subject}", path)
    path = re.sub(r"(?<![^/_])ses-[^/_.]+", "ses-{session}", path)
    # One * stands for dir- and run-, which a scan may or may not have.
    scan, count = re.subn(
        r"(_task-[^/_.]+(_(acq|ce|rec)-[^/_.]+)*_)((dir|run)-[^/_.]+_)*", r"\1*", path
    )
    return scan if count else re.sub(r"(?<![^/_])run-[^/_.]+", "run-{run}", path)


def _patterns(shape: str, files: list[str]) -> list[tuple[str, list[str]]]:
    """Each reading of the numbers that vary, as far as the words before them allow it."""
    if "\0" not in shape:
        return [(shape, files)]
    pieces = shape.split("\0")
    columns = list(zip(*(re.findall(r"\d+", file) for file in files), strict=True))
    varying = list(dict.fromkeys(column for column in columns if len(set(column)) > 1))
    readings = []
    for fields in permutations(patterns.FIELDS[:: 1 if len(varying) == 3 else 2], len(varying)):
        named = dict(zip(varying, fields, strict=True))
        fills = [f"{{{named[c]}}}" if c in named else c[0] for c in columns]
        told = [(_role(piece), named.get(c)) for piece, c in zip(pieces, columns, strict=False)]
        # With two numbers, sessions are taken as runs.
        clash = any(
            role and field and role != field and (len(varying) == 3 or "subject" in (role, field))
            for role, field in told
        )
        if not clash and (not varying or "subject" in fields):
            readings.append(("".join(map("".join, zip(pieces, [*fills, ""], strict=True))), files))
    return readings


def _role(before: str) -> str | None:
    """What the text before a number says that it is."""
    return next((role for role, words in _ROLES.items() if re.search(words, before.lower())), None)


def _by_content(path: str) -> str:
    """A file whose name does not tell is a connectome if it reads as one."""
    try:
        with collect_warnings():
            load_connectome(path)
    except InputError as error:
        return (
            "connectome"
            if "connectome_variable" in error.remedy and "several" in error.cause
            else "timeseries"
        )
    return "connectome"
