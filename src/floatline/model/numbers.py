"""Exact numbers: whole ones are ``int``, all others ``Fraction``."""

import math
from collections.abc import Iterable
from datetime import date
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import TypeAlias

from floatline.model.limits import MAX_DIGITS, MAX_MAGNITUDE

Number: TypeAlias = int | Fraction
# A date stands for a time only until `timing.plain.plain_form` or `network.compile_dated` gives it one.
Time: TypeAlias = int | Fraction | date

# Programs print a float with this many digits. It is rounded to a multiple of one part in _FINEST at most,
# so that any number of them share a scale: millionths, and the thirds and sevenths of days and weeks.
_DIGITS_OF_A_FLOAT = range(14, 18)
_PLACES_KEPT = 6
_FINEST = 63 * 10**_PLACES_KEPT


def exact(value: object) -> Number:
    """Read a number without rounding: ``0.1`` is one tenth, and so is ``"1/10"``.

    A float's last bits are noise, so ``3 * 1.2`` is 3.6 and ``1 / 3`` is a third.
    Raises ``ValueError`` with a cause fit to show to a user.
    """
    if type(value) is int and -MAX_MAGNITUDE <= value <= MAX_MAGNITUDE:
        return value
    if type(value) is int or isinstance(value, Fraction):
        number = value
    elif isinstance(value, bool) or not isinstance(value, str | Decimal | Real):
        raise ValueError(f"{_brief(value)} is not a number")
    elif isinstance(value, Integral):
        number = int(value)
    elif isinstance(value, str) and value.count("/") == 1:
        above, below = (_from_decimal(part, value) for part in value.split("/"))
        if not below:
            raise ValueError(f"{_brief(value)} is not a number")
        number = above / below
    elif isinstance(value, float):
        number = _from_decimal(_without_noise(value), value)
        if number.denominator > _FINEST and float(simple := _simple_fraction(number)) == value:
            number = simple
    else:
        number = _from_decimal(str(value), value)
    if abs(number.numerator) > MAX_MAGNITUDE * number.denominator:
        raise ValueError(f"the number is too large and would overflow (the limit is {MAX_MAGNITUDE:.0e})")
    return tidy(number)


def rounded_float(decimal: Decimal) -> Number | None:
    """What a program meant by a decimal with all the digits of a float, or None for any other decimal.

    >>> [rounded_float(Decimal(text)) for text in ("3.5999999999999996", "0.3333333333333333", "0.333")]
    [Fraction(18, 5), Fraction(1, 3), None]
    """
    _, digits, exponent = decimal.as_tuple()
    if len(digits) not in _DIGITS_OF_A_FLOAT or not -MAX_DIGITS <= int(exponent) < -_PLACES_KEPT:
        return None
    number = Fraction(decimal)
    simple = _simple_fraction(number)
    meant = simple if math.isclose(simple, number, rel_tol=1e-13) else round(number, _PLACES_KEPT)
    return None if meant == number else tidy(meant)


def _simple_fraction(number: Fraction) -> Fraction:
    simple = number.limit_denominator(10**4)
    return Fraction(0) if _FINEST % simple.denominator else simple


def _without_noise(value: float) -> str:
    short = f"{value:.12g}"
    return short if value % 1 and abs(float(short) - value) <= 4 * math.ulp(value) else str(value)


def _from_decimal(text: str, original: object) -> Fraction:
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        decimal = Decimal("NaN")
    if not decimal.is_finite() or "_" in text:
        raise ValueError(f"{_brief(original)} is not a number")
    if len(text) > MAX_DIGITS or (decimal and abs(decimal.adjusted()) > MAX_DIGITS):
        raise ValueError(f"{_brief(original)} has too many digits and would overflow")
    return Fraction(decimal) if decimal else Fraction(0)


def _brief(value: object) -> str:
    text = str(value) if isinstance(value, Decimal) else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def tidy(number: Number) -> Number:
    """Turn a whole ``Fraction`` into an ``int``."""
    return number.numerator if number.denominator == 1 else number


def total(numbers: Iterable[Number]) -> Number:
    """The exact sum. Adding by denominator is many times faster than adding one fraction at a time."""
    parts: dict[int, int] = {}
    for number in numbers:
        parts[number.denominator] = parts.get(number.denominator, 0) + number.numerator
    return tidy(sum(above if below == 1 else Fraction(above, below) for below, above in parts.items()))


def as_number(time: Time) -> Number:
    """Narrow a time of a project in plain numbers, which holds no dates."""
    if isinstance(time, date):
        raise TypeError("a date reached an algorithm: plain_form the project first")
    return time


def exact_text(number: Number) -> str:
    """Write a number so that ``exact`` reads it back: ``2.5``, or ``1/3`` where decimals never end."""
    if number.denominator == 1:
        return str(number.numerator)
    for places in range(1, 31):
        if 10**places % number.denominator == 0:
            whole, part = divmod(abs(number.numerator) * 10**places // number.denominator, 10**places)
            return f"{'-' if number < 0 else ''}{whole}.{part:0{places}d}"
    return f"{number.numerator}/{number.denominator}"


def show(number: Number | float) -> str:
    """Write a number for people: thousands grouped, at most three decimals unless that would read as 0."""
    if number == math.floor(number):
        return f"{int(number):,}"
    if -0.001 < number < 0.001:
        return f"{float(number):.2g}"
    return f"{float(number):,.3f}".rstrip("0").rstrip(".")
