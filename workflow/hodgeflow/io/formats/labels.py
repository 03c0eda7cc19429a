"""Telling the titles, the header and the row labels of a table of numbers from its data."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.delimited import SEPARATORS, Lines, Row, filled, split
from hodgeflow.io.formats.numerals import MISSING, is_number, is_whole, parse_rows

UNNAMED = re.compile(r"|unnamed: ?0|\.\.\.1", re.IGNORECASE)
_INDEX = re.compile(
    r"(index|idx|id|row|no\.?|#|t|tr|time|time ?points?|seconds|frames?|vol|volumes?|scan|sample"
    r"|regions?|rois?|nodes?|parcels?|labels?|names?)([ _]?(\(\w+\)|s|sec|id|index|number|name))?",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """What is known of a file before its rows are read."""

    source: object
    separator: str
    width: int
    known: Collection[str]
    square: bool
    regions: bool


def is_data(cells: Sequence[str]) -> bool:
    """Numbers, perhaps after a label."""
    return all(map(is_number, cells[1:])) if any(cells[1:]) else is_number(cells[0])


def counts(cells: Sequence[str]) -> bool:
    """Whether cells are 0, 1, 2, … or 1, 2, 3, …"""
    return cells[0] in ("0", "1") and all(c == str(i) for i, c in enumerate(cells, int(cells[0])))


def split_header(
    rows: list[Row], lines: Lines, layout: Layout
) -> tuple[list[str] | None, list[Row]]:
    """The header in words, if there is one, and the rows from the first row of numbers on."""
    start = next((i for i in range(len(rows)) if _starts_data(rows, i, layout)), None)
    if start is None:
        for row in rows[1:]:
            parse_rows([row], layout.source, skip=int(len(row.cells) > 1))
        raise InputError(
            layout.source, "it holds no rows of numbers", "Check that this is the right file"
        )
    above, body = rows[:start], rows[start:]
    width = max(filled(body[0].cells), min(filled(body[-1].cells), len(body[0].cells)))
    return _written(above, body[0], width, layout) or _misfit(lines, body[0], width, layout), body


def fit_header(header: list[str], body: Sequence[Row], source: object) -> list[str] | None:
    """A name for each column; None if the header proves to be a title."""
    width, first = len(body[0].cells), [row.cells[0] for row in body]
    if len(header) == width:
        return header
    labelled = all(map(is_whole, first)) or not all(map(is_number, first))
    if len(header) == width - 1 and labelled and len(set(first)) == len(first):
        return ["", *header]  # R leaves out the corner
    if len(header) == 1:
        return None
    raise InputError(
        source,
        f"its header has {len(header)} names, but line {body[0].line} has {width} values",
        "Give each column one name, in quotes if it holds the separator; start a title with #",
    )


def starts_with_numbering(body: Sequence[Row], layout: Layout) -> bool:
    """Whether a first row of whole numbers is a header, as pandas writes for unnamed columns."""
    corner, *rest = first = body[0].cells
    if len(body) < 2 or not rest or not _distinct_whole(rest):
        return False
    below = [row.cells[0] for row in body[1:]]
    if not corner:
        if not all(below) or not all(map(is_number, below)):
            return all(below)
        return _distinct_whole(below) and _is_framed(body, layout)
    if not is_whole(corner):
        return bool(UNNAMED.fullmatch(corner) or _INDEX.fullmatch(corner))
    if layout.square:
        framed = rest == below and counts(rest) and len(rest) > 3
        return framed or (len(below) == len(first) and (_ascends(first) or _fractional(body[1:])))
    if _fractional(body[1:]):
        return counts(first) or (len(first) > 2 and _distinct_whole(first))
    return len(first) > 3 and counts(first) and below[0] != str(int(first[-1]) + 1)


def _is_framed(body: Sequence[Row], layout: Layout) -> bool:
    """Whether whole numbers along the top and the side are labels, the first cell being empty."""
    top, side = body[0].cells[1:], [row.cells[0] for row in body[1:]]
    if _fractional(body[1:]) or set(top) <= set(layout.known) or set(side) <= set(layout.known):
        return True
    for cells in (top, side):
        if counts(sorted(cells, key=int)) or (len(cells) > 7 and _ascends(cells)):
            return True
    if not layout.square:
        return _ascends(top) and len(top) > 2
    if set(top) != set(side) or not any(row.cells[i] for i, row in enumerate(body)):
        return False  # the diagonal may be left empty
    warn(
        f"{layout.source}: its first cell is empty, so its first row and column "
        f"({listing(top, 4)}) are taken as labels. If they are weights, write 0 in that cell; if "
        "they are labels, write region."
    )
    return True


def with_labels_first(rows: list[Row], layout: Layout) -> list[Row]:
    """Move a last column that names the rows of a matrix to the front."""
    width = filled(rows[-1].cells) if rows else 0
    if width < 3 or not (layout.square or rows[-1].cells[width - 1] in layout.known):
        return rows
    body = [row for row in rows if filled(row.cells) == width and is_number(row.cells[0])]
    above = rows[: len(rows) - len(body)]
    header = above[-1].cells if above and filled(above[-1].cells) >= width - 1 else []
    heading = "".join(header[width - 1 : width])
    names = {row.cells[width - 1] for row in body}
    if not 1 < len(names) == len(body) or rows[len(above) :] != body:
        return rows
    if any(map(is_number, names)):
        labelled = layout.square and len(body) == width - 1 and bool(_INDEX.fullmatch(heading))
    else:
        known = 2 * len(names & {*layout.known, *header}) > len(names)
        labelled = known or not heading or bool(_INDEX.fullmatch(heading))
    if not labelled:
        return rows
    top = [Row(above.pop().line, ["", *header[: width - 1]])] if header else []
    moved = [Row(row.line, [row.cells[width - 1], *row.cells[: width - 1]]) for row in body]
    return above + top + moved


def has_row_labels(header: list[str] | None, body: Sequence[Row], layout: Layout) -> bool:
    """Whether the first column holds names, atlas labels, row numbers or times."""
    first = [row.cells[0] for row in body]
    if len(body[0].cells) < 2:
        return False
    corner = header[0] if header and header[0] not in layout.known else None
    if corner is not None and UNNAMED.fullmatch(corner):
        return True
    if not layout.regions:
        return not header and len(first) > 9 and counts(first)
    if (corner and _INDEX.fullmatch(corner)) or 2 * sum(map(is_number, first)) <= len(first):
        return True
    if not _distinct_whole(first) or (header and corner is None):
        return False
    if layout.square:
        return len(body[0].cells) == len(body) + 1 and (_ascends(first) or _fractional(body))
    return len(first) > 2 and _fractional(body)


def _starts_data(rows: Sequence[Row], position: int, layout: Layout) -> bool:
    row = rows[position].cells
    cells = [cell for cell in row if cell]
    if position and cells and row[0] in rows[position - 1].cells[1:] and not is_number(row[0]):
        return all(map(is_number, row[1:]))  # a connectome's first row, however empty
    if not is_data(row):
        return False
    if position + 1 == len(rows):
        return True
    if not cells:
        return is_data(rows[position + 1].cells)
    if len(layout.known) > 2 and set(layout.known) <= set(cells) and len(set(cells)) == len(cells):
        return False  # regions whose names are numbers
    if is_number(cells[0]):
        return True
    # Words and then a number or two, like "Subject,12", are a title if the data are wider.
    return 2 * len(cells) > layout.width + 1 or len(cells) == len(row) == layout.width


def _written(above: Sequence[Row], first: Row, width: int, layout: Layout) -> list[str] | None:
    headers = []
    for row in above:
        cells = [cell for cell in row.cells if cell]
        numbers = [cell for cell in cells if is_number(cell) and cell.lower() not in MISSING]
        mostly = 2 * len(numbers) >= len(cells) > 1 and 2 * len(cells) > width
        if (
            mostly
            and not (_distinct_whole(numbers) and row is above[0])
            and not set(numbers) <= set(layout.known)
        ):
            # A row of data with a slip in it, which must not vanish as a title.
            parse_rows([row], layout.source, skip=int(not is_number(first.cells[0])))
        if 2 * len(cells) >= width:
            headers.append(row)
    exact = [row for row in headers if width - 1 <= filled(row.cells) <= len(first.cells)]
    if len(exact) > 1 and exact[-2].line + 1 == exact[-1].line:
        slip = any(re.search(r"(?<![\w-])\d|^#|^-$", cell) for cell in exact[-1].cells)
        if slip or width > 4:
            raise InputError(
                layout.source,
                f"lines {exact[-2].line} and {exact[-1].line} both hold text, so either may be "
                "the header",
                "Keep one header above the numbers, and start any other line with #",
            )
    # A header of nearly the right length must not pass for a title, with its names unchecked.
    close = [row for row in headers if abs(filled(row.cells) - width) <= width // 5]
    return (exact or close)[-1].cells if exact or close else None


def _misfit(lines: Lines, first: Row, width: int, layout: Layout) -> list[str] | None:
    """A header in a comment, as ``numpy.savetxt`` writes it, or with another separator."""
    above = sorted(line for line in lines.comments + lines.content if line.number < first.line)
    if above and above[-1].number == first.line - 1 and not above[-1].text.count('"') % 2:
        for separator in (layout.separator, *SEPARATORS):
            cells = split(above[-1:], separator, layout.source)[0].cells
            if not len(set(cells)) == len(cells) == width > 1 or not all(cells[1:]):
                continue
            sure = width > 15 or set(cells[1:]) <= set(layout.known)
            coded = all(re.search(r"[\d_]", cell) for cell in cells[-2:])
            numbers = any(is_number(cell) and cell not in layout.known for cell in cells)
            if not numbers and (sure or coded or separator == layout.separator != " "):
                return cells
    words = [name for name in layout.known if not is_number(name) and len(name) > 1]
    for line in above:
        if is_number(first.cells[0]) and 2 * sum(w in line.text for w in words) > max(
            len(words), 4
        ):
            raise InputError(
                layout.source,
                f"line {line.number} names regions, but not one for each of the {width} columns",
                "Make it a header, separated like the numbers, and quote names that have spaces",
            )
    return None


def _distinct_whole(cells: Sequence[str]) -> bool:
    return all(map(is_whole, cells)) and len(set(cells)) == len(cells)


def _ascends(cells: Sequence[str]) -> bool:
    """Whether whole numbers count up, or ascend from above 0, as a connectome's first row won't."""
    return counts(cells) or all(a < b for a, b in pairwise([0, *map(int, cells)]))


def _fractional(rows: Sequence[Row]) -> bool:
    """Whether most numbers past the first column are written with decimals."""
    cells = [cell for row in rows[:20] for cell in row.cells[1:40]]
    cells = [cell for cell in cells if cell != "0" and cell.lower() not in MISSING]
    return 2 * sum("." in cell or "," in cell for cell in cells) > len(cells)
