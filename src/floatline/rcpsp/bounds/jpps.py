"""The improved JPPS bound (algorithm 3.1): the first finish that Jackson's pseudo-preemptive schedule meets.

That schedule meets a finish exactly when no stretch is overloaded with elastic work (theorem 3.1), which
is quicker to test than the schedule is to build.
"""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.overload import Cumulative, first_without_overload, overloaded
from floatline.rcpsp.bounds.trials import Bound
from floatline.rcpsp.bounds.work import worked
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Starts from the work content, which keeps it useful on projects too large to test in full."""
    return first_without_overload(frame, refutes, worked(frame), search)


def refutes(problem: Cumulative, search: Search) -> bool:
    return overloaded(problem, np.append(problem.early, problem.change_time), search, elastic=True)
