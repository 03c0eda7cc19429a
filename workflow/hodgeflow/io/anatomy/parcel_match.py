"""Which parcel is which region. A match that the regions' own table contradicts is refused."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.errors import InputError, listing
from hodgeflow.io.anatomy.known_atlases import TABLES, is_schaefer, known_table, side_and_area_of
from hodgeflow.io.anatomy.parcels import Parcels, pinned_parcels, read_parcels
from hodgeflow.io.anatomy.template import TEMPLATES
from hodgeflow.io.formats.join import is_automatic, is_indexed, join
from hodgeflow.io.formats.numerals import is_whole
from hodgeflow.io.formats.spellings import if_most, schaefer_parcel, stated_parcels, yeo_rank
from hodgeflow.io.text import PathLike

_SLACK = 12.0  # mm that a coordinate may always lie from its parcel's centre
_REMEDY = "Check that the regions are this atlas's, in its order and with its left and right"


class NoAtlasError(InputError):
    """The study names no atlas, which is no fault."""


def parcels_of(regions: pd.DataFrame, atlas: str | Sequence[PathLike]) -> tuple[Parcels, Ints]:
    """The parcels, and each region's row among them or -1.

    ``atlas`` has the atlas's files, or is the name of a known one. If it is empty, the regions
    must be those of a known one.
    """
    regions = regions.reindex(columns=list({*regions, "index", "network", "hemisphere", *"xyz"}))
    if atlas and not isinstance(atlas, str):
        parcels = read_parcels(atlas)
        rows = _rows_in_file(regions, parcels)
    else:
        name, rows = _recognised(regions, [str(atlas)] if atlas else list(TABLES))
        parcels = pinned_parcels(name)
    _check(regions, rows, parcels.table, parcels.source)
    return parcels, rows


def _recognised(regions: pd.DataFrame, candidates: list[str]) -> tuple[str, Ints]:
    """Decided from the tables that ship with hodgeflow, so nothing is downloaded in vain."""
    names, fitting, faults = list(regions["name"]), [], []
    for name in candidates:
        known = known_table(name)
        rows = _by_name(regions, known)
        for template in TEMPLATES.values():  # which knows the names of the 17 networks too
            if template.atlas == name and (held := np.array([*map(template.holds, names)])).any():
                rows[held] = template.rows(regions[held])
        if (rows < 0).all() and len(known) == len(names) and all(map(is_whole, names)):
            if len(candidates) == 1 or np.isfinite(_xyz(regions)).all():
                rows = np.arange(len(known))
        elif len(candidates) > 1 and np.sum(rows >= 0) <= len(names) / 2:
            continue
        others = [n for n, row in zip(names, rows, strict=True) if row < 0 and is_schaefer(n)]
        if (rows < 0).all() or others or {*map(stated_parcels, names)} - {None, len(known)}:
            continue
        try:
            _check(regions, rows, known.assign(radius=_SLACK * 1.5), name)
            _require_size(regions, rows, known, name)
        except InputError as error:
            faults.append(error)
        else:
            apart = np.nan_to_num(_distances(regions, rows, known))
            fitting.append((float(apart.mean()), name, rows))
    if fitting:
        return min(fitting, key=lambda fit: fit[0])[1:]
    if faults and not (len(candidates) > 1 and all(map(is_whole, names))):
        raise faults[0]
    raise NoAtlasError(
        "atlas",
        f"the regions' names are not those of {listing(candidates, 9)}",
        "Give their atlas as data.surface_atlas",
    )


def _rows_in_file(regions: pd.DataFrame, parcels: Parcels) -> Ints:
    """As a time series would be joined, but regions such as deep ones may be missing from it."""
    table, source = parcels.table, parcels.source
    names = list(table["name"]) if table["name"].notna().all() else None
    ids = list(table["index"]) if is_indexed(table) else None
    numbered = all(map(is_whole, regions["name"])) or is_automatic(list(regions["name"]))
    if ids and not is_indexed(regions) and {*regions["name"]} <= {*map(str, ids)}:
        regions = regions.assign(index=[int(name) for name in regions["name"]])
    try:
        rows = join(len(table), None if numbered else names, ids, regions, True, source).order
    except InputError:
        if names is None or np.sum((rows := _by_name(regions, table)) >= 0) <= len(regions) / 2:
            raise
    _require_size(regions, rows, table, source)
    return rows


def _by_name(regions: pd.DataFrame, table: pd.DataFrame) -> Ints:
    """By side and area, so that ctx-lh-insula is the insula of a left hemisphere's file."""

    def keys(own: pd.DataFrame) -> list[tuple[str | None, str]]:
        found = zip(map(side_and_area_of, own["name"]), own["hemisphere"], strict=True)
        return [(side or stated, area) for (side, area), stated in found]

    known = keys(table)
    place = {key: row for row, key in enumerate(known) if known.count(key) == 1}
    return np.array([place.get(key, -1) for key in keys(regions)], dtype=np.intp)


