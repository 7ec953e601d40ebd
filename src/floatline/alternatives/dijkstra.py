"""Least times where no lag is negative, by Dijkstra's algorithm extended to AND/OR networks.

Events on a zero-length cycle wait for each other, so no count of arrivals would settle them. They are
settled together, once no event off the cycle blocks them.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from floatline.alternatives.heap import Heap, advance, new_heap, pop, push
from floatline.alternatives.rules import NEVER, Events
from floatline.network.graph import Graph, build_graph, strong_components
from floatline.runtime.instructions import prefetch
from floatline.runtime.kernel import Flags, Ints, inline_kernel, kernel, lean_kernel

# An event is WAITING until it is DONE. One that only zero-length cycles can still block is DEFERRED, and
# is a CANDIDATE, or else BLOCKED, while those cycles are examined.
WAITING, DEFERRED, CANDIDATE, BLOCKED, DONE = range(5)
# Zero-length cycles can take quadratic time, so they get this many scans for each arc and event.
MOST_SCANS = 8
# An event's label holds its latest arrival and the arcs it still awaits. An or-event's holds its earliest
# arrival, negated, and a count below 0: so one step without a branch serves both kinds.
_ARRIVAL, _AWAITED = 0, 1


_States: TypeAlias = NDArray[np.int8]


class ZeroCycles(NamedTuple):
    """The arcs that lie on zero-length cycles, by tail and by head."""

    ahead: Graph
    back: Graph


class _Workspace(NamedTuple):
    label: Ints
    state: _States
    on_zero_cycle: Flags
    heap: Heap
    ready: Ints  # the events that are DONE, in that order
    triggered: Ints
    arrival: Ints
    candidates: Ints
    support: Ints


@kernel
def dijkstra(graph: Graph, events: Events) -> bool:
    """Raise the times to the least solution. False, with the times spoilt, past the work limit."""
    size, arcs = len(events.time), len(graph.head)
    space = _Workspace(
        label=np.zeros((size, 2), np.int64),
        state=np.zeros(size, np.int8),
        on_zero_cycle=np.empty(size, np.bool_),
        heap=new_heap(arcs + 2 * size),
        ready=np.empty(size, np.int64),
        triggered=np.empty(arcs + 2 * size, np.int64),
        arrival=np.empty(arcs, np.int64),
        candidates=np.empty(size, np.int64),
        support=np.empty(size, np.int64),
    )
    ended = _settle_all(graph, _zero_cycles(graph), events, space)
    for event in range(size):
        if space.state[event] != DONE:
            events.time[event] = NEVER
    return ended


@lean_kernel
def _settle_all(graph: Graph, zero_cycles: ZeroCycles, events: Events, space: _Workspace) -> bool:
    # Each step takes all the events that it can, so that their rows are fetched from memory together.
    label, state, on_zero_cycle, heap = space.label, space.state, space.on_zero_cycle, space.heap
    clock, work_left = -NEVER, MOST_SCANS * (len(state) + len(graph.head))
    _initialise_labels(graph, zero_cycles, events, space, clock)
    settled = scanned = pending = 0
    while work_left > 0:
        if heap.top[0]:
            for event in space.triggered[: _take_due(events, space)]:
                if state[event] == DONE or clock > events.ceiling[event]:
                    continue
                if not on_zero_cycle[event] or (events.either[event] and -label[event, _ARRIVAL] <= clock):
                    settled = _settle(graph, events, space, settled, event, clock)
                elif state[event] != CANDIDATE:
                    state[event], space.candidates[pending] = CANDIDATE, event
                    pending += 1
        elif scanned < settled:
            triggered, scanned = _scan(graph, zero_cycles, events, space, scanned, settled), settled
            for event in space.triggered[:triggered]:
                if events.either[event]:
                    push(heap, clock, max(events.time[event], -label[event, _ARRIVAL]), event)
                elif on_zero_cycle[event]:
                    push(heap, clock, label[event, _ARRIVAL], event)
                elif label[event, _ARRIVAL] <= events.ceiling[event]:
                    settled = _settle(graph, events, space, settled, event, label[event, _ARRIVAL])
        elif pending:
            candidates = space.candidates[
                : _add_candidates(zero_cycles, events, state, space.candidates, pending, clock)
            ]
            work_left -= _mark_blocked(zero_cycles, events, state, candidates, space.support, space.triggered)
            for event in candidates:
                if state[event] == CANDIDATE:
                    settled = _settle(graph, events, space, settled, event, clock)
                elif state[event] == BLOCKED:
                    state[event] = DEFERRED
            pending = 0
        else:
            clock = advance(heap, clock)
            if not heap.top[0]:
                return True
    return False


@lean_kernel
def _initialise_labels(
    graph: Graph, zero_cycles: ZeroCycles, events: Events, space: _Workspace, clock: int
) -> None:
    # Arcs on zero-length cycles are not awaited. The events that need no arrival enter the heap.
    label = space.label
    for head in graph.head:
        label[head, _AWAITED] += 1
    for event in range(len(label)):
        either, time, offer = events.either[event], events.time[event], events.offer[event]
        cycle_arcs = zero_cycles.back.first[event + 1] - zero_cycles.back.first[event]
        space.on_zero_cycle[event] = cycle_arcs > 0
        label[event, _ARRIVAL] = -offer if either else time
        label[event, _AWAITED] = -1 if either else label[event, _AWAITED] - cycle_arcs
        if offer < NEVER and either:
            push(space.heap, clock, max(offer, time), event)
        if label[event, _AWAITED] == 0 or (cycle_arcs > 0 and either):
            push(space.heap, clock, time, event)


@inline_kernel
def _take_due(events: Events, space: _Workspace) -> int:
    count = 0
    while space.heap.top[0]:
        event = space.triggered[count] = pop(space.heap, 0)[1]
        prefetch(events.ceiling, event)
        prefetch(events.time, event)
        count += 1
    return count


@inline_kernel
def _settle(graph: Graph, events: Events, space: _Workspace, settled: int, event: int, time: int) -> int:
    space.state[event], events.time[event], space.ready[settled] = DONE, time, event
    prefetch(graph.first, event)
    return settled + 1


@inline_kernel
def _scan(
    graph: Graph, zero_cycles: ZeroCycles, events: Events, space: _Workspace, begin: int, end: int
) -> int:
    # Scan the arcs out of these settled events. That triggers each or-event that gets a better offer, and
    # each and-event that awaits no more. An arc on a zero-length cycle is awaited only as it comes.
    label, triggered, count, kept = space.label, space.triggered, 0, 0
    for event in space.ready[begin:end]:
        prefetch(graph.head, graph.first[event])
        prefetch(graph.weight, graph.first[event])
        prefetch(graph.head, graph.first[event + 1] - 1)
        prefetch(graph.weight, graph.first[event + 1] - 1)
    for event in space.ready[begin:end]:
        if space.on_zero_cycle[event]:
            for arc in range(zero_cycles.ahead.first[event], zero_cycles.ahead.first[event + 1]):
                label[zero_cycles.ahead.head[arc], _AWAITED] += not events.either[zero_cycles.ahead.head[arc]]
        time = events.time[event]
        for arc in range(graph.first[event], graph.first[event + 1]):
            triggered[count], space.arrival[count] = graph.head[arc], time + graph.weight[arc]
            prefetch(label, graph.head[arc])
            count += 1
    for at in range(count):
        head = triggered[kept] = triggered[at]
        before, awaited = label[head, _ARRIVAL], label[head, _AWAITED] - 1
        after = max(before, space.arrival[at] * (awaited >> 63 | 1))
        label[head, _ARRIVAL], label[head, _AWAITED] = after, awaited
        kept += (awaited == 0) | ((awaited < 0) & (after > before))
    for event in triggered[:kept]:
        prefetch(events.time, event)
        prefetch(events.ceiling, event)
    return kept


@kernel
def _zero_cycles(graph: Graph) -> ZeroCycles:
    size = len(graph.first) - 1
    first, head = np.zeros(size + 1, np.int64), np.empty(len(graph.head) + 1, np.int64)
    count = 0
    for event in range(size):
        for arc in range(graph.first[event], graph.first[event + 1]):
            head[count] = graph.head[arc]
            count += graph.weight[arc] == 0
        first[event + 1] = count
    if not count:
        none = Graph(first, head[:0], head[:0])
        return ZeroCycles(none, none)
    component = strong_components(Graph(first, head, head))[1]
    tail, kept = np.empty(count, np.int64), 0
    for event in range(size):
        for arc in range(first[event], first[event + 1]):
            tail[kept], head[kept] = event, head[arc]
            kept += component[event] == component[head[arc]]
    tail, head = tail[:kept], head[:kept]
    return ZeroCycles(build_graph(size, tail, head, head), build_graph(size, head, tail, head))


@lean_kernel
def _add_candidates(
    zero_cycles: ZeroCycles, events: Events, state: _States, candidates: Ints, count: int, clock: int
) -> int:
    # Add every deferred event that a candidate waits for along zero-length cycles.
    at = 0
    while at < count:
        event = candidates[at]
        at += 1
        for arc in range(zero_cycles.back.first[event], zero_cycles.back.first[event + 1]):
            tail = zero_cycles.back.head[arc]
            if state[tail] == DEFERRED and clock <= events.ceiling[tail]:
                state[tail], candidates[count] = CANDIDATE, tail
                count += 1
    return count


@lean_kernel
def _mark_blocked(
    zero_cycles: ZeroCycles, events: Events, state: _States, candidates: Ints, support: Ints, blocked: Ints
) -> int:
    # Mark BLOCKED the candidates that need an event outside their number, and return the work done.
    # An event's support is how many more of its predecessors must be blocked for it to be blocked too.
    count, work = 0, 0
    for event in candidates:
        begin, end = zero_cycles.back.first[event], zero_cycles.back.first[event + 1]
        work += end - begin
        support[event] = end - begin if events.either[event] else 1
        for arc in range(begin, end):
            if state[zero_cycles.back.head[arc]] < CANDIDATE:
                support[event] -= 1
        if support[event] <= 0 and state[event] == CANDIDATE:
            state[event], blocked[count] = BLOCKED, event
            count += 1
    while count:
        count -= 1
        event = blocked[count]
        for arc in range(zero_cycles.ahead.first[event], zero_cycles.ahead.first[event + 1]):
            head = zero_cycles.ahead.head[arc]
            if state[head] == CANDIDATE:
                support[head] -= 1
                if support[head] == 0:
                    state[head], blocked[count] = BLOCKED, head
                    count += 1
    return work
