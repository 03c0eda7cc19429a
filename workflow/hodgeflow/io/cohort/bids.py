"""What BIDS-style names say about a run, and which files belong to it."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from hodgeflow.errors import InputError, listing
from hodgeflow.io.tools import fmriprep, hcp, xcpd

ACQUISITION = ("sub", "ses", "task", "acq", "ce", "dir", "run")
"""Files that agree in these entities hold the same scan."""
_VERSIONS = ("rec", "echo", "part", "hash")
"""Files of one scan that differ in one of these come from different processing."""
_EXTENSION = re.compile(r"(\.[pd]tseries)?\.\w+(\.gz)?$", re.IGNORECASE)
_KINDS = [
    (kind, re.compile(rule)) for tool in (xcpd, fmriprep) for kind, rule in tool.COMPANIONS.items()
]


def entities(path: str | Path) -> dict[str, str]:
    """
    >>> entities("func/sub-007_run-1_bold.nii.gz")
    {'sub': '007', 'run': '1'}
    """
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", Path(path).name))


def acquisition(path: str | Path) -> tuple[str | None, ...]:
    return tuple(map(entities(path).get, ACQUISITION))


def unpadded(label: str) -> str:
    return label.lstrip("0") or label[:1]


def of_scan(paths: list[str], timeseries: str, raw: bool = False) -> list[str]:
    """Those whose names agree with the time series' scan; if some name it in full, those alone.

    A ``raw`` file may have run-01 where its derivatives have run-1.
    """

    def named(path: str) -> tuple[str | None, ...]:
        *others, run = acquisition(path)
        return *others, unpadded(run) if raw and run else run

    scan = named(timeseries)

    def agrees(path: str) -> bool:
        return all(a == b or not (a and b) for a, b in zip(named(path), scan, strict=True))

    same = [path for path in paths if named(path) == scan] or list(filter(agrees, paths))
    return _of_version(same, timeseries)


def _of_version(paths: list[str], timeseries: str | Path) -> list[str]:
    """None that names another version of the scan; if some name this one, those alone."""
    named = entities(timeseries)
    for key in _VERSIONS:
        stated = {path: entities(path).get(key) for path in paths}
        paths = [path for path in paths if stated[path] == named.get(key)] or [
            path for path in paths if not (stated[path] and named.get(key))
        ]
    return paths


def concatenated(paths: Iterable[str]) -> list[str]:
    """Those that join others: XCP-D names them like their runs, without run- and dir-."""
    scans = {path: dict(zip(ACQUISITION, acquisition(path), strict=True)) for path in paths}

    def joins(whole: dict[str, str | None], part: dict[str, str | None]) -> bool:
        differ = [key for key in ACQUISITION if whole[key] != part[key]]
        lacks = all(key in xcpd.JOINED_OVER and whole[key] is None for key in differ)
        return bool(whole["sub"]) and lacks and bool({"run", "dir"} & set(differ))

    folders, found = Folders(), []
    for path, whole in scans.items():
        parts = [other for other, part in scans.items() if joins(whole, part)]
        if len(parts) > 1 or (parts and _joins_one(path, parts[0], folders)):
            found.append(path)
    return found


def _joins_one(whole: str, part: str, folders: "Folders") -> bool:
    """Whether XCP-D made it of a lone run, or it is a first run that was given no number.

    Only a true run has a design table.
    """
    if not xcpd.wrote(whole) or folders.beside(Path(whole), "design"):
        return False
    first = entities(part).get("run", "1").lstrip("0") in ("", "1")
    return first or bool(folders.beside(Path(part), "design"))


def inherits(path: str | Path, sidecar: str | Path) -> bool:
    """Whether, by their names, BIDS applies a more general ``sidecar`` to ``path``.

    >>> inherits("sub-1/func/sub-1_task-rest_bold.nii.gz", "task-rest_bold.json")
    True
    """
    (*own, kind), (*general, other) = (_stem(Path(p)).split("_") for p in (path, sidecar))
    return kind == other and set(general) <= set(own) and not is_own(path, sidecar)


def is_own(path: str | Path, sidecar: str | Path) -> bool:
    """Whether the two differ only in their extensions."""
    return len({(file.parent, _stem(file)) for file in map(Path, (path, sidecar))}) == 1


def overrides(nearer: str, further: str) -> bool:
    """Whether, of two sidecars that apply to one file, the first replaces the second's values."""
    first, second = Path(nearer), Path(further)
    alike = _stem(first).rpartition("_")[2] == _stem(second).rpartition("_")[2]
    general = len(entities(second)) < len(entities(first))
    return alike and (general or first.parent != second.parent)


