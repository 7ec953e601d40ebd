"""Puts questions to the model: the best plan by finish and cost, by the planner's ties, or by its peaks."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.choices import Choices
from floatline.cpsat.logic import holds, negated, weighted
from floatline.cpsat.model import Model
from floatline.cpsat.size import first_horizon, is_affordable
from floatline.network.network import UNPROVED_TIE, Network, Plan, Solution
from floatline.network.order import shifted_left
from floatline.network.scale import NO_LIMIT
from floatline.network.ties import Ties
from floatline.results.base import Status
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search

METHOD = "cp"
# Small models are mostly settled within this many deterministic seconds by one lean search, sooner than
# a full portfolio could be set up.
_SPRINT_EFFORT = 0.3
_MOST_TASKS_FOR_SPRINT = 150
_SHARE_OF_FIRST_GOAL = 0.8
_EXACT_IN_A_FLOAT = 2**52
_GROWTH = 4  # of the horizon, from one model to the next


class Objective(NamedTuple):
    """What to make least, in the model and of a plan."""

    expression: Any
    value: Callable[[Plan], int]


class Found(NamedTuple):
    """The best plan of a question so far, and a bound on its objective."""

    status: Status
    plan: Plan | None
    bound: int = 0


def best_plan(
    network: Network,
    minimize: Literal["finish", "cost"],
    search: Search,
    known: Solution | None = None,
    *,
    restrict: Callable[[Model], None] | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> Solution:
    """The best plan, ties going to the other goal; any plan if the search is satisfied.

    ``known`` may bring a plan to beat, and a bound on the finish. ``restrict`` adds rules to each model,
    which then leaves out no variant. On calendars, the horizon grows until no later plan could be better.
    """
    found = known or Solution("unknown", None, 0, METHOD)
    horizon = max(first_horizon(network, found.plan), min(found.bound, network.horizon))
    while True:
        model = Model(network, horizon, every_variant=restrict is not None)
        if restrict is not None:
            restrict(model)
        found = _best_within(model, minimize, search, found, meanwhile)
        is_last = horizon >= network.horizon
        if found.status in ("feasible", "unknown") or (is_last and network.is_bounded):
            return found
        if found.plan is not None and (minimize == "finish" or not model.cost_varies):
            return found
        if found.plan is not None and network.cost_of(found.plan) <= least_cost(network, search):
            return found
        if found.plan is None and least_cost(network, search) == NO_LIMIT:
            return found
        bound = horizon + 1 if found.plan is None else found.bound
        found = Solution("unknown" if found.plan is None else "feasible", found.plan, bound, METHOD)
        horizon = min(network.horizon, _GROWTH * max(horizon, 1))
        if is_last or search.expired or not is_affordable(network, None, search, horizon):
            return found


def least_moved(network: Network, plan: Plan, ties: Ties, search: Search) -> Plan:
    """The best plan by ``ties`` that finishes with this one, or the best found."""
    model = Model(network, plan.makespan)
    late, moved = list[Any](), [list[Any]() for _ in range(ties.rank.max() + 1)]
    for span in model.spans:
        task = span.tasks[0]
        for point, limit in ((span.start, ties.start_by[task]), (span.end, ties.finish_by[task])):
            if limit < plan.makespan:
                late.append(model.model.new_int_var(0, plan.makespan - int(limit), ""))
                model.model.add(late[-1] >= point.time - int(limit))
        moved[ties.rank[task]].append(
            move := model.model.new_int_var(0, max(plan.makespan, ties.target[task]), "")
        )
        model.model.add(move >= span.start.time - int(ties.target[task]))
        model.model.add(move >= int(ties.target[task]) - span.start.time)
    # Without dates or priorities the makespan is the question, and its ties can be far harder to prove.
    is_unasked = network.axis is None and network.project._dated is None and not ties.rank.any()
    for stage, terms in enumerate([late, *moved]):
        objective = Objective(cp_model.LinearExpr.sum(terms), lambda item, k=stage: ties.merit(item)[k])  # type: ignore[misc]
        if objective.value(plan):
            share = search.part(search.remaining / min(2, len(moved) + 1 - stage))
            found = least(model, model.model, objective, share, plan, brief=is_unasked)
            plan = min(plan, found.plan or plan, key=ties.merit)
        model.model.add(objective.expression <= objective.value(plan))
    return plan


def least_peaks(
    network: Network,
    horizon: int,
    ranges: Mapping[int, tuple[int, int]],
    weights: Mapping[int, int],
    value: Callable[[Plan], int],
    plan: Plan,
    search: Search,
) -> Found:
    """The plan with the least weighted sum of these resources' peaks, which lie in ``ranges``."""
    model = Model(network, horizon, every_variant=True, peaks=ranges)
    total = sum(weights[number] * peak for number, peak in model.peaks.items())
    return least(model, model.model, Objective(total, value), search, plan)


