"""Fixed tasks under resources and stocks, as the arrays that the searches and bounds work on."""

from typing import NamedTuple

import numpy as np

from floatline.model.project import Project
from floatline.network.arrays import Arcs
from floatline.network.calendars import ALWAYS
from floatline.network.compile import compile_plain
from floatline.network.network import Network, Plan
from floatline.network.resources import as_stocks
from floatline.network.scale import NO_LIMIT, Scale
from floatline.network.times import constant_release, finish_limits, least_arcs, least_durations, sure_arcs
from floatline.results.base import Status
from floatline.runtime.kernel import Flags, Ints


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
    """Scale a project in plain numbers that has no options and no either-or links."""
    network = compile_plain(project)
    return relaxation(network), Units(network.time, network.stock_scales)


def relaxation(network: Network, early: Plan | None = None) -> Problem:
    """A network without choices, exactly if it ``is_constant``, and otherwise with every length at its least.

    A bound or a refutation of the result holds for the network. ``early`` may give its earliest times.
    A capacity that changes is a resource at its highest, and also a stock after the network's own.
    """
    duration, stocks = least_durations(network, network.duration), network.stocks
    release = constant_release(network) if network.rigid.all() else network.release
    if not network.rigid.all():  # A delivery that comes too soon could overflow.
        late = stocks.produces[~network.rigid].any(axis=0)
        stocks = stocks._replace(ceiling=np.where(late, NO_LIMIT, stocks.ceiling))
    crews = [crew for crew in network.movable_crews if crew.when == ALWAYS]
    demand = np.array([crew.demand for crew in crews], np.int64).reshape(len(crews), network.size)
    return Problem(
        duration,
        release if early is None else early.start,
        finish_limits(network),
        least_arcs(network, sure_arcs(network)),
        np.ascontiguousarray(demand.T),
        np.array([crew.capacity.level.max() for crew in crews], np.int64),
        *as_stocks(stocks, [crew for crew in crews if len(crew.capacity.time) > 1]),
    )


def without_idle_tasks(problem: Problem) -> Problem:
    """The problem without the tasks that no limit, arc or due date binds, though with one at least."""
    tail, head, _ = problem.arcs
    kept = np.hstack([problem.demand, problem.consumes, problem.produces]).any(axis=1) | (
        problem.due < NO_LIMIT
    )
    kept[tail] = kept[head] = kept[0] = True
    return only_tasks(problem, kept)


def only_tasks(problem: Problem, kept: Flags) -> Problem:
    """The problem of some tasks, and of the arcs between them."""
    tail, head, lag = (column[kept[problem.arcs.tail] & kept[problem.arcs.head]] for column in problem.arcs)
    number = kept.cumsum() - 1
    columns = {
        name: getattr(problem, name)[kept]
        for name in ("duration", "release", "due", "demand", "consumes", "produces")
    }
    return problem._replace(arcs=Arcs(number[tail], number[head], lag), **columns)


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
