"""How large a model would be. This does not load OR-Tools."""

import numpy as np

from floatline.network.network import Network, Plan
from floatline.network.placement import starts_when_ready
from floatline.runtime.search import Search

# With more tasks or table entries than this for each second left, CP-SAT would hardly get past reading them.
_TASKS_A_SECOND = 150
_TICKS_A_SECOND = 1_000_000
_MOST_TICKS = 50_000_000
_ALWAYS_AFFORDABLE = 1.0  # seconds
_TICKS_A_TABLE = 5_000  # What a table costs to set up, however short.
# A crashed task with more lengths than this is modelled by its calendar's positions, not by a table each.
MOST_TABLES = 8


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
    most = min(_MOST_TICKS, _TICKS_A_SECOND * seconds)
    return bool(network.size <= _TASKS_A_SECOND * seconds and ticks <= most)


def can_build_crashed(network: Network, horizon: int, search: Search) -> bool:
    """As ``is_affordable``, counting a table for each length of a crashed task that needs them."""
    tables = int(np.count_nonzero(~network.rigid) + np.count_nonzero(network.arcs.calendar))
    for task in np.flatnonzero(~network.rigid & (network.shortest < network.duration)).tolist():
        lengths = sum(step.room for step in network.steps[task])
        by_positions = starts_when_ready(network.pace, task) and network.shortest[task] > 0
        tables += 1 if by_positions and lengths >= MOST_TABLES else 2 * lengths
    seconds = max(_ALWAYS_AFFORDABLE, search.remaining)
    return tables * (horizon + _TICKS_A_TABLE) <= min(_MOST_TICKS, _TICKS_A_SECOND * seconds)
