"""The method ``chains``: the dynamic programme of section 2.6, for projects that are parallel chains."""

import numpy as np

from floatline.model.errors import UnsupportedError
from floatline.network.problem import Outcome, Problem, finish_of
from floatline.rcpsp.special.chain_states import chain_plan, fastest
from floatline.rcpsp.special.chains import chains_order
from floatline.rcpsp.special.consumption_order import earliest_for_consumption_order
from floatline.rcpsp.special.precedence import live_arcs
from floatline.rcpsp.special.reduction import EventNetwork, event_network
from floatline.runtime.search import Search

# Each step may keep a state: this many fill about a gigabyte.
_MOST_STEPS = 4_000_000


def solve(problem: Problem, search: Search) -> Outcome:
    """Minimise the finish of parallel chains, which may share a start and an end milestone.

    Takes any crews, stocks, dates and lags from 0 up. The states are polynomial in the tasks for a fixed
    number of chains, and exponential in that number. Section 2.6 of Sahli (2016).

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = [Task(name, 4, consumes={"cash": 2}, produces={"cash": 2}) for name in "abc"]
    >>> solve(problem_of(Project(tasks, stocks=[Stock("cash", 4)]))[0], Search()).lower_bound
    8
    """
    network = event_network(problem)
    if (plan := chain_plan(network)) is None:
        raise UnsupportedError(f"the method chains needs parallel chains, but {_obstacle(problem, network)}")
    start = None
    if len(network.opening) == 1 and (found := chains_order(network)):
        if found.need > network.opening[0]:
            return Outcome("infeasible", None, 0, "chains")
        if (time := earliest_for_consumption_order(network, found.order)) is not None:
            start = network.starts(time)
    enough = start is not None and (search.satisfied or finish_of(problem, start) == plan.critical)
    outcome = (
        Outcome("unknown", None, plan.critical, "chains") if enough else fastest(plan, search, _MOST_STEPS)
    )
    if outcome.status != "unknown" or start is None:
        return outcome
    proved = finish_of(problem, start) == outcome.lower_bound
    return outcome._replace(status="optimal" if proved else "feasible", start=start)


def _obstacle(problem: Problem, network: EventNetwork) -> str:
    if (problem.arcs.lag < 0).any():
        return "a maximum lag or a lead lets a task start before its predecessor"
    if (network.arcs.lag < 0).any():
        return "a task that takes time delivers into a stock with a ceiling"
    arcs = live_arcs(network)[1]
    if np.bincount(arcs.head).max(initial=0) > 1:
        return "a task has several predecessors"
    if np.bincount(arcs.tail).max(initial=0) > 1:
        return "a task has several successors, or overlaps its successor and delivers at its finish"
    return "the links form a cycle"
