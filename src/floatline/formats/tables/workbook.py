"""Workbooks: ``.xlsx`` through openpyxl, and the other kinds through python-calamine."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from html import unescape
from itertools import repeat
from typing import Any

from floatline.formats.source import Source
from floatline.formats.tables.assembly import assemble
from floatline.formats.tables.blocks import Sheet
from floatline.formats.tables.calamine import read_cells
from floatline.formats.tables.cells import cell_text
from floatline.formats.tables.opendocument import Marks, marks
from floatline.formats.tables.table import ERRORS, UNCOMPUTED
from floatline.formats.tables.vocabulary import unit_of
from floatline.model.errors import InputError
from floatline.model.project import Project

MAX_UNPACKED_BYTES = 512 << 20
# Real sheets shrink about tenfold. A small file may shrink more, as it costs little to unpack.
MAX_PACKING_RATIO, _SMALL_BYTES = 200, 16 << 20
MAX_ROWS, MAX_CELLS = 1_048_576, 50_000_000

_CHUNK, _OVERLAP = 1 << 20, 256
_NO_VALUE = re.compile(rb"(?:</f>|<f[^<>]{0,40}/>)\s{0,9}(?:</c>|<v ?/>|<v></v>)")
_ENTITY = re.compile(b"|".join(re.escape("<!DOCTYPE".encode(code)) for code in ("ascii", "utf-16-le")))
_FAR_ROW = re.compile(rb'<row r="(\d{7,20})"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^>]{0,200} hidden="(?:1|true)")[^>]{0,200}? r="(\d{1,7})"')
_FORMAT = re.compile(rb'formatCode="([^"]{1,200})"')
_LITERAL = re.compile(r'(?:General|[0#?.,]+)((?: |"[^"]*"|\\.)+)(?:;.*)?')
_ESCAPE = re.compile(r"_x00([01][0-9A-Fa-f])_")


def read(source: Source) -> Project:
    return assemble(source, *sheets_of(source))


def dump(project: Project) -> bytes:
    from floatline.formats.tables.layout import project_tables
    from floatline.formats.tables.output import xlsx_bytes

    return xlsx_bytes(project_tables(project, typed=True))


def sheets_of(source: Source) -> tuple[list[Sheet], str, list[str]]:
    """The sheets that are not hidden, no separator, and a note on the others."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        return _load_other(source.data, {})
    if not source.data.startswith(b"PK"):
        raise InputError("the file is not a workbook: if it is text, name it .csv")
    try:
        with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions.
            return _load(source.data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage surfaces as whatever the parser that meets it raises.
        raise InputError(f"the workbook is damaged or truncated ({str(error)[:80]})") from None


def _load(data: bytes) -> tuple[list[Sheet], str, list[str]]:
    has_gaps, has_units, hidden = _inspect(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.bin" in archive.namelist():
            return _load_other(data, {})
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                return _load_other(data, marks(content))
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False) if wanted else None
        for only, wanted in ((True, True), (False, has_gaps))
    )
    sheets, room = [], MAX_CELLS
    notes: list[str] = []
    for sheet in values.worksheets if values else ():
        if sheet.sheet_state != "visible":
            notes.append(f"The hidden sheet {sheet.title!r} is not read.")
            continue
        rows = []
        for row in _values(sheet, formulas[sheet.title] if formulas else None, has_units):
            if (room := room - len(row)) < 0:
                raise InputError(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
            rows.append(_texts(row))
        sheets.append(Sheet(sheet.title, rows, hidden.get(getattr(sheet, "_worksheet_path", ""), ())))
    return sheets, "", notes


def _load_other(data: bytes, marked: Mapping[str, Marks]) -> tuple[list[Sheet], str, list[str]]:
    try:
        cells = read_cells(data, MAX_CELLS)
    except ValueError as error:
        raise InputError(str(error)) from None
    sheets = []
    notes: list[str] = []
    for name, rows in cells:
        if rows is None:
            notes.append(f"The hidden sheet {name!r} is not read.")
            continue
        spans, errors = marked.get(name, ((), {}))
        for (row, column), text in errors.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text if text in ERRORS else "#VALUE!"
        hidden = {number for span in spans for number in range(span.start, min(span.stop, len(rows) + 1))}
        sheets.append(Sheet(name, [_texts(map(_as_typed, row)) for row in rows], hidden))
    return sheets, "", notes


def _as_typed(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _inspect(data: bytes) -> tuple[bool, bool, dict[str, set[int]]]:
    # Refuses what would take too long to unpack. Says whether some formula may lack its value, whether
    # some number format may show a unit of time, and which rows of each part are hidden.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
        if size > max(_SMALL_BYTES, MAX_PACKING_RATIO * len(data)):
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_PACKING_RATIO} times its size"
            )
        has_gaps = has_units = False
        hidden: dict[str, set[int]] = {}
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is packed in a way that no spreadsheet uses")
            with archive.open(part) as file:
                chunk = b""
                while more := file.read(_CHUNK):
                    chunk = chunk[-_OVERLAP:] + more
                    if part.filename.endswith((".xml", ".rels")) and _ENTITY.search(chunk):
                        raise InputError("the workbook declares XML entities, which no spreadsheet does")
                    if any(int(number) > MAX_ROWS for number in _FAR_ROW.findall(chunk)):
                        raise InputError(f"a sheet has more than the limit of {MAX_ROWS:,} rows")
                    has_gaps = has_gaps or (b"<f" in chunk and bool(_NO_VALUE.search(chunk)))
                    if b" hidden=" in chunk:
                        hidden.setdefault(part.filename, set()).update(map(int, _HIDDEN_ROW.findall(chunk)))
                    if part.filename.endswith("styles.xml"):
                        codes = (unescape(code.decode(errors="replace")) for code in _FORMAT.findall(chunk))
                        has_units = has_units or any(map(_unit_shown, codes))
    return has_gaps, has_units, hidden


