"""The ``cp`` method, and CP-SAT as one of the searches that share an incumbent."""

import math
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.fixed import build_model
from floatline.network.loads import Loads
from floatline.network.problem import Outcome, Problem, horizon_of
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.genetic import GeneticAlgorithm
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

METHOD = "cp"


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
    built = build_model(problem, loads, (incumbent.bound, min(to_beat - 1, horizon_of(problem))), distance)
    if built is None:
        incumbent.prove(to_beat, METHOD)
        return
    if known is not None:
        for variable, start in zip(built.starts, known.tolist()):
            built.model.add_hint(variable, start)

    def offer(solution: cp_model.CpSolverSolutionCallback) -> None:
        incumbent.offer(np.array([solution.value(start) for start in built.starts], np.int64), METHOD)

    def prove(bound: float) -> None:
        if bound < 2**52:  # Above that, a float may have been rounded up.
            incumbent.prove(min(to_beat, math.floor(bound)), METHOD)

    solver = cp_model.CpSolver()
    solver.parameters.max_deterministic_time = effort
    solver.parameters.linearization_level = 0  # The LP sees little of a cumulative, and halves the speed.
    solver.best_bound_callback = prove
    if run_cpsat(solver, built.model, search, offer, meanwhile) in ("optimal", "infeasible"):
        incumbent.prove(NO_LIMIT, METHOD)
