"""Region names without a header: lookup tables and plain lists."""

import re
from collections.abc import Sequence

from hodgeflow.errors import InputError, listing
from hodgeflow.io.formats.delimited import Lines, Row, filled, samples, split
from hodgeflow.io.formats.numerals import is_number, is_whole

_FREESURFER = re.compile(r"\s*\d+\s+\S+(\s+\d+){4}\s*")


def read_lookup(lines: Lines, path: object) -> dict[str, list[str]]:
    """The names, and the indices if the file has them."""
    texts = [line.text.strip() for line in lines.content]
    if texts[0].startswith(("<?xml", '["', '{"')) or texts[0] in ("[", "{"):
        raise InputError(path, "it is XML or JSON", "Give a table, or a list with a name a line")
    colours = [text.split() for text in texts[1::2]]
    if len(texts) % 2 == 0 and all(len(c) == 5 and all(map(is_whole, c)) for c in colours):
        return {"name": texts[::2], "index": [c[0] for c in colours]}  # Connectome Workbench
    if all(map(_FREESURFER.fullmatch, texts)):  # tabs and spaces may be mixed
        lines = lines._replace(separators=[" "])
    for separator, sample in samples(lines, 100):
        if 2 * sum(_is_entry(row.cells) for row in sample) > len(sample):
            rows = [row for row in split(lines.content, separator, path) if any(row.cells)]
            return _numbered(rows, separator, path)
    return {"name": _list(lines, path)}


def _numbered(rows: Sequence[Row], separator: str, source: object) -> dict[str, list[str]]:
    rows = rows[next((i for i, row in enumerate(rows) if _is_entry(row.cells)), 0) :]
    if odd := [row.line for row in rows if not _is_entry(row.cells)]:
        raise InputError(
            source,
            f"line {odd[0]} does not start with a number and a name, as the others do",
            "Correct it, or start it with #",
        )
    words = [row.cells[1 : filled(row.cells)] for row in rows]
    # FSLeyes and ITK-SNAP put the colours before the name, FreeSurfer after it.
    if (before := min(_numbers(cells[:-1]) for cells in words)) >= 3:
        words = [cells[before:] for cells in words]
    names = [cells[0] for cells in words]
    if separator == " ":
        after = min(_numbers(cells[:0:-1]) for cells in words)
        names = [" ".join(cells[: len(cells) - after]) for cells in words]
        if after == 1 and len(set(names)) < len(names):  # "Area 4", "Area 6"
            names = [" ".join(cells) for cells in words]
    if all(is_number(name) and not is_whole(name) for name in names):
        raise InputError(source, "it holds numbers, but no names", "Give a table of regions")
    return {"name": names, "index": [row.cells[0] for row in rows]}


def _list(lines: Lines, source: object) -> list[str]:
    """A name a line, or all the names on one line."""
    for separator, sample in samples(lines, 100):
        if len(lines.content) == 1 and filled(sample[0].cells) > 1:
            return [cell for cell in sample[0].cells if cell]
        # A name may hold spaces or a comma, so these alone do not make columns.
        if separator == " ":
            columns = all(_numbers(row.cells[::-1]) >= 3 for row in sample)
        else:
            columns = all(filled(row.cells) > 1 for row in sample) and not (
                separator == "," and all(", " in line.text for line in lines.content)
            )
        if columns:
            raise InputError(
                source,
                f"it has several columns but no known header; line {sample[0].line} has "
                f"{listing(sample[0].cells)}",
                "Head the columns with name and, as needed, index, network, hemisphere, x, y, z",
            )
    rows = split(lines.content, "\t", source)
    return [name for row in rows if (name := " ".join(row.cells).strip(" ,;"))]


def _is_entry(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and is_whole(cells[0]) and bool(cells[1])


def _numbers(cells: Sequence[str]) -> int:
    """How many cells are numbers before the first that is not."""
    return next((i for i, cell in enumerate(cells) if not is_number(cell)), len(cells))
