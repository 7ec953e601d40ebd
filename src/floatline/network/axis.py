"""The time axis of a dated project: the minutes in which any of its calendars works, in the coarsest ticks.

Time in which no calendar works takes no ticks, so an evening and the next morning are one time. A project
on one calendar therefore has constant lags.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from floatline.network.calendars import ALWAYS, CalendarTable, calendar_table
from floatline.network.scale import NO_LIMIT
from floatline.network.working_time import WorkingTime
from floatline.runtime.kernel import Flags, Ints


class Axis:
    """From ``origin`` to ``end``, in pieces that each calendar works either wholly or not at all.

    A tick is ``minutes`` long, which makes the ``lengths`` whole and puts the ``instants`` on ticks. A gap
    keeps one idle tick if it holds one of the instants ``apart``, or with ``shifts_apart`` if other
    calendars work after it than before it: there the evening and the morning must be told apart.
    """

    def __init__(
        self,
        origin: int,
        end: int,
        times: Sequence[WorkingTime],
        lengths: Iterable[int],
        instants: Iterable[int],
        apart: Iterable[int] = (),
        shifts_apart: bool = False,
    ) -> None:
        spans = [time.intervals(origin, end) for time in times]
        self._edge = edge = np.unique(np.concatenate([[origin, end], *(e for pair in spans for e in pair)]))
        works = np.array(
            [begin.searchsorted(edge, "right") > stop.searchsorted(edge, "right") for begin, stop in spans]
        )[:, :-1]
        self._busy = busy = np.append(works.any(axis=0), True)
        self._offset = np.append(0, (np.diff(edge) * busy[:-1]).cumsum())
        pieces = np.flatnonzero(busy[:-1])
        changes = pieces[1:][(works[:, pieces[1:]] != works[:, pieces[:-1]]).any(axis=0)]
        self._kept = np.zeros_like(busy)
        self._kept[self._piece(np.array([at for at in apart if at >= origin], np.int64))] = True
        self._kept[changes - 1] |= shifts_apart
        self._kept &= ~busy
        self.minutes = 0
        marks = [self._offset[changes], self._offset[self._kept], self._minutes(np.fromiter(instants, int))]
        self.minutes = int(np.gcd.reduce(np.concatenate([np.fromiter(lengths, int), *marks]))) or 1
        self._offset[1:] += self._kept[:-1].cumsum() * self.minutes
        self.last = int(self._offset[-1]) // self.minutes
        self._timed = np.flatnonzero((busy | self._kept)[:-1])
        self._patterns = [np.ones(len(self._timed), np.bool_)]
        self._numbers = {time: self._number(row[self._timed]) for time, row in zip(times, works)}

    def calendar(self, time: WorkingTime) -> int:
        """The number of a calendar in the table; ``ALWAYS`` for one that the axis was not given."""
        return self._numbers.get(time, ALWAYS)

    def shifts(self, calendars: Sequence[int]) -> list[tuple[int, list[int]]]:
        """Each set of these calendars that work together, with a new calendar of the times when they do."""
        rows = np.array([self._patterns[number] for number in calendars])
        codes = np.zeros(rows.shape[1], np.int64)
        for row in rows:
            codes = np.unique(2 * codes + row, return_inverse=True)[1]
        sets = rows[:, np.unique(codes, return_index=True)[1]].T
        return [
            (self._number(codes == code), [number for number, works in zip(calendars, flags) if works])
            for code, flags in enumerate(sets)
            if flags.any()
        ]

    def table(self) -> CalendarTable:
        """Every calendar that has a number by now."""
        bounds = np.append(self._offset[self._timed] // self.minutes, self.last)
        flips = (np.flatnonzero(np.diff(row, prepend=False, append=False)) for row in self._patterns[1:])
        return calendar_table([(bounds[at[::2]], bounds[at[1::2]]) for at in flips], self.last)

    def ticks(self, instants: Iterable[int], up: bool = False) -> Ints:
        """Instants as ticks, rounded down or ``up``. All before the origin are 0; no limit stays none."""
        at = np.fromiter(instants, np.int64)
        ticks = -(-self._minutes(at, True) // self.minutes) if up else self._minutes(at) // self.minutes
        return np.where(at >= NO_LIMIT, NO_LIMIT, ticks)

    def tick(self, instant: int, up: bool = False) -> int:
        return int(self.ticks([instant], up)[0])

    def mornings(self, ticks: Ints) -> Ints:
        """The last instant of each tick: where work starts."""
        minute = ticks * self.minutes
        piece = self._offset.searchsorted(minute, "right") - 1
        return np.asarray(self._edge[piece] + minute - self._offset[piece])

    def evenings(self, ticks: Ints) -> Ints:
        """The first instant of each tick: where work ends."""
        minute = ticks * self.minutes
        piece = (self._offset.searchsorted(minute, "left") - 1).clip(0)
        inside = self._edge[piece] + minute - self._offset[piece]
        after = self._edge.take(piece + 1, mode="clip")
        return np.asarray(np.where(self._kept[piece] & (ticks > 0), after, inside))

    def instant(self, tick: int, finish: bool = False) -> int:
        return int((self.evenings if finish else self.mornings)(np.array([tick]))[0])

    def _piece(self, at: Ints) -> Ints:
        return (self._edge.searchsorted(at, "right") - 1).clip(0)

    def _minutes(self, at: Ints, up: bool = False) -> Ints:
        piece = self._piece(at)
        into = (at - self._edge[piece]).clip(0)
        idle = self.minutes * (self._kept[piece] & (into > 0) & up)
        return np.asarray(self._offset[piece] + np.where(self._busy[piece], into, idle))

    def _number(self, pattern: Flags) -> int:
        for number, known in enumerate(self._patterns):
            if np.array_equal(known, pattern):
                return number
        self._patterns.append(pattern)
        return len(self._patterns) - 1
