"""Which of a file's regions is which row of the regions table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hodgeflow.arrays import Ints
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.numerals import is_whole
from hodgeflow.io.limits import check_region_count

_HASH = re.compile(r"_hash-[0-9A-Za-z+]+$")
_AUTOMATIC = re.compile(r"(|V|X|Var|Column ?)(0|[1-9]\d*)")


JoinedBy = Literal["name", "index", "position"]


class Join(NamedTuple):
    order: Ints
    """The position in the file of each region."""
    names: list[str] | None
    """The regions' names, if the file has names."""
    by: JoinedBy


def canonical(name: str, prefix: bool = False) -> str:
    """A name in Unicode NFC, without XCP-D's hash and, unless kept, the ``7Networks_`` prefix.

    >>> canonical("7Networks_LH_Vis_1_hash-3f2a")
    'LH_Vis_1'
    """
    name = _HASH.sub("", unicodedata.normalize("NFC", name))
    return name if prefix else name.removeprefix("7Networks_")


def known_names(regions: pd.DataFrame | None) -> set[str]:
    return set() if regions is None else set(regions["name"])


def is_automatic(labels: Sequence[str]) -> bool:
    """Whether labels only count positions, as pandas, R and MATLAB do for unnamed columns.

    >>> is_automatic(["V1", "V2", "V3"]), is_automatic(["V1", "V2", "MT"])
    (True, False)
    """
    first = _AUTOMATIC.fullmatch(labels[0])
    if not first or first[2] not in ("0", "1"):
        return False
    return all(label == f"{first[1]}{i}" for i, label in enumerate(labels, int(first[2])))


def join(
    size: int,
    labels: Sequence[str] | None,
    ids: Sequence[int] | None,
    regions: pd.DataFrame | None,
    subset: bool,
    source: object,
) -> Join:
    """Match a file's regions to the table's.

    ``labels`` are a header's cells, which may be names, atlas labels or mere positions; ``ids``
    are known to be atlas labels.
    """
    check_region_count(size, source)
    wanted = [] if regions is None else regions["name"].tolist()
    if labels is not None:
        labels, ids = _interpret(labels, ids, regions, source)
    if labels is not None:
        names = [canonical(label, prefix=True) for label in labels]
        if "" in names:
            raise InputError(
                source, f"its region {names.index('') + 1} has no name", "Name every region"
            )
        _check_distinct(names, source)
        if regions is None:
            return Join(np.arange(size), names, "position")
        ours, theirs = [canonical(name) for name in wanted], [canonical(name) for name in names]
        if len(set(ours)) < len(ours) or len(set(theirs)) < len(theirs):
            ours, theirs = [canonical(name, prefix=True) for name in wanted], names
        return Join(match(theirs, ours, subset, source, "names"), wanted, "name")
    if regions is None:
        return Join(np.arange(size), None, "position")
    if ids is not None and is_indexed(regions):
        _check_distinct(ids, source)
        order = match(list(ids), regions["index"].tolist(), subset, source, "labels")
        return Join(order, None, "index")
    return Join(_by_position(size, regions, subset, source), None, "position")


def match(
    theirs: Sequence[Hashable], ours: Sequence[Hashable], subset: bool, source: object, what: str
) -> Ints:
    """Where each of the table's keys is among the file's; any difference is told in full."""
    position = {key: i for i, key in enumerate(theirs)}
    listed = set(ours)
    absent = [key for key in ours if key not in position]
    extra = [key for key in theirs if key not in listed]
    if absent or (extra and not subset):
        sides = [
            f"only in the {side}: {listing(keys)}"
            for side, keys in (("file", extra), ("table", absent))
            if keys
        ]
        remedy = f"Use the table of this file's atlas, or correct the {what}"
        if not absent:
            remedy = "Add them to the table, or set data.subset: true to leave them out"
        elif what == "labels" and 0 in absent:
            remedy = "Label 0 is background: if the table counts from 0, add 1 to its index"
        raise InputError(
            source,
            f"its {len(theirs)} region {what} differ from the {len(ours)} of the regions table "
            f"({'; '.join(sides)})",
            remedy,
        )
    return np.array([position[key] for key in ours], dtype=np.intp)


def _interpret(
    labels: Sequence[str], ids: Sequence[int] | None, regions: pd.DataFrame | None, source: object
) -> tuple[Sequence[str] | None, Sequence[int] | None]:
    """Tell names from atlas labels and from positions."""
    if regions is None:
        return None if is_automatic(labels) else labels, ids
    wanted, found = known_names(regions), set(labels)
    # Regions named 1, 2, 5 are among the positions 0, 1, 2, …, yet are not those positions.
    if wanted == found or (wanted < found and not (labels[0] == "0" and is_automatic(labels))):
        return labels, ids
    if is_automatic(labels):
        if (
            labels[0] != "1"
            or not is_indexed(regions)
            or not regions["index"].between(1, len(labels)).all()
        ):
            return None, ids
        if len(regions) == len(labels) and not regions["index"].is_monotonic_increasing:
            warn(
                f"{source}: its regions 1, 2, 3, … are matched to the table's index, not its rows."
            )
    elif not all(map(is_whole, labels)):
        return labels, ids
    numbers = [int(label) for label in labels]
    if is_indexed(regions):
        return None, numbers
    return (None if numbers == sorted(set(numbers)) and not wanted & found else labels), ids


def is_indexed(regions: pd.DataFrame) -> bool:
    return "index" in regions and bool(regions["index"].notna().all())


def _check_distinct(keys: Sequence[Hashable], source: object) -> None:
    if twice := [key for key, count in Counter(keys).items() if count > 1]:
        raise InputError(
            source, f"several of its regions are named {listing(twice)}", "Give each its own name"
        )


def _by_position(size: int, regions: pd.DataFrame, subset: bool, source: object) -> Ints:
    index = regions["index"].to_numpy(dtype=np.intp) if is_indexed(regions) else None
    if size == len(regions):
        if index is not None and (np.diff(index) < 0).any():
            warn(
                "The regions table is not in the order of its index. Files without region names "
                "are taken to follow its rows; sort the table if they follow the index."
            )
        return np.arange(size)
    # The index gives positions if it ends at the file's last region or has no gaps, so that no
    # unused label can have been skipped. One region more may be a first row of background.
    if (
        subset
        and index is not None
        and index.min() >= 1
        and (index.max() == size or index.max() == len(index) < size - 1)
    ):
        warn(
            f"Files without region names have {size} regions; the {len(index)} of the regions "
            "table are taken from them by its index, with the first as 1."
        )
        return index - 1
    remedy = "Use the table of this file's atlas"
    if size == len(regions) + 1:
        remedy += "; if the first is background (tck2connectome -keep_unassigned), remove it"
    if size > len(regions):
        remedy += (
            ". To keep some regions, set data.subset: true and give the file region names, or the "
            "table an index that runs 1, 2, 3, … or ends at the file's last region"
        )
    raise InputError(
        source,
        f"it has {size} regions without names, but the regions table has {len(regions)}",
        remedy,
    )


def column_names(names: list[str] | None, regions: pd.DataFrame | None, size: int) -> list[str]:
    """What to call the regions: by the table, else by the file, else 1 to N."""
    if regions is not None:
        return regions["name"].tolist()
    return names or [str(i + 1) for i in range(size)]
