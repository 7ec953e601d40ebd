"""Energetic reasoning (section 3.3.3): each stretch must hold the work that cannot be moved out of it."""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.overload import Cumulative, first_without_overload, overloaded
from floatline.rcpsp.bounds.shift import shifted
from floatline.rcpsp.bounds.trials import Bound
from floatline.rcpsp.bounds.work import worked
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Starts from the work content and from the shifting bound, which is this test on single instants."""
    low = worked(frame)
    return first_without_overload(frame, refutes, None if low is None else shifted(frame, low), search)


def refutes(problem: Cumulative, search: Search) -> bool:
    # The worst stretch begins at a start or a change, or else ends at a finish or a change.
    return _from_starts(problem, search) or _from_starts(_mirrored(problem), search)


def _from_starts(problem: Cumulative, search: Search) -> bool:
    openings = np.concatenate([problem.early, problem.late, problem.change_time])
    return overloaded(problem, openings, search, elastic=False)


def _mirrored(problem: Cumulative) -> Cumulative:
    end = max((problem.late + problem.length).max(initial=0), problem.change_time.max(initial=0))
    return problem._replace(
        early=end - problem.late - problem.length,
        late=end - problem.early - problem.length,
        change_time=np.append(end - problem.change_time, 0),
        change_amount=np.append(-problem.change_amount, problem.change_amount.sum()),
    )
