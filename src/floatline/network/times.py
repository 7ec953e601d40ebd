"""Earliest and latest times on a network's calendars, without its resources and stocks."""

from typing import NamedTuple

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.calendars import ALWAYS, CalendarTable, greatest_span, least_span, mirrored_table
from floatline.network.graph import Graph, group_arcs, label_components
from floatline.network.network import NO_LAG, Network, Plan
from floatline.network.paths import longest_paths
from floatline.network.placement import Lags, Pace, demanded, earliest_times, even_pace, placed
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, KernelSpeed, inline_kernel, lean_kernel

STEPS_A_LOOKUP = 40  # What a calendar lookup costs uncompiled, in the steps that ``at_speed`` counts.


_speed = KernelSpeed()  # Searches repeat the passes, so their steps add up.


class Timing(NamedTuple):
    """All that sets a task's times. ``incoming`` groups the arcs by head, with their numbers as weights."""

    calendars: CalendarTable
    pace: Pace
    arcs: Lags
    incoming: Graph
    duration: Ints
    release: Ints
    finish_from: Ints


class Times(NamedTuple):
    ready: Ints
    start: Ints
    finish: Ints


def timing_of(network: Network, arcs: Lags | None = None) -> Timing:
    """A network's timing, under its own arcs or these."""
    arcs = network.arcs if arcs is None else arcs
    incoming = group_arcs(network.size, arcs.head, arcs.tail, np.arange(len(arcs.head)))
    return Timing(
        network.calendars,
        network.pace,
        arcs,
        incoming,
        network.duration,
        network.release,
        network.finish_from,
    )


def some_arcs(arcs: Lags, kept: Flags) -> Lags:
    return Lags._make(column[kept] for column in arcs)


def sure_arcs(network: Network) -> Lags:
    """The arcs that hold in every plan of a network without choices."""
    return some_arcs(network.arcs, ~np.isin(network.arcs.link, list(network.first_of)))


