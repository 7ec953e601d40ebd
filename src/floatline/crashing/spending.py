"""What it takes to bring tasks down to given durations, and the project that is left."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from floatline.model.numbers import Number, tidy
from floatline.model.project import Project, Task
from floatline.network.project_calendars import calendars_of, minutes
from floatline.network.working_time import instant, moment
from floatline.results.crash import CrashPlan, Shortened
from floatline.results.crash_proof import steps_of


def shortened(task: Task, duration: Number) -> Shortened:
    """Take a task's steps in order, down to a duration."""
    cost: Number = 0
    side: dict[str, Number] = {}
    for step, longer in steps_of(task):
        if (saved := longer - max(duration, step.duration)) > 0:
            cost += saved * step.rate
            for name, rate in step.side.items():
                side[name] = tidy(side.get(name, 0) + saved * rate)
    return Shortened(task.id, task.duration, duration, tidy(cost), side, task.name or None)


def all_shortened(tasks: Iterable[Task], durations: Iterable[Number]) -> tuple[Shortened, ...]:
    """The tasks whose durations are below normal."""
    return tuple(shortened(task, time) for task, time in zip(tasks, durations) if time != task.duration)


def total(rows: Iterable[Shortened], name: str | None = None) -> Number:
    """All that is spent of a side quantity, or of money."""
    return tidy(sum(row.cost if name is None else row.side.get(name, 0) for row in rows))


def extra_cost(plan: CrashPlan) -> Number:
    """What a plan's savings and choices cost above the normal plan."""
    return tidy((plan.cost or 0) + (plan.choice_cost or 0))


def crashed_project(project: Project, rows: Iterable[Shortened], *, late: bool) -> Project:
    """The project with these durations. If the plan is ``late``, the project's own deadline is dropped."""
    by_id = {row.id: row for row in rows}
    tasks = tuple(crashed_task(project, t, by_id[t.id]) if t.id in by_id else t for t in project.tasks)
    return replace(project, tasks=tasks, deadline=None if late else project.deadline)


def crashed_task(project: Project, task: Task, row: Shortened) -> Task:
    """The task with its remaining work cut to the row's, its cost added, and the steps that are left."""
    share = Fraction(row.duration) / row.normal
    saved = task.duration_left * (1 - share)
    duration, expected = _less(task.duration, saved), task.expected_finish
    if expected is not None and project.start is not None:
        time = calendars_of(project).of_task(task)
        position = time.position(instant(expected, finish=True)) - minutes(row.saved, time.day)
        expected = moment(time.finish_at(position))
    # On dates, a step is a share of the work that is left, and must still end where it did.
    reached = duration if project.start is None else task.duration * share
    steps = (step for step in task.crash if step.duration < reached)
    return replace(
        task,
        duration=duration,
        remaining=None if task.remaining is None else task.remaining - saved,
        expected_finish=expected,
        cost=task.cost + row.cost,
        crash=tuple(replace(step, duration=Fraction(step.duration * duration) / reached) for step in steps),
        range=task.range and (_less(task.range[0], saved), _less(task.range[1], saved)),
        assignments=tuple(replace(item, duration=item.duration * share) for item in task.assignments),
    )


def _less(time: Number, saved: Number) -> Number:
    return time - saved if time > saved else 0
