"""What hodgeflow knows of an atlas, going by its regions' names and never by their number."""

import re
from collections.abc import Sequence
from functools import cache

import pandas as pd

from hodgeflow.bundle import ROOT
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.formats.names import canonical
from hodgeflow.io.formats.parcels import schaefer
from hodgeflow.io.formats.spellings import if_most, side_and_area

TABLES = {
    **{
        f"Schaefer-{size}": ROOT / "resources" / f"schaefer{size}-regions.tsv"
        for size in (100, 200, 300, 400)
    },
    "AAL2": ROOT / "resources" / "aal2-regions.tsv",
}
AXES = ["x", "y", "z"]


@cache
def known_table(atlas: str) -> pd.DataFrame:
    return read_regions(TABLES[atlas])


def is_schaefer(name: str) -> bool:
    """
    >>> is_schaefer("17networks_RH_DefaultB_PFCd_1"), is_schaefer("LH_Hippocampus")
    (True, False)
    """
    return schaefer(canonical(name, prefix=True))[0] is not None


def recognise(names: Sequence[str]) -> str | None:
    """The atlas all of whose regions are among ``names``.

    The sizes of Schaefer's atlas use the same names for different parcels, so there the parcels
    must be exactly those of the table.
    """
    keys = [_key(name) for name in names]
    if len(set(keys)) < len(keys):
        return None
    parcels = {_key(name) for name in names if is_schaefer(name)}
    for atlas in TABLES:
        own = {_key(name) for name in known_table(atlas)["name"]}
        if own <= set(keys) and (parcels <= own or not parcels & own):
            return atlas
    return None


def mentions(text: str, atlas: str | None) -> bool:
    """Whether ``text`` names the atlas, and not a longer one.

    >>> mentions("atlas-schaefer-100", "Schaefer100"), mentions("Schaefer1000", "Schaefer100")
    (True, False)
    """
    parts = re.findall(r"[a-z]+|[0-9]+", atlas or "", re.IGNORECASE)
    rule = rf"(?<![a-z0-9]){'-?'.join(parts)}(?![a-z0-9])"
    return bool(parts and re.search(rule, text, re.IGNORECASE))


def cortical_atlas(atlas: str | None) -> str | None:
    """
    >>> cortical_atlas("4S456Parcels")
    'Schaefer400'
    """
    name = re.fullmatch(r"4S(\d+)5[26]Parcels", atlas or "", re.IGNORECASE)
    return f"Schaefer{name[1]}00" if name else None


def completed(table: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """``table`` with what ``other`` adds for regions of the same name.

    Networks are taken only if it has none, and coordinates likewise, so that two schemes or two
    spaces are never mixed.
    """
    rows = other.set_axis(list(map(_key, other["name"])))
    rows = rows[~rows.index.duplicated(keep=False)].reindex(list(map(_key, table["name"])))
    table, rows = table.copy(), rows.set_axis(table.index)
    for columns in (["network"], AXES):
        if table[columns].isna().all(axis=None):
            table[columns] = rows[columns]
    table["hemisphere"] = table["hemisphere"].where(table["hemisphere"].notna(), rows["hemisphere"])
    return table


def sided(table: pd.DataFrame) -> pd.DataFrame:
    """``table`` with the hemispheres that its names state, if most of them state one."""
    named = if_most(side_and_area_of(name)[0] for name in table["name"])
    if not any(named):
        return table
    sides = pd.Series(named, table.index, dtype=object)
    return table.assign(hemisphere=table["hemisphere"].where(table["hemisphere"].notna(), sides))


def cortex(table: pd.DataFrame) -> pd.DataFrame | None:
    """The Schaefer parcels of an atlas that adds other regions to them, as 4S does.

    They keep their index, or else get their position, which finds them in files without names.
    """
    parcels = table["name"].map(is_schaefer).astype(bool)
    if parcels.all() or not parcels.any():
        return None
    if table["index"].isna().any():
        table = table.assign(index=range(1, len(table) + 1))
    return table[parcels].reset_index(drop=True)


def _key(name: str) -> str:
    """A name without what its spellings differ in.

    >>> _key("7Networks_LH_Vis_1"), _key("schaefer100.LH-Vis-1"), _key("Precentral.L")
    ('L vis1', 'L vis1', 'L precentral')
    """
    return "{} {}".format(*side_and_area_of(name))


def side_and_area_of(name: str) -> tuple[str | None, str]:
    name = canonical(name)
    if is_schaefer(name):
        name = re.sub(r"^.*?(?<![a-z])(?=[lr]h[\W_])", "", name, flags=re.IGNORECASE)
    return side_and_area(name)
