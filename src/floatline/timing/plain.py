"""A project with no dates or one calendar in plain numbers, and its schedules back in its own terms.

Nothing is lost either way. The papers' special algorithms take this form.
"""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from datetime import date, datetime
from functools import cache
from operator import attrgetter
from typing import Any

from floatline.model.dated import DEFAULT_RULES
from floatline.model.numbers import Number
from floatline.model.project import CapacityChange, Project, Resource, Task
from floatline.network.outline import Outline
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import moment
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.timing.axis import date_at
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


def is_plain(project: Project) -> bool:
    """Whether a project has a ``plain_form``."""
    return project.start is None or fits_one_axis(project)


def plain_form(project: Project) -> Project:
    """A project that ``is_plain``, with no dates, calendars or summary links.

    Inactive tasks are left out, and so are summaries, except that one with a successor or a cost stays as
    the milestone of its end.
    """
    if project.start is not None:
        return _without_dates(project)
    return project if fits_one_axis(project) else without_outline(project)


def with_dates(project: Project, schedule: Schedule) -> Schedule:
    """A schedule of ``plain_form(project)``, with a row for every task, and dates if it has a start."""
    if schedule.finish is None or not schedule.tasks:
        return schedule
    simple = fits_one_axis(project)
    if simple and project.start is None:
        return schedule
    rows = schedule.tasks if project.start is None else _dated_rows(project, schedule.tasks)
    path = schedule.critical_path
    if not simple:
        rows = _with_summaries(project, rows)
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


def plain_rows(project: Project, plain: Project, rows: Iterable[ScheduledTask]) -> list[ScheduledTask]:
    """Undo ``with_dates``: the rows of a schedule as the project's ``plain`` form has them."""
    gone = {task.id for task in project.tasks} - {task.id for task in plain.tasks}
    summaries = project.summaries
    return [
        replace(row, start=row.finish, duration=0) if row.id in summaries and row.performed else row
        for row in rows
        if row.id not in gone
    ]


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


def _dated_rows(project: Project, rows: Sequence[ScheduledTask]) -> tuple[ScheduledTask, ...]:
    """The rows with the dates of their times on the main calendar."""
    axis = calendars_of(project)
    tasks = {task.id: task for task in project.tasks}

    @cache
    def at(time: Number | None, finish: bool) -> datetime | None:
        return None if time is None else moment(axis.instant_of(time, finish), project.source)

    def opens_a_day(task: Task, row: ScheduledTask) -> bool:
        waits = task.not_before is not None and axis.on_axis(task.not_before) == row.start
        return waits or task.kind == "start_milestone"

    dated = []
    for row in rows:
        # A milestone is one instant: the evening when its predecessors end, or the morning it waited for.
        evening = not row.duration and not (row.id in tasks and opens_a_day(tasks[row.id], row))
        late_evening = not row.duration and (evening or row.late_start != row.start)
        dates: dict[str, Any] = {
            "start_date": at(row.start, evening),
            "finish_date": at(row.finish, evening or bool(row.duration)),
            "late_start_date": at(row.late_start, late_evening),
            "late_finish_date": at(row.late_finish, late_evening or bool(row.duration)),
        }
        dated.append(replace(row, **dates))
    return tuple(dated)


def _with_summaries(project: Project, rows: Sequence[ScheduledTask]) -> tuple[ScheduledTask, ...]:
    """A row for each task: inactive ones too, and summaries over the tasks under them."""
    found = {row.id: row for row in rows}
    for name, inner in Outline(project).under.items():
        members = [found[task.id] for task in inner if task.id in found and found[task.id].performed]
        if members and (name not in found or found[name].performed):
            found[name] = _summary_row(name, members, found.get(name))
    return tuple(
        replace(found[task.id], name=task.name or None)
        if task.id in found
        else ScheduledTask(task.id, False, None, None, task.duration, task.name or None)
        for task in project.tasks
    )


def _summary_row(name: str, members: list[ScheduledTask], end: ScheduledTask | None) -> ScheduledTask:
    def extreme(pick: Any, field: str) -> Any:
        return pick((value for row in members if (value := getattr(row, field)) is not None), default=None)

    start, finish = extreme(min, "start"), extreme(max, "finish") if end is None else end.finish
    least = ("late_start", "total_float")
    most = ("late_finish", "critical")
    values = {field: extreme(min, field) for field in least} | {field: extreme(max, field) for field in most}
    return ScheduledTask(name, True, start, finish, finish - start, **values)