def _kind(path: str) -> str | None:
    return next((kind for kind, rule in _KINDS if rule.search(path)), None)


def _stem(path: Path) -> str:
    return _EXTENSION.sub("", path.name)


@dataclass(frozen=True)
class Companions:
    sidecars: list[str]
    """The file's own JSON, XCP-D's of the denoised image, and inherited ones. Then the other files
    that are read with the run: XCP-D's design table, or the HCP's tissue series."""
    outliers: list[str]
    motion: list[str]
    """fMRIPrep's confounds, or the motion table of XCP-D or the HCP."""


class Folders:
    """Finds a time series' companions, listing each folder once."""

    def __init__(self) -> None:
        self._index: dict[Path, dict[tuple[object, ...], list[str]]] = {}

    def companions(self, timeseries: str) -> Companions:
        path = Path(timeseries)
        own = [path.with_name(_stem(path) + ".json"), path.with_suffix(".json")]
        denoised = self.beside(path, "denoised")
        design = self.beside(path, "design")
        if fmriprep.names_a_series(timeseries):  # XCP-D may have written to the same folder
            denoised = []
        if not (denoised or xcpd.wrote(timeseries)):  # then it is the design of some other model
            design = []
        sidecars = [str(file) for file in own if file.is_file()] + denoised
        for heir in (path, *map(Path, denoised)):
            sidecars += self._inherited(heir)
        motion = hcp.companions(timeseries)
        return Companions(
            list(dict.fromkeys(sidecars + design + motion[1:])),
            self.beside(path, "outliers"),
            motion[:1] or self.beside(path, "motion"),
        )

    def sidecars(self, file: str) -> list[str]:
        """A file's own JSON and those that it inherits, the nearest first."""
        path = Path(file)
        own = path.with_name(_stem(path) + ".json")
        return [str(own)] * own.is_file() + self._inherited(path)

    def beside(self, path: Path, kind: str) -> list[str]:
        """The files of one kind in the same folder that belong to the same scan."""
        named = entities(path)
        if "sub" not in named:
            return []
        files = self._listed(path.parent).get(("scan", acquisition(path)), [])
        for key in ("rec", "hash"):
            files = [f for f in files if entities(f).get(key) in (None, named.get(key))]
            # Over all kinds at once, so that a version with no mask does not borrow another's.
            files = [f for f in files if entities(f).get(key)] or files
        files = _of_version([f for f in files if _kind(f) == kind], path)
        for key in ("space", "cohort", "res", "den"):
            files = [f for f in files if entities(f).get(key) == named.get(key)] or files
        return files

    def _inherited(self, path: Path) -> list[str]:
        """The nearest first, up to the dataset's root: the folder that holds the subject's."""
        if not (subject := entities(path).get("sub")):
            return []
        names = [folder.name for folder in path.absolute().parents]
        above = names.index(f"sub-{subject}") + 1 if f"sub-{subject}" in names[:3] else 0
        found: list[str] = []
        for level in range(above + 1):
            folder = Path(os.path.normpath(path.parent.joinpath(*[".."] * level)))
            listed = self._listed(folder)
            files = [*listed.get(("json", subject), []), *listed.get(("json", None), [])]
            files = [file for file in files if inherits(path, file)]
            found += sorted(files, key=lambda file: -len(entities(file)))
        return found

    def _listed(self, folder: Path) -> dict[tuple[object, ...], list[str]]:
        if folder not in self._index:
            index = self._index[folder] = {}
            for file in sorted(folder.glob("[!.]*")):
                if _kind(file.name):
                    index.setdefault(("scan", acquisition(file)), []).append(str(file))
                if file.suffix == ".json":
                    index.setdefault(("json", entities(file).get("sub")), []).append(str(file))
        return self._index[folder]


def only(files: list[str], timeseries: str, setting: str) -> str | None:
    if len(files) > 1:
        raise InputError(
            timeseries,
            f"several files could be its {setting}: {listing(files)}",
            f"Set data.{setting} to a pattern that matches one of them, or use data.samples",
        )
    return files[0] if files else None
