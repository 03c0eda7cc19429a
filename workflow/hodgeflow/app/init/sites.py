"""Whether the folders of a new study are its sites, and which files belong to each."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from hodgeflow.app.init.draft import Draft
from hodgeflow.errors import InputError, listing
from hodgeflow.io.cohort import patterns
from hodgeflow.io.cohort.families import Family
from hodgeflow.io.cohort.sites import prefix
from hodgeflow.io.runs.timeseries import load_series

_ALIKE = 0.3  # the mean correlation of two versions of one scan is far above it


@dataclass(frozen=True)
class Site:
    name: str
    folder: Path
    series: Family

    def holds(self, path: str) -> bool:
        """Whether the path lies in the site's folder, or in another that is named after it."""
        own = Path(os.path.abspath(path))  # noqa: PTH100
        return own.is_relative_to(self.folder) or self.name in Path(path).parts

    def named(self, subjects: Sequence[str]) -> list[str]:
        return [prefix(self.name) + subject for subject in subjects]


def choose_sites(draft: Draft, families: list[Family], folders: list[str]) -> list[Site]:
    """Folders with one kind of time series each are sites, unless they may hold the same scans."""
    sites = _by_folder(families)
    if not sites or len({(family.atlas, family.space) for family in families}) > 1:
        return []
    named = [sum(site.holds(folder) for folder in folders) for site in sites]
    shared: set[str] = set()
    for one, other in combinations(families, 2):
        both = set(one.subjects) & set(other.subjects)
        if both and (not all(named) or _same_scans(one, other, min(both))):
            return []
        shared |= both
    draft.set(
        "data.timeseries",
        {site.name: site.series.pattern for site in sites},
        f"{len(sites)} folders, taken as sites: a subject is named as in "
        f"{sites[0].named(families[0].subjects)[0]}, and models have a column site",
    )
    if shared:
        draft.doubt(
            f"The labels {listing(sorted(shared), 3)} occur at several sites, and count as "
            "different people. If they are the same people, keep one folder, or write one "
            "pattern with {session}."
        )
    return sites


def _by_folder(families: list[Family]) -> list[Site]:
    """Named after the first folder in which their paths differ, if all differ there."""
    heads = [Path(os.path.abspath(f.pattern.partition("{")[0] + "_")).parent for f in families]  # noqa: PTH100
    if len(heads) < 2:
        return []
    common = Path(os.path.commonpath(heads))
    names = [next(iter(head.relative_to(common).parts), "") for head in heads]
    if not all(names) or len(set(names)) < len(names):
        return []
    return [Site(name, common / name, family) for name, family in zip(names, families, strict=True)]


def _same_scans(one: Family, other: Family, subject: str) -> bool:
    """Whether a subject's first runs are alike. Images are judged by their subjects alone."""
    with suppress(InputError):
        first, second = (load_series(_first_file(f, subject)).values for f in (one, other))
        if first.shape[1] != second.shape[1]:
            return True  # two atlases, which are no sites either
        # Aligned at their ends, since one version may lack the first frames.
        frames = min(len(first), len(second))
        a, b = (run[-frames:] - run[-frames:].mean(axis=0) for run in (first, second))
        with np.errstate(all="ignore"):
            r = (a * b).sum(axis=0) / np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
        return not np.isfinite(r).any() or bool(np.nanmean(r) > _ALIKE)
    return set(one.subjects) == set(other.subjects)


def _first_file(family: Family, subject: str) -> str:
    found = patterns.match(family.pattern, "the pattern")
    return next(file for file, values in found.items() if values["subject"] == subject)


def one_each(sites: list[Site], paths: Sequence[str]) -> dict[str, str]:
    """Each site's path, if each has exactly one among these; else nothing."""
    own = {site.name: [path for path in paths if site.holds(path)] for site in sites}
    single = all(len(found) == 1 for found in own.values())
    return {name: found[0] for name, found in own.items()} if single else {}
