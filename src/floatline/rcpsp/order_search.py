"""A local search over consumption orders (Sahli 2016, section 2.4.4), on any number of balances.

One priority for each task orders the consuming events of every balance. Each order that can be met has an
earliest schedule (Theorem 2.2), and every schedule meets the order of its own times, so nothing is lost by
searching orders alone. Finding one that can be met is NP-complete with two balances, so this may find none.
"""

from random import Random
from typing import NamedTuple

import numpy as np

from floatline.network.events import Balances, balances_of
from floatline.network.graph import Graph, group_arcs
from floatline.network.paths import chain_to, longest_paths, reverse, settle
from floatline.network.problem import Problem, horizon_of
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.incumbent import Incumbent
from floatline.runtime.kernel import Ints, if_ready, kernel

# The most orders tried for a first schedule, then for each shorter one, and between restarts.
_FIRST_TRIES, _FURTHER_TRIES, _RESTART = 10_000, 40, 150
# A task delayed this often is taken to wait for a producer that it drags along itself.
_MOST_DELAYS = 30


class Delays(NamedTuple):
    """For each task: how often it was delayed, the event that last had to wait, and for which producer."""

    rounds: Ints
    event: Ints
    producer: Ints


@kernel
def delay_consumers(
    graph: Graph, balances: Balances, time: Ints, latest: Ints, delays: Delays
) -> tuple[Ints, Ints, int]:
    """Delay each consumer until production covers it and those before it, and then meet the arcs again.

    Returns the times, each one's parent, and a task that cannot be served, or -1. Producers only move
    later, so no schedule of this order is earlier. If nothing moved, the times are that schedule.
    """
    floor, stuck = time.copy(), -1
    for balance in range(len(balances.opening)):
        events = np.arange(balances.first[balance], balances.first[balance + 1])
        producers = events[balances.amount[events] > 0]
        arrival = floor[balances.node[producers]] + balances.offset[producers]
        by_time = np.argsort(arrival)
        level, used = balances.opening[balance], 0
        for event in events[balances.amount[events] <= 0]:
            level += balances.amount[event]
            while level < 0:
                level += balances.amount[producers[by_time[used]]]
                used += 1
            task = balances.node[event]
            if used and arrival[by_time[used - 1]] - balances.offset[event] > floor[task]:
                floor[task] = arrival[by_time[used - 1]] - balances.offset[event]
                delays.rounds[task] += 1
                delays.event[task], delays.producer[task] = event, balances.node[producers[by_time[used - 1]]]
                if stuck < 0 and (floor[task] > latest[task] or delays.rounds[task] > _MOST_DELAYS):
                    stuck = task
    paths = settle(graph, floor)
    return paths.time, paths.parent, stuck


class OrderSearch:
    """Moves the consumer that an order cannot serve ahead of another, until an order has a schedule.

    The origin, which holds the dated changes, is one more task. The links and dates must be possible.
    """

    def __init__(self, incumbent: Incumbent) -> None:
        problem = incumbent.problem
        self._incumbent, self._random = incumbent, Random(incumbent.search.seed)
        self._arcs, self._origin = problem.arcs, len(problem.duration)
        self._graph = group_arcs(self._origin + 1, *problem.arcs)
        self._balances = _with_opening_events(balances_of(problem), self._origin)
        self._balance = np.arange(len(self._balances.opening)).repeat(np.diff(self._balances.first))
        self._earliest = np.append(longest_paths(problem.arcs, problem.release).time, 0)
        self._span = int((self._earliest[:-1] + problem.duration).max())
        self._priority = self._first_priority = _latest_starts(problem, self._span)

    def run(self, method: str) -> None:
        """Offer the incumbent each schedule found, and then look a little for a shorter one."""
        incumbent, balances = self._incumbent, self._balances
        final = balances.opening.copy()
        np.add.at(final, self._balance, balances.amount)
        if (final < 0).any():
            return
        latest = _latest_starts(incumbent.problem, horizon_of(incumbent.problem))
        left = min(_FIRST_TRIES, 20 * self._origin**2)
        while left and not incumbent.search.expired:
            left -= 1
            if (time := self._try_order(latest)) is not None:
                incumbent.offer(time[:-1], method)
                incumbent.report()
                latest, left = _latest_starts(incumbent.problem, incumbent.finish - 1), _FURTHER_TRIES
            elif left % _RESTART == 0:
                noise = np.array([self._random.randint(0, self._span) for _ in latest], np.int64)
                reach = self._random.choice((1, 3))
                self._priority = longest_paths(self._arcs, self._first_priority + noise // reach).time

    def _try_order(self, latest: Ints) -> Ints | None:
        """The earliest schedule of the present order. If it has none, the order is changed."""
        balances, time = self._in_order(), self._earliest
        delays = Delays(*(np.zeros_like(time) for _ in Delays._fields))
        work = 100 * (len(balances.node) + len(self._arcs.tail))
        step = if_ready(delay_consumers, work, self._graph, balances, time, latest, delays)
        while not self._incumbent.search.expired:
            later, parent, stuck = step(self._graph, balances, time, latest, delays)
            if stuck >= 0:
                self._promote(self._culprit(stuck, parent, delays), balances, delays)
                break
            if (later == time).all():
                return time if (time <= latest).all() else None
            time = later
        return None

    def _in_order(self) -> Balances:
        opening, first, node, offset, amount = self._balances
        self._priority[self._origin] = 0
        rank = np.where(amount == 0, -NO_LIMIT, self._priority[node] + offset)
        order = np.lexsort((rank, self._balance))
        return Balances(opening, first, node[order], offset[order], amount[order])

    def _culprit(self, task: int, parent: Ints, delays: Delays) -> int:
        """The stuck task, or one a few steps back along the producers that it waits for."""
        for _ in range(self._random.randrange(4) + (task == self._origin)):
            cause = chain_to(int(delays.producer[task]), parent)[0]
            task = cause if delays.rounds[cause] else task
        return task

    def _promote(self, task: int, balances: Balances, delays: Delays) -> None:
        """Put the task ahead of a consumer that was delayed less, keeping priorities true to the arcs."""
        event = int(delays.event[task])
        ahead = np.arange(balances.first[self._balance[event]], event)
        ahead = ahead[balances.amount[ahead] < 0]
        calmer = ahead[delays.rounds[balances.node[ahead]] <= delays.rounds[task] // 2]
        if not len(ahead := calmer if len(calmer) else ahead):
            return
        passed = ahead[-1 - int(len(ahead) * self._random.random() ** 2)]
        other, gap = balances.node[passed], balances.offset[event] - balances.offset[passed] + 1
        priority = self._priority.copy()
        if self._random.random() < 0.5:
            priority[other] = priority[task] + gap
            self._priority = longest_paths(self._arcs, priority).time
        else:
            priority[task] = priority[other] - gap
            self._priority = -longest_paths(reverse(self._arcs), -priority).time


def _with_opening_events(balances: Balances, origin: int) -> Balances:
    """Each balance with an event of amount 0 at time 0, by which an opening shortage must be covered."""
    at = balances.first[:-1]
    return Balances(
        balances.opening,
        balances.first + np.arange(len(balances.first)),
        np.insert(balances.node, at, origin),
        np.insert(balances.offset, at, 0),
        np.insert(balances.amount, at, 0),
    )


def _latest_starts(problem: Problem, finish: int) -> Ints:
    ends = problem.duration - np.minimum(problem.due, finish)
    return np.append(-longest_paths(reverse(problem.arcs), ends).time, 0)
