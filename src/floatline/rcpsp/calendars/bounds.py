"""Bounds on calendars by energetic reasoning: the work that must fall in a window has to fit in it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floatline.network.calendars import ALWAYS, position, retreat
from floatline.network.network import Network, Plan
from floatline.network.resources import Crew, Steps
from floatline.network.times import finish_limits, latest_times
from floatline.runtime.kernel import Ints, Reals
from floatline.runtime.search import Search

_MOST_EDGES = 32  # of windows, on either side
_SLACK = 1 + 1e-9  # Sums are floating point, so a window is overloaded only by more than they can err.


class Energy(NamedTuple):
    """The work on one resource that must fall between each ``begin`` and each ``end``."""

    crews: list[Crew]
    begin: Ints
    end: Ints
    work: Reals  # [begin, end]


def energetic_bound(network: Network, early: Plan, least: int, most: int, search: Search) -> int:
    """A tick from ``least`` to ``most`` before which no plan finishes, by refuting ever later finishes."""
    step = max(1, (most - least) // 16)
    while least < most and not search.expired:
        trial = min(least + step, (least + most + 1) // 2) - 1
        if is_refuted(network, early, trial):
            least, step = trial + 1, 2 * step
        else:
            most = trial
    return least


def is_refuted(network: Network, early: Plan, finish: int) -> bool:
    """Whether some window is overloaded in every plan that finishes by this tick."""
    late = latest_times(network, np.minimum(finish_limits(network), finish))
    if late is None or (late[0] < early.start).any():
        return True
    return any(
        (energy.work > _SLACK * supply(network, energy, [crew.capacity for crew in energy.crews])).any()
        for energy in energies(network, network.movable_crews, early, *late)
    )


def energies(
    network: Network, crews: tuple[Crew, ...], early: Plan, late_start: Ints, late_finish: Ints
) -> Iterator[Energy]:
    """Each resource's least work in a grid of windows, for tasks between these early and late times.

    It is given for all its users, and for those on each calendar, which can use only that calendar's time.
    """
    by_resource: dict[int, list[Crew]] = defaultdict(list)
    for crew in crews:
        by_resource[crew.resource].append(crew)
    for shifts in by_resource.values():
        demand = np.max([crew.demand for crew in shifts], axis=0)
        users = np.flatnonzero(demand * (np.diff(network.pace.first_part) == 0))
        if not len(users):
            continue
        begin, end = _edges(early.start[users]), _edges(late_finish[users])
        total, calendars = np.zeros((len(begin), len(end))), np.unique(network.pace.calendar[users]).tolist()
        for calendar in calendars:
            # A manual task has no calendar of its own, so its work on a released resource is not known.
            if not calendar and any(crew.when for crew in shifts):
                continue
            tasks = users[network.pace.calendar[users] == calendar]
            times = (begin[:, None, None], end[:, None], early.start[tasks], late_finish[tasks])
            opens, closes, first, last = (position(network.calendars, calendar, at) for at in times)
            length = network.duration[tasks]
            inside = np.minimum(np.minimum(first + length - opens, length), closes - (last - length))
            work = np.minimum(inside, closes - opens).clip(0) @ demand[tasks].astype(float)
            total += work
            yield Energy(_shifts_of(shifts, tasks, calendar), begin, end, work)
        if len(calendars) > 1:
            yield Energy(shifts, begin, end, total)


def _shifts_of(shifts: list[Crew], tasks: Ints, calendar: int) -> list[Crew]:
    """The shifts in which these tasks of one calendar can work."""
    if len(shifts) == 1 and shifts[0].when == ALWAYS:
        return [shifts[0]._replace(when=calendar)]
    return [crew for crew in shifts if crew.demand[tasks].any()]


def supply(network: Network, energy: Energy, capacities: list[Steps]) -> Reals:
    """What these capacities of a resource's shifts can do in each window."""
    total = np.zeros_like(energy.work)
    for crew, capacity in zip(energy.crews, capacities):
        until = []
        for edges in (energy.begin, energy.end):
            worked, step = (
                position(network.calendars, crew.when, capacity.time),
                capacity.time.searchsorted(edges, "right") - 1,
            )
            before = np.append(0, (np.diff(worked) * capacity.level[:-1].astype(float)).cumsum())
            into = position(network.calendars, crew.when, edges) - worked[step]
            until.append(before[step] + into * capacity.level[step].astype(float))
        total += (until[1] - until[0][:, None]).clip(0)
    return total


def last_chances(network: Network) -> Ints:
    """Due dates for the tasks that need more of a resource than it ends up with."""
    due, pace = network.due.copy(), network.pace
    for crew in network.crews:
        over = (crew.demand > crew.capacity.level[-1]) & ~network.immovable & (network.shortest > 0)
        if crew.when:  # The task's last tick of work is in one of the resource's shifts.
            over &= (np.diff(pace.first_part) == 0) & (pace.until < 0) & ~network.fixed
        for task in np.flatnonzero(over).tolist():
            calendar = pace.calendar[task] * bool(crew.when)
            last = retreat(network.calendars, calendar, crew.capacity.time[-1], 0)
            due[task] = min(due[task], last)
    return due


def _edges(times: Ints) -> Ints:
    distinct = np.unique(times.clip(0))
    return distinct[np.unique(np.linspace(0, len(distinct) - 1, _MOST_EDGES).round().astype(np.int64))]
