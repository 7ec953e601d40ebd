"""The arcs that a refutation rests on (an unsatisfiable core), where propagation alone refutes a problem."""

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.loads import Loads, loads_of
from floatline.network.problem import Problem
from floatline.rcpsp.branch_and_bound.distances import close, enforce, new_rule
from floatline.rcpsp.branch_and_bound.driver import PYTHON_SLICE, SLICE
from floatline.rcpsp.branch_and_bound.learning import trace_to_decisions
from floatline.rcpsp.branch_and_bound.state import DECISION, State, new_state
from floatline.rcpsp.branch_and_bound.tree import propagate
from floatline.runtime.kernel import Flags, if_ready, lean_kernel

_WORK = 4 * SLICE


def core_of(problem: Problem) -> Flags | None:
    """Flags the arcs that are enough for a dead end, or gives None if propagation meets none."""
    loads = loads_of(problem)
    state, blamed = new_state(problem, loads, linked=False), np.zeros(len(problem.arcs.tail), np.bool_)
    refute = if_ready(_refute, _WORK, state, loads, problem.arcs, blamed, 0)
    work = PYTHON_SLICE if refute is _refute else _WORK
    if len(state.distance) ** 3 > 10 * work:
        return None
    return blamed if refute(state, loads, problem.arcs, blamed, work) else None


@lean_kernel
def _refute(s: State, loads: Loads, arcs: Arcs, blamed: Flags, work: int) -> bool:
    # Each arc is posted as a decision, so the trail says which of them every deduction used.
    if not close(s.distance, 0, len(s.distance)):
        return True
    holds = True
    for arc in range(len(blamed)):
        if not holds or s.now[0].work >= work:
            break
        new_rule(s, arcs.tail[arc], arcs.head[arc], arcs.lag[arc], DECISION, arc)
        holds = enforce(s)
    if (holds and propagate(s, loads, work)) or s.now[0].full:
        return False
    trace_to_decisions(s, loads, blamed)
    return True
