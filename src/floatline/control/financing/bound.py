"""A lower bound on the peak overdraft, from each task's window alone.

Any weighted mean of the shortfalls is at most their peak, and its least value splits by task. A task's part
is linear between the starts at which one of its ends meets a checkpoint, so only those starts are tried.
Kelley's cutting planes find the best weights, as the dual of the linear relaxation.
"""

from collections.abc import Iterator

import numpy as np

from floatline.control.financing.problem import Financing
from floatline.network.calendars import position
from floatline.network.network import Plan
from floatline.network.times import earliest_plan, latest_times, sure_arcs
from floatline.runtime.kernel import Flags, Reals
from floatline.runtime.search import Search

_MOST_CUTS = 400
_MOST_ENTRIES = 20_000_000  # Beyond these, a task adds only its least to each shortfall.


def window_bound(problem: Financing, search: Search) -> float:
    """No plan has a lower peak."""
    payments, enough = problem.payments, problem.peak(problem.first) - problem.tolerance
    groups, room = [], _MOST_ENTRIES
    for ways in _ways_to_spend(problem, problem.first):
        group = ways @ payments.weights.T
        room -= group.size
        groups.append(group if room > 0 else group.min(axis=0, keepdims=True))
    if not groups:
        return max(0.0, float(payments.fixed.max()))
    alone = payments.fixed + sum(group.min(axis=0) for group in groups)
    columns, firsts = np.vstack(groups), np.cumsum([0, *map(len, groups[:-1])])
    owners = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    best, cuts = max(0.0, float(alone.max())), list[Reals]()
    weights = np.full(len(alone), 1 / len(alone))
    centre, scale = weights, float(np.abs(columns).max()) or 1.0
    while best < enough and len(cuts) < _MOST_CUTS and not (cuts and search.expired):
        # A point between the best weights and the latest keeps the planes from zigzagging.
        for trial in (weights, (3 * centre + weights) / 4):
            values = columns @ trial
            least = np.flatnonzero(values == np.minimum.reduceat(values, firsts)[owners])
            cuts.append(
                payments.fixed + columns[least[np.unique(owners[least], return_index=True)[1]]].sum(axis=0)
            )
            if (value := float(cuts[-1] @ trial)) > best:
                best, centre = value, trial
        ceiling, weights = _best_weights(np.array(cuts) / scale)
        if ceiling * scale <= best + problem.tolerance:
            break
    return best


def _best_weights(cuts: Reals) -> tuple[float, Reals]:
    """The weights under which the least of the cuts is greatest, and that value."""
    from scipy.optimize import linprog

    count, size = cuts.shape
    found = linprog(
        np.append(np.zeros(size), -1),
        A_ub=np.column_stack([-cuts, np.ones(count)]),
        b_ub=np.zeros(count),
        A_eq=[np.append(np.ones(size), 0)],
        b_eq=[1],
        bounds=[*[(0, 1)] * size, (None, None)],
    )
    if found.x is None:
        return -np.inf, np.full(size, 1 / size)
    weights = found.x[:-1].clip(0)
    return float(found.x[-1]), weights / weights.sum()


def _ways_to_spend(problem: Financing, plan: Plan) -> Iterator[Reals]:
    """For each task, rows of its cost by each checkpoint, whose convex hull holds all its timings."""
    network, payments = problem.network, problem.payments
    table, checks = network.calendars, payments.checks
    early = earliest_plan(network, sure_arcs(network))
    late = latest_times(network, network.due)
    assert early is not None and late is not None  # The plan is within the windows.
    late_start = np.maximum(np.minimum(late[0], problem.start_by), plan.start)
    for task in np.flatnonzero(payments.cost).tolist():
        work, calendar = int(network.duration[task]), payments.calendar[task]
        if work and problem.regular[task]:
            first, last, marks = (
                position(table, calendar, t) for t in (early.start[task], late_start[task], checks)
            )
            starts = np.unique(np.concatenate([[first, last], marks, marks - work]).clip(first, last))
            yield payments.cost[task] * ((marks - starts[:, None]) / work).clip(0, 1)
        else:
            last = network.due[task] if work else late_start[task]
            yield payments.cost[task] * _steps(checks < early.start[task], checks <= last)
    for cost, spent in zip(problem.followers, problem.following):
        # A follower may stretch, but it ends with the project.
        yield cost * _steps((checks < 0) & (spent == 0), checks <= network.due.max())


def _steps(too_early: Flags, possible: Flags) -> Reals:
    """The shares of a cost that is spent at once, just before each checkpoint in turn that it may precede."""
    turns = np.arange(too_early.sum(), max(too_early.sum(), possible.sum()) + 1)
    return np.asarray(np.arange(len(possible)) >= turns[:, None], np.float64)
