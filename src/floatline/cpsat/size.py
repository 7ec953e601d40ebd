"""How large a model would be. This does not load OR-Tools."""

import numpy as np

from floatline.network.network import Network, Plan
from floatline.network.placement import starts_when_ready
from floatline.network.scale import NO_LIMIT
from floatline.runtime.search import Search

# With more tasks or table entries than this for each second left, CP-SAT would hardly get past reading them.
_TASKS_A_SECOND = 150
_TICKS_A_SECOND = 1_000_000
_MOST_TICKS = 50_000_000
_ALWAYS_AFFORDABLE = 1.0  # seconds
_TICKS_A_TABLE = 5_000  # What a table costs to set up, however short.
# A crashed task with more lengths than this is modelled by its calendar's positions, not by a table each.
_MOST_TABLES = 8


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
    length = first_horizon(network, plan) if horizon is None else horizon
    ticks = tables * length + _tables_for_lengths(network) * (length + _TICKS_A_TABLE)
    seconds = max(_ALWAYS_AFFORDABLE, search.remaining)
    most = min(_MOST_TICKS, _TICKS_A_SECOND * seconds)
    return bool(network.size <= _TASKS_A_SECOND * seconds and ticks <= most)


def work_calendar(network: Network, task: int) -> int | None:
    """The calendar whose positions give a crashed task's finish. None if each length needs its own table."""
    pace, steps = network.pace, network.steps[task]
    if sum(step.room for step in steps) < _MOST_TABLES or not network.shortest[task]:
        return None
    if starts_when_ready(pace, task):
        return int(pace.calendar[task])
    is_held = network.finish_from[task] > -NO_LIMIT or network.to_finish[network.head == task].any()
    parts = slice(pace.first_part[task], pace.first_part[task + 1])
    if is_held and (pace.delay[task] or pace.gated[task]):
        return None
    if parts.start == parts.stop:
        return int(pace.calendar[task])
    even = not pace.part_delay[parts].any() and pace.part_work[parts].max() == pace.normal[task]
    return int(pace.part_calendar[parts.start]) if even and len(set(pace.part_calendar[parts])) == 1 else None


def _tables_for_lengths(network: Network) -> int:
    tasks = np.flatnonzero(~network.rigid & (network.shortest < network.duration)).tolist()
    return sum(
        2 * sum(step.room for step in network.steps[task]) if work_calendar(network, task) is None else 1
        for task in tasks
    )
