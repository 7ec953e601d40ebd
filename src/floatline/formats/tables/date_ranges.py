"""Reads start and finish dates, where a table lacks the durations or the links that would give them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from floatline.formats.tables.dates import is_serial, looks_like_date, whole_days
from floatline.formats.tables.headers import Column, task_columns
from floatline.formats.tables.identity import option
from floatline.formats.tables.notation import brief, flag
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import DURATIONS, MILESTONES, NOTHING, fold
from floatline.model.calendar import DAY, OFFICE_HOURS, STANDARD, Calendar, Workdays
from floatline.model.project import Link, Task
from floatline.network.working_time import WorkingTime, instant
from floatline.results.base import listing

_SAMPLE = 20
_EVERY_DAY = "every day"


def has_date_ranges(table: Table) -> bool:
    """Whether the start and finish columns hold dates, and not days or events."""
    return all(_has_dates(table.peek(table.column(role))) for role in ("start", "finish"))


def needed_dates(table: Table) -> "DateRanges | None":
    """The table's dates, if it has no durations, or no links: then only its dates place the tasks."""
    timed = table.every(*DURATIONS)
    if not timed:
        return DateRanges(table)
    start, finish = date_column(table, "start"), date_column(table, "finish")
    others = [column for column in table.columns if column.role not in ("start", "finish")]
    if start and finish and not any(any(table.peek(column)) for column in timed):
        table.columns = [*(column for column in others if column not in timed), start, finish]
        return DateRanges(table)
    if start and not table.has_links() and not table.every("constraint", "not before"):
        table.columns = [*others, start]
        table.reading.notes.append("There are no links, so each task keeps its start date.")
        return DateRanges(table)
    return None


def first_start(table: Table) -> date | None:
    """The earliest date in a column of starts that is not otherwise read."""
    starts = whole_days(table.values(date_column(table, "start"), table.reading.dates.read))
    return min(filter(None, starts), key=instant, default=None)


def date_column(table: Table, role: str) -> Column | None:
    known = task_columns(table.block.header, table.reading.options.columns, with_dates=True)
    dated = [column for column in known if column.role == role and _has_dates(table.peek(column))]
    return min(dated, key=lambda column: column.rank, default=None)


def _has_dates(cells: list[str]) -> bool:
    return any(is_serial(cell) or looks_like_date(cell) for cell in cells[:_SAMPLE])


def _is_in_order(start: date | None, finish: date | None) -> bool:
    return bool(start and finish and instant(finish, finish=True) - (type(finish) is date) >= instant(start))


def _without_predecessors(tasks: Sequence[Task], links: Sequence[Link]) -> set[str]:
    """The tasks, other than summaries, that nothing holds back: no link, no summary's link, and no date."""
    parents = {task.id: task.parent for task in tasks}
    summaries, led = set(parents.values()), {link.successor for link in links}
    free = set()
    for task in tasks:
        chain: list[str] = [task.id]
        while (parent := parents.get(chain[-1])) and parent not in chain:
            chain.append(parent)
        if task.id not in summaries and task.not_before is None and led.isdisjoint(chain):
            free.add(task.id)
    return free


def with_late_starts(table: Table, tasks: list[Task], links: Sequence[Link]) -> list[Task]:
    """A task with no predecessor keeps a start that is later than the first in its table."""
    column = date_column(table, "start")
    starts = dict(zip(table.places, clear_dates(table, column)))
    if (first := min(filter(None, starts.values()), key=instant, default=None)) is None:
        return tasks
    free, late = _without_predecessors(tasks, links), {}
    for task in tasks:
        start = starts.get(task.origin)
        if task.id in free and not task.constraints and start and start.toordinal() > first.toordinal():
            # At the hour when the first task starts, it starts with the day, whatever the calendar's hours.
            late[task.id] = (
                start if (instant(start) - instant(first)) % DAY else date.fromordinal(start.toordinal())
            )
    if not late or not column:
        return tasks
    names = listing([brief(task.name or task.id) for task in tasks if task.id in late])
    if not table.reading.is_dated:
        table.reading.notes.append(
            f"Tasks with no predecessor start at once, even {names}. To keep their dates, add --start."
        )
        return tasks
    table.cells(column)
    table.reading.notes.append(
        f"Tasks with no predecessor keep their start dates: {names}. "
        f"To free them, add {option('ignore', column.title)}."
    )
    return [replace(task, not_before=late[task.id]) if task.id in late else task for task in tasks]


