"""Puts questions to the general model: any plan, or the best by finish and cost in either order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from ortools.sat.python import cp_model

from floatline.mixed.bound import least_finish
from floatline.mixed.choosing import METHOD, Choosing
from floatline.mixed.logic import Flag, weighted
from floatline.mixed.model import Model
from floatline.mixed.order import shifted_left
from floatline.mixed.work import UNPROVED_TIE, Work
from floatline.results.base import Reason, Status
from floatline.results.schedule import Schedule
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search

# Small models are mostly settled within this many deterministic seconds by one lean search, sooner than
# a full portfolio could be set up.
_SPRINT_EFFORT = 0.3
_MOST_TASKS_FOR_SPRINT = 150
_SHARE_OF_FIRST_GOAL = 0.8
_EXACT_IN_A_FLOAT = 2**52


class _Found(NamedTuple):
    status: Status
    plan: Schedule | None
    bound: int = 0


def best_plan(
    model: Model,
    minimize: Literal["finish", "cost"],
    search: Search,
    known: Schedule | None = None,
    given: Sequence[Flag] = (),
) -> Schedule:
    """The best plan with the ``given`` flags, ties going to the other goal; any if the search is satisfied.

    ``known`` may bring a schedule to beat, and a lower bound on the finish.
    """
    work, question = model.work, model.model.clone()
    question.add_bool_and(given)
    bound = work.time.up(known.lower_bound or 0) if known else 0
    question.add(model.finish >= bound)
    goals = [minimize, "cost" if minimize == "finish" else "finish"] if model.cost_varies else ["finish"]
    plan, proofs = known if known and known.tasks else None, list[bool]()
    for goal in goals[: 1 if search.satisfied else 2]:
        last = goal == goals[-1] or search.satisfied
        share = search.part(None if last else search.remaining * _SHARE_OF_FIRST_GOAL)
        found = _least(model, question, goal, share, plan)
        if found.plan is None and found.status == "unknown" and not last:
            found = _least(model, question, goal, search, None)
        if goal == "finish" and not proofs:
            bound = max(bound, found.bound)
        if found.plan is None:
            return without_plan(work, found.status, bound)
        plan = found.plan
        proofs.append(found.status == "optimal")
        question.add(_measure(model, goal) <= _value(work, plan, goal))
    assert plan is not None
    plan = shifted_left(work.project, plan)
    if goals[0] == "finish":
        proofs[0] |= _value(work, plan, "finish") <= bound
    else:
        bound = max(bound, least_finish(work))
    untied = proofs[0] and not all(proofs)
    return replace(
        plan,
        status="optimal" if proofs[0] else "feasible",
        lower_bound=work.time.down(bound),
        notes=(UNPROVED_TIE[minimize],) if untied else (),
    )


def lean_picks(work: Work, minimize: Literal["finish", "cost"], search: Search) -> Schedule | None:
    """Picks and alternatives within the budget and the stocks' totals, at least cost or with least work.

    This ignores time, so it is quick at any size. The schedule's starts mean nothing.
    """
    base = Choosing(work)
    load = (work.amounts.demand / work.amounts.capacity.clip(1)).sum(axis=1)
    effort = [round(length * (1 + 10 * share)) for length, share in zip(work.duration, load.tolist())]
    cheapest = minimize == "cost" and base.cost_varies
    base.model.minimize(base.cost if cheapest else weighted(base.performed, effort))
    solver = cp_model.CpSolver()
    solver.parameters.relative_gap_limit = 0.01
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    if run_cpsat(solver, base.model, search) in ("optimal", "feasible"):
        return base.plan(solver, [0] * len(effort))
    return None


def _measure(model: Model, goal: str) -> Any:
    return model.finish if goal == "finish" else model.cost


def _value(work: Work, plan: Schedule, goal: str) -> int:
    return work.time.up(plan.finish or 0) if goal == "finish" else work.money.up(plan.cost or 0)


def _least(
    model: Model, question: cp_model.CpModel, goal: str, search: Search, plan: Schedule | None
) -> _Found:
    """Beat ``plan``, or prove that nothing does: first by a sprint, and then with every worker."""
    work, bound = model.work, 0
    for sprint in (True, False)[len(model.performed) > _MOST_TASKS_FOR_SPRINT :]:
        if search.expired or (search.satisfied and plan):
            break
        trial, solver = question.clone(), _solver(sprint)
        if not search.satisfied:
            trial.minimize(_measure(model, goal))
        if plan is not None:
            trial.add(_measure(model, goal) <= _value(work, plan, goal))
            model.hint(trial, plan)
        status = run_cpsat(solver, trial, search.part(workers=1) if sprint else search)
        if status in ("optimal", "feasible"):
            plan = model.schedule(solver)
        if search.satisfied and plan:
            break
        if status in ("optimal", "infeasible"):
            return _Found("optimal", plan, _value(work, plan, goal)) if plan else _Found(status, None)
        if abs(solver.best_objective_bound) < _EXACT_IN_A_FLOAT:
            bound = max(bound, math.floor(solver.best_objective_bound))
    return _Found("feasible" if plan else "unknown", plan, bound)


def _solver(sprint: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    if sprint:
        parameters.max_deterministic_time = _SPRINT_EFFORT
        parameters.cp_model_probing_level = parameters.symmetry_level = parameters.linearization_level = 0
        parameters.max_presolve_iterations = 1
    return solver


def without_plan(work: Work, status: Status, bound: int) -> Schedule:
    """The answer that is "unknown", with a bound in ticks, or "infeasible", as yet unexplained."""
    if status == "unknown":
        return Schedule.unknown(work.time.down(bound), METHOD)
    tasks = tuple(task.id for task in work.project.tasks)
    return Schedule.impossible(Reason("No way of doing the work keeps all its rules.", tasks), METHOD)
