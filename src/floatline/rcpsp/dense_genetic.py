"""The genetic algorithm on the dense SGS. A member is an activity list, a mode for each job, and picks.

Members are kept apart by a least distance that shrinks to nothing over the population's life (Segura and
others 2017). Each population lives longer than the last.
"""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floatline.network.problem import Problem
from floatline.rcpsp.branch_and_bound.driver import PYTHON_SLICE, SLICE
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.options import ABSENT, Jobs, mark_performed
from floatline.rcpsp.population import UNSCORED, copy_into, crossover, draw
from floatline.rcpsp.priority_rules import Priorities
from floatline.rcpsp.sgs.dense import (
    BACKWARD,
    FORWARD,
    Dense,
    Draft,
    added_excess,
    generate,
    generate_with_modes,
    latest_first,
    make_topological,
    new_draft,
    switch_mode,
)
from floatline.rcpsp.sgs.serial import LATE
from floatline.runtime.kernel import Flags, Ints, Reals, if_ready, is_compiling, lean_kernel
from floatline.timing.floats import Floats

METHOD = "population"

_PRICE_LISTS = 64
_FIRST_LIFE = 200  # children
_GROWTH = 4
_OPENING_DISTANCE = 0.5  # of the mean distance in a new population
_PROGRESS = np.dtype([(name, np.int64) for name in ("born", "life", "worst", "spread")])


class Genes(NamedTuple):
    """One row for each member, then one for the child and one for the best so far."""

    order: Ints  # all jobs, performed or not
    mode: Ints
    picks: Ints  # by choice, and last the price list by which it chooses modes
    start: NDArray[np.int32]  # -1 if the job is not performed
    score: Ints


class Population(NamedTuple):
    genes: Genes
    progress: Any  # one record: mypy cannot see its fields
    random: Ints
    prices: Reals  # [list, mode]: its use of budgets and resources, under random weights
    active: Ints  # the child's list, without the jobs that are not performed
    picked: Flags  # by option
    performed: Flags  # by job
    free: Flags


CHILD, BEST = -2, -1


@lean_kernel
def evolve_dense(dense: Dense, draft: Draft, population: Population, children: int, enough: int) -> None:
    """Score new members, then evolve, ``children`` times in all or until a score is at most ``enough``."""
    genes, progress = population.genes, population.progress[0]
    for _ in range(children):
        if genes.score[BEST] <= enough:
            return
        if progress.born < len(genes.score) + CHILD:
            _copy_member(genes, progress.born, CHILD)
        else:
            _breed(dense.jobs, draft, population)
        _improve(dense, draft, population)
        if genes.score[CHILD] < genes.score[BEST]:
            _copy_member(genes, CHILD, BEST)
        if genes.score[CHILD] <= progress.worst:
            _select(population)
        progress.born += 1


