"""What the readers of P6 and Microsoft Project files share."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from floatline.model.calendar import DAY, DAY_NAMES, Spans, SpecialDays, Workdays, shift_texts
from floatline.model.limits import MAX_NESTING
from floatline.model.numbers import Number
from floatline.model.project import CapacityChange, Resource
from floatline.results.base import Remarks as Remarks

# The vendors write times with the separator and the words of the user's regional settings.
_MORNING, _AFTERNOON = r"a\.? ?m\.?|上午|午前|오전|ص|πμ", r"p\.? ?m\.?|下午|午後|오후|م|μμ"
_HALF = f"(?:({_MORNING})|({_AFTERNOON}))?"
_CLOCK = re.compile(
    rf"\s*{_HALF}\s*([0-9]{{1,2}})[:.,h]([0-5][0-9])(?:[:.,]([0-5][0-9])(?:[.,][0-9]+)?)?\s*{_HALF}\s*",
    re.IGNORECASE,
)
_DATE = re.compile(r"\s*(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T\s]+(.*?))??(Z|[+-]\d\d:?\d\d)?\s*", re.ASCII)


def clock_seconds(text: str) -> int:
    """A time of day such as ``08:30``, ``08.30.00`` or ``5:00 PM``, as seconds after midnight."""
    if match := _CLOCK.fullmatch(text):
        hour, is_afternoon = int(match[3]), bool(match[2] or match[7])
        if is_afternoon or match[1] or match[6]:
            hour = hour % 12 + 12 * is_afternoon
        if (seconds := 3600 * hour + 60 * int(match[4]) + int(match[5] or 0)) <= 60 * DAY:
            return seconds
    raise ValueError(f"{text[:20]!r} is not a time of day")


@lru_cache(maxsize=4096)
def wall_clock(text: str) -> datetime:
    """A date that begins with its year, and its time of day. A time zone is dropped."""
    match = _DATE.fullmatch(text[:80])
    if not match:
        raise ValueError(f"{text[:40]!r} is not a date")
    try:
        return datetime(int(match[1]), int(match[2]), int(match[3])) + timedelta(
            seconds=clock_seconds(match[4] or "0:00")
        )
    except OverflowError as error:
        raise ValueError(str(error)) from None


def nearest_minute(when: datetime) -> datetime:
    """The time without its seconds, which the calendars do not count."""
    if not when.second:
        return when
    return min(when, datetime.max - timedelta(minutes=1)).replace(second=0, microsecond=0) + timedelta(
        minutes=when.second >= 30
    )


def workdays(week: Sequence[Spans]) -> tuple[Workdays, ...]:
    """A week of spans from Monday, with neighbouring days that are alike written together."""
    entries = []
    for spans, group in groupby(range(7), week.__getitem__):
        names = [DAY_NAMES[day][:3] for day in group]
        if spans:
            entries.append(Workdays("-".join(dict.fromkeys([names[0], names[-1]])), shift_texts(spans)))
    return tuple(entries)


def special_days(special: Mapping[int, Spans]) -> tuple[SpecialDays, ...]:
    """Days by ordinal as exceptions, with each run of like days as one."""
    runs = []
    for (_, spans), group in groupby(
        enumerate(sorted(special)), lambda item: (item[1] - item[0], special[item[1]])
    ):
        dates = [date.fromordinal(day) for _, day in group if 1 <= day <= date.max.toordinal()]
        if dates:
            runs.append(SpecialDays(dates[0], dates[-1] if dates[1:] else None, shift_texts(spans)))
    return tuple(runs)


def rounded(amount: Number) -> Number:
    """Units or money to four decimals, without the noise of floating point."""
    return amount if 10_000 % amount.denominator == 0 else round(Fraction(amount), 4)


def dated_resource(
    key: str, limits: Mapping[datetime, Number], start: datetime, origin: str, name: str = ""
) -> Resource:
    """A resource with the limit in force at ``start``, and its changes. Before any limit it has 0."""
    capacity: Number = 0
    changes: list[CapacityChange] = []
    for at in sorted(limits):
        limit = rounded(limits[at])
        if at <= start:
            capacity = limit
        elif limit != (changes[-1].capacity if changes else capacity):
            changes.append(CapacityChange(at, limit))
    return Resource(key, capacity, name=name, changes=tuple(changes), released=True, origin=origin)


def code_path(key: str, values: Mapping[str, tuple[str, str]]) -> str:
    """A code's value after those above it, as in ``North.Level 2``. ``values`` holds each with its parent."""
    path: dict[str, str] = {}
    while key in values and key not in path and len(path) < MAX_NESTING:
        path[key], key = values[key][0], values[key][1]
    return ".".join(reversed(path.values()))


def unique(name: str, taken: set[str]) -> str:
    """The name, numbered if it is taken already. It is taken from now on."""
    free = name if name not in taken else f"{name} ({len(taken)})"
    while free in taken:
        free += "+"
    taken.add(free)
    return free
