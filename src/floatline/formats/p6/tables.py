"""The text of an ``.xer`` file: tables of tab-separated rows, and the values in their cells."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from operator import itemgetter

from floatline.formats.encodings import code_page
from floatline.formats.source import Source
from floatline.formats.vendor import nearest_minute, wall_clock
from floatline.model.errors import Fault, InputError
from floatline.model.limits import MAX_TASKS
from floatline.model.numbers import Number, exact

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_NAMED_TABLES = ("TASK", "PROJWBS", "RSRC", "CALENDAR", "PROJECT", "ACTVTYPE", "ACTVCODE")
# A database's day 0, which P6 writes for some dates that were never set.
_NO_DATE = datetime(1899, 12, 30)
_END = re.compile(r"\n%E[ \t\0\x1a]*(?:[\r\n]|\Z)")
# Of the long tables only these columns are kept, which halves the time that their rows take.
KEPT_COLUMNS = {
    "TASK": "task_id proj_id wbs_id clndr_id task_type status_code task_code task_name remain_drtn_hr_cnt "
    "target_drtn_hr_cnt act_start_date act_end_date suspend_date resume_date expect_end_date cstr_type "
    "cstr_date cstr_type2 cstr_date2 external_early_start_date external_late_end_date early_start_date "
    "early_end_date late_start_date late_end_date target_start_date target_end_date priority_type",
    "TASKPRED": "task_id pred_task_id pred_type lag_hr_cnt",
    "TASKRSRC": "task_id rsrc_id remain_qty remain_qty_per_hr target_qty_per_hr relag_drtn_hr_cnt "
    "target_cost act_reg_cost act_ot_cost act_cost remain_cost rollup_dates_flag curv_id remain_crv",
}


class Row(dict[str, str]):
    """One row by column name. A missing column reads as empty; a bad value raises ``InputError``."""

    __slots__ = ("line",)
    line: int

    def __missing__(self, column: str) -> str:
        return ""

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def text(self, column: str) -> str:
        """A name, without P6's escapes for quotation marks and line breaks."""
        return self[column].replace('""', '"').replace("\x7f\x7f", " ").replace("\0", "")

    def number(self, column: str) -> Number:
        """A number, or 0 for an empty cell."""
        try:
            return _number(self[column])
        except ValueError as error:
            raise self.fault(f"{column}: {error}") from None

    def date(self, column: str) -> datetime | None:
        """A date and time, or None for an empty cell."""
        try:
            return _date(self[column])
        except ValueError:
            raise self.fault(
                f"{column}: {self[column][:40]!r} is not a date such as 2027-03-01 08:00"
            ) from None

    def fault(self, cause: str) -> InputError:
        return InputError(Fault(cause, self.place))


@lru_cache(maxsize=4096)
def _number(text: str) -> Number:
    # The decimal mark is the exporter's, and thousands are never grouped.
    return exact(text.strip().replace(",", ".")) if text.strip() else 0


@lru_cache(maxsize=4096)
def _date(text: str) -> datetime | None:
    if not text or text.isspace():
        return None
    when = nearest_minute(wall_clock(text))
    return None if when == _NO_DATE else when


