"""The genetic algorithm on calendars: activity lists, decoded by the serial SGS and justified.

It shortens the makespan or, given one to keep, breaks ties the planner's way.
"""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from floatline.network.network import Network, Plan
from floatline.network.order import balances_of
from floatline.network.scale import NO_LIMIT
from floatline.network.ties import Ties
from floatline.network.times import (
    STEPS_A_LOOKUP,
    Times,
    finish_limits,
    latest_times,
    mirrored_timing,
    timing_of,
)
from floatline.rcpsp.calendars.sgs import LATE, STUCK, generate, layout_of, mirrored_balance, new_workspace
from floatline.rcpsp.population import UNSCORED, Population, has_converged, new_population, next_child, select
from floatline.runtime.kernel import Ints, Reals, if_ready

_POPULATION_SIZES = (6, 16, 40, 100)
_TASKS_A_STEP = 60_000  # some tens of milliseconds of compiled work
_TASKS_A_PYTHON_STEP = 1_000
_HALF = 29  # bits of a score for the lateness, and for the moves


class Goal(NamedTuple):
    """With a ``makespan`` to keep, a plan is scored by lateness and weighted moves; with -1, by its own."""

    makespan: int
    start_by: Ints
    finish_by: Ints
    target: Ints
    weight: Reals


