"""The network that the algorithms work on: steps of uncertain length, joined end to start.

A task with finish-to-start links is one step. Other links attach to steps of length 0 at its ends:

    links leave its start:    start > work
    links enter its finish:   in-start > work (+d) > finish      in-start > start
                              in-finish > back (-d) > start      in-finish > finish

A path crosses a task once, so it takes ``work`` or ``back``, never both. The algorithms let the two vary
apart. That loses nothing: one duration always makes both ends as early as they can each be.
"""

from typing import NamedTuple

import numpy as np

from floatline.network.arrays import Arcs, ConstantNetwork
from floatline.network.graph import group_arcs, label_components
from floatline.network.paths import longest_paths, reverse
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints

# Where each of the six steps of a task whose finish is entered lies, from its first.
IN_START, IN_FINISH, WORK, BACK, START, FINISH = range(6)
_INNER_ARCS = (
    (IN_START, WORK),
    (IN_START, START),
    (IN_FINISH, BACK),
    (IN_FINISH, FINISH),
    (WORK, FINISH),
    (BACK, START),
)


class Steps(NamedTuple):
    """Steps in topological order, from a source to a sink of length 0, with arcs grouped both ways."""

    shortest: Ints
    longest: Ints
    first_out: Ints
    head: Ints
    lag_out: Ints
    first_in: Ints
    tail: Ints
    lag_in: Ints


class Layout(NamedTuple):
    """The steps, the same with time running backwards, and where each task lies among them."""

    steps: Steps
    backward: Steps
    entry: Ints  # the task's first step, whose late start is the task's
    work: Ints
    start: Ints  # the step whose early start is the task's
    finish: Ints  # the step that ends when the task does
    anchor: Ints  # a step whose float is the task's; for a two-sided task, the lesser of it and ``start``'s
    split: Flags  # the task has six steps
    two_sided: Flags  # links both enter its finish and leave its start


def lay_out(network: ConstantNetwork, shortest: Ints, longest: Ints) -> Layout | None:
    """The steps of a network, or None if its links form loops, as every maximum lag does."""
    tail, head, varies = network.tail, network.head, shortest < longest
    order, label = label_components(len(shortest), tail, head)
    if (label[tail] == label[head]).any() or (network.max_lag < NO_LIMIT).any():
        return None
    split, led = np.zeros((2, len(order)), np.bool_)
    split[head[network.to_finish & varies[head]]] = True
    led[tail[~network.from_finish & varies[tail]]] = True
    count = np.where(split, FINISH + 1, 1 + led)
    entry = np.empty_like(order)
    entry[order] = 1 + np.cumsum(count[order]) - count[order]
    work, start, finish = entry + np.where(split, WORK, led), entry + START * split, entry + count - 1
    low, high = np.zeros((2, count.sum() + 2), np.int64)
    low[work], high[work] = shortest, longest
    low[entry[split] + BACK], high[entry[split] + BACK] = -longest[split], -shortest[split]
    # On a task of fixed duration, a link to the other end is only another lag.
    fixed = shortest * ~varies
    links = Arcs(
        np.where(network.from_finish, finish[tail], start[tail]),
        entry[head] + IN_FINISH * (network.to_finish & split[head]),
        network.lag - fixed[tail] * ~network.from_finish - fixed[head] * network.to_finish,
    )
    inner = [_plain(entry[split] + a, entry[split] + b) for a, b in _INNER_ARCS]
    arcs = _joined(links, _plain(entry[led & ~split], work[led & ~split]), *inner)
    arcs = _with_ends(arcs, low, entry, network.release, np.concatenate([finish, start[split]]))
    last = len(low) - 1
    backward = _steps(low[::-1].copy(), high[::-1].copy(), Arcs(last - arcs.head, last - arcs.tail, arcs.lag))
    anchor = np.where(split, finish, entry)
    return Layout(_steps(low, high, arcs), backward, entry, work, start, finish, anchor, split, split & led)


def chain_leaders(steps: Steps) -> Ints:
    """For each step, the first of the unbranched chain it lies on. A chain's steps share one float."""
    leader = np.arange(len(steps.shortest))
    single = np.flatnonzero(np.diff(steps.first_in) == 1)
    before = steps.tail[steps.first_in[single]]
    joined = steps.first_out[before + 1] - steps.first_out[before] == 1
    leader[single[joined]] = before[joined]
    while (leader != (further := leader[leader])).any():
        leader = further
    return leader


def _with_ends(arcs: Arcs, shortest: Ints, entries: Ints, release: Ints, exits: Ints) -> Arcs:
    """Add the arcs from the source and to the sink, except those that other arcs always imply."""
    opening = _unimplied(arcs, shortest, entries, release)
    closing = exits[_unimplied(reverse(arcs), shortest, exits, np.zeros_like(exits))]
    sources = Arcs(np.zeros_like(entries[opening]), entries[opening], release[opening])
    return _joined(arcs, sources, _plain(closing, np.full_like(closing, len(shortest) - 1)))


def _unimplied(arcs: Arcs, shortest: Ints, nodes: Ints, floors: Ints) -> Flags:
    floor, reached = np.full((2, len(shortest)), -NO_LIMIT)
    floor[nodes] = floors
    length = shortest[arcs.tail] + arcs.lag
    time = longest_paths(Arcs(arcs.tail, arcs.head, length), floor).time
    np.maximum.at(reached, arcs.head, time[arcs.tail] + length)
    needed: Flags = reached[nodes] < floors
    return needed


def _plain(tail: Ints, head: Ints) -> Arcs:
    return Arcs(tail, head, np.zeros_like(tail))


def _joined(*parts: Arcs) -> Arcs:
    return Arcs(*(np.concatenate(column) for column in zip(*parts)))


def _steps(shortest: Ints, longest: Ints, arcs: Arcs) -> Steps:
    size = len(shortest)
    return Steps(shortest, longest, *group_arcs(size, *arcs), *group_arcs(size, *reverse(arcs)))
