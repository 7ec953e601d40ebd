"""Reads dates as spreadsheets print them, without guessing between day and month."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property

from floatline.formats.tables.notation import brief
from floatline.formats.tables.vocabulary import MONTHS, fold
from floatline.model.coercion import to_date

_WORD = r"[^\W\d_]+"
_WEEKDAY = rf"(?:{_WORD}\.?,? )?"
_CLOCK = r"(?:(?:,? |T)(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?)?(?: ?[A*])?"
_NUMBERS = re.compile(rf"{_WEEKDAY}(\d{{4}}|\d\d?)([-./]) ?(\d\d?)\2 ?(\d{{4}}|\d\d?){_CLOCK}", re.I)
_DAY_FIRST = re.compile(
    rf"{_WEEKDAY}(\d\d?)(?:st|nd|rd|th|\.)?[- /]?({_WORD})\.?[-, /]*'?(\d{{4}}|\d\d){_CLOCK}", re.I
)
_MONTH_FIRST = re.compile(rf"{_WEEKDAY}({_WORD})\.? (\d\d?)(?:st|nd|rd|th)?,? '?(\d{{4}}|\d\d){_CLOCK}", re.I)
_NO_YEAR = re.compile(rf"\d\d?(?:-|\. ?)({_WORD})\.?|({_WORD})-\d\d?")
_YEAR = re.compile(r"\b(?:18|19|20)\d\d\b|[^\W\d]{3}")


def is_serial(cell: str) -> bool:
    """Whether this is a date from 1982 to 2119 that has lost its format, and shows as a count of days."""
    return len(cell) == 5 and cell.isdecimal() and 30_000 <= int(cell) < 80_000


def looks_like_date(cell: str) -> bool:
    return len(cell) < 50 and any(form.fullmatch(cell) for form in (_NUMBERS, _DAY_FIRST, _MONTH_FIRST))


def refuse_date(cell: str) -> None:
    """Raise ``ValueError`` if a cell that should hold numbers holds a date."""
    short = _NO_YEAR.fullmatch(cell)
    if (short and fold(short[1] or short[2]) in MONTHS) or (_YEAR.search(cell) and looks_like_date(cell)):
        raise ValueError(
            f"the cell holds the date {brief(cell)}. Excel makes a date of an entry such as 3-4, 3/4 or 3.4: "
            "format the column as text and type it again"
        )


def whole_days(dates: list[date | None]) -> list[date | None]:
    """A column's dates, without their times if every one is midnight."""
    if any(isinstance(when, datetime) and when.time() != time() for when in dates):
        return dates
    return [when.date() if isinstance(when, datetime) else when for when in dates]


class Dates:
    """How one file writes dates. ``samples`` gives its date cells, and is called only in doubt."""

    def __init__(self, order: str | None, samples: Callable[[], Iterable[str]]) -> None:
        self._given, self._samples = order, samples

    def read(self, cell: str) -> date:
        """Read a date, with its time of day if it has one. Raises ``ValueError`` with the cause."""
        if is_serial(cell):
            return date(1899, 12, 30) + timedelta(int(cell))
        text = " ".join(cell[:50].split())
        if match := _NUMBERS.fullmatch(text):
            year, month, day = self._in_order(match, cell)
        elif (match := _DAY_FIRST.fullmatch(text)) and fold(match[2]) in MONTHS:
            year, month, day = match[3], MONTHS[fold(match[2])], int(match[1])
        elif (match := _MONTH_FIRST.fullmatch(text)) and fold(match[1]) in MONTHS:
            year, month, day = match[3], MONTHS[fold(match[1])], int(match[2])
        else:
            return to_date(cell)
        hour, minute, second, half = match.groups()[-4:]
        try:
            found = date(int(year) if len(year) == 4 else 1970 + (int(year) + 30) % 100, month, day)
            if hour is None:
                return found
            hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
            return datetime.combine(found, time(hours, int(minute), int(second or 0)))
        except ValueError:
            raise ValueError(f"{brief(cell)} is not a date in the calendar") from None

    def _in_order(self, match: re.Match[str], cell: str) -> tuple[str, int, int]:
        first, second = int(match[1]), int(match[3])
        if len(match[1]) == 4:
            return match[1], second, int(match[4])
        orders = {self._given} if self._given else self._orders_shown or {"dmy" if match[2] == "." else None}
        if first != second and (len(orders) > 1 or None in orders):
            raise ValueError(
                f"in {brief(cell)} the day or the month may come first: add --dates dmy or --dates mdy"
            )
        return (match[4], second, first) if "dmy" in orders else (match[4], first, second)

    @cached_property
    def _orders_shown(self) -> set[str | None]:
        matches = [_NUMBERS.fullmatch(cell) for cell in set(self._samples()) if len(cell) < 50]
        pairs = [(int(match[1]), int(match[3])) for match in matches if match and len(match[1]) < 4]
        return {"dmy" if first > 12 else "mdy" for first, second in pairs if max(first, second) > 12}
