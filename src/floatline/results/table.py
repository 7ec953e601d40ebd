"""Rows for people, and how their cells are written."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import TypeAlias

from floatline.model.numbers import show

Cell: TypeAlias = str | bool | int | Fraction | float | date | None


@dataclass(frozen=True)
class Table:
    """Rows for people. Terminals, spreadsheets, notebooks and pages all draw from these."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def show_cell(cell: Cell) -> str:
    """Write one cell of a table for people."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, date):
        return cell.isoformat(" ", "minutes") if isinstance(cell, datetime) else cell.isoformat()
    return show(cell)


def table_of(title: str, items: Iterable[object], columns: Mapping[str, str]) -> Table:
    """Tabulate attributes (``{header: attribute}``), leaving out the columns that hold nothing."""
    items = list(items)
    cells = {header: [getattr(item, name) for item in items] for header, name in columns.items()}
    kept = {header: column for header, column in cells.items() if any(c not in (None, "") for c in column)}
    return Table(title, tuple(kept), list(zip(*kept.values())))
