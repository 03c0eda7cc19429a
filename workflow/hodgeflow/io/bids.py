"""What BIDS-style names say about a run, and which files belong to it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from hodgeflow.errors import InputError, listing

ACQUISITION = ("sub", "ses", "task", "acq", "ce", "dir", "run")
"""Files that agree in these entities hold the same scan."""
_EXTENSION = re.compile(r"(\.[pd]tseries)?\.\w+(\.gz)?$", re.IGNORECASE)
_KINDS = {
    "denoised": re.compile(r"_desc-denoised(_hash-[^_]+)?_bold(\.dtseries)?\.json$"),
    "outliers": re.compile(r"_outliers\.tsv(\.gz)?$"),
    "motion": re.compile(r"_(motion|desc-confounds_(timeseries|regressors))\.tsv(\.gz)?$"),
}


def entities(path: str | Path) -> dict[str, str]:
    """
    >>> entities("func/sub-007_run-1_bold.nii.gz")
    {'sub': '007', 'run': '1'}
    """
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", Path(path).name))


def acquisition(path: str | Path) -> tuple[str | None, ...]:
    return tuple(map(entities(path).get, ACQUISITION))


def of_scan(paths: list[str], timeseries: str) -> list[str]:
    """Those whose names agree with the time series' scan; if some name it in full, those alone."""
    scan = acquisition(timeseries)

    def agrees(path: str) -> bool:
        return all(a == b or not (a and b) for a, b in zip(acquisition(path), scan, strict=True))

    return [path for path in paths if acquisition(path) == scan] or list(filter(agrees, paths))


def concatenated(paths: Iterable[str]) -> list[str]:
    """Those that join others: XCP-D names them like their runs, without run- and dir-."""
    scans = {path: dict(zip(ACQUISITION, acquisition(path), strict=True)) for path in paths}

    def joins(whole: dict[str, str | None], part: dict[str, str | None]) -> bool:
        differ = [key for key in ACQUISITION if whole[key] != part[key]]
        lacks = all(key in ("run", "dir", "acq") and whole[key] is None for key in differ)
        return bool(whole["sub"]) and lacks and bool({"run", "dir"} & set(differ))

    return [
        path for path, whole in scans.items() if sum(joins(whole, p) for p in scans.values()) > 1
    ]


@dataclass(frozen=True)
class Companions:
    sidecars: list[str]
    """The file's own JSON, then XCP-D's of the denoised image."""
    outliers: list[str]
    motion: list[str]
    """fMRIPrep's confounds or XCP-D's motion table."""


class Folders:
    """Finds a time series' companions, listing each folder once."""

    def __init__(self) -> None:
        self._index: dict[Path, dict[tuple[object, ...], list[str]]] = {}

    def companions(self, timeseries: str) -> Companions:
        path = Path(timeseries)
        own = path.with_name(_EXTENSION.sub("", path.name) + ".json")
        sidecars = [p for p in dict.fromkeys([own, path.with_suffix(".json")]) if p.is_file()]
        found = {kind: self._beside(path, kind) for kind in _KINDS}
        return Companions(
            [*map(str, sidecars), *found["denoised"]], found["outliers"], found["motion"]
        )

    def _beside(self, path: Path, kind: str) -> list[str]:
        named = entities(path)
        if "sub" not in named:
            return []
        if path.parent not in self._index:
            index = self._index[path.parent] = {}
            for file in sorted(path.parent.glob("*sub-*")):
                for name, pattern in _KINDS.items():
                    if pattern.search(file.name) and not file.name.startswith("."):
                        index.setdefault((name, acquisition(file)), []).append(str(file))
        files = self._index[path.parent].get((kind, acquisition(path)), [])
        files = [f for f in files if entities(f).get("hash") in (None, named.get("hash"))]
        for key in ("hash", "space"):
            files = [f for f in files if entities(f).get(key) == named.get(key)] or files
        return files


def only(files: list[str], timeseries: str, setting: str) -> str | None:
    if len(files) > 1:
        raise InputError(
            timeseries,
            f"several files could be its {setting}: {listing(files)}",
            f"Set data.{setting} to a pattern that matches one of them, or use data.samples",
        )
    return files[0] if files else None
