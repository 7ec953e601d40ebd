"""Jackson's pseudo-preemptive schedule, in its cumulative and generalised forms (section 3.2.4)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from floatline.model.errors import InputError
from floatline.model.numbers import Number, tidy
from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.holds import holds_of
from floatline.rcpsp.bounds.supplies import fits
from floatline.rcpsp.bounds.trials import Bound, cut_by_size
from floatline.runtime.search import Search


class Activity(NamedTuple):
    """Work that starts at ``head`` or later, holds ``amount``, and is followed by ``tail`` more time."""

    head: Number
    duration: Number
    tail: Number
    amount: Number = 1


def jpps_finish(
    activities: Iterable[Activity], capacity: Number, changes: Iterable[tuple[Number, Number]] = ()
) -> Number | None:
    """The finish of Jackson's pseudo-preemptive schedule, which no real schedule can beat.

    ``changes`` are pairs of a time and an amount added to the capacity then. None means that the capacity
    falls below 0, or runs out for good. Exact; each decision time costs a sort of the activities under way.
    Carlier and Pinson (1998, 2004), and Sahli (2016), whose tables 3.2 and 3.3 these are:

    >>> jpps_finish([Activity(0, 3, 4, 2), Activity(0, 6, 0), Activity(3, 2, 0), Activity(3, 4, 0, 2)], 3)
    Fraction(22, 3)
    >>> jpps_finish([Activity(2, 4, 1, 2), Activity(0, 4, 3, 3)], 6, changes=[(3, -3)])
    Fraction(23, 3)
    """
    activities, changes = list(activities), [(0, capacity), *changes]
    if any(min(activity) < 0 for activity in activities) or any(time < 0 for time, _ in changes):
        raise InputError("heads, durations, tails, amounts and the times of changes must be 0 or more")
    return _finish(activities, changes, Search())


def bound(frame: Frame, search: Search) -> Bound:
    """The constructive bound of section 3.3.2.2, not rounded up to a whole time."""
    best: Number = frame.critical
    latest = frame.latest(frame.horizon)
    for holds in holds_of(frame, search):
        consumers, producers, length = holds.consumers, holds.producers, holds.length
        changes = list(zip(holds.changes(frame, latest).tolist(), holds.rest.amount.tolist()))
        # Proposition 3.2: every activity as late as its producer, or every one as early as its consumer.
        for anchor, lead in ((producers, length), (consumers, 0)):
            head = anchor.at(frame.earliest) - lead
            tail = frame.tail[anchor.node] - anchor.offset + lead - length
            columns = (column.tolist() for column in (head, length, tail, consumers.amount))
            finish = _finish(list(map(Activity, *columns)), changes, search)
            if finish is None or finish > frame.horizon:
                return Bound(None)
            best = max(best, finish)
            if search.expired:
                return Bound(best, "time")
    return Bound(best) if fits(frame) or not frame.balances else cut_by_size(Bound(best))


class _Running:
    def __init__(self, activity: Activity) -> None:
        self.activity = activity
        self.to_go = Fraction(activity.duration + activity.tail)  # the complete tail, which is the priority
        self.behind = Fraction(0)  # how far it lags its earliest run; at 0 it is only partially available
        self.rate = Fraction(0)


def _finish(
    activities: list[Activity], changes: list[tuple[Number, Number]], search: Search
) -> Number | None:
    finish = Fraction(max((a.head + a.duration + a.tail for a in activities), default=0))
    added: dict[Number, Number] = defaultdict(int)
    released: dict[Number, list[Activity]] = defaultdict(list)
    for date, amount in changes:
        added[date] += amount
    for activity in activities:
        if activity.duration and activity.amount:
            released[activity.head].append(activity)
    dates = sorted({*added, *released}, reverse=True)
    time, capacity = Fraction(0), Fraction(0)
    running: list[_Running] = []
    while (dates or running) and not search.expired:
        if dates and dates[-1] == time:
            capacity += added[time]
            running += map(_Running, released[dates.pop()])
        if capacity < 0 or (running and not capacity and not dates):
            return None
        _share(running, capacity)
        step = min([*_decisions(running), *(date - time for date in dates[-1:])], default=0)
        time += step
        for item in running:
            item.to_go -= item.rate * step
            item.behind += (1 - item.rate) * step
            finish = max(finish, time + item.to_go)
        running = [item for item in running if item.to_go > item.activity.tail]
    return tidy(finish)


def _share(running: list[_Running], capacity: Fraction) -> None:
    # Proposition 3.1, from the longest complete tail down.
    running.sort(key=lambda item: (-item.to_go, item.behind > 0))
    for _, equals in groupby(running, lambda item: item.to_go):
        group = list(equals)
        partial = sum(item.activity.amount for item in group if not item.behind)
        total = sum(item.activity.amount for item in group if item.behind)
        for item in group:
            if capacity < partial + total:
                item.rate = capacity / (partial + total)
            else:
                item.rate = (capacity - partial) / total if item.behind else Fraction(1)
        capacity = Fraction(0) if total else max(capacity - partial, Fraction(0))


def _decisions(running: list[_Running]) -> Iterator[Fraction]:
    # How long until an activity ends, catches up with its earliest run, or meets the next priority down.
    for item in running:
        if item.rate:
            yield (item.to_go - item.activity.tail) / item.rate
        if item.rate > 1:
            yield item.behind / (item.rate - 1)
    for higher, lower in pairwise(running):
        if higher.rate > lower.rate:
            yield (higher.to_go - lower.to_go) / (higher.rate - lower.rate)
