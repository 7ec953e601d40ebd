"""Runs CP-SAT under a ``Search``. Importing this loads OR-Tools, so do it only on use."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from floatline.model.errors import UnsupportedError
from floatline.results.base import Status
from floatline.runtime.search import Search

_STATUS: dict[object, Status] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
    cp_model.UNKNOWN: "unknown",
}


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[cp_model.CpSolverSolutionCallback], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self)


def run_cpsat(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    search: Search,
    on_solution: Callable[[cp_model.CpSolverSolutionCallback], None] | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> Status:
    """Solve until done, the time limit or Ctrl-C. The answer is left in ``solver``.

    ``meanwhile`` is called every few milliseconds, on the caller's thread.
    """
    solver.parameters.num_workers = search.workers
    solver.parameters.random_seed = search.seed
    solver.parameters.catch_sigint_signal = False
    if math.isfinite(search.remaining):
        solver.parameters.max_time_in_seconds = search.remaining
    # Python handles signals only in its main thread, and only between bytecodes: so CP-SAT gets another.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model, _Listener(on_solution) if on_solution else None)
        try:
            while not wait([running], 0.005).done:
                if meanwhile:
                    meanwhile()
                if search.expired:
                    solver.stop_search()
        finally:
            solver.stop_search()
    if running.result() not in _STATUS:
        detail = model.validate().partition("\n")[0][:120]
        raise UnsupportedError(f"the project's numbers would overflow in CP-SAT: round them ({detail})")
    return _STATUS[running.result()]
