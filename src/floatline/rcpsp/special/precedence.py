"""What the polynomial cases of section 2.5 see of a network: one balance, an order, and no clock.

With no deadline and no maximum lag, waiting is free. A lag then matters only by being zero, which lets a
loss and the gain after it share an instant. Due dates are dropped, so ``need`` is a lower bound under them.
"""

from typing import NamedTuple

import numpy as np

from floatline.model.errors import UnsupportedError
from floatline.network.arrays import Arcs
from floatline.network.paths import longest_paths
from floatline.rcpsp.special.reduction import EventNetwork, level_arcs
from floatline.runtime.kernel import Flags, Ints


class Sequenced(NamedTuple):
    """The least opening balance, and an order of the events that gets by on it."""

    need: int
    order: list[int]


class Ties(NamedTuple):
    """Where sharing an instant can help: on lags of 0 that lead from a loss, or from time 0, to a gain."""

    at_zero: Flags  # the event can happen at time 0
    before: Flags  # it can share an instant with a predecessor, or with time 0
    after: Flags  # it can share an instant with a successor
    from_loss: bool  # some loss can share an instant with a gain that follows it


def only_balance(network: EventNetwork) -> tuple[Ints, int]:
    """The amounts and the opening of a network's one balance."""
    if len(network.opening) > 1:
        raise UnsupportedError("this algorithm takes one stock, with no ceiling and no crews")
    return network.amount.sum(axis=1), int(network.opening.sum())


def live_arcs(network: EventNetwork) -> tuple[Flags, Arcs]:
    """Which events are more than an idle start or end, and the arcs between them: one to a pair, sorted."""
    tail, head, lag = network.arcs
    enters, leaves = np.zeros((2, len(network.release)), np.bool_)
    enters[head] = leaves[tail] = True
    live = network.amount.any(axis=1) | (enters & leaves)
    kept = np.flatnonzero(live[tail] & live[head])
    pair = tail[kept] * len(live) + head[kept]
    order = np.lexsort((lag[kept], pair))
    longest = np.ones(len(kept), np.bool_)
    longest[:-1] = pair[order[1:]] != pair[order[:-1]]
    kept = kept[order[longest]]
    return live, Arcs(tail[kept], head[kept], lag[kept])


def depths(network: EventNetwork) -> Ints | None:
    """The most arcs on a path to each event, or None if there is a cycle or a negative lag."""
    if (network.arcs.lag < 0).any():
        return None
    # Plain lists, because most networks come here only to be turned away, and a kernel is slow on few events.
    size = len(network.release)
    successors, waiting = (
        neighbours(size, network.arcs),
        np.bincount(network.arcs.head, minlength=size).tolist(),
    )
    depth, reached = [0] * size, [event for event in range(size) if not waiting[event]]
    for event in reached:
        for head in successors[event]:
            waiting[head] -= 1
            if not waiting[head]:
                depth[head] = depth[event] + 1
                reached.append(head)
    return np.array(depth, np.int64) if len(reached) == size else None


def neighbours(size: int, arcs: Arcs) -> list[list[int]]:
    """The heads of the arcs out of each event."""
    heads: list[list[int]] = [[] for _ in range(size)]
    for tail, head in zip(arcs.tail.tolist(), arcs.head.tolist()):
        heads[tail].append(head)
    return heads


def ties_of(network: EventNetwork, arcs: Arcs) -> Ties:
    """Find the ties along the ``live_arcs`` of a network that has ``depths``."""
    amount, _ = only_balance(network)
    at_zero = longest_paths(network.arcs, network.release).time == 0
    tail, head = arcs.tail[arcs.lag == 0], arcs.head[arcs.lag == 0]
    after_loss = longest_paths(level_arcs(tail, head), (amount < 0).astype(np.int64)).time > 0
    before_gain = longest_paths(level_arcs(head, tail), (amount > 0).astype(np.int64)).time > 0
    tied = (after_loss[tail] | at_zero[head]) & before_gain[head]
    before, after = at_zero.copy(), np.zeros_like(at_zero)
    before[arcs.head] = False
    before[head[tied]] = after[tail[tied]] = True
    return Ties(at_zero, before, after, bool((after_loss & before_gain & (amount > 0)).any()))
