"""Fixed tasks under resources and stocks, as the arrays that the searches and bounds work on."""

from typing import NamedTuple

import numpy as np

from floatline.model.numbers import as_number
from floatline.model.project import Project
from floatline.network.arrays import Arcs, network_of, start_arcs
from floatline.network.scale import NO_LIMIT, Scale
from floatline.results.base import Status
from floatline.runtime.kernel import Ints


class Problem(NamedTuple):
    """Every task is performed, every arc holds, and the last finish is to be least."""

    duration: Ints
    release: Ints  # earliest start
    due: Ints  # latest finish, or NO_LIMIT
    arcs: Arcs
    demand: Ints  # [task, resource]
    capacity: Ints
    consumes: Ints  # [task, stock], at the start
    produces: Ints  # [task, stock], at the finish
    initial: Ints
    floor: Ints
    ceiling: Ints  # or NO_LIMIT
    change_stock: Ints
    change_time: Ints
    change_amount: Ints


class Units(NamedTuple):
    """The scales of a problem's times and of each of its stocks."""

    time: Scale
    stocks: tuple[Scale, ...]


class Outcome(NamedTuple):
    """What a method found for a ``Problem``, in ticks. ``start`` is None without a schedule."""

    status: Status
    start: Ints | None
    lower_bound: int
    method: str


def problem_of(project: Project) -> tuple[Problem, Units]:
    """Scale a flattened project that has no options and no either-or links."""
    tasks, stocks = project.tasks, project.stocks
    changes = [(k, as_number(c.at), c.amount) for k, stock in enumerate(stocks) for c in stock.changes]
    network, time = network_of(project, [at for _, at, _ in changes])
    demand, capacity = _resources(project)
    consumes = np.zeros((len(tasks), len(stocks)), np.int64)
    produces = np.zeros_like(consumes)
    scales = []
    for k, stock in enumerate(stocks):
        taken = [task.consumes.get(stock.id, 0) for task in tasks]
        given = [task.produces.get(stock.id, 0) for task in tasks]
        fixed = [stock.initial, stock.min, stock.max or 0, *(change.amount for change in stock.changes)]
        scale = Scale.fitting([*taken, *given, *fixed], f"the amounts of {stock.id!r}", project.source)
        consumes[:, k], produces[:, k] = scale.array(taken), scale.array(given)
        scales.append(scale)
    problem = Problem(
        duration=network.duration,
        release=network.release,
        due=network.due,
        arcs=start_arcs(network),
        demand=demand,
        capacity=capacity,
        consumes=consumes,
        produces=produces,
        initial=_ints([scale.up(stock.initial) for stock, scale in zip(stocks, scales)]),
        floor=_ints([scale.up(stock.min) for stock, scale in zip(stocks, scales)]),
        ceiling=_ints([NO_LIMIT if s.max is None else scale.up(s.max) for s, scale in zip(stocks, scales)]),
        change_stock=_ints([k for k, _, _ in changes]),
        change_time=time.array([at for _, at, _ in changes]),
        change_amount=_ints([scales[k].up(amount) for k, _, amount in changes]),
    )
    return problem, Units(time, tuple(scales))


def finish_of(problem: Problem, start: Ints) -> int:
    """The last finish of a schedule."""
    return int((start + problem.duration).max())


def horizon_of(problem: Problem) -> int:
    """A time by which some schedule finishes, if any exists.

    After the last fixed date, a stretch that no task and no lag spans can be closed up: that only merges
    instants, and a stock's level after the merged instant is one it already had.
    """
    reach = problem.duration.copy()
    np.maximum.at(reach, problem.arcs.tail, problem.arcs.lag)
    fixed = max(int(problem.release.max()), int(problem.change_time.max(initial=0)))
    return min(fixed + sum(reach.tolist()), int(problem.due.max()), NO_LIMIT // 2)


def _resources(project: Project) -> tuple[Ints, Ints]:
    # A task of duration 0 holds nothing.
    users: dict[str, list[int]] = {resource.id: [] for resource in project.resources}
    for number, task in enumerate(project.tasks):
        for name in task.uses if task.duration else ():
            users[name].append(number)
    demand = np.zeros((len(project.tasks), len(users)), np.int64)
    capacity = np.zeros(len(users), np.int64)
    for r, resource in enumerate(project.resources):
        amounts = [project.tasks[number].uses[resource.id] for number in users[resource.id]]
        what = f"the amounts of {resource.id!r}"
        scale = Scale.fitting([*amounts, resource.capacity], what, project.source)
        demand[users[resource.id], r] = scale.array(amounts)
        capacity[r] = scale.up(resource.capacity)
    return demand, capacity


def _ints(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)
