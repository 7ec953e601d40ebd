"""Directed graphs in compressed rows: building, ordering, and strongly connected components."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floatline.runtime.kernel import Ints, at_speed, kernel


class Graph(NamedTuple):
    """The arcs out of node ``i`` sit at positions ``first[i]`` up to ``first[i + 1]``."""

    first: Ints
    head: Ints
    weight: Ints


@kernel
def build_graph(size: int, tail: Ints, head: Ints, weight: Ints) -> Graph:
    """Group arcs by tail, keeping their order. Pass arc numbers as weights to find arcs again."""
    first = np.zeros(size + 2, np.int64)
    for node in tail:
        first[node + 2] += 1
    for node in range(size):
        first[node + 2] += first[node + 1]
    heads = np.empty(len(tail), np.int64)
    weights = np.empty(len(tail), np.int64)
    for arc in range(len(tail)):
        at = first[tail[arc] + 1]
        first[tail[arc] + 1] += 1
        heads[at] = head[arc]
        weights[at] = weight[arc]
    return Graph(first[: size + 1], heads, weights)


@kernel
def topological_order(graph: Graph) -> Ints:
    """Nodes with every tail before its heads. Those on or after a cycle are left out."""
    size = len(graph.first) - 1
    waiting = np.zeros(size, np.int64)
    for node in graph.head:
        waiting[node] += 1
    order = np.empty(size, np.int64)
    count = 0
    for node in range(size):
        if waiting[node] == 0:
            order[count] = node
            count += 1
    done = 0
    while done < count:
        node = order[done]
        done += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            head = graph.head[arc]
            waiting[head] -= 1
            if waiting[head] == 0:
                order[count] = head
                count += 1
    return order[:count]


@kernel
def strong_components(graph: Graph) -> tuple[Ints, Ints]:
    """Tarjan's algorithm: the nodes, component by component in topological order, and each one's label.

    A component's label is the position in that order where it ends, so labels rise along arcs and the
    component that begins at position ``p`` is ``order[p:label[order[p]]]``.
    """
    size = len(graph.first) - 1
    order = np.empty(size, np.int64)
    # Until a node has its label, that place holds minus the least height that it is known to reach.
    label = np.zeros(size, np.int64)
    unlabelled = np.empty(size, np.int64)
    path = np.empty((size, 2), np.int64)  # each node's height among the unlabelled, and its next arc
    height, end = 0, size
    for root in range(size):
        depth, entered = -1, root if label[root] == 0 else -1
        while depth >= 0 or entered >= 0:
            if entered >= 0:
                depth, height = depth + 1, height + 1
                unlabelled[height - 1], label[entered] = entered, -height
                path[depth, 0], path[depth, 1] = height, graph.first[entered]
            node, arc, entered = unlabelled[path[depth, 0] - 1], path[depth, 1], -1
            while arc < graph.first[node + 1] and label[graph.head[arc]] != 0:
                if label[graph.head[arc]] < 0:
                    label[node] = max(label[node], label[graph.head[arc]])
                arc += 1
            if arc < graph.first[node + 1]:
                path[depth, 1], entered = arc, graph.head[arc]
                continue
            if label[node] == -path[depth, 0]:
                ends_at = end
                while label[node] < 0:
                    height, end = height - 1, end - 1
                    order[end] = unlabelled[height]
                    label[order[end]] = ends_at
            depth -= 1
    return order, label


def group_arcs(size: int, tail: Ints, head: Ints, weight: Ints) -> Graph:
    """``build_graph`` for callers outside a kernel, which then need nothing compiled."""
    order = np.argsort(tail, kind="stable")
    return Graph(np.searchsorted(tail[order], np.arange(size + 1)), head[order], weight[order])


def graph_of(size: int, pairs: Sequence[tuple[int, int]]) -> Graph:
    """``group_arcs`` for a list of (tail, head)."""
    tail, head = np.array(pairs, np.int64).reshape(-1, 2).T
    return group_arcs(size, tail, head, head)


def label_components(size: int, tail: Ints, head: Ints) -> tuple[Ints, Ints]:
    """``strong_components`` for callers outside a kernel."""
    if (tail < head).all():
        return np.arange(size), np.arange(1, size + 1)
    if (tail > head).all():
        return np.arange(size)[::-1].copy(), np.arange(size, 0, -1)
    return at_speed(strong_components, 10 * (size + len(tail)))(group_arcs(size, tail, head, head))
