"""Which calendar each task and lag of a dated project runs on, and the project's own axis."""

from datetime import date
from fractions import Fraction

from floatline.model.calendar import Calendar
from floatline.model.errors import InputError
from floatline.model.numbers import Number, Time
from floatline.model.project import Link, Project, Task
from floatline.network.working_time import WorkingTime, instant, round_the_clock


def minutes(days: Number, day: int) -> int:
    """Days of ``day`` minutes, to the nearest minute."""
    return (2 * days.numerator * day + days.denominator) // (2 * days.denominator)


def days(count: int, day: int) -> Number:
    """Minutes as days of ``day`` minutes."""
    return Fraction(count, day) if count % day else count // day


class Calendars:
    """A project's working times. Its *axis* counts working days of the main calendar from the start."""

    def __init__(self, project: Project) -> None:
        if project.start is None:
            raise InputError("a date needs the project to have a start date", project.source)
        self._start, self._lag_rule = project.start, project.rules.lag_calendar
        self._given = {calendar.id: calendar for calendar in project.calendars}
        self.main = WorkingTime.of(project.main_calendar, project.start)
        self.elapsed = round_the_clock()
        self._built: dict[str | None, WorkingTime] = {None: self.main, project.main_calendar.id: self.main}
        self.start = instant(project.start)
        self._origin = self.main.position(self.start)

    def named(self, name: str | None) -> WorkingTime:
        """The calendar with this id, or the main one."""
        if name not in self._built and name is not None:
            self._built[name] = self._build(self._given[name])
        return self._built[name]

    def of_task(self, task: Task) -> WorkingTime:
        """The calendar that a task's duration runs on."""
        return self.elapsed if task.elapsed else self.named(task.calendar)

    def of_lag(self, link: Link, predecessor: Task, successor: Task) -> WorkingTime:
        """The calendar that a link's lag runs on."""
        if link.elapsed or self._lag_rule == "elapsed":
            return self.elapsed
        if self._lag_rule == "project":
            return self.main
        return self.named((successor if self._lag_rule == "successor" else predecessor).calendar)

    def offset(self, at: int) -> int:
        """Working minutes of the main calendar from the project's start to an instant."""
        return self.main.position(at) - self._origin

    def on_axis(self, time: Time, finish: bool = False) -> Number:
        """A number as it is, or a date in working days from the start."""
        return days(self.offset(instant(time, finish)), self.main.day) if isinstance(time, date) else time

    def instant_of(self, time: Time, finish: bool = False) -> int:
        """The instant of a date, or of a time on the axis. Time 0 is always the first start of work."""
        if isinstance(time, date):
            return instant(time, finish)
        count = minutes(time, self.main.day)
        return (self.main.finish_at if finish and count else self.main.start_at)(self._origin + count)

    def last_instant(self, limit: Time) -> int:
        """The last instant that keeps a limit on a finish. A time on the axis lasts until work resumes."""
        return self.instant_of(limit, finish=isinstance(limit, date))

    def _build(self, calendar: Calendar) -> WorkingTime:
        time = WorkingTime.of(calendar, self._start)
        return self.main if time.same_as(self.main) and time.day == self.main.day else time


_latest: list[tuple[tuple[object, ...], Calendars]] = []


def calendars_of(project: Project) -> Calendars:
    """The project's calendars. The latest are kept, as a table asks for them once for each date in it."""
    key = (project.start, project.calendar, project.rules, project.calendars)
    for known, calendars in _latest[:]:
        if known == key:
            return calendars
    calendars = Calendars(project)
    _latest[:] = [(key, calendars)]
    return calendars
