"""Numbers as people write them: decimal commas, grouped thousands, typographic signs, n/a."""

import math
import re
from collections.abc import Sequence

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError
from hodgeflow.io.formats.delimited import Row

MISSING = frozenset({"", "n/a", "na", "nan", "-nan", "#n/a", "<na>", "null", "none"})

_SIGNS = str.maketrans("−–‒‐‑﹣－", "-------")
_TRUTH = {"true": 1.0, "false": 0.0}
_PLAIN = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([,.'’ \xa0\u202f\u2009])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?"
)
# Either a thousand and more, or a number with three decimals.
_EITHER = re.compile(r"[+\-−–]?[1-9]\d{0,2}[.,]\d{3}")
_POINTED = re.compile(r"[+\-−–]?[1-9]\d{0,2}(\.\d{3})+")


def parse_number(text: str) -> float:
    """One number; NaN for an empty cell or n/a. A lone comma is a decimal comma.

    >>> [parse_number(text) for text in ("0,72", "−1.5e3", "1,234.5", "n/a")]
    [0.72, -1500.0, 1234.5, nan]
    """
    cell = text.strip().lower()
    if cell in MISSING:
        return math.nan
    cell = cell.translate(_SIGNS)
    if _PLAIN.fullmatch(plain := cell.replace(",", ".")):
        return float(plain)
    if grouped := _GROUPED.fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    raise ValueError(f"{text!r} is not a number")


def is_number(cell: str) -> bool:
    """Whether a cell can stand in a table of numbers, where true and false are 1 and 0."""
    try:
        parse_number(cell)
    except ValueError:
        return cell.lower() in _TRUTH
    return True


def is_whole(cell: str) -> bool:
    """Whether a cell is digits alone, as a label or a row number is."""
    return cell.isascii() and cell.isdigit() and len(cell) < 16


def may_be_grouped(rows: Sequence[Sequence[str]]) -> bool:
    """Whether there are numbers like 1.234 beside whole ones, and no other decimals."""
    cells = [cell.strip() for row in rows for cell in row]
    pointed = [cell for cell in cells if "." in cell]
    return 0 < len(pointed) < len(cells) and all(map(_POINTED.fullmatch, pointed))


def parse_rows(rows: Sequence[Row], source: object, skip: int = 0) -> Floats:
    """Rows of equal length as numbers, leaving out the first ``skip`` cells of each."""
    values = np.empty((len(rows), len(rows[0].cells) - skip))
    commas = False
    for out, row in zip(values, rows, strict=True):
        cells = row.cells[skip:]
        joined = "".join(cells)
        comma = "," in joined
        commas |= comma
        try:
            if "_" in joined or not joined.isascii():  # float() would take 1_0 for 10
                raise ValueError
            out[:] = list(map(float, [c.replace(",", ".") for c in cells] if comma else cells))
        except ValueError:
            out[:] = [_cell(row, column, source) for column in range(skip, len(row.cells))]
    if commas or may_be_grouped([row.cells[skip:] for row in rows[:20]]):
        _settle_thousands(values, rows, source, skip)
    return values


def _cell(row: Row, column: int, source: object) -> float:
    cell = row.cells[column]
    try:
        return _TRUTH[cell.lower()] if cell.lower() in _TRUTH else parse_number(cell)
    except ValueError:
        raise InputError(
            source,
            f"line {row.line}, column {column + 1} holds {cell[:40]!r}, which is not a number",
            "Correct it, write n/a for a missing value, or remove a column of text",
        ) from None


def _settle_thousands(values: Floats, rows: Sequence[Row], source: object, skip: int) -> None:
    """Decide from the file's other numbers whether 1,234 or 1.234 passes a thousand."""
    doubtful: dict[str, list[tuple[int, int]]] = {",": [], ".": []}
    decimal, grouping, whole = set(), set(), 0
    for i, row in enumerate(rows):
        for j, cell in enumerate(row.cells[skip:]):
            if "," not in cell and "." not in cell:
                whole += bool(0 < abs(values[i, j]) < 1000)
            elif _EITHER.fullmatch(cell):
                doubtful[cell[-4]].append((i, j))
            else:
                *first, last = re.findall("[.,]", cell)
                grouping.update(first)
                if last not in first:
                    decimal.add(last)
    for mark, other in (",.", ".,"):
        places = doubtful[mark]
        if not places or (mark in decimal and mark not in grouping):
            continue
        if mark in grouping and mark not in decimal:
            for i, j in places:
                values[i, j] = parse_number(rows[i].cells[skip + j].replace(mark, ""))
            continue
        # Counts, some under and some over a thousand, are the usual way to be misread.
        counts = whole > 0 and (mark == "," or len(places) > 2)
        if counts or other in decimal or mark in grouping or (mark == "," and doubtful["."]):
            i, j = places[0]
            cell = rows[i].cells[skip + j]
            raise InputError(
                source,
                f"{cell!r} on line {rows[i].line} is ambiguous: {mark!r} may mark decimals or "
                "thousands",
                "Save the numbers with a decimal point and no thousands separator",
            )
