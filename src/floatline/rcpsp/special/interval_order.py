"""The least opening level of an interval order (Algorithm 2.6)."""

from collections import Counter, deque

import numpy as np

from floatline.network.paths import reverse
from floatline.rcpsp.special.precedence import Sequenced, live_arcs, neighbours, only_balance, ties_of
from floatline.rcpsp.special.reduction import EventNetwork


def interval_order(network: EventNetwork) -> Sequenced | None:
    """The least opening of one balance and an order for it, or None if this is no interval order.

    Takes every gain that is ready, and otherwise the loss with the most descendants. Arcs may be redundant
    or not. Also None if zero lags lead from a loss to a gain. Near O(n + m), with the recognition.

    >>> from floatline import Link, Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> from floatline.rcpsp.special import event_network
    >>> tasks = [Task(name, 1, consumes={"cash": 2}) for name in "ab"]
    >>> tasks += [Task(name, 1, produces={"cash": 3}) for name in "cd"]
    >>> project = Project(tasks, [Link("a", "c"), Link("b", "c"), Link("b", "d")], stocks=[Stock("cash")])
    >>> interval_order(event_network(problem_of(project)[0]))
    Sequenced(need=2, order=[1, 3, 0, 2])
    """
    live, arcs = live_arcs(network)
    successors, predecessors = neighbours(len(live), arcs), neighbours(len(live), reverse(arcs))
    events = np.flatnonzero(live).tolist()
    if (network.arcs.lag < 0).any() or (ranked := _by_descendants(events, successors, predecessors)) is None:
        return None
    amount, ties = only_balance(network)[0], ties_of(network, arcs)
    if ties.from_loss:
        return None
    order = _listed(ranked, amount.tolist(), ties.at_zero.tolist(), successors)
    after_losses = amount[order].cumsum()[amount[order] < 0]
    return Sequenced(-int(after_losses.min(initial=amount[ties.at_zero & (amount > 0)].sum())), order)


def _by_descendants(
    events: list[int], successors: list[list[int]], predecessors: list[list[int]]
) -> list[int] | None:
    """The events with each one's descendants among those of the one before, if that can be done.

    Sweeps the interval representation. An interval can close when it precedes all that have not opened,
    that is, when it has an arc to each of the ``coming``: the unopened whose predecessors have all opened.
    """
    unopened = [len(tails) for tails in predecessors]
    unclosed = unopened.copy()
    arcs_to_coming, closed = [0] * len(successors), dict[int, None]()
    coming: set[int] = set()
    opening = [event for event in events if not unopened[event]]
    while True:
        for event in opening:
            coming.discard(event)
            for tail in predecessors[event]:
                arcs_to_coming[tail] -= 1
            for head in successors[event]:
                unopened[head] -= 1
                if not unopened[head]:
                    coming.add(head)
                    for tail in predecessors[head]:
                        arcs_to_coming[tail] += 1
        if not coming:
            return None if any(unopened) else [*closed, *(event for event in events if event not in closed)]
        coming.add(sample := coming.pop())
        opening = []
        for tail in predecessors[sample]:
            if tail not in closed and arcs_to_coming[tail] == len(coming):
                closed[tail] = None
                for head in successors[tail]:
                    unclosed[head] -= 1
                    if not unclosed[head]:
                        opening.append(head)
        if not opening:
            return None


def _listed(
    ranked: list[int], amount: list[int], at_zero: list[bool], successors: list[list[int]]
) -> list[int]:
    """Gains as they get ready, those of time 0 first; and when there is none, the first loss in rank."""
    waiting = Counter(head for heads in successors for head in heads)
    losses = deque(event for event in ranked if amount[event] < 0)
    gains: deque[int] = deque()
    order: list[int] = []
    ready = [event for event in ranked if not waiting[event]]
    while len(order) < len(ranked):
        for event in ready:
            if amount[event] >= 0:
                (gains.appendleft if at_zero[event] else gains.append)(event)
        order.append((gains or losses).popleft())
        ready = []
        for head in successors[order[-1]]:
            waiting[head] -= 1
            if not waiting[head]:
                ready.append(head)
    return order
