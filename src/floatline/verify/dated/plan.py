"""A project and the dates that a schedule gives it, arranged for checking."""

from datetime import date, datetime, timedelta

from floatline.model.calendar import DAY, Calendar, Workdays
from floatline.model.dated import SPANNING_KINDS
from floatline.model.numbers import Time, show
from floatline.model.project import Project, Task
from floatline.results.schedule import Schedule
from floatline.verify.dated.clock import Clock, minute_of

FIXED = {"mandatory_start", "mandatory_finish", "manual_start", "manual_finish"}
_HONOURED = {"start_on", "finish_on", "start_on_or_before", "finish_on_or_before"}
_ALWAYS = Calendar("", week=(Workdays("mon-sun", ("00:00-24:00",)),))


class Plan:
    """``working`` holds each task that links can move, followed by the summaries that it lies under."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        assert project.start is not None
        self.project, self.rules, self.start = project, project.rules, minute_of(project.start)
        self.in_msproject = project.rules.convention == "msproject"
        self.now = None if project.data_date is None or self.in_msproject else minute_of(project.data_date)
        self.main, self.always = Clock(project.main_calendar, project.start), Clock(_ALWAYS, project.start)
        self.clocks: dict[str | None, Clock] = {
            item.id: Clock(item, project.start) for item in project.calendars
        }
        self.clocks |= {None: self.main, project.main_calendar.id: self.main}
        self._origin = self.main.worked(self.start)
        self.tasks, self.summaries = {task.id: task for task in project.tasks}, project.summaries
        self.spans = {
            row.id: (minute_of(row.start_date), minute_of(row.finish_date))
            for row in schedule.tasks
            if row.performed and row.start_date and row.finish_date
        }
        chains = (self._chain(task) for task in project.tasks if task.id not in self.summaries)
        self.working = [
            chain
            for chain in chains
            if chain[0].kind not in SPANNING_KINDS and all(item.active for item in chain)
        ]
        overriding = FIXED | _HONOURED if self.rules.constraints_override_links else FIXED
        # The tasks whose constraints outrank their links.
        self.overridden = {t.id for t in project.tasks for item in t.constraints if item.type in overriding}

    def clock_of(self, task: Task) -> Clock:
        return self.always if task.elapsed else self.clocks[task.calendar]

    def past(self, at: int, limit: Time, finish: bool = False) -> int:
        """How many minutes an instant lies after a date, or after a time in working days."""
        if isinstance(limit, date):
            return at - minute_of(limit, finish)
        return self.main.worked(at) - self._origin - self.main.minutes(limit)

    def _chain(self, task: Task) -> list[Task]:
        chain = [task]
        while (parent := chain[-1].parent) in self.summaries:
            chain.append(self.tasks[parent])
        return chain


def shown(at: int) -> str:
    return f"{datetime.min + timedelta(minutes=min(max(0, at - DAY), 3_652_058 * DAY)):%Y-%m-%d %H:%M}"


def hours(minutes: int) -> str:
    return f"{show(minutes / 60)} hours"
