"""Simulated annealing on release dates, for a low peak overdraft.

A move gives one task a new release, and the forward pass carries the change through its successors. The order
of work on each resource and stock is kept as further arcs.
"""

import math
from typing import NamedTuple

import numpy as np

from floatline.control.financing.problem import Financing, Payments, shares
from floatline.network.calendars import ALWAYS, first_at, position
from floatline.network.graph import Graph, group_arcs, label_components
from floatline.network.network import Plan
from floatline.network.order import FIXED_TIME, keeps_limits, order_arcs, plan_balances, waits_of
from floatline.network.placement import earliest_times
from floatline.network.times import Times, Timing, bounds_from_links, timing_of
from floatline.runtime.kernel import Flags, Ints, Reals, if_ready, inline_kernel, lean_kernel
from floatline.runtime.search import Search

_MOVES_A_TASK, _FEWEST_MOVES = 2_000, 100_000
_MOVES_A_SLICE, _MOVES_UNCOMPILED = 2_000, 10
_STEPS_A_MOVE = 500
_SNAPSHOTS = 10
_IDLE_RUNS, _CLOSE_ENOUGH = 3, 0.005  # Restarts end after so many that gain less than this share.
# First and last: how far below the peak a shortfall still counts, as a share of the first peak, and the
# temperature, as a share of a task's mean cost a month.
_SOFTNESS, _HEAT = (0.1, 0.0005), (2.0, 0.0005)
_VISITS_A_TASK = 8  # before a cycle of links is taken to be pushing itself for ever


class Layout(NamedTuple):
    timing: Timing
    successors: Graph
    order: Ints
    rank: Ints
    start_by: Ints
    finish_by: Ints
    payments: Payments
    paid: Ints  # the two checkpoints of each shortfall
    valued: Ints


class State(NamedTuple):
    """The plan, and its cost by each checkpoint. ``before`` holds the times of the ``touched`` tasks."""

    release: Ints
    times: Times
    spent: Reals
    before: Times
    spent_before: Reals
    touched: Ints
    is_touched: Flags
    is_stale: Flags  # by rank


class _Walk:
    """A plan, and the moves that are tried on it."""

    def __init__(self, problem: Financing, plan: Plan, work: int) -> None:
        self._work = work
        self.layout = _layout(problem, plan)
        self.state = _state(problem, self.layout, plan)
        self.best = Times(plan.ready.copy(), plan.start.copy(), plan.finish.copy())
        self.least = _peak(self.layout, self.state.spent, 0.0)
        self.mornings = problem.mornings()

    def best_of(self, plan: Plan) -> Plan:
        return plan._replace(**{name: times.copy() for name, times in self.best._asdict().items()})

    def run(self, tasks: Ints, jumps: Ints, luck: Reals, softness: float, cap: float) -> int:
        """Try the first of these moves, for a few milliseconds, and return how many that was."""
        given = self.layout, self.state, self.best, self.mornings
        goal = softness, cap, float(self.least)
        run = if_ready(_try_moves, self._work, *given, tasks, jumps, luck, *goal)
        count = _MOVES_UNCOMPILED if run is _try_moves else _MOVES_A_SLICE
        self.least = run(*given, tasks[:count], jumps[:count], luck[:count], *goal)
        return min(count, len(tasks))


def annealed(
    problem: Financing, plan: Plan, enough: float, search: Search, release: Ints | None = None
) -> Plan:
    """The plan of least peak found from this one, which ``release`` holds back. It stops at ``enough``.

    A run may freeze with one large task in the wrong month, so there are several while time allows.
    """
    best, random, idle, seconds = plan, np.random.default_rng(search.seed), 0, 0.0
    while idle < _IDLE_RUNS and problem.payments.cost.any() and search.remaining > seconds:
        clock, least = search.part(), problem.peak(best)
        if least <= enough * (1 + _CLOSE_ENOUGH * (seconds > 0)):
            break
        found = _cooled(problem, plan, release, enough, random, clock)
        idle = 0 if problem.peak(found) < least * (1 - _CLOSE_ENOUGH) else idle + 1
        best, seconds = min(best, found, key=problem.peak), clock.elapsed
    return best


def _cooled(
    problem: Financing,
    plan: Plan,
    release: Ints | None,
    enough: float,
    random: np.random.Generator,
    clock: Search,
) -> Plan:
    """One run, which cools over its budget of moves or its time, whichever ends first."""
    costs = problem.payments.cost
    tasks = np.flatnonzero(costs)
    budget = max(_FEWEST_MOVES, _MOVES_A_TASK * len(tasks))
    walk, done, bests = _Walk(problem, plan, _STEPS_A_MOVE * budget), 0, list[Plan]()
    if release is not None:
        walk.state.release[:] = np.maximum(walk.state.release, release)
    scale = max(float(walk.least), problem.tolerance)
    typical = min(float(np.abs(costs[tasks]).mean()), scale) / len(problem.payments.fixed)
    while walk.least > enough and done < budget and not clock.expired:
        progress = max(done / budget, clock.elapsed / (clock.elapsed + clock.remaining))
        if progress * _SNAPSHOTS > len(bests):
            bests.append(walk.best_of(plan))
        softness, heat = (high * (low / high) ** progress for high, low in (_SOFTNESS, _HEAT))
        # Mostly a few days, and now and then months.
        days = (len(walk.mornings) ** random.random(_MOVES_A_SLICE)).astype(np.int64)
        moves = random.choice(tasks, len(days)), days * random.choice([-1, 1], len(days))
        done += walk.run(*moves, random.exponential(heat * typical, len(days)), softness * scale, -math.inf)
    # A task that spanned no tick of a shift waits for nobody in it, and may have come to span one.
    return next(
        (best for best in (walk.best_of(plan), *bests[::-1]) if keeps_limits(problem.network, best)), plan
    )


