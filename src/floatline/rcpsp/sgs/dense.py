"""A serial SGS with one cell of the resource profile for each tick, which tests 32 start times at once.

It is about five times as fast as `serial`, and also chooses modes. It needs arcs without cycles, a short
horizon, and stocks that tasks only draw on (non-renewable resources, here *budgets*).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floatline.network.problem import Problem
from floatline.rcpsp.options import Jobs, Options, jobs_of
from floatline.runtime.instructions import (
    LANES,
    TAKEN_LANES,
    bit_length,
    short_cells,
    take_from_cells,
    trailing_zeros,
)
from floatline.runtime.kernel import Flags, Ints, Reals, inline_kernel, lean_kernel

FORWARD, BACKWARD = 0, 1

_WORD_BITS = 32
_MOST_WORDS = 8
_MOST_CELLS = 50_000_000  # jobs times ticks: at worst, each job scans the whole profile
_MOST_TICKS = 1_000_000
_MOST_TICKS_A_JOB = 100  # With longer jobs, the steps of `serial` are fewer than the ticks here.


class Dense(NamedTuple):
    """Resources are packed into words, each below a guard bit that is cleared when too little is left."""

    jobs: Jobs
    release: Ints  # by job
    due: Ints
    duration: Ints  # by mode
    need: NDArray[np.int32]  # [mode, word]
    spend: Ints  # [mode, budget]
    budget: Ints
    per_unit: Reals  # by budget: what one unit too many counts for
    capacity: NDArray[np.int32]  # by word
    guard: NDArray[np.int32]
    horizon: int
    has_leads: bool  # Then the order of starts or finishes may not be topological.


class Draft(NamedTuple):
    """One schedule in the making. Going backward, time runs from the project's end."""

    mode: Ints  # by job
    finish: Ints  # by job, or ABSENT
    left: Ints  # by budget
    level: NDArray[np.int32]  # [word, tick]
    ending: Ints  # by tick: how many jobs finish there
    waiting: Ints  # by job
    listed: Flags
    spare: Ints


