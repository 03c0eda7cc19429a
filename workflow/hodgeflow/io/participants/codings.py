"""Whether the participants tables of several sites mean the same by a column."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median
from typing import Any

import pandas as pd

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.cohort.sites import table_sidecar
from hodgeflow.io.formats.quantities import quantity
from hodgeflow.io.participants.variables import Code, Column, composed
from hodgeflow.io.tables import header_key
from hodgeflow.io.text import read_text

_UNITS = {"y": "year", "yr": "year", "a": "year", "mo": "month", "wk": "week", "d": "day"}
_CODES = {-1, 0, 1, 2}
_FAR = 5  # times; months against years are 12
_RECODE = "Code it in one way in all tables"


@dataclass(frozen=True)
class Part:
    """One of several participants tables."""

    source: str
    cells: pd.DataFrame
    """The rows of the study's subjects."""
    whole: pd.DataFrame


class _Coding:
    """A column as one table and its BIDS sidecar have it."""

    def __init__(self, name: str, part: Part, missing: Sequence[Code]) -> None:
        self.source = part.source
        if composed(name) not in part.whole:
            raise InputError(
                part.source,
                f"it has no column {name}, which another table has; its columns are "
                f"{listing(part.whole, 30)}",
                f"Rename the one that is meant, or add {name} with n/a",
            )
        cells = Column(name, part.whole, part.source, missing).given.values()
        self.cells = sorted({cell for cell in cells if cell.lower() not in ("na", "nan")})
        self.numbers = [number.value for cell in cells if (number := quantity(cell))]
        self.numeric = 2 * len(self.numbers) > len(cells)
        described = _description(part.source, name)
        unit = str(described.get("Units") or "").strip("() ").lower()
        unit = unit.removesuffix("s") or unit
        self.unit = _UNITS.get(unit, unit)
        levels = described.get("Levels")
        self.levels = {
            code: header_key(str(own.get("Description", "") if isinstance(own, dict) else own))
            for code, own in (levels.items() if isinstance(levels, dict) else ())
        }

    def __str__(self) -> str:
        return f"{listing(self.cells, 4)} in {self.source}"


def require_one_coding(name: str, parts: Sequence[Part], missing: Sequence[Code]) -> None:
    """Stop where the tables code the column differently, and warn where they may."""
    if len({part.source for part in parts}) < 2:
        return
    codings = [_Coding(name, part, missing) for part in parts]
    for one, other in combinations([coding for coding in codings if coding.cells], 2):
        if one.source == other.source:
            continue
        if cause := _conflict(one, other):
            raise InputError(f"{one.source} and {other.source}", f"{name} {cause}", _RECODE)
        if doubt := _doubt(one, other):
            warn(f"{name} has {one} but {other}. Check that {doubt}.")


def _conflict(one: _Coding, other: _Coding) -> str | None:
    if one.unit and other.unit and one.unit != other.unit:
        return f"has the unit {one.unit} in the first and {other.unit} in the second"
    if one.numeric != other.numeric:
        return f"has {one} but {other}"
    codes = {meaning: code for code, meaning in other.levels.items() if meaning}
    for code, meaning in one.levels.items():
        if meaning != other.levels.get(code) and meaning in codes and code in one.cells:
            return f"has {code} for {meaning} in the first and {codes[meaning]} in the second"
    first, second = set(one.numbers), set(other.numbers)
    binary = len(first) == len(second) == 2 and first | second <= _CODES
    if binary and first != second and not (one.levels and one.levels == other.levels):
        return f"has the codes {one} but {other}"
    return None


def _doubt(one: _Coding, other: _Coding) -> str | None:
    if any(other.levels.get(code, meaning) != meaning for code, meaning in one.levels.items()):
        return "they mean the same, since their sidecars describe the levels differently"
    if not one.numeric:
        few = all(1 < len(own.cells) < 5 for own in (one, other))
        nested = set(one.cells) <= set(other.cells) or set(other.cells) <= set(one.cells)
        return "no level has two names" if few and not nested else None
    low, high = sorted((one.numbers, other.numbers), key=median)
    far = max(low) < min(high) and 0 < _FAR * median(low) < median(high)
    unsaid = not (one.unit and other.unit)
    lone = unsaid and {one.unit, other.unit} & {"month", "week", "day"}
    return "both are in one unit" if (far and unsaid) or lone else None


def _description(table: str, name: str) -> Mapping[str, Any]:
    if not (path := table_sidecar(table)):
        return {}
    try:
        content = json.loads(read_text(path))
    except ValueError as error:
        raise InputError(path, f"it is not valid JSON ({error})", "Correct it") from None
    columns = content.items() if isinstance(content, dict) else ()
    own = next((value for key, value in columns if header_key(key) == header_key(name)), None)
    return own if isinstance(own, dict) else {}
