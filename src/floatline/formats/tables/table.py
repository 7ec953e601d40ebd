"""A table being read: its cells by meaning, and the faults and notes that reading has found so far."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from floatline.formats.source import ReadOptions
from floatline.formats.tables.blocks import Block
from floatline.formats.tables.dates import Dates, is_serial, looks_like_date, refuse_date
from floatline.formats.tables.escaping import unescaped
from floatline.formats.tables.headers import Column, block_columns, task_columns
from floatline.formats.tables.notation import Notation, Span, brief
from floatline.formats.tables.vocabulary import NOTHING, RESULT_COLUMNS, fold
from floatline.model.errors import Fault
from floatline.model.numbers import Time
from floatline.results.base import listing

Value = TypeVar("Value")

# Stands in a workbook's cell for a formula whose value was never stored.
UNCOMPUTED = "#UNCOMPUTED!"
ERRORS = {UNCOMPUTED, "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#N/A", "#NUM!", "#NULL!"}
_NUMERIC = {
    *("duration", "most likely", "optimistic", "pessimistic", "lag", "max lag", "cost", "crash duration"),
    *("max reduction", "crash cost", "extra cost", "cost per day", "side", "uses", "consumes", "produces"),
    *("capacity", "initial", "min", "max", "amount", "remaining", "percent complete"),
}
_DATED = {
    "start",
    "finish",
    "not before",
    "not after",
    "constraint date",
    "at",
    "value",
    "actual start",
    "actual finish",
}
_REPEATABLE = {"predecessors", "successors", "ignore"}


class Reading:
    """What the tables of one file share."""

    def __init__(
        self, blocks: Sequence[Block], options: ReadOptions, separator: str, is_extra: bool = False
    ) -> None:
        self.options, self.is_extra = options, is_extra
        self.is_dated = self.has_lost_zeros = self.is_numbered_by_row = False
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.tables = [Table(block, self) for block in blocks]
        self.notation = Notation(options.decimal, separator, self._numeric_cells)
        self.dates = Dates(options.dates, self._date_cells)

    def of_kind(self, *kinds: str) -> list["Table"]:
        return [table for table in self.tables if table.block.kind in kinds]

    def time(self, cell: str, unit: str | None = None) -> Time:
        """Read a date, or a time from the project's start."""
        if looks_like_date(" ".join(cell.split())) or (cell[:4].isdigit() and cell[4:5] == "-"):
            return self.dates.read(cell)
        if self.is_dated and is_serial(cell):
            return self.dates.read(cell)
        return self.notation.span(cell, unit).length

    def _numeric_cells(self) -> Iterator[str]:
        for table in self.tables:
            for column in table.columns:
                if column.role in _NUMERIC:
                    yield from (cell for cell in table.peek(column) if not cell.startswith(("(", "[")))

    def _date_cells(self) -> Iterator[str]:
        for table in self.tables:
            dated = [column for column in table.columns if column.role in _DATED]
            for column in dated + [c for c in table.unknown() if fold(c.title) in RESULT_COLUMNS]:
                yield from table.peek(column)


