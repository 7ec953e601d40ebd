"""The reductions of section 2.2: tasks, crews and ceilings become events on balances with a floor of 0."""

from typing import NamedTuple

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.events import balances_of
from floatline.network.problem import Problem
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints


class EventNetwork(NamedTuple):
    """Events that take no time. From time 0 on, no balance is negative after any instant.

    Event ``i`` belongs to task ``i``: it is its start, or its finish if only that changes a balance. Then
    come the finishes of tasks that need two events, and last the dates on which balances change.
    """

    amount: Ints  # [event, balance]
    opening: Ints
    release: Ints
    due: Ints  # latest time, or NO_LIMIT
    rest: Ints  # from the event to its task's finish; -NO_LIMIT for a date
    arcs: Arcs
    offset: Ints  # from each task's start to its own event

    def starts(self, time: Ints) -> Ints:
        """The tasks' starts, given the events' times."""
        return time[: len(self.offset)] - self.offset


def event_network(problem: Problem) -> EventNetwork:
    """Reduce a problem to events, in linear time. Limits that no schedule can break are left out.

    A ceiling becomes a balance of the room left, and a crew a balance that tasks take and return. A finish
    is tied to its start only if it lowers a balance: any other may come late, since bringing it back does
    no harm (Proposition 2.1).

    >>> from floatline import Project, Resource, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = [Task("a", 2, uses={"crew": 1}), Task("b", 3, uses={"crew": 1})]
    >>> event_network(problem_of(Project(tasks, resources=[Resource("crew", 1)]))[0]).amount.ravel().tolist()
    [-1, -1, 1, 1]
    """
    balances, duration, size = balances_of(problem), problem.duration, len(problem.duration)
    tail, head, lag = problem.arcs
    dated = balances.node == size
    at_finish = ~dated & (balances.offset > 0)
    ends, begins = np.zeros((2, size + 1), np.bool_)
    ends[balances.node[at_finish]] = begins[balances.node[~at_finish]] = True
    after_finish = lag >= duration[tail]
    begins[tail[~after_finish]] = True
    offset = duration * (ends & ~begins)[:size]
    split = np.flatnonzero(ends & begins)
    finish = np.arange(size)
    finish[split] = size + np.arange(len(split))
    dates = np.unique(balances.offset[dated])
    date_events = size + len(split) + np.arange(len(dates))

    event = balances.node.copy()
    event[at_finish] = finish[event[at_finish]]
    event[dated] = date_events[dates.searchsorted(balances.offset[dated])]
    amount = np.zeros((size + len(split) + len(dates), len(balances.opening)), np.int64)
    np.add.at(amount, (event, np.arange(amount.shape[1]).repeat(np.diff(balances.first))), balances.amount)

    since_start = np.concatenate([offset, duration[split]])
    source = np.where(after_finish, finish[tail], tail)
    tied = split[(amount[finish[split]] < 0).any(axis=1)]
    arcs = joined(
        Arcs(source, head, lag - since_start[source] + offset[head]),
        Arcs(split, finish[split], duration[split]),
        Arcs(finish[tied], tied, -duration[tied]),
        Arcs(date_events[:-1], date_events[1:], np.diff(dates)),
    )
    task = np.concatenate([np.arange(size), split])
    rest = duration[task] - since_start
    return EventNetwork(
        amount=amount,
        opening=balances.opening,
        release=np.concatenate([problem.release[task] + since_start, dates]),
        due=np.concatenate([problem.due[task] - rest * (problem.due[task] < NO_LIMIT), dates]),
        rest=np.concatenate([rest, np.full(len(dates), -NO_LIMIT)]),
        arcs=arcs,
        offset=offset,
    )


def joined(*parts: Arcs) -> Arcs:
    """Several sets of arcs as one."""
    return Arcs(*map(np.concatenate, zip(*parts)))


def level_arcs(tail: Ints, head: Ints) -> Arcs:
    """Arcs with no lag."""
    return Arcs(tail, head, np.zeros(len(tail), np.int64))
