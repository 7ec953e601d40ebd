"""The LP bounds (section 3.4): a finish is refuted if even fractions of tasks cannot meet it."""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.highs import is_refuted
from floatline.rcpsp.bounds.linear import TooLargeError
from floatline.rcpsp.bounds.shift import shifted
from floatline.rcpsp.bounds.steps import Steps
from floatline.rcpsp.bounds.trials import Bound, cut_by_size, first_unrefuted
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Time is cut at the events' earliest and latest times, so the size does not grow with the durations."""
    return _bound(frame, search, unit=False)


def unit_bound(frame: Frame, search: Search) -> Bound:
    """Time is cut at every tick."""
    return _bound(frame, search, unit=True)


def _bound(frame: Frame, search: Search, *, unit: bool) -> Bound:
    low = shifted(frame, frame.critical)  # The programme implies it, and it saves trials.
    if not frame.balances:
        return Bound(low)
    too_large: list[int] = []

    def refutes(finish: int) -> bool:
        steps = Steps(frame, finish, None if unit else _key_dates(frame, finish))
        try:
            steps.check_size("LP")
        except TooLargeError:
            too_large.append(finish)
            return False
        model = steps.model()
        steps.add_links(model)
        return is_refuted(model, search)

    found = first_unrefuted(refutes, low, frame.horizon, search)
    return cut_by_size(found) if found.value in too_large else found


def _key_dates(frame: Frame, finish: int) -> Ints:
    # A checkpoint is the last instant of one of the thesis's intervals.
    windows = [frame.earliest, frame.latest(finish)]
    times = np.concatenate(windows + [events.at(start) for events in frame.balances for start in windows])
    return np.unique(np.append(times[times > 0] - 1, times.max()))
