"""Writes tables as CSV or as a workbook."""

import csv
import errno
import io
import math
import os
import re
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from floatline.formats.tables.escaping import inert
from floatline.model.errors import UnsupportedError
from floatline.results.table import Cell, Table

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LETTERS = 1_048_576, 16_384, 32_767
_FIRST_EXCEL_YEAR = 1901
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_bytes(tables: Sequence[Table], protect: Callable[[str], str] = inert) -> bytes:
    """The first table from the first row, and each further one below it, under its title."""
    out = io.StringIO()
    writer = csv.writer(out)
    for number, table in enumerate(tables):
        if number:
            writer.writerows([[], [protect(table.title)]])
        writer.writerow(map(protect, table.columns))
        writer.writerows([protect(c) if isinstance(c, str) else _text(c) for c in row] for row in table.rows)
    text = out.getvalue()
    # Excel takes a file for UTF-8 only by its byte-order mark, which other programs would rather not see.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "auto" if cell.second or cell.microsecond else "minutes")
    if isinstance(cell, Fraction | float):
        return repr(float(cell)).removesuffix(".0")
    return str(cell)


def xlsx_bytes(tables: Sequence[Table], protect: Callable[[str], str] = str) -> bytes:
    """A sheet for each table, with a frozen header, real dates, and all text stored as text."""
    from openpyxl import Workbook

    for table in tables:
        _check_size(table)
    book, out = Workbook(write_only=True), io.BytesIO()
    try:
        for table in tables:
            _add_sheet(book, table, protect)
        book.save(out)
    except Exception as error:
        _abandon(book)
        # Where openpyxl writes through lxml, a full disk comes as that library's error, such as IO_ENOSPC.
        if type(error).__name__ == "SerialisationError":
            number = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
            raise OSError(number, os.strerror(number)) from None
        raise
    with zipfile.ZipFile(out) as archive:  # lxml does not report a failure to write a file's last block.
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/sheet"))
        if not all(archive.read(name).endswith(b"</worksheet>") for name in sheets):
            raise OSError(errno.ENOSPC, "there is no room for its sheets in the folder for temporary files")
    return out.getvalue()


def _add_sheet(book: Any, table: Table, protect: Callable[[str], str]) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(re.sub(r"[][\\/*?:'\x00-\x1f]", " ", table.title)[:28].strip() or "Table")
    sheet.freeze_panes = "A2"
    for number, title in enumerate(table.columns):
        width = max([len(title), *(len(_text(row[number])) for row in table.rows[:200])])
        sheet.column_dimensions[get_column_letter(number + 1)].width = min(width + 3, 60)
    header = [_text_cell(sheet, protect(title)) for title in table.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.rows:
        sheet.append([_sheet_cell(sheet, protect(c) if isinstance(c, str) else c) for c in row])
    sheet.close()


def _abandon(book: Any) -> None:
    """openpyxl keeps each sheet in a temporary file. One left open would fail again, aloud, at exit."""
    for sheet in book.worksheets:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()
        with suppress(Exception):
            sheet._writer.cleanup()


def _check_size(table: Table) -> None:
    if len(table.rows) >= _SHEET_ROWS or len(table.columns) > _SHEET_COLUMNS:
        limit = f"{_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns"
    elif any(isinstance(cell, str) and len(cell) > _CELL_LETTERS for row in table.rows for cell in row):
        limit = f"{_CELL_LETTERS:,} characters in a cell"
    else:
        return
    raise UnsupportedError(f"a workbook cannot hold more than {limit}: save as .csv or .json")


def _sheet_cell(sheet: Any, cell: Cell) -> Any:
    if isinstance(cell, str):
        plain = cell[:1].isalnum() and cell.isprintable()
        return cell if plain else _text_cell(sheet, cell) if cell else None
    if isinstance(cell, date) and cell.year >= _FIRST_EXCEL_YEAR:
        from openpyxl.cell import WriteOnlyCell

        dated = WriteOnlyCell(sheet, cell)
        dated.number_format = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "yyyy-mm-dd"
        return dated
    if isinstance(cell, bool | date) or (isinstance(cell, float) and not math.isfinite(cell)):
        return _text(cell)
    return float(cell) if isinstance(cell, Fraction) else cell


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", text))
    cell.data_type = "s"
    if inert(text) != text:
        cell.quotePrefix = True  # It then stays text even when someone edits the cell.
    return cell
