"""The ``cp`` method, and CP-SAT as one of the searches that share an incumbent."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.choices import Values
from floatline.cpsat.fixed import build_model
from floatline.cpsat.model import Model
from floatline.network.loads import Loads, loads_of
from floatline.network.network import Network
from floatline.network.problem import Outcome, Problem, horizon_of
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds.feasible_sets import WHOLE
from floatline.rcpsp.genetic import GeneticAlgorithm
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.options import ABSENT
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

METHOD = "cp"

_TIGHT = 0.98
_MOST_ENERGY = 2**44


def solve(problem: Problem, search: Search) -> Outcome:
    """CP-SAT, started from a list schedule."""
    incumbent, loads, times = preprocess(problem, search, METHOD)
    if times is not None:
        genetic = GeneticAlgorithm(incumbent, times, search.seed)
        genetic.step(METHOD)
        improve(incumbent, loads, incumbent.search, meanwhile=incumbent.report)
        genetic.tidy()
    return incumbent.outcome()


def improve(
    incumbent: Incumbent,
    loads: Loads,
    search: Search,
    effort: float = math.inf,
    distance: Ints | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> None:
    """Look for a schedule shorter than the incumbent's, for ``effort`` of CP-SAT's deterministic seconds."""
    if search.expired:
        return
    problem, known, to_beat = incumbent.problem, incumbent.start, incumbent.finish
    # The LP sees little of a cumulative, and halves the speed.
    solver = _solver(effort, linearization=0)
    if (shares := _tight_shares(incumbent)) is not None:
        demand, capacity = np.column_stack([problem.demand, shares]), np.append(problem.capacity, WHOLE)
        loads = loads_of(problem._replace(demand=demand, capacity=capacity))
        solver.parameters.use_overload_checker_in_cumulative = True
        solver.parameters.use_timetable_edge_finding_in_cumulative = True
    built = build_model(problem, loads, (incumbent.bound, min(to_beat - 1, horizon_of(problem))), distance)
    if built is None:
        incumbent.prove(to_beat, METHOD)
        return
    if known is not None:
        for variable, start in zip(built.starts, known.tolist()):
            built.model.add_hint(variable, start)

    def starts(solution: Values) -> Ints:
        return np.array([solution.value(start) for start in built.starts], np.int64)

    _run(incumbent, to_beat, built.model, starts, solver, search, meanwhile)


def _tight_shares(incumbent: Incumbent) -> Ints | None:
    """The redundant resource, if a shorter schedule must keep it nearly full. Energy reasoning then pays."""
    shares, room = incumbent.shares, (incumbent.finish - 1) * WHOLE
    if shares is None or room > _MOST_ENERGY:
        return None
    return shares if shares @ incumbent.problem.duration >= _TIGHT * room else None


def improve_picks(
    network: Network, incumbent: Incumbent, search: Search, effort: float, meanwhile: Callable[[], Any] | None
) -> None:
    """As `improve`, for a network with options whose tasks are the incumbent's."""
    to_beat = incumbent.finish
    model = Model(network, max(0, min(to_beat - 1, network.horizon)))
    model.model.add(model.finish >= incumbent.bound)
    model.model.minimize(model.finish)

    def starts(solution: Values) -> Ints:
        plan = model.plan(solution)
        return np.where(plan.performed, plan.start, ABSENT)

    _run(
        incumbent,
        to_beat,
        model.model,
        starts,
        _solver(effort, linearization=1),
        search,
        meanwhile,
    )


def _solver(effort: float, linearization: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_deterministic_time = effort
    solver.parameters.linearization_level = linearization
    return solver


def _run(
    incumbent: Incumbent,
    to_beat: int,
    model: cp_model.CpModel,
    starts: Callable[[Values], Ints],
    solver: cp_model.CpSolver,
    search: Search,
    meanwhile: Callable[[], Any] | None,
) -> None:
    """Solve a model of the schedules that finish before ``to_beat``, and tell the incumbent as it goes."""

    def offer(solution: Values) -> None:
        incumbent.offer(starts(solution), METHOD)

    def prove(bound: float) -> None:
        if bound < 2**52:  # Above that, a float may have been rounded up.
            incumbent.prove(min(to_beat, math.floor(bound)), METHOD)

    solver.best_bound_callback = prove
    if run_cpsat(solver, model, search, offer, meanwhile) in ("optimal", "infeasible"):
        incumbent.prove(NO_LIMIT, METHOD)