def lean_plan(network: Network, minimize: Literal["finish", "cost"], search: Search) -> Plan | None:
    """Picks and alternatives within the budget and the stocks' totals, at least cost or with least work.

    This ignores time, so it is quick at any size. The plan's times mean nothing.
    """
    base = Choices(network)
    load = sum(
        (crew.demand / max(1, crew.capacity.level.max()) for crew in network.crews), np.zeros(network.size)
    )
    effort = [
        round(length * (1 + 10 * share)) for length, share in zip(network.duration.tolist(), load.tolist())
    ]
    cheapest = minimize == "cost" and base.cost_varies
    base.model.minimize(base.cost if cheapest else weighted(base.performed, effort))
    solver = cp_model.CpSolver()
    solver.parameters.relative_gap_limit = 0.01
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    return base.plan(solver) if run_cpsat(solver, base.model, search) in ("optimal", "feasible") else None


def least_cost(network: Network, search: Search) -> int:
    """What no plan costs less than, whatever its times; ``NO_LIMIT`` if no choices keep the totals."""
    base, solver = Choices(network, every_variant=True), cp_model.CpSolver()
    base.model.minimize(base.cost)
    status = run_cpsat(solver, base.model, search.part(workers=1))
    return (
        solver.value(base.cost) if status == "optimal" else NO_LIMIT if status == "infeasible" else -NO_LIMIT
    )


def settlements(network: Network, search: Search) -> Iterator[Plan]:
    """Every way to settle the options and either-or links that performs a task, with times that mean nothing.

    If some are left out for lack of time, ``search`` has expired.
    """
    base, solver = Choices(network, every_variant=True), cp_model.CpSolver()
    while (status := run_cpsat(solver, base.model, search.part(workers=1))) in ("optimal", "feasible"):
        plan = base.plan(solver)
        base.model.add_bool_or([negated(flag) for flag in base.decisions() if holds(solver, flag)])
        if plan.performed.any():
            yield plan
    if status != "infeasible":
        search.stop()


def least(
    model: Model,
    question: cp_model.CpModel,
    objective: Objective,
    search: Search,
    plan: Plan | None,
    meanwhile: Callable[[], None] | None = None,
    *,
    brief: bool = False,
) -> Found:
    """Beat ``plan`` in a copy of the model, or prove that nothing does: a sprint, then every worker.

    A ``brief`` search ends after the sprint.
    """
    bound = 0
    for sprint in (True,) if brief else (True, False)[len(model.performed) > _MOST_TASKS_FOR_SPRINT :]:
        if search.expired or (search.satisfied and plan):
            break
        trial, solver = question.clone(), _solver(sprint)
        if not search.satisfied:
            trial.minimize(objective.expression)
        if plan is not None:
            trial.add(objective.expression <= objective.value(plan))
            model.hint(trial, plan)
        status = run_cpsat(solver, trial, search.part(workers=1) if sprint else search, meanwhile=meanwhile)
        if status in ("optimal", "feasible"):
            plan = model.plan(solver)
        if search.satisfied and plan:
            break
        if status in ("optimal", "infeasible"):
            return Found("optimal", plan, objective.value(plan)) if plan else Found(status, None)
        if abs(solver.best_objective_bound) < _EXACT_IN_A_FLOAT:
            bound = max(bound, math.floor(solver.best_objective_bound))
    return Found("feasible" if plan else "unknown", plan, bound)


def _best_within(
    model: Model,
    minimize: Literal["finish", "cost"],
    search: Search,
    known: Solution,
    meanwhile: Callable[[], None] | None,
) -> Solution:
    network, question, bound, plan = model.network, model.model.clone(), known.bound, known.plan
    question.add(model.finish >= bound)
    objectives = {
        "finish": Objective(model.finish, lambda item: item.makespan),
        "cost": Objective(model.cost, network.cost_of),
    }
    goals = [minimize, "cost" if minimize == "finish" else "finish"] if model.cost_varies else ["finish"]
    proofs = list[bool]()
    for goal in goals[: 1 if search.satisfied else 2]:
        objective, last = objectives[goal], goal == goals[-1] or search.satisfied
        share = search.part(None if last else search.remaining * _SHARE_OF_FIRST_GOAL)
        found = least(model, question, objective, share, plan, meanwhile)
        if found.plan is None and found.status == "unknown" and not last:
            found = least(model, question, objective, search, None, meanwhile)
        if goal == "finish" and not proofs:
            bound = max(bound, found.bound)
        if found.plan is None:
            return Solution(found.status, None, bound, METHOD)
        plan = found.plan
        proofs.append(found.status == "optimal")
        question.add(objective.expression <= objective.value(plan))
    assert plan is not None
    if not (all(proofs) and network.has_limits) or any(network.steps):  # Else levelling shifts it.
        plan = shifted_left(network, plan)
    proofs[0] |= goals[0] == "finish" and plan.makespan <= bound
    notes = (UNPROVED_TIE[minimize],) if proofs[0] and not all(proofs) else ()
    return Solution("optimal" if proofs[0] else "feasible", plan, bound, METHOD, notes)


def _solver(sprint: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    if sprint:
        parameters.max_deterministic_time = _SPRINT_EFFORT
        parameters.cp_model_probing_level = parameters.symmetry_level = parameters.linearization_level = 0
        parameters.max_presolve_iterations = 1
    return solver
