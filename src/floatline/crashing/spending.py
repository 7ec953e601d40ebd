"""What it takes to bring tasks down to given durations."""

from collections.abc import Iterable

from floatline.model.numbers import Number, tidy
from floatline.model.project import Task
from floatline.results.crash import Shortened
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
