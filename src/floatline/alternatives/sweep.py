"""Least times where no lag is negative: a clock runs forward, as in Dijkstra's algorithm.

Events on a circuit of length zero wait for each other, so no count of arrivals would release them.
They are released together, once nothing off the circuit holds them back.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from floatline.alternatives.heap import Heap, advance, new_heap, pop, push
from floatline.alternatives.rules import NEVER, Events
from floatline.network.graph import Graph, build_graph, strong_components
from floatline.runtime.instructions import prefetch
from floatline.runtime.kernel import Flags, Ints, inline_kernel, kernel, lean_kernel

# An event is RIPE when only null circuits can still hold it, and a SUSPECT while they are looked at.
WAITING, RIPE, SUSPECT, HELD, DONE = range(5)
# Null circuits can take quadratic time, so they get this many looks for each arc and event.
PATIENCE = 8
# An event's gate holds its latest arrival and the arcs it still awaits. An or-event's holds its earliest
# arrival, negated, and a count below 0: so one step without a branch serves both kinds.
_ARRIVAL, _AWAITED = 0, 1


_States: TypeAlias = NDArray[np.int8]


class ZeroCycles(NamedTuple):
    """The arcs that lie on null circuits, by tail and by head."""

    ahead: Graph
    back: Graph


class _Space(NamedTuple):
    gate: Ints
    state: _States
    knotted: Flags
    heap: Heap
    ready: Ints  # the events that are DONE, in that order
    woken: Ints
    arrival: Ints
    suspects: Ints
    support: Ints


@kernel
def sweep(graph: Graph, events: Events) -> bool:
    """Raise the times to the least solution. False, with the times spoilt, if patience runs out."""
    size, arcs = len(events.time), len(graph.head)
    space = _Space(
        gate=np.zeros((size, 2), np.int64),
        state=np.zeros(size, np.int8),
        knotted=np.empty(size, np.bool_),
        heap=new_heap(arcs + 2 * size),
        ready=np.empty(size, np.int64),
        woken=np.empty(arcs + 2 * size, np.int64),
        arrival=np.empty(arcs, np.int64),
        suspects=np.empty(size, np.int64),
        support=np.empty(size, np.int64),
    )
    ended = _run_clock(graph, _zero_cycles(graph), events, space)
    for event in range(size):
        if space.state[event] != DONE:
            events.time[event] = NEVER
    return ended


@lean_kernel
def _run_clock(graph: Graph, zero_cycles: ZeroCycles, events: Events, space: _Space) -> bool:
    # Each step takes all the events that it can, so that their rows are fetched from memory together.
    gate, state, knotted, heap = space.gate, space.state, space.knotted, space.heap
    clock, patience = -NEVER, PATIENCE * (len(state) + len(graph.head))
    _open_gates(graph, zero_cycles, events, space, clock)
    readied = followed = suspected = 0
    while patience > 0:
        if heap.top[0]:
            for event in space.woken[: _take_due(events, space)]:
                if state[event] == DONE or clock > events.ceiling[event]:
                    continue
                if not knotted[event] or (events.either[event] and -gate[event, _ARRIVAL] <= clock):
                    readied = _settle(graph, events, space, readied, event, clock)
                elif state[event] != SUSPECT:
                    state[event], space.suspects[suspected] = SUSPECT, event
                    suspected += 1
        elif followed < readied:
            woken, followed = _follow(graph, zero_cycles, events, space, followed, readied), readied
            for event in space.woken[:woken]:
                if events.either[event]:
                    push(heap, clock, max(events.time[event], -gate[event, _ARRIVAL]), event)
                elif knotted[event]:
                    push(heap, clock, gate[event, _ARRIVAL], event)
                elif gate[event, _ARRIVAL] <= events.ceiling[event]:
                    readied = _settle(graph, events, space, readied, event, gate[event, _ARRIVAL])
        elif suspected:
            suspects = space.suspects[: _gather(zero_cycles, events, state, space.suspects, suspected, clock)]
            patience -= _hold_back(zero_cycles, events, state, suspects, space.support, space.woken)
            for event in suspects:
                if state[event] == SUSPECT:
                    readied = _settle(graph, events, space, readied, event, clock)
                elif state[event] == HELD:
                    state[event] = RIPE
            suspected = 0
        else:
            clock = advance(heap, clock)
            if not heap.top[0]:
                return True
    return False


@lean_kernel
def _open_gates(graph: Graph, zero_cycles: ZeroCycles, events: Events, space: _Space, clock: int) -> None:
    # Arcs on null circuits are not awaited. The events that need no arrival enter the heap.
    gate = space.gate
    for head in graph.head:
        gate[head, _AWAITED] += 1
    for event in range(len(gate)):
        either, time, offer = events.either[event], events.time[event], events.offer[event]
        on_circuits = zero_cycles.back.first[event + 1] - zero_cycles.back.first[event]
        space.knotted[event] = on_circuits > 0
        gate[event, _ARRIVAL] = -offer if either else time
        gate[event, _AWAITED] = -1 if either else gate[event, _AWAITED] - on_circuits
        if offer < NEVER and either:
            push(space.heap, clock, max(offer, time), event)
        if gate[event, _AWAITED] == 0 or (on_circuits > 0 and either):
            push(space.heap, clock, time, event)


@inline_kernel
def _take_due(events: Events, space: _Space) -> int:
    count = 0
    while space.heap.top[0]:
        event = space.woken[count] = pop(space.heap, 0)[1]
        prefetch(events.ceiling, event)
        prefetch(events.time, event)
        count += 1
    return count


@inline_kernel
def _settle(graph: Graph, events: Events, space: _Space, readied: int, event: int, time: int) -> int:
    space.state[event], events.time[event], space.ready[readied] = DONE, time, event
    prefetch(graph.first, event)
    return readied + 1


@inline_kernel
def _follow(
    graph: Graph, zero_cycles: ZeroCycles, events: Events, space: _Space, begin: int, end: int
) -> int:
    # Follow the arcs out of these ready events. That wakes each or-event that gets a better offer, and each
    # and-event that awaits no more: an arc on a null circuit is awaited only as it comes, to wake it anew.
    gate, woken, count, kept = space.gate, space.woken, 0, 0
    for event in space.ready[begin:end]:
        prefetch(graph.head, graph.first[event])
        prefetch(graph.weight, graph.first[event])
        prefetch(graph.head, graph.first[event + 1] - 1)
        prefetch(graph.weight, graph.first[event + 1] - 1)
    for event in space.ready[begin:end]:
        if space.knotted[event]:
            for arc in range(zero_cycles.ahead.first[event], zero_cycles.ahead.first[event + 1]):
                gate[zero_cycles.ahead.head[arc], _AWAITED] += not events.either[zero_cycles.ahead.head[arc]]
        time = events.time[event]
        for arc in range(graph.first[event], graph.first[event + 1]):
            woken[count], space.arrival[count] = graph.head[arc], time + graph.weight[arc]
            prefetch(gate, graph.head[arc])
            count += 1
    for at in range(count):
        head = woken[kept] = woken[at]
        before, awaited = gate[head, _ARRIVAL], gate[head, _AWAITED] - 1
        after = max(before, space.arrival[at] * (awaited >> 63 | 1))
        gate[head, _ARRIVAL], gate[head, _AWAITED] = after, awaited
        kept += (awaited == 0) | ((awaited < 0) & (after > before))
    for event in woken[:kept]:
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
    label = strong_components(Graph(first, head, head))[1]
    tail, kept = np.empty(count, np.int64), 0
    for event in range(size):
        for arc in range(first[event], first[event + 1]):
            tail[kept], head[kept] = event, head[arc]
            kept += label[event] == label[head[arc]]
    tail, head = tail[:kept], head[:kept]
    return ZeroCycles(build_graph(size, tail, head, head), build_graph(size, head, tail, head))


@lean_kernel
def _gather(
    zero_cycles: ZeroCycles, events: Events, state: _States, suspects: Ints, count: int, clock: int
) -> int:
    # Add every ripe event that a suspect waits for along null circuits.
    at = 0
    while at < count:
        event = suspects[at]
        at += 1
        for arc in range(zero_cycles.back.first[event], zero_cycles.back.first[event + 1]):
            tail = zero_cycles.back.head[arc]
            if state[tail] == RIPE and clock <= events.ceiling[tail]:
                state[tail], suspects[count] = SUSPECT, tail
                count += 1
    return count


@lean_kernel
def _hold_back(
    zero_cycles: ZeroCycles, events: Events, state: _States, suspects: Ints, support: Ints, held: Ints
) -> int:
    # Mark HELD the suspects that need an event outside their number, and return the work done.
    # An event's support is how many more of its predecessors must be held for it to be held too.
    count, work = 0, 0
    for event in suspects:
        begin, end = zero_cycles.back.first[event], zero_cycles.back.first[event + 1]
        work += end - begin
        support[event] = end - begin if events.either[event] else 1
        for arc in range(begin, end):
            if state[zero_cycles.back.head[arc]] < SUSPECT:
                support[event] -= 1
        if support[event] <= 0 and state[event] == SUSPECT:
            state[event], held[count] = HELD, event
            count += 1
    while count:
        count -= 1
        event = held[count]
        for arc in range(zero_cycles.ahead.first[event], zero_cycles.ahead.first[event + 1]):
            head = zero_cycles.ahead.head[arc]
            if state[head] == SUSPECT:
                support[head] -= 1
                if support[head] == 0:
                    state[head], held[count] = HELD, head
                    count += 1
    return work
