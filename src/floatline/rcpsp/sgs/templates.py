"""Schedules one block of tasks on its own, so that list scheduling can place it whole."""

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.loads import loads_of
from floatline.network.problem import Outcome, Problem
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.branch_and_bound.driver import METHOD, Tree
from floatline.rcpsp.incumbent import Incumbent
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search


def solve_block(problem: Problem, tasks: Ints, search: Search, work: int) -> Outcome:
    """Search a block under the resources alone. If that is impossible, so is the project."""
    position = np.full(len(problem.duration), -1)
    position[tasks] = np.arange(len(tasks))
    tail, head = position[problem.arcs.tail], position[problem.arcs.head]
    inside, none = (tail >= 0) & (head >= 0), np.empty(0, np.int64)
    no_stock = np.empty((len(tasks), 0), np.int64)
    block = Problem(
        problem.duration[tasks],
        np.zeros_like(tasks),
        np.full_like(tasks, NO_LIMIT),
        Arcs(tail[inside], head[inside], problem.arcs.lag[inside]),
        problem.demand[tasks],
        problem.capacity,
        *(no_stock, no_stock),
        *(none, none, none, none, none, none),
    )
    quiet = search.part()
    quiet.ticks, quiet.satisfied = 0, False
    incumbent = Incumbent(block, quiet, METHOD)
    tree = Tree(incumbent, loads_of(block), probing=False)
    while (
        tree.alive
        and not incumbent.search.expired
        and tree.work < work * (20 if incumbent.start is None else 1)
    ):
        tree.step()
    return incumbent.outcome()
