"""The shifting bound (section 3.3.4): everything is delivered at its earliest and taken at its latest."""

import numpy as np

from floatline.rcpsp.bounds.frame import Events, Frame
from floatline.rcpsp.bounds.trials import Bound, first_unrefuted
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Near-linear, so it runs to its end whatever the time limit."""
    return Bound(shifted(frame, frame.critical))


def shifted(frame: Frame, low: int) -> int | None:
    """The first finish from ``low`` on at which deliveries can keep ahead of what is taken."""
    for events in frame.balances:
        if (finish := _shifted(frame, events, low)) is None:
            return None
        low = finish
    return low


def _shifted(frame: Frame, events: Events, low: int) -> int | None:
    if events.amount.sum() < 0:
        return None
    giving = events.amount > 0
    arrival = events.at(frame.earliest)[giving]
    order = arrival.argsort()
    arrival, supply = arrival[order], events.amount[giving][order].cumsum()
    consumers = events.pick(~giving)

    def delay(finish: int) -> int:
        # Algorithm 3.2: the longest that any consumer, at its latest, would wait for its supply.
        due = consumers.at(frame.latest(finish))
        order = due.argsort()
        covered = arrival[np.searchsorted(supply, -consumers.amount[order].cumsum())]
        return int((covered - due[order]).max())

    if (wait := delay(low)) <= 0:
        return low
    if delay(frame.horizon) > 0:
        return None
    # One shift is exact unless a date holds some consumer back; then the search goes on from there.
    value = first_unrefuted(lambda finish: delay(finish) > 0, low + wait, frame.horizon, Search()).value
    return None if value is None else int(value)
