"""The least peak overdraft by CP-SAT, on the one model of a network with its resources and stocks."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from floatline.control.financing.problem import Financing
from floatline.cpsat.model import Model
from floatline.network.calendars import position
from floatline.network.network import Plan
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search

_UNITS = 10**15  # in all the costs together


def least_peak(
    problem: Financing, plan: Plan, search: Search, *, relaxed: bool
) -> tuple[Plan | None, float, bool]:
    """The best plan found on the network's ticks, a bound on the peak, and whether the search ended.

    Only a ``relaxed`` search gives a bound on the real peak: it lets a milestone on a checkpoint's tick
    fall on either side. Every task that has a cost must be regular.
    """
    network, payments = problem.network, problem.payments
    base = Model(network, int(network.due.max()))
    model = base.model
    for task, limit in enumerate(problem.start_by.tolist()):
        if limit < base.horizon:
            model.add(base.spans[base.span_of[task]].start.time <= limit)
    tasks = np.flatnonzero(payments.cost).tolist()
    fixed = payments.fixed + payments.weights @ problem.following.sum(axis=0)
    size = (
        np.abs(payments.cost).sum() * np.abs(payments.weights).sum(axis=1).max() + np.abs(fixed).max()
    ) or 1
    unit = float(size) / _UNITS * len(payments.checks)
    done = [_work_done(base, problem, task, relaxed) for task in tasks]
    works = network.duration[tasks].clip(1)
    peak = model.new_int_var(0, _UNITS, "")
    for weights, owed in zip(payments.weights, fixed):
        # Rounding down keeps the bound true.
        terms = [
            int(np.floor(weights[check] * payments.cost[task] / work / unit)) * own[check]
            for check in np.flatnonzero(weights).tolist()
            for task, work, own in zip(tasks, works, done)
        ]
        model.add(peak >= sum(terms) + int(np.floor(owed / unit)))
    model.minimize(peak)
    base.hint(model, plan)
    solver = cp_model.CpSolver()
    solver.parameters.absolute_gap_limit = problem.tolerance / unit / 2
    status = run_cpsat(solver, model, search)
    if status not in ("optimal", "feasible"):
        return None, 0.0, False
    return base.plan(solver), solver.best_objective_bound * unit, status == "optimal"


def _work_done(base: Model, problem: Financing, task: int, relaxed: bool) -> list[Any]:
    """A task's ticks of work by each checkpoint; for a milestone, whether it has come."""
    network, payments, model = problem.network, problem.payments, base.model
    start, work = base.spans[base.span_of[task]].start, int(network.duration[task])
    table, calendar = network.calendars, int(payments.calendar[task])
    done: list[Any] = []
    if not work:
        for check in payments.checks.tolist():
            last = check - int(payments.in_morning[task] or check == 0)
            done.append(model.new_bool_var(""))
            model.add(start.time <= (check if relaxed else last)).only_enforce_if(done[-1])
            model.add(start.time > (check - 1 if relaxed else last)).only_enforce_if(~done[-1])
        return done
    worked = base.image(start, lambda ticks: position(table, calendar, ticks))
    for mark in position(table, calendar, payments.checks).tolist():
        begun, part = model.new_int_var(0, max(0, mark), ""), model.new_int_var(0, work, "")
        model.add_max_equality(begun, [0, mark - worked])
        model.add_min_equality(part, [work, begun])
        done.append(part)
    return done
