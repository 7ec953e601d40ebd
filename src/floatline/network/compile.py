"""Compiles a project that is in plain numbers. ``compile_dated`` does so for one on several calendars."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from floatline.model.numbers import Number, Time, as_number
from floatline.model.project import Project, Task
from floatline.network.arrays import network_of
from floatline.network.calendars import calendar_table
from floatline.network.network import Network, Step
from floatline.network.placement import even_pace
from floatline.network.resources import crews_of, stocks_of
from floatline.network.scale import NO_LIMIT, Scale
from floatline.runtime.kernel import Ints

PINNING_PRIORITY = 1000


def compile_plain(project: Project, *, crash: bool = False, budget: Number | None = None) -> Network:
    """The network of a project with no dates, calendars or summaries. Only with ``crash`` has it steps."""
    tasks = project.tasks
    dated = [change.at for stock in project.stocks for change in stock.changes]
    dated += [change.at for resource in project.resources for change in resource.changes]
    crashed = [step.duration for task in tasks for step in task.crash] if crash else []
    timed, time = network_of(project, [*map(as_number, dated), *crashed])

    def ticks(times: Iterable[Time | None]) -> Ints:
        return time.array(None if at is None else as_number(at) for at in times)

    changes = [(k, change) for k, stock in enumerate(project.stocks) for change in stock.changes]
    stocks, scales = stocks_of(
        project, tasks, [(k, c.amount) for k, c in changes], ticks(c.at for _, c in changes)
    )
    ends = {
        number: ([time.up(step.duration) for step in task.crash], 1, time.down(1))
        for number, task in enumerate(tasks if crash else ())
        if task.crash
    }
    never, links = np.full(len(tasks), NO_LIMIT), np.zeros_like(timed.tail)
    columns = timed._asdict()
    del columns["due"]
    return Network(
        project=project,
        tasks=tasks,
        links=project.links,
        time=time,
        axis=None,
        calendars=calendar_table(),
        **columns,
        pace=even_pace(timed.duration),
        finish_from=-never,
        not_after=ticks(task.not_after for task in tasks),
        deadline=np.full(len(tasks), ticks([project.deadline])[0]),
        start_cap=never,
        finish_cap=never,
        fixed=never < 0,
        pinned=np.array([is_pinned(task) for task in tasks]),
        start_by=never,
        finish_by=never,
        lag_calendar=links,
        closes=links > 0,
        link_floor=links - NO_LIMIT,
        crews=crews_of(project, tasks, timed.duration > 0, ticks),
        stocks=stocks,
        stock_scales=scales,
        **priced(project, tasks, timed.duration, ends, budget),
    )


def is_pinned(task: Task) -> bool:
    """Whether the planner has told levelling to leave a task alone."""
    return task.pinned or task.priority >= PINNING_PRIORITY


def priced(
    project: Project,
    tasks: Sequence[Task],
    duration: Ints,
    ends: dict[int, tuple[list[int], int, Number | Fraction]],
    budget: Number | None,
) -> dict[str, Any]:
    """The columns of money. ``ends`` has a task's work after each crash step, its grain, and that in days."""
    rates = (step.rate * days for task, (_, _, days) in ends.items() for step in tasks[task].crash)
    money = Scale.fitting([*(task.cost for task in tasks), *rates], "the costs", project.source)
    steps: list[tuple[Step, ...]] = [()] * len(tasks)
    for task, (works, grain, days) in ends.items():
        steps[task] = tuple(
            Step((longer - shorter) // grain, money.up(step.rate * days), grain)
            for step, longer, shorter in zip(tasks[task].crash, [int(duration[task]), *works], works)
            if longer > shorter
        )
    return {
        "money": money,
        "cost": money.array(task.cost for task in tasks),
        "steps": tuple(steps),
        "budget": None if budget is None else max(-NO_LIMIT, min(NO_LIMIT, money.up(budget))),
    }
