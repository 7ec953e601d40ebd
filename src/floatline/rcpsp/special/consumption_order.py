"""The earliest schedule of an order of the consuming events alone (Theorem 2.2)."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.graph import build_graph, strong_components
from floatline.network.paths import longest_paths
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.special.linear_order import checked_order
from floatline.rcpsp.special.precedence import only_balance
from floatline.rcpsp.special.reduction import EventNetwork, joined, level_arcs
from floatline.runtime.kernel import Ints, at_speed


def earliest_for_consumption_order(network: EventNetwork, order: Sequence[int] | Ints) -> Ints | None:
    """The earliest times at which one balance's consuming events can happen in this order, or None.

    Other events in ``order`` are skipped. Without maximum lags this is one sweep through time, O(m + n log n)
    plus the look ahead for events that fund each other. With them, sweeps repeat until no event moves.

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> from floatline.rcpsp.special import event_network
    >>> tasks = [Task(name, 4, consumes={"cash": 2}, produces={"cash": 2}) for name in "ab"]
    >>> network = event_network(problem_of(Project(tasks, stocks=[Stock("cash", 3)]))[0])
    >>> network.starts(earliest_for_consumption_order(network, [1, 0])).tolist()
    [4, 0]
    """
    amount, opening = only_balance(network)
    consumers = checked_order(order, amount < 0, "consumes")
    consumers = consumers[amount[consumers] < 0]
    in_turn = level_arcs(consumers[:-1], consumers[1:])
    arcs, forward = joined(network.arcs, in_turn), _forward_arcs(network, in_turn)
    horizon = int(network.release.max()) + sum(np.maximum(arcs.lag, 0).tolist())
    hope, time = _hopes(amount, consumers, forward), network.release
    while True:
        swept = _Sweep(forward, amount, consumers, hope, time).run(opening)
        if swept is None:
            return None
        time, _, loop = longest_paths(arcs, swept)
        if len(loop) or (time > np.minimum(network.due, horizon)).any():
            return None
        if (time == swept).all():
            return time


def _forward_arcs(network: EventNetwork, in_turn: Arcs) -> Arcs:
    """The arcs that a sweep can wait for: those with no negative lag, and on no cycle of such arcs."""
    tail, head, lag = (column[network.arcs.lag >= 0] for column in network.arcs)
    size, work = len(network.release), 6 * (len(network.release) + len(tail))
    graph = at_speed(build_graph, work)(size, *joined(Arcs(tail, head, lag), in_turn))
    label = at_speed(strong_components, work)(graph)[1]
    return Arcs(*(column[label[tail] != label[head]] for column in (tail, head, lag)))


def _hopes(amount: Ints, consumers: Ints, forward: Arcs) -> list[int]:
    """For each consumer, the most that a run of consumers from it on could net within one instant."""
    turn = np.zeros_like(amount)
    turn[consumers] = 1 + np.arange(len(consumers))
    at_once = forward.lag == 0
    after = longest_paths(level_arcs(forward.tail[at_once], forward.head[at_once]), turn).time
    net = np.concatenate([[0], amount[consumers]])
    np.add.at(net, after, np.maximum(amount, 0))
    total = net.cumsum()
    hope: list[int] = (np.maximum.accumulate(total[::-1])[::-1][1:] - total[:-1]).tolist()
    return hope


class _Sweep:
    """Runs time forwards. Consumers go in turn as the level allows; other events go as soon as they can."""

    def __init__(self, forward: Arcs, amount: Ints, consumers: Ints, hope: list[int], release: Ints) -> None:
        self.after: list[list[tuple[int, int]]] = [[] for _ in amount]
        for tail, head, lag in zip(*(column.tolist() for column in forward)):
            self.after[tail].append((head, lag))
        self.waiting: list[int] = np.bincount(forward.head, minlength=len(amount)).tolist()
        self.amount: list[int] = amount.tolist()
        self.consumers: list[int] = consumers.tolist()
        self.time: list[int] = release.tolist()
        self.hope = hope
        self.due = [(at, e) for e, at in enumerate(self.time) if not self.waiting[e] and self.amount[e] >= 0]
        heapify(self.due)

    def run(self, level: int) -> Ints | None:
        now = turn = funded = 0
        while now < NO_LIMIT:
            while self.due and self.due[0][0] <= now:
                level += self._happen(heappop(self.due)[1], now)
            if turn == funded:
                funded, wake = self._look_ahead(turn, level, now)
            if turn < funded:
                level += self._happen(self.consumers[turn], now)
                turn += 1
            elif level < 0:
                return None
            else:
                now = min(wake, self.due[0][0]) if self.due else wake
        return np.array(self.time, np.int64) if turn == len(self.consumers) else None

    def _happen(self, event: int, now: int) -> int:
        time, waiting = self.time, self.waiting
        time[event] = now
        for head, lag in self.after[event]:
            time[head] = max(time[head], now + lag)
            waiting[head] -= 1
            if not waiting[head] and self.amount[head] >= 0:
                heappush(self.due, (time[head], head))
        return self.amount[event]

    def _look_ahead(self, turn: int, level: int, now: int) -> tuple[int, int]:
        """The end of the shortest run of consumers that is funded now, or else when to look again."""
        met: dict[int, int] = {}
        wake = NO_LIMIT
        for last in range(turn, len(self.consumers)):
            events = [self.consumers[last]]
            if level + self.hope[last] < 0 or self.waiting[events[0]] > met.get(events[0], 0):
                break
            if self.time[events[0]] > now:
                return turn, min(wake, self.time[events[0]])
            for event in events:
                if self.time[event] > now:
                    wake = min(wake, self.time[event])
                    continue
                level += self.amount[event]
                for head in (head for head, lag in self.after[event] if not lag):
                    met[head] = met.get(head, 0) + 1
                    if met[head] == self.waiting[head] and self.amount[head] >= 0:
                        events.append(head)
            if level >= 0:
                return last + 1, now
        return turn, wake
