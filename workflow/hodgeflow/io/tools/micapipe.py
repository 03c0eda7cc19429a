"""The files of micapipe, whose connectomes name no regions but follow its lookup tables.

The rows are 48 of subcortex and cerebellum, then the left hemisphere and then the right, each
after its medial wall. Schaefer's parcels are in the 7-network order. Glasser's atlas too has the
left hemisphere first, whereas XCP-D and the HCP have the right first.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from hodgeflow.arrays import Ints
from hodgeflow.errors import InputError, warn
from hodgeflow.io.formats import spellings
from hodgeflow.io.formats.join import Join, is_indexed, join
from hodgeflow.io.formats.matrix import Matrix, as_floats
from hodgeflow.io.formats.names import BY_POSITION, canonical, match
from hodgeflow.io.text import PathLike, plain_name, read_bytes, reading

FILES = {
    "other": r"weighted_connectome|fslr-5k.*connectome",
    "connectome": r"connectome.*\.gii$",
}

_NAME = re.compile(r".*_atlas-(.+?)_desc-.*(full|sub|cor)-connectome\.(shape\.gii|txt)", re.I)
_DEEP = 48
_DESIKAN = """
bankssts caudalanteriorcingulate caudalmiddlefrontal corpuscallosum cuneus entorhinal fusiform
inferiorparietal inferiortemporal isthmuscingulate lateraloccipital lateralorbitofrontal lingual
medialorbitofrontal middletemporal parahippocampal paracentral parsopercularis parsorbitalis
parstriangularis pericalcarine postcentral posteriorcingulate precentral precuneus
rostralanteriorcingulate rostralmiddlefrontal superiorfrontal superiorparietal superiortemporal
supramarginal frontalpole temporalpole transversetemporal insula
"""
_AREAS = {"glasser-360": spellings.GLASSER, "aparc": tuple(_DESIKAN.split())}


def read_gifti(path: PathLike) -> Matrix:
    from nibabel.gifti import GiftiImage

    content = read_bytes(path)
    with reading(path, "GIFTI"):
        return Matrix(as_floats(GiftiImage.from_bytes(content).darrays[0].data, path))


def join_rows(
    size: int, regions: pd.DataFrame | None, subset: bool, by_position: bool, path: PathLike
) -> Join | None:
    """The rows of the table's regions; None where micapipe's layout does not decide them."""
    named = _NAME.fullmatch(plain_name(path))
    atlas = named[1].lower() if named else ""
    if named and regions is not None and len(regions) == size:
        sides = _sides(regions["name"].tolist(), regions)[_DEEP:]
        known = [side for side in sides if side]
        if known != sorted(known) and not by_position:
            raise _another_order(atlas, path)
        return None
    counted = re.fullmatch(r"(schaefer|vosdewael|glasser)-(\d+)", atlas)
    parcels = int(counted[2]) if counted else 2 * len(_AREAS.get(atlas, ()))
    if not parcels or parcels % 2 or (regions is None and not counted):
        return None
    if size == _DEEP + parcels + 2:
        cortex = np.delete(np.arange(_DEEP + 1, size), parcels // 2)
    elif size == _DEEP + parcels and regions is not None:  # the first lookup tables had no walls
        cortex = np.arange(_DEEP, size)
    else:
        return None
    if regions is not None and len(regions) == _DEEP + parcels:
        found = _cortex(atlas, parcels, regions.iloc[_DEEP:], False, by_position, path)
        return Join(np.r_[:_DEEP, cortex[found.order]], None, "position")
    found = _cortex(atlas, parcels, regions, subset, by_position, path)
    warn(
        f"micapipe connectomes: kept {len(found.order)} cortical parcels of {size} rows, without "
        "subcortex, cerebellum and medial walls."
    )
    return found._replace(order=cortex[found.order])


def _cortex(
    atlas: str,
    parcels: int,
    regions: pd.DataFrame | None,
    subset: bool,
    by_position: bool,
    path: PathLike,
) -> Join:
    if by_position:
        return join(parcels, None, None, regions, subset, path)
    own = [f"{side}_{area}" for side in ("Left", "Right") for area in _AREAS.get(atlas, ())]
    if regions is None:
        if not own:
            warn(
                "micapipe connectomes have the left hemisphere first, and Schaefer's parcels in "
                "the 7-network order. Give data.regions to check the time series against that."
            )
        return Join(np.arange(parcels), own or None, "position")
    names = [canonical(name, prefix=True) for name in regions["name"]]
    spelt = {spellings.side_and_area(name): name for name in own}
    wanted = [spelt.get(spellings.side_and_area(canonical(name)), name) for name in names]
    if 2 * len(set(wanted) & set(own)) > len(wanted) == len(set(wanted)):
        unused = {name for name in own if name.endswith("corpuscallosum")}
        order = match(own, wanted, subset or set(own) - set(wanted) <= unused, path, "names")
        return Join(order, regions["name"].tolist(), "layout")
    sides = _sides(names, regions)
    if atlas.startswith("glasser") and None in sides:
        raise InputError(
            path,
            "micapipe has Glasser's left hemisphere first and other tools the right, but the "
            "regions table does not say which regions are left",
            f"Give the table a column hemisphere. If it has the left first, {BY_POSITION}",
        )
    if any(map(spellings.has_17_networks, names)):
        raise InputError(
            path,
            "micapipe has Schaefer's parcels in the 7-network order, but the regions table has "
            "the names of the 17-network order",
            "Use time series and a table with the 7-network names",
        )
    for found in _readings(parcels, names, regions, subset, path):
        swapped = (found.order + parcels // 2) % parcels
        if _fits(found.order, parcels, names, sides):
            return found
        if len(names) == parcels and _fits(swapped, parcels, names, sides):
            warn(
                "micapipe connectomes have the left hemisphere first and the regions table the "
                "right. Each hemisphere is joined to its own, and by position within it."
            )
            return found._replace(order=swapped)
    raise _another_order(atlas, path)


def _another_order(atlas: str, path: PathLike) -> InputError:
    return InputError(
        path,
        f"it names no regions, and the regions table is not in the order of micapipe's {atlas}, "
        "which has the left hemisphere and then the right",
        f"Put the table in that order. If the file follows the table after all, {BY_POSITION}",
    )


def _sides(names: list[str], regions: pd.DataFrame) -> list[str | None]:
    stated = regions["hemisphere"] if "hemisphere" in regions else [None] * len(names)
    return [
        spellings.side_and_area(canonical(name))[0] if pd.isna(side) else side
        for name, side in zip(names, stated, strict=True)
    ]


def _readings(
    parcels: int, names: list[str], regions: pd.DataFrame, subset: bool, path: PathLike
) -> Iterator[Join]:
    """The orders that the table may mean: that of its index where names can bear it out."""
    if len(names) == parcels and is_indexed(regions):
        rank = np.argsort(np.argsort(regions["index"].to_numpy(dtype=np.intp)))
        if (np.diff(rank) < 0).any() and all(map(spellings.schaefer_parcel, names)):
            yield Join(rank, None, "layout")
    yield join(parcels, None, None, regions, subset, path)


def _fits(order: Ints, parcels: int, names: list[str], sides: list[str | None]) -> bool:
    """Whether at these rows each region is in its hemisphere, and Schaefer's are in sequence."""
    rows = np.where(order < parcels // 2, "L", "R")
    if any(side not in (None, row) for side, row in zip(sides, rows, strict=True)):
        return False
    found = filter(None, (spellings.schaefer_parcel(names[i]) for i in np.argsort(order)))
    steps = [
        ((parcel.side, spellings.yeo_rank(parcel.network) or 0), parcel.part, parcel.number)
        for parcel in found
        if parcel.number is not None
    ]
    return all(a[0] <= b[0] and (a[:2] != b[:2] or a[2] < b[2]) for a, b in pairwise(steps))
