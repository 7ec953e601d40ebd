"""The earliest schedule of a complete linear order (Algorithm 2.1, with sections 2.4.1 and 2.4.3)."""

from collections.abc import Sequence

import numpy as np

from floatline.model.errors import InputError
from floatline.network.paths import longest_paths
from floatline.rcpsp.special.reduction import EventNetwork, joined, level_arcs
from floatline.runtime.kernel import Flags, Ints


def earliest_for_order(network: EventNetwork, order: Sequence[int] | Ints) -> Ints | None:
    """The earliest times at which the events can happen in this order, or None if they cannot.

    The order must hold every event that changes a balance. Events that leave a balance short happen
    together with the one that mends it. One longest-path pass: O(nm), and linear without maximum lags.

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> from floatline.rcpsp.special import event_network
    >>> tasks = [Task("buy", 0, consumes={"cash": 2}), Task("sell", 0, produces={"cash": 2}, not_before=5)]
    >>> network = event_network(problem_of(Project(tasks, stocks=[Stock("cash")]))[0])
    >>> earliest_for_order(network, [0, 1]).tolist()
    [5, 5]
    """
    events = checked_order(order, np.count_nonzero(network.amount, axis=1) > 0, "changes a balance")
    levels = np.vstack([network.opening, network.amount[events]]).cumsum(axis=0)
    short = levels.min(axis=1, initial=0) < 0
    if short[-1]:
        return None
    turns = np.flatnonzero(np.diff(short[1:], prepend=False))
    implied = level_arcs(events[turns[1::2]], events[turns[::2]])
    paths = longest_paths(joined(network.arcs, level_arcs(events[:-1], events[1:]), implied), network.release)
    if len(paths.loop) or (paths.time > network.due).any() or (short[0] and paths.time[events[0]] > 0):
        return None
    return paths.time


def checked_order(order: Sequence[int] | Ints, needed: Flags, what: str) -> Ints:
    """An order as an array, if it names no event twice and every ``needed`` one."""
    events = np.array(order, np.int64)
    if ((events < 0) | (events >= len(needed))).any():
        raise InputError(f"the order names an event that is not between 0 and {len(needed) - 1}")
    count = np.bincount(events, minlength=len(needed))
    if (count > 1).any():
        raise InputError(f"the order repeats event {count.argmax()}")
    if (count < needed).any():
        raise InputError(f"the order lacks event {(count < needed).argmax()}, which {what}")
    return events