class _AtSpeed:
    """Calls a kernel compiled once that is ready, and as Python until then."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._function, self._arguments, self._run = function, arguments, function

    @property
    def is_compiled(self) -> bool:
        return self._run is not self._function

    def prepare(self, work: float, *arguments: Any) -> None:
        if not self.is_compiled:
            self._run = if_ready(self._function, work, *self._arguments, *arguments)

    def __call__(self, *arguments: Any) -> Any:
        return self._run(*self._arguments, *arguments)


class GeneticAlgorithm:
    """A search on a network without choices that can be paused. ``early`` is its plan without limits.

    Only the serial SGS is compiled as a whole: a kernel over both directions takes thrice as long to compile.
    """

    def __init__(
        self,
        network: Network,
        early: Plan,
        seed: int,
        *,
        known: Plan | None = None,
        ties: Ties | None = None,
        least: int = 0,
    ) -> None:
        """``known`` joins the first population. With ``ties``, its makespan is to be kept."""
        self._network, self._early, self._random = network, early, np.random.default_rng(seed)
        balances, due = balances_of(network), finish_limits(network)
        ready_by, never = np.where(network.fixed, network.release, NO_LIMIT), np.full(network.size, NO_LIMIT)
        forward = layout_of(timing_of(network), due, ready_by, balances, early.start)
        mirror = mirrored_timing(network, due)
        backward = layout_of(mirror, never, never, list(map(mirrored_balance, balances)), -early.finish)
        spaces = new_workspace(forward), new_workspace(backward)
        self._times, self._mirrored_times = spaces[0].times, spaces[1].times
        self._forward = _AtSpeed(generate, forward, spaces[0])
        self._backward = _AtSpeed(generate, backward, spaces[1])
        self._next_child, self._select = _AtSpeed(next_child), _AtSpeed(select)
        self._goal = _goal(network, known, ties)
        self._best = np.zeros((3, network.size), np.int64)
        lists = self._priority_lists(due, max(least, early.makespan, self._goal.makespan), ties)
        self._lists = chain([] if known is None else [np.argsort(known.start, kind="stable")], lists)
        self.score = UNSCORED
        self.populations = self.passes = 0
        self._population = self._new_population()
        self._evolution = self._evolve()
        self._work = STEPS_A_LOOKUP * (3 * network.size + len(forward.timing.arcs.tail))

    @property
    def plan(self) -> Plan | None:
        """The best plan so far, if it is valid."""
        return self.attempt if self.score < LATE else None

    @property
    def attempt(self) -> Plan | None:
        """The best plan so far, though it may miss dates."""
        return self._network.plan_at(*self._best.copy()) if self.score < STUCK else None

    @property
    def is_compiled(self) -> bool:
        """Whether the last step ran compiled, and so without Python's lock."""
        return self._forward.is_compiled

    def step(self, enough: int = 0, urgent: bool = False) -> None:
        """Evolve for one slice. Unless it is ``urgent``, the first few are too small to want the compiler."""
        work = NO_LIMIT if urgent else self._work * (self.passes + 3)
        for direction in (self._forward, self._backward):
            direction.prepare(work, self._population.child_order, 0)
        if self._forward.is_compiled:
            self._next_child.prepare(work / 2, self._population)
            self._select.prepare(work / 2, self._population, 0)
            passes = min(_TASKS_A_STEP // self._network.size, max(3, self.passes // 2))
        else:
            passes = min(_TASKS_A_PYTHON_STEP // self._network.size, 3)
        for _ in range(max(1, passes)):
            if self.score > enough:
                next(self._evolution)
                self.passes += 1

    def _evolve(self) -> Iterator[None]:
        """Score new members, then their children, without end. It yields after each pass of the SGS."""
        while True:
            population = self._population
            self._next_child(population)
            makespan, score = self._decode(population.child_order, UNSCORED)
            yield
            if makespan < STUCK and (score >= LATE or self._goal.makespan < 0):
                order = self._packed_right()
                yield
                if order is not None:
                    score = min(score, self._decode(order, score)[1])
                    yield
            self._select(population, score)
            if has_converged(population):
                self._population = self._new_population()

    def _decode(self, order: Ints, to_beat: int) -> tuple[int, int]:
        """A list's makespan and score. The list becomes the child if it scores at most ``to_beat``."""
        times, population = self._times, self._population
        makespan = int(self._forward(order, 0))
        score = _score(self._goal, times, makespan)
        if score < self.score:
            self._best[:], self.score = times, score
        if score <= to_beat:
            population.child_start[:] = times.start
            population.child_order[:] = order if score >= LATE else _sorted(order, times.start)
        return makespan, score

    def _packed_right(self) -> Ints | None:
        """Justification: the order in which the tasks start once the last schedule is packed to the right."""
        finish = self._times.finish
        order = _sorted(self._population.child_order[::-1], -finish)
        end = self._goal.makespan if self._goal.makespan >= 0 else int(finish.max())
        if self._backward(order, -end) >= STUCK:
            return None
        return _sorted(order[::-1], -self._mirrored_times.finish)

    def _new_population(self) -> Population:
        members = _POPULATION_SIZES[min(self.populations, len(_POPULATION_SIZES) - 1)]
        self.populations += 1
        orders = np.array(list(islice(self._lists, members)))
        return new_population(orders, int(self._random.integers(2**30)))

    def _priority_lists(self, due: Ints, end: int, ties: Ties | None) -> Iterator[Ints]:
        """The usual priority rules, then random variations of them, without end."""
        network, early = self._network, self._early
        if ties is not None:
            wanted = np.minimum(ties.finish_by, ties.start_by + (early.finish - early.start))
            due = np.minimum(due, np.maximum(wanted, early.finish))
        late_start, late_finish = latest_times(network, np.minimum(due, end)) or (early.start, early.finish)
        for key in (late_finish, late_start, late_start + early.start, early.start):
            yield np.argsort(key, kind="stable")
        if ties is not None and ties.rank.any():
            yield np.lexsort((late_start, ties.rank))
        while True:
            blend, spread = self._random.random(), self._random.random() ** 3 * 0.5 * end
            noise = self._random.random(network.size) * spread
            yield np.argsort(late_start + blend * (late_finish - late_start) + noise)


def _sorted(order: Ints, key: Ints) -> Ints:
    return order[np.argsort(key[order], kind="stable")]


def _score(goal: Goal, times: Times, makespan: int) -> int:
    if goal.makespan < 0 or makespan >= LATE:
        return makespan
    if makespan > goal.makespan:
        return LATE + makespan - goal.makespan
    late = np.maximum(times.start - goal.start_by, 0) + np.maximum(times.finish - goal.finish_by, 0)
    moved = (goal.weight * np.abs(times.start - goal.target)).sum()
    return (min(int(late.sum()), 1 << _HALF) << _HALF) + int(moved)


def _goal(network: Network, known: Plan | None, ties: Ties | None) -> Goal:
    if ties is None or known is None:
        return Goal(-1, network.start_by, network.finish_by, network.release, np.zeros(network.size))
    # A rank outweighs those below it as far as the bits of a score allow.
    weight = 1e4 ** -(ties.rank / max(1, ties.rank.max()))
    weight *= (1 << _HALF) / (1 + weight.sum() * max(known.makespan, ties.target.max()))
    return Goal(known.makespan, ties.start_by, ties.finish_by, ties.target, weight)
