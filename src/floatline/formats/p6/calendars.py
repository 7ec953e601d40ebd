"""P6's calendars, whose working time is one nested text: ``(0||name(key|value...)(children))``."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from floatline.formats.p6.tables import Row, Tables
from floatline.formats.vendor import clock_seconds, workdays
from floatline.model.calendar import (
    DAY,
    Calendar,
    Spans,
    SpecialDays,
    Workdays,
    day_minutes,
    merged,
    shift_texts,
)
from floatline.model.limits import MAX_NESTING
from floatline.network.working_time import WorkingTime
from floatline.results.base import listing

DAY_ZERO = date(1899, 12, 30)
_UNSTATED_WEEK = (Workdays("mon-fri", ("08:00-16:00",)),)
_TOKEN = re.compile(r"\(\s*\d{1,9}\|\|([^()]*)\(([^()]*)\)[\s\x7f]*\(|\)[\s\x7f]*\)")


@dataclass
class _Entry:
    name: str
    values: dict[str, str]
    children: list["_Entry"] = field(default_factory=list)

    def child(self, name: str) -> list["_Entry"]:
        return next((entry.children for entry in self.children if entry.name == name), [])


class CalendarTable:
    """Reads each calendar when it is first used, so that a broken one that nothing uses does no harm."""

    def __init__(self, tables: Tables) -> None:
        self._rows = {row["clndr_id"]: row for row in tables["CALENDAR"]}
        self.used: dict[str, Calendar] = {}
        self._days: dict[str, int] = {}
        self.unstated: dict[str, str] = {}
        self._odd_days: list[str] = []

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def default(self) -> str:
        """The key of the file's default calendar."""
        return next((key for key, row in self._rows.items() if row["default_flag"] == "Y"), "")

    def day(self, key: str) -> int:
        """The minutes in a day of this calendar, which counts as used from now on."""
        if key not in self._days:
            self.used[key] = self._read(key)
            self._days[key] = day_minutes(self.used[key])
        return self._days[key]

    def notes(self) -> Iterator[str]:
        if self.unstated:
            yield (
                "Monday to Friday, 08:00-16:00, is assumed for calendars "
                f"whose week the file does not give: {listing(list(self.unstated.values()))}."
            )
        if self._odd_days:
            yield f"Impossible hours per day are replaced by those of the shifts: {listing(self._odd_days)}."

    def _read(self, key: str) -> Calendar:
        row = self._rows.get(key)
        if row is None:
            self.unstated[key] = key
            return Calendar(key, week=_UNSTATED_WEEK)
        base = self._rows.get(row["base_clndr_id"])
        week, special = _working_time(row)
        if base is not None and base is not row:
            base_week, base_special = _working_time(base)
            week, special = base_week if week is None else week, base_special | special
        if week is None:
            self.unstated[key] = row["clndr_name"] or key
        hours = row.number("day_hr_cnt")
        if hours and not 1 <= hours * 60 <= DAY:
            self._odd_days.append(row["clndr_name"] or key)
            hours = 0
        return Calendar(
            key,
            row["clndr_name"],
            week=_UNSTATED_WEEK if week is None else workdays(week),
            exceptions=tuple(SpecialDays(day, None, shift_texts(special[day])) for day in sorted(special)),
            hours_per_day=hours or None,
            origin=row.place,
        )


def calendar_entry(name: object, values: str, children: Iterable[str] = ()) -> str:
    """One entry of a calendar's nested text. A bracket among its values would end them."""
    return f"(0||{name}({values.replace('(', '[').replace(')', ']')})({''.join(children)}))"


def calendar_text(time: WorkingTime) -> str:
    """A calendar's working time, as the cell that P6 keeps it in."""

    def shifts(spans: Spans) -> Iterator[str]:
        for number, text in enumerate(shift_texts(spans)):
            yield calendar_entry(number, f"s|{text[:5]}|f|{text[6:].replace('24:00', '00:00')}")

    week = (calendar_entry(number, "", shifts(time.week[(number - 2) % 7])) for number in range(1, 8))
    special = (
        calendar_entry(number, f"d|{day - DAY_ZERO.toordinal()}", shifts(time.special[day]))
        for number, day in enumerate(sorted(day for day in time.special if day > DAY_ZERO.toordinal()))
    )
    return calendar_entry(
        "CalendarData",
        "",
        [calendar_entry("DaysOfWeek", "", week), calendar_entry("Exceptions", "", special)],
    )


def _working_time(row: Row) -> tuple[list[Spans] | None, dict[date, Spans]]:
    try:
        root = _parse(row["clndr_data"])
        days = {entry.name: _shifts(entry) for entry in root.child("DaysOfWeek")}
        special = {_day(entry): _shifts(entry) for entry in root.child("Exceptions")}
    except ValueError as error:
        raise row.fault(f"the calendar {row['clndr_name'][:60]!r} cannot be read: {error}") from None
    return [days.get(name, ()) for name in "2345671"] if days else None, special


def _parse(text: str) -> _Entry:
    path = [_Entry("", {})]
    for token in _TOKEN.finditer(text):
        if token[1] is not None:
            words = token[2].split("|")
            entry = _Entry(token[1].strip(), dict(zip(words[::2], words[1::2])))
            path[-1].children.append(entry)
            path.append(entry)
            if len(path) > MAX_NESTING:
                raise ValueError("its brackets are nested too deeply")
        elif len(path) > 1:
            path.pop()
    if len(path) > 2:
        raise ValueError("its brackets are not closed")
    return path[0].children[0] if path[0].children else path[0]


def _day(entry: _Entry) -> date:
    text = entry.values.get("d", "").strip()
    if not re.fullmatch(r"\d{1,6}", text, re.ASCII):
        raise ValueError(f"{text[:20]!r} is not the number of a day")
    return DAY_ZERO + timedelta(int(text))


def _shifts(day: _Entry) -> Spans:
    spans = []
    for shift in day.children:
        if shift.values.get("s") or shift.values.get("f"):
            begin, end = _minute(shift.values.get("s", "")), _minute(shift.values.get("f", "")) or DAY
            spans += [(begin, end)] if begin <= end else [(begin, DAY), (0, end)]
    return merged(spans)


def _minute(text: str) -> int:
    return (clock_seconds(text) + 30) // 60
