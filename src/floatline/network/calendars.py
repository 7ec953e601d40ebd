"""Calendars in ticks: working intervals with prefix sums, and the kernels that take the place of addition.

A calendar's *position* at a time is its working ticks before that time. Each kernel takes one time when it
is compiled, and a time or an array of times when it is not.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints, inline_kernel

Ticks: TypeAlias = Any  # an int, or an array of them

ALWAYS = 0  # The calendar that works every tick, on which lags are constant.
_FAR = 2 * NO_LIMIT


class CalendarTable(NamedTuple):
    """Calendar ``c`` has the intervals from ``first[c]`` up to ``first[c + 1]``.

    Every calendar works all the time before tick 0 and after the last tabulated tick.
    """

    first: Ints
    begin: Ints
    end: Ints
    worked: Ints  # the position at ``begin``


def calendar_table(calendars: Sequence[tuple[Ints, Ints]] = (), ticks: int = 0) -> CalendarTable:
    """``ALWAYS``, and then these calendars: the begins and ends of their intervals up to ``ticks``."""
    begins, ends = [np.array([-_FAR])], [np.array([_FAR])]
    worked = [np.array([-_FAR])]
    for begin, end in calendars:
        begins.append(np.concatenate([[-_FAR], begin, [ticks]]))
        ends.append(np.concatenate([[0], end, [_FAR]]))
        worked.append(np.concatenate([[-_FAR, 0], (end - begin).cumsum()]))
    first = np.cumsum([0, *map(len, begins)])
    return CalendarTable(first, *(np.concatenate(part).astype(np.int64) for part in (begins, ends, worked)))


def mirrored_table(table: CalendarTable) -> CalendarTable:
    """The same calendars with time running backwards: ``t`` becomes ``-t``."""
    order = np.concatenate([np.arange(high - 1, low - 1, -1) for low, high in _ranges(table)])
    worked = -(table.worked + (table.end - table.begin))
    return CalendarTable(table.first, -table.end[order], -table.begin[order], worked[order])


def intervals_of(table: CalendarTable, calendar: int, until: int) -> tuple[Ints, Ints]:
    """The begins and ends of a calendar's working intervals from 0 to ``until``."""
    low, high = table.first[calendar], table.first[calendar + 1]
    begin, end = table.begin[low:high].clip(0, until), table.end[low:high].clip(0, until)
    return begin[begin < end], end[begin < end]


def least_span(table: CalendarTable, calendar: int, work: int) -> int:
    """The fewest ticks that this much work can take."""
    begin = table.begin[table.first[calendar] + 1 : table.first[calendar + 1] - 1]
    if not len(begin) or work <= 0:
        return max(0, work)
    finish = advance(table, calendar, begin, work)
    inside = finish <= table.begin[table.first[calendar + 1] - 1]
    return int((finish - begin)[inside].min()) if inside.any() else work


def greatest_span(table: CalendarTable, calendar: int, work: int) -> int:
    """The most ticks between two times whose positions differ by this much work."""
    end = table.end[table.first[calendar] : table.first[calendar + 1] - 1]
    spans = last_at(table, calendar, position(table, calendar, end) + work) - end
    return int(np.max(spans, initial=work))


def _ranges(table: CalendarTable) -> list[tuple[int, int]]:
    return list(zip(table.first[:-1].tolist(), table.first[1:].tolist()))


@inline_kernel
def position(table: CalendarTable, calendar: int, time: Ticks) -> Ticks:
    """The working ticks before a time."""
    if calendar == ALWAYS:
        return time
    low, high = table.first[calendar], table.first[calendar + 1]
    k = low + np.searchsorted(table.begin[low:high], time, side="right") - 1
    return table.worked[k] + (np.minimum(time, table.end[k]) - table.begin[k])


@inline_kernel
def first_at(table: CalendarTable, calendar: int, worked: Ticks) -> Ticks:
    """The first time with this position: where the work before it ended."""
    if calendar == ALWAYS:
        return worked
    low, high = table.first[calendar], table.first[calendar + 1]
    k = low + np.searchsorted(table.worked[low:high], worked, side="left") - 1
    return table.begin[k] + (worked - table.worked[k])


@inline_kernel
def last_at(table: CalendarTable, calendar: int, worked: Ticks) -> Ticks:
    """The last time with this position: where work goes on."""
    return first_at(table, calendar, worked + 1) - 1


@inline_kernel
def advance(table: CalendarTable, calendar: int, time: Ticks, work: Ticks) -> Ticks:
    """When work ends that may begin at this time. With no work, the last end of work up to it."""
    return first_at(table, calendar, position(table, calendar, time) + work)


@inline_kernel
def retreat(table: CalendarTable, calendar: int, time: Ticks, work: Ticks) -> Ticks:
    """When work begins that is to end at this time. With no work, the next start of work from it."""
    return last_at(table, calendar, position(table, calendar, time) - work)