def _rows(sheet: Any, values_only: bool) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for number, row in enumerate(sheet.iter_rows(values_only=values_only)):
        if number >= MAX_ROWS:
            raise InputError(f"the sheet {sheet.title!r} has more than the limit of {MAX_ROWS:,} rows")
        yield row


def _values(sheet: Any, formulas: Any, has_units: bool) -> Iterator[Any]:
    if formulas is None and not has_units:
        return _rows(sheet, True)
    twins = repeat(repeat(None)) if formulas is None else _rows(formulas, False)
    return (list(map(_value, stored, written)) for stored, written in zip(_rows(sheet, False), twins))


def _value(cell: Any, twin: Any) -> object:
    if cell.value is None:  # A formula that gave empty text is stored with the type "str".
        return UNCOMPUTED if twin is not None and twin.data_type == "f" and cell.data_type == "n" else None
    if type(cell.value) in (int, float) and (unit := _unit_shown(cell.number_format)):
        return f"{Decimal(cell_text(cell.value)):.{15 if cell.value % 1 else 0}f} {unit}"  # Never 1.234.
    return cell.value


@lru_cache(maxsize=256)
def _unit_shown(code: str) -> str:
    """The unit of time in a number format such as ``0 "weeks"``, or nothing."""
    word = re.sub(r'["\\]', "", match[1]).strip() if (match := _LITERAL.fullmatch(code)) else ""
    return word if (len(word) > 1 or word in ("d", "h", "w")) and word.isalpha() and unit_of(word) else ""


def _texts(row: Any) -> list[str]:
    texts = list(map(cell_text, row))
    while texts and not texts[-1]:
        texts.pop()
    if "_x00" in "".join(texts):
        return [_ESCAPE.sub(lambda match: chr(int(match[1], 16)), t) if "_x00" in t else t for t in texts]
    return texts
