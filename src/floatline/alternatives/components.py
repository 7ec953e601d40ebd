"""The default solver: the cheapest pass that suits the network, or else each strongly connected component."""

import numpy as np

from floatline.alternatives.dijkstra import dijkstra
from floatline.alternatives.rules import NEVER, Events, Rules
from floatline.alternatives.strategy_improvement import improve
from floatline.network.graph import Graph, build_graph, strong_components, topological_order
from floatline.runtime.kernel import Ints, at_speed, kernel, lean_kernel


def earliest(rules: Rules) -> Ints:
    """The least times that keep the rules, with NEVER for the events that no times can serve."""
    return _solve(rules, with_causes=False)[0]


def earliest_with_causes(rules: Rules) -> tuple[Ints, Ints]:
    """The least times, and the predecessor that holds back each and-event (-1 where its floor does).

    If no ceiling binds, those arcs and the arcs into or-events are enough to force these times.
    """
    return _solve(rules, with_causes=True)


def _solve(rules: Rules, with_causes: bool) -> tuple[Ints, Ints]:
    # Three entries, so that a network waits only for the passes that it needs to compile.
    size = len(rules.floor)
    events = Events(rules.either, rules.floor.copy(), np.full(size, NEVER), rules.ceiling)
    parent, work = np.full(size, -1), size + len(rules.tail)
    graph = at_speed(build_graph, 3 * work)(size, rules.tail, rules.head, rules.lag)
    if at_speed(_without_cycles, 5 * work)(graph, events, parent):
        return events.time, parent
    if not with_causes and rules.lag.min() >= 0:
        # Dijkstra's algorithm keeps the components in order, and takes less time than finding them.
        whole = events._replace(time=rules.floor.copy())
        if at_speed(dijkstra, 15 * work)(graph, whole):
            return whole.time, parent
    at_speed(_by_components, 30 * work)(graph, events, parent, with_causes)
    return events.time, parent


@kernel
def _without_cycles(graph: Graph, events: Events, parent: Ints) -> bool:
    order = topological_order(graph)
    if len(order) == len(parent):
        _acyclic_pass(graph, events, order, parent)
    return len(order) == len(parent)


@kernel
def _by_components(graph: Graph, events: Events, parent: Ints, with_causes: bool) -> None:
    order, label = strong_components(graph)
    place = np.empty_like(order)
    for at in range(len(order)):
        place[order[at]] = at
    begin = passed = 0
    while begin < len(order):
        members = order[begin : label[order[begin]]]
        if len(members) > 1 or _has_self_loop(graph, members[0]):
            _acyclic_pass(graph, events, order[passed:begin], parent)
            inner, part = _inner_graph(graph, members, place), _part(events, members)
            if with_causes or _has_negative_lag(inner) or not dijkstra(inner, part):
                part = _part(events, members)
                _adopt_parents(parent, members, improve(inner, part))
            for at, event in enumerate(members):
                events.time[event] = events.offer[event] = part.time[at]
            passed = begin
        begin += len(members)
    _acyclic_pass(graph, events, order[passed:], parent)


@lean_kernel
def _has_negative_lag(graph: Graph) -> bool:
    found = False
    for lag in graph.weight:
        found |= lag < 0
    return found


@lean_kernel
def _adopt_parents(parent: Ints, members: Ints, inner_parent: Ints) -> None:
    for at, event in enumerate(members):
        if inner_parent[at] >= 0:
            parent[event] = members[inner_parent[at]]


@lean_kernel
def _has_self_loop(graph: Graph, event: int) -> bool:
    found = False
    for arc in range(graph.first[event], graph.first[event + 1]):
        found |= graph.head[arc] == event
    return found


@lean_kernel
def _acyclic_pass(graph: Graph, events: Events, order: Ints, parent: Ints) -> None:
    # The linear pass. Each event in turn has heard from all its predecessors, or is already settled.
    either, time, offer, ceiling = events
    for event in order:
        now = max(time[event], offer[event]) if either[event] else time[event]
        time[event] = now = now if now <= ceiling[event] else NEVER
        for arc in range(graph.first[event], graph.first[event + 1]):
            head, arrival = graph.head[arc], now + graph.weight[arc]
            if either[head]:
                offer[head] = min(offer[head], arrival)
            elif time[head] < min(arrival, NEVER):
                time[head], parent[head] = arrival if arrival <= ceiling[head] else NEVER, event


@kernel
def _inner_graph(graph: Graph, members: Ints, place: Ints) -> Graph:
    size, count = len(members), 0
    for event in members:
        count += graph.first[event + 1] - graph.first[event]
    first, head, weight = np.zeros(size + 1, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    begin, count = place[members[0]], 0
    for at, event in enumerate(members):
        for arc in range(graph.first[event], graph.first[event + 1]):
            if place[graph.head[arc]] - begin < size:
                head[count], weight[count] = place[graph.head[arc]] - begin, graph.weight[arc]
                count += 1
        first[at + 1] = count
    return Graph(first, head[:count], weight[:count])


@kernel
def _part(events: Events, members: Ints) -> Events:
    part = Events(
        np.empty(len(members), np.bool_),
        np.empty_like(members),
        np.empty_like(members),
        np.empty_like(members),
    )
    for at, event in enumerate(members):
        part.either[at], part.time[at] = events.either[event], events.time[event]
        part.offer[at], part.ceiling[at] = events.offer[event], events.ceiling[event]
    return part
