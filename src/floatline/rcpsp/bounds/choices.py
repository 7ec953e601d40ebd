"""A lower bound that needs no schedule, on the finish of any plan of a network with choices."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from floatline.alternatives.performed import spare_tasks
from floatline.network.graph import label_components
from floatline.network.network import Network
from floatline.network.paths import longest_paths
from floatline.network.resources import Crew
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_plan, least_arcs, least_durations, some_arcs, sure_arcs
from floatline.rcpsp.bounds.linear import ONE, Model
from floatline.rcpsp.options import Options, options_of
from floatline.runtime.kernel import Flags
from floatline.runtime.search import Search


def least_finish(network: Network, search: Search | None = None) -> int:
    """In ticks: the longest chain that every plan has, or the least work of a resource.

    Given time to search, it also weighs the resources and budgets against each other, which matters where
    one option spares what another needs. ``NO_LIMIT`` says that no picks keep the budgets.
    """
    certain = np.array([task.option is None and not task.conditional for task in network.tasks])
    needed = ~spare_tasks(network.arrays, certain)
    held = [crew for crew in network.movable_crews if not crew.when and crew.capacity.level.any()]
    busiest = (
        -(-_least_work(network, needed, crew.demand.tolist()) // int(crew.capacity.level.max()))
        for crew in held
    )
    bound = max([_longest_chain(network, certain & needed), *busiest])
    if not any(task.option for task in network.tasks):
        return bound
    options = options_of(network.tasks, network.choices)
    counted = needed & (certain | (options.option >= 0))
    bound = max(bound, _chain_through_choices(network, options, counted))
    if search is None or not held or search.expired:
        return bound
    return max(bound, _shared_work(network, options, counted, held, search))


def _chain_through_choices(network: Network, options: Options, counted: Flags) -> int:
    """A task waits for a choice if it waits for each option of it, and then for the soonest of them."""
    arcs = sure_arcs(network)
    arcs = some_arcs(arcs, counted[arcs.tail] & counted[arcs.head] & (network.group[arcs.link] < 0))
    tail, head, lag = least_arcs(network, arcs, network.shortest)
    option, counts = options.option.tolist(), np.diff(options.first).tolist()
    choice = np.repeat(np.arange(len(counts)), counts).tolist()

    def soonest(times: Iterable[tuple[int, int]], picked: int) -> int:
        # The least that the latest of these tasks' times can be, given one option that is picked.
        by_option: dict[int, int] = defaultdict(int)
        for task, time in times:
            by_option[option[task]] = max(by_option[option[task]], time)
        by_choice = defaultdict(list)
        for own, time in by_option.items():
            if own >= 0 and options.within[choice[own]] < 0:
                by_choice[choice[own]].append(time)
        waits = (min(each) for number, each in by_choice.items() if len(each) == counts[number])
        return max(by_option[-1], by_option[picked], *waits)

    into: list[list[tuple[int, int]]] = [[] for _ in option]
    for before, after, length in zip(tail.tolist(), head.tolist(), lag.tolist()):
        into[after].append((before, length))
    # Each start is a bound whenever it is read, so the order only makes it strong.
    start, (members, _) = network.release.tolist(), label_components(network.size, tail, head)
    for task in members.tolist():
        times = ((before, start[before] + length) for before, length in into[task])
        start[task] = max(start[task], soonest(times, option[task]))
    lengths = least_durations(network, network.shortest).tolist()
    return soonest(((task, start[task] + lengths[task]) for task in np.flatnonzero(counted).tolist()), -1)


def _shared_work(network: Network, options: Options, counted: Flags, held: list[Crew], search: Search) -> int:
    """The linear programme in which options may be picked in part, and only totals are kept."""
    from floatline.rcpsp.bounds.highs import relaxed_least

    stocks, lengths = network.stocks, least_durations(network, network.shortest)
    changes = np.zeros_like(stocks.initial)
    np.add.at(changes, stocks.change_stock, stocks.change_amount)
    totals = list(zip((stocks.consumes - stocks.produces).T, stocks.initial + changes - stocks.floor))
    totals += [] if network.budget is None else [(network.cost, network.budget)]
    longest = sum(lengths.tolist()) * max(int(crew.demand.max()) for crew in held)
    if longest * max(int(crew.capacity.level.max()) for crew in held) >= NO_LIMIT:
        return 0
    model, choices = Model(), np.arange(len(options.within))
    picked = model.variables("picked", 0, 1, np.arange(options.first[-1]), whole=False)
    model.objective = int(model.variables("finish", 0, longest, whole=True)[0])
    picked_or_sure = np.append(picked, ONE)
    own = (np.repeat(choices, np.diff(options.first)), 1, picked)
    model.sums(0 * choices, own, (choices, -1, picked_or_sure[options.within]), equal=True)
    performed = picked_or_sure[options.option]
    for crew in held:
        work = (0, -crew.demand * lengths * counted, performed)
        model.sums(np.zeros(1, np.int64), work, (0, crew.capacity.level.max(), model.objective))
    for taken, most in totals:
        model.sums(np.array([-most]), (0, -taken * (counted | (taken < 0)), performed))
    return int(min(NO_LIMIT, relaxed_least(model, search) or 0))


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
