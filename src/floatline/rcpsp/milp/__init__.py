"""The four MILP models of Sahli's thesis (2016, section 4.2), on HiGHS.

Each function makes the finish least, or returns the best schedule found when ``search`` expires. A model too
large to build raises ``UnsupportedError`` with its size. All take exponential time at worst.

>>> from floatline import Project, Resource, Task
>>> from floatline.network.problem import problem_of
>>> tasks = [Task("a", 2, uses={"crew": 1}), Task("b", 3, uses={"crew": 1})]
>>> problem, _ = problem_of(Project(tasks, resources=[Resource("crew", 1)]))
>>> [solve(problem, Search()).lower_bound for solve in (solve_dt, solve_ddt, solve_flow, solve_partition)]
[5, 5, 5, 5]
"""

from floatline.network.problem import Outcome, Problem
from floatline.rcpsp.milp.ddt import DDT
from floatline.rcpsp.milp.dt import DT
from floatline.rcpsp.milp.flow import FLOW
from floatline.rcpsp.milp.partition import PARTITION
from floatline.rcpsp.milp.solving import solve as _solve
from floatline.runtime.search import Search

__all__ = ["solve_ddt", "solve_dt", "solve_flow", "solve_partition"]


def solve_dt(problem: Problem, search: Search) -> Outcome:
    """The discrete-time model, whose size is the tasks and links times the time steps."""
    return _solve(DT, problem, search)


def solve_ddt(problem: Problem, search: Search) -> Outcome:
    """The disaggregated discrete-time model: more rows than ``solve_dt``, and the tightest relaxation."""
    return _solve(DDT, problem, search)


def solve_flow(problem: Problem, search: Search) -> Outcome:
    """The flow model, whose size is the square of the events, whatever the durations."""
    return _solve(FLOW, problem, search)


def solve_partition(problem: Problem, search: Search) -> Outcome:
    """The event partitioning model, whose size is the square of the events, whatever the durations."""
    return _solve(PARTITION, problem, search)
