"""Region names without a header: lookup tables, plain lists and arrays of text."""

import re
from collections.abc import Mapping, Sequence
from itertools import dropwhile
from typing import Any

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.delimited import Lines, Row, filled, marked_rows, samples, split
from hodgeflow.io.formats.numerals import is_number, is_whole
from hodgeflow.io.formats.variables import strings

_FREESURFER = re.compile(r"\s*\d+(\s+\S+){1,2}(\s+\d+){4}\s*")
_LABEL = re.compile(r"\d{1,15}(\.0+|(\.\d+)?E\+\d\d)?", re.ASCII)  # also as a spreadsheet shows it


def read_lookup(lines: Lines, path: object) -> dict[str, list[str]]:
    """The names, and the indices if the file has them."""
    texts = [line.text.strip() for line in lines.content]
    if texts[0].startswith(("<?xml", '["', '{"')) or texts[0] in ("[", "{"):
        raise InputError(path, "it is XML or JSON", "Give a table, or a list with a name a line")
    colours = [text.split() for text in texts[1::2]]
    if len(texts) % 2 == 0 and all(len(c) == 5 and all(map(is_whole, c)) for c in colours):
        return {"name": texts[::2], "index": [c[0] for c in colours]}  # Connectome Workbench
    if all(map(_FREESURFER.fullmatch, texts)) and not all(t.count("\t") == 5 for t in texts):
        # Tabs and spaces may be mixed.
        lines = lines._replace(separators=[" "])
    for separator, sample in samples(lines, 100):
        if len(sample) > 3 and all(filled(row.cells) == 3 for row in sample):
            rows = [row for row in split(lines.content, separator, path) if any(row.cells)]
            turned = [row.cells[2 : filled(row.cells)] + row.cells[:2] for row in rows]
            if all(len(c) == 3 for c in turned) and (columns := _with_short_names(turned, path)):
                return columns  # AAL puts the label last
        if 2 * sum(_is_entry(row.cells) for row in sample) > len(sample):
            rows = [row for row in split(lines.content, separator, path) if any(row.cells)]
            return _numbered(rows, separator, path)
    return {"name": _list(lines, path)}


def read_names(variables: Mapping[str, Any], source: object) -> list[str]:
    """The one list of names among the variables of a MATLAB or NumPy file."""
    texts = {key: strings(value) or [] for key, value in variables.items()}
    lists = {key: names for key, names in texts.items() if len(set(names)) > 1}
    lists = {key: lists[key] for key in lists if re.search("(?i)name|label", key)} or lists
    if len({tuple(names) for names in lists.values()}) != 1:
        cause = f"it holds no list of names, only {listing(variables) or 'nothing'}"
        raise InputError(
            source,
            f"{listing(lists)} may each name the regions" if lists else cause,
            "Save one list of names alone (in MATLAB, with cellstr), or give a table",
        )
    return next(iter(lists.values()))


def _with_short_names(rows: Sequence[list[str]], source: object) -> dict[str, list[str]] | None:
    """Rows of a label, a short name, a name and perhaps a colour, as MRtrix and AAL have them."""
    if not all(_is_entry(row) and not (is_number(row[1]) or is_number(row[2])) for row in rows):
        return None
    # Names of two words, like "Left Thalamus", repeat one of them.
    firsts = {row[0]: row for row in reversed(rows)}.values()
    shorts, names = {row[1] for row in firsts}, {row[2] for row in firsts}
    if not len(shorts) == len(names) == len(firsts) or len("".join(shorts)) >= len("".join(names)):
        return None
    kept = [rows[i] for i in _without_synonyms([(r[0], r[2], r[3:]) for r in rows], source)]
    return {key: [row[j] for row in kept] for j, key in enumerate(("index", "alias", "name"))}


def _without_synonyms(
    entries: Sequence[tuple[str, str, Sequence[str]]], source: object
) -> list[int]:
    """The first of the entries (label, name, colour) that share a label and a colour.

    MRtrix lists a region once for each name that some version of FreeSurfer gives it.
    """
    first: dict[object, int] = {}
    later = []
    for i, (index, name, colour) in enumerate(entries):
        if first.setdefault((index, *colour) if len(colour) > 2 else i, i) != i:
            later.append(name)
    if later:
        warn(f"{source}: left out {listing(later)}, since a label keeps only its first name.")
    return list(first.values())


def _numbered(rows: Sequence[Row], separator: str, source: object) -> dict[str, list[str]]:
    # A line above the first entry is a title, unless it ends in numbers as an entry does.
    rows = list(dropwhile(lambda row: not _is_entry(row.cells) and not _is_coloured(row), rows))
    if odd := [row.line for row in rows if not _is_entry(row.cells)]:
        raise InputError(
            source,
            f"line {odd[0]} does not start with a number and a name, as the others do",
            "Correct it, or start it with #",
        )
    mrtrix = all(filled(row.cells) == 7 and _is_coloured(row) for row in rows)
    if mrtrix and (columns := _with_short_names([row.cells[:7] for row in rows], source)):
        return columns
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
    entries = [
        (row.cells[0], name, [cell for cell in row.cells[1:] if cell and is_number(cell)])
        for row, name in zip(rows, names, strict=True)
    ]
    kept = _without_synonyms(entries, source)
    return {"name": [names[i] for i in kept], "index": [rows[i].cells[0] for i in kept]}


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
    marked = marked_rows(lines, "\t", 1, source, after=0)
    rows = split(sorted(lines.content + marked), "\t", source)
    return [name for row in rows if (name := " ".join(row.cells).strip(" ,;"))]


def _is_entry(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and bool(_LABEL.fullmatch(cells[0]) and cells[1])


def _is_coloured(row: Row) -> bool:
    return _numbers(row.cells[: filled(row.cells)][::-1]) >= 4


def _numbers(cells: Sequence[str]) -> int:
    """How many cells are numbers before the first that is not."""
    return next((i for i, cell in enumerate(cells) if not is_number(cell)), len(cells))
