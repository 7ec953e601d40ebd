"""Options under resources: the genetic algorithm picks and schedules, while CP-SAT proves.

This takes the networks that the dense SGS takes. A budget of money is one more non-renewable resource.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from floatline.model.errors import UnsupportedError
from floatline.network.network import NO_LAG, Network, Plan, Solution
from floatline.network.problem import Problem, relaxation
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds.choices import least_finish
from floatline.rcpsp.branch_and_bound.driver import SLICE
from floatline.rcpsp.dense_genetic import DenseGeneticAlgorithm, evolve_dense
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.options import ABSENT, options_of
from floatline.rcpsp.sgs.dense import dense_of
from floatline.rcpsp.variants import promising_variants, search_variants
from floatline.runtime.cache import is_cached
from floatline.runtime.kernel import Ints, is_loaded
from floatline.runtime.search import Search, beside
from floatline.timing.floats import floats_of

_SMALL = 100  # tasks: CP-SAT mostly settles these in less time than Numba takes to load
_SMALL_EFFORT = 0.1  # in CP-SAT's deterministic seconds
_HEAD_START = 1.0  # seconds that CP-SAT gets before a first compilation
_WARM_UP = 8 * SLICE
_WORK_PER_EFFORT = 300 * SLICE  # about one of CP-SAT's deterministic seconds
_MOST_POPULATIONS = 8
_CP_SHARE = 0.25  # of the time, before CP-SAT gives way where the gap is wide
_WIDE = 8  # jobs times the relative gap
_MOST_CHOICES = 30  # that are not between modes: the population changes those only at random


def solve(network: Network, search: Search, *, with_cp: bool) -> Solution | None:
    """The soonest finish, whatever it costs within the budget. None if this search cannot take the network.

    Without CP-SAT, it gives up early if it finds no plan at all.
    """
    if not _is_plain(network):
        return None
    problem = problem_with_budget(network)
    dense = dense_of(problem, options_of(network.tasks, network.choices))
    if dense is None or len(dense.jobs.options.within) > _MOST_CHOICES:
        return None
    incumbent = Incumbent(problem, search, "population")
    times = floats_of(problem.duration, problem.arcs, problem.release, np.full(network.size, NO_LIMIT))
    new_genetic = partial(DenseGeneticAlgorithm, incumbent, dense, times, compiled=True)
    genetic, search = new_genetic(search.seed), incumbent.search
    if with_cp and network.size <= _SMALL and not (search.workers > 1 and is_loaded(evolve_dense)):
        _improve(network, incumbent, search.part(workers=1), _SMALL_EFFORT)
    if with_cp and search.workers > 1 and not is_cached(evolve_dense):
        _improve(network, incumbent, search.part(min(_HEAD_START, search.remaining / 4)))
    _evolve(incumbent, genetic, _WARM_UP)
    if not search.expired or not incumbent.bound:
        bound = least_finish(network, search.part(search.remaining / 8))
        incumbent.prove(NO_LIMIT if bound > network.due.max() else bound, incumbent.method)
    if incumbent.start is not None and not search.expired:
        with beside(search, [partial(_genetic_lane, genetic)] * (search.workers > 1)):
            variants = promising_variants(incumbent, dense.jobs, search.part(search.remaining / 2))
        if variants:
            search_variants(incumbent, variants)
    if with_cp:
        _with_cp(network, incumbent, genetic, len(dense.release))
    if incumbent.start is not None and not search.expired:
        others = range(1, min(search.workers, _MOST_POPULATIONS))
        with beside(search, [partial(_genetic_lane, new_genetic(search.seed + n)) for n in others]):
            _evolve(incumbent, genetic, math.inf)
    status, start, bound, method = incumbent.outcome()
    return Solution(status, None if start is None else _plan_at(network, start), bound, method)


def _is_plain(network: Network) -> bool:
    only_options = not (network.has_alternatives or any(network.steps))
    # A waived link holds no time, but still leads to a conditional task.
    linked = (network.lag > NO_LAG).all() and any(task.option for task in network.tasks)
    return bool(only_options and linked and network.is_constant)


def problem_with_budget(network: Network) -> Problem:
    """Every task of every option, with the money as a last stock."""
    problem = relaxation(network)
    if network.budget is None:
        return problem
    return problem._replace(
        consumes=np.column_stack([problem.consumes, network.cost]),
        produces=np.column_stack([problem.produces, 0 * network.cost]),
        initial=np.append(problem.initial, network.budget),
        floor=np.append(problem.floor, 0),
        ceiling=np.append(problem.ceiling, NO_LIMIT),
    )


def _plan_at(network: Network, start: Ints) -> Plan:
    performed = start > ABSENT
    picks = dict(t.option.split("/", 1) for t, done in zip(network.tasks, performed) if done and t.option)
    start, finish = start * performed, (start + network.duration) * performed
    return network.plan_at(start, start, finish)._replace(performed=performed, picks=picks)


def _evolve(incumbent: Incumbent, genetic: DenseGeneticAlgorithm, work: float) -> None:
    most = genetic.work + work
    while genetic.work < most and not incumbent.search.expired:
        genetic.step()
        incumbent.report()
        if work < math.inf and not genetic.is_up_to_speed():
            return


def _genetic_lane(genetic: DenseGeneticAlgorithm, lane: Search) -> None:
    while not lane.expired:
        genetic.step()


def _with_cp(network: Network, incumbent: Incumbent, genetic: DenseGeneticAlgorithm, jobs: int) -> None:
    """Search beside CP-SAT. With two workers, return once a proof is out of reach."""
    search = incumbent.search
    if not search.expired and not genetic.is_up_to_speed():
        compiling = search.part()

        def watch() -> None:
            incumbent.report()
            if genetic.is_up_to_speed():
                compiling.stop()

        _improve(network, incumbent, compiling, watch=watch)
    if search.workers > 1:
        trial = search.part(search.remaining * _CP_SHARE if search.workers == 2 else None)
        with beside(search, [partial(_cp_lane, network, incumbent)]):
            while not (search.expired or (trial.expired and _is_gap_wide(incumbent, jobs))):
                _evolve(incumbent, genetic, SLICE)
        return
    work = 4 * _WARM_UP
    while not search.expired:
        _evolve(incumbent, genetic, work)
        _improve(network, incumbent, search, work / _WORK_PER_EFFORT)
        work *= 2


def _is_gap_wide(incumbent: Incumbent, jobs: int) -> bool:
    return incumbent.start is not None and jobs * (1 - incumbent.bound / incumbent.finish) > _WIDE


def _cp_lane(network: Network, incumbent: Incumbent, lane: Search) -> None:
    usable = True
    while usable and not lane.expired:
        search = lane.part(workers=lane.workers - 1)
        usable = _improve(network, incumbent, search, watch=incumbent.restarter(search))


def _improve(
    network: Network,
    incumbent: Incumbent,
    search: Search,
    effort: float = math.inf,
    watch: Callable[[], object] | None = None,
) -> bool:
    """False if the numbers are too large for CP-SAT."""
    with suppress(UnsupportedError):
        if not search.expired:
            from floatline.rcpsp.cp import improve_picks

            improve_picks(network, incumbent, search, effort, watch)
        return True
    return False
