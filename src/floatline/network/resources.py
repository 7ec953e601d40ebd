"""Resources and stocks as arrays, with capacities as step functions."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number, Time
from floatline.model.project import Project, Task
from floatline.network.axis import Axis
from floatline.network.calendars import ALWAYS
from floatline.network.scale import NO_LIMIT, Scale
from floatline.runtime.kernel import Flags, Ints


class Steps(NamedTuple):
    """A step function: ``level[k]`` from ``time[k]`` on. The first time is 0."""

    time: Ints
    level: Ints

    def at(self, times: Ints) -> Ints:
        return self.level[self.time.searchsorted(times, "right") - 1]


class Crew(NamedTuple):
    """One capacity: the tasks that run at a working tick of the calendar ``when`` must fit under it.

    A held resource is one of these. A released one has one for each set of calendars that work together.
    """

    resource: int
    when: int
    demand: Ints
    capacity: Steps
    scale: Scale


class Stocks(NamedTuple):
    """The columns of ``Problem`` that speak of stocks."""

    consumes: Ints  # [task, stock], at the start
    produces: Ints  # [task, stock], at the finish
    initial: Ints
    floor: Ints
    ceiling: Ints  # or NO_LIMIT
    change_stock: Ints
    change_time: Ints
    change_amount: Ints


def steps_of(opening: int, times: Ints, changes: Ints) -> Steps:
    """The step function that opens at one level, and changes by these amounts at these times."""
    time, at = np.unique(np.append(0, times.clip(0)), return_inverse=True)
    net = np.zeros(len(time), np.int64)
    np.add.at(net, at[1:], changes)
    kept = np.append(True, net[1:] != 0)
    return Steps(time[kept], (opening + net.cumsum())[kept])


def usage_of(demand: Ints, start: Ints, finish: Ints) -> Steps:
    """What the tasks hold over time."""
    users = np.flatnonzero(demand)
    return steps_of(0, np.append(start[users], finish[users]), np.append(demand[users], -demand[users]))


def combined(pick: Callable[[Ints, Ints], Ints], one: Steps, other: Steps) -> Steps:
    """Two step functions, combined at every time."""
    time = np.union1d(one.time, other.time)
    return steps_of(0, time, np.diff(pick(one.at(time), other.at(time)), prepend=0))


def crews_of(
    project: Project,
    tasks: Sequence[Task],
    working: Flags,
    ticks: Callable[[Iterable[Time]], Ints],
    calendars: tuple[Axis, Ints] | None = None,
) -> tuple[Crew, ...]:
    """The capacities of a project's resources. Only ``working`` tasks hold anything."""
    users: dict[str, list[int]] = {resource.id: [] for resource in project.resources}
    for number in np.flatnonzero(working).tolist():
        for name in tasks[number].uses:
            users[name].append(number)
    crews = []
    for number, resource in enumerate(project.resources):
        amounts = [tasks[user].uses[resource.id] for user in users[resource.id]]
        levels = [resource.capacity, *(change.capacity for change in resource.changes)]
        scale = Scale.fitting([*amounts, *levels], f"the amounts of {resource.id!r}", project.source)
        demand = np.zeros(len(tasks), np.int64)
        demand[users[resource.id]] = scale.array(amounts)
        times, level = ticks(change.at for change in resource.changes), scale.array(levels)
        order = np.argsort(times, kind="stable")
        capacity = steps_of(level[0], times[order], np.diff(level[1:][order], prepend=level[0]))
        if calendars is None or not resource.released or not demand.any():
            crews.append(Crew(number, ALWAYS, demand, capacity, scale))
            continue
        axis, own = calendars
        for when, members in axis.shifts(np.unique(own[demand > 0]).tolist()):
            crews.append(Crew(number, when, demand * np.isin(own, members), capacity, scale))
    return tuple(crews)


def stocks_of(
    project: Project, tasks: Sequence[Task], changes: Sequence[tuple[int, Number]], change_time: Ints
) -> tuple[Stocks, tuple[Scale, ...]]:
    """A project's stocks, and the scale of each. ``changes`` gives each fixed change's stock and amount."""
    stocks = project.stocks
    consumes = np.zeros((len(tasks), len(stocks)), np.int64)
    produces = np.zeros_like(consumes)
    scales = []
    for k, stock in enumerate(stocks):
        taken = [task.consumes.get(stock.id, 0) for task in tasks]
        given = [task.produces.get(stock.id, 0) for task in tasks]
        fixed = [stock.initial, stock.min, stock.max or 0, *(amount for at, amount in changes if at == k)]
        scale = Scale.fitting([*taken, *given, *fixed], f"the amounts of {stock.id!r}", project.source)
        consumes[:, k], produces[:, k] = scale.array(taken), scale.array(given)
        scales.append(scale)
    arrays = Stocks(
        consumes=consumes,
        produces=produces,
        initial=_ints(scale.up(stock.initial) for stock, scale in zip(stocks, scales)),
        floor=_ints(scale.up(stock.min) for stock, scale in zip(stocks, scales)),
        ceiling=_ints(NO_LIMIT if s.max is None else scale.up(s.max) for s, scale in zip(stocks, scales)),
        change_stock=_ints(k for k, _ in changes),
        change_time=change_time,
        change_amount=_ints(scales[k].up(amount) for k, amount in changes),
    )
    return arrays, tuple(scales)


def no_stocks(size: int) -> Stocks:
    none, empty = np.empty(0, np.int64), np.empty((size, 0), np.int64)
    return Stocks(empty, empty, none, none, none, none, none, none)


def as_stocks(stocks: Stocks, crews: Sequence[Crew]) -> Stocks:
    """The stocks, and then each of these capacities as one that a task borrows from while it runs."""
    if not crews:
        return stocks
    lent, count = np.column_stack([crew.demand for crew in crews]), len(stocks.initial)
    steps = [crew.capacity for crew in crews]
    return Stocks(
        consumes=np.hstack([stocks.consumes, lent]),
        produces=np.hstack([stocks.produces, lent]),
        initial=np.append(stocks.initial, [step.level[0] for step in steps]),
        floor=np.append(stocks.floor, [0] * len(crews)),
        ceiling=np.append(stocks.ceiling, [NO_LIMIT] * len(crews)),
        change_stock=np.concatenate(
            [stocks.change_stock, *(np.full(len(s.time) - 1, count + k) for k, s in enumerate(steps))]
        ),
        change_time=np.concatenate([stocks.change_time, *(step.time[1:] for step in steps)]),
        change_amount=np.concatenate([stocks.change_amount, *(np.diff(step.level) for step in steps)]),
    )


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
