"""Tables as people save them: text in :func:`read_table`, numbers in :func:`read_numbers`."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from unicodedata import normalize

import pandas as pd

from hodgeflow.errors import InputError, listing
from hodgeflow.io.formats.delimited import (
    Lines,
    Row,
    filled,
    header_key,
    marked_rows,
    read_lines,
    samples,
    split,
)
from hodgeflow.io.formats.grid import read_grid
from hodgeflow.io.formats.labels import UNNAMED, counts
from hodgeflow.io.formats.numerals import is_whole, parse_number
from hodgeflow.io.text import PathLike

__all__ = ["header_key", "parse_number", "read_numbers", "read_table", "to_table"]


RowTest = Callable[[dict[str, str], pd.DataFrame], bool]
"""Whether a line that starts with # is a row, by its cells and the table's other rows."""


def read_table(
    path: PathLike, expect: Collection[str] = (), is_row: RowTest | None = None
) -> pd.DataFrame:
    """A table with a header, every cell as text and ``""`` where it is empty.

    The lower-case names in ``expect`` help to find the header, and a column that matches one but
    for case, spaces and underscores takes its spelling. ``attrs["lines"]`` has each row's line.
    The file may be a workbook, in which they also tell which sheet is meant.
    """
    return to_table(read_lines(path, expect), expect, path, is_row)


def to_table(
    lines: Lines, expect: Collection[str], path: object, is_row: RowTest | None = None
) -> pd.DataFrame:
    """What :func:`read_table` makes of a file's lines."""
    spelling = {header_key(name): name for name in expect}
    separator, start = _find_header(lines, spelling)
    content = [line for line in lines.content if line.number >= start]
    content = [line for line in lines.comments if line.number == start] + content
    if lines.marked:
        heads = split(content, separator, path)[0].cells
        heads = [spelling.get(header_key(name), name) for name in heads[: filled(heads)]]
        others = to_table(lines._replace(marked=()), expect, path) if is_row else pd.DataFrame()

        def passes(cells: list[str]) -> bool:
            return is_row is not None and is_row(dict(zip(heads, cells, strict=False)), others)

        content = sorted(content + marked_rows(lines, separator, len(heads), path, start, passes))
    top, *rows = split(content, separator, path)
    rows = [row for row in rows if any(row.cells) and row.cells != top.cells]
    header = top.cells[: filled(top.cells)]
    quoted = {line.number for line in content if line.text.startswith('"')}
    if _lacks_corner(header, rows, quoted):
        header = ["", *header]
    for row in rows:
        if filled(row.cells) > len(header) or (separator == " " and len(row.cells) < len(header)):
            raise InputError(
                path,
                f"line {row.line} has {filled(row.cells)} cells, but the header on line {start} "
                f"has {len(header)}",
                "Give each row a cell a column, in quotes if it holds the separator",
            )
    cells = [(row.cells + [""] * len(header))[: len(header)] for row in rows]
    # An unnamed column is dropped if it is empty or only numbers the rows.
    keep = [
        j
        for j, name in enumerate(header)
        if not UNNAMED.fullmatch(name) or any(r[j] and (j or not is_whole(r[j])) for r in cells)
    ]
    names = [header[j] for j in keep]
    names = [
        n if spelling.get(header_key(n)) in names else spelling.get(header_key(n), n) for n in names
    ]
    _check_distinct(names, path)
    table = pd.DataFrame([[row[j] for j in keep] for row in cells], columns=names, dtype=str)
    table.attrs["lines"] = [row.line for row in rows]
    return table


def read_numbers(path: PathLike) -> pd.DataFrame:
    """A table of numbers, a row a line, with NaN for n/a. Unnamed columns count from 0."""
    matrix = read_grid(path, regions=False)
    names = matrix.columns
    if names == [str(j) for j in range(matrix.values.shape[1])]:
        names = None
    _check_distinct(names or [], path)
    return pd.DataFrame(matrix.values, columns=names)


def unified(cells: Iterable[str]) -> list[str]:
    """Words that differ only in how Unicode composes their accents, all spelled like the first."""
    first: dict[str, str] = {}
    return [first.setdefault(normalize("NFC", word), word) for word in cells]


def spelled_alike(cells: Iterable[str]) -> list[str]:
    """The words that differ from another only as the spellings of a header may.

    >>> spelled_alike(["Vis", "Cont", "vis.", "Cont"])
    ['Vis', 'vis.']
    """
    keys = {word: header_key(word) for word in cells}
    counted = Counter(keys.values())
    return [word for word, key in keys.items() if counted[key] > 1]


def _find_header(lines: Lines, known: Collection[str]) -> tuple[str, int]:
    """The separator and line that give the most known names, then the most rows of that length."""
    first = lines.content[0].number
    commented = [line for line in lines.comments if line.number < first][-1:]
    best, choice = (-1.0, 0.0), (lines.separators[0], first)
    parted = set()  # lines whose rows all fit them under a separator other than spaces
    for separator, rows in samples(lines._replace(content=commented + lines.content), 100):
        for position, row in enumerate(rows[:30]):
            keys = [header_key(cell) for cell in row.cells if cell]
            # A single letter, like x, says little.
            hits = sum(1 if len(key) > 1 else 0.3 for key in set(keys) if key in known)
            below = rows[position + 1 :]
            fit = sum(_fits(row, other) for other in below) / max(len(below), 1)
            if row.line < first and (hits < 2 or fit < 1):
                continue
            if separator == " " and below and fit < 0.5 and 2 * hits <= len(keys):
                continue  # a title with a known word in it
            if separator != " " and fit == 1 and len(keys) > 1:
                parted.add(row.line)
            elif separator == " " and fit < 1 and row.line in parted:
                continue  # a header with a known word in a longer name, like "Subject No"
            if not hits:
                # Any row fits those below it, so the first that fits most of them is the header.
                fit = 0.25 if len(keys) == 1 else 0.5 * (fit > 0.5) + 0.1 * (fit == 1 > position)
            if (hits, fit) > best:
                best, choice = (hits, fit), (separator, row.line)
    return choice


def _fits(header: Row, row: Row) -> bool:
    width = filled(header.cells)
    numbered = len(row.cells) == width + 1 and is_whole(row.cells[0])
    return numbered or filled(row.cells) <= width <= len(row.cells)


def _lacks_corner(header: Sequence[str], rows: Sequence[Row], quoted: Collection[int]) -> bool:
    """Whether each row starts with a row name that the header has no cell for, as R writes."""
    first = [row.cells[0] for row in rows]
    return (
        all(len(row.cells) > len(header) for row in rows)
        and max((filled(row.cells) for row in rows), default=0) == len(header) + 1
        and len(set(first)) == len(first)
        and (counts(first) or all(r.line in quoted for r in rows))
    )


def _check_distinct(names: Sequence[str], source: object) -> None:
    if twice := [repr(name) for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            source, f"several columns are named {listing(twice)}", "Give each column its own name"
        )
