"""Finds the tables in a sheet of cells: the tasks, and perhaps resources, stocks and more below them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from floatline.formats.tables.headers import block_columns, task_columns
from floatline.formats.tables.vocabulary import BLOCK_COLUMNS, BLOCK_TITLES, DURATIONS, fold

# How far down a sheet the tasks' header may stand, in rows that are not empty.
HEADER_DEPTH = 60

_NEEDED = {
    "resources": {"id", "capacity"},
    "changes": {"id", "at", "amount"},
    "stocks": {"id", "initial"},
    "choices": {"id", "within"},
    "links": {"from", "to"},
    "project": {"setting", "value"},
}
_OPENERS = {word for kind in _NEEDED for word in BLOCK_COLUMNS[kind]}


@dataclass(frozen=True)
class Sheet:
    """Rows of cells as text, and the numbers of the hidden ones. The one sheet of a CSV file has no name."""

    name: str
    rows: Sequence[Sequence[str]]
    hidden: Collection[int] = ()


@dataclass
class Block:
    """A header and the rows under it that are not empty, with their numbers in the sheet.

    The ``kind`` is ``tasks``, ``predecessors`` (the tasks' link columns, on a sheet of their own), a key of
    ``BLOCK_COLUMNS``, or empty for rows under no known header.
    """

    kind: str
    sheet: str
    header: Sequence[str] = ()
    header_number: int = 0
    rows: list[Sequence[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)

    def place(self, number: int) -> str:
        return f"sheet {self.sheet!r}, row {number}" if self.sheet else f"row {number}"

    def cut(self, position: int, kind: str = "tasks") -> "Block":
        """Take off the rows from ``position`` on, as a table with that row as its header."""
        header, *rows = self.rows[position:]
        first, *numbers = self.numbers[position:]
        del self.rows[position:], self.numbers[position:]
        return Block(kind, self.sheet, trimmed(header), first, rows, numbers)


def trimmed(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row]


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in trimmed(row) if cell]


def split(sheet: Sheet, chosen: Sequence[tuple[str, str]]) -> list[Block]:
    """The blocks of a sheet, in order. Every row that is not empty or a block's title is in one of them."""
    blocks = [block := Block("", sheet.name)]
    after_gap, seeking = True, True
    for number, row in enumerate(sheet.rows, 1):
        if not "".join(row).strip():
            after_gap = True
            continue
        kind = ""
        if seeking and len(block.rows) < HEADER_DEPTH and _heads_tasks(row, chosen):
            kind, seeking = "tasks", False
        elif after_gap or row[0].strip().lower() in _OPENERS:
            kind = _further_kind(row, _title(block) or BLOCK_TITLES.get(fold(sheet.name)))
        if not kind and after_gap and _heads_other(row, block, chosen):
            above, block = block, Block("", sheet.name)
            blocks.append(block)
            if above.rows and above.numbers[-1] == number - 1:  # Its title.
                block.rows, block.numbers = [above.rows.pop()], [above.numbers.pop()]
        if kind:
            if _title(block) or (block.rows and fold("".join(block.rows[-1])) == "tasks"):
                del block.rows[-1], block.numbers[-1]
            blocks.append(block := Block(kind, sheet.name, trimmed(row), number))
        else:
            block.rows.append(row)
            block.numbers.append(number)
        after_gap = not kind and len(row) - row.count("") == 1
    return [block for block in blocks if block.kind or block.rows]


def likeliest_header(block: Block, chosen: Sequence[tuple[str, str]]) -> tuple[int, int]:
    """How many headers are known in the row that is most like a header, and that row's position."""
    rows = [trimmed(row) for row in block.rows[:HEADER_DEPTH]]
    scores = [
        (len(task_columns(row, chosen)) if not any(map(str.isdigit, row)) else 0, len(filled(row)), -position)
        for position, row in enumerate(rows)
    ]
    known, _, position = max(scores)
    return known, -position


def _heads_tasks(row: Sequence[str], chosen: Sequence[tuple[str, str]]) -> bool:
    header = trimmed(row)
    roles = {column.role for column in task_columns(header, chosen)}
    # "Stock, Time, Amount" is no table of tasks, although a task's duration is often headed "Time".
    further = _further_kind(row, None)
    is_label = any(cell.endswith(":") for cell in header) and len(roles) < 3
    return len(roles) > 1 and bool(roles & DURATIONS) and further in ("", "links") and not is_label


def _heads_other(row: Sequence[str], above: Block, chosen: Sequence[tuple[str, str]]) -> bool:
    # GanttProject lists its people below the tasks, under "ID,Name,e-mail".
    if above.kind != "tasks" or trimmed(row[:2]) != list(above.header[:2]) or not all(above.header[:2]):
        return False
    return len(filled(row)) > 2 and not _heads_tasks(row, chosen) and not re.search(r"\d", "".join(row))


def _title(block: Block) -> str | None:
    cells = filled(block.rows[-1]) if block.rows else []
    return BLOCK_TITLES.get(fold(cells[0])) if len(cells) == 1 else None


def _further_kind(row: Sequence[str], title: str | None) -> str:
    header = filled(row)
    if any(cell[0].isdigit() for cell in header):
        return ""
    words = set(map(fold, header))
    if words.isdisjoint(_OPENERS) or "duration" in words:
        return ""
    if "stock" in words and "amount" not in words:
        title = "stocks"
    for kind in sorted(_NEEDED, key=lambda kind: kind != title):
        roles = {"id" if column.role == "name" else column.role for column in block_columns(header, kind)}
        if _NEEDED[kind] <= roles or (kind == title == "stocks" and "id" in roles and len(roles) > 1):
            return kind
    return ""
