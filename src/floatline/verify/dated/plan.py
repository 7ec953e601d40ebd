"""A project and the dates that a schedule gives it, arranged for checking."""

from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property

from floatline.model.calendar import DAY, Calendar, Workdays
from floatline.model.dated import SPANNING_KINDS, Constraint
from floatline.model.numbers import Number, Time, show, tidy
from floatline.model.project import Project, Task
from floatline.results.schedule import Schedule
from floatline.verify.dated.clock import Clock, minute_of

FIXED = {"mandatory_start", "mandatory_finish", "manual_start", "manual_finish"}
_HONOURED = {"start_on", "finish_on", "start_on_or_before", "finish_on_or_before"}
_ALWAYS = Calendar("", week=(Workdays("mon-sun", ("00:00-24:00",)),))


class Plan:
    """``working`` holds each task that links can move, followed by the summaries that it lies under.

    ``performed`` holds those of them that have ``spans``. ``shares`` is the work that crashing leaves.
    """

    def __init__(self, project: Project, schedule: Schedule, crash: bool = False) -> None:
        assert project.start is not None
        self.project, self.rules, self.start = project, project.rules, minute_of(project.start)
        self.in_msproject = project.rules.convention == "msproject"
        self.now = None if project.data_date is None or self.in_msproject else minute_of(project.data_date)
        self.main, self.always = Clock(project.main_calendar, project.start), Clock(_ALWAYS, project.start)
        self.first_day, self._calendars = project.start, {item.id: item for item in project.calendars}
        self._clocks: dict[str | None, Clock] = {None: self.main, project.main_calendar.id: self.main}
        self._origin = self.main.worked(self.start)
        self._positions: dict[int, int] = {}
        self.tasks, self.summaries = {task.id: task for task in project.tasks}, project.summaries
        self.spans = self.spans_of(schedule)
        chains = (self._chain(task) for task in project.tasks if task.id not in self.summaries)
        self.working = [
            chain
            for chain in chains
            if chain[0].kind not in SPANNING_KINDS and all(item.active for item in chain)
        ]
        self.performed = [chain for chain in self.working if chain[0].id in self.spans]
        self.unfinished = [chain[0] for chain in self.performed if chain[0].actual_finish is None]
        # The tasks whose constraints outrank their links.
        self.overridden = {t.id for t in self.unfinished for c in t.constraints if self._overrides(t, c)}
        self.shares = self._shares(schedule) if crash else {}

    def spans_of(self, schedule: Schedule) -> dict[str, tuple[int, int]]:
        """Each performed task's start and finish: its dates, or else its times on the main calendar."""
        spans = {}
        for row in (row for row in schedule.tasks if row.performed):
            if row.start_date and row.finish_date:
                spans[row.id] = minute_of(row.start_date), minute_of(row.finish_date)
            elif row.start is not None and row.finish is not None:
                finish = self.instant(row.finish, evening=True)
                spans[row.id] = finish if row.start == row.finish else self.instant(row.start), finish
        return spans

    def clock(self, calendar: str | None) -> Clock:
        """The working time of the calendar with this id, or of the main one."""
        if calendar is not None and calendar not in self._clocks:
            self._clocks[calendar] = Clock(self._calendars[calendar], self.first_day)
        return self._clocks[calendar]

    def clock_of(self, task: Task) -> Clock:
        return self.always if task.elapsed else self.clock(task.calendar)

    def parts(self, task: Task) -> list[tuple[Clock, int]]:
        """The calendar and the minutes of each assignment that sets a task's length."""
        if not task.assignments or not self.clock_of(task).minutes(task.duration_left):
            return []
        share = self.shares.get(task.id, 1)
        parts = [(own := self.clock(p.calendar), own.minutes(p.duration * share)) for p in task.assignments]
        return [(own, length) for own, length in parts if length]

    @cached_property
    def clocks_in_use(self) -> set[Clock]:
        """Those of the unfinished tasks and their assignments. Stocks change on the main calendar too."""
        parts = {self.clock(part.calendar) for task in self.unfinished for part in task.assignments}
        clocks = {*map(self.clock_of, self.unfinished), *parts}
        return clocks if clocks and not self.project.stocks else {self.main, *clocks}

    def position(self, at: int) -> int:
        """A number that two instants share if no calendar in use works between them: they count as one."""
        if at not in self._positions:
            self._positions[at] = sum(clock.worked(at) for clock in self.clocks_in_use)
        return self._positions[at]

    def precedes(self, first: int, last: int) -> bool:
        """Whether one instant comes before another, and does not count as the same."""
        return first < last and self.position(first) < self.position(last)

    def instant(self, time: Time, evening: bool = False) -> int:
        """The instant of a date or of a time in working days, which between two days is the morning."""
        if isinstance(time, date):
            return minute_of(time)
        worked = self._origin + self.main.minutes(time)
        if evening and worked != self._origin:
            return self.main.reaching(worked, self.start)
        return self.main.reaching(worked + 1, self.start) - 1

    def past(self, at: int, limit: Time, finish: bool = False) -> int:
        """Positive if an instant lies after a date or a time in working days, and negative if before."""
        if isinstance(limit, date):
            return self.position(at) - self.position(minute_of(limit, finish))
        return self.main.worked(at) - self._origin - self.main.minutes(limit)

    def _overrides(self, task: Task, constraint: Constraint) -> bool:
        if constraint.type in FIXED:
            return True
        if not self.rules.constraints_override_links or constraint.type not in _HONOURED:
            return False
        if constraint.type.endswith("_on") or constraint.at is None or task.assignments:
            return True
        at_finish = "finish" in constraint.type  # A latest date outranks the links only once it is reached.
        latest = minute_of(constraint.at, at_finish)
        return self.clock_of(task).between(self.spans[task.id][at_finish], latest) <= 0

    def _shares(self, schedule: Schedule) -> dict[str, Number]:
        """The crash steps of a started task shrink with its remaining work."""
        rows, shares = {row.id: row for row in schedule.tasks}, {}
        for task in (task for task in self.unfinished if task.crash and task.duration and task.duration_left):
            clock, left = self.clock_of(task), task.duration_left
            shows_whole = self.in_msproject and task.actual_start is not None
            if not (task.assignments or shows_whole or has_given_finish(task)):
                worked = clock.between(*self.spans[task.id])
                length = left if worked >= clock.minutes(left) else Fraction(worked, clock.day)
            elif schedule.shortened is not None or has_given_finish(task):
                length = left - (schedule.shortened or {}).get(task.id, 0)
            else:
                length = rows[task.id].duration - (task.duration - left if shows_whole else 0)
            if length < left:
                least = Fraction(task.crash[-1].duration, task.duration)
                shares[task.id] = tidy(max(Fraction(length, left), least))
        return shares

    def _chain(self, task: Task) -> list[Task]:
        chain = [task]
        while (parent := chain[-1].parent) in self.summaries:
            chain.append(self.tasks[parent])
        return chain


def has_given_finish(task: Task) -> bool:
    """Whether a date sets a task's finish, whatever its duration."""
    return bool(task.expected_finish) or any(item.type == "manual_finish" for item in task.constraints)


def shown(at: int) -> str:
    return f"{datetime.min + timedelta(minutes=min(max(0, at - DAY), 3_652_058 * DAY)):%Y-%m-%d %H:%M}"


def hours(minutes: int) -> str:
    return f"{show(minutes / 60)} hours"
