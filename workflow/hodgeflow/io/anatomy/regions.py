"""The regions table, from a plain or BIDS table, a lookup table or a list of names."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats import variables
from hodgeflow.io.formats.coordinates import read_coordinates
from hodgeflow.io.formats.delimited import Lines, samples, to_lines
from hodgeflow.io.formats.join import canonical
from hodgeflow.io.formats.lookup import read_lookup, read_names
from hodgeflow.io.formats.numerals import MISSING, is_whole, parse_number
from hodgeflow.io.formats.parcels import real_regions, schaefer
from hodgeflow.io.formats.spellings import if_most, side_and_area
from hodgeflow.io.limits import check_region_count
from hodgeflow.io.tables import header_key, spelled_alike, to_table, unified
from hodgeflow.io.text import PathLike, read_bytes, suffix
from hodgeflow.io.tools import tvb

COLUMNS = ("name", "index", "network", "hemisphere", "x", "y", "z")
MIRRORED = (
    "The regions of the left hemisphere have larger x than those of the right, so views drawn from "
    "coordinates may have left and right exchanged."
)

_SLICE_TIMES = ("slice_time", "slice_times", "slice_timing", "slice_offset", "slice_onset")


def _in_units(*units: str) -> tuple[str, ...]:
    ends = [form.format(unit) for unit in units for form in ("_{}", "({})", "[{}]")]
    return tuple(name + end for name in _SLICE_TIMES for end in ends)


# The headers that each column may have, the preferred first.
_HEADERS = {
    "name": (
        *("name", "label", "roi_name", "region_name", "label_name", "parcel_name"),
        *("region", "roi", "parcel", "node", "names", "labels", "regions"),
    ),
    "index": ("index", "roi_label", "id", "label_id", "roi_id", "region_id", "mics"),
    "network": ("network", "network_label", "network_name"),
    "hemisphere": ("hemisphere", "hemi"),
    **{a: (a, f"mni_{a}", f"{a}_mni", f"coor_{a}", f"coord_{a}", f"{a}_coord") for a in "xyz"},
    "alias": ("alias", "cifti_label"),
    "slice_time": (*_SLICE_TIMES, *_in_units("s", "sec", "seconds")),
    "slice_time_ms": _in_units("ms", "msec", "milliseconds"),
}
_EXPECTED = (*(name for names in _HEADERS.values() for name in names), "r", "a", "s")
_SIDES = {"l": "L", "lh": "L", "left": "L", "r": "R", "rh": "R", "right": "R"}


def read_regions(path: PathLike) -> pd.DataFrame:
    """A row a region, in matrix order: name, index, network, hemisphere, x, y, z.

    Two more columns follow if the file has them: ``alias``, a second name by which files may call
    the region, and ``slice_time``, the seconds into each frame at which it was sampled.
    """
    return regions_table(_columns(path), path)


def _columns(path: PathLike) -> Mapping[str, Sequence[Any]]:
    if suffix(path) in variables.SUFFIXES:
        return {"name": read_names(variables.read_variables(path), path)}
    if tvb.is_archive(path):
        return tvb.read_centres(path)
    content = read_bytes(path)
    if columns := _own_table(content):
        return columns
    lines = to_lines(content, path, _EXPECTED)
    return (
        _with_header(lines, path)
        or read_coordinates(lines, path, sure=suffix(path) == ".node")
        or read_lookup(lines, path)
    )


def regions_table(columns: Mapping[str, Sequence[Any]], source: object) -> pd.DataFrame:
    """The checked table from those of its columns that a source has."""
    count = len(columns["name"])
    check_region_count(count, source)
    cells = {key: [str(cell) for cell in columns.get(key, [""] * count)] for key in _HEADERS}
    kept = real_regions(cells["name"], cells["index"], source)
    cells = {key: [column[i] for i in kept] for key, column in cells.items()}
    names = cells["name"]
    numbers = {key: _numbers(cells[key], key, names, source) for key in ("index", "x", "y", "z")}
    networks = [_word(cell) for cell in unified(cells["network"])]
    sides = [_SIDES.get(cell.lower()) for cell in cells["hemisphere"]]
    parsed = [schaefer(canonical(name, prefix=True)) for name in names]
    if "network" not in columns:
        networks = [network for _, network in parsed]
    if "hemisphere" not in columns:
        sides = [side for side, _ in parsed]
    table = pd.DataFrame(
        {
            "name": pd.Series(names, dtype=str),
            "index": pd.Series(numbers["index"], dtype="Int64"),
            "network": pd.Series(networks, dtype=object),
            "hemisphere": pd.Series(sides, dtype=object),
            **{axis: np.array(numbers[axis]) for axis in "xyz"},
        }
    )
    if any(aliases := [_word(cell) for cell in cells["alias"]]):
        table["alias"] = pd.Series(aliases, dtype=object)
    key, per_second = ("slice_time", 1) if "slice_time" in columns else ("slice_time_ms", 1000)
    times = np.array(_numbers(cells[key], key, names, source)) / per_second
    if not np.isnan(times).all():
        table["slice_time"] = times
        _check_slice_times(table, source)
    _check(table, source)
    return table


def _word(cell: str) -> str | None:
    return None if cell.lower() in ("", "n/a") else cell


def _check_slice_times(table: pd.DataFrame, source: object) -> None:
    times = table["slice_time"]
    for wrong, cause in (
        (times.isna(), "is missing"),
        (times < 0, "is negative"),
        (times >= 20, "is 20 or more, which looks like milliseconds,"),
    ):
        if wrong.any():
            raise InputError(
                source,
                f"the slice_time {cause} for {listing(table['name'][wrong])}",
                "Give every region the seconds from the start of a frame to its slice, such as 0.4",
            )


def _own_table(content: bytes) -> dict[str, list[str]] | None:
    """The seven columns as hodgeflow writes them, where no name is taken for a comment."""
    try:
        header, *texts = re.split(r"\r?\n", content.decode("utf-8-sig").rstrip("\r\n"))
        if header != "\t".join(COLUMNS):
            return None
        rows = list(csv.reader((text + "\n" for text in texts), delimiter="\t", strict=True))
    except (csv.Error, UnicodeDecodeError):
        return None
    if not rows or any(len(row) != 7 or not all(c and c == c.strip() for c in row) for row in rows):
        return None
    return {key: [row[j] for row in rows] for j, key in enumerate(COLUMNS)}


def _with_header(lines: Lines, path: PathLike) -> dict[str, list[str]] | None:
    if _has_header(lines):
        return _named_columns(to_table(lines, _EXPECTED, path), path)
    # A comment above a lookup table may be its header, or only look like one.
    comments = [line for line in lines.comments if line.number < lines.content[0].number]
    if _has_header(lines._replace(content=comments[-1:])):
        with suppress(InputError):
            table = to_table(lines, _EXPECTED, path)
            if len(table) == len(lines.content):
                return _named_columns(table, path)
    return None


def _has_header(lines: Lines) -> bool:
    known = {header_key(name) for name in _EXPECTED if len(name) > 1}
    for separator, rows in samples(lines, 30):
        for row in rows:
            keys = [header_key(cell) for cell in row.cells]
            hits = sum(key in known for key in keys)
            prose = separator == " " and 2 * hits <= len(keys)
            if ((hits and not prose) or set("xyz") <= set(keys)) and not any(map(is_whole, keys)):
                return True
    return False


def _named_columns(table: pd.DataFrame, path: PathLike) -> dict[str, list[str]]:
    found = {key: [name for name in names if name in table] for key, names in _HEADERS.items()}
    # "label" is a name in some tables and a number in others.
    numbered = [name for name in found["name"] if all(map(is_whole, table[name]))]
    if "name" not in table and len(numbered) < len(found["name"]):
        found["name"] = [name for name in found["name"] if name not in numbered]
    if found["index"] == ["mics"] and not all(map(is_whole, table["mics"])):
        found["index"] = []  # micapipe's labels, which some of its tables leave empty
    found["index"] += [name for name in numbered if name != found["name"][0]]
    if not found["name"] and "" in table:
        found["name"] = [""]
    if not found["x"] and all(axis in table for axis in "ras"):
        found |= {"x": ["r"], "y": ["a"], "z": ["s"]}
    if not found["name"]:
        raise InputError(
            path,
            f"it has no column of region names, only {listing(table.columns)}",
            "Head that column with name",
        )
    return {key: table[names[0]].tolist() for key, names in found.items() if names}


def _numbers(
    cells: Sequence[str], column: str, names: Sequence[str], source: object
) -> list[float]:
    values = []
    for name, cell in zip(names, cells, strict=True):
        try:
            value = parse_number(cell)
        except ValueError:
            value = np.inf
        whole = cell.lower() in MISSING or (value.is_integer() and 0 <= value < 2**53)
        if np.isinf(value) or (column == "index" and not whole):
            kind = "a whole number, 0 or more" if column == "index" else "a number"
            raise InputError(
                source, f"the {column} of region {name!r} is {cell!r}", f"Write {kind}, or n/a"
            )
        values.append(value)
    return values


def is_mirrored(regions: pd.DataFrame) -> bool:
    """Whether the left hemisphere, by its column or by most names, lies to the right by x."""
    table = regions.reindex(columns=["name", "hemisphere", "x"])
    sides = table["hemisphere"]
    if sides.isna().all():
        named = if_most(side_and_area(str(name))[0] for name in table["name"])
        sides = pd.Series(named, table.index, dtype=object)
    x = table["x"].astype(float)
    return bool(x[sides == "L"].quantile(0.25) > x[sides == "R"].quantile(0.75))


def _check(table: pd.DataFrame, source: object) -> None:
    if table.empty:
        raise InputError(source, "it lists no regions", "Give a row per region, in matrix order")
    if unnamed := [i + 1 for i, name in enumerate(table["name"]) if not name]:
        raise InputError(source, f"region {listing(unnamed)} has no name", "Name every region")
    if header_key(last := table["name"].iloc[-1]) in ("total", "totals", "grandtotal", "sum"):
        raise InputError(source, f"its last row, {last!r}, is not a region", "Remove that row")
    for column, values in (
        ("name", [canonical(name, prefix=True) for name in table["name"]]),
        ("index", table["index"].dropna().tolist()),
    ):
        if twice := [value for value, count in Counter(values).items() if count > 1]:
            raise InputError(
                source,
                f"several regions have the {column} {listing(twice)}",
                f"Give each region its own {column}",
            )
    networks = table["network"].dropna().unique().tolist()
    if alike := spelled_alike(networks):
        warn(f"{source}: {listing(alike)} are spelled differently, so they are separate networks.")
    if is_mirrored(table):
        warn(f"{source}: {MIRRORED} Give MNI coordinates, in which the left has negative x.")
    if "NA" in networks:
        warn(f"{source}: NA is taken as a network's name. Write n/a for a region with no network.")
