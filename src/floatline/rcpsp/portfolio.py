"""The ``auto`` method: special cases first, then a portfolio of searches that share an incumbent.

The genetic algorithm finds short schedules; branch and bound and CP-SAT also prove. One worker alternates
by counted work and never by the clock, so a seed repeats a run.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

from floatline.model.errors import UnsupportedError
from floatline.network.loads import Loads
from floatline.network.problem import Outcome, Problem
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds import feasible_sets
from floatline.rcpsp.branch_and_bound.driver import MOST_TASKS, SLICE, Tree
from floatline.rcpsp.branch_and_bound.tree import explore
from floatline.rcpsp.dense_genetic import DenseGeneticAlgorithm, evolve_dense
from floatline.rcpsp.genetic import GeneticAlgorithm, evolve
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.options import no_options
from floatline.rcpsp.preprocessing import preprocess
from floatline.rcpsp.series import phases_of, search_phases
from floatline.rcpsp.sgs.dense import dense_of
from floatline.rcpsp.special import solve_special
from floatline.runtime.cache import is_cached
from floatline.runtime.kernel import Ints, is_loaded
from floatline.runtime.search import Search, beside
from floatline.timing.floats import Floats

_SMALL = 25  # tasks: CP-SAT settles these in less time than Numba takes to load
_SMALL_EFFORT = 0.1  # in CP-SAT's deterministic seconds
_MOST_FOR_CP = 400
_TASKS_A_SECOND = 500  # with less time left, CP-SAT would overrun it while reading the model
_MOST_POPULATIONS = 8
_HEAD_START = 1.0  # seconds that CP-SAT gets before a first compilation
_WARM_UP = 8 * SLICE  # work before the other cores join in; most projects are settled by then
_WORK_PER_EFFORT = 300 * SLICE  # about one of CP-SAT's deterministic seconds
_STUCK_WORK = 100 * SLICE
_LEAST_SHARE = 0.05
_CP_SHARE = 0.15  # of the time, before CP-SAT gives way where a proof is out of reach


class _Interleaved:
    """Interleaves the genetic algorithm and branch and bound on one core, by the optimality gap."""

    def __init__(self, incumbent: Incumbent, loads: Loads, times: Floats) -> None:
        self._incumbent, self._size = incumbent, len(incumbent.problem.duration)
        self._times, self._dense = times, dense_of(incumbent.problem, no_options(self._size))
        self.genetic = self.new_genetic(0)
        self._tree = Tree(incumbent, loads, compiled=True) if self._size <= MOST_TASKS else None
        self._improved_at = 0

    @property
    def _work(self) -> int:
        return self.genetic.work + (self._tree.work if self._tree else 0)

    @property
    def is_cached(self) -> bool:
        return is_cached(evolve if self._dense is None else evolve_dense)

    def new_genetic(self, number: int) -> GeneticAlgorithm | DenseGeneticAlgorithm:
        """A genetic algorithm with a seed of its own, on the fastest SGS that takes the problem."""
        incumbent, seed = self._incumbent, self._incumbent.search.seed + number
        if self._dense is None:
            return GeneticAlgorithm(incumbent, self._times, seed, compiled=True)
        return DenseGeneticAlgorithm(incumbent, self._dense, self._times, seed, compiled=True)

    def is_proof_out_of_reach(self) -> bool:
        return self._share() >= 1 - _LEAST_SHARE

    def run(self, work: float = math.inf, until: Callable[[], bool] = bool) -> None:
        """Search for about this many more steps, until a condition holds, or until the search ends."""
        incumbent, genetic, most = self._incumbent, self.genetic, self._work + work
        while self._work < most and not incumbent.search.expired and not until():
            tree = self._tree
            if sets := self._sets_in_turn():
                sets.step(SLICE)
                incumbent.prove(sets.bound, feasible_sets.METHOD)
                incumbent.shares = sets.shares
            elif tree and tree.alive and genetic.work > self._share() * self._work and tree.is_up_to_speed():
                tree.step()
            else:
                finish = incumbent.finish
                genetic.step()
                self._improved_at = genetic.work if incumbent.finish < finish else self._improved_at
            incumbent.report()
            if work < math.inf and not genetic.is_up_to_speed():
                return

    def distances(self) -> Ints | None:
        """What the tree has deduced so far about every shorter schedule."""
        return self._tree.root_distances() if self._tree else None

    def _sets_in_turn(self) -> feasible_sets.FeasibleSets | None:
        # The bound by feasible sets joins in after the warm-up, for up to half of the work.
        if self._work < _WARM_UP or self._incumbent.search.satisfied or (sets := self._sets) is None:
            return None
        is_due = sets.work < self._work and sets.may_exceed(self._incumbent.bound - 1)
        return sets if is_due and sets.is_up_to_speed() else None

    @cached_property
    def _sets(self) -> feasible_sets.FeasibleSets | None:
        return feasible_sets.sets_of(self._incumbent.problem)

    def _share(self) -> float:
        # The population leads while it improves, and where the gap is too wide for a proof to be likely.
        incumbent, genetic = self._incumbent, self.genetic
        if not genetic.is_valid:
            return min(0.5, max(_LEAST_SHARE, self._size / 2000))
        if genetic.best > incumbent.finish:
            return 2 * _LEAST_SHARE
        width = self._size * (incumbent.finish - incumbent.bound) / incumbent.finish
        share = min(1 - _LEAST_SHARE, max(2 * _LEAST_SHARE, (self._size - 30) / 60 * min(1, width / 4)))
        return max(share, 0.5) if genetic.work < 3 * self._improved_at else share


def solve(problem: Problem, search: Search) -> Outcome:
    """The best schedule that the methods find together."""
    if special := solve_special(problem, search):
        return special
    incumbent, loads, times = preprocess(problem, search, "critical-path")
    if times is not None:
        _without_numba(incumbent, loads, times)
        search_from(incumbent, loads, times)
    return incumbent.outcome()


def search_from(incumbent: Incumbent, loads: Loads, times: Floats) -> None:
    """Improve a preprocessed problem's schedule and bound, until they meet or the search ends."""
    if incumbent.search.expired:
        return
    interleaved = _Interleaved(incumbent, loads, times)
    _while_compiling(incumbent, loads, times, interleaved)
    interleaved.run(_WARM_UP)
    interleaved.run(1)  # The feasible sets catch up, so that CP-SAT may start with their shares.
    is_open = incumbent.finish < NO_LIMIT and not incumbent.search.expired
    if is_open and (phases := phases_of(incumbent.problem, incumbent.finish, incumbent.search)):
        search_phases(incumbent, phases, search_from)
    elif incumbent.search.workers == 1:
        _in_rounds(incumbent, loads, interleaved)
    elif not incumbent.search.expired:
        _side_by_side(incumbent, loads, interleaved)
    interleaved.genetic.tidy()


