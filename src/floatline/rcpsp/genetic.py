"""The genetic algorithm over activity lists, with two-point crossover and forward-backward justification.

A population evolves until the makespan stops improving, and is then replaced by a larger one.
"""

from collections.abc import Callable
from itertools import islice

import numpy as np

from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.branch_and_bound.driver import PYTHON_SLICE, SLICE
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.population import (
    UNSCORED,
    Population,
    copy_into,
    has_converged,
    new_population,
    next_child,
    select,
)
from floatline.rcpsp.priority_rules import Priorities
from floatline.rcpsp.sgs.layout import NO_TEMPLATE, Layout, layout_of, mirrored
from floatline.rcpsp.sgs.serial import (
    LATE,
    STUCK,
    Workspace,
    generate,
    latest_first,
    new_workspace,
)
from floatline.rcpsp.sgs.templates import solve_block
from floatline.runtime.kernel import Ints, if_ready, is_compiling, lean_kernel
from floatline.timing.floats import Floats


@lean_kernel
def evolve(
    forward: Layout, backward: Layout, space: Workspace, population: Population, children: int, enough: int
) -> None:
    """Score new members, then evolve, ``children`` times in all or until a score is at most ``enough``."""
    for _ in range(children):
        if population.progress[0].best <= enough:
            return
        next_child(population)
        select(population, _justify(forward, backward, space, population))


@lean_kernel
def _justify(forward: Layout, backward: Layout, space: Workspace, population: Population) -> int:
    # Forward-backward improvement: pack the schedule to the right, then to the left again.
    order, best = population.spare, 4 * LATE
    copy_into(population.child_order, order)
    for turn in range(3):
        score = generate(backward if turn == 1 else forward, space, order)
        if turn != 1 and score <= best:
            best = score
            copy_into(order, population.child_order)
            copy_into(space.start, population.child_start)
        if score >= STUCK or turn == 2:
            break
        latest_first(space, order)
    return best


_LARGEST_TEMPLATE = 400
_MOST_RETRIES = 2_000
_POPULATION_SIZES = (4, 16, 40, 100, 250)


class GeneticAlgorithm:
    """A search that can be paused. ``work`` is in about the same steps as the branch and bound's."""

    def __init__(self, incumbent: Incumbent, times: Floats, seed: int, *, compiled: bool = False) -> None:
        self._incumbent, self._seed = incumbent, seed
        self._forward, self._backward = layout_of(incumbent.problem), layout_of(mirrored(incumbent.problem))
        self._space = new_workspace(self._forward)
        self._priorities = Priorities(incumbent.problem, times, incumbent.bound, seed)
        self._lists = self._priorities.lists(thrifty=False)
        self._size = len(incumbent.problem.duration)
        # A task that changes a stock changes every later step of the profile.
        changes = int(np.count_nonzero(self._forward.needs.after))
        self._child_work = 100 * self._size + min(self._size, 400) * changes // 2
        self._assumed_work = NO_LIMIT if compiled else 0
        self._run: Callable[..., None] = evolve
        self._thrifty = False
        self._offered = np.empty(0, np.int64)
        self.populations, self.children, self.best = 0, 0, UNSCORED
        self._population = self._new_population()

    @property
    def work(self) -> int:
        return self._child_work * self.children + int(self._space.blocks[0].work)

    @property
    def is_valid(self) -> bool:
        """Whether it has found a schedule."""
        return self.best < LATE

    def is_up_to_speed(self) -> bool:
        """False while it runs as Python only because the compiler has not finished."""
        return self._kernel() is not evolve or not is_compiling(evolve)

    def step(self, method: str = "population") -> None:
        """Evolve for one slice; the first few are a single child each, for an early answer."""
        incumbent, population = self._incumbent, self._population
        work = SLICE if self.is_up_to_speed() else PYTHON_SLICE
        children = max(1, min(work * self.children // (self.work + 1), self.children // 2))
        self.children += children
        self._evolve(population, children, LATE - 1 if incumbent.search.satisfied else incumbent.bound)
        self.best = min(self.best, int(population.progress[0].best))
        if population.progress[0].best < min(LATE, incumbent.finish):
            self._offered = population.best_start.copy()
            incumbent.offer(self._offered, method)
        if self.best >= STUCK:
            self._unstick()
        elif has_converged(population):
            self._population = self._new_population()

    def tidy(self) -> None:
        """List the incumbent's schedule afresh, so that no task waits longer than it must."""
        incumbent = self._incumbent
        if incumbent.start is None or np.array_equal(incumbent.start, self._offered):
            return
        population = self._population_of(np.argsort(incumbent.start, kind="stable")[None])
        self._evolve(population, 1, 0)
        if population.progress[0].best <= incumbent.finish:
            incumbent.replace(population.best_start)

    def _evolve(self, population: Population, children: int, enough: int) -> None:
        self._kernel()(self._forward, self._backward, self._space, population, children, enough)

    def _kernel(self) -> Callable[..., None]:
        if self._run is evolve:
            arguments = self._forward, self._backward, self._space, self._population, 0, 0
            self._run = if_ready(evolve, self._assumed_work + self.work, *arguments)
        return self._run

    def _new_population(self) -> Population:
        members = min(
            _POPULATION_SIZES[min(self.populations, len(_POPULATION_SIZES) - 1)],
            max(4, 2_000_000 // self._size),
        )
        self.populations += 1
        return self._population_of(np.array(list(islice(self._lists, members))))

    def _population_of(self, order: Ints) -> Population:
        return new_population(order, self._seed + 7919 * self.populations)

    def _unstick(self) -> None:
        # Either a block did not fit, or the stock ran out with nothing left that would bring more.
        block, self._space.blocks[0].misfit = int(self._space.blocks[0].misfit), -1
        if block >= 0 and self._fit_block(block):
            self._population.progress[0].scored = 0
        elif not self._thrifty and len(self._incumbent.problem.initial):
            self._thrifty, self._lists, self.populations = True, self._priorities.lists(thrifty=True), 0
            self._population = self._new_population()
        elif has_converged(self._population):
            self._population = self._new_population()

    def _fit_block(self, block: int) -> bool:
        incumbent, layout = self._incumbent, self._forward
        tasks = layout.members[block : block + layout.block_size[layout.members[block]]]
        if len(tasks) > min(_LARGEST_TEMPLATE, self._size // 2) or not incumbent.problem.demand[tasks].any():
            self._space.blocks[0].retries = min(
                2 * self._space.blocks[0].retries, _MOST_RETRIES, 4 * len(tasks)
            )
            return False
        outcome = solve_block(incumbent.problem, tasks, incumbent.search, 3 * SLICE)
        if outcome.status == "infeasible":
            incumbent.prove(NO_LIMIT, outcome.method)
        if outcome.start is None or layout.template[tasks[0]] != NO_TEMPLATE:
            return False
        layout.template[tasks] = outcome.start
        self._backward.template[tasks] = -outcome.start - layout.duration[tasks]
        return True
