"""A lower bound that needs no search, on the finish of any plan of a network with choices."""

from collections import defaultdict

import numpy as np

from floatline.alternatives.performed import spare_tasks
from floatline.network.network import Network
from floatline.network.paths import longest_paths
from floatline.network.times import earliest_plan, least_arcs, least_durations, some_arcs, sure_arcs
from floatline.runtime.kernel import Flags


def least_finish(network: Network) -> int:
    """In ticks: the longest chain of tasks that every plan performs, or the least work of a resource."""
    certain = np.array([task.option is None and not task.conditional for task in network.tasks])
    needed = ~spare_tasks(network.arrays, certain)
    held = [crew for crew in network.movable_crews if not crew.when and crew.capacity.level.any()]
    busiest = (
        -(-_least_work(network, needed, crew.demand.tolist()) // int(crew.capacity.level.max()))
        for crew in held
    )
    return max([_longest_chain(network, certain & needed), *busiest])


def _longest_chain(network: Network, sure: Flags) -> int:
    arcs = sure_arcs(network)
    arcs = some_arcs(arcs, sure[arcs.tail] & sure[arcs.head] & (network.group[arcs.link] < 0))
    paths = longest_paths(least_arcs(network, arcs, network.shortest), network.release)
    ends = paths.time + least_durations(network, network.shortest)
    bound = 0 if len(paths.loop) else int(ends[sure].max(initial=0))
    if network.is_constant:
        return bound
    # On the real calendars, times rise with durations unless a link holds a finish.
    crashed = network.shortest < network.duration
    shortest = network.having(
        duration=network.shortest, finish_from=np.where(crashed, -1, network.finish_from)
    )
    plan = earliest_plan(shortest, some_arcs(arcs, ~(arcs.to_finish & crashed[arcs.head])))
    return bound if plan is None else max(bound, int(plan.finish[sure].max(initial=0)))


def _least_work(network: Network, needed: Flags, demand: list[int]) -> int:
    """The certain tasks' work, and that of the lightest option of each choice that always arises."""
    nested = {choice.id for choice in network.choices if choice.within}
    totals: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    lengths = least_durations(network, network.shortest).tolist()
    for task, counts, need, length in zip(network.tasks, needed.tolist(), demand, lengths):
        choice, _, option = (task.option or "").partition("/")
        if choice not in nested and (choice or not task.conditional):
            totals[choice][option] += need * length * counts
    return sum(min(options.values()) for options in totals.values())
