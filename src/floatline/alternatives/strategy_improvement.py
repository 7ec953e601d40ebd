"""Least times under lags of any sign, by strategy improvement.

Each and-event remembers the predecessor that last raised it. Those arcs, with all arcs into the
or-events that have risen, form only cycles of positive length. Where plain relaxation would go round
such a cycle many times, one run of Dijkstra's algorithm on their excesses jumps to where it would end.
"""

import numpy as np

from floatline.alternatives.dijkstra import dijkstra
from floatline.alternatives.rules import NEVER, Events
from floatline.network.graph import Graph, build_graph
from floatline.runtime.kernel import Ints, kernel, lean_kernel

# Between jumps, relaxation may scan each arc and event about this often. With parallel arcs, it
# can take four scans just to see that nothing rises, so fewer could go on for ever.
MOST_SCANS = 4


@kernel
def improve(graph: Graph, events: Events) -> Ints:
    """Raise the times to the least solution, and return each event's parent (-1 for none)."""
    size = len(events.time)
    tail = np.empty_like(graph.head)
    for event in range(size):
        for arc in range(graph.first[event], graph.first[event + 1]):
            tail[arc] = event
    back = build_graph(size, graph.head, tail, graph.weight)
    floor, parent = events.time.copy(), np.full(size, -1, np.int64)
    while not _relax(graph, back, events, parent):
        excess, rises = _strategy(back, events, floor, parent)
        dijkstra(excess, rises)
        _jump(excess, rises.time, events.time, parent)
    return parent


@kernel
def _relax(graph: Graph, back: Graph, events: Events, parent: Ints) -> bool:
    # An or-event's parent is its best predecessor: only a rise of that one can raise it.
    either, time, offer, ceiling = events
    size = len(time)
    queue, queued = np.arange(size), np.ones(size, np.bool_)
    front, count, scans = 0, size, MOST_SCANS * (size + len(graph.head))
    while count and scans > 0:
        event = queue[front]
        front = front + 1 if front + 1 < size else 0
        count -= 1
        queued[event], before = False, time[event]
        if either[event]:
            best, parent[event] = offer[event], -1
            for arc in range(back.first[event], back.first[event + 1]):
                if time[back.head[arc]] + back.weight[arc] < best:
                    best, parent[event] = time[back.head[arc]] + back.weight[arc], back.head[arc]
            time[event] = max(time[event], best)
            scans -= back.first[event + 1] - back.first[event]
        if time[event] > ceiling[event]:
            time[event] = NEVER
        scans -= 1 + graph.first[event + 1] - graph.first[event]
        for arc in range(graph.first[event], graph.first[event + 1]):
            head, arrival = graph.head[arc], time[event] + graph.weight[arc]
            if arrival <= time[head] or time[head] == NEVER:
                continue
            if either[head] and (parent[head] != event or (either[event] and time[event] == before)):
                continue
            if not either[head]:
                time[head], parent[head] = arrival if arrival <= ceiling[head] else NEVER, event
            if not queued[head]:
                queued[head] = True
                queue[front + count if front + count < size else front + count - size] = head
                count += 1
    return count == 0


@kernel
def _strategy(back: Graph, events: Events, floor: Ints, parent: Ints) -> tuple[Graph, Events]:
    # The arcs that force a rise, each weighing what it asks beyond the present time.
    either, time, offer, ceiling = events
    size = len(time)
    rises = Events(either.copy(), np.zeros_like(time), offer.copy(), ceiling.copy())
    tails, heads, excess = np.empty_like(back.head), np.empty_like(back.head), np.empty_like(back.head)
    count = 0
    for event in range(size):
        rises.either[event] = either[event] and floor[event] < time[event] < NEVER
        if time[event] == NEVER or either[event] != rises.either[event]:
            continue
        rises.offer[event] -= time[event]
        rises.ceiling[event] -= time[event]
        for arc in range(back.first[event], back.first[event + 1]):
            tail = back.head[arc]
            over = time[tail] + back.weight[arc] - time[event]
            if time[tail] < NEVER and (over > 0 or (over == 0 and (either[event] or parent[event] == tail))):
                tails[count], heads[count], excess[count] = tail, event, over
                count += 1
    return build_graph(size, tails[:count], heads[:count], excess), rises


@lean_kernel
def _jump(excess: Graph, rise: Ints, time: Ints, parent: Ints) -> None:
    for event in range(len(time)):
        for arc in range(excess.first[event], excess.first[event + 1]):
            head = excess.head[arc]
            if rise[head] > 0 and min(rise[event] + excess.weight[arc], NEVER) == rise[head]:
                parent[head] = event
        if time[event] < NEVER:
            time[event] = NEVER if rise[event] == NEVER else time[event] + rise[event]
