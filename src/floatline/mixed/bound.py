"""A lower bound on the finish of any plan that needs no search."""

from collections import defaultdict

import numpy as np

from floatline.alternatives.performed import spare_tasks
from floatline.mixed.work import Work
from floatline.network.arrays import Arcs
from floatline.network.paths import longest_paths
from floatline.runtime.kernel import Flags


def least_finish(work: Work) -> int:
    """In ticks: the longest chain of tasks that every plan performs, or the least work of a resource."""
    tasks = work.project.tasks
    certain = np.array([task.option is None and not task.conditional for task in tasks])
    needed = ~spare_tasks(work.network, certain)
    loads = zip(work.amounts.demand.T.tolist(), work.amounts.capacity.tolist())
    busiest = (-(-_least_work(work, needed, demand) // capacity) for demand, capacity in loads if capacity)
    return max([_longest_chain(work, certain & needed), *busiest])


def _longest_chain(work: Work, sure: Flags) -> int:
    network, shortest = work.network, np.array(work.shortest, np.int64)
    tail, head = network.tail, network.head
    lag = shortest[tail] * network.from_finish + network.lag - network.duration[head] * network.to_finish
    firm = sure[tail] & sure[head] & (network.group < 0)
    paths = longest_paths(Arcs(tail[firm], head[firm], lag[firm]), network.release)
    return 0 if len(paths.loop) else int((paths.time + shortest)[sure].max(initial=0))


def _least_work(work: Work, needed: Flags, demand: list[int]) -> int:
    """The certain tasks' work, and that of the lightest option of each choice that always arises."""
    nested = {choice.id for choice in work.project.choices if choice.within}
    totals: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for task, counts, need, length in zip(work.project.tasks, needed.tolist(), demand, work.shortest):
        choice, _, option = (task.option or "").partition("/")
        if choice not in nested and (choice or not task.conditional):
            totals[choice][option] += need * length * counts
    return sum(min(options.values()) for options in totals.values())
