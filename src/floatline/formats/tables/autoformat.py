"""Finds cells that a spreadsheet has turned into numbers, and restores them or says what happened."""

import re
from collections.abc import Collection, Sequence

from floatline.formats.tables.headers import Column
from floatline.formats.tables.notation import Numeric
from floatline.formats.tables.table import Table
from floatline.results.base import listing

_DECIMAL = re.compile(r"(\d{1,9})\.(\d{1,9})")
_RETYPE = "format the column as text and type it again"


def restore_codes(table: Table) -> None:
    """Give outline codes back their last zeros: 1.1 after 1.9 was typed as 1.10."""
    for column in table.every("id", "activity", "wbs"):
        cells, restored = table.peek(column), []
        last: dict[str, int] = {}
        for position, cell in enumerate(cells):
            if "." in cell and (code := _DECIMAL.fullmatch(cell)):
                following = str(last.get(code[1], 0) + 1)
                if following != code[2] and following.rstrip("0") == code[2]:
                    cells[position] = f"{code[1]}.{following}"
                    restored.append(f"{cell} as {cells[position]} (row {table.numbers[position]})")
                last[code[1]] = int(cells[position].partition(".")[2])
        if restored:
            table.rewrite(column, cells)
            table.reading.has_lost_zeros = True
            table.reading.notes.append(
                f"A spreadsheet drops the last zero of a code, so floatline reads {listing(restored)}."
            )


def restored_links(table: Table, column: Column, owners: Sequence[str], ids: Collection[str]) -> list[str]:
    """A column's cells. A number that may stand for other links than it shows is a fault."""
    cells = table.cells(column)
    rows = {name: position for position, name in enumerate(owners)}
    for position, cell in enumerate(cells):
        if cell in ids and "." not in cell:
            continue
        if code := _DECIMAL.fullmatch(cell):
            if cell in ids and not (isinstance(cell, Numeric) or table.reading.has_lost_zeros):
                continue
            fitting = [name for name in (cell, f"{cell}0", f"{cell}00") if name in ids]
            if len(fitting) > 1:  # A link that runs down the table is the likely one.
                sign = 1 if column.role == "predecessors" else -1
                fitting = [
                    n for n in fitting if sign * (position - rows.get(n, position - sign)) > 0
                ] or fitting
            lists = [f"{code[1]}; {n}" for n in (code[2], f"{code[2]}0", f"{code[2]}00") if n in ids]
            if len(fitting) == 1:
                cells[position] = fitting[0]
                continue
            meant = fitting or lists * (code[1] in ids)
        else:  # "101,102" looks like thousands.
            parts = f"{int(cell):,}".split(",") if cell.isdecimal() and len(cell) < 16 else []
            meant = ["; ".join(parts)] if len(parts) > 1 and all(part in ids for part in parts) else []
        if meant:
            cause = f"Excel may have made the number {cell} of {' or '.join(map(repr, meant))}: {_RETYPE}"
            table.fault(position, cause, column)
            cells[position] = ""
    return cells
