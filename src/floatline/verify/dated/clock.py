"""Working time for the checker: whole weeks, then the days that differ, then the minutes of one day."""

from bisect import bisect_left
from datetime import date, datetime
from functools import lru_cache
from itertools import accumulate

from floatline.model.calendar import DAY, Calendar, Spans, day_minutes, merged, special_spans, week_spans
from floatline.model.numbers import Number

_ALL_TIME = date.max.toordinal() * DAY


def minute_of(when: date, finish: bool = False) -> int:
    """Minutes since the calendar began. A bare date is its start, or its end if ``finish``."""
    if isinstance(when, datetime):
        return when.toordinal() * DAY + when.hour * 60 + when.minute
    return (when.toordinal() + 1) * DAY if finish else when.toordinal() * DAY


class Clock:
    """One calendar's working minutes, in a project that begins around ``start``."""

    def __init__(self, calendar: Calendar, start: date) -> None:
        self._week, self._special = week_spans(calendar), special_spans(calendar, start)
        self.day = day_minutes(calendar)
        self._worked: dict[int, int] = {}
        self._usual = [_shape(self._week[day - 1], self._week[day]) for day in range(7)]
        self._totals = [0, *accumulate(map(_length, self._usual))]
        self._odd = sorted({day + step for day in self._special for step in (0, 1)})
        gains = (_length(self.spans(day)) - _length(self._usual[(day - 1) % 7]) for day in self._odd)
        self._gained = [0, *accumulate(gains)]

    def minutes(self, days: Number) -> int:
        """Days of duration, to the nearest minute."""
        return (2 * days.numerator * self.day // days.denominator + 1) // 2

    def between(self, first: int, last: int) -> int:
        """The working minutes from one instant to another."""
        return self.worked(last) - self.worked(first)

    def worked(self, at: int) -> int:
        """The working minutes up to an instant."""
        if at not in self._worked:
            day, minute = divmod(at, DAY)
            weeks, weekday = divmod(day - 1, 7)
            before = (
                weeks * self._totals[7] + self._totals[weekday] + self._gained[bisect_left(self._odd, day)]
            )
            self._worked[at] = before + sum(min(b, minute) - a for a, b in self.spans(day) if a < minute)
        return self._worked[at]

    def reaching(self, worked: int, near: int) -> int:
        """The first instant by which this many minutes are worked, searched for around another."""
        reach = DAY
        while reach < _ALL_TIME and not self.worked(near - reach) < worked <= self.worked(near + reach):
            reach *= 2
        return near - reach + bisect_left(range(near - reach, near + reach), worked, key=self.worked)

    def spans(self, day: int) -> Spans:
        """The working spans of the day with this ordinal."""
        yesterday, today = self._week[(day - 2) % 7], self._week[(day - 1) % 7]
        return _shape(self._special.get(day - 1, yesterday), self._special.get(day, today))


@lru_cache(maxsize=1024)
def _shape(yesterday: Spans, today: Spans) -> Spans:
    """A day's working spans, with the tail of the night before."""
    both = [(begin - DAY, end - DAY) for begin, end in yesterday] + list(today)
    return merged((max(begin, 0), min(end, DAY)) for begin, end in both)


def _length(spans: Spans) -> int:
    return sum(end - begin for begin, end in spans)
