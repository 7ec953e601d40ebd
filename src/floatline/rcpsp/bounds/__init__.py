"""Lower bounds on the finish under resources and stocks: chapter 3 of Sahli's thesis, one bound a file."""

from floatline.rcpsp.bounds.jackson import Activity, jpps_finish
from floatline.rcpsp.bounds.quick import quick_bound
from floatline.rcpsp.bounds.registry import lower_bound
from floatline.rcpsp.bounds.trials import Bound

__all__ = ["Activity", "Bound", "jpps_finish", "lower_bound", "quick_bound"]
