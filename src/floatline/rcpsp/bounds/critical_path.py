"""The longest path through the links and dates: the thesis's LB0."""

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.trials import Bound
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """The finish if no resource or stock applied."""
    return Bound(frame.critical)