def earliest_plan(network: Network, arcs: Lags | None = None) -> Plan | None:
    """The least times of a network without choices, whatever its due dates. None if there are none."""
    arcs = network.arcs if arcs is None else arcs
    if network.rigid.all() and not arcs.calendar.any() and _are_unclipped(arcs):
        paths = longest_paths(least_arcs(network, arcs), constant_release(network))
        return None if len(paths.loop) else network.plan_at(paths.time)
    looped = label_components(network.size, arcs.tail, arcs.head)[1]
    if (looped[arcs.tail] == looped[arcs.head]).any() and len(
        longest_paths(least_arcs(network, arcs), network.release).loop
    ):
        return None
    times = settled_times(timing_of(network, arcs), network.axis.last if network.axis else NO_LIMIT // 2)
    return None if times is None else network.plan_at(*times)


def earliest_with_summaries(network: Network) -> Plan | None:
    """As ``earliest_plan``, where each link from a summary's start follows whichever task starts first."""
    if not network.first_of:
        return earliest_plan(network)
    plan = earliest_plan(network, sure_arcs(network))
    while plan is not None and plan.makespan <= network.horizon:
        release, held, arcs = plan.ready.copy(), network.finish_from.copy(), network.arcs
        for arc in np.flatnonzero(np.isin(arcs.link, list(network.first_of))).tolist():
            first = plan.start[list(network.first_of[int(arcs.link[arc])])].min()
            bounds, head = held if arcs.to_finish[arc] else release, arcs.head[arc]
            bounds[head] = max(bounds[head], demanded(network.calendars, arcs, arc, first))
        later = earliest_plan(network.having(release=release, finish_from=held), sure_arcs(network))
        if later is not None and (later.finish == plan.finish).all() and (later.ready == plan.ready).all():
            break
        plan = later
    return plan


def latest_times(network: Network, due: Ints) -> tuple[Ints, Ints] | None:
    """Starts and finishes that no plan passes if it keeps these due dates. None if no plan does."""
    times = settled_times(mirrored_timing(network, due), 0)
    return None if times is None else (-times.finish, -times.start)


def settled_times(timing: Timing, limit: int) -> Times | None:
    """The least times under a timing. None if a cycle of links pushes them past ``limit``."""
    size, arcs = len(timing.duration), timing.arcs
    order, label = label_components(size, arcs.tail, arcs.head)
    times = Times(*np.full((3, size), -NO_LIMIT))
    work = STEPS_A_LOOKUP * (2 * size + len(arcs.tail))
    return times if _speed(_forward, work)(timing, order, label, times, limit) else None


def mirrored_timing(network: Network, due: Ints) -> Timing:
    """A relaxation with time running backwards, in which each task is released at minus its due date."""
    pace, arcs = network.pace, sure_arcs(network)
    calendar, duration = pace.calendar * (network.duration > 0), network.duration.copy()
    for task in np.flatnonzero(np.diff(pace.first_part) * duration).tolist():
        part = (
            pace.first_part[task] + pace.part_work[pace.first_part[task] : pace.first_part[task + 1]].argmax()
        )
        calendar[task] = pace.part_calendar[part]
        duration[task] = pace.part_work[part] * duration[task] // pace.normal[task]
    # A link may hold a finish open until the task's calendar resumes, and no longer.
    own = calendar[arcs.head]
    opens = arcs.to_finish & ~network.rigid[arcs.head]
    lag_calendar = np.where(opens & (arcs.calendar == ALWAYS) & (arcs.lag == 0), own, arcs.calendar)
    is_plain = (np.diff(pace.first_part) == 0) & (pace.until == -NO_LIMIT)
    kept = (arcs.lag > NO_LAG) & (arcs.cap == NO_LIMIT)
    kept &= ~opens | ((lag_calendar == own) & is_plain[arcs.head]) | (duration[arcs.head] == 0)
    back = arcs._replace(
        tail=arcs.head,
        head=arcs.tail,
        from_finish=~arcs.to_finish,
        to_finish=~arcs.from_finish,
        calendar=lag_calendar,
        resumes=np.zeros_like(kept),
        floor=np.full(len(kept), -NO_LIMIT),
    )
    back = some_arcs(back, kept)
    return Timing(
        mirrored_table(network.calendars),
        even_pace(duration)._replace(calendar=calendar),
        back,
        group_arcs(network.size, back.head, back.tail, np.arange(len(back.head))),
        duration,
        -due,
        np.full(network.size, -NO_LIMIT),
    )


def finish_limits(network: Network) -> Ints:
    """The due dates, and the finishes of the fixed tasks."""
    due = network.due.copy()
    for task in np.flatnonzero(network.fixed).tolist():
        finish = placed(network.calendars, network.pace, task, network.release[task], network.duration[task])
        due[task] = min(due[task], max(finish[1], network.finish_from[task]))
    return due


def constant_release(network: Network) -> Ints:
    """The earliest starts that the dates allow to tasks of constant duration."""
    return np.asarray(np.maximum(network.release, network.finish_from - network.duration))


def least_durations(network: Network, duration: Ints) -> Ints:
    """The fewest ticks from each task's start to its finish."""
    pace, least = network.pace, _spans(network, network.pace.calendar, duration)
    for task in np.flatnonzero(np.diff(pace.first_part) * duration).tolist():
        longest = pace.part_work[pace.first_part[task] : pace.first_part[task + 1]].max()
        least[task] = longest * duration[task] // pace.normal[task]
    return least


def least_arcs(network: Network, arcs: Lags, shortest: Ints | None = None) -> Arcs:
    """Arcs between starts, each at the least length that it ever has. Those with none are left out."""
    pace = network.pace
    is_plain = (np.diff(pace.first_part) == 0) & (pace.until == -NO_LIMIT)
    arcs = some_arcs(
        arcs, (arcs.lag > NO_LAG) & (arcs.cap == NO_LIMIT) & (~arcs.to_finish | is_plain[arcs.head])
    )
    tails = least_durations(network, network.duration if shortest is None else shortest)[arcs.tail]
    ends = arcs.to_finish & (network.duration[arcs.head] > 0)
    heads = _spans(network, pace.calendar[arcs.head] * ends, -network.duration[arcs.head] * ends)
    return Arcs(
        arcs.tail,
        arcs.head,
        tails * arcs.from_finish + _spans(network, arcs.calendar, arcs.lag, True) + heads,
    )


def _spans(network: Network, calendar: Ints, work: Ints, counts_zero: bool = False) -> Ints:
    """The least time that each amount of work adds. Negative work counts back."""
    spans = work.copy()
    varying = np.flatnonzero((calendar != ALWAYS) & ((work != 0) | counts_zero))
    if not len(varying):
        return spans
    pairs, at = np.unique(np.column_stack([calendar, work])[varying], axis=0, return_inverse=True)
    table, known, keys = network.calendars, network.least_spans, list(map(tuple, pairs.tolist()))
    for own, length in set(keys) - known.keys():
        known[own, length] = (
            least_span(table, own, length) if length > 0 else -greatest_span(table, own, -length)
        )
    spans[varying] = np.array([known[key] for key in keys], np.int64)[at.ravel()]
    return spans


def _are_unclipped(arcs: Lags) -> bool:
    return bool((arcs.cap == NO_LIMIT).all() and (arcs.floor == -NO_LIMIT).all())


@inline_kernel
def bounds_from_links(timing: Timing, times: Times, task: int, ready: int, held: int) -> tuple[int, int]:
    """Raise a bound on when a task is ready, and one on its finish, by the arcs from timed tasks."""
    arcs = timing.arcs
    for at in range(timing.incoming.first[task], timing.incoming.first[task + 1]):
        arc = timing.incoming.weight[at]
        end = times.finish[arcs.tail[arc]] if arcs.from_finish[arc] else times.start[arcs.tail[arc]]
        if end > -NO_LIMIT:
            bound = demanded(timing.calendars, arcs, arc, end)
            if arcs.to_finish[arc]:
                held = max(held, bound)
            else:
                ready = max(ready, bound)
    return ready, held


@lean_kernel
def _forward(timing: Timing, order: Ints, label: Ints, times: Times, limit: int) -> bool:
    # Times only rise, so each strong component is swept until nothing in it moves.
    begin = 0
    while begin < len(order):
        end, moved = label[order[begin]], False
        for task in order[begin:end]:
            ready, held = bounds_from_links(
                timing, times, task, timing.release[task], timing.finish_from[task]
            )
            ready, start, finish = earliest_times(
                timing.calendars, timing.pace, task, ready, held, timing.duration[task]
            )
            if ready > times.ready[task] or finish > times.finish[task]:
                if times.ready[task] > -NO_LIMIT and finish > limit:
                    return False
                times.ready[task], times.start[task], times.finish[task] = ready, start, finish
                moved |= end - begin > 1 or _follows_itself(timing.incoming, task)
        begin = begin if moved else end
    return True


@inline_kernel
def _follows_itself(incoming: Graph, task: int) -> bool:
    found = False
    for at in range(incoming.first[task], incoming.first[task + 1]):
        found |= incoming.head[at] == task
    return found
