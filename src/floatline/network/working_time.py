"""Calendar arithmetic, to the minute.

An *instant* is a whole number of minutes on the wall clock, counted from the day before 1 January of
year 1. A *position* is the working minutes before an instant. A night or a weekend has one position and
many instants, so a position turns back into either the instant where work stops or that where it resumes.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import accumulate

import numpy as np

from floatline.model.calendar import DAY, Calendar, Spans, day_minutes, merged, special_spans, week_spans
from floatline.model.errors import InputError
from floatline.runtime.kernel import Ints


def instant(when: date, finish: bool = False) -> int:
    """A date and time as an instant. A bare date is the start of that day, or its end if ``finish``."""
    if isinstance(when, datetime):
        return when.toordinal() * DAY + when.hour * 60 + when.minute
    return (when.toordinal() + finish) * DAY


def moment(at: int, file: str = "") -> datetime:
    """The date and time of an instant. ``file`` is named in the error if there is no such date."""
    try:
        return datetime.min + timedelta(0, (at - DAY) * 60)
    except OverflowError:
        cause = "the schedule runs outside the years 1 to 9999: check durations and lags"
        raise InputError(cause, file) from None


class WorkingTime:
    """The working minutes of one calendar. Each operation takes time logarithmic in its exceptions.

    >>> office = WorkingTime.of(Calendar("office"), date(2027, 1, 1))
    >>> friday_noon = instant(datetime(2027, 3, 5, 12, 0))
    >>> str(moment(office.add(friday_noon, 8 * 60)))
    '2027-03-08 12:00:00'
    >>> office.between(friday_noon, instant(date(2027, 3, 8)))
    240
    """

    def __init__(
        self, week: Sequence[Spans], special: Mapping[int, Spans], day: int = 8 * 60, name: str = ""
    ) -> None:
        """``week`` runs from Monday, ``special`` is keyed by ordinal, and no span passes midnight."""
        self.name, self.day = name, day
        self.week = tuple(week)
        self.special = {number: spans for number, spans in special.items() if spans != week[(number - 1) % 7]}
        self._before_weekday = [0, *accumulate(map(_length, week))]
        self.week_minutes = self._before_weekday[7]
        self._days = sorted(self.special)
        gains = (_length(self.special[number]) - _length(week[(number - 1) % 7]) for number in self._days)
        # The minutes that the first k special days add to ordinary weeks, and the position where each ends.
        self._gain = [0, *accumulate(gains)]
        self._ends = [self._ordinary(number + 1) + gain for number, gain in zip(self._days, self._gain[1:])]
        self._positions: dict[int, int] = {}
        self._starts: dict[int, int] = {}

    @classmethod
    def of(cls, calendar: Calendar, start: date) -> "WorkingTime":
        """The working time of a calendar, in a project that begins around ``start``."""
        week, special = week_spans(calendar), special_spans(calendar, start)

        def begun(number: int) -> Spans:
            return special.get(number, week[(number - 1) % 7])

        days = {number + step for number in special for step in (0, 1)}
        return cls(
            [_within_day(week[day - 1], week[day]) for day in range(7)],
            {number: _within_day(begun(number - 1), begun(number)) for number in days},
            day_minutes(calendar),
            calendar.name or calendar.id,
        )

    def spans_on(self, number: int) -> Spans:
        """The working spans of the day with this ordinal."""
        return self.special.get(number, self.week[(number - 1) % 7])

    @property
    def last_exception(self) -> int:
        """The instant from which every week is alike."""
        return (self._days[-1] + 1) * DAY if self._days else 0

    def intervals(self, first: int, last: int) -> tuple[Ints, Ints]:
        """The begins and ends of the working spans between two instants, in order."""
        numbers = np.arange(first // DAY, last // DAY + 1)
        special = self._days[bisect_left(self._days, first // DAY) : bisect_right(self._days, last // DAY)]
        ordinary = np.setdiff1d(numbers, special, assume_unique=True)
        odd = [(n * DAY + begin, n * DAY + end) for n in special for begin, end in self.special[n]]
        found = [np.array(odd, np.int64).reshape(-1, 2)]
        for weekday, spans in enumerate(self.week):
            found += [ordinary[(ordinary - 1) % 7 == weekday, None] * DAY + span for span in spans]
        begin, end = np.sort(np.concatenate(found).clip(first, last), axis=0).T
        return begin[begin < end], end[begin < end]

    def same_as(self, other: "WorkingTime") -> bool:
        """Whether both work the same minutes."""
        return self is other or (self.week == other.week and self.special == other.special)

    def position(self, at: int) -> int:
        """The working minutes before an instant."""
        total = self._positions.get(at)
        if total is None:
            number, minute = divmod(at, DAY)
            total = self._ordinary(number) + self._gain[bisect_left(self._days, number)]
            for begin, end in self.spans_on(number):
                if minute > begin:
                    total += (end if end < minute else minute) - begin
            self._positions[at] = total
        return total

    def start_at(self, position: int) -> int:
        """The last instant with this position: where work goes on."""
        at = self._starts.get(position)
        if at is None:
            at = self._starts[position] = self._find(position)
        return at

    def finish_at(self, position: int) -> int:
        """The first instant with this position: where the work before it ended."""
        return self.start_at(position - 1) + 1

    def next_start(self, at: int) -> int:
        """The first instant, from this one on, at which work can start."""
        return self.start_at(self.position(at))

    def previous_finish(self, at: int) -> int:
        """The last instant, up to this one, at which work can finish."""
        return self.start_at(self.position(at) - 1) + 1

    def next_finish(self, at: int) -> int:
        """This instant if work can finish at it, or else the next start of work."""
        return at if self.previous_finish(at) == at else self.next_start(at)

    def previous_start(self, at: int) -> int:
        """This instant if work can start at it, or else the last finish of work before it."""
        return at if self.next_start(at) == at else self.previous_finish(at)

    def add(self, at: int, minutes: int) -> int:
        """Where that much work ends; for negative minutes, where it began. Adding 0 changes nothing."""
        if minutes > 0:
            return self.start_at(self.position(at) + minutes - 1) + 1
        return self.start_at(self.position(at) + minutes) if minutes else at

    def between(self, first: int, last: int) -> int:
        """The working minutes from one instant to another; negative if ``last`` comes first."""
        return 0 if first == last else self.position(last) - self.position(first)

    def _ordinary(self, number: int) -> int:
        weeks, weekday = divmod(number - 1, 7)
        return weeks * self.week_minutes + self._before_weekday[weekday]

    def _find(self, position: int) -> int:
        k = bisect_right(self._ends, position)
        if k < len(self._days) and position >= (opens := self._ordinary(self._days[k]) + self._gain[k]):
            number, left = self._days[k], position - opens
        elif self.week_minutes:
            weeks, left = divmod(position - self._gain[k], self.week_minutes)
            weekday = bisect_right(self._before_weekday, left) - 1
            number, left = 7 * weeks + weekday + 1, left - self._before_weekday[weekday]
        else:
            raise InputError(f"the calendar {self.name!r} has no working time left for the work on it")
        for begin, end in self.spans_on(number):
            if left < end - begin:
                break
            left -= end - begin
        return number * DAY + begin + left


def round_the_clock() -> WorkingTime:
    """The calendar of elapsed time."""
    return WorkingTime([((0, DAY),)] * 7, {}, DAY, "24 hours")


def _length(spans: Spans) -> int:
    return sum(end - begin for begin, end in spans)


def _within_day(yesterday: Spans, today: Spans) -> Spans:
    overnight = [(max(0, begin - DAY), end - DAY) for begin, end in yesterday if end > DAY]
    return merged(overnight + [(begin, min(end, DAY)) for begin, end in today if begin < DAY])