def trimmed(problem: Financing, plan: Plan, search: Search) -> Plan:
    """The plan with each task that is later than in the first moved back, as far as the peak allows."""
    late = np.flatnonzero(plan.ready > problem.first.ready)
    walk = _Walk(problem, plan, _STEPS_A_MOVE * len(late) * 10)
    walk.state.release[:] = plan.ready
    days = 2 ** np.arange(len(walk.mornings).bit_length(), -1, -1)
    tasks, jumps = late[np.argsort(walk.layout.rank[late])].repeat(len(days)), np.tile(-days, len(late))
    done, cap = 0, float(walk.least) + problem.tolerance / 2
    while done < len(tasks) and not search.expired:
        done += walk.run(tasks[done:], jumps[done:], np.zeros(len(tasks) - done), 0.0, cap)
    earlier = plan._replace(**walk.state.times._asdict())
    return earlier if keeps_limits(problem.network, earlier) else plan


def _layout(problem: Financing, plan: Plan) -> Layout:
    network, payments = problem.network, problem.payments
    tail = network.tail.copy()
    for link, tasks in network.first_of.items():
        tail[link] = min(tasks, key=plan.start.__getitem__)
    network = network.having(tail=tail)
    balances = plan_balances(network)
    waits = waits_of(network, plan, balances)
    release, held = network.release.copy(), network.finish_from.copy()
    start_by, finish_by = problem.start_by.copy(), problem.search_by.copy()
    for producer, from_finish, consumer, to_finish, time, balance in zip(*(c.tolist() for c in waits)):
        if producer == FIXED_TIME:
            when, bounds = balances[balance].when, held if to_finish else release
            opens = first_at(network.calendars, when, position(network.calendars, when, time))
            bounds[consumer] = max(
                bounds[consumer], min(opens, (plan.finish if to_finish else plan.ready)[consumer])
            )
        elif consumer == FIXED_TIME:
            limits, own = (finish_by, plan.finish) if from_finish else (start_by, plan.start)
            limits[producer] = min(limits[producer], max(time, own[producer]))
    arcs = order_arcs(network, waits, balances)
    # A wait on one shift alone would let its two tasks come to overlap in another.
    tail_end = np.where(arcs.from_finish, plan.finish[arcs.tail], plan.start[arcs.tail])
    apart = (arcs.link < 0) & (
        tail_end <= np.where(arcs.to_finish, plan.finish[arcs.head], plan.start[arcs.head])
    )
    arcs = arcs._replace(calendar=np.where(apart, ALWAYS, arcs.calendar))
    order = label_components(network.size, arcs.tail, arcs.head)[0]
    return Layout(
        timing=timing_of(network.having(release=release, finish_from=held), arcs),
        successors=group_arcs(network.size, arcs.tail, arcs.head, arcs.head),
        order=order,
        rank=np.argsort(order),
        start_by=start_by,
        finish_by=finish_by,
        payments=payments._replace(fixed=payments.fixed + payments.weights @ problem.following.sum(axis=0)),
        paid=payments.weights.argmax(axis=1),
        valued=payments.weights.argmin(axis=1),
    )


def _state(problem: Financing, layout: Layout, plan: Plan) -> State:
    payments, size = problem.payments, len(plan.start)
    spent = np.zeros(len(payments.checks))
    for task in np.flatnonzero(payments.cost).tolist():
        ends = plan.start[task], plan.finish[task]
        spent += payments.cost[task] * shares(layout.timing.calendars, payments, task, *ends)
    times = Times(plan.ready.copy(), plan.start.copy(), plan.finish.copy())
    before, flags = Times(*np.zeros((3, size), np.int64)), np.zeros((2, size), np.bool_)
    return State(layout.timing.release.copy(), times, spent, before, spent.copy(), 0 * plan.start, *flags)


