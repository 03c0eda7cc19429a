"""Which of a file's regions is which row of the regions table."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hodgeflow.arrays import Ints
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.names import by_name, match, without_medial_walls
from hodgeflow.io.formats.names import canonical as canonical
from hodgeflow.io.formats.names import known_names as known_names
from hodgeflow.io.formats.numerals import is_whole
from hodgeflow.io.limits import check_region_count

_AUTOMATIC = re.compile(r"(|V|X|Var|Column ?)(0|[1-9]\d*)")


JoinedBy = Literal["name", "index", "layout", "position"]


class Join(NamedTuple):
    order: Ints
    """The position in the file of each region."""
    names: list[str] | None
    """The regions' names, if the file has names."""
    by: JoinedBy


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
    *,
    connectome: bool = False,
) -> Join:
    """Match a file's regions to the table's.

    ``labels`` are a header's cells, which may be names, atlas labels or mere positions; ``ids``
    are known to be atlas labels.
    """
    check_region_count(size, source)
    if labels is not None:
        labels, ids = _interpret(labels, ids, regions, source)
    if labels is not None:
        names = [canonical(label, prefix=True) for label in labels]
        if "" in names:
            raise InputError(
                source, f"its region {names.index('') + 1} has no name", "Name every region"
            )
        kept = without_medial_walls(names, regions, source)
        names = [names[i] for i in kept]
        _check_distinct(names, source)
        if regions is None:
            return Join(kept, names, "position")
        order = kept[by_name(names, regions, subset, source, connectome)]
        return Join(order, regions["name"].tolist(), "name")
    if regions is None:
        return Join(np.arange(size), None, "position")
    if ids is not None and is_indexed(regions):
        _check_distinct(ids, source)
        order = match(list(ids), regions["index"].tolist(), subset, source, "labels")
        return Join(order, None, "index")
    return _without_names(size, regions, subset, source)


def _interpret(
    labels: Sequence[str], ids: Sequence[int] | None, regions: pd.DataFrame | None, source: object
) -> tuple[Sequence[str] | None, Sequence[int] | None]:
    """Tell names from atlas labels and from positions."""
    if regions is None:
        return None if is_automatic(labels) else labels, ids
    wanted, found = set(regions["name"]), set(labels)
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


def _without_names(size: int, regions: pd.DataFrame, subset: bool, source: object) -> Join:
    index = regions["index"].to_numpy(dtype=np.intp) if is_indexed(regions) else None
    if size == len(regions):
        if index is not None and (np.diff(index) < 0).any():
            warn(
                "The regions table is not in the order of its index. Files without region names "
                "are taken to follow its rows; sort the table if they follow the index."
            )
        return Join(np.arange(size), None, "position")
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
        return Join(index - 1, None, "index")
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
