"""Sends a network to the search that suits it."""

from importlib import import_module

import numpy as np

from floatline.network.network import Network, Plan, Solution
from floatline.network.problem import Outcome, Problem, relaxation
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries
from floatline.runtime.search import Search

# Each method is a function ``(problem, search) -> Outcome``, loaded on use.
METHODS = {
    "auto": "rcpsp.portfolio:solve",
    "bnb": "rcpsp.branch_and_bound:branch_and_bound",
    "cp": "rcpsp.cp:solve",
    "list": "rcpsp.list_method:solve",
    "chains": "rcpsp.special.chains_method:solve",
    "milp-dt": "rcpsp.milp:solve_dt",
    "milp-ddt": "rcpsp.milp:solve_ddt",
    "milp-flow": "rcpsp.milp:solve_flow",
    "milp-partition": "rcpsp.milp:solve_partition",
}
_ON_CALENDARS = ("auto", "cp", "list")


def solve_problem(problem: Problem, search: Search, method: str = "auto") -> Outcome:
    """Run a method on constant durations and lags."""
    module, name = METHODS[method].split(":")
    outcome: Outcome = getattr(import_module(f"floatline.{module}"), name)(problem, search)
    return outcome


def solve_fixed(network: Network, search: Search, method: str = "auto") -> Solution:
    """The best plan of a network without choices.

    A method that needs constant lags gets the relaxation. Its bound holds, and its order is timed for real.
    """
    if network.budget is not None and sum(network.cost.tolist()) > network.budget:
        return Solution("infeasible", None, NO_LIMIT, "budget")
    if network.is_constant:
        search = search.part()
        search.ticks = 0 if search.satisfied else _ticks_a_day(network)
        outcome = solve_problem(relaxation(network), search, method if network.has_limits else "auto")
        if outcome.status != "unknown" or network.axis is None or method != "auto":
            return _solution(network, outcome)
        # The time went on loading and bounds. One serial pass is still worth more than no answer.
        return _on_calendars(network, search.part(0), "list", _solution(network, outcome))
    if method in _ON_CALENDARS or (early := earliest_with_summaries(network)) is None:
        return _on_calendars(network, search, method)
    relaxed = solve_problem(relaxation(network, early), search.part(search.remaining * 0.9), method)
    if relaxed.status == "infeasible":
        return _solution(network, relaxed)
    return _on_calendars(network, search, "list", _solution(network, relaxed))._replace(method=relaxed.method)


def _on_calendars(network: Network, search: Search, method: str, known: Solution | None = None) -> Solution:
    from floatline.rcpsp.calendars.portfolio import solve

    return solve(network, search, method, known)


def _solution(network: Network, outcome: Outcome) -> Solution:
    plan: Plan | None = None if outcome.start is None else network.plan_at(np.asarray(outcome.start))
    return Solution(outcome.status, plan, outcome.lower_bound, outcome.method)


def _ticks_a_day(network: Network) -> int:
    """For showing progress, which counts from tick 0."""
    return network.time.ticks if network.axis is None else 0
