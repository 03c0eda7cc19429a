"""From text to rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hodgeflow.errors import InputError
from hodgeflow.io.text import PathLike, read_text

# In order of preference. A space stands for any run of white space.
SEPARATORS = ("\t", ";", "|", ",", " ")

_COMMENT = re.compile(r'\s*(?:"?#(?!N/A|NUM!|DIV/0|VALUE!|REF!|NAME\?|NULL!)|%\s|%%|//\s|```)')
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


def read_lines(path: PathLike) -> Lines:
    content: list[Line] = []
    comments: list[Line] = []
    separators: Sequence[str] = SEPARATORS
    for number, text in enumerate(read_text(path).split("\n"), 1):
        if not content and (declared := re.fullmatch(r'"?sep=(.)"?[\s,;]*', text, re.IGNORECASE)):
            separators = [declared[1]]  # Excel's convention
        elif mark := _COMMENT.match(text):
            comments.append(Line(number, text[mark.end() :].lstrip("# ")))
        elif text.strip() or "\t" in text:
            content.append(Line(number, text))
    if not any(line.text.strip("\t ,;|") for line in content):
        raise InputError(path, "it is empty, or holds only comments", "Copy or export it again")
    return Lines(content, comments, separators)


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
