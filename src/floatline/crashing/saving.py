"""Writes a plan's durations back into the project as it was given, dates and calendars included."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from floatline.crashing.setting import Setting
from floatline.model.numbers import Number
from floatline.model.project import Project, Task
from floatline.results.crash import Shortened
from floatline.timing.axis import time_on_axis


def crashed_project(setting: Setting, rows: Iterable[Shortened], finish: Number) -> Project:
    """The original project, crashed. A deadline of its own that the plan was allowed to miss is dropped."""
    project, by_id = setting.original, {row.id: row for row in rows}
    dated = project.start is not None
    tasks = tuple(
        _crashed(task, by_id[task.id], dated) if task.id in by_id else task for task in project.tasks
    )
    missed = project.deadline is not None and time_on_axis(project, project.deadline) < finish
    return replace(project, tasks=tasks, deadline=None if missed else project.deadline)


def _less(time: Number, saved: Number) -> Number:
    return time - saved if time > saved else 0


def _crashed(task: Task, row: Shortened, dated: bool) -> Task:
    # The row is in days of the project's axis, and the task in days of its own calendar.
    share = Fraction(row.duration) / row.normal
    saved = task.duration_left * (1 - share)
    duration = _less(task.duration, saved)
    # On dates, a step is a share of the work that is left, and must still end where it did.
    reached = task.duration * share if dated else duration
    steps = (step for step in task.crash if step.duration < reached)
    return replace(
        task,
        duration=duration,
        remaining=None if task.remaining is None else task.remaining - saved,
        cost=task.cost + row.cost,
        crash=tuple(replace(step, duration=Fraction(step.duration * duration) / reached) for step in steps),
        range=task.range and (_less(task.range[0], saved), _less(task.range[1], saved)),
        assignments=tuple(
            replace(item, duration=item.duration * share, delay=item.delay * share)
            for item in task.assignments
        ),
    )
