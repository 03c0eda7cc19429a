"""From text to rows of cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.workbook import read_sheets
from hodgeflow.io.text import WORKBOOKS, PathLike, decode, read_bytes

# In order of preference. A space stands for any run of white space.
SEPARATORS = ("\t", ";", "|", ",", " ")

_COMMENT = re.compile(
    r'\s*(?!"#")(?:"?#(?!N/A|NUM!|DIV/0|VALUE!|REF!|NAME\?|NULL!)|%\s|%%|//\s|```)'
)
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')
_WRAPPED = re.compile(r"""="([^"]*)"|'([^']*)'""")


class Line(NamedTuple):
    number: int
    text: str


class Row(NamedTuple):
    line: int
    cells: list[str]


class Lines(NamedTuple):
    """A file's lines with content, its comments, and the separators that it may use."""

    content: list[Line]
    comments: list[Line]
    separators: Sequence[str]
    marked: Sequence[Line] = ()
    """The comments that start with #, with that mark."""


def read_lines(path: PathLike, expect: Collection[str] = ()) -> Lines:
    """The lines of a text file, or of the one sheet of a workbook with headers in ``expect``."""
    return to_lines(read_bytes(path), path, expect)


def to_lines(content: bytes, source: object, expect: Collection[str] = ()) -> Lines:
    if content.startswith(WORKBOOKS):
        rows = _sheet(read_sheets(content, source), expect, source)
        return _sorted(("\t".join(map(_quote, row)) for row in rows), ["\t"], source)
    return _sorted(decode(content, source).split("\n"), SEPARATORS, source)


def header_key(name: str) -> str:
    """A header without its case, spaces and punctuation between words."""
    return re.sub(r"[\s_.-]", "", unicodedata.normalize("NFKC", name).casefold())


def _sheet(
    sheets: dict[str, list[list[str]]], expect: Collection[str], source: object
) -> list[list[str]]:
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    known = {header_key(name) for name in expect if len(name) > 1}
    fitting = [name for name, rows in sheets.items() if _has_columns(rows, known)]
    if len(fitting) != 1:
        raise InputError(
            source,
            f"the table may be on any of the sheets {listing(map(repr, fitting or sheets))}",
            "Hide the other sheets, or save the right one as a file of its own",
        )
    warn(f"{source}: read the sheet {fitting[0]!r}, as no other has the columns that are needed.")
    return sheets[fitting[0]]


def _has_columns(rows: Sequence[Sequence[str]], known: set[str]) -> bool:
    """Whether known names head columns, rather than run down one as they do in a codebook."""
    hits = [found for row in rows[:30] if (found := known.intersection(map(header_key, row)))]
    return any(len(found) > 1 for found in hits) or len(set().union(*hits)) == 1


def _quote(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if re.search(r'["\t\r\n]|^#', cell) else cell


def _sorted(texts: Iterable[str], separators: Sequence[str], path: object) -> Lines:
    content: list[Line] = []
    comments: list[Line] = []
    marked: list[Line] = []
    for number, text in enumerate(texts, 1):
        if not content and (declared := re.fullmatch(r'"?sep=(.)"?[\s,;]*', text, re.IGNORECASE)):
            separators = [declared[1]]  # Excel's convention
        elif mark := _COMMENT.match(text):
            comments.append(Line(number, text[mark.end() :].lstrip("# ")))
            if mark[0].endswith("#"):
                marked.append(Line(number, text))
        elif text.strip() or "\t" in text:
            content.append(Line(number, text))
    if not any(line.text.strip("\t ,;|") for line in content):
        raise InputError(path, "it is empty, or holds only comments", "Copy or export it again")
    return Lines(content, comments, separators, marked)


def split(lines: Sequence[Line], separator: str, source: object) -> list[Row]:
    """Cells without their quotes and outer spaces. A quoted cell may span lines.

    >>> split([Line(1, 'a; "b;c" ;')], ";", "example")
    [Row(line=1, cells=['a', 'b;c', ''])]
    """
    rows = []
    rest = iter(lines)
    for number, text in rest:
        if '"' not in text:
            cells = text.split(None if separator == " " else separator)
        elif separator == " ":
            cells = [_unquote(word) for word in _WORD.findall(text)]
        else:
            cells = _quoted(Line(number, text), rest, separator, source)
        cells = list(map(str.strip, cells))
        if "'" in text or '="' in text:
            cells = [m[m.lastindex or 0] if (m := _WRAPPED.fullmatch(c)) else c for c in cells]
        rows.append(Row(number, cells))
    return rows


def marked_rows(
    lines: Lines,
    separator: str,
    width: int,
    source: object,
    after: int,
    is_row: Callable[[list[str]], bool] = lambda cells: False,
) -> list[Line]:
    """The lines past ``after`` that start with # and yet are rows, such as that of a subject #3.

    A line with a row's ``width`` is one if its first cell is in quotes, if the table has no
    other rows, or if ``is_row`` says so of its cells. Any other such line may have been switched
    off on purpose, so it is only reported.
    """
    shaped: dict[Line, list[str]] = {}
    for line in lines.marked:
        if line.number <= after or line.text.count('"') % 2:
            continue
        with suppress(InputError):
            cells = split([line], separator, source)[0].cells
            word = re.fullmatch(r"#[^\s#!]\S*", cells[0]) and re.search(r"\w", cells[0])
            several = separator != " " and filled(cells) > 1
            if filled(cells) <= width <= len(cells) and (word or several):
                shaped[line] = cells
    alone = lines.content[-1].number <= after
    rows = [
        line
        for line, cells in shaped.items()
        if alone or line.text.lstrip().startswith('"') or is_row(cells)
    ]
    if skipped := [line for line in shaped if line not in rows]:
        first = [shaped[line][0] for line in skipped]
        warn(
            f"{source}: skipped line {listing(line.number for line in skipped)} "
            f"({listing(first)}) as a comment. To keep a row that starts with #, put its first "
            "cell in double quotes."
        )
    return rows


def samples(lines: Lines, count: int) -> Iterator[tuple[str, list[Row]]]:
    """The first rows with content under each separator, to judge which one the file uses."""
    for separator in lines.separators:
        rows = []
        for line in lines.content[:count]:
            try:
                rows += split([line], separator, "")
            except InputError:
                continue  # a quote left open: under another separator it may close
        if rows := [row for row in rows if any(row.cells)]:
            yield separator, rows


def filled(cells: Sequence[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def _unquote(word: str) -> str:
    quoted = len(word) > 1 and word[0] == word[-1] == '"'
    return word[1:-1].replace('""', '"') if quoted else word


def _quoted(first: Line, rest: Iterator[Line], separator: str, source: object) -> list[str]:
    def texts() -> Iterator[str]:
        yield first.text + "\n"
        yield from (line.text + "\n" for line in rest)
        raise csv.Error

    try:
        return next(csv.reader(texts(), delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        raise InputError(
            source,
            f"a quotation mark on line {first.number} is never closed",
            "Close or remove it",
        ) from None
