"""Reads the progress columns: actual dates, remaining duration and per cent complete."""

import re
from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from floatline.control.updates import Progress
from floatline.formats.tables.date_ranges import clear_dates, date_column
from floatline.formats.tables.dates import whole_days
from floatline.formats.tables.notation import Numeric, brief
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import NOTHING
from floatline.model.numbers import Number, tidy
from floatline.model.project import Task
from floatline.network.working_time import instant

_ROLES = ("actual start", "actual finish", "remaining", "percent complete")


def is_statused(table: Table, data_date: date | None) -> bool:
    """Whether a task table's progress can be placed in time, by a data date or by actual dates."""
    for column in table.every(*_ROLES):
        cells = set(table.peek(column)) - NOTHING
        # "Progress" may hold "On track", and "Started" may hold "Yes".
        if cells and column.rank >= 0 and not any(map(str.isdigit, "".join(cells))):
            table.columns.remove(column)
    if data_date or any(set(table.peek(c)) - NOTHING for c in table.every("actual start", "actual finish")):
        return True
    done = any(re.search("[1-9]", cell) for cell in table.peek(table.column("percent complete")))
    left = zip(table.peek(table.column("remaining")), table.peek(table.column("duration")))
    if done or any(cell not in NOTHING and cell != duration for cell, duration in left):
        table.reading.notes.append("Progress is not counted, as it has no date: add --data-date.")
    return False


def first_actual_date(table: Table) -> date | None:
    columns = table.every("actual start", "actual finish")
    dates = [when for column in columns for when in clear_dates(table, column) if when]
    return min(dates, key=instant, default=None)


def reported_progress(table: Table, tasks: Sequence[Task], data_date: date | None) -> dict[str, Progress]:
    """The progress of a task table's own tasks.

    ``Start`` and ``Finish`` are actual dates where P6 marks them with an A, or where the work is said to
    have been done by the data date. A summary's figures only repeat those of its tasks.
    """
    columns = date_column(table, "start"), date_column(table, "finish")
    starts, finishes = (zip(clear_dates(table, column), table.peek(column)) for column in columns)
    rows = dict(zip(table.places, zip(progress_rows(table), starts, finishes)))

    def actual(when: date | None, cell: str, has_happened: bool) -> date | None:
        is_past = when and data_date and when.toordinal() <= data_date.toordinal()
        return when if cell.endswith(" A") or (has_happened and is_past) else None

    summaries, reports = {task.parent for task in tasks}, {}
    for task in tasks:
        if task.origin in rows and task.id not in summaries:
            report, start, finish = rows[task.origin]
            report = report._replace(
                actual_start=report.actual_start or actual(*start, bool(report.complete)),
                actual_finish=report.actual_finish or actual(*finish, report.complete == 1),
            )
            has_begun = report.actual_start or report.actual_finish or report.complete
            if has_begun or report.remaining not in (None, task.duration):
                reports[task.id] = report
    return reports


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
