"""Fixing the cohort's regions, once."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any
from unicodedata import normalize

import pandas as pd

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.known_atlases import completed, known_table, recognise, sided
from hodgeflow.io.anatomy.regions import read_regions, regions_table
from hodgeflow.io.anatomy.template import OTHER_WAYS, TEMPLATES, Template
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
Naming = str | Mapping[str, str]
"""The path of a connectome, or that of a run under the key ``timeseries``."""


def find_regions(data: Mapping[str, Any], naming: Naming) -> Regions:
    """From the regions table and the atlas, or else from the file that ``naming`` gives."""
    listed = read_regions(data["regions"]) if data["regions"] else None
    template = TEMPLATES.get(data.get("template") or "")
    labels, named_by, named = None, None, True
    if data["atlas"]:
        from hodgeflow.io.anatomy.atlas import regions_from_atlas

        table = regions_from_atlas(data["atlas"], listed, subset=data["subset"])
    elif listed is not None:
        table = listed
    elif isinstance(naming, str):
        first = load_connectome(
            naming, variable=data["connectome_variable"], names=data["connectome_names"]
        )
        table, labels, named = _numbered(len(first.values)), first.names, False
        if labels:
            named_by = str(naming)
            warn(
                "Without data.regions the regions are numbered; cohort/regions.tsv has their names."
            )
    else:
        table, named = _of_series(naming["timeseries"], data, template)
    if template:
        whole = listed is not None or not data["subset"]
        table = template.completed(table if whole else template.cortex(table))
    if named:
        labels = list(table["name"])
    given = [name for name in _IF_GIVEN if name in table]
    table = table.reindex(columns=[*_ALWAYS, *given]).astype(object)
    columns = {
        name: [None if pd.isna(cell) else cell for cell in table[name].tolist()] for name in table
    }
    return Regions(columns, labels, {}, _networks(columns["network"], data), named_by)


def _numbered(count: int) -> pd.DataFrame:
    return pd.DataFrame({"name": [str(i + 1) for i in range(count)]})


def _of_series(
    path: str, data: Mapping[str, Any], template: Template | None
) -> tuple[pd.DataFrame, bool]:
    """A run's regions with what is known of their atlas, and whether they have names."""
    from hodgeflow.io.runs.timeseries import load_series

    read = partial(
        load_series, path, variable=data["timeseries_variable"], orientation=data["orientation"]
    )
    series = None
    if template:  # whose size tells which side of a file without names is time
        with suppress(InputError):
            series = read(count=len(template.table))
    series = series or read()
    count = series.values.shape[1]
    if series.names:
        table = sided(regions_table({"name": series.names}, path))
        atlas = None if template else recognise(series.names)
        return completed(table, known_table(atlas)) if atlas else table, True
    if not template:
        return _numbered(count), False
    if count != len(template.table):
        raise InputError(
            path,
            f"it has {count} regions without names, but data.template has the "
            f"{len(template.table)} parcels of {template.atlas}",
            f"Name the regions in data.regions. If the atlas is another, {OTHER_WAYS}",
        )
    warn(
        f"The time series do not name their regions, and are taken to be {template.atlas} in its "
        "7-network order. If they are not, every result is wrong: name them in data.regions."
    )
    return template.table.copy(), True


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
