"""The dates of a recurring calendar exception, such as the last Monday of May."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta

from floatline.formats.msproject.document import Record

_YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE, _WEEKLY, _DAYS, _WEEKDAYS = range(
    2, 9
)
_RANKS = {_WEEKLY: 0, _MONTHLY_BY_DATE: 1, _MONTHLY_BY_PLACE: 1, _YEARLY_BY_DATE: 2, _YEARLY_BY_PLACE: 2}
# The weekdays (Monday is 0) that each MonthItem counts: any day, weekday, weekend day, then Sunday on.
_ITEMS = [range(7), range(5), range(5, 7), *(range(day, day + 1) for day in (6, 0, 1, 2, 3, 4, 5))]


def recurs(exception: Record) -> bool:
    """Whether the exception applies to only some of the days in its period."""
    kind = exception.whole("Type", 1)
    return _YEARLY_BY_DATE <= kind <= _WEEKDAYS and (kind != _DAYS or exception.whole("Period") > 1)


def rank(exception: Record) -> int:
    """Where exceptions overlap, the highest holds: weekly, monthly, yearly, daily, then single ones."""
    if not recurs(exception) or exception["Occurrences"] == "1":
        return 4
    return _RANKS.get(exception.whole("Type"), 3)


def occurrences(exception: Record, first: date, last: date) -> Iterator[date]:
    """Its dates from ``first`` to ``last``. Weeks begin on Sunday, whatever the project's option."""
    kind, period = exception.whole("Type"), max(1, exception.whole("Period", 1))
    if kind <= _MONTHLY_BY_PLACE:
        yield from (day for day in _in_months(exception, first, last, period) if first <= day <= last)
        return
    days = (first + timedelta(step) for step in range((last - first).days + 1))
    if kind == _WEEKLY:
        mask, week_one = exception.whole("DaysOfWeek"), first.toordinal() // 7
        for day in days:
            if mask >> day.isoweekday() % 7 & 1 and (day.toordinal() // 7 - week_one) % period == 0:
                yield day
    else:
        yield from [day for day in days if kind == _DAYS or day.weekday() < 5][::period]


def _in_months(exception: Record, first: date, last: date, period: int) -> Iterator[date]:
    kind = exception.whole("Type")
    begin = first.year * 12 + first.month - 1
    if kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE):
        begin, period = first.year * 12 + exception.whole("Month", first.month - 1, range(12)), 12
    for number in range(begin, last.year * 12 + last.month, period):
        year, month = number // 12, number % 12 + 1
        days = [date(year, month, day + 1) for day in range(monthrange(year, month)[1])]
        if kind in (_YEARLY_BY_DATE, _MONTHLY_BY_DATE):
            yield days[min(exception.whole("MonthDay", first.day, range(1, 32)), len(days)) - 1]
        else:
            counted = _ITEMS[exception.whole("MonthItem", 0, range(10))]
            place = exception.whole("MonthPosition", 0, range(5))
            yield [day for day in days if day.weekday() in counted][-1 if place == 4 else place]
