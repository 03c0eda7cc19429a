"""Fixing the cohort's regions, once."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any
from unicodedata import normalize

import pandas as pd

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.connectome import load_connectome
from hodgeflow.io.regions import read_regions
from hodgeflow.io.store import Regions
from hodgeflow.study.files import Products
from hodgeflow.study.stages.work import REGIONS, SURVEYS, Work
from hodgeflow.study.table import Table

COLUMNS = {
    "name": "The region's name in all results",
    "index": "Its label in the atlas",
    "network": "The network that it belongs to",
    "hemisphere": "L or R",
    "x": "Left to right, mm",
    "y": "Posterior to anterior, mm",
    "z": "Inferior to superior, mm",
    "label": "Its name in the input files, where they give one",
    "slice_time": "When within the TR it was sampled, in seconds",
}
_ALWAYS = ("name", "index", "network", "hemisphere", "x", "y", "z")
_IF_GIVEN = ("alias", "slice_time")


def find_regions(data: Mapping[str, Any], connectome: str) -> Regions:
    """From the regions table and the atlas, or else numbered as in ``connectome``."""
    table = read_regions(data["regions"]) if data["regions"] else None
    if data["atlas"]:
        from hodgeflow.io.atlas import regions_from_atlas

        table = regions_from_atlas(data["atlas"], table, subset=data["subset"])
    named_by = None
    if table is None:
        first = load_connectome(
            connectome, variable=data["connectome_variable"], names=data["connectome_names"]
        )
        labels = first.names
        table = pd.DataFrame({"name": [str(i + 1) for i in range(len(first.values))]})
        if labels:
            named_by = str(connectome)
            warn(
                "Without data.regions the regions are numbered; cohort/regions.tsv has their names."
            )
    else:
        labels = list(table["name"])
    given = [name for name in _IF_GIVEN if name in table]
    table = table.reindex(columns=[*_ALWAYS, *given]).astype(object)
    columns = {
        name: [None if pd.isna(cell) else cell for cell in table[name].tolist()] for name in table
    }
    return Regions(columns, labels, {}, _networks(columns["network"], data), named_by)


def _networks(membership: list[str | None], data: Mapping[str, Any]) -> list[str]:
    present = [name for name in dict.fromkeys(membership) if name is not None]
    if data["networks"] is None:
        return present
    order = [normalize("NFC", str(name)) for name in data["networks"]]
    if sorted(order) != sorted(present):
        raise InputError(
            data["regions"] or "data.networks",
            f"data.networks lists {listing(order, 20)}, "
            f"but the regions' networks are {listing(present, 20) or 'not given'}",
            "List each network once, spelt as in the regions table",
        )
    return order


def without(regions: Regions, bad: Iterable[tuple[str, str]]) -> Regions:
    """The regions less the ``bad`` ones, each given with a reason, and less emptied networks."""
    reasons = dict(sorted(bad, reverse=True))
    dropped = {name: reasons[name] for name in regions.columns["name"] if name in reasons}
    if not dropped:
        return regions
    fewer = replace(regions, dropped=dropped)
    if len(fewer.used) < 3:
        cause = f"it would drop all but {len(fewer.used)} regions ({next(iter(dropped.values()))})"
        raise InputError("exclude.bad_regions", cause, "Use drop_run, or exclude.subjects")
    warn(f"Left out for the whole cohort, being missing or constant in a run: {listing(dropped)}.")
    return replace(fewer, networks=[n for n in regions.networks if n in fewer.column("network")])


def regions(work: Work) -> Products:
    found = find_regions(work.config["data"], work.given["naming"])
    if SURVEYS in work.sources:
        found = without(found, [pair for batch in work.each(SURVEYS) for pair in batch])
    frame = found.table().assign(label=found.labels and [found.labels[i] for i in found.used])
    if work.config["example"]:  # which comes without an atlas, and so without labels in one
        frame["index"] = None
    yield REGIONS, asdict(found)
    yield "cohort/regions.tsv", Table(frame[[name for name in COLUMNS if name in frame]], COLUMNS)
