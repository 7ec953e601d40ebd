"""When work can be done: a working week, holidays and exceptions, in the words a planner would write."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from floatline.model.coercion import Coerced, to_date
from floatline.model.numbers import Number

DAY = 24 * 60
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
OFFICE_HOURS = ("08:00-12:00", "13:00-17:00")
HOLIDAY_YEARS = 60
MAX_EXCEPTION_DAYS = 200_000

# Minutes after midnight, from and to, in order and apart.
Spans: TypeAlias = tuple[tuple[int, int], ...]

_SHIFT = re.compile(r"\s*(\d\d?):([0-5]\d)\s*-\s*(\d\d?):([0-5]\d)\s*", re.ASCII)


@dataclass(frozen=True, slots=True)
class Workdays(Coerced):
    """Days of the week (``mon-fri``, ``sat,sun``) and their shifts (``08:00-12:00``).

    A shift that ends before it starts, such as ``22:00-06:00``, runs on into the next day.
    """

    days: str = "mon-fri"
    shifts: tuple[str, ...] = OFFICE_HOURS


@dataclass(frozen=True, slots=True)
class SpecialDays(Coerced):
    """Dates from ``first`` to ``last`` with other ``shifts``, or none. ``days`` narrows them to weekdays."""

    first: date = field(metadata={"key": "from"})
    last: date | None = field(default=None, metadata={"key": "to"})
    shifts: tuple[str, ...] = ()
    _: KW_ONLY
    days: str = "mon-sun"
    name: str = ""


@dataclass(frozen=True, slots=True)
class Calendar(Coerced):
    """When work can be done. Exceptions outrank holidays, and a later entry outranks an earlier one.

    A holiday is an ISO date, or a country code such as ``GB-ENG`` for its public holidays.
    ``hours_per_day`` is what one day of duration means: by default, the week's most usual working day.
    """

    id: str
    name: str = ""
    _: KW_ONLY
    week: tuple[Workdays, ...] = field(default=(Workdays(),), metadata={"one_or_many": True})
    holidays: tuple[str, ...] = ()
    exceptions: tuple[SpecialDays, ...] = ()
    hours_per_day: Number | None = None
    origin: str = field(default="", compare=False, repr=False)


STANDARD = Calendar("standard")


@lru_cache(maxsize=256)
def weekdays(text: str) -> frozenset[int]:
    """The days that ``mon-thu,sat`` names, from Monday as 0. Raises ``ValueError`` with the cause."""
    days: set[int] = set()
    for part in text.split(","):
        first, dash, last = part.partition("-")
        begin, end = _weekday(first, text), _weekday(last if dash else first, text)
        days.update((begin + step) % 7 for step in range((end - begin) % 7 + 1))
    return frozenset(days)


def _weekday(word: str, text: str) -> int:
    word = word.strip().lower()
    for number, name in enumerate(DAY_NAMES):
        if len(word) > 1 and name.startswith(word):
            return number
    raise ValueError(f"{text[:40]!r} does not name days of the week, as 'mon-fri' and 'mon-thu,sat' do")


@lru_cache(maxsize=256)
def shift_spans(shifts: tuple[str, ...]) -> Spans:
    """Shifts as minutes after midnight; one that runs overnight ends after ``DAY``."""
    spans = []
    for shift in shifts:
        match = _SHIFT.fullmatch(shift)
        begin, end = (int(match[k]) * 60 + int(match[k + 1]) for k in (1, 3)) if match else (DAY, 0)
        if begin >= DAY or end > DAY:
            raise ValueError(f"{shift[:40]!r} is not a shift such as '08:00-12:00'")
        spans.append((begin, end if end > begin else end + DAY))
    return merged(spans)


def shift_texts(spans: Iterable[tuple[int, int]]) -> tuple[str, ...]:
    """The inverse of ``shift_spans``, within one day."""
    return tuple(f"{a // 60:02}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in spans)


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    """Spans in order, with those that touch or overlap joined."""
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif begin < end:
            joined.append((begin, end))
    return tuple(joined)


def week_spans(calendar: Calendar) -> list[Spans]:
    """The shifts that begin on each day of an ordinary week, from Monday."""
    week: list[Spans] = [()] * 7
    for entry in calendar.week:
        for day in weekdays(entry.days):
            week[day] = shift_spans(entry.shifts)
    return week


def special_spans(calendar: Calendar, start: date) -> dict[int, Spans]:
    """The shifts that begin on each holiday or exception, by the day's ordinal.

    Public holidays are taken from five years before ``start`` to sixty after. A weekend day that is
    officially worked in exchange for one has the shifts of the week's usual day.
    """
    years = range(max(1, start.year - 5), min(start.year + HOLIDAY_YEARS + 1, 9999))
    entries = [holiday_dates(entry, years) for entry in calendar.holidays]
    week = week_spans(calendar)
    days: dict[int, Spans] = {
        day.toordinal(): week[day.weekday()] or max(filter(None, week), key=week.count, default=())
        for entry in entries
        for day in entry.worked
    }
    days |= {day.toordinal(): () for entry in entries for day in entry.off}
    for special in calendar.exceptions:
        spans, chosen = shift_spans(special.shifts), weekdays(special.days)
        for number in range(special.first.toordinal(), (special.last or special.first).toordinal() + 1):
            if (number - 1) % 7 in chosen:
                days[number] = spans
    return days


def day_minutes(calendar: Calendar) -> int:
    """The working minutes in one day of duration."""
    if calendar.hours_per_day is not None:
        return round(calendar.hours_per_day * 60)
    lengths = [sum(end - begin for begin, end in spans) for spans in week_spans(calendar) if spans]
    return max(lengths, key=lambda length: (lengths.count(length), length), default=8 * 60)


class Holidays(NamedTuple):
    """Days off, and the make-up days that are worked in exchange for some of them."""

    off: tuple[date, ...]
    worked: tuple[date, ...] = ()


@lru_cache(maxsize=64)
def holiday_dates(entry: str, years: range) -> Holidays:
    """The one date that an entry gives, or a country's public holidays in those years."""
    if entry[:1].isdigit():
        return Holidays((to_date(entry),))
    import warnings

    import holidays

    country, _, region = entry.strip().partition("-")
    known = holidays.list_supported_countries()
    if country.upper() not in known:
        raise ValueError(f"{entry[:40]!r} is neither an ISO date nor a country code such as US or GB-ENG")
    regions = {name.upper(): name for name in known[country.upper()]}
    if region and region.upper() not in regions:
        raise ValueError(f"{country} has no region {region[:40]!r}, only: {', '.join(regions) or 'none'}")
    with warnings.catch_warnings(action="ignore"):  # Lunar holidays are not known for every year asked.
        found = holidays.country_holidays(country.upper(), regions.get(region.upper()), years)
    return Holidays(tuple(found), tuple(sorted(day for day in found.weekend_workdays if day.year in years)))


def calendar_causes(calendar: Calendar) -> Iterator[str]:
    """What is wrong with a calendar."""
    try:
        works = any(week_spans(calendar))
        for entry in calendar.holidays:
            holiday_dates(entry, range(0))
        for special in calendar.exceptions:
            works |= bool(weekdays(special.days)) & bool(shift_spans(special.shifts))
    except ValueError as error:
        yield str(error)
        return
    if not works:
        yield "the calendar has no working time"
    if calendar.hours_per_day is not None and not 1 <= calendar.hours_per_day * 60 <= DAY:
        yield "hours_per_day must be above 0 and at most 24"
    lengths = [(s.last or s.first).toordinal() - s.first.toordinal() + 1 for s in calendar.exceptions]
    for special, length in zip(calendar.exceptions, lengths):
        if length < 1:
            yield f"the exception from {special.first} ends before it begins, on {special.last}"
    if sum(lengths) > MAX_EXCEPTION_DAYS:
        yield f"the exceptions cover more than the limit of {MAX_EXCEPTION_DAYS:,} days"
