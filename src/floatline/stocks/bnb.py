"""The branch and bound of the thesis (section 4.3), with learning from dead ends."""

from floatline.rcpsp.branch_and_bound import branch_and_bound

__all__ = ["branch_and_bound"]
