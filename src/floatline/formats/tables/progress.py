"""Reads the progress columns: actual dates, remaining duration and per cent complete."""

from fractions import Fraction

from floatline.control.updates import Progress
from floatline.formats.tables.dates import whole_days
from floatline.formats.tables.notation import Numeric, brief
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import NOTHING
from floatline.model.numbers import Number, tidy


def progress_rows(table: Table) -> list[Progress]:
    """Each row's progress. A cell that cannot be read is a fault of the table."""
    starts, finishes = (
        whole_days(table.values(table.column(role), table.reading.dates.read))
        for role in ("actual start", "actual finish")
    )
    remaining = [span.length if span else None for span in table.spans(table.column("remaining"))]
    return list(map(Progress, starts, finishes, remaining, _shares(table)))


def _shares(table: Table) -> list[Number | None]:
    column, notation = table.column("percent complete"), table.reading.notation
    cells = table.peek(column)
    numbers = table.values(column, lambda cell: notation.number(cell.strip("% ") if "%" in cell else cell))
    bare = [(cell, n) for cell, n in zip(cells, numbers) if n and "%" not in cell]
    # A spreadsheet stores 50% as 0.5, so bare numbers are shares unless the column shows otherwise.
    are_shares = all(number <= 1 for _, number in bare) and (
        not any("%" in cell for cell in set(cells) - NOTHING) or any(isinstance(c, Numeric) for c, _ in bare)
    )
    if column and bare and are_shares and not any(isinstance(cell, Numeric) for cell, _ in bare):
        table.reading.notes.append(f"Under {brief(column.title)} no number is above 1, so 1 is read as 100%.")
    shares: list[Number | None] = []
    for position, (cell, number) in enumerate(zip(cells, numbers)):
        share = number if number is None or (are_shares and "%" not in cell) else tidy(Fraction(number, 100))
        if share is not None and not 0 <= share <= 1:
            table.fault(position, f"{brief(cell)} is not between 0% and 100%", column)
            share = None
        shares.append(share)
    return shares
