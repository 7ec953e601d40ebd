"""Checks a schedule that came from a relaxation, or from floating point."""

from floatline.network.loads import fits, loads_of
from floatline.network.problem import Problem
from floatline.runtime.kernel import Ints


def is_schedule(problem: Problem, start: Ints) -> bool:
    """Whether these starts meet every link, date and limit."""
    tail, head, lag = problem.arcs
    dated = (problem.release <= start) & (start + problem.duration <= problem.due)
    return bool(dated.all() and (start[head] >= start[tail] + lag).all()) and fits(loads_of(problem), start)
