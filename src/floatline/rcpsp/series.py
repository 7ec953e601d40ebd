"""Series decomposition: where all tasks of one phase precede all of the next, the phases' makespans add up.

Searching them apart costs the sum of their efforts, and searching them together up to the product.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from floatline.network.loads import Loads
from floatline.network.problem import Problem, only_tasks
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds.frame import NO_PATH, frame_of
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import Search
from floatline.timing.floats import Floats

Solver: TypeAlias = Callable[[Incumbent, Loads, Floats], None]

_MOST_TASKS = 500


def phases_of(problem: Problem, finish: int, search: Search) -> list[Flags]:
    """The tasks of each phase, for schedules that end before ``finish``. Empty unless there are several."""
    size, duration = len(problem.duration), problem.duration
    is_plain = (problem.arcs.lag == duration[problem.arcs.tail]).all() and not len(problem.initial)
    undated = not problem.release.any() and problem.due.min() >= finish - 1
    if size > _MOST_TASKS or not (is_plain and undated) or (frame := frame_of(problem)) is None:
        return []
    tasks = np.flatnonzero(duration)
    tasks = tasks[np.argsort(frame.earliest[tasks], kind="stable")]
    leads_to = frame.paths(search)[tasks, :size] > NO_PATH // 2
    # A phase ends where no task so far may overlap a later one.
    reach = (np.triu(~leads_to[:, tasks]) * np.arange(len(tasks))).max(axis=1, initial=0)
    ends = np.maximum.accumulate(reach) <= np.arange(len(tasks))
    if ends.sum() < 2 or search.expired:
        return []
    # A milestone joins the last phase that leads to it.
    phase = (leads_to * (ends.cumsum() - ends)[:, None]).max(axis=0)
    return [phase == number for number in range(ends.sum())]


class _Phase:
    """Its best schedule so far, if any, and a bound on its makespan."""

    def __init__(self, whole: Incumbent, tasks: Flags) -> None:
        self.tasks, self.problem = tasks, only_tasks(whole.problem, tasks)
        self.problem = self.problem._replace(due=np.full_like(self.problem.due, NO_LIMIT))
        self.best = preprocess(self.problem, whole.search, "critical-path").incumbent
        if whole.start is not None:
            self.best.offer(whole.start[tasks] - whole.start[tasks].min(), whole.method)

    def search(self, solver: Solver, search: Search, cutoff: int) -> None:
        """Look for a schedule that ends before its best, and before the cutoff."""
        search.ticks = 0
        own, loads, times = preprocess(self.problem, search, self.best.method)
        own.beat(min(cutoff, self.best.finish))
        own.prove(self.best.bound, own.method)
        if times is not None:
            solver(own, loads, times)
        if own.start is not None:
            self.best.offer(own.start, own.method)
        self.best.prove(own.bound, own.method)


def search_phases(incumbent: Incumbent, tasks: list[Flags], solver: Solver) -> None:
    """Search each phase in turn, the smallest first, with a share of the time by its size."""
    search, phases = incumbent.search, [_Phase(incumbent, each) for each in tasks]
    _join(incumbent, phases, incumbent.method)
    while not search.expired:
        left = sorted((p for p in phases if p.best.bound < p.best.finish), key=lambda p: p.tasks.sum())
        for done, phase in enumerate(left):
            if search.expired:
                return
            share = float(phase.tasks.sum() / sum(p.tasks.sum() for p in left[done:]))
            others = sum(p.best.bound for p in phases if p is not phase)
            phase.search(solver, search.part(search.remaining * share), incumbent.finish - others)
            _join(incumbent, phases, phase.best.method)


def _join(incumbent: Incumbent, phases: list[_Phase], method: str) -> None:
    start: Ints = np.zeros_like(incumbent.problem.duration)
    opens = 0
    for phase in phases:
        if phase.best.start is None:
            break
        start[phase.tasks] = opens + phase.best.start
        opens += phase.best.finish
    else:
        incumbent.offer(start, method)
    incumbent.prove(sum(phase.best.bound for phase in phases), method)
    incumbent.report()
