"""The relocation problem (section 2.5.1): unlinked tasks that each take a stock and return some."""

from collections.abc import Sequence

import numpy as np

from floatline.network.paths import longest_paths
from floatline.network.problem import Problem
from floatline.rcpsp.special.precedence import Sequenced
from floatline.runtime.kernel import Ints


def relocation_order(taken: Sequence[int] | Ints, returned: Sequence[int] | Ints) -> Sequenced:
    """The least opening stock with which tasks can run one at a time, and their order (Kaplan and Amir).

    This is Johnson's rule for two machines, with times ``taken`` on the first and ``returned`` on the
    second, whose makespan is ``need + sum(returned)``. O(n log n).

    >>> relocation_order(taken=[5, 2, 6], returned=[1, 4, 3])
    Sequenced(need=6, order=[1, 2, 0])
    """
    first, second = np.asarray(taken, np.int64), np.asarray(returned, np.int64)
    losing = first > second
    order = np.lexsort((np.where(losing, -second, first), losing))
    return Sequenced(int(((first - second)[order].cumsum() + second[order]).max(initial=0)), order.tolist())


def is_relocation(problem: Problem, stock: int) -> bool:
    """Whether only unlinked tasks that take time change the stock. Milestones may link to them."""
    timed = problem.duration > 0
    return not (
        (timed[problem.arcs.tail] & timed[problem.arcs.head]).any()
        or (problem.change_stock == stock).any()
        or (problem.consumes[~timed, stock] != problem.produces[~timed, stock]).any()
    )


def relocate(problem: Problem, stock: int) -> tuple[int, Ints]:
    """The least opening above the floor, and starts that run the tasks back to back if the links let them."""
    timed = np.flatnonzero(problem.duration > 0)
    need, order = relocation_order(problem.consumes[timed, stock], problem.produces[timed, stock])
    start, duration = problem.release.copy(), problem.duration[timed[order]]
    start[timed[order]] = start[timed].max(initial=0) + duration.cumsum() - duration
    return need, longest_paths(problem.arcs, start).time


def one_at_a_time(problem: Problem) -> bool:
    """Whether some resource keeps any two tasks from overlapping."""
    demand = problem.demand[problem.duration > 0]
    return len(demand) > 1 and bool(
        (np.partition(demand, 1, axis=0)[:2].sum(axis=0) > problem.capacity).any()
    )
