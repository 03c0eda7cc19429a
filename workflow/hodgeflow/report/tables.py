"""Result tables as the page shows them: text cells, and which columns sort as numbers."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, takewhile
from typing import IO, Any

from hodgeflow.io.results import NAMES
from hodgeflow.study.measures.measure import PLACES

MOST_CELLS, MOST_COLUMNS = 120_000, 120
"""A larger table is left out of the page, which points to its file."""
_NAMING = {*NAMES, *PLACES, "setting", "value", "model", "place", "levels"}


def embed(source: IO[bytes], sidecar: Mapping[str, Any]) -> dict[str, Any]:
    """Its ``size`` in rows and columns and, if it is small enough, its ``columns`` and ``rows``."""
    with io.TextIOWrapper(source, encoding="utf-8", newline="") as file:
        reader = csv.reader(file, delimiter="\t")
        header = next(reader)
        rows = list(islice(reader, MOST_CELLS // len(header)))
        more = sum(1 for _ in reader)
    if more or len(header) > MOST_COLUMNS:
        return {"size": [len(rows) + more, len(header)]}
    return shown(header, rows, {name: sidecar[name]["Description"] for name in header})


def shown(
    header: Sequence[str], rows: Sequence[Sequence[str]], described: Mapping[str, str]
) -> dict[str, Any]:
    """``naming`` is how many of the first columns say what a row is about.

    >>> table = shown(["subject", "p"], [["007", "0.123456"], ["1.50", "n/a"]], {})
    >>> table["rows"], [column["numeric"] for column in table["columns"]]
    ([['007', '0.1235'], ['1.50', None]], [False, True])
    """
    numeric = [
        name not in NAMES and _all_numbers(row[j] for row in rows) for j, name in enumerate(header)
    ]
    return {
        "size": [len(rows), len(header)],
        "naming": max(1, len(list(takewhile(_NAMING.__contains__, header)))),
        "columns": [
            {"name": name, "numeric": number, "meaning": described.get(name, "")}
            for name, number in zip(header, numeric, strict=True)
        ],
        "rows": [list(map(_cell, row, numeric)) for row in rows],
    }


def _all_numbers(cells: Iterable[str]) -> bool:
    """Only what is spelt as Python writes a number, so that a name like 007 or 1e3 is none."""
    try:
        return all(c == "n/a" or c in (repr(float(c)), f"{float(c):.0f}") for c in cells)
    except ValueError:
        return False


def _cell(cell: str, numeric: bool) -> str | None:
    if cell == "n/a":
        return None
    if not numeric:
        return cell
    value = float(cell) + 0.0
    return f"{value:.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
