"""The sheets of Excel and OpenDocument workbooks, as rows of text."""

import datetime
import io
import zipfile

from hodgeflow.errors import InputError
from hodgeflow.io.isolation import isolated
from hodgeflow.io.limits import PARSER_BYTES, check_bytes, parser_seconds
from hodgeflow.io.text import reading


def read_sheets(content: bytes, source: object) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet that holds something, from the sheet's first row on."""
    with reading(source, "a workbook"):
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                check_bytes(sum(member.file_size for member in archive.infolist()), source)
        # calamine aborts when a damaged size, or a stray far cell, asks for too much memory.
        texts = isolated(lambda: _sheets(content), PARSER_BYTES, parser_seconds(len(content)))
    if not (filled := {name: rows for name, rows in texts.items() if any(map(any, rows))}):
        raise InputError(source, "its visible sheets are empty", "Copy or export it again")
    return filled


def _sheets(content: bytes) -> dict[str, list[list[str]]]:
    import python_calamine as calamine

    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {
        sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        for sheet in book.sheets_metadata
        if sheet.visible == calamine.SheetVisibleEnum.Visible
        and sheet.typ == calamine.SheetTypeEnum.WorkSheet
    }
    return {name: [list(map(_text, row)) for row in rows] for name, rows in sheets.items()}


def _text(cell: object) -> str:
    """A cell as it was typed: a workbook stores every number as a float, and a date with a time.

    >>> [_text(cell) for cell in (7.0, 0.72, datetime.datetime(2020, 3, 1), " a ")]
    ['7', '0.72', '2020-03-01', 'a']
    """
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell).strip()
