"""The search for the least peak overdraft: a bound, simulated annealing, and CP-SAT on a small job."""

from collections.abc import Callable, Iterator

import numpy as np

from floatline.control.financing.annealing import annealed, trimmed
from floatline.control.financing.bound import window_bound
from floatline.control.financing.problem import Financing
from floatline.cpsat.size import is_affordable
from floatline.network.network import Plan
from floatline.network.times import earliest_with_summaries
from floatline.rcpsp.calendars.genetic import GeneticAlgorithm
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

_SMALL, _MOST_FOR_CP = 20, 60  # tasks with work to do
_SHARES_OF_DELAY = (1, 0.9, 0.7, 0.4, 0)
_STEPS_TO_LEVEL = 12
_SECONDS_TO_BOUND_FIRST = 8.0
_SECONDS_UNAIDED, _SECONDS_AIDED, _SECONDS_TO_PROVE = 5.0, 20.0, 10.0


def least_overdraft(
    problem: Financing, by_minute: Callable[[], Financing], search: Search
) -> tuple[Plan, float]:
    """The best plan found on the problem's ticks, and a peak that no plan is under, however it is timed.

    Starting part of the way through a tick may cut a peak further, so only the problem ``by_minute`` gives
    CP-SAT's bound.
    """
    plan, size = problem.first, np.count_nonzero(problem.network.duration)
    # Loading the LP solver would take much of a short limit, so the plan then comes first.
    bounding = search.part(search.remaining / 4 if search.remaining > _SECONDS_TO_BOUND_FIRST else 0)
    bound, is_cut_short = window_bound(problem, plan, bounding), bounding.expired
    enough, ended = bound + problem.tolerance, False
    main = search.part(search.remaining * 0.85)
    exact = size <= _MOST_FOR_CP and _suits_cp(problem, main)
    if exact and size <= _SMALL and problem.peak(plan) > enough:
        plan, ended = _improved(problem, plan, main.part(min(_SECONDS_UNAIDED, main.remaining / 3)))
    if not ended and problem.peak(plan) > enough:
        plan = _heuristic(problem, plan, enough, main.part(main.remaining * (2 / 3 if exact else 1)))
        if exact and problem.peak(plan) > enough and not main.expired:
            plan, ended = _improved(problem, plan, main.part(_SECONDS_AIDED))
    if plan is not problem.first:
        plan = trimmed(problem, plan, search)
    if is_cut_short and problem.peak(plan) > enough and not search.expired:
        bound = max(bound, window_bound(problem, plan, search))
        enough = bound + problem.tolerance
    if ended and problem.peak(plan) > enough and not len(problem.followers):
        bound = max(bound, _proved(by_minute(), search.part(_SECONDS_TO_PROVE)))
    return plan, bound


def _heuristic(problem: Financing, plan: Plan, enough: float, search: Search) -> Plan:
    """Annealing keeps the order of work, so under limits it also starts from orders that suit the cash."""
    if not problem.network.has_limits:
        return annealed(problem, plan, enough, search)
    plan = annealed(problem, plan, enough, search.part(search.remaining / 3))
    if problem.peak(plan) <= enough or search.expired:
        return plan
    unlimited = problem._replace(network=problem.network.without_limits())
    target = annealed(unlimited, plan, enough, search.part(search.remaining / 3))
    for levelled, release in _levelled_towards(problem, target, search):
        found = annealed(problem, levelled, enough, search.part(search.remaining / 2), release)
        if problem.peak(plan := min(plan, found, key=problem.peak)) <= enough:
            break
    return plan


def _levelled_towards(problem: Financing, target: Plan, search: Search) -> Iterator[tuple[Plan, Ints]]:
    """Plans within the limits, with the releases that hold their tasks ever less of the way to a target."""
    network = problem.for_search.network
    earliest = earliest_with_summaries(network)
    assert earliest is not None
    mornings = problem.mornings()
    for share in _SHARES_OF_DELAY:
        wanted = earliest.ready + share * (target.ready - earliest.ready)
        release = np.maximum(network.release, mornings[mornings.searchsorted(wanted, "right") - 1])
        held = network.having(release=np.where(network.fixed, network.release, release))
        if search.expired or (early := earliest_with_summaries(held)) is None:
            return
        genetic = GeneticAlgorithm(held, early, search.seed, known=target)
        for _ in range(_STEPS_TO_LEVEL):
            if genetic.plan is None and not search.expired:
                genetic.step(int(network.due.max()), urgent=True)
        if (plan := genetic.plan) is not None and (plan.start <= problem.start_by).all():
            yield plan, held.release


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
