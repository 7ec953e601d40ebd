"""The flow bound (algorithm 3.3): the first finish at which every consumer can be given a supplier."""

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.shift import shifted
from floatline.rcpsp.bounds.supplies import NO_TRIAL, cells_of, first_short, fits, supplies_of
from floatline.rcpsp.bounds.trials import Bound, cut_by_size, first_unrefuted
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Starts from the shifting bound, which is the same test on time windows alone."""
    low = shifted(frame, frame.critical)
    if not frame.balances:
        return Bound(low)
    if not fits(frame):
        return cut_by_size(Bound(low))
    work = 4 * cells_of(frame)

    def refutes(finish: int) -> bool:
        return first_short(supplies_of(frame, finish, search), NO_TRIAL, 0, work, search) is not None

    return first_unrefuted(refutes, low, frame.horizon, search)
