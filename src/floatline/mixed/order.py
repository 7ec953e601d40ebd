"""The order that a schedule puts on tasks that share a resource or a stock, and the earliest times in it.

First in, first out: the k-th unit that is taken from a balance waits for the k-th unit that is put in. Any
times that keep those waits keep the balance, and a task that waits could not move back alongside the others.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floatline.mixed.settling import retimed, row_of, settled
from floatline.model.project import Project
from floatline.network.arrays import Arcs
from floatline.network.events import sides_of
from floatline.network.paths import longest_paths
from floatline.network.problem import Problem, problem_of
from floatline.network.scale import Scale
from floatline.results.schedule import Schedule
from floatline.runtime.kernel import Ints
from floatline.timing.critical_path import critical_path

# Each round may change who waits for whom. A few are usual.
_MOST_ROUNDS = 200
_MOST_WORK = 200_000


class Waits(NamedTuple):
    """``consumer``, at ``needed`` after its start, waits for ``producer``, at ``ready`` after its own.

    The node after the last task is the origin. ``limit`` is that of the balance's ``Side``.
    """

    producer: Ints
    ready: Ints
    consumer: Ints
    needed: Ints
    limit: Ints


class Timing(NamedTuple):
    """A schedule of fixed tasks, as arrays."""

    project: Project
    problem: Problem
    time: Scale
    start: Ints


def timing_of(project: Project, plan: Schedule) -> Timing:
    """The tasks that a schedule of a flattened project performs, and their starts."""
    fixed = settled(project, plan)
    problem, units = problem_of(fixed)
    # Each rule is on the settled project's scale, so rounding every start down keeps them all.
    return Timing(fixed, problem, units.time, units.time.array(r.start for r in plan.tasks if r.performed))


def waits_of(problem: Problem, start: Ints) -> Waits:
    """Who waits for whom in a valid schedule."""
    # Of tasks that take at one instant, the one that links hold least goes first.
    free = problem.release.copy()
    np.maximum.at(free, problem.arcs.head, start[problem.arcs.tail] + problem.arcs.lag)
    at, slack = np.append(start, 0), np.append(start - free, 0)
    found = [np.empty((5, 0), np.int64)]
    for limit, opening, nodes, offsets, amount in sorted(sides_of(problem), key=lambda side: side.limit):
        giving, taking = _matched(opening, amount, np.lexsort((-slack[nodes], at[nodes] + offsets)))
        ends = nodes[giving], offsets[giving], nodes[taking], offsets[taking]
        found.append(np.stack([*ends, np.full(len(giving), limit)]))
    return Waits(*np.hstack(found))


def _matched(opening: int, amount: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The pairs of events that put in and take out the same units, beyond the opening balance."""
    gains, losses = order[amount[order] > 0], order[amount[order] < 0]
    put, drawn = opening + amount[gains].cumsum(), -amount[losses].cumsum()
    units = np.union1d(put, drawn)
    units = units[(units > max(0, opening)) & (units <= drawn.max(initial=0))]
    return gains[np.searchsorted(put, units)], losses[np.searchsorted(drawn, units)]


def earliest_in_order(problem: Problem, start: Ints) -> Ints:
    """Move tasks earlier until each is held by a date, a link or a wait."""
    size = len(start)
    for _ in range(min(_MOST_ROUNDS, 2 + _MOST_WORK // size)):
        waits = waits_of(problem, start)
        lag, floor = waits.ready - waits.needed, problem.release.copy()
        dated = (waits.producer == size) & (waits.consumer < size)
        np.maximum.at(floor, waits.consumer[dated], lag[dated])
        between = (waits.producer < size) & (waits.consumer < size)
        extra = (waits.producer[between], waits.consumer[between], lag[between])
        earlier = longest_paths(Arcs(*map(np.concatenate, zip(problem.arcs, extra))), floor).time
        if (earlier == start).all():
            break
        start = earlier
    return start


def shifted_left(project: Project, plan: Schedule) -> Schedule:
    """A schedule of a flattened project with no needless waiting; with floats if no limit applies."""
    if not any(row.performed for row in plan.tasks):
        return plan
    if not project.has_limits:
        return retimed(plan, critical_path(settled(project, plan)))
    fixed, problem, time, start = timing_of(project, plan)
    starts = time.numbers(earliest_in_order(problem, start))
    if starts == [row.start for row in plan.tasks if row.performed]:
        return plan
    rows = tuple(row_of(task, at, task.duration) for task, at in zip(fixed.tasks, starts))
    finish = max(row.finish or 0 for row in rows)
    return retimed(plan, replace(plan, tasks=rows, finish=finish))
