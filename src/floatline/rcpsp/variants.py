"""Where options leave few variants, each is bounded and searched as a project of fixed tasks."""

import math
from itertools import product

import numpy as np

from floatline.network.problem import Problem, only_tasks
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds import quick_bound
from floatline.rcpsp.bounds.feasible_sets import sets_of
from floatline.rcpsp.branch_and_bound.driver import METHOD, SLICE
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.options import ABSENT, Jobs, mark_performed
from floatline.rcpsp.portfolio import search_from
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.kernel import Flags, Ints, if_ready
from floatline.runtime.search import Search

_MOST_VARIANTS = 4_000
_MOST_CELLS = 3_000_000  # variants times tasks
_MOST_SEARCHED = 20


class Variant:
    """One way to pick. No schedule of it both beats the incumbent and ends before ``bound``."""

    def __init__(self, incumbent: Incumbent, performed: Flags, bound: int) -> None:
        self._incumbent, self._performed, self.bound = incumbent, performed, bound

    @property
    def is_promising(self) -> bool:
        return self.bound < self._incumbent.finish

    def raise_bound(self) -> None:
        """By a slice of work on its feasible sets and then by the quick bounds, until it is ruled out."""
        problem = only_tasks(self._incumbent.problem, self._performed)
        if (sets := sets_of(problem)) and sets.is_up_to_speed():
            while self.is_promising and sets.work < SLICE and sets.may_exceed(self.bound):
                sets.step(SLICE // 20)
                self.bound = max(self.bound, sets.bound)
        if self.is_promising:
            self.bound = NO_LIMIT if (bound := quick_bound(problem)) is None else max(self.bound, bound)

    def search(self, search: Search) -> None:
        """Look for a schedule that beats the incumbent, or prove that there is none."""
        search.ticks = 0
        own, loads, times = preprocess(only_tasks(self._incumbent.problem, self._performed), search, METHOD)
        own.beat(self._incumbent.finish)
        own.prove(self.bound, own.method)
        if times is not None:
            search_from(own, loads, times)
        self.bound = own.bound
        if own.start is not None:
            start = np.full(len(self._performed), ABSENT)
            start[self._performed] = own.start
            self._incumbent.offer(start, own.method)


def promising_variants(incumbent: Incumbent, jobs: Jobs, search: Search) -> list[Variant] | None:
    """Bound every variant. Returns those that might beat the incumbent, if they are few enough to search."""
    if (performed := _every_variant(jobs, search)) is None:
        return None
    bounds = _first_bounds(incumbent.problem, jobs, performed).tolist()
    variants = [Variant(incumbent, tasks, bound) for tasks, bound in zip(performed, bounds)]
    survivors = list[int]()
    for variant in _left(incumbent, variants):
        if search.expired or (len(survivors) > _MOST_SEARCHED and min(survivors) <= variant.bound):
            break
        if variant.is_promising:
            variant.raise_bound()
            survivors += [variant.bound] * variant.is_promising
            incumbent.report()
    return left if len(left := _left(incumbent, variants)) <= _MOST_SEARCHED else None


def search_variants(incumbent: Incumbent, variants: list[Variant]) -> None:
    """The lowest bound first, each with up to a third of the time that is left."""
    search = incumbent.search
    while (left := _left(incumbent, variants)) and not search.expired:
        for done, variant in enumerate(left):
            if variant.is_promising and not search.expired:
                variant.search(search.part(search.remaining / min(3, len(left) - done)))
                incumbent.report()


def _left(incumbent: Incumbent, variants: list[Variant]) -> list[Variant]:
    incumbent.prove(min(variant.bound for variant in variants), METHOD)
    return sorted((variant for variant in variants if variant.is_promising), key=lambda item: item.bound)


def _every_variant(jobs: Jobs, search: Search) -> Flags | None:
    """The tasks that each valid variant performs. None if there are too many, or time runs out."""
    options, rows, modes = jobs.options, list[list[int]]([[]]), np.diff(jobs.first_mode)
    most = min(_MOST_VARIANTS, _MOST_CELLS // len(jobs.task)) // math.prod(modes.tolist())
    for choice, within in enumerate(options.within.tolist()):
        own = range(options.first[choice], options.first[choice + 1])
        rows = [[*row, pick] for row in rows for pick in (own if within < 0 or within in row else [-1])]
        del rows[most + 1 :]
    if len(rows) > most:
        return None
    picks, variants = np.array(rows, np.int64), []
    picked, performed = np.zeros(options.first[-1], np.bool_), np.zeros(len(modes), np.bool_)
    mark = if_ready(mark_performed, 10 * len(rows) * len(modes), jobs, picks[0], picked, performed)
    for row in picks:
        if search.expired:
            return None
        if not mark(jobs, row, picked, performed):
            varied = np.flatnonzero(performed & (modes > 1)).tolist()
            for chosen in product(*(range(*jobs.first_mode[job : job + 2]) for job in varied)):
                variants.append(np.zeros(len(jobs.task), np.bool_))
                variants[-1][jobs.task[jobs.first_mode[:-1][performed & (modes == 1)]]] = True
                variants[-1][jobs.task[list(chosen)]] = True
    return np.array(variants)


def _first_bounds(problem: Problem, jobs: Jobs, performed: Flags) -> Ints:
    """The critical path of all variants at once."""
    tail, head, lag = problem.arcs
    start = np.where(performed.T, problem.release[:, None], ABSENT)
    for arc in np.argsort(np.argsort(jobs.task)[head], kind="stable").tolist():
        later = start[head[arc]]
        np.maximum(later, start[tail[arc]] + lag[arc], out=later, where=performed[:, head[arc]])
    return np.asarray((start + problem.duration[:, None]).max(axis=0))