class Tables:
    """The tables of a file. Each is split into rows only when it is asked for."""

    def __init__(self, source: Source) -> None:
        self.notes: list[str] = []
        self.code_page: str | None = None  # Set where the names in the file had to settle it.
        self._texts: dict[str, list[tuple[int, str]]] = {}
        self._rows: dict[str, list[Row]] = {}
        known = source.options.encoding is not None or source.data.startswith(_MARKS)
        text = source.text() if known else source.data.decode("latin-1")
        self._split(text if "\n" in text else text.replace("\r", "\n"))
        if (count := sum(text.count("\n%R\t") for _, text in self._texts.get("TASK", ()))) > MAX_TASKS:
            raise InputError(f"{count:,} tasks are more than the limit of {MAX_TASKS:,}")
        if not known:
            self._decode()

    def __getitem__(self, name: str) -> list[Row]:
        if name not in self._rows:
            kept, parts = KEPT_COLUMNS.get(name, "").split(), self._texts.get(name, ())
            self._rows[name] = [row for line, text in parts for row in _rows(line, text, kept)]
        return self._rows[name]

    def has(self, name: str) -> bool:
        """Whether a table has any rows."""
        return any("\n%R" in text for _, text in self._texts.get(name, ()))

    def require(self, name: str, *columns: str) -> None:
        """Refuse a table that lacks one of these columns."""
        for row in self[name][:1]:
            if missing := [column for column in columns if column not in row]:
                raise row.fault(f"the table {name} has no column {missing[0]}")

    def _split(self, text: str) -> None:
        if not text.lstrip().startswith(("ERMHDR", "%T")):
            raise InputError(Fault("this is not a P6 export: an .xer file begins with ERMHDR", "line 1"))
        if not _END.search(text, max(0, text.rfind("\n%T\t"))):
            self._check_last_row(text)
        header, *tables = ("\n" + text).split("\n%T\t")
        line = header.count("\n") + 1
        for table in tables:
            self._texts.setdefault(table.partition("\n")[0].strip(), []).append((line, table))
            line += table.count("\n") + 1

    def _check_last_row(self, text: str) -> None:
        """Some tools leave out the end mark, so only a row that is cut short proves a loss."""
        last = text.rstrip("\r\n").rpartition("\n")[2]
        columns = text.rpartition("\n%F")[2].partition("\n")[0]
        if not (text.endswith("\n") and last.startswith("%R")) or last.count("\t") < columns.count("\t"):
            place = f"line {text.rstrip().count(chr(10)) + 1}"
            raise InputError(Fault("the file ends in the middle of a table: it may be truncated", place))
        self.notes.append("The file lacks P6's end mark (%E). If it was truncated, rows are missing.")

    def _decode(self) -> None:
        """Choose the code page, which the file does not declare, by the names in it."""
        named = "".join(text for name in _NAMED_TABLES for _, text in self._texts.get(name, ()))
        if named.isascii():
            return
        # P6 writes a UTF-8 mark into memo cells whatever the code page.
        sample = _foreign_cells(named.replace("\xef\xbb\xbf", "")).encode("latin-1")
        is_utf8 = sample.decode(errors="ignore").encode() == sample
        self.code_page = encoding = "utf-8" if is_utf8 else code_page(sample)
        if encoding != "utf-8":
            self.notes.append(f"The text is read as {encoding}. If names look wrong, add --encoding NAME.")
        for parts in self._texts.values():
            parts[:] = [
                (line, text.encode("latin-1").replace(codecs.BOM_UTF8, b"").decode(encoding, "replace"))
                for line, text in parts
            ]


def _foreign_cells(text: str) -> str:
    lines = [line for line in text.split("\n") if not line.isascii()][:2000]
    return "\n".join(cell for line in lines for cell in line.split("\t") if not cell.isascii())


def _rows(first_line: int, text: str, kept: list[str]) -> Iterator[Row]:
    columns: list[str] = []
    names: Sequence[str] = ()
    pick: Callable[[list[str]], Sequence[str]] = tuple
    for line, record in _records(first_line, text):
        cells = record.split("\t")
        if cells[0] == "%F":
            columns = [cell.strip().lower() for cell in cells]
            places = [place for place, name in enumerate(columns) if name in kept]
            pick = itemgetter(*places) if len(places) > 1 else tuple
            names = pick(columns)
            continue
        if len(cells) != len(columns):
            cells = _fitted(cells, len(columns), f"line {line}")
        row = Row(zip(names, pick(cells)))
        row.line = line
        yield row


def _fitted(cells: list[str], width: int, place: str) -> list[str]:
    if not width:
        raise InputError(Fault("a row comes before the names of its table's columns", place))
    if any(cells[width:]):
        raise InputError(
            Fault(f"the row has {len(cells) - 1} cells, but its table has {width - 1} columns", place)
        )
    return cells + [""] * (width - len(cells))


def _records(first_line: int, text: str) -> Iterator[tuple[int, str]]:
    """Each %F or %R line with its number. A line with no mark continues the one before."""
    records: dict[int, str] = {}
    continued: dict[int, list[str]] = {}
    begun = 0
    for number, line in enumerate(text.split("\n")[1:], first_line + 1):
        if line.startswith(("%R\t", "%F\t")):
            begun, records[number] = number, line.rstrip("\r")
        elif _END.match(f"\n{line}"):
            begun = 0
        elif begun and line.strip():
            continued.setdefault(begun, [records[begun]]).append(line.rstrip("\r"))
    records |= {number: " ".join(pieces) for number, pieces in continued.items()}
    return iter(records.items())