def _require_size(regions: pd.DataFrame, rows: Ints, table: pd.DataFrame, source: str) -> None:
    """Schaefer's sizes give the same names to different parcels, which only coordinates tell."""
    own = np.array([isinstance(name, str) and is_schaefer(name) for name in table["name"]])
    used = int(own[rows[rows >= 0]].sum())
    if used < 0.9 * own.sum() and np.isnan(_distances(regions, rows, table)).all():
        cause = (
            f"the regions name {used:,} of its {own.sum():,} parcels, and Schaefer's atlases of "
            "other sizes use the same names"
        )
        raise InputError(source, cause, "Give x, y and z in the regions table")


def _check(regions: pd.DataFrame, rows: Ints, table: pd.DataFrame, source: str) -> None:
    found = rows >= 0
    own, parcel = regions[found], table.iloc[rows[found]]
    side, x = parcel["hemisphere"].to_numpy(), _xyz(own)[:, 0]
    other = np.where(side == "L", "R", np.where(side == "R", "L", "neither"))
    named = if_most(side_and_area_of(name)[0] for name in own["name"])
    swapped = (np.array(named) == other) | (own["hemisphere"].astype(str).to_numpy() == other)
    swapped |= np.where(x < -5, "L", np.where(x > 5, "R", "")) == other
    reach = np.fmax(parcel["radius"].to_numpy(float), _SLACK)
    faults: dict[str, Bools] = {
        "lie in the other hemisphere": swapped,
        "lie far from the regions' coordinates": _distances(regions, rows, table)[found] > reach,
        "belong to other networks": _other_networks(own, parcel),
        "are taken by another region too": pd.Index(rows[found]).duplicated(),
    }
    for fault, wrong in faults.items():
        if wrong.any():
            cause = f"its parcels for {listing(own['name'][wrong])} {fault}"
            raise InputError(source, cause, _REMEDY)


def _other_networks(regions: pd.DataFrame, parcels: pd.DataFrame) -> Bools:
    """Where both state one of Yeo's 7. A few may differ, as the 7 and the 17 networks do."""
    named = [isinstance(name, str) and schaefer_parcel(name) for name in parcels["name"]]
    pairs = [
        (yeo_rank(str(network)), yeo_rank(parcel.network) if parcel else None)
        for network, parcel in zip(regions["network"], named, strict=True)
    ]
    differs = np.array([None not in pair and pair[0] != pair[1] for pair in pairs], dtype=bool)
    return differs & (differs.sum() > 0.2 * len(differs))


def _distances(regions: pd.DataFrame, rows: Ints, table: pd.DataFrame) -> Floats:
    apart = np.linalg.norm(_xyz(regions) - _xyz(table)[rows], axis=1)
    return np.where(rows < 0, np.nan, apart)


def _xyz(table: pd.DataFrame) -> Floats:
    return table[["x", "y", "z"]].astype(float).to_numpy()