def clear_dates(table: Table, column: Column | None) -> list[date | None]:
    """A column's dates, passing over those that cannot be read."""
    dates: dict[str, date] = {}
    cells = table.peek(column)
    for cell in set(cells) - NOTHING:
        with suppress(ValueError):
            dates[cell] = table.reading.dates.read(cell)
    return whole_days(list(map(dates.get, cells)))


class DateRanges:
    """The dates of each row. A finish with no time of day is the end of that day."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._on_days_off: set[str] = set()
        self._every_day = STANDARD
        self._starts, self._finishes = (
            whole_days(table.values(table.column(role), table.reading.dates.read))
            for role in ("start", "finish")
        )

    @property
    def first(self) -> date | None:
        return min(filter(None, self._starts), key=instant, default=None)

    def write_durations(self, calendar: Calendar) -> None:
        """Turn the finish column, if it is read, into one of durations."""
        table, column = self._table, self._table.column("finish")
        if column is None:
            return
        time = WorkingTime.of(calendar, self.first or date.today())
        shifts = next((days.shifts for days in calendar.week if days.shifts), OFFICE_HOURS)
        self._every_day = Calendar(_EVERY_DAY, week=(Workdays("mon-sun", shifts),))
        any_day = WorkingTime.of(self._every_day, self.first or date.today())
        kinds, marks = table.peek(table.column("kind")), table.values(table.column("milestone"), flag)
        cells, written = [], zip(table.peek(table.column("start")), table.peek(column))
        for position, (start, finish, texts) in enumerate(zip(self._starts, self._finishes, written)):
            is_milestone = marks[position] or fold(kinds[position]) in MILESTONES
            if is_milestone and (start == finish or not start or not finish):
                cells.append("0")
            elif NOTHING.issuperset(texts):
                cells.append("")  # It may be a summary.
            else:
                if not NOTHING.isdisjoint(texts):
                    table.fault(position, "there is no duration, so both a start and a finish are needed")
                length = self._length(position, time)
                if not length and _is_in_order(start, finish) and (length := self._length(position, any_day)):
                    self._on_days_off.add(table.places[position])
                cells.append(f"{length} min")
        table.rewrite(column, cells)
        table.recast(column, "duration")
        self._note(time)

    def kept(self, tasks: list[Task], links: Sequence[Link]) -> list[Task]:
        """The tasks, with each that waits for no other held to its start date."""
        starts = dict(zip(self._table.places, self._starts))
        free = _without_predecessors(tasks, links)
        tasks = [replace(t, not_before=starts.get(t.origin)) if t.id in free else t for t in tasks]
        moved = [brief(task.name or task.id) for task in tasks if task.origin in self._on_days_off]
        if moved:
            self._table.reading.notes.append(
                f"Tasks that lie wholly on days off may work on any day: {listing(moved)}."
            )
        return [replace(t, calendar=_EVERY_DAY) if t.origin in self._on_days_off else t for t in tasks]

    def calendars(self, own: tuple[Calendar, ...]) -> tuple[Calendar, ...]:
        """The project's calendars, and the one for tasks that lie wholly on days off."""
        return (*(own or (STANDARD,)), self._every_day) if self._on_days_off else own

    def _length(self, position: int, time: WorkingTime) -> int:
        start, finish = self._starts[position], self._finishes[position]
        if not start or not finish:
            return 0
        if not _is_in_order(start, finish):
            self._table.fault(position, f"the finish, {finish}, is before the start, {start}")
            return 0
        return time.between(instant(start), instant(finish, finish=True))

    def _note(self, time: WorkingTime) -> None:
        notes = self._table.reading.notes
        notes.append(
            "There is no Duration column, so each task lasts the working days from its start to its finish. "
            "Only tasks with no predecessor keep their start dates."
        )
        days = {when.toordinal() for when in (*self._starts, *self._finishes) if when}
        if off := sum(not time.between(day * DAY, (day + 1) * DAY) for day in days):
            notes.append(f"Dates that fall on days off: {off}. To count every day, add --week mon-sun.")
