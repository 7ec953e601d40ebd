"""The search for the least peak overdraft: a bound, simulated annealing, and CP-SAT on a small job."""

from collections.abc import Callable

import numpy as np

from floatline.control.financing.annealing import annealed, trimmed
from floatline.control.financing.bound import window_bound
from floatline.control.financing.problem import Financing
from floatline.cpsat.size import is_affordable
from floatline.network.network import Plan
from floatline.runtime.search import Search

_SMALL, _MOST_FOR_CP = 20, 150  # tasks with work to do
_SECONDS_UNAIDED, _SECONDS_TO_PROVE = 5.0, 10.0


def least_overdraft(
    problem: Financing, by_minute: Callable[[], Financing], search: Search
) -> tuple[Plan, float]:
    """The best plan found on the problem's ticks, and a peak that no plan is under, however it is timed.

    Starting part of the way through a tick may cut a peak further, so only the problem ``by_minute`` gives
    CP-SAT's bound.
    """
    plan, size = problem.first, np.count_nonzero(problem.network.duration)
    bound = window_bound(problem, search.part(search.remaining / 4))
    enough, ended = bound + problem.tolerance, False
    main = search.part(search.remaining * 0.9)
    exact = size <= _MOST_FOR_CP and _suits_cp(problem, main)
    if exact and size <= _SMALL and problem.peak(plan) > enough:
        plan, ended = _improved(problem, plan, main.part(min(_SECONDS_UNAIDED, main.remaining / 3)))
    if not ended and problem.peak(plan) > enough:
        plan = annealed(problem, plan, enough, main.part(main.remaining / (1 + exact)))
        if exact and problem.peak(plan) > enough and not main.expired:
            plan, ended = _improved(problem, plan, main)
    if plan is not problem.first:
        plan = trimmed(problem, plan, search)
    if ended and problem.peak(plan) > enough and not len(problem.followers):
        bound = max(bound, _proved(by_minute(), search.part(_SECONDS_TO_PROVE)))
    return plan, bound


def _suits_cp(problem: Financing, search: Search) -> bool:
    network = problem.network
    regular = bool((problem.regular | (problem.payments.cost == 0)).all())
    return regular and not search.expired and is_affordable(network, None, search, int(network.due.max()))


def _improved(problem: Financing, plan: Plan, search: Search) -> tuple[Plan, bool]:
    """CP-SAT's plan if it is better, and whether its search ended."""
    from floatline.control.financing.exact import least_peak

    found, _, ended = least_peak(problem.for_search, plan, search, relaxed=False)
    is_better = found is not None and problem.peak(found) < problem.peak(plan) - problem.tolerance
    return found if found is not None and is_better else plan, ended


def _proved(problem: Financing, search: Search) -> float:
    from floatline.control.financing.exact import least_peak

    return least_peak(problem, problem.first, search, relaxed=True)[1] if _suits_cp(problem, search) else 0.0
