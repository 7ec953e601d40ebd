"""The best plan of any network: with options, either-or links or crashing, or with none of them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, TypeAlias

import numpy as np

from floatline.crashing.trimming import trimmed, within_budget
from floatline.model.errors import UnsupportedError
from floatline.network.network import UNPROVED_TIE, Network, Plan, Solution, retimed
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds.choices import least_finish
from floatline.runtime.search import Search
from floatline.solve.request import Request
from floatline.solve.solver import solve_fixed
from floatline.variants.calendars import CalendarSearch, suits

# Likely choices from a special algorithm, as plans whose times mean nothing, with a bound or a refutation.
Advice: TypeAlias = Callable[[Search], Iterable[Solution]]

METHOD = "cp"
# CP-SAT alone is slow to find a good plan for more tasks than this, so it is given one.
# So it is for any number of tasks that can be crashed on several calendars.
_MOST_TASKS_UNAIDED = 150
_MOST_SECONDS_A_STEP = 20.0
_SHARE_FOR_TRIMMING = 1 / 4
# On calendars, options are left to CP-SAT once the forward pass has had this share of the time.
SHARE_FOR_PASSES = 1 / 8
_MOST_TASKS_FOR_CP_ALONE = 60  # It settles these in less time than Numba takes to load.
_SHARE_BEFORE_COST = 0.6


def solve(network: Network, request: Request, search: Search, advice: Advice | None = None) -> Solution:
    """The best plan by the request's goal, and of those the best by the other."""
    if not network.has_choices:
        return solve_fixed(network, search, request.method)
    if request.method not in ("auto", "cp"):
        raise UnsupportedError(
            f"the method {request.method!r} takes fixed tasks only, and cannot decide options, either-or "
            "links or crashing: use auto or cp"
        )
    from floatline.cpsat.objectives import best_plan

    goal = request.goal
    known = Solution("unknown", None, 0, METHOD)
    unaided = 0 if any(network.steps) and not network.is_constant else _MOST_TASKS_UNAIDED
    if request.method == "auto" and suits(network):
        alone = _is_too_large(network, None, search)
        known = _best_variant(
            network, goal, search.part(None if alone else search.remaining * SHARE_FOR_PASSES)
        )
        if alone or known.status in ("optimal", "infeasible") or (search.satisfied and known.plan):
            return known
    elif evolved := _evolved(network, request, search):
        known = evolved
        if known.status == "infeasible" or search.expired or search.satisfied or not _cost_varies(network):
            return known
        if _is_too_large(network, known.plan, search):
            return known
    elif network.size > unaided or _is_too_large(network, None, search):
        known = _first_plan(network, request, search, advice)
        if known.status == "infeasible" or search.expired:
            return known
        if known.plan is not None and (search.satisfied or _is_too_large(network, known.plan, search)):
            return known
    found = best_plan(network, goal, search, known)
    if found.plan is not None and (found.status != "optimal" or found.notes):
        found = found._replace(plan=economised(network, found.plan, request, search))
    if found.plan is not None and goal == "cost":
        return found._replace(bound=max(found.bound, least_finish(network)))
    return found


def _best_variant(network: Network, goal: Literal["finish", "cost"], search: Search) -> Solution:
    """By the forward pass on calendars, where only options are to be decided."""
    passes = CalendarSearch(network)
    points, proved = passes.frontier(search, goal)
    if not points:
        return Solution("infeasible" if proved else "unknown", None, passes.least_finish(), "options")
    bound = points[0].finish if proved and goal == "finish" else passes.least_finish()
    return Solution("optimal" if proved else "feasible", passes.plan(points[0].picks), bound, "options")


def economised(network: Network, plan: Plan, request: Request, search: Search) -> Plan | None:
    """A plan without the savings that gain it nothing. None if it cannot be brought within the budget."""
    if not any(network.steps) or (search.satisfied and network.budget is None):
        return plan
    if network.budget is not None and request.minimize != "cost":
        return within_budget(network, plan, search)
    plan = trimmed(network, plan, NO_LIMIT if request.minimize == "cost" else plan.makespan, search)
    return plan if network.budget is None or network.cost_of(plan) <= network.budget else None


def _evolved(network: Network, request: Request, search: Search) -> Solution | None:
    """The soonest finish by the genetic algorithm and CP-SAT together, where they suit the question."""
    most = _MOST_TASKS_UNAIDED if search.satisfied else _MOST_TASKS_FOR_CP_ALONE
    is_asked = request.method == "auto" and request.minimize == "finish"
    if not is_asked or network.size <= most or not network.has_limits:
        return None
    from floatline.rcpsp import multimode

    with_cp = not _is_too_large(network, None, search)
    share = search.part(search.remaining * _SHARE_BEFORE_COST if with_cp and _cost_varies(network) else None)
    found = multimode.solve(network, share, with_cp=with_cp)
    if found is None or (found.status == "unknown" and not search.expired):
        return None
    if found.status == "optimal" and _cost_varies(network) and not search.satisfied:
        return found._replace(notes=(UNPROVED_TIE["finish"],))
    return found


