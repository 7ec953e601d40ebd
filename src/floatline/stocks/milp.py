"""The four MILP models of Sahli's thesis (2016, section 4.2), on HiGHS."""

from floatline.rcpsp.milp import solve_ddt, solve_dt, solve_flow, solve_partition

__all__ = ["solve_ddt", "solve_dt", "solve_flow", "solve_partition"]