def _without_numba(incumbent: Incumbent, loads: Loads, times: Floats) -> None:
    # What is in memory may steer the search only where threads make it unrepeatable anyway.
    search = incumbent.search
    if len(incumbent.problem.duration) <= _SMALL and not (search.workers > 1 and is_loaded(explore)):
        genetic = GeneticAlgorithm(incumbent, times, search.seed)
        genetic.step("list")
        _cp(incumbent, loads, search, _SMALL_EFFORT, meanwhile=incumbent.report)
        genetic.tidy()


def _while_compiling(incumbent: Incumbent, loads: Loads, times: Floats, interleaved: _Interleaved) -> None:
    """CP-SAT needs no compiler. It has a head start, so that an easy project does not start one."""
    search, genetic = incumbent.search.part(), interleaved.genetic
    is_cold = search.workers > 1 and not interleaved.is_cached
    head_start = min(_HEAD_START, search.remaining / 4) if is_cold else 0

    def watch() -> None:
        incumbent.report()
        if search.elapsed > head_start and genetic.is_up_to_speed():
            search.stop()

    if len(incumbent.problem.duration) <= _MOST_FOR_CP and (head_start or not genetic.is_up_to_speed()):
        plain = GeneticAlgorithm(incumbent, times, search.seed)
        plain.step("list")
        _cp(incumbent, loads, search, math.inf, meanwhile=watch)
        plain.tidy()


def _in_rounds(incumbent: Incumbent, loads: Loads, interleaved: _Interleaved) -> None:
    work = 4 * _WARM_UP
    while not incumbent.search.expired:
        interleaved.run(work)
        if len(incumbent.problem.duration) <= _MOST_FOR_CP or _needs_rescue(incumbent):
            _cp(
                incumbent,
                loads,
                incumbent.search,
                work / _WORK_PER_EFFORT / 2,
                interleaved.distances(),
                incumbent.report,
            )
        work *= 2


def _side_by_side(incumbent: Incumbent, loads: Loads, interleaved: _Interleaved) -> None:
    """CP-SAT has the other cores while a proof is in reach. Then populations take half of them, or all."""
    search, others, for_cp = incumbent.search, incumbent.search.workers - 1, 0
    if len(incumbent.problem.duration) <= _MOST_FOR_CP:
        trial, for_cp = search.part(search.remaining * _CP_SHARE), others // 2
        with beside(search, [partial(_cp_lane, incumbent, loads, others, interleaved.distances())]):
            interleaved.run(until=lambda: trial.expired and interleaved.is_proof_out_of_reach())
    numbers = range(1, min(others - for_cp, _MOST_POPULATIONS) + 1)
    lanes = [partial(_genetic_lane, incumbent, loads, interleaved, number) for number in numbers]
    if for_cp:
        lanes.append(partial(_cp_lane, incumbent, loads, others - len(lanes), interleaved.distances()))
    with beside(search, lanes):
        interleaved.run()


def _genetic_lane(
    incumbent: Incumbent, loads: Loads, interleaved: _Interleaved, number: int, lane: Search
) -> None:
    genetic, rescues = interleaved.new_genetic(number), number == 1
    while not lane.expired:
        genetic.step()
        slow = not genetic.is_up_to_speed()
        if rescues and (slow or genetic.work > _STUCK_WORK) and _needs_rescue(incumbent):
            rescues = False
            _any_schedule(incumbent, loads, lane)


def _needs_rescue(incumbent: Incumbent) -> bool:
    size = len(incumbent.problem.duration)
    return incumbent.start is None and size <= _TASKS_A_SECOND * incumbent.search.remaining


def _any_schedule(incumbent: Incumbent, loads: Loads, lane: Search) -> None:
    """Where lists lead nowhere, CP-SAT may find a first schedule, or prove that there is none."""
    search = lane.part(workers=1)

    def watch() -> None:
        if incumbent.start is not None:
            search.stop()

    _cp(incumbent, loads, search, math.inf, meanwhile=watch)


def _cp_lane(incumbent: Incumbent, loads: Loads, workers: int, distance: Ints | None, lane: Search) -> None:
    usable = True
    while usable and not lane.expired:
        search = lane.part(workers=workers)
        usable = _cp(incumbent, loads, search, math.inf, distance, incumbent.restarter(search))


def _cp(
    incumbent: Incumbent,
    loads: Loads,
    search: Search,
    effort: float,
    distance: Ints | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> bool:
    """False if the numbers are too large for CP-SAT, which leaves the work to the other searches."""
    with suppress(UnsupportedError):
        if not search.expired:
            from floatline.rcpsp.cp import improve

            improve(incumbent, loads, search, effort, distance, meanwhile)
        return True
    return False
