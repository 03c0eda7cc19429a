"""Delimited text as a matrix of numbers, with its header and its column of row labels."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats import labels
from hodgeflow.io.formats.delimited import Lines, Row, filled, read_lines, samples, split
from hodgeflow.io.formats.matrix import Matrix
from hodgeflow.io.formats.numerals import is_number, is_whole, may_be_grouped, parse_rows
from hodgeflow.io.text import PathLike

_HEAD = 24  # lines that show how a long, plain file is laid out


def read_grid(
    path: PathLike, known: Collection[str] = (), *, square: bool = False, regions: bool = True
) -> Matrix:
    """The numbers of a text file, a row a line.

    ``known`` names help to tell labels from data, and so does a matrix that must be ``square``.
    Without ``regions`` the columns are covariates, so one named ``time`` is data.
    """
    lines = read_lines(path)
    separator, width = _separator(lines)
    layout = labels.Layout(path, separator, width, known, square, regions)
    matrix = _read_plain(lines, layout) or _read(lines, layout)
    if not square and matrix.rows is None:
        _report_gaps(lines, len(matrix.values), layout)
    return matrix


def _report_gaps(lines: Lines, count: int, layout: labels.Layout) -> None:
    """Blank lines and commented rows amid the last ``count`` rows may stand for frames."""
    numbers = [line.number for line in lines.content[-count:]]
    if numbers[-1] - numbers[0] < len(numbers):
        return
    notes = {
        line.number
        for line in lines.comments
        if not is_number((line.text.replace(layout.separator, " ").split() or ["-"])[-1])
    }
    gaps = [[n for n in range(a + 1, b) if n not in notes] for a, b in pairwise(numbers)]
    spacing = min(map(len, gaps)) if len(gaps) > 1 else 0  # of a double-spaced file
    if skipped := [number for gap in gaps if len(gap) > spacing for number in gap]:
        warn(
            f"{layout.source}: skipped the blank or commented lines {listing(skipped)} amid its "
            "rows, so the rows on either side count as neighbours. If they stand for frames, fill "
            "them with n/a; if they part two runs, save a file for each."
        )


def _read_plain(lines: Lines, layout: labels.Layout) -> Matrix | None:
    """The quick way: the first lines with care, and the rest by NumPy if they are only numbers."""
    head, rest = lines.content[:_HEAD], lines.content[_HEAD:]
    separator = None if layout.separator == " " else layout.separator
    rows = [line.text.split(separator) for line in head]
    if not rest or layout.square or not all(map(any, rows)) or may_be_grouped(rows[-5:]):
        return None
    if any(not line.text.strip('\t ,;|"') for line in lines.content):
        return None
    try:
        last = [line.text for line in (head[-1], *rest)]
        values = np.loadtxt(last, delimiter=separator, comments=None, ndmin=2)
        start = _read(lines._replace(content=head), layout)
    except ValueError:
        return None
    if start.rows or len(start.values) < _HEAD // 2:
        return None
    if start.values.shape[1] != values.shape[1] or len(values) != len(last):
        return None
    return replace(start, values=np.vstack([start.values, values[1:]]))


def _read(lines: Lines, layout: labels.Layout) -> Matrix:
    rows = split(lines.content, layout.separator, layout.source)
    # pandas writes the missing value of a single column as "".
    quoted = {
        line.number for line in lines.content if line.text.strip() == '""' and layout.width == 1
    }
    blank = [row for row in rows if not any(row.cells) and row.line not in quoted]
    rows = [row for row in rows if any(row.cells) or row.line in quoted]
    rows = labels.with_labels_first(rows, layout)
    header, body = labels.split_header(_without_remarks(rows, layout), lines, layout)
    header, body = _rectangle(header, body, layout.source)
    if header is None and labels.starts_with_numbering(body, layout):
        header, body = body[0].cells, body[1:]
    labelled = labels.has_row_labels(header, body, layout)
    if not labelled and not layout.square and layout.width > 1:
        gaps = [row for row in blank if body[0].line < row.line < body[-1].line]
        body = _with_empty_rows(body, gaps, layout.source) if gaps else body
    return Matrix(
        parse_rows(body, layout.source, skip=int(labelled)),
        rows=[row.cells[0] for row in body] if labelled else None,
        columns=header[int(labelled) :] if header else None,
    )


def _separator(lines: Lines) -> tuple[str, int]:
    """The separator under which most lines are numbers of one length, and that length."""
    half = 6 if max(len(line.text) for line in lines.content[:12]) > 400 else 30
    # Past a long preamble, the end of the file shows the data.
    ends = lines.content[:half] + lines.content[half:][-half:]
    best, choice = (-1, False), (lines.separators[0], 1)
    for separator, rows in samples(lines._replace(content=ends), 2 * half):
        data = [row.cells for row in rows if labels.is_data(row.cells[:12])]
        if separator == "," and all(len(c) == 2 for c in data) and _decimal_column(rows):
            continue
        # "12 345" and "1,5 234,5" are two numbers each, unless another separator parts them.
        spaced = [c for c in data if any(" " in cell for cell in c[1:12] or c)]
        data = [c for c in data if c not in spaced or (separator != "," and len(c) > 1)]
        widths = Counter(len(cells) for cells in data or [row.cells for row in rows])
        width, agree = widths.most_common(1)[0]
        if (score := (agree if data else 0, width > 1)) > best:
            best, choice = score, (separator, width)
    return choice


def _decimal_column(rows: Sequence[Row]) -> bool:
    """Whether pairs of digits split at a comma are really one column with decimal commas."""
    pairs = [row.cells for row in rows if len(row.cells) == 2]
    if not pairs or not all(is_whole(a.lstrip("-−")) and is_whole(b) for a, b in pairs):
        return False
    if any(len(b) > 1 and b[0] == "0" for _, b in pairs):
        return True
    return len(rows[0].cells) == 1 and not labels.counts([a for a, _ in pairs[:10]])


def _without_remarks(rows: list[Row], layout: labels.Layout) -> list[Row]:
    """Leave out a last column of words, if it has a heading and does not name regions."""
    width = max(filled(row.cells) for row in rows) if rows else 0
    full = [row for row in rows if filled(row.cells) == width]
    if width < 2 or len(full) < 2 or is_number(full[0].cells[width - 2]):
        return rows
    heading, *remarks = (row.cells[width - 1] for row in full)
    # A number with a slip or a unit, or a spreadsheet's error, is a fault rather than a remark.
    numeric = any(is_number(cell) or re.match(r"#|\W*\d", cell) for cell in remarks)
    if numeric or not heading[0].isalpha() or {heading, *remarks} & set(layout.known):
        return rows
    if set(remarks) & set(full[0].cells) or not is_number(full[1].cells[width - 2]):
        return rows
    if not layout.known and layout.regions and len(set(remarks)) == len(rows) - 1:
        return rows  # a different word in every row may be a name
    warn(f"{layout.source}: left out the column {heading!r}, which holds text.")
    return [Row(row.line, row.cells[: width - 1]) for row in rows]


def _rectangle(
    header: list[str] | None, body: list[Row], source: object
) -> tuple[list[str] | None, list[Row]]:
    """Rows of one length, without the empty columns that spreadsheets leave."""
    width = max(filled(row.cells) for row in body) or 1
    if header and filled(header) > width:
        width = min(filled(header), len(body[0].cells))
    lengths = Counter(min(len(row.cells), width) for row in body)
    if len(lengths) > 1:
        usual = lengths.most_common(1)[0][0]
        odd = next(row for row in body if min(len(row.cells), width) != usual)
        raise InputError(
            source,
            f"line {odd.line} has {len(odd.cells)} values where others have {usual}",
            "Complete or remove that line (the file may be cut short); start a note with #",
        )
    body = [row if len(row.cells) == width else Row(row.line, row.cells[:width]) for row in body]
    header = header and labels.fit_header(header[: filled(header)], body, source)
    used = [any(row.cells[j] for row in body) for j in range(width)]
    keep = [j for j in range(width) if used[j] or (header[j] if header else any(used[:j]))]
    if len(keep) in (0, width):
        return header, body
    rows = [Row(row.line, [row.cells[j] for j in keep]) for row in body]
    return header and [header[j] for j in keep], rows


def _with_empty_rows(body: list[Row], gaps: Sequence[Row], source: object) -> list[Row]:
    """Rows of separators alone are missing frames if the file leaves other values empty."""
    if any("" in row.cells for row in body):
        return sorted(body + [Row(row.line, [""] * len(body[0].cells)) for row in gaps])
    warn(
        f"{source}: skipped the empty rows on line {listing(row.line for row in gaps)}. "
        "If they stand for missing frames, fill them with n/a."
    )
    return body
