"""Reads numbers and lengths of time as a table writes them. Each refusal is a ``ValueError``."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from floatline.formats.tables.vocabulary import FLAGS, fold, unit_of
from floatline.model.calendar import STANDARD, Calendar, day_minutes, week_spans
from floatline.model.numbers import Number, exact, exact_text, tidy

LONGEST_VALUE = 100
# A spreadsheet prints 25/6 with at least this many digits.
ROUNDED_DIGITS = 14

_SIGNS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_PARTS_OF_ONE = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4"})
_MIXED = re.compile(r"^(\d+) +([1-9])/([2-9])\b")
_CURRENCY = re.compile(r"(?:US|R|A|C)?\$|[€£¥₹₽₩]|USD|EUR|GBP|CHF|INR|Rs\.?|kr\.?|zł|Kč")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])(?:\d\d\2)*\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")
_PLAIN = re.compile(r"(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?|\d+/\d+")
_SPAN = re.compile(r"(.*?[\d.,]) ?([^\W\d][^\d]*)?")
_PARTS = re.compile(r"([\d.,]+) ?([^\W\d]+) ?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::00)?|PT(\d+)H(\d+)M0S")
_ELAPSED_DAYS: dict[str, Number] = {
    "second": Fraction(1, 86400),
    "minute": Fraction(1, 1440),
    "hour": Fraction(1, 24),
    "day": 1,
    "week": 7,
    "month": 30,
    "year": 365,
}


class Numeric(str):
    """The text of a cell that was stored as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()

    def strip(self, chars: str | None = None, /) -> str:
        return self


class Span(NamedTuple):
    """A length of time in the project's unit."""

    length: Number
    elapsed: bool = False


