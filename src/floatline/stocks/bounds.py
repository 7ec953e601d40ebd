"""Lower bounds on the finish under resources and stocks: chapter 3 of Sahli's thesis, one bound a file."""

from floatline.rcpsp.bounds import Activity, Bound, jpps_finish, lower_bound, quick_bound

__all__ = ["Activity", "Bound", "jpps_finish", "lower_bound", "quick_bound"]
