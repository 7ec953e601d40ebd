"""Where a task falls on its calendars, and what a link demands: the rules of the passes, in ticks.

A task is *ready* when its links, its dates and levelling let it go. Its start and finish follow from that,
and never fall as it rises. Like those of ``calendars``, the kernels also take arrays when not compiled.
"""

from typing import NamedTuple

import numpy as np

from floatline.network.calendars import CalendarTable, Ticks, advance, first_at, last_at, position, retreat
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, inline_kernel, lean_kernel

# Where a milestone may fall, or a finish that a link holds open: at any time, only where its calendar starts
# work, or where it starts or ends work.
ANY_TIME, START_OF_WORK, EDGE_OF_WORK = 0, 1, 2


class Pace(NamedTuple):
    """How each task's work turns into time. Task ``t`` has the parts ``first_part[t]:first_part[t + 1]``."""

    calendar: Ints
    snap: Ints
    delay: Ints  # elapsed, after it is ready
    until: Ints  # an expected finish, or -NO_LIMIT
    gated: Flags  # its parts wait for its own calendar to open
    normal: Ints  # the work that the parts are measured for
    first_part: Ints
    part_calendar: Ints
    part_delay: Ints
    part_work: Ints


class Lags(NamedTuple):
    """One end of ``head`` comes ``lag`` ticks of ``calendar`` after one end of ``tail``, or later.

    Counting ends where work stopped, unless the arc ``resumes``. What it demands lies between ``floor`` and
    ``cap``. ``link`` numbers the link: a maximum lag is a second arc, against its direction.
    """

    tail: Ints
    head: Ints
    from_finish: Flags
    to_finish: Flags
    lag: Ints
    calendar: Ints
    resumes: Flags
    floor: Ints
    cap: Ints
    link: Ints
    is_maximum: Flags


def even_pace(duration: Ints) -> Pace:
    """The pace of tasks that work every tick."""
    zeros, none = np.zeros(len(duration) + 1, np.int64), np.empty(0, np.int64)
    until = np.full(len(duration), -NO_LIMIT)
    return Pace(zeros[1:], zeros[1:], zeros[1:], until, zeros[1:] > 0, duration, zeros, none, none, none)


@inline_kernel
def demanded(table: CalendarTable, arcs: Lags, arc: int, time: Ticks) -> Ticks:
    """The earliest that the head's end may be, if the tail's is at this time."""
    calendar, resumes = arcs.calendar[arc], 1 if arcs.resumes[arc] else 0
    bound = advance(table, calendar, time, arcs.lag[arc] + resumes) - resumes
    return np.minimum(np.maximum(bound, arcs.floor[arc]), arcs.cap[arc])


@inline_kernel
def snapped(table: CalendarTable, pace: Pace, task: int, time: Ticks) -> Ticks:
    """The first time from this one at which a milestone, or a finish that is held open, may fall."""
    if pace.snap[task] == ANY_TIME:
        return time
    calendar = pace.calendar[task]
    worked = position(table, calendar, time)
    start = last_at(table, calendar, worked)
    if pace.snap[task] == START_OF_WORK:
        return start
    return start + (time - start) * ((first_at(table, calendar, worked) == time) & (time > 0))


@lean_kernel
def placed(table: CalendarTable, pace: Pace, task: int, ready: Ticks, work: int) -> tuple[Ticks, Ticks]:
    """The start and finish of a task that is ready at this time."""
    start, finish = _worked(table, pace, task, ready, work)
    if pace.delay[task]:
        start, finish = _worked(table, pace, task, start + pace.delay[task], work)
    if pace.until[task] > -NO_LIMIT:  # Crashing brings it forward.
        finish = np.maximum(
            finish, advance(table, pace.calendar[task], pace.until[task], work - pace.normal[task])
        )
    return start, finish


@lean_kernel
def ready_for(table: CalendarTable, pace: Pace, task: int, finish: Ticks, work: int) -> Ticks:
    """When a task is ready at the earliest, if a link holds its finish to this time."""
    if not work:
        return finish
    if pace.first_part[task] == pace.first_part[task + 1]:
        return retreat(table, pace.calendar[task], finish, work)
    if pace.gated[task]:
        finish = advance(table, pace.calendar[task], finish, 0)
    ready = finish + NO_LIMIT
    for part in range(pace.first_part[task], pace.first_part[task + 1]):
        length = part_work(pace, task, part, work) + pace.part_delay[part]
        ready = np.minimum(ready, retreat(table, pace.part_calendar[part], finish, length))
    return ready


@lean_kernel
def earliest_times(
    table: CalendarTable, pace: Pace, task: int, ready: int, held: int, work: int
) -> tuple[int, int, int]:
    """When a task is ready, starts and finishes, given a bound on when it is ready and one on its finish."""
    start, finish = placed(table, pace, task, ready, work)
    if held > (ready if pace.delay[task] else finish):
        ready = max(ready, ready_for(table, pace, task, held, work))
        start, finish = placed(table, pace, task, ready, work)
        finish = max(finish, snapped(table, pace, task, held))
    return (start if starts_when_ready(pace, task) else ready), start, finish


@inline_kernel
def starts_when_ready(pace: Pace, task: int) -> bool:
    """Whether a task has neither a delay nor parts, so that its start alone says where it falls."""
    return bool(pace.delay[task] == 0 and pace.first_part[task] == pace.first_part[task + 1])


@inline_kernel
def part_work(pace: Pace, task: int, part: int, work: int) -> int:
    """A crashed task's parts shrink in proportion."""
    normal = pace.normal[task]
    return int((2 * pace.part_work[part] * work + normal) // (2 * normal))


@lean_kernel
def _worked(table: CalendarTable, pace: Pace, task: int, ready: Ticks, work: int) -> tuple[Ticks, Ticks]:
    calendar = pace.calendar[task]
    if not work:
        time = snapped(table, pace, task, ready)
        return time, time
    if pace.first_part[task] == pace.first_part[task + 1]:
        worked = position(table, calendar, ready)
        return last_at(table, calendar, worked), first_at(table, calendar, worked + work)
    if pace.gated[task]:
        ready = retreat(table, calendar, ready, 0)
    start, finish = ready + NO_LIMIT, ready
    for part in range(pace.first_part[task], pace.first_part[task + 1]):
        own, delay = pace.part_calendar[part], pace.part_delay[part]
        worked = position(table, own, ready)
        start = np.minimum(start, last_at(table, own, worked + (delay if pace.gated[task] else 0)))
        finish = np.maximum(finish, first_at(table, own, worked + delay + part_work(pace, task, part, work)))
    return start, np.maximum(start, finish)