class Notation:
    """How one file writes numbers. ``samples`` gives its numeric cells, and is called only in doubt."""

    def __init__(
        self, decimal: str | None = None, separator: str = ",", samples: Callable[[], Iterable[str]] = tuple
    ) -> None:
        self._decimal, self.separator, self._samples = decimal, separator, samples
        self.set_units("day", "day", STANDARD)

    def set_units(self, written: str, wanted: str, calendar: Calendar) -> None:
        """Bare numbers are in the unit ``written``, and every length is given in the unit ``wanted``."""
        self.written, self.wanted = written, wanted
        week, minute = sum(map(bool, week_spans(calendar))) or 5, Fraction(1, day_minutes(calendar))
        days: list[Number] = [minute / 60, minute, 60 * minute, 1, week, 4 * week, 52 * week]
        self._days = dict(zip(_ELAPSED_DAYS, days))

    def factor(self, unit: str | None) -> Number:
        """How many of the project's units make one of these."""
        return tidy(Fraction(self._days[unit or self.written]) / self._days[self.wanted])

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if the user named it or the file's numbers show it."""
        if self._decimal:
            return self._decimal
        texts = {text for text in self._samples() if not text.isdigit() and not isinstance(text, Numeric)}
        numbers = (number for text in texts for number in re.findall(r"\d[\d.,]*\d", text[:LONGEST_VALUE]))
        marks = set(map(_mark_shown, numbers)) - {None}
        return marks.pop() if len(marks) == 1 else None

    def number(self, cell: str, money: bool = False) -> Number:
        """Read ``1,5``, ``1 200.50``, ``$1,200`` or ``(300)``."""
        if isinstance(cell, Numeric):
            return _unrounded(cell)
        if cell.isdecimal() and len(cell) < 18:
            return int(cell)
        text = cell[:LONGEST_VALUE].translate(_SIGNS).removeprefix("'")
        text, currencies = _CURRENCY.subn("", text)
        text = re.sub(r"[.,]-$", "", text.strip())
        if text.startswith("(") and text.endswith(")") and money:
            text = f"-{text[1:-1].strip()}"
        elif text.endswith("-") and money:
            text = "0" if text == "-" else f"-{text[:-1]}"
        sign, digits = (text[0], text[1:].strip()) if text.startswith(("-", "+")) else ("", text)
        if doubt := _EITHER_WAY.fullmatch(digits):
            is_decimal = self._is_decimal(doubt[1], cell, money or bool(currencies), bool(currencies))
            digits = digits.replace(doubt[1], "." if is_decimal else "")
        elif grouped := _GROUPED.fullmatch(digits):
            digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
        elif not _PLAIN.fullmatch(digits) or len(cell) > LONGEST_VALUE:
            raise ValueError(f"{brief(cell)} is not a number")
        return _unrounded(sign + digits.replace(",", "."))

    def money(self, cell: str) -> Number:
        return self.number(cell, money=True)

    def _is_decimal(self, mark: str, cell: str, money: bool, priced: bool) -> bool:
        if self.decimal:
            return mark == self.decimal
        if priced or (money and mark == self.separator == ","):  # Prices do not have three decimals.
            return False
        if mark == "." and self.separator == ",":
            return True
        raise ValueError(
            f"in {brief(cell)}, {mark!r} may mark decimals or thousands: add --decimal . or --decimal ,"
        )

    def span(self, cell: str, unit: str | None = None) -> Span:
        """Read ``3``, ``2 wks``, ``1d?``, ``1w 2d`` or ``3 edays``. A bare number is in ``unit``."""
        if cell.isdecimal() or isinstance(cell, Numeric):
            return Span(tidy(self.number(cell) * self.factor(unit)))
        text = " ".join(cell.translate(_SIGNS).split()).rstrip("?* ").removeprefix("~")
        if len(text) <= LONGEST_VALUE:
            text = _MIXED.sub(_improper, text.translate(_PARTS_OF_ONE).strip())
            if clock := _CLOCK.fullmatch(text):
                hours, minutes = (int(part) for part in clock.groups() if part)
                return Span(exact((60 * hours + minutes) * self.factor("minute")))
            parts = _PARTS.findall(text)
            if len(parts) > 1 and not _PARTS.sub("", text):
                spans = [self._measure(number, word, cell) for number, word in parts]
                return Span(exact(sum(span.length for span in spans)), spans[0].elapsed)
            if (match := _SPAN.fullmatch(text)) and re.search(r"\d", text):
                if match[2]:
                    return self._measure(match[1], match[2], cell)
                return Span(exact(self.number(text) * self.factor(unit)))
        raise ValueError(f"{brief(cell)} is not a length of time such as 3, 2.5 days or 2 wks")

    def _measure(self, number: str, word: str, cell: str) -> Span:
        if (known := unit_of(word)) is None:
            if fold(word) == "m":
                raise ValueError(f"{brief(cell)} may be minutes or months: write 'min' or 'mo'")
            raise ValueError(f"{brief(cell)} is in no known unit: use min, h, d, wk or mo")
        unit, elapsed = known
        factor = _ELAPSED_DAYS[unit] * self.factor("day") if elapsed else self.factor(unit)
        return Span(exact(self.number(number.strip()) * factor), elapsed)


def _improper(mixed: re.Match[str]) -> str:
    whole, above, below = map(int, mixed.groups())
    return f"{whole * below + above}/{below}"


def _mark_shown(number: str) -> str | None:
    if _EITHER_WAY.fullmatch(number):
        return None
    if grouped := _GROUPED.fullmatch(number):
        return "." if grouped[2] == "," else ","
    plain = _PLAIN.fullmatch(number)
    return plain[1] if plain else None


def _unrounded(text: str) -> Number:
    number = exact(str(text))
    if "." in text and len(text.replace(".", "").lstrip("-0")) >= ROUNDED_DIGITS:
        simple = Fraction(number).limit_denominator(1440)
        if abs(simple - number) * 10 ** (ROUNDED_DIGITS - 1) <= min(abs(Fraction(number)), Fraction(10**4)):
            return tidy(simple)
    return number


def number_text(number: Number) -> str:
    """Write a number for use inside a text cell: ``1.2340``, since ``1.234`` could be a thousand or more."""
    text = exact_text(number)
    return f"{text}0" if _EITHER_WAY.fullmatch(text.lstrip("-")) else text


def flag(cell: str) -> bool:
    """Read yes or no."""
    if fold(cell) not in FLAGS:
        raise ValueError(f"{brief(cell)} is neither yes nor no")
    return FLAGS[fold(cell)]


def brief(cell: str) -> str:
    """A cell, quoted for a message."""
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")
