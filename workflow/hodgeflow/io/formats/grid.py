"""Delimited text as a matrix of numbers, with its header and its column of row labels."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.delimited import Line, Lines, Row, filled, read_lines, samples, split
from hodgeflow.io.formats.matrix import Matrix
from hodgeflow.io.formats.numerals import MISSING, is_number, is_whole, parse_rows
from hodgeflow.io.text import PathLike

UNNAMED = re.compile(r"|unnamed: ?0|\.\.\.1", re.IGNORECASE)
_INDEX = re.compile(
    r"(index|idx|id|row|no\.?|#|t|tr|time|time ?points?|seconds|frames?|vol|volumes?|scan|sample"
    r"|regions?|rois?|nodes?|parcels?|labels?|names?)([ _]?(\(\w+\)|s|sec|id|index|number|name))?",
    re.IGNORECASE,
)


def read_grid(
    path: PathLike, known: Collection[str] = (), *, square: bool = False, regions: bool = True
) -> Matrix:
    """The numbers of a text file, a row a line.

    ``known`` names help to tell labels from data, and so does a matrix that must be ``square``.
    Without ``regions`` the columns are covariates, so one named ``time`` is data.
    """
    lines = read_lines(path)
    separator, width = _separator(lines)
    rows = split(lines.content, separator, path)
    quoted = {line.number for line in lines.content if line.text.strip() == '""'}
    blank = [row for row in rows if not any(row.cells) and row.line not in quoted]
    rows = [row for row in rows if any(row.cells) or row.line in quoted]
    above, body = _split_preamble(rows, width, known, path)
    header = _written_header(above, body, path) or _commented_header(lines, separator, body)
    header, body = _rectangle(header, body, separator, path)
    if header is None and _starts_with_labels(body, square):
        header, body = body[0].cells, body[1:]
    labelled = _has_row_labels(header, body, known, square, regions)
    gaps = [row for row in blank if body[0].line < row.line < body[-1].line and len(row.cells) > 1]
    if gaps and not square and not labelled:
        body = _with_empty_rows(body, gaps, path)
    return Matrix(
        parse_rows(body, path, skip=int(labelled)),
        rows=[row.cells[0] for row in body] if labelled else None,
        columns=header[int(labelled) :] if header else None,
    )


def _is_data(cells: Sequence[str]) -> bool:
    """Numbers, perhaps after a label."""
    if any(cells[1:]):
        return all(map(is_number, cells[1:]))
    return is_number(cells[0])


def _separator(lines: Lines) -> tuple[str, int]:
    """The separator under which most lines are numbers of one length, and that length."""
    count = 12 if max(len(line.text) for line in lines.content[:12]) > 400 else 60
    best, choice = (-1, False), (lines.separators[0], 1)
    # Past a long preamble, the end of the file shows the data.
    ends = lines.content[: count // 2] + lines.content[count // 2 :][-count // 2 :]
    for separator, rows in samples(lines._replace(content=ends), count):
        data = [row.cells for row in rows if _is_data(row.cells[:40])]
        if separator == ",":  # "1,5 234,5" is two numbers
            data = [cells for cells in data if not any(" " in cell for cell in cells[1:40])]
            if all(len(cells) == 2 for cells in data) and _decimal_column(rows):
                continue
        widths = Counter(len(cells) for cells in data or [row.cells for row in rows])
        width, agree = widths.most_common(1)[0]
        score = (agree if data else 0, width > 1)
        if width == 1 and any(" " in cells[0] for cells in data):
            score = (0, False)  # "12 345" is two numbers too
        if score > best:
            best, choice = score, (separator, width)
    return choice


def _decimal_column(rows: Sequence[Row]) -> bool:
    """Whether pairs of digits split at a comma are really one column with decimal commas."""
    pairs = [row.cells for row in rows if len(row.cells) == 2]
    if not pairs or not all(is_whole(a.lstrip("-−")) and is_whole(b) for a, b in pairs):
        return False
    return len(rows[0].cells) == 1 or any(len(b) > 1 and b[0] == "0" for _, b in pairs)


def _split_preamble(
    rows: list[Row], width: int, known: Collection[str], source: object
) -> tuple[list[Row], list[Row]]:
    """The titles and header, and the rows from the first row of numbers on."""
    for start, row in enumerate(rows):
        cells = [cell for cell in row.cells if cell]
        names = (
            len(cells) > 1 and len(set(cells)) == len(cells) and all(c in known for c in cells[1:])
        )
        if names and len(cells) > 2 and start + 1 < len(rows):
            continue
        title = 2 * len(cells) <= width and not all(map(is_number, cells))
        corner = len(cells) > 1 and not is_number(cells[0]) and start + 1 < len(rows)
        if corner and all(map(is_number, rows[-1].cells)) and not all(map(is_whole, cells[1:])):
            corner = False  # a damaged first value, not a label
        elif corner and 2 * len(cells) <= width + 1 and len(row.cells) != width:
            title = True
        if _is_data(row.cells) and not title:
            return rows[:start], rows[start:]
    for row in rows[1:]:
        parse_rows([row], source, skip=int(len(row.cells) > 1))
    raise InputError(source, "it holds no rows of numbers", "Check that this is the right file")


def _written_header(above: Sequence[Row], body: Sequence[Row], source: object) -> list[str] | None:
    width = filled(body[0].cells)
    headers = []
    for row in above:
        cells = [cell for cell in row.cells if cell]
        numbers = [cell for cell in cells if is_number(cell) and cell.lower() not in MISSING]
        mostly = 2 * len(numbers) >= len(cells) > 1 and 2 * len(cells) > width
        if mostly and not (all(map(is_whole, numbers)) and len(set(cells)) == len(cells)):
            if len(numbers) < len(cells):  # a row of data with a slip in it
                parse_rows([row], source, skip=int(not is_number(body[0].cells[0])))
        if (len(cells) > 1 and 2 * len(cells) > width - 1) or (len(cells) == 1 and width <= 2):
            headers.append(row)
    fitting = [row for row in headers if filled(row.cells) >= width - 1]
    exact = [row for row in fitting if filled(row.cells) <= len(body[0].cells)]
    if len(exact) > 1 and width > 4 and exact[-2].line + 1 == exact[-1].line:
        raise InputError(
            source,
            f"lines {exact[-2].line} and {exact[-1].line} both look like a header",
            "Keep one header, and start any other line with #",
        )
    if exact:
        return exact[-1].cells
    # A header of the wrong length must not pass for a title, or its names would go unchecked.
    close = [row for row in headers if abs(filled(row.cells) - width) <= width // 5]
    return close[-1].cells if close else None


def _commented_header(lines: Lines, separator: str, body: Sequence[Row]) -> list[str] | None:
    """The names in a comment just above the data, as ``numpy.savetxt`` writes them."""
    above = [line for line in lines.comments if line.number == body[0].line - 1]
    if not above or above[0].text.count('"') % 2:
        return None
    cells = split([Line(0, above[0].text)], separator, "")[0].cells
    prose = (
        separator == " " and len(cells) < 16 and not re.search(r"[\d_]", cells[-1] if cells else "")
    )
    fits = len(set(cells)) == len(cells) == len(body[0].cells) > 1 and all(cells)
    data = all(map(is_number, cells)) and not all(map(is_whole, cells))
    return cells if fits and not prose and not data else None


def _rectangle(
    header: list[str] | None, body: list[Row], separator: str, source: object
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
    if header:
        header = header[: filled(header)]
        if len(header) == width - 1 and len({row.cells[0] for row in body}) == len(body):
            first = [row.cells[0] for row in body]
            if all(map(is_whole, first)) or not all(map(is_number, first)):
                header = ["", *header]  # R leaves out the corner
        if len(header) != width:
            if len(header) == 1:
                return _rectangle(None, body, separator, source)  # a title
            raise InputError(
                source,
                f"its header has {len(header)} names, but line {body[0].line} has {width} values",
                "Give each column one name, in quotes if it holds the separator; start a title "
                "with #",
            )
    empty = [not any(row.cells[j] for row in body) for j in range(width)]
    keep = [
        j for j in range(width) if not empty[j] or (header[j] if header else not all(empty[:j]))
    ]
    if keep and len(keep) < width:
        body = [Row(row.line, [row.cells[j] for j in keep]) for row in body]
        header = header and [header[j] for j in keep]
    return header, body


def _counts(cells: Sequence[str]) -> bool:
    """Whether cells are 0, 1, 2, … or 1, 2, 3, …"""
    return cells[0] in ("0", "1") and all(c == str(i) for i, c in enumerate(cells, int(cells[0])))


def _distinct_whole(cells: Sequence[str]) -> bool:
    return all(map(is_whole, cells)) and len(set(cells)) == len(cells)


def _fractional(rows: Sequence[Row]) -> bool:
    """Whether most numbers past the first column are written with decimals."""
    cells = [
        c for row in rows[:20] for c in row.cells[1:40] if c != "0" and c.lower() not in MISSING
    ]
    return 2 * sum("." in cell or "," in cell for cell in cells) > len(cells)


def _starts_with_labels(body: Sequence[Row], square: bool) -> bool:
    """Whether a first row of whole numbers numbers the columns, as pandas does."""
    corner, *rest = first = body[0].cells
    if len(body) < 2 or not rest or not _distinct_whole(rest):
        return False
    if not is_whole(corner):
        below = [row.cells[0] for row in body[1:]]
        blank = corner == "" and all(below) and (len(rest) > 1 or _distinct_whole(below))
        return blank or bool(corner and (UNNAMED.fullmatch(corner) or _INDEX.fullmatch(corner)))
    if square:
        return len(body) == len(first) + 1 or (
            rest == [row.cells[0] for row in body[1:]] and (_counts(rest) and len(rest) > 3)
        )
    if _fractional(body[1:]):
        return _counts(first) or (len(first) > 2 and _distinct_whole(first))
    return (
        len(first) > 3
        and _counts(first)
        and not _counts(body[1].cells)
        and (body[1].cells[0] != str(int(first[-1]) + 1))
    )


def _has_row_labels(
    header: list[str] | None,
    body: Sequence[Row],
    known: Collection[str],
    square: bool,
    regions: bool,
) -> bool:
    first = [row.cells[0] for row in body]
    if len(body[0].cells) < 2:
        return False
    if header and header[0] not in known:
        if UNNAMED.fullmatch(header[0]) or (regions and _INDEX.fullmatch(header[0])):
            return True
    if regions and 2 * sum(map(is_number, first)) <= len(first):
        return True
    if square:
        return len(body[0].cells) == len(body) + 1 and _distinct_whole(first)
    if header and (header[0] in known or not regions):
        return False
    if len(first) < 3 or not _distinct_whole(first):
        return False
    return (_fractional(body) and (regions or _counts(first))) or (
        _counts(first) and len(first) > 9 and not header and not regions
    )


def _with_empty_rows(body: list[Row], gaps: Sequence[Row], source: object) -> list[Row]:
    """Rows of separators alone are missing frames if the file leaves other values empty."""
    if any("" in row.cells for row in body):
        return sorted(body + [Row(row.line, [""] * len(body[0].cells)) for row in gaps])
    warn(
        f"{source}: skipped the empty rows on line {listing(row.line for row in gaps)}. "
        "If they stand for missing frames, fill them with n/a."
    )
    return body