class Table:
    """A block's rows. It records which columns were read, so that no other is dropped in silence."""

    def __init__(self, block: Block, reading: Reading) -> None:
        self.block, self.reading = block, reading
        self.rows, self.numbers = block.rows, block.numbers
        self._read: set[int] = set()
        if block.kind in ("tasks", "predecessors"):
            self.columns = self._preferred(
                task_columns(block.header, reading.options.columns, is_extra=reading.is_extra)
            )
        else:
            self.columns = self._preferred(block_columns(block.header, block.kind))

    def __len__(self) -> int:
        return len(self.rows)

    def _preferred(self, columns: list[Column]) -> list[Column]:
        best: dict[tuple[str, int, str], Column] = {}
        kept = []
        # Of two columns with one meaning, an empty one gives way, unless the user chose it.
        roles = Counter(column.role for column in columns)
        empty = {c.index for c in columns if roles[c.role] > 1 and c.rank >= 0 and not any(self.peek(c))}
        for column in sorted(columns, key=lambda column: (column.index in empty, column.rank)):
            first = best.setdefault((column.role, column.step, column.name), column)
            if first is column or (first.rank == column.rank and column.role in _REPEATABLE):
                kept.append(column)
            elif (
                first.rank == column.rank
                and column.index not in empty
                and self.peek(first) != self.peek(column)
            ):
                both = f"{brief(first.title)} and {brief(column.title)}"
                self.header_fault(f"the columns {both} both give the {column.role}: rename or remove one")
        return sorted(kept, key=lambda column: column.index)

    def only(self, positions: Sequence[int]) -> "Table":
        """The same table with only these rows."""
        if len(positions) == len(self):
            return self
        part = copy(self)
        part.__dict__.pop("places", None)
        part.rows = [self.rows[position] for position in positions]
        part.numbers = [self.numbers[position] for position in positions]
        return part

    @cached_property
    def places(self) -> list[str]:
        return list(map(self.block.place, self.numbers))

    def every(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def column(self, role: str, step: int | None = None) -> Column | None:
        return next((column for column in self.every(role) if step in (None, column.step)), None)

    def has_links(self) -> bool:
        """Whether any column, here or in a further table, may hold links."""
        columns = self.every("predecessors", "successors", "from")
        return any(any(self.peek(c)) for c in columns) or bool(self.reading.of_kind("links", "predecessors"))

    def recast(self, column: Column, role: str) -> None:
        """Give a column another meaning, which its cells have shown."""
        self.columns[self.columns.index(column)] = replace(column, role=role)

    def rewrite(self, column: Column, cells: Sequence[str]) -> None:
        """Give a column other cells."""
        at = column.index
        self.rows = [
            [*row[:at], c, *row[at + 1 :]] if at < len(row) else row for row, c in zip(self.rows, cells)
        ]

    def unknown(self) -> list[Column]:
        """The columns that have a header but no meaning."""
        known = {column.index for column in self.columns}
        titles = enumerate(self.block.header)
        return [
            Column("", index=index, title=title) for index, title in titles if title and index not in known
        ]

    def peek(self, column: Column | None) -> list[str]:
        """A column's cells, trimmed; empty ones if there is no such column."""
        if column is None:
            return [""] * len(self)
        index = column.index
        return [row[index].strip() if index < len(row) else "" for row in self.rows]

    def cells(self, column: Column | None) -> list[str]:
        """As ``peek``, for a column that is taken into the project. A spreadsheet's errors are faults."""
        cells = self.peek(column)
        if column is not None and column.index not in self._read:
            self._read.add(column.index)
            for position, cell in enumerate(cells) if not ERRORS.isdisjoint(cells) else ():
                if cell == UNCOMPUTED:
                    cause = "the formula has no stored value: open the file in a spreadsheet and save it"
                    self.fault(position, cause, column)
                elif cell in ERRORS:
                    self.fault(position, f"the cell holds the spreadsheet error {cell}", column)
        return cells

    def texts(self, column: Column | None) -> list[str]:
        return [unescaped(cell) if cell[:1] == "'" else str(cell) for cell in self.cells(column)]

    def values(self, column: Column | None, parse: Callable[[str], Value]) -> list[Value | None]:
        """Each cell parsed: ``None`` where it says nothing, and where it is at fault."""
        if column is None:
            return [None] * len(self)
        cells = self.cells(column)
        parsed: dict[str, Value] = {}
        causes: dict[str, str] = {}
        for cell in set(cells) - NOTHING - ERRORS:
            try:
                if column.role in _NUMERIC:
                    refuse_date(cell)
                parsed[cell] = parse(cell)
            except ValueError as error:
                causes[cell] = str(error)
        for position, cell in enumerate(cells) if causes else ():
            if cell in causes:
                self.fault(position, causes[cell], column)
        return list(map(parsed.get, cells))

    def spans(self, column: Column | None) -> list[Span | None]:
        return self.values(column, partial(self.reading.notation.span, unit=column.unit if column else None))

    def times(self, column: Column | None) -> list[Time | None]:
        return self.values(column, partial(self.reading.time, unit=column.unit if column else None))

    def fault(self, position: int, cause: str, column: Column | None = None) -> None:
        place = self.block.place(self.numbers[position])
        self.reading.faults.append(
            Fault(cause, f"{place}, column {brief(column.title)}" if column else place)
        )

    def header_fault(self, cause: str) -> None:
        self.reading.faults.append(Fault(cause, self.block.place(self.block.header_number)))

    def note_unread(self) -> None:
        """Say which columns hold something that is not in the project."""
        skipped = self._read | {column.index for column in self.every("ignore")}
        width = max(map(len, self.rows), default=0)
        titles = [*self.block.header, *[""] * width]
        unread = set(range(width)) - skipped
        holding = (
            {i for row in self.rows for i, cell in enumerate(row) if i in unread and cell} if unread else ()
        )
        names = [brief(titles[i]) if titles[i] else f"number {i + 1} (no header)" for i in sorted(holding)]
        if names:
            where = (
                f" of sheet {self.block.sheet!r}" if self.block.sheet and self.block.kind != "tasks" else ""
            )
            hint = " To use one, add --column MEANING=HEADER." if self.block.kind == "tasks" else ""
            self.reading.notes.append(f"Columns{where} that are not read: {listing(names, 40)}.{hint}")
