"""Joining a file's regions to the table's by their names, and telling where they differ."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd

from hodgeflow.arrays import Ints
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.spellings import MEDIAL_WALL, as_glasser, stated_parcels, without_prefix
from hodgeflow.io.tools import xcpd

BY_POSITION = "set data.connectome_names: ignore to join the connectome by position"


def canonical(name: str, prefix: bool = False) -> str:
    """A name in Unicode NFC, without XCP-D's hash and, unless kept, its atlas's prefix.

    >>> canonical("7Networks_LH_Vis_1_hash-3f2a")
    'LH_Vis_1'
    """
    name = xcpd.unhashed(unicodedata.normalize("NFC", name))
    return name if prefix else without_prefix(name)


def lenient(name: str) -> str:
    """What all known spellings of a region's name have in common."""
    return as_glasser(canonical(name))


# From the strictest to the most lenient.
_SPELLINGS: tuple[Callable[[str], str], ...] = (
    lambda name: canonical(name, prefix=True),
    canonical,
    lenient,
)


def known_names(regions: pd.DataFrame | None) -> set[str]:
    """The table's names and aliases."""
    return set() if regions is None else {name for names in _namings(regions) for name in names}


def _namings(regions: pd.DataFrame) -> list[list[str]]:
    names = regions["name"].tolist()
    if "alias" not in regions:
        return [names]
    pairs = zip(names, regions["alias"], strict=True)
    return [names, [name if pd.isna(alias) else alias for name, alias in pairs]]


def without_medial_walls(names: list[str], regions: pd.DataFrame | None, source: object) -> Ints:
    """The positions of all but the medial walls that are repeated, or that the table lacks."""
    known, counts = known_names(regions), Counter(names)
    walls = {
        name
        for name in counts
        if MEDIAL_WALL.fullmatch(name)
        and name not in known
        and (regions is not None or counts[name] > 1)
    }
    if len(walls) == len(counts):
        return np.arange(len(names))
    if walls:
        warn(f"{source}: left out {listing(sorted(walls))}, which is not a region.")
    return np.flatnonzero([name not in walls for name in names])


def by_name(
    names: list[str], regions: pd.DataFrame, subset: bool, source: object, connectome: bool
) -> Ints:
    """Where each of the table's regions is, under the strictest spelling that finds them all."""
    sizes = [set(map(stated_parcels, side)) - {None} for side in (names, regions["name"])]
    # Schaefer's atlases of different sizes give the same names to different parcels.
    apart = all(sizes) and sizes[0].isdisjoint(sizes[1])
    readings = []
    for spell in _SPELLINGS[: 1 if apart else None]:
        theirs = [spell(name) for name in names]
        counts = Counter(theirs)
        for naming in _namings(regions):
            ours = [spell(name) for name in naming]
            if len(set(ours)) == len(ours) and all(counts[key] < 2 for key in ours):
                readings.append((sum(counts[key] for key in ours), theirs, ours))
    _, theirs, ours = max(readings, key=lambda r: r[0], default=(0, names, list(regions["name"])))
    try:
        return match(theirs, ours, subset, source, "names")
    except InputError as error:
        named_by = regions.attrs.get("named_by")
        if named_by and not connectome:
            # No word of this file, so that all the time series give the same message.
            sides = _differences(ours, theirs, "connectome", "time series")
            raise InputError(
                named_by,
                f"its region names differ from those of the time series ({sides})",
                f"Use one atlas for both. If the order is the same, {BY_POSITION}",
            ) from None
        if connectome and set(ours) - set(theirs):
            remedy = f"{error.remedy}. If its regions are in the table's order, {BY_POSITION}"
            raise InputError(source, error.cause, remedy) from None
        raise


def match(
    theirs: Sequence[Hashable], ours: Sequence[Hashable], subset: bool, source: object, what: str
) -> Ints:
    """Where each of the table's keys is among the file's; any difference is told in full."""
    position = {key: i for i, key in enumerate(theirs)}
    absent = [key for key in ours if key not in position]
    if absent or (len(theirs) > len(ours) and not subset):
        remedy = f"Use the table of this file's atlas, or correct the {what}"
        if not absent:
            remedy = "Add them to the table, or set data.subset: true to leave them out"
        elif what == "labels" and 0 in absent:
            remedy = "Label 0 is background: if the table counts from 0, add 1 to its index"
        raise InputError(
            source,
            f"its {len(theirs)} region {what} differ from the {len(ours)} of the regions table "
            f"({_differences(theirs, ours, 'file', 'table')})",
            remedy,
        )
    return np.array([position[key] for key in ours], dtype=np.intp)


def _differences(first: Sequence[Hashable], second: Sequence[Hashable], *titles: str) -> str:
    both = set(first) & set(second)
    sides = ([key for key in keys if key not in both] for keys in (first, second))
    told = zip(titles, sides, strict=True)
    return "; ".join(f"only in the {title}: {listing(keys)}" for title, keys in told if keys)
