"""The genetic algorithm on calendars: activity lists, decoded by the serial SGS and justified.

It shortens the makespan or, given one to keep, breaks ties the planner's way.
"""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from floatline.network.network import Network, Plan
from floatline.network.order import balances_of
from floatline.network.scale import NO_LIMIT
from floatline.network.ties import Ties
from floatline.network.times import STEPS_A_LOOKUP, finish_limits, latest_times, mirrored_timing, timing_of
from floatline.rcpsp.calendars.sgs import (
    LATE,
    STUCK,
    Layout,
    Workspace,
    generate,
    layout_of,
    mirrored_balance,
    new_workspace,
)
from floatline.rcpsp.population import (
    UNSCORED,
    Population,
    copy_into,
    has_converged,
    new_population,
    next_child,
    select,
)
from floatline.runtime.kernel import Ints, Reals, if_ready, kernel

_POPULATION_SIZES = (6, 16, 40, 100)
_TASKS_A_STEP = 20_000  # about ten milliseconds of compiled work
_HALF = 29  # bits of a score for the lateness, and for the moves


class Goal(NamedTuple):
    """With a ``makespan`` to keep, a plan is scored by lateness and weighted moves; with -1, by its own."""

    makespan: int
    start_by: Ints
    finish_by: Ints
    target: Ints
    weight: Reals


class Decoder(NamedTuple):
    """``best`` holds when each task is ready, starts and finishes in the best plan."""

    forward: Layout
    backward: Layout
    forward_space: Workspace
    backward_space: Workspace
    goal: Goal
    best: Ints
    best_score: Ints


@kernel
def evolve(decoder: Decoder, population: Population, children: int, enough: int) -> None:
    """Score new members, then evolve, ``children`` times in all or until a score is at most ``enough``."""
    for _ in range(children):
        if decoder.best_score[0] <= enough:
            return
        next_child(population)
        select(population, _justify(decoder, population))


@kernel
def _justify(decoder: Decoder, population: Population) -> int:
    # Forward-backward improvement: pack the schedule to the right, then to the left again.
    order, best, times = population.spare, UNSCORED, decoder.forward_space.times
    copy_into(population.child_order, order)
    for turn in range(2):
        makespan = generate(decoder.forward, decoder.forward_space, order, 0)
        score = _score(decoder, makespan)
        if score < decoder.best_score[0]:
            decoder.best_score[0] = score
            copy_into(times.ready, decoder.best[0])
            copy_into(times.start, decoder.best[1])
            copy_into(times.finish, decoder.best[2])
        if score <= best:
            best = score
            copy_into(times.start, population.child_start)
            copy_into(order if score >= LATE else _sorted(order, times.start), population.child_order)
        if turn or makespan >= STUCK or (score < LATE and decoder.goal.makespan >= 0):
            break
        end = decoder.goal.makespan if decoder.goal.makespan >= 0 else times.finish.max()
        copy_into(_sorted(order[::-1].copy(), -times.finish), order)
        if generate(decoder.backward, decoder.backward_space, order, -end) >= STUCK:
            break
        copy_into(_sorted(order[::-1].copy(), -decoder.backward_space.times.finish), order)
    return best


@kernel
def _sorted(order: Ints, key: Ints) -> Ints:
    return order[np.argsort(key[order], kind="mergesort")]


@kernel
def _score(decoder: Decoder, makespan: int) -> int:
    goal, times = decoder.goal, decoder.forward_space.times
    if goal.makespan < 0 or makespan >= LATE:
        return makespan
    if makespan > goal.makespan:
        return LATE + makespan - goal.makespan
    late, moved = 0, 0.0
    for task in range(len(goal.target)):
        late += max(0, times.start[task] - goal.start_by[task])
        late += max(0, times.finish[task] - goal.finish_by[task])
        moved += goal.weight[task] * abs(times.start[task] - goal.target[task])
    return (min(late, 1 << _HALF) << _HALF) + int(moved)


class GeneticAlgorithm:
    """A search on a network without choices that can be paused. ``early`` is its plan without limits."""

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
        goal = _goal(network, known, ties)
        spaces = new_workspace(forward), new_workspace(backward)
        best = np.zeros((3, network.size), np.int64)
        self._decoder = Decoder(forward, backward, *spaces, goal, best, np.array([UNSCORED]))
        lists = self._priority_lists(due, max(least, early.makespan, goal.makespan), ties)
        self._lists = chain([] if known is None else [np.argsort(known.start, kind="stable")], lists)
        self.populations = self.children = 0
        self._population = self._new_population()
        self._work = STEPS_A_LOOKUP * 3 * (3 * network.size + len(forward.timing.arcs.tail))

    @property
    def score(self) -> int:
        return int(self._decoder.best_score[0])

    @property
    def plan(self) -> Plan | None:
        """The best plan so far, if it is valid."""
        return self.attempt if self.score < LATE else None

    @property
    def attempt(self) -> Plan | None:
        """The best plan so far, though it may miss dates."""
        return self._network.plan_at(*self._decoder.best.copy()) if self.score < STUCK else None

    def step(self, enough: int = 0, urgent: bool = False) -> None:
        """Evolve for one slice. Unless it is ``urgent``, the first few are too small to want the compiler."""
        work = NO_LIMIT if urgent else self._work * (self.children + 1)
        run = if_ready(evolve, work, self._decoder, self._population, 1, enough)
        most = 1 if run is evolve else _TASKS_A_STEP // self._network.size
        children = max(1, min(most, self.children // 2))
        self.children += children
        run(self._decoder, self._population, children, enough)
        if has_converged(self._population):
            self._population = self._new_population()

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


def _goal(network: Network, known: Plan | None, ties: Ties | None) -> Goal:
    if ties is None or known is None:
        return Goal(-1, network.start_by, network.finish_by, network.release, np.zeros(network.size))
    # A rank outweighs those below it as far as the bits of a score allow.
    weight = 1e4 ** -(ties.rank / max(1, ties.rank.max()))
    weight *= (1 << _HALF) / (1 + weight.sum() * max(known.makespan, ties.target.max()))
    return Goal(known.makespan, ties.start_by, ties.finish_by, ties.target, weight)
