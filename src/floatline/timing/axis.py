"""Puts a project on one axis of working time, for the algorithms, and their answers back on dates."""

from collections.abc import Iterable
from dataclasses import fields, replace
from datetime import date, datetime
from operator import attrgetter

from floatline.model.dated import DEFAULT_RULES, SPANNING_KINDS
from floatline.model.numbers import Number, Time
from floatline.model.project import CapacityChange, Project, Resource, Task
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import moment
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.timing.summaries import DATED_FIELDS, bare, without_outline

_dated_fields = attrgetter(*DATED_FIELDS)
_UNDATED = tuple({item.name: item.default for item in fields(Task)}[name] for name in DATED_FIELDS)


def fits_one_axis(project: Project) -> bool:
    """Whether one calendar times everything, with no progress, constraints, summaries or special rules."""
    return (
        project.rules == DEFAULT_RULES
        and project.data_date is None
        and project.target_finish is None
        and all(_dated_fields(task) == _UNDATED for task in project.tasks)
        and not any(link.elapsed for link in project.links)
        and not project.summaries
    )


def flatten(project: Project, *, level: bool = True) -> Project:
    """The same project in plain numbers, with no dates, calendars, progress or summary links.

    Times are working days of the main calendar from the start. Inactive tasks are left out, and so are
    summaries, except that one with a successor or a cost stays as the milestone of its end.
    What had to be assumed is added to its ``notes``. A project that is already plain is returned as it is.
    Pass ``level=False`` if resources are to be ignored, and nothing is assumed about them.
    """
    if fits_one_axis(project):
        return project if project.start is None else _without_dates(project)
    if project.start is None:
        return without_outline(project)
    from floatline.timing.flat import flat_project

    return flat_project(project, level)


def time_on_axis(project: Project, time: Time) -> Number:
    """A limit on the finish (a number, or a date meaning the end of that day) on the flattened axis."""
    return calendars_of(project).on_axis(time, finish=True) if isinstance(time, date) else time


def date_at(project: Project, time: Number, finish: bool) -> datetime | None:
    """The date of a time on the flattened axis, or None if the project has no start.

    Between two working days, a ``finish`` is the evening and a start is the morning.
    """
    if project.start is None:
        return None
    return moment(calendars_of(project).instant_of(time, finish), project.source)


def with_dates(project: Project, schedule: Schedule) -> Schedule:
    """A schedule of ``flatten(project)``, with a row for every task, and dates if the project has a start."""
    if schedule.finish is None or not schedule.tasks:
        return schedule
    simple = fits_one_axis(project)
    if simple and project.start is None:
        return schedule
    from floatline.timing.axis_rows import dated_rows, with_followers

    rows = schedule.tasks if project.start is None else dated_rows(project, schedule.tasks)
    path = schedule.critical_path
    if not simple:
        rows = with_followers(project, rows)
        hidden = project.summaries | {task.id for task in project.tasks if task.actual_finish}
        path = path and tuple(name for name in path if name not in hidden)
    last = max(
        (row.finish_date for row in rows if row.finish_date and row.finish == schedule.finish), default=None
    )
    finish_date = last or date_at(project, schedule.finish, True)
    if project.start is not None and schedule.overloads:
        overloads = (
            replace(item, start=date_at(project, item.start, False), end=date_at(project, item.end, True))  # type: ignore[arg-type]
            for item in schedule.overloads
        )
        schedule = replace(schedule, overloads=tuple(overloads))
    before = schedule.unlevelled and with_dates(project, schedule.unlevelled)
    return replace(schedule, tasks=rows, critical_path=path, finish_date=finish_date, unlevelled=before)


def rows_on_axis(project: Project, flat: Project, rows: Iterable[ScheduledTask]) -> list[ScheduledTask]:
    """Undo ``with_dates``: the rows of a schedule as ``flat``, the flattened project, has them."""
    kept = {task.id for task in flat.tasks}
    gone = {task.id for task in project.tasks} - kept
    summaries = project.summaries
    spanning = {task.id for task in project.tasks if task.kind in SPANNING_KINDS}
    restored = []
    for row in rows:
        if row.id in summaries and row.performed:
            row = replace(row, start=row.finish, duration=0)
        elif row.id in spanning and row.performed and project.start is not None:
            row = replace(row, start=0, finish=0, duration=0)
        if row.id not in gone:
            restored.append(row)
    return restored


def _without_dates(project: Project) -> Project:
    axis = calendars_of(project)

    def timed(task: Task) -> Task:
        if task.parent is None and not (
            isinstance(task.not_before, date) or isinstance(task.not_after, date)
        ):
            return task
        return replace(
            task,
            not_before=task.not_before and axis.on_axis(task.not_before),
            not_after=task.not_after and axis.on_axis(task.not_after, True),
            parent=None,
        )

    def stepped(resource: Resource) -> Resource:
        changes = sorted(resource.changes, key=lambda change: axis.instant_of(change.at))
        levels = {max(0, axis.on_axis(change.at)): change.capacity for change in changes}
        return replace(resource, changes=tuple(CapacityChange(*step) for step in levels.items()))

    stocks = tuple(
        replace(stock, changes=tuple(replace(c, at=max(0, axis.on_axis(c.at))) for c in stock.changes))
        for stock in project.stocks
    )
    deadline = project.deadline and axis.on_axis(project.deadline, True)
    tasks, resources = tuple(map(timed, project.tasks)), tuple(map(stepped, project.resources))
    return bare(project, tasks=tasks, resources=resources, stocks=stocks, deadline=deadline)
