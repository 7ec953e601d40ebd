"""The bound of Mingozzi and others (1998): cover each task's duration with sets that may run together.

The linear programme is solved by column generation. Its duals weigh the tasks. If no feasible set weighs more
than ``W``, the project lasts at least the sum of weight times duration over ``W``. That last step is in whole
numbers, so rounding in the simplex method can only weaken the bound.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from floatline.network.graph import label_components
from floatline.network.problem import Problem
from floatline.runtime.kernel import Flags, Ints, Reals, if_ready, inline_kernel, is_compiling, lean_kernel

METHOD = "feasible-sets"
WHOLE = 1 << 14

_MOST_TASKS = 500
_ONE = 1 << 24  # the weight of a dual of 1
_BETTER = _ONE + (_ONE >> 12)  # A set that weighs more than this enters the basis.
_GRAIN = 1 << 20  # the size of all of one resource
_FIRST_EFFORT = 15_000
_MOST_EFFORT = 30_000_000  # for one pricing
_TINY = 1e-7
_ASSUMED_WORK = 1e9  # always worth compiling, though after the searches
_STATE = np.dtype([(name, np.int64) for name in ("work", "effort", "heaviest", "count")])


class Master(NamedTuple):
    """The revised simplex method, from the basis in which each task runs alone."""

    inverse: Reals  # [task, basic set]
    time: Reals  # by basic set
    dual: Reals  # by task
    column: Reals  # the entering set, in terms of the basis


class Pricing(NamedTuple):
    """A depth-first search for the heaviest feasible set. It tries the densest tasks first."""

    together: Flags  # [task, task]: whether the two may overlap
    demand: Ints
    size: Ints  # by task: its shares of all resources, added up
    room: int  # the most that a feasible set's sizes add up to
    weight: Ints
    order: Ints
    left: Ints  # by resource
    candidates: Ints  # [depth, position]
    end: Ints  # by depth: how many candidates there are
    at: Ints  # by depth: the one that is in the set
    best: Ints  # the heaviest set so far
    state: Any  # one record: mypy cannot see its fields


@lean_kernel
def generate_columns(master: Master, pricing: Pricing, work: int) -> bool:
    """Pivot for about this much work. Returns True early with the exact heaviest weight under `weight`."""
    state = pricing.state[0]
    until = state.work + work
    while state.work < until and state.effort <= _MOST_EFFORT:
        for task in range(len(master.dual)):
            if master.dual[task] < -1e-3:  # Covering it for longer than it lasts would save time.
                pricing.best[0] = task
                state.work += _pivot(master, pricing.best[:1], -1.0, 0.0)
        _weigh(master, pricing)
        is_exact = _find_heaviest(pricing)
        if state.heaviest > _BETTER:
            state.work += _pivot(master, pricing.best[: state.count], 1.0, 1.0)
            state.effort = max(_FIRST_EFFORT, state.effort * 7 // 8)
        else:
            state.effort = _MOST_EFFORT + 1 if is_exact else 3 * state.effort
        if is_exact:
            return True
    return False


@lean_kernel
def _weigh(master: Master, pricing: Pricing) -> None:
    weight, size, order = pricing.weight, pricing.size, pricing.order
    for task in range(len(weight)):
        weight[task] = int(min(2.0, max(0.0, master.dual[task])) * _ONE)
    for position in range(len(order)):
        task = order[position]
        while (
            position and weight[order[position - 1]] * size[task] < weight[task] * size[order[position - 1]]
        ):
            order[position] = order[position - 1]
            position -= 1
        order[position] = task


@lean_kernel
def _find_heaviest(pricing: Pricing) -> bool:
    # False if the effort ran out. The set is `candidates[d, at[d]]` for each depth `d` so far.
    state, candidates, at, end = pricing.state[0], pricing.candidates, pricing.at, pricing.end
    end[0], at[0], state.heaviest = 0, 0, 0
    for task in pricing.order:
        candidates[0, end[0]] = task
        end[0] += pricing.weight[task] > 0
    depth, weight, room, until = 0, 0, pricing.room, state.work + state.effort
    while True:
        if state.work < until and weight + _most_added(pricing, depth, room) > state.heaviest:
            task = candidates[depth, at[depth]]
            weight, room = weight + pricing.weight[task], room - pricing.size[task]
            _add(pricing, depth, task)
            depth += 1
            if weight > state.heaviest:
                state.heaviest, state.count = weight, depth
                for level in range(depth):
                    pricing.best[level] = candidates[level, at[level]]
        elif depth:
            depth -= 1
            task = candidates[depth, at[depth]]
            weight, room = weight - pricing.weight[task], room + pricing.size[task]
            for resource in range(len(pricing.left)):
                pricing.left[resource] += pricing.demand[task, resource]
            at[depth] += 1
        else:
            return bool(state.work < until)


@inline_kernel
def _most_added(pricing: Pricing, depth: int, room: int) -> int:
    # Dantzig's bound for the knapsack of sizes.
    added = 0
    for position in range(pricing.at[depth], pricing.end[depth]):
        task = pricing.candidates[depth, position]
        if pricing.size[task] > room:
            return int(added + pricing.weight[task] * room // pricing.size[task])
        added, room = added + pricing.weight[task], room - pricing.size[task]
    return added if pricing.at[depth] < pricing.end[depth] else -1


@inline_kernel
def _add(pricing: Pricing, depth: int, task: int) -> None:
    left, count = pricing.left, 0
    for resource in range(len(left)):
        left[resource] -= pricing.demand[task, resource]
    for position in range(pricing.at[depth] + 1, pricing.end[depth]):
        other = pricing.candidates[depth, position]
        if pricing.together[task, other]:
            spare = 0
            for resource in range(len(left)):
                spare |= left[resource] - pricing.demand[other, resource]
            pricing.candidates[depth + 1, count] = other
            count += spare >= 0
    pricing.at[depth + 1], pricing.end[depth + 1] = 0, count
    pricing.state[0].work += 20 + 2 * (pricing.end[depth] - pricing.at[depth])


@lean_kernel
def _pivot(master: Master, entering: Ints, sign: float, cost: float) -> int:
    # Bring a set, or with the other sign a task's surplus, into the basis. Returns the work done.
    inverse, time, column, gain = master.inverse, master.time, master.column, -cost
    for basic in range(len(time)):
        column[basic] = 0.0
    for task in entering:
        gain += sign * master.dual[task]
        for basic in range(len(time)):
            column[basic] += sign * inverse[task, basic]
    leaving, step = 0, math.inf
    for basic in range(len(time)):
        if column[basic] > _TINY and time[basic] < step * column[basic]:
            leaving, step = basic, time[basic] / column[basic]
    if step == math.inf:  # Only rounding errors lead here.
        return len(time) ** 2
    pivot, work = column[leaving], 10 * len(time)
    for basic in range(len(time)):
        time[basic] = max(0.0, time[basic] - step * column[basic])
    time[leaving] = step
    for task in range(len(time)):
        row = inverse[task]
        factor = row[leaving] / pivot
        if abs(factor) > _TINY**2:
            for basic in range(len(row)):
                row[basic] -= factor * column[basic]
            row[leaving] = factor
            master.dual[task] -= gain * factor
            work += len(row) // 6
    return work


class FeasibleSets:
    """A search that can be paused. ``work`` is in about the same steps as the branch and bound's.

    The ``shares`` of tasks that run together never add up to more than ``WHOLE``: a redundant resource.
    """

    def __init__(self, problem: Problem) -> None:
        tasks = np.flatnonzero(problem.duration)
        count, binds = len(tasks), problem.demand.sum(axis=0) > problem.capacity
        self._duration, capacity = problem.duration[tasks], problem.capacity[binds]
        demand = np.ascontiguousarray(problem.demand[tasks][:, binds])
        before = _precedes(problem)[np.ix_(tasks, tasks)]
        size = 1 + (demand / np.maximum(capacity, 1) * (_GRAIN - 1)).astype(np.int64).sum(axis=1)
        time = self._duration * (1 - 1e-6 * np.random.default_rng(0).random(count))  # against cycling
        self._master = Master(np.eye(count), time, np.ones(count), np.zeros(count))
        weight, end, at, best = np.zeros((4, count + 1), np.int64)
        state = np.array([(0, _FIRST_EFFORT, 0, 0)], _STATE).view(np.recarray)
        self._pricing = Pricing(
            together=~(before | before.T),
            demand=demand,
            size=size,
            room=len(capacity) * _GRAIN + count,
            weight=weight[:count],
            order=np.arange(count),
            left=capacity,
            candidates=np.zeros((count + 1, count + 1), np.int64),
            end=end,
            at=at,
            best=best,
            state=state,
        )
        self._run: Callable[..., bool] = generate_columns
        self._tasks, self._most = tasks, 0.0
        self.bound, self.shares = 0, np.zeros_like(problem.duration)

    @property
    def work(self) -> int:
        return int(self._pricing.state[0].work)

    def may_exceed(self, bound: int) -> bool:
        """Whether more steps could prove more than this. The duals' value only falls."""
        value = float(self._master.dual @ self._duration)
        return bool(self._pricing.state[0].effort <= _MOST_EFFORT and value - 1e-3 > max(bound, self.bound))

    def is_up_to_speed(self) -> bool:
        """False while it runs as Python only because the compiler has not finished."""
        return self._kernel() is not generate_columns or not is_compiling(generate_columns)

    def step(self, work: int) -> None:
        """Pivot for about this much work."""
        pricing, run, until = self._pricing, self._kernel(), self.work + work
        while self.work < until and run(self._master, pricing, until - self.work):
            total = sum(map(operator.mul, pricing.weight.tolist(), self._duration.tolist()))
            heaviest = max(1, int(pricing.state[0].heaviest))
            if total >= self._most * heaviest:
                self._most, self.bound = total / heaviest, max(self.bound, -(-total // heaviest))
                self.shares = np.zeros_like(self.shares)
                self.shares[self._tasks] = pricing.weight * WHOLE // heaviest

    def _kernel(self) -> Callable[..., bool]:
        if self._run is generate_columns:
            self._run = if_ready(generate_columns, _ASSUMED_WORK, self._master, self._pricing, 0)
        return self._run


def sets_of(problem: Problem) -> FeasibleSets | None:
    """None if the problem is too large, or has no tasks that share a resource."""
    shared = (problem.demand.sum(axis=0) > problem.capacity).any() and problem.duration.any()
    if len(problem.duration) > _MOST_TASKS or not shared or (problem.demand > problem.capacity).any():
        return None
    return FeasibleSets(problem)


def _precedes(problem: Problem) -> Flags:
    """``[i, j]``: whether a chain of arcs, each from a finish to a start, leads from ``i`` to ``j``."""
    size, waits = len(problem.duration), problem.arcs.lag >= problem.duration[problem.arcs.tail]
    tail, head = problem.arcs.tail[waits], problem.arcs.head[waits]
    order, later = np.argsort(-np.argsort(label_components(size, tail, head)[0])[tail]), [0] * size
    for before, after in zip(tail[order].tolist(), head[order].tolist()):
        later[before] |= later[after] | 1 << after
    rows = np.frombuffer(b"".join(bits.to_bytes(size // 8 + 1, "little") for bits in later), np.uint8)
    return np.unpackbits(rows.reshape(size, -1), axis=1, count=size, bitorder="little") > 0
