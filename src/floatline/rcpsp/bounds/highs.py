"""Solves relaxations on HiGHS, and turns its floating-point duals into exact proofs."""

import math
from typing import Any

import numpy as np
from scipy import optimize, sparse

from floatline.rcpsp.bounds.linear import Model, Rows
from floatline.runtime.highs import run_highs
from floatline.runtime.kernel import Reals
from floatline.runtime.search import Search

_OPTIMAL, _INFEASIBLE = 0, 2
_PRECISION = 1 << 100
_PRIORITY = 1000


def matrix_of(rows: Rows, width: int, scale: Reals | float = 1.0) -> Any:
    """The coefficients as a sparse matrix, each row divided by its ``scale``."""
    values = rows.value / np.broadcast_to(scale, len(rows.right))[rows.row]
    return sparse.csr_array((values, (rows.row, rows.column)), shape=(len(rows.right), width))


def is_refuted(model: Model, search: Search) -> bool:
    """Whether the relaxation is proved to have no solution. False if HiGHS stops or its proof fails."""
    rows = model.rows()
    if not len(rows.right) or not len(model.low):
        return bool((rows.right > 0).any())
    status, _ = _solve(model, rows, None, search)
    return status == _INFEASIBLE and _proved_empty(model, rows, search)


def relaxed_least(model: Model, search: Search) -> float | None:
    """The relaxation's objective, proved and rounded up: infinite if it has no solution, None if unknown."""
    rows = model.rows()
    status, weights = _solve(model, rows, model.objective, search)
    if weights is not None:
        return _proved_least(model, rows, weights, model.objective)
    return math.inf if status == _INFEASIBLE and _proved_empty(model, rows, search) else None


def _proved_empty(model: Model, rows: Rows, search: Search) -> bool:
    # The duals of the least violation are a Farkas certificate: they prove that 0 is above 0.
    for guided in (True, False):
        _, weights = _solve(model, rows, None, search, elastic=True, guided=guided)
        if weights is not None and _proved_least(model, rows, weights, None) > 0:
            return True
    return False


def _solve(
    model: Model,
    rows: Rows,
    objective: int | None,
    search: Search,
    *,
    elastic: bool = False,
    guided: bool = True,
) -> tuple[int | None, Reals | None]:
    """HiGHS's status and, if it is optimal, a multiplier for each row. ``elastic`` rows may be broken.

    A ``guided`` run also leans to setting binaries, which is to the earliest schedule. That spares the
    simplex method most of its degenerate steps, and moves the objective by under ``1 / _PRIORITY``.
    """
    scale = np.ones(len(rows.right))
    np.maximum.at(scale, rows.row, np.abs(rows.value).astype(float))
    matrix, right = matrix_of(rows, len(model.low), scale), rows.right / scale
    matrix, right = sparse.vstack([-matrix, matrix[rows.equal]]), np.append(-right, right[rows.equal])
    bounds = np.column_stack([model.low, model.high]).astype(float)
    cost = -1.0 * (guided & model.whole & (model.high == 1))
    priority = 1 - _PRIORITY * cost.sum()
    if objective is not None:
        cost[objective] = priority
    if elastic:
        matrix = sparse.hstack([matrix, -sparse.eye_array(len(right))])
        cost = np.append(cost, np.full(len(right), priority))
        bounds = np.vstack([bounds, np.tile([0, np.inf], (len(right), 1))])
    result = run_highs(
        lambda options: optimize.linprog(cost, matrix, right, bounds=bounds, options=options), search
    )
    if result is None or result.status != _OPTIMAL:
        return None if result is None else result.status, None
    duals = np.maximum(-result.ineqlin.marginals, 0) / priority
    weights = duals[: len(scale)]
    weights[rows.equal] -= duals[len(scale) :]
    return _OPTIMAL, weights / scale


def _proved_least(model: Model, rows: Rows, weights: Reals, objective: int | None) -> int:
    # Weak duality holds for any multipliers of the right sign, so rounding errors in them can only weaken
    # the bound (Neumaier and Shcherbina). Everything from here on is in Python's exact integers.
    used = np.flatnonzero(weights)
    exact = np.zeros(len(weights), object)
    exact[used] = [int(weight * _PRECISION) for weight in weights[used].tolist()]
    cost = np.zeros(len(model.low), object)
    if objective is not None:
        cost[objective] = _PRECISION
    cells = weights[rows.row] != 0
    np.subtract.at(cost, rows.column[cells], exact[rows.row[cells]] * rows.value[cells].astype(object))
    corner = np.where(cost > 0, model.low, model.high)
    total = (exact[used] * rows.right[used].astype(object)).sum() + (cost * corner.astype(object)).sum()
    return int(-(-total // _PRECISION))
