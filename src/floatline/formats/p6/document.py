"""An ``.xer`` file as rows that can be edited. Whatever is not edited keeps its bytes."""

import codecs
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import TypeAlias

from floatline.formats.p6.schema import SCHEMA
from floatline.model.numbers import Number, exact, exact_text

Value: TypeAlias = str | bool | Number | datetime | None

_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
# The rows of an activity that may have user fields.
_KEYS = {"TASK": "task_id", "TASKRSRC": "taskrsrc_id", "PROJCOST": "cost_item_id", "TASKPROC": "proc_id"}
_BREAKS = re.compile("[\x00-\x1f\x7f]+")
_DECIMAL_COMMA = re.compile(r"\t-?\d+,0000\t|\t-?\d+,\d+\t-?\d+(,\d+)?\t")


@dataclass(eq=False)
class _Table:
    name: str
    heading: str  # From %T to the end of the columns' names.
    columns: dict[str, int]
    line_end: str
    records: list["Record"] = field(default_factory=list)


class Record:
    """One row. ``text`` runs from %R to its last cell, and ``line_end`` from there to the next mark."""

    __slots__ = ("_cells", "line_end", "table", "text")

    def __init__(self, table: _Table, text: str, line_end: str) -> None:
        self.table, self.text, self.line_end = table, text, line_end
        self._cells: list[str] | None = None

    @property
    def cells(self) -> list[str]:
        if self._cells is None:
            self._cells = self.text.split("\t")
        return self._cells

    def __getitem__(self, column: str) -> str:
        place = self.table.columns.get(column)
        return self.cells[place] if place is not None and place < len(self.cells) else ""

    def number(self, column: str) -> Number:
        """A number, or 0 for a cell that holds none."""
        try:
            return exact(self[column].strip().replace(",", ".") or 0)
        except ValueError:
            return 0

    def put(self, column: str, cell: str) -> None:
        columns, cells = self.table.columns, self.cells
        cells += [""] * (len(columns) - len(cells))
        cells[columns[column]] = cell
        self.text = "\t".join(cells)


