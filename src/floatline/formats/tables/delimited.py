"""CSV, with any usual separator and encoding."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from floatline.formats.source import Source
from floatline.formats.tables.assembly import assemble
from floatline.formats.tables.blocks import HEADER_DEPTH, Sheet, filled, trimmed
from floatline.formats.tables.headers import block_columns, task_columns
from floatline.formats.tables.vocabulary import BLOCK_COLUMNS
from floatline.model.errors import Fault, InputError
from floatline.model.limits import MAX_FILE_BYTES, MAX_LINES
from floatline.model.project import Project

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head)\b", re.IGNORECASE)
_SAMPLE_LETTERS = 1 << 16
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(source: Source) -> Project:
    return assemble(source, *sheets_of(source))


def dump(project: Project) -> bytes:
    from floatline.formats.tables.layout import project_tables
    from floatline.formats.tables.output import csv_bytes

    return csv_bytes(project_tables(project), str)


def sheets_of(source: Source) -> tuple[list[Sheet], str, list[str]]:
    """The file's one sheet, its separator, and what had to be assumed."""
    if source.data.startswith(_WORKBOOK_MARKS):
        from floatline.formats.tables import workbook

        return workbook.sheets_of(source)
    if max(map(source.data.count, (b"\n", b"\r"))) > MAX_LINES:
        raise InputError(f"the table has more than the limit of {MAX_LINES:,} lines")
    text, notes = source.guessed_text()
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n")
    if text.count("\0") > len(text) // 50 + 2:
        raise InputError("the file is not text: save the table as CSV or as .xlsx")
    text = text.replace("\0", "")  # Fixed-width exports pad with these.
    if _MARKUP.match(text):
        raise InputError("the file is a web page or XML: open it in a spreadsheet and save it as .xlsx")
    if text.startswith("```"):  # It was pasted from a chat or a wiki.
        text = re.sub(r"(?m)^```\w*", "", text)
    # The module's limit on a cell, which is global, is too low for a task with very many predecessors.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), MAX_FILE_BYTES)))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(text, mark, source.options.columns))
    rows = _rows(text, separator)
    if not text.endswith(("\n", "\r")) and _is_cut_short(rows):
        raise InputError(Fault("the last row ends too early: the file may be truncated", f"row {len(rows)}"))
    return [Sheet("", rows)], separator, notes


def _fit(text: str, separator: str, chosen: Sequence[tuple[str, str]]) -> tuple[int, int]:
    rows = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text[:_SAMPLE_LETTERS], newline=""), delimiter=separator)
        rows += [trimmed(row) for row in islice(filter(filled, reader), HEADER_DEPTH) if len(row) > 1]
    known = [len(task_columns(row, chosen)) for row in rows]
    known += [len(block_columns(row, kind)) for row in rows[:3] for kind in BLOCK_COLUMNS]
    return max(known, default=0), len(rows)


def _rows(text: str, separator: str) -> list[list[str]]:
    if separator in '"\r\n':
        raise InputError(Fault(f"{separator!r} cannot separate cells", "row 1"))
    # People type a space before a quoted cell; otherwise leading spaces are kept, as they show an outline.
    spaced = f'{separator} "' in text or f'{separator}  "' in text
    lines = io.StringIO(f"{text}\n\ufeff", newline="")  # A quote that is never closed swallows the last line.
    rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=spaced and separator != " "))
    if rows.pop() != ["\ufeff"]:
        raise InputError(Fault("a quote is never closed: the file may be truncated", f"row {len(rows) + 1}"))
    return rows


def _is_cut_short(rows: list[list[str]]) -> bool:
    # People leave off empty cells at the end of a row, but then they do so in the other rows too.
    *above, last = rows[-200:] or [[]]
    widths = {len(row) for row in above}
    pads = any(row and not row[-1] for row in above)
    return len(widths) == 1 and pads and len(last) < min(widths) and not (len(last) == 1 and " " in last[0])
