"""Root preprocessing: the times without limits, and the bounds that cost next to nothing."""

from typing import NamedTuple

from floatline.network.loads import Loads, fits, loads_of
from floatline.network.problem import Problem
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds import quick_bound
from floatline.rcpsp.incumbent import Incumbent
from floatline.runtime.search import Search
from floatline.timing.floats import Floats, LoopError, floats_of


class Root(NamedTuple):
    """``times`` is None when nothing is left to search for."""

    incumbent: Incumbent
    loads: Loads
    times: Floats | None


def preprocess(problem: Problem, search: Search, method: str) -> Root:
    """Settle the problem at once if the earliest schedule fits, or if it plainly cannot be done."""
    incumbent, loads = Incumbent(problem, search, method), loads_of(problem)
    try:
        times = floats_of(problem.duration, problem.arcs, problem.release, problem.due)
    except LoopError:
        times = None
    if times is None or times.total_float.min() < 0 or (problem.demand > problem.capacity).any():
        incumbent.prove(NO_LIMIT, method)
    elif fits(loads, times.early_start):
        incumbent.offer(times.early_start, method)
        incumbent.prove(times.finish, method)
    else:
        bound = quick_bound(problem)
        incumbent.prove(NO_LIMIT if bound is None else bound, method)
    return Root(incumbent, loads, times if incumbent.bound < incumbent.finish else None)