@lean_kernel
def _breed(jobs: Jobs, draft: Draft, population: Population) -> None:
    genes, random, size = population.genes, population.random, len(draft.mode)
    mother, father = draw(random, len(genes.score) + CHILD), draw(random, len(genes.score) + CHILD)
    order, mode, picks = genes.order[CHILD], genes.mode[CHILD], genes.picks[CHILD]
    begin, end = crossover(genes.order[mother], genes.order[father], order, draft.spare, random)
    for _ in range(draw(random, 3 + size // 100)):
        _shift(jobs, draft, order, random)
    if len(jobs.task) > size:
        copy_into(genes.mode[mother], mode)
        for job in order[begin:end]:
            mode[job] = genes.mode[father, job]
        for _ in range(draw(random, 3)):
            job = draw(random, size)
            mode[job] = _any_of(jobs.first_mode, job, random)
    for choice in range(len(picks)):
        picks[choice] = genes.picks[father if draw(random, 4) == 0 else mother, choice]
    if draw(random, 8) == 0:
        picks[-1] = draw(random, _PRICE_LISTS)
    if len(picks) > 1 and draw(random, 4) == 0:
        choice = draw(random, len(picks) - 1)
        picks[choice] = _any_of(jobs.options.first, choice, random)


@lean_kernel
def _any_of(first: Ints, group: int, random: Ints) -> int:
    return int(first[group] + draw(random, first[group + 1] - first[group]))


@lean_kernel
def _shift(jobs: Jobs, draft: Draft, order: Ints, random: Ints) -> None:
    # Move one job towards its nearest predecessor or successor, but not past it.
    source, side, linked = draw(random, len(order)), draw(random, 2), draft.listed
    job, step, reach = order[source], 2 * side - 1, source
    for other in range(len(linked)):
        linked[other] = False
    for arc in range(jobs.first_arc[side, job], jobs.first_arc[side, job + 1]):
        linked[jobs.source[side, arc]] = True
    while 0 <= reach + step < len(order) and not linked[order[reach + step]]:
        reach += step
    target = source + step * draw(random, abs(reach - source) + 1)
    for position in range(source, target, step):
        order[position] = order[position + step]
    order[target] = job


@lean_kernel
def _improve(dense: Dense, draft: Draft, population: Population) -> None:
    # Forward-backward improvement: pack the schedule to the right, then to the left again.
    genes, random = population.genes, population.random
    order, unreached = _express(dense, draft, population)
    genes.score[CHILD], end = UNSCORED, 0
    for turn in range(3):
        direction = BACKWARD if turn == 1 else FORWARD
        if turn and len(dense.duration) > len(draft.mode):
            share = 1 + draw(random, 16)
            for job in order:
                population.free[job] = draw(random, 16) < share
            price = population.prices[genes.picks[CHILD, -1]]
            aim = min(end, population.progress[0].worst) - draw(random, 2)
            end = generate_with_modes(dense, draft, order, direction, end, price, population.free, aim)
        else:
            end = generate(dense, draft, order, direction, end)
        if direction == FORWARD and end <= min(genes.score[CHILD], population.progress[0].worst):
            _record(dense, draft, population, order, _score(dense, draft, order, end, unreached))
        if turn == 2 or (turn == 1 and end > population.progress[0].worst + 1 + end // 400):
            return
        latest_first(dense, draft, order, end, 1 - direction)


@lean_kernel
def _express(dense: Dense, draft: Draft, population: Population) -> tuple[Ints, int]:
    # The child's performed jobs in topological order, with modes that keep the budgets if that is easy.
    genes, jobs, count, unreached = population.genes, dense.jobs, 0, 0
    varies = len(jobs.options.within) or population.progress[0].born < len(genes.score)
    if varies:
        unreached = mark_performed(jobs, genes.picks[CHILD, :-1], population.picked, population.performed)
    for job in genes.order[CHILD]:
        population.active[count], draft.finish[job] = job, ABSENT
        count += population.performed[job]
    order = population.active[:count]
    if varies:
        make_topological(jobs, draft, order, FORWARD)
    copy_into(genes.mode[CHILD], draft.mode)
    for budget in range(len(dense.budget)):
        left = dense.budget[budget]
        for job in order:
            left -= dense.spend[draft.mode[job], budget]
        draft.left[budget] = left
    for attempt in range(4 * count):
        if not _excess(dense, draft):
            break
        job = order[draw(population.random, count)]
        mode = _any_of(jobs.first_mode, job, population.random)
        added = added_excess(dense, draft, job, mode)
        if added < 0 or (added == 0 and attempt > 2 * count):
            switch_mode(dense, draft, job, mode)
    return order, unreached


@lean_kernel
def _excess(dense: Dense, draft: Draft) -> int:
    excess = 0.0
    for budget in range(len(draft.left)):
        excess -= min(0, draft.left[budget]) * dense.per_unit[budget]
    return math.ceil(excess)


@lean_kernel
def _score(dense: Dense, draft: Draft, order: Ints, end: int, unreached: int) -> int:
    missed = 0
    for job in order:
        missed += min(dense.horizon, max(0, draft.finish[job] - dense.due[job]))
    broken = _excess(dense, draft) + unreached
    return LATE + missed + broken * dense.horizon + broken if missed or broken else end


@lean_kernel
def _record(dense: Dense, draft: Draft, population: Population, order: Ints, score: int) -> None:
    genes, count = population.genes, 0
    if score > genes.score[CHILD]:
        return
    genes.score[CHILD] = score
    copy_into(draft.mode, genes.mode[CHILD])
    for position in range(len(draft.mode)):
        if population.performed[genes.order[CHILD, position]]:
            genes.order[CHILD, position] = order[count]
            count += 1
        genes.start[CHILD, position] = max(-1, draft.finish[position] - dense.duration[draft.mode[position]])


@lean_kernel
def _select(population: Population) -> None:
    # The child replaces its nearest neighbour if that is too near and no better, and else a worst member.
    genes, progress = population.genes, population.progress[0]
    members, target = len(genes.score) + CHILD, progress.born
    if progress.born >= members:
        least = _OPENING_DISTANCE * progress.spread / members * max(0.0, 1 - progress.born / progress.life)
        nearest, offset = math.inf, draw(population.random, members)
        for turn in range(members):
            member = (turn + offset) % members
            distance = _distance(genes.start[member], genes.start[CHILD])
            if distance <= least and genes.score[member] < genes.score[CHILD]:
                return
            if distance <= least and distance < nearest:
                target, nearest = member, distance
            elif nearest == math.inf and genes.score[member] == progress.worst:
                target = member
    elif target:
        progress.spread += _distance(genes.start[target - 1], genes.start[CHILD])
    _copy_member(genes, CHILD, target)
    progress.worst = 0
    for member in range(members):
        progress.worst = max(progress.worst, genes.score[member])


@lean_kernel
def _distance(one: NDArray[np.int32], other: NDArray[np.int32]) -> int:
    total = np.int32(0)  # Narrow, so that more fit in a vector. `Dense` bounds jobs times ticks.
    for job in range(len(one)):
        total = np.int32(total + abs(np.int32(one[job] - other[job])))
    return int(total)


@lean_kernel
def _copy_member(genes: Genes, source: int, target: int) -> None:
    copy_into(genes.order[source], genes.order[target])
    copy_into(genes.mode[source], genes.mode[target])
    copy_into(genes.picks[source], genes.picks[target])
    copy_into(genes.start[source], genes.start[target])
    genes.score[target] = genes.score[source]


class DenseGeneticAlgorithm:
    """A search that can be paused. ``work`` is in about the same steps as the branch and bound's."""

    def __init__(
        self, incumbent: Incumbent, dense: Dense, times: Floats, seed: int, *, compiled: bool = False
    ) -> None:
        urgency = Priorities(incumbent.problem, times, incumbent.bound, seed).rules()
        self._incumbent, self._dense, self._draft = incumbent, dense, new_draft(dense)
        self._urgency = urgency[:, dense.jobs.task[dense.jobs.first_mode[:-1]]]
        self._random = np.random.default_rng(seed)
        self._prices = _prices(incumbent.problem, dense, self._random)
        self._assumed_work = math.inf if compiled else 0
        self._child_work = 500 + 25 * len(dense.release) + 10 * len(dense.duration) + dense.jobs.lag.size
        self._offered = np.empty(0, np.int64)
        self._run: Callable[..., None] = evolve_dense
        self.work, self.best = 0, UNSCORED
        self._life, self._is_last = _FIRST_LIFE, False
        self._population = self._new_population()

    @property
    def is_valid(self) -> bool:
        """Whether it has found a schedule."""
        return self.best < LATE

    def is_up_to_speed(self) -> bool:
        """False while it runs as Python only because the compiler has not finished."""
        return self._kernel() is not evolve_dense or not is_compiling(evolve_dense)

    def step(self, method: str = METHOD) -> None:
        """Evolve for one slice; the first few are a single child each, for an early answer."""
        incumbent, population = self._incumbent, self._population
        work = min(self.work // 2, SLICE if self.is_up_to_speed() else PYTHON_SLICE // 10)
        children = max(1, work // self._child_work)
        self.work += children * self._child_work
        enough = LATE - 1 if incumbent.search.satisfied else incumbent.bound
        self._kernel()(self._dense, self._draft, population, children, enough)
        self.best = min(self.best, int(population.genes.score[BEST]))
        if population.genes.score[BEST] < min(LATE, incumbent.finish):
            self._offered = self._best_start(population)
            incumbent.offer(self._offered, method)
        self._age()

    def tidy(self) -> None:
        """List the incumbent's schedule afresh, so that no task waits longer than it must."""
        incumbent = self._incumbent
        if incumbent.start is None or np.array_equal(incumbent.start, self._offered):
            return
        population = self._new_population()
        population.genes.order[0] = np.argsort(incumbent.start[self._dense.jobs.task], kind="stable")
        self._kernel()(self._dense, self._draft, population, 1, 0)
        if population.genes.score[BEST] <= incumbent.finish:
            incumbent.replace(self._best_start(population))

    def _kernel(self) -> Callable[..., None]:
        if self._run is evolve_dense:
            arguments = self._dense, self._draft, self._population, 0, 0
            self._run = if_ready(evolve_dense, self._assumed_work + 5 * self.work, *arguments)
        return self._run

    def _best_start(self, population: Population) -> Ints:
        genes, start = population.genes, np.full(len(self._dense.duration), ABSENT)
        performed = genes.start[BEST] >= 0
        start[self._dense.jobs.task[genes.mode[BEST, performed]]] = genes.start[BEST, performed]
        return start

    def _age(self) -> None:
        # The last population should end with the time. One worker must repeat its run, so ignores the clock.
        search, progress = self._incumbent.search, self._population.progress[0]
        rate = progress.born / (time.monotonic() - self._began + 1e-6)
        children_left = search.remaining * rate if search.workers > 1 and rate else math.inf
        if self._is_last and children_left < math.inf:
            progress.life = progress.born + children_left + 1
        elif progress.born >= progress.life:
            self._is_last = children_left < 3 * _GROWTH * self._life and self.is_up_to_speed()
            self._life = max(_FIRST_LIFE, int(children_left)) if self._is_last else _GROWTH * self._life
            self._population = self._new_population()

    def _new_population(self) -> Population:
        jobs, random, size = self._dense.jobs, self._random, len(self._draft.mode)
        members = int(min(200, max(4, 0.25 * math.sqrt(self._life * 120 / max(size, 120)))))
        rows, rules = members - CHILD, len(self._urgency)
        key = self._urgency[np.arange(rows) % rules].astype(float)
        noise = random.random((rows, size)) * random.random((rows, 1)) * 0.5 * np.ptp(key, axis=1)[:, None]
        key[rules:] += noise[rules:]
        price_list = random.integers(_PRICE_LISTS, size=rows)
        picks = random.integers(
            jobs.options.first[:-1], jobs.options.first[1:], (rows, len(jobs.options.within))
        )
        mode = self._first_modes(price_list)
        order = np.argsort(key, kind="stable")
        start, score = np.zeros((rows, size), np.int32), np.full(rows, UNSCORED)
        progress = np.array([(0, self._life, UNSCORED, 0)], _PROGRESS).view(np.recarray)
        self._began = time.monotonic()
        return Population(
            Genes(order, mode, np.column_stack([picks, price_list]), start, score),
            progress,
            random.integers(1, 2**31 - 1, 1),
            self._prices,
            np.zeros(size + 1, np.int64),
            np.zeros(jobs.options.first[-1], np.bool_),
            np.zeros(size, np.bool_),
            np.zeros(size, np.bool_),
        )

    def _first_modes(self, price_list: Ints) -> Ints:
        # Each member weighs durations against its prices in its own way.
        dense, first = self._dense, self._dense.jobs.first_mode
        job = np.repeat(np.arange(len(first) - 1), np.diff(first))
        haste = self._random.random((len(price_list), 1)) / max(1, dense.duration.mean())
        cost = self._prices[price_list] + haste * dense.duration
        return np.ascontiguousarray(np.lexsort((cost, np.broadcast_to(job, cost.shape)))[:, first[:-1]])


def _prices(problem: Problem, dense: Dense, random: np.random.Generator) -> Reals:
    use = np.hstack([dense.spend, problem.demand[dense.jobs.task] * dense.duration[:, None].astype(float)])
    weights = random.dirichlet(np.full(use.shape[1], 0.7), _PRICE_LISTS)
    return np.asarray(weights @ (use / np.maximum(use.mean(axis=0), 1e-9)).T, order="C")
