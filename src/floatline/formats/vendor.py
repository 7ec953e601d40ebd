"""What the readers of P6 and Microsoft Project files share."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby

from floatline.model.calendar import DAY_NAMES, Spans, SpecialDays, Workdays, shift_texts
from floatline.model.limits import MAX_NESTING
from floatline.model.numbers import Number
from floatline.model.project import CapacityChange, Resource
from floatline.results.base import Remarks as Remarks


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