def dense_of(problem: Problem, options: Options) -> Dense | None:
    """None if this SGS cannot take the problem."""
    drawn_on = not (problem.produces.any() or len(problem.change_time) or (problem.consumes < 0).any())
    if not drawn_on or (problem.ceiling < problem.initial).any() or problem.release.min() < 0:
        return None
    too_large = np.asarray((problem.demand > problem.capacity).any(axis=1))
    packed = _packed(problem.demand * ~too_large[:, None], problem.capacity)
    if packed is None or (jobs := jobs_of(problem, options)) is None:
        return None
    duration, leader = problem.duration[jobs.task], jobs.task[jobs.first_mode[:-1]]
    wait = np.zeros_like(leader)
    np.maximum.at(wait, jobs.source[FORWARD], jobs.lag[FORWARD])
    longest = np.maximum.reduceat(duration, jobs.first_mode[:-1])
    lags = int(jobs.lag.max(initial=0)) * int((wait > 0).sum())
    horizon = int(problem.release.max()) + sum(longest.tolist()) + lags
    if horizon > min(_MOST_TICKS, _MOST_CELLS // len(leader), _MOST_TICKS_A_JOB * len(leader)):
        return None
    # A mode that needs more than there is overspends a budget of nothing.
    spend = np.column_stack([problem.consumes, too_large])[jobs.task]
    budget = np.append(problem.initial - problem.floor, 0)
    binds = spend.sum(axis=0) > budget
    need, capacity, guard = packed
    return Dense(
        jobs=jobs,
        release=problem.release[leader],
        due=problem.due[leader],
        duration=duration,
        need=need[jobs.task],
        spend=np.ascontiguousarray(spend[:, binds]),
        budget=budget[binds],
        per_unit=10 / np.maximum(spend[:, binds].max(axis=0), 1),
        capacity=capacity,
        guard=guard,
        horizon=horizon,
        has_leads=bool((jobs.lag < 0).any()),
    )


def new_draft(dense: Dense) -> Draft:
    size, ticks = len(dense.release), 2 * dense.horizon + 2 * LANES
    mode, finish, waiting, spare = np.zeros((4, size), np.int64)
    level = np.repeat(dense.capacity[:, None], ticks, axis=1)
    count, listed = np.zeros(ticks, np.int64), np.zeros(size, np.bool_)
    return Draft(mode, finish, dense.budget.copy(), level, count, waiting, listed, spare)


def _packed(demand: Ints, capacity: Ints) -> tuple[NDArray[np.int32], ...] | None:
    need, full, guard, used = [0 * demand.sum(axis=1)], [0], [0], 0
    for resource in np.flatnonzero(demand.sum(axis=0) > capacity):
        unit = int(np.gcd.reduce(demand[:, resource]))
        room = int(capacity[resource]) // unit
        bits = room.bit_length() + 1
        if used + bits > _WORD_BITS:
            need, full, guard, used = [*need, 0 * need[0]], [*full, 0], [*guard, 0], 0
        if bits > _WORD_BITS or len(full) > _MOST_WORDS:
            return None
        need[-1] = need[-1] + (demand[:, resource] // unit << used)
        guard[-1] += 1 << (used + bits - 1)
        full[-1] += (room + (1 << (bits - 1))) << used
        used += bits
    return tuple(np.array(words).T.astype(np.int32, order="C") for words in (need, full, guard))


@lean_kernel
def generate(dense: Dense, draft: Draft, order: Ints, direction: int, before: int) -> int:
    """Schedule a topological list, and return the makespan. ``before`` is that of the previous pass."""
    end = 0
    for job in order:
        mode = draft.mode[job]
        start = _first_fit(dense, draft, mode, _ready(dense, draft, job, direction, before))
        end = max(end, _book(dense, draft, job, start))
    _clear(dense, draft, end)
    return end


@lean_kernel
def generate_with_modes(
    dense: Dense, draft: Draft, order: Ints, direction: int, before: int, price: Reals, free: Flags, aim: int
) -> int:
    """As `generate`, after a pass in the other direction. A ``free`` job may take another mode.

    It takes the cheapest that its float allows if the project is to end by ``aim``, or else the fastest.
    """
    end, first_mode = 0, dense.jobs.first_mode
    for job in order:
        ready, best = _ready(dense, draft, job, direction, before), draft.mode[job]
        start = _first_fit(dense, draft, best, ready)
        if free[job]:
            latest = aim - (draft.finish[job] - dense.duration[best])
            lateness = max(0, start + dense.duration[best] - latest)
            for mode in range(first_mode[job], first_mode[job + 1]):
                if mode == draft.mode[job] or ready + dense.duration[mode] - latest > lateness:
                    continue
                if added_excess(dense, draft, job, mode) <= 0:
                    fit = _first_fit(dense, draft, mode, ready)
                    late = max(0, fit + dense.duration[mode] - latest)
                    if late < lateness or (late == lateness and price[mode] < price[best]):
                        best, start, lateness = mode, fit, late
            switch_mode(dense, draft, job, best)
        end = max(end, _book(dense, draft, job, start))
    _clear(dense, draft, end)
    return end


@lean_kernel
def latest_first(dense: Dense, draft: Draft, order: Ints, end: int, direction: int) -> None:
    """List a schedule's jobs by falling finish, for a pass in the given direction. Ties are reversed."""
    count, finish, spare = draft.ending, draft.finish, draft.spare
    for tick in range(end + 1):
        count[tick] = 0
    for position in range(len(order)):
        spare[position] = order[position]
        count[finish[order[position]]] += 1
    total = 0
    for tick in range(end, -1, -1):
        total += count[tick]
        count[tick] = total
    for job in spare[: len(order)]:
        count[finish[job]] -= 1
        order[count[finish[job]]] = job
    if dense.has_leads:
        make_topological(dense.jobs, draft, order, direction)


@lean_kernel
def make_topological(jobs: Jobs, draft: Draft, order: Ints, direction: int) -> None:
    """Move each job that is listed before one that it waits for to just behind the last of those."""
    waiting, seen, stack = draft.waiting, draft.listed, draft.spare
    first, source = jobs.first_arc[1 - direction], jobs.source[1 - direction]
    for job in range(len(seen)):
        waiting[job], seen[job] = 0, False
    for job in order:
        for arc in range(first[job], first[job + 1]):
            waiting[source[arc]] += 1
    count = 0
    for position in range(len(order)):
        stack[0] = order[position]
        seen[stack[0]], top = True, int(waiting[stack[0]] == 0)
        while top:
            job = order[count] = stack[top - 1]
            count, top = count + 1, top - 1
            for arc in range(first[job], first[job + 1]):
                waiting[source[arc]] -= 1
                if seen[source[arc]] and waiting[source[arc]] == 0:
                    stack[top] = source[arc]
                    top += 1


@inline_kernel
def added_excess(dense: Dense, draft: Draft, job: int, mode: int) -> float:
    """How much further the budgets would be overspent if the job took this mode."""
    added = 0.0
    for budget in range(len(draft.left)):
        left = draft.left[budget]
        after = left + dense.spend[draft.mode[job], budget] - dense.spend[mode, budget]
        added += (min(left, 0) - min(after, 0)) * dense.per_unit[budget]
    return added


@inline_kernel
def switch_mode(dense: Dense, draft: Draft, job: int, mode: int) -> None:
    for budget in range(len(draft.left)):
        draft.left[budget] += dense.spend[draft.mode[job], budget] - dense.spend[mode, budget]
    draft.mode[job] = mode


@inline_kernel
def _ready(dense: Dense, draft: Draft, job: int, direction: int, before: int) -> int:
    jobs = dense.jobs
    ready: int = dense.release[job] if direction == FORWARD else max(0, before - max(0, dense.due[job]))
    for arc in range(jobs.first_arc[direction, job], jobs.first_arc[direction, job + 1]):
        ready = max(ready, draft.finish[jobs.source[direction, arc]] + jobs.lag[direction, arc])
    return ready


@inline_kernel
def _first_fit(dense: Dense, draft: Draft, mode: int, start: int) -> int:
    duration = dense.duration[mode]
    while duration <= TAKEN_LANES:
        # After the shifts, bit k says whether any of the `duration` ticks from `start + k` on is short.
        short = _short_ticks(dense, draft, mode, start)
        short |= short >> min(1, duration >> 1)
        short |= short >> min(2, max(0, duration - 2))
        short |= short >> min(4, max(0, duration - 4))
        short |= short >> max(0, duration - 8)
        delay = trailing_zeros(~short)
        if delay <= LANES - duration:
            return start + delay
        start += LANES - duration + 1
    tick = start
    while tick < start + duration:
        short = _short_ticks(dense, draft, mode, tick) & ((1 << min(LANES, start + duration - tick)) - 1)
        start = tick + bit_length(short) if short else start
        tick = start if short else tick + LANES
    return start


@inline_kernel
def _short_ticks(dense: Dense, draft: Draft, mode: int, tick: int) -> int:
    short = short_cells(draft.level[0], tick, dense.need[mode, 0], dense.guard[0])
    for word in range(1, len(dense.guard)):
        short |= short_cells(draft.level[word], tick, dense.need[mode, word], dense.guard[word])
    return short


@inline_kernel
def _book(dense: Dense, draft: Draft, job: int, start: int) -> int:
    mode = draft.mode[job]
    finish: int = start + dense.duration[mode]
    while start < finish:
        for word in range(len(dense.guard)):
            take_from_cells(draft.level[word], start, finish - start, dense.need[mode, word])
        start += TAKEN_LANES
    draft.finish[job] = finish
    return finish


@inline_kernel
def _clear(dense: Dense, draft: Draft, end: int) -> None:
    for word in range(len(dense.guard)):
        level, capacity = draft.level[word], dense.capacity[word]
        for tick in range(end):
            level[tick] = capacity