@lean_kernel
def _try_moves(
    layout: Layout,
    state: State,
    best: Times,
    mornings: Ints,
    tasks: Ints,
    jumps: Ints,
    luck: Reals,
    softness: float,
    cap: float,
    least: float,
) -> float:
    """Release each task so many mornings later. Keep that if the peak rises within ``luck``, or to ``cap``.

    ``best`` gets the times of each peak under ``least``, and the least is returned.
    """
    energy = _peak(layout, state.spent, softness)
    for move in range(len(tasks)):
        task = tasks[move]
        was, ready = state.release[task], state.times.ready[task]
        day = np.searchsorted(mornings, ready) + jumps[move]
        release = max(layout.timing.release[task], mornings[min(day, len(mornings) - 1)] if day > 0 else 0)
        if was <= release <= ready or release > layout.finish_by[task]:
            continue
        count, fits = _release(layout, state, task, release)
        trial = _peak(layout, state.spent, softness) if fits else math.inf
        kept = trial <= max(energy + luck[move], cap)
        _close(state, task, was, count, kept)
        if kept:
            energy, peak = trial, _peak(layout, state.spent, 0.0)
            if peak < least:
                least = peak
                for other in range(len(best.start)):
                    _copy_times(state.times, best, other)
    return least


@lean_kernel
def _release(layout: Layout, state: State, task: int, release: int) -> tuple[int, bool]:
    """Change a release. Returns how many tasks moved, and whether all of them keep their limits."""
    timing, times = layout.timing, state.times
    state.release[task], rank = release, layout.rank[task]
    for check in range(len(state.spent)):
        state.spent_before[check] = state.spent[check]
    state.is_stale[rank], stale, count, fits = True, 1, 0, True
    visits = _VISITS_A_TASK * len(layout.order)
    while stale:
        while not state.is_stale[rank]:  # No stale task ranks before ``rank``.
            rank += 1
        state.is_stale[rank], stale, visits, task = False, stale - 1, visits - 1, layout.order[rank]
        if not fits:
            continue
        ready, held = bounds_from_links(timing, times, task, state.release[task], timing.finish_from[task])
        ready, start, finish = earliest_times(
            timing.calendars, timing.pace, task, ready, held, timing.duration[task]
        )
        if ready == times.ready[task] and finish == times.finish[task]:
            continue
        fits = visits > 0 and start <= layout.start_by[task] and finish <= layout.finish_by[task]
        if not state.is_touched[task]:
            state.is_touched[task], state.touched[count], count = True, task, count + 1
            _copy_times(times, state.before, task)
        times.ready[task], times.start[task], times.finish[task] = ready, start, finish
        for arc in range(layout.successors.first[task], layout.successors.first[task + 1]):
            head = layout.rank[layout.successors.head[arc]]
            stale += not state.is_stale[head]
            state.is_stale[head], rank = True, min(rank, head)
    for at in range(count if fits else 0):
        if layout.payments.cost[state.touched[at]]:
            _respend(layout, state, state.touched[at])
    return count, fits


@lean_kernel
def _close(state: State, task: int, release: int, count: int, kept: bool) -> None:
    """End a move. Unless it is ``kept``, the task gets this release back, and all is as before."""
    for at in range(count):
        state.is_touched[state.touched[at]] = False
        if not kept:
            _copy_times(state.before, state.times, state.touched[at])
    if not kept:
        state.release[task] = release
        for check in range(len(state.spent)):
            state.spent[check] = state.spent_before[check]


@inline_kernel
def _copy_times(source: Times, target: Times, task: int) -> None:
    target.ready[task], target.start[task] = source.ready[task], source.start[task]
    target.finish[task] = source.finish[task]


@lean_kernel
def _respend(layout: Layout, state: State, task: int) -> None:
    """Move a task's cost from its times before to its times now."""
    payments, old, new = layout.payments, state.before, state.times
    check = np.searchsorted(payments.checks, min(old.start[task], new.start[task]))
    while check < len(payments.checks) and payments.checks[check] <= max(old.finish[task], new.finish[task]):
        change = _share(layout, new, task, payments.checks[check]) - _share(
            layout, old, task, payments.checks[check]
        )
        state.spent[check] += payments.cost[task] * change
        check += 1


@lean_kernel
def _share(layout: Layout, times: Times, task: int, tick: int) -> float:
    table, calendar = layout.timing.calendars, layout.payments.calendar[task]
    first, last = position(table, calendar, times.start[task]), position(table, calendar, times.finish[task])
    if first == last:
        return 1.0 if max(1, times.finish[task] + layout.payments.in_morning[task]) <= tick else 0.0
    return float(min(max(position(table, calendar, tick) - first, 0), last - first) / (last - first))


@lean_kernel
def _peak(layout: Layout, spent: Reals, softness: float) -> float:
    """The largest shortfall or, with ``softness``, a smooth maximum that the others within it raise."""
    peak, total = -math.inf, 0.0
    for payment in range(len(layout.paid)):
        peak = max(peak, _shortfall(layout, spent, payment))
    for payment in range(len(layout.paid) if softness else 0):
        total += math.exp((_shortfall(layout, spent, payment) - peak) / softness)
    return peak + softness * math.log(total) if softness else peak


@inline_kernel
def _shortfall(layout: Layout, spent: Reals, payment: int) -> float:
    weights, paid, valued = layout.payments.weights, layout.paid[payment], layout.valued[payment]
    owed = layout.payments.fixed[payment] + weights[payment, paid] * spent[paid]
    return float(owed + (weights[payment, valued] * spent[valued] if valued != paid else 0.0))
