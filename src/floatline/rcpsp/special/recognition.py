"""Finds the special case that a problem belongs to.

Each algorithm solves the problem without the rules that it cannot see. So its level is always a lower
bound, and its schedule is an answer once it has been checked against all the rules.
"""

from typing import NamedTuple

import numpy as np

from floatline.network.paths import longest_paths
from floatline.network.problem import Outcome, Problem, finish_of
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.special.chain_states import chain_plan, fastest
from floatline.rcpsp.special.chains import chains_order
from floatline.rcpsp.special.consumption_order import earliest_for_consumption_order
from floatline.rcpsp.special.financing import is_financing, latest_starts, shifting
from floatline.rcpsp.special.interval_order import interval_order
from floatline.rcpsp.special.precedence import Sequenced
from floatline.rcpsp.special.reduction import EventNetwork, event_network
from floatline.rcpsp.special.relocation import is_relocation, one_at_a_time, relocate
from floatline.rcpsp.special.series_parallel import series_parallel_order
from floatline.rcpsp.validity import is_schedule
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

_ORDERS = {"chains": chains_order, "series-parallel": series_parallel_order, "interval-order": interval_order}
# The dynamic programme is exponential in the chains: past this many steps the general searches do better.
_MOST_STEPS = 30_000


class Root(NamedTuple):
    """No opening level below ``level`` works. ``start``, if given, is a schedule with which it does."""

    level: int
    start: Ints | None
    method: str


def solve_special(problem: Problem, search: Search) -> Outcome | None:
    """The proved answer if the problem is a special case that gives one, or else None, quickly.

    If ``search.satisfied``, a schedule that is not proved shortest is an answer too.

    >>> from floatline import Change, Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> cash = Stock("cash", changes=[Change(7, 5)])
    >>> project = Project([Task("a", 2, consumes={"cash": 5})], stocks=[cash])
    >>> solve_special(problem_of(project)[0], Search())
    Outcome(status='optimal', start=array([7]), lower_bound=9, method='shifting')
    """
    if len(problem.initial) and is_financing(problem):
        return shifting(problem)
    if len(problem.initial) != 1:
        return None
    if problem.demand.any():
        return _relocated(problem) if is_relocation(problem, 0) and one_at_a_time(problem) else None
    if problem.ceiling[0] < NO_LIMIT or (problem.arcs.lag < 0).any():
        return None
    return _by_order(problem, search)


def least_opening(problem: Problem, stock: int) -> Root:
    """A lower bound on a stock's opening level, with a schedule that meets it in the special cases.

    The links and dates must be possible. This is the resource usage problem of section 2.3.

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = [Task(f"t{n}", 1, consumes={"cash": n}, produces={"cash": n + 2}) for n in (4, 1)]
    >>> least_opening(problem_of(Project(tasks, stocks=[Stock("cash")]))[0], 0)
    Root(level=2, start=array([1, 0]), method='relocation')
    """
    alone, floor = _alone(problem, stock), int(problem.floor[stock])
    level, start, method = floor - _best_low_point(alone), None, "shifting"
    if is_financing(alone):
        whole = problem if is_financing(problem) else alone
        start = shifting(opened_at(whole, stock if whole is problem else 0, level)).start
    elif is_relocation(alone, 0):
        (need, start), method = relocate(alone, 0), "relocation"
        level = max(level, floor + need)
    # Opening below the floor keeps the balance from being dropped as one that nothing can break.
    elif case := _best_order(network := event_network(opened_at(alone, 0, floor - 1))):
        method, level = case[0], max(level, floor + case[1].need)
        start = _timed(network._replace(opening=np.array([level - floor])), case[1])
    works = start is not None and is_schedule(opened_at(problem, stock, level), start)
    return Root(level, start if works else None, method)


def opened_at(problem: Problem, stock: int, level: int) -> Problem:
    """The problem with another opening level for one stock."""
    initial = problem.initial.copy()
    initial[stock] = level
    return problem._replace(initial=initial)


def _relocated(problem: Problem) -> Outcome | None:
    need, start = relocate(problem, 0)
    if need > problem.initial[0] - problem.floor[0]:
        return Outcome("infeasible", None, 0, "relocation")
    finish = int(problem.release[problem.duration > 0].min() + problem.duration.sum())
    proved = finish_of(problem, start) == finish and is_schedule(problem, start)
    return Outcome("optimal", start, finish, "relocation") if proved else None


def _by_order(problem: Problem, search: Search) -> Outcome | None:
    network = event_network(problem)
    if not len(network.opening) or (case := _best_order(network)) is None:
        return None
    method, found = case
    if found.need > network.opening[0]:
        return Outcome("infeasible", None, 0, method)
    bound = finish_of(problem, longest_paths(problem.arcs, problem.release).time)
    if (start := _timed(network, found)) is not None:
        if finish_of(problem, start) == bound:
            return Outcome("optimal", start, bound, method)
        if search.satisfied:
            return Outcome("feasible", start, bound, method)
    if method == "chains" and len(network.release) < _MOST_STEPS and (plan := chain_plan(network)):
        outcome = fastest(plan, search, _MOST_STEPS)
        return outcome if outcome.status != "unknown" else None
    return None


def _best_order(network: EventNetwork) -> tuple[str, Sequenced] | None:
    return next(((name, found) for name, order in _ORDERS.items() if (found := order(network))), None)


def _timed(network: EventNetwork, found: Sequenced) -> Ints | None:
    time = earliest_for_consumption_order(network, found.order)
    return None if time is None else network.starts(time)


def _alone(problem: Problem, stock: int) -> Problem:
    """The problem with no limit but one stock's floor."""
    own = problem.change_stock == stock
    return problem._replace(
        demand=problem.demand[:, :0],
        capacity=problem.capacity[:0],
        consumes=problem.consumes[:, [stock]],
        produces=problem.produces[:, [stock]],
        initial=problem.initial[[stock]],
        floor=problem.floor[[stock]],
        ceiling=np.array([NO_LIMIT]),
        change_stock=problem.change_stock[own] * 0,
        change_time=problem.change_time[own],
        change_amount=problem.change_amount[own],
    )


def _best_low_point(alone: Problem) -> int:
    """The lowest level, from an opening of 0, if all is delivered at its earliest and taken at its latest."""
    early = longest_paths(alone.arcs, alone.release).time + alone.duration
    time = np.concatenate([[0], early, latest_starts(alone), alone.change_time])
    order = time.argsort()
    level = np.concatenate([[0], alone.produces[:, 0], -alone.consumes[:, 0], alone.change_amount])[
        order
    ].cumsum()
    return int(level[np.diff(time[order], append=NO_LIMIT) > 0].min())
