"""Turns what callers pass (floats, lists, dicts, ISO dates) into the model's exact, frozen values."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, Time, exact

V = TypeVar("V")


class _Frozen(Mapping[str, V]):
    __slots__ = ("_items",)
    _items: dict[str, V]

    def __getitem__(self, name: str) -> V:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)

    def items(self) -> Any:
        return self._items.items()


class Amounts(_Frozen[Number]):
    """A frozen, hashable mapping from names to exact numbers."""

    __slots__ = ()

    def __init__(self, items: Mapping[str, object]) -> None:
        self._items = {name: exact(amount) for name, amount in items.items()}


class Codes(_Frozen[str]):
    """A frozen, hashable mapping from the types of activity code to their values."""

    __slots__ = ()

    def __init__(self, items: Mapping[str, object]) -> None:
        self._items = {str(name): str(value) for name, value in items.items()}


NO_AMOUNTS = Amounts({})
NO_CODES = Codes({})
BAD_VALUE = (ValueError, TypeError, AttributeError)


def to_date(value: object) -> date:
    """Read an ISO date, keeping the time of day only if one is given."""
    if type(value) is datetime and value.tzinfo is None:
        return value
    if isinstance(value, str):
        text = value
        try:
            value = date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f"{text[:40]!r} is not an ISO date such as 2027-03-01") from None
    if not isinstance(value, date):
        raise ValueError(f"{str(value)[:40]} is not an ISO date such as 2027-03-01")
    if isinstance(value, datetime) and value.tzinfo is not None:
        raise ValueError(f"{value.isoformat()} has a time zone: give the site's local time without one")
    return value


def to_time(value: object) -> Time:
    """Read a number, or an ISO date."""
    if isinstance(value, str) and re.match(r"\d{4}-", value):
        return to_date(value)
    return to_date(value) if isinstance(value, date) else exact(value)


def union_members(hint: Any) -> set[Any]:
    """The types that a hint allows."""
    return set(get_args(hint)) if get_origin(hint) in (Union, UnionType) else {hint}


def scalar_reader(hint: Any) -> Callable[[object], object] | None:
    """The function that reads a number, time or date of this type, if it is one of those."""
    members = union_members(hint)
    if Fraction in members:
        return to_time if date in members else exact
    return to_date if date in members else None


def _to_amounts(value: Any) -> Amounts:
    if isinstance(value, Amounts):
        return value
    return Amounts(value) if value else NO_AMOUNTS


def _to_codes(value: Any) -> Codes:
    if isinstance(value, Codes):
        return value
    return Codes(value) if value else NO_CODES


def _to_tuple(value: Any) -> tuple[object, ...]:
    return (value,) if is_dataclass(value) else tuple(value)


def _to_texts(value: Any) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(map(str, value))


def _to_numbers(value: Any) -> tuple[Number, ...]:
    return tuple(map(exact, value))


def _converter(hint: Any) -> Callable[[object], object] | None:
    for member in union_members(hint):
        if get_origin(member) is Mapping and get_args(member)[1] == Number:
            return _to_amounts
        if get_origin(member) is Mapping and get_args(member)[1] is str:
            return _to_codes
        if get_origin(member) is tuple:
            item = get_args(member)[0]
            return _to_numbers if item == Number else _to_texts if item is str else _to_tuple
    return scalar_reader(hint)


@cache
def converters(owner: Any) -> list[tuple[str, object, Callable[[object], object]]]:
    """Each field that is normalised, with its default and the function that does it."""
    return [
        (item.name, item.default, convert) for item in fields(owner) if (convert := _converter(item.type))
    ]


class Coerced:
    """Base of the model's frozen classes: normalises each field by its annotation."""

    __slots__ = ()

    def __post_init__(self) -> None:
        kind: type = type(self)
        for name, default, convert in converters(kind):
            value = getattr(self, name)
            if value is not default:
                try:
                    object.__setattr__(self, name, convert(value))
                except BAD_VALUE as error:
                    raise refusal(self, name, error) from None


def refusal(item: object, name: str, error: Exception) -> InputError:
    """The error for a field whose value cannot be converted."""
    return InputError(
        Fault(f"{name}: {error}", f"{type(item).__name__.lower()} {getattr(item, 'id', '')}".strip())
    )
