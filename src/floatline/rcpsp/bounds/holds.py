"""From a balance to a cumulative problem (section 3.3.2): an amount taken and later given back is held."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floatline.rcpsp.bounds.frame import Events, Frame, gaps
from floatline.rcpsp.bounds.supplies import fits
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search


class Holds(NamedTuple):
    """Each amount that ``consumers`` take, ``producers`` give back at least ``length`` later."""

    consumers: Events
    producers: Events
    length: Ints
    rest: Events  # what is left of the events: these change the capacity

    def changes(self, frame: Frame, latest: Ints) -> Ints:
        """The dates of ``rest`` that leave most capacity: producers earliest, consumers latest."""
        return np.where(self.rest.amount > 0, self.rest.at(frame.earliest), self.rest.at(latest))


def holds_of(frame: Frame, search: Search) -> Iterator[Holds]:
    """Up to two pairings of each balance: within each task and, if there is room, along the longest paths."""
    along_paths = fits(frame)
    for events in frame.balances:
        # Dated changes are known exactly, so pairing could only weaken them.
        movable = events.node != frame.origin
        consumers, producers = (
            np.flatnonzero(movable & side) for side in (events.amount < 0, events.amount > 0)
        )
        own = _within_tasks(events, consumers, producers)
        if len(own.length) or not along_paths:
            yield own
        if along_paths and not search.expired:
            yield _along_paths(events, consumers, producers, frame.paths(search))


def _within_tasks(events: Events, consumers: Ints, producers: Ints) -> Holds:
    _, rows, columns = np.intersect1d(events.node[consumers], events.node[producers], return_indices=True)
    consumer, producer = consumers[rows], producers[columns]
    length = events.offset[producer] - events.offset[consumer]
    consumer, producer, length = consumer[length > 0], producer[length > 0], length[length > 0]
    return _paired(
        events, consumer, producer, length, np.minimum(-events.amount[consumer], events.amount[producer])
    )


def _along_paths(events: Events, consumers: Ints, producers: Ints, paths: Ints) -> Holds:
    # The matrix minimum method for the transportation problem: longest paths first.
    gap = gaps(paths, events.pick(consumers), events.pick(producers))
    rows, columns = np.nonzero(gap > 0)
    order = np.argsort(-gap[rows, columns], kind="stable")
    rows, columns = rows[order], columns[order]
    left, chosen = np.abs(events.amount).tolist(), []
    for at, (consumer, producer) in enumerate(zip(consumers[rows].tolist(), producers[columns].tolist())):
        if left[consumer] and left[producer]:
            amount = min(left[consumer], left[producer])
            left[consumer] -= amount
            left[producer] -= amount
            chosen.append((consumer, producer, gap[rows[at], columns[at]], amount))
    return _paired(events, *np.array(chosen, np.int64).reshape(-1, 4).T)


def _paired(events: Events, consumer: Ints, producer: Ints, length: Ints, amount: Ints) -> Holds:
    left = events.amount.copy()
    np.add.at(left, consumer, amount)
    np.subtract.at(left, producer, amount)
    return Holds(
        events.pick(consumer)._replace(amount=amount),
        events.pick(producer)._replace(amount=amount),
        length,
        events._replace(amount=left).pick(left != 0),
    )