class Document:
    """The tables of a file. New text is written in ``encoding``; what that lacks is kept in ``garbled``."""

    def __init__(self, data: bytes, encoding: str) -> None:
        # Latin-1 carries any bytes, and no code page has a tab or a line end inside a character.
        self._codec = _WIDE.get(data[:2]) or (encoding if "\n".encode(encoding) != b"\n" else "latin-1")
        if data.startswith(codecs.BOM_UTF8):
            self._codec, encoding = "latin-1", "utf-8"
        text = data.decode(self._codec)
        self.encoding, self.garbled = encoding, list[str]()
        self._break = "\r\n" if "\r\n" in text else "\n" if "\n" in text else "\r"
        self._point = "," if _DECIMAL_COMMA.search(text) else "."
        self._tables: list[_Table] = []
        self._lines: dict[str, Record] = {}
        self._last_keys: dict[str, int] = {}
        self._split(text)

    def at(self, origin: str) -> Record:
        """The row that a task, link or other part of the project was read from."""
        return self._lines[origin]

    def rows(self, name: str) -> list[Record]:
        return [record for table in self._tables if table.name == name for record in table.records]

    def grouped(self, name: str, column: str) -> dict[str, list[Record]]:
        groups = defaultdict(list)
        for record in self.rows(name):
            groups[record[column]].append(record)
        return groups

    def set(self, record: Record, **values: Value) -> bool:
        """Change the cells that do not hold these values yet. True if there was any."""
        changed = False
        for column, value in values.items():
            cell, old = self.cell(value), record[column]
            if cell == old or (old and _is_near(value, record, column)):
                continue
            if column not in record.table.columns:
                self._widen(record.table, column)
            record.put(column, cell)
            changed = True
        return changed

    def add(self, name: str, **values: Value) -> Record:
        """Append a row, with the next free key and the usual values in the columns that are not given."""
        schema, table = SCHEMA[name], self._table(name)
        record = Record(table, "%R" + "\t" * (len(table.columns) - 1), self._break)
        usual = {column: value for column, value in schema.usual.items() if column in table.columns}
        if schema.key:
            values = {schema.key: self._next_key(name, schema.key)} | values
        self.set(record, **(usual | values))
        table.records.append(record)
        return record

    def remove(self, column: str, keys: Collection[str]) -> None:
        """Drop the rows of every table that hold one of these keys in this column."""
        tables = [table for table in self._tables if column in table.columns] if keys else []
        self.drop([record for table in tables for record in table.records if record[column] in keys])

    def drop(self, records: Iterable[Record]) -> None:
        """Drop rows, and the values of their user fields."""
        if not (gone := set(records)):
            return
        owners = {(row.table.name, row[column]) for row in gone if (column := _KEYS.get(row.table.name))}
        kinds = {row["udf_type_id"]: row["table_name"] for row in self.rows("UDFTYPE")} if owners else {}
        values = self.rows("UDFVALUE") if kinds else []
        gone.update(row for row in values if (kinds.get(row["udf_type_id"]), row["fk_id"]) in owners)
        for table in {row.table for row in gone}:
            table.records = [row for row in table.records if row not in gone]

    def cell(self, value: Value) -> str:
        """A value as the file writes it."""
        if isinstance(value, str):
            return self._encoded(_BREAKS.sub(" ", value).replace('"', '""'))
        if isinstance(value, datetime):
            return value.isoformat(" ", "minutes")
        if value is None or isinstance(value, bool):
            return "" if value is None else "NY"[value]
        return str(value) if isinstance(value, int) else exact_text(round(value, 6)).replace(".", self._point)

    def to_bytes(self) -> bytes:
        pieces = [self._head]
        for table in self._tables:
            pieces += [table.heading, table.line_end, *(row.text + row.line_end for row in table.records)]
        return "".join([*pieces, self._tail]).encode(self._codec)

    def _encoded(self, text: str) -> str:
        if text.isascii() or self._codec != "latin-1":
            return text
        try:
            return text.encode(self.encoding).decode("latin-1")
        except UnicodeError:
            self.garbled.append(text)
            return text.encode(self.encoding, "replace").decode("latin-1")

    def _split(self, text: str) -> None:
        mark = self._break[-1]
        end = re.compile(rf"(?<={mark})%E[ \t\0\x1a]*(?:[\r\n]|\Z)").search(
            text, text.rfind(f"{mark}%T\t") + 1
        )
        text, self._tail = (text[: end.start()], text[end.start() :]) if end else (text, "")
        self._head, *pieces = re.split(rf"(?:(?<={mark})|\A)(?=%[TFR]\t)", text)
        line, name, title = self._head.count(mark) + 1, "", ""
        for piece in pieces:
            body = piece.rstrip("\r\n")
            if piece[1] == "T":
                name = body[3:].partition(mark)[0].strip()
                self._tables.append(_Table(name, title := piece, {}, ""))
            elif piece[1] == "F" and self._tables:
                columns = {cell.strip().lower(): place for place, cell in enumerate(body.split("\t"))}
                self._tables[len(self._tables) - bool(title) :] = [
                    _Table(name, title + body, columns, piece[len(body) :])
                ]
                title = ""
            elif self._tables:
                record = self._lines[f"line {line}"] = Record(self._tables[-1], body, piece[len(body) :])
                record.table.records.append(record)
            else:
                self._head += piece
            line += piece.count(mark)

    def _table(self, name: str) -> _Table:
        """The table to append to. One that is missing is put before the first that may refer to it."""
        if found := [table for table in self._tables if table.name == name and table.columns]:
            return found[-1]
        later, names = list(SCHEMA)[list(SCHEMA).index(name) + 1 :], ["%F", *SCHEMA[name].usual]
        place = next((k for k, table in enumerate(self._tables) if table.name in later), len(self._tables))
        heading = f"%T\t{name}{self._break}" + "\t".join(names)
        table = _Table(name, heading, {column.lower(): k for k, column in enumerate(names)}, self._break)
        self._tables.insert(place, table)
        return table

    def _widen(self, table: _Table, column: str) -> None:
        table.columns[column] = len(table.columns)
        table.heading += f"\t{column}"
        for record in table.records:
            record.put(column, "")

    def _next_key(self, name: str, column: str) -> int:
        if name not in self._last_keys:
            # Links to other projects may name activities that the file does not hold.
            places: Mapping[str, tuple[str, ...]] = {name: (column,)}
            if name == "TASK":
                places = {"TASK": (column,), "TASKPRED": (column, "pred_task_id")}
            keys = (
                row[item] for table, items in places.items() for row in self.rows(table) for item in items
            )
            self._last_keys[name] = max(
                (int(key) for key in keys if re.fullmatch("[0-9]{1,18}", key)), default=0
            )
        self._last_keys[name] += 1
        return self._last_keys[name]


def _is_near(value: Value, record: Record, column: str) -> bool:
    """P6 rounds its numbers, and pads some with zeros."""
    if isinstance(value, bool) or not isinstance(value, int | Fraction):
        return False
    return abs(Fraction(record.number(column) - value)) * 10_000 < 1
