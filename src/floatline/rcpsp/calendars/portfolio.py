"""The best plan of a network without choices on its real calendars.

The genetic algorithm finds short plans, a relaxation and energetic reasoning give bounds, and CP-SAT proves.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from floatline.network.network import Network, Plan, Solution
from floatline.network.order import balances_of, keeps_limits
from floatline.network.problem import relaxation
from floatline.network.scale import NO_LIMIT
from floatline.network.ties import Ties
from floatline.network.times import earliest_with_summaries, finish_limits
from floatline.rcpsp.bounds import quick_bound
from floatline.rcpsp.calendars.bounds import energetic_bound, is_refuted, last_chances
from floatline.rcpsp.calendars.genetic import GeneticAlgorithm
from floatline.rcpsp.calendars.sgs import LATE
from floatline.runtime.search import Search

METHOD = "population"
_SMALL = 25  # tasks that limits bind: CP-SAT settles these in less time than Numba takes to load
_MOST_FOR_CP = 400
_FIRST_LISTS = 4
_MOST_POPULATIONS = 8
_POPULATIONS_BEFORE_CP = 1
_POPULATIONS_FOR_TIES = 3


def solve(network: Network, search: Search, method: str = "auto", known: Solution | None = None) -> Solution:
    """``method`` is auto, cp or list. ``known`` may bring a bound, and a plan whose order is worth trying."""
    network = network.having(not_after=last_chances(network))
    early = earliest_with_summaries(network)
    if early is None or (early.finish > finish_limits(network)).any() or _leaves_its_date(network, early):
        return _impossible("critical-path")
    if keeps_limits(network, early):
        return Solution("optimal", early, early.makespan, "critical-path")
    bound = quick_bound(relaxation(network, early))
    if bound is None or (network.due.max() < NO_LIMIT and is_refuted(network, early, int(network.due.max()))):
        return _impossible("bounds")
    bound = max(bound, early.makespan, known.bound if known else 0)
    genetic = GeneticAlgorithm(network, early, search.seed, known=known and known.plan, least=bound)
    size = bound_tasks(network)
    opening = search.part(search.remaining / 3)  # Uncompiled, these passes could leave no time for a bound.
    seconds_a_step = 0.0
    for _ in range(_FIRST_LISTS):
        if not genetic.passes or not (opening.expired or genetic.score <= _enough(search, bound)):
            began = search.elapsed
            genetic.step(_enough(search, bound), urgent=size > _SMALL and not search.expired)
            seconds_a_step = search.elapsed - began
    if genetic.score < LATE and not search.satisfied:
        share = search.part(search.remaining / (5 if genetic.is_compiled else 2))
        bound = energetic_bound(network, early, bound, genetic.score, share)
    found = _solution(genetic, bound)
    if method == "list" or search.expired or genetic.score <= _enough(search, bound):
        return found._replace(method="list")
    if _suits_cp(network, found.plan, search, method):
        return _with_cp(network, genetic, bound, search, alone=size <= _SMALL or method == "cp")
    _until_compiled(genetic, search, _enough(search, bound), seconds_a_step)
    if not genetic.is_compiled:
        return _solution(genetic, bound)
    others = range(1, min(search.workers, _MOST_POPULATIONS))
    lanes = [genetic, *(GeneticAlgorithm(network, early, search.seed + k, least=bound) for k in others)]
    return _solution(_in_parallel(lanes, search, _enough(search, bound)), bound)


def tie_broken(network: Network, plan: Plan, ties: Ties, search: Search) -> Plan:
    """A plan that finishes as soon as this one, and is at least as good by ``ties``."""
    early, size = earliest_with_summaries(network), bound_tasks(network)
    if early is None or not any(ties.merit(plan)):
        return plan
    exact = size <= _MOST_FOR_CP / 4 and _suits_cp(network, plan, search, "auto")
    # A task that is to be as late as possible has moved if it is early, too.
    later = network.having(release=network.release + (ties.target - early.start).clip(0))
    for trial in [later, network] if (ties.target > early.start).any() else [network]:
        genetic = GeneticAlgorithm(trial, early, search.seed, known=plan, ties=ties)
        share = search.part(search.remaining / (1 + exact))
        while not genetic.passes or (not share.expired and genetic.score and size > _SMALL):
            genetic.step(urgent=size > _SMALL)
            if genetic.populations > _POPULATIONS_FOR_TIES or genetic.score >= LATE:
                break
        if (found := genetic.plan) is not None:
            plan = min(plan, found, key=lambda item: (item.makespan, ties.merit(item)))
            break
    if exact and not search.expired:
        from floatline.cpsat.objectives import least_moved

        plan = least_moved(network, plan, ties, search)
    return plan


def bound_tasks(network: Network) -> int:
    """How many tasks some limit binds."""
    return int(
        sum((item.takes | item.gives for item in balances_of(network)), 0 * network.duration)
        .astype(bool)
        .sum()
    )


def _leaves_its_date(network: Network, plan: Plan) -> bool:
    return bool((plan.ready > network.release)[network.fixed].any())


def _impossible(method: str) -> Solution:
    return Solution("infeasible", None, NO_LIMIT, method)


def _enough(search: Search, bound: int) -> int:
    return LATE - 1 if search.satisfied else bound


def _solution(genetic: GeneticAlgorithm, bound: int) -> Solution:
    if genetic.score >= LATE:
        return Solution("unknown", None, bound, METHOD)
    return Solution("optimal" if genetic.score <= bound else "feasible", genetic.plan, bound, METHOD)


def _suits_cp(network: Network, plan: Plan | None, search: Search, method: str) -> bool:
    from floatline.cpsat.size import is_affordable

    if method != "cp" and plan is not None and bound_tasks(network) > _MOST_FOR_CP:
        return False
    return is_affordable(network, plan, search)


def _with_cp(
    network: Network, genetic: GeneticAlgorithm, bound: int, search: Search, alone: bool
) -> Solution:
    """CP-SAT from the best list, while the population goes on evolving on one of the cores."""
    from floatline.cpsat.objectives import best_plan

    enough, search = _enough(search, bound), search.part()
    meanwhile: Callable[[], None] | None = None
    if not alone:
        last = _POPULATIONS_BEFORE_CP if search.workers > 1 else 3 * _POPULATIONS_BEFORE_CP
        head_start = search.part(search.remaining / (5 if search.workers > 1 else 2))
        while genetic.populations <= last and genetic.score > enough and not head_start.expired:
            genetic.step(enough, urgent=True)
        if search.workers > 1:
            search.workers -= 1

            def meanwhile() -> None:
                genetic.step(enough, urgent=True)
                if genetic.score <= enough:
                    search.stop()

    found = _solution(genetic, bound)
    if genetic.score > enough:
        found = best_plan(network, "finish", search, found, meanwhile=meanwhile)
    if genetic.score < (LATE if found.plan is None else found.plan.makespan):
        return _solution(genetic, found.bound)
    return found


def _until_compiled(genetic: GeneticAlgorithm, search: Search, enough: int, seconds_a_step: float) -> None:
    """Threads gain nothing in plain Python, where a step is also too long to begin just before the limit."""
    while not genetic.is_compiled and not search.expired and genetic.score > enough:
        if search.remaining < seconds_a_step and genetic.score < LATE:
            break
        genetic.step(enough, urgent=True)


def _in_parallel(lanes: list[GeneticAlgorithm], search: Search, enough: int) -> GeneticAlgorithm:
    search = search.part()

    def run(genetic: GeneticAlgorithm) -> None:
        try:
            while genetic.score > enough and not search.expired:
                genetic.step(enough, urgent=True)
        finally:
            search.stop()

    with ThreadPoolExecutor(len(lanes)) as pool:
        others = [pool.submit(run, genetic) for genetic in lanes[1:]]
        run(lanes[0])
    for lane in others:
        lane.result()
    return min(lanes, key=lambda genetic: genetic.score)
