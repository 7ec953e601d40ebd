"""Solves a model on HiGHS, and believes no more of the answer than floating point can carry."""

import math
from typing import Any

import numpy as np
from scipy import optimize

from floatline.model.errors import UnsupportedError
from floatline.network.problem import Outcome, Problem, finish_of
from floatline.rcpsp.bounds import iflow, quick_bound
from floatline.rcpsp.bounds.frame import frame_of
from floatline.rcpsp.bounds.highs import matrix_of
from floatline.rcpsp.bounds.linear import Model
from floatline.rcpsp.milp.formulation import Builder
from floatline.rcpsp.milp.quiet import output_to_stderr
from floatline.rcpsp.validity import is_schedule
from floatline.runtime.highs import run_highs
from floatline.runtime.search import Search

_OPTIMAL, _LIMIT, _INFEASIBLE = 0, 1, 2
# HiGHS takes a number within 1e-6 of whole as whole. Up to this size, that cannot add up to a tick.
# Beyond it, proofs come from the exact improved flow bound alone.
_TRUSTED_UP_TO = 100_000


def solve(builder: Builder, problem: Problem, search: Search) -> Outcome:
    """The best schedule that HiGHS finds in time, checked exactly."""
    frame = frame_of(problem)
    if frame is None:
        return Outcome("infeasible", None, 0, builder.name)
    builder.check_size(frame, frame.horizon)
    model, starts = builder.build(frame, frame.horizon, search)
    search.progress(f"{builder.name}: solving for {len(model.low):,} variables")
    with output_to_stderr():
        result = _run(model, search)
    if result is None or (result.status == _LIMIT and result.x is None):
        low = quick_bound(problem)
        return Outcome("infeasible" if low is None else "unknown", None, low or 0, builder.name)
    nodes = None if result.x is None else starts(result.x)
    start = None if nodes is None else nodes[: frame.origin]
    if start is not None and not is_schedule(problem, start):
        start = None
    if _largest(model) <= _TRUSTED_UP_TO and (start is not None or result.status == _INFEASIBLE):
        low = None if start is None else math.ceil(max(frame.critical, result.mip_dual_bound - 0.01))
    else:
        exact = iflow.bound(frame, search).value
        low = None if exact is None else int(exact)
    if low is None:
        return Outcome("infeasible", None, frame.critical, builder.name)
    if start is None:
        raise UnsupportedError(
            f"{builder.name} works in floating point, which cannot settle this project: its model holds "
            f"numbers up to {_largest(model):,}. Round the times and amounts, or use another method."
        )
    finish = finish_of(problem, start)
    return Outcome("optimal" if low >= finish else "feasible", start, min(low, finish), builder.name)


def _run(model: Model, search: Search) -> Any:
    rows, cost = model.rows(), np.zeros(len(model.low))
    cost[model.objective] = 1
    upper = np.where(rows.equal, rows.right, np.inf)
    arguments = {
        "integrality": model.whole,
        "bounds": optimize.Bounds(model.low, model.high),
        "constraints": optimize.LinearConstraint(matrix_of(rows, len(cost)), rows.right, upper),
    }
    gap = 1 if search.satisfied else 0
    return run_highs(
        lambda options: optimize.milp(cost, **arguments, options=options | {"mip_rel_gap": gap}), search
    )


def _largest(model: Model) -> int:
    return max(int(np.abs(model.rows().value).max(initial=0)), int(model.high.max()))
