"""How large a model would be. This does not load OR-Tools."""

import numpy as np

from floatline.network.network import Network, Plan
from floatline.runtime.search import Search

# With more tasks or table entries than this for each second left, CP-SAT would hardly get past reading them.
_TASKS_A_SECOND = 150
_TICKS_A_SECOND = 1_000_000
_MOST_TICKS = 50_000_000
_ALWAYS_AFFORDABLE = 1.0  # seconds


def first_horizon(network: Network, plan: Plan | None) -> int:
    """The last tick of the first model to try. On calendars, a model grows with its horizon."""
    if network.is_constant:
        return network.horizon
    if plan is not None:
        return plan.makespan
    likely = int(network.release.max()) + 2 * int(network.duration.sum() + network.lag.clip(0).sum()) + 8
    return min(network.horizon, likely)


def is_affordable(network: Network, plan: Plan | None, search: Search, horizon: int | None = None) -> bool:
    """Whether there is time to build a model and search it."""
    tables = np.count_nonzero(~network.rigid) + np.count_nonzero(network.arcs.calendar)
    ticks = tables * (first_horizon(network, plan) if horizon is None else horizon)
    seconds = max(_ALWAYS_AFFORDABLE, search.remaining)
    return network.size <= _TASKS_A_SECOND * seconds and ticks <= min(_MOST_TICKS, _TICKS_A_SECOND * seconds)