def _cost_varies(network: Network) -> bool:
    return any(task.cost and (task.option or task.conditional) for task in network.tasks)


def _is_too_large(network: Network, plan: Plan | None, search: Search) -> bool:
    from floatline.cpsat.size import is_affordable

    return not is_affordable(network, plan, search)


def _step(search: Search, share: float) -> Search:
    return search.part(min(_MOST_SECONDS_A_STEP, search.remaining * share))


def _first_plan(network: Network, request: Request, search: Search, advice: Advice | None) -> Solution:
    """Level a few likely choices quickly, and go on with the best: to the end, if CP-SAT cannot follow."""
    bound = least_finish(network, _step(search, 1 / 8))
    advised = list(advice(_step(search, 1 / 3))) if advice else []
    if not advised and suits(free := network.without_limits()):
        advised = [_best_variant(free, request.goal, _step(search, 1 / 4))]
    if bound > min(NO_LIMIT - 1, network.due.max()) or any(item.status == "infeasible" for item in advised):
        return Solution("infeasible", None, NO_LIMIT, METHOD)
    bound = max([bound, *(item.bound for item in advised)])
    choices = _likely_choices(network, request, [item.plan for item in advised if item.plan], search)
    # Trimming may yet bring a plan within the budget.
    loose = network.having(budget=None) if any(network.steps) else network
    quick = search.part(search.remaining * (1 - 2 * _SHARE_FOR_TRIMMING * any(network.steps)))
    found = _within_deadline(loose, _candidates(loose, choices, quick), request, quick)
    if request.minimize == "cost" or network.budget is not None:
        found = [lean for plan in found if (lean := economised(network, plan, request, _step(search, 1 / 4)))]
    if not found:
        return Solution("unknown", None, bound, METHOD)
    best = min(found, key=lambda plan: _merit(network, plan, request))
    if not search.satisfied and not search.expired and best.makespan != bound:
        share = search if _is_too_large(network, best, search) else _step(search, 1 / 3)
        share = share.part(share.remaining * (1 - _SHARE_FOR_TRIMMING * any(network.steps)))
        timed = solve_fixed(network.settled(best), share).plan
        if timed is not None and timed.makespan < best.makespan:
            best = retimed(best, timed)
    best = economised(network, best, request, _step(search, 1)) or best
    proved = request.minimize == "finish" and best.makespan == bound
    notes = (UNPROVED_TIE["finish"],) * (proved and bool((best.duration < network.duration).any()))
    return Solution("optimal" if proved else "feasible", best, bound, METHOD, notes)


def _likely_choices(
    network: Network, request: Request, advised: list[Plan], search: Search
) -> Iterator[Plan]:
    """The advised choices and the leanest, each at its own durations, the normal ones and the shortest."""
    from floatline.cpsat.objectives import lean_plan

    def plans() -> Iterator[Plan | None]:
        yield from advised
        if request.minimize == "cost" and not search.expired:
            yield lean_plan(network, "cost", _step(search, 1 / 4))
        if (request.minimize != "cost" or network.due.min() < NO_LIMIT) and not search.expired:
            yield lean_plan(network, "finish", _step(search, 1 / 4))

    for plan in plans():
        if plan is not None and plan.performed.any():
            yield from (
                plan._replace(duration=d) for d in (network.duration, plan.duration, network.shortest)
            )


def _candidates(network: Network, choices: Iterator[Plan], search: Search) -> Iterator[Plan]:
    """A first plan for each likely choice, without the deadline: a miss would take long to prove."""
    tried: list[Plan] = []
    free = network.having(deadline=np.full(network.size, NO_LIMIT))
    for plan in choices:
        if search.expired:
            return
        if not any(all(map(np.array_equal, plan[:3], other[:3])) for other in tried):
            tried.append(plan)
            if (timed := _any_timing(free, plan, search)) is not None:
                yield timed


def _within_deadline(
    network: Network, candidates: Iterator[Plan], request: Request, search: Search
) -> list[Plan]:
    """The candidates that meet the deadline, and those better ones that a longer search brings within it."""
    found, late = [], []
    for plan in candidates:
        if (plan.finish > network.deadline)[plan.performed].any():
            late.append(plan)
            continue
        found.append(plan)
        if search.satisfied:
            return found
    for plan in sorted(late, key=lambda item: item.makespan):
        if search.expired or (found and search.satisfied):
            break
        if any(_merit(network, other, request) <= _merit(network, plan, request) for other in found):
            continue
        if (timed := _any_timing(network, plan, search)) is not None:
            found.append(timed)
        elif found:
            break
    return found


def _any_timing(network: Network, plan: Plan, search: Search) -> Plan | None:
    quick = _step(search, 1 / 3)
    quick.satisfied = True
    timed = solve_fixed(network.settled(plan), quick).plan
    return None if timed is None else retimed(plan, timed)


def _merit(network: Network, plan: Plan, request: Request) -> tuple[int, int]:
    finish, cost = plan.makespan, network.cost_of(plan)
    return (cost, finish) if request.minimize == "cost" else (finish, cost)
