"""A problem arranged for list scheduling, forwards or with time reversed."""

from typing import NamedTuple

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.graph import Graph, group_arcs, label_components
from floatline.network.problem import Problem
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints

STOCK_GUARD = 1 << 61
NO_TEMPLATE = NO_LIMIT


class Needs(NamedTuple):
    """What each task (entries ``first[i]`` up to ``first[i + 1]``) takes from the columns of a profile.

    A column is one stock's distance from a limit, or several resources packed side by side. Above each
    amount sits a guard bit, which a subtraction clears exactly when too little is left.
    """

    first: Ints
    column: Ints
    guard: Ints
    during: Ints  # taken while the task runs
    after: Ints  # taken from its finish on


class Layout(NamedTuple):
    """Tasks tied by cycles of arcs form a *block*, which is scheduled in one go. Others are blocks of one."""

    duration: Ints
    release: Ints
    due: Ints
    deadline: int  # the latest of those
    block: Ints  # where each task's block begins in `members`
    block_size: Ints  # by task
    members: Ints
    template: Ints  # starts, relative to each other, that fit a block on its own
    waiting: Ints  # by block: the number of arcs that enter it
    onward: Graph  # arcs between blocks
    inward: Graph  # arcs inside blocks
    needs: Needs
    opening: Ints  # by column
    changes: Ints  # rows of time, column, amount
    fragile: Ints  # the columns that fixed changes alone would take below zero


def layout_of(problem: Problem) -> Layout:
    """Arrange a problem whose arcs can be met and whose tasks each fit the resources alone."""
    size, (tail, head, lag) = len(problem.duration), problem.arcs
    members, label = label_components(size, tail, head)
    block_size = np.bincount(label)[label]
    block = label - block_size
    inside = block[tail] == block[head]
    opening, guard, during, after, changes = _columns(problem)
    task, column = np.nonzero((during != 0) | (after != 0))
    first = np.searchsorted(task, np.arange(size + 1))
    lowest = opening.copy()
    np.add.at(lowest, changes[:, 1], np.minimum(changes[:, 2], 0))
    return Layout(
        duration=problem.duration,
        release=problem.release,
        due=problem.due,
        deadline=int(problem.due.max()),
        block=block,
        block_size=block_size,
        members=members,
        template=np.full(size, NO_TEMPLATE),
        waiting=np.bincount(block[head[~inside]], minlength=size),
        onward=group_arcs(size, tail[~inside], head[~inside], lag[~inside]),
        inward=group_arcs(size, tail[inside], head[inside], lag[inside]),
        needs=Needs(first, column.copy(), guard[column], during[task, column], after[task, column]),
        opening=opening,
        changes=changes,
        fragile=np.flatnonzero((guard == STOCK_GUARD) & (lowest < STOCK_GUARD)),
    )


def mirrored(problem: Problem) -> Problem:
    """The problem with time reversed and without its dates. It only suggests orders, so it may be looser."""
    tail, head, lag = problem.arcs
    closing = problem.initial + (problem.produces - problem.consumes).sum(axis=0)
    np.add.at(closing, problem.change_stock, problem.change_amount)
    none = np.empty(0, np.int64)
    return problem._replace(
        release=np.zeros_like(problem.release),
        due=np.full_like(problem.due, NO_LIMIT),
        arcs=Arcs(head, tail, lag + problem.duration[head] - problem.duration[tail]),
        consumes=problem.produces,
        produces=problem.consumes,
        initial=closing,
        ceiling=np.full_like(problem.ceiling, NO_LIMIT),
        change_stock=none,
        change_time=none,
        change_amount=none,
    )


def _columns(problem: Problem) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    nothing = np.zeros_like(problem.duration)
    opening: list[int] = []
    guard: list[int] = []
    during: list[Ints] = []
    after: list[Ints] = []
    changes, used = [np.empty((0, 3), np.int64)], 64
    for r in np.flatnonzero(problem.demand.sum(axis=0) > problem.capacity):
        capacity = int(problem.capacity[r])
        bits = capacity.bit_length() + 1
        if used + bits > 61:
            opening, guard, during, after = [*opening, 0], [*guard, 0], [*during, nothing], [*after, nothing]
            used = 0
        guard[-1] += 1 << (used + bits - 1)
        opening[-1] += (capacity + (1 << (bits - 1))) << used
        during[-1] = during[-1] + (problem.demand[:, r] << used)
        used += bits
    for k in range(len(problem.initial)):
        dated = problem.change_stock == k
        for sign, limit in ((1, problem.floor[k]), (-1, problem.ceiling[k])):
            if limit < NO_LIMIT:
                time, amount = problem.change_time[dated], sign * problem.change_amount[dated]
                changes.append(np.column_stack([time, np.full_like(time, len(opening)), amount]))
                opening.append(STOCK_GUARD + sign * int(problem.initial[k] - limit))
                guard.append(STOCK_GUARD)
                during.append(sign * problem.consumes[:, k] * (problem.duration > 0))
                after.append(sign * (problem.consumes[:, k] - problem.produces[:, k]))
    by_task = (np.array(columns, np.int64).reshape(-1, len(nothing)).T for columns in (during, after))
    return (
        np.array(opening, np.int64),
        np.array(guard, np.int64),
        next(by_task),
        next(by_task),
        np.vstack(changes),
    )
