"""floatline's own JSON format, which holds everything in the model."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, get_args

from pydantic_core import ErrorDetails, ValidationError

from floatline.formats.json_text import parse_json
from floatline.formats.native_schema import FORMAT, column_of, stored_fields, validator
from floatline.formats.source import Source
from floatline.model.calendar import Calendar
from floatline.model.dated import WbsNode
from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.limits import MAX_TASKS
from floatline.model.numbers import exact_text, rounded_float
from floatline.model.project import Choice, Link, Project, Resource, Stock, Task
from floatline.model.quick import from_columns
from floatline.results.base import listing
from floatline.runtime.garbage import collector_paused

_LISTS: dict[str, Any] = {
    "tasks": Task,
    "links": Link,
    "resources": Resource,
    "stocks": Stock,
    "choices": Choice,
    "calendars": Calendar,
    "wbs": WbsNode,
}
_IDS = {Task: ("id",), Link: ("predecessor", "successor")}
_BATCH = 1000  # objects: few enough to stay in the processor's cache
_SHORTEST_FLOAT = 15  # characters
_LINKS_HINT = ': links go in a list of their own, as "links": [{"from": "a", "to": "b"}]'
_EXPECTED = {
    "dict_type": "this must be an object in { }",
    "tuple_type": "this must be a list in [ ]",
    "bool_type": "this must be true or false",
    "int_type": "this must be a whole number",
    "too_long": "this list has too many items",
}


@collector_paused()
def read(source: Source) -> Project:
    """Read a project, listing every fault of shape and of meaning at once."""
    rounded: dict[str, str] = {}
    document, faults = parse_json(source, partial(_decimal, rounded))
    if not isinstance(document, dict):
        raise InputError('a project must be an object such as {"tasks": [...]}')
    _check_format(document.pop("format", FORMAT))
    document.pop("$schema", None)
    if "tasks" not in document:
        faults.append(Fault("the key 'tasks' is missing"))
    ids: dict[str, str] = {}
    lists = {key: _items(key, document.pop(key, []), ids, faults) for key in _LISTS}
    arguments = _arguments(Project, document, "", faults) or {}
    return source.project(faults, **lists, **arguments, notes=_rounding_notes(rounded))


def dump(project: Project) -> bytes:
    """Write a project with one task or link a line, leaving out what has its default value."""
    members = [f'"format": {FORMAT}']
    for key, value in sorted(_given(project), key=lambda member: isinstance(member[1], tuple)):
        if isinstance(value, tuple):
            members.append(f'"{key}": [\n  ' + ",\n  ".join(map(_json, value)) + "\n ]")
        else:
            members.append(f'"{key}": {_json(value)}')
    return ("{\n " + ",\n ".join(members) + "\n}\n").encode()


def _decimal(rounded: dict[str, str], text: str) -> Decimal | str:
    if len(text) < _SHORTEST_FLOAT or (meant := rounded_float(Decimal(text))) is None:
        return Decimal(text)
    return rounded.setdefault(text, exact_text(meant))


def _rounding_notes(rounded: dict[str, str]) -> list[str]:
    changes = listing([f"{text} to {meant}" for text, meant in rounded.items()], 4)
    note = f"Numbers with the noise of floating point are rounded: {changes}. To keep one as it is, quote it."
    return [note] if rounded else []


def _check_format(version: object) -> None:
    if type(version) is int and version > FORMAT:
        cause = f"format {version} is newer than this floatline reads ({FORMAT}): upgrade floatline"
        raise InputError(Fault(cause, "format"))
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(Fault(f"the format must be the number {FORMAT}", "format"))


def _items(key: str, items: object, ids: dict[str, str], faults: list[Fault]) -> tuple[Any, ...]:
    if not isinstance(items, list):
        faults.append(Fault(_EXPECTED["tuple_type"], key))
        return ()
    if key == "tasks" and len(items) > MAX_TASKS:
        raise InputError(Fault(f"{len(items):,} tasks are more than the limit of {MAX_TASKS:,}", key))
    owner = _LISTS[key]
    made: list[Any] = []
    for first in range(0, len(items), _BATCH):
        batch = items[first : first + _BATCH]
        items[first : first + _BATCH] = [None] * len(batch)  # To save memory, each is let go once read.
        origins = [f"{key}[{number}]" for number in range(first, first + len(batch))]
        made += _by_column(owner, batch, origins, ids) or _one_by_one(owner, batch, origins, faults)
    return tuple(made)


def _by_column(owner: Any, batch: list[Any], origins: list[str], ids: dict[str, str]) -> list[Any] | None:
    """Tasks or links, or None if any has a fault. All that name a task share one copy of its id."""
    if owner not in _IDS or set(map(type, batch)) != {dict}:
        return None
    known = stored_fields(owner)
    try:
        columns = {known[key].name: column_of(owner, key, batch) for key in set().union(*batch)}
        for name in _IDS[owner]:
            columns[name] = list(map(ids.setdefault, columns[name], columns[name]))
        return from_columns(owner, len(batch), columns | {"origin": origins})
    except (KeyError, ValueError):
        return None


def _one_by_one(owner: Any, batch: list[Any], origins: list[str], faults: list[Fault]) -> Iterator[Any]:
    for item, origin in zip(batch, origins):
        if (arguments := _arguments(owner, item, origin, faults)) is not None:
            yield owner(**arguments, origin=origin)


def _arguments(owner: Any, given: Any, origin: str, faults: list[Fault]) -> dict[str, Any] | None:
    # After recording the faults, keep what is sound, so that the model can find the remaining ones.
    validate = validator(owner, tuple(_LISTS) if owner is Project else ()).validate_python
    try:
        return dict(validate(given))
    except ValidationError as error:
        errors = error.errors()
    faults += [_fault(owner, given, origin, error) for error in errors]
    if not isinstance(given, dict):
        return None
    bad = {error["loc"][0] for error in errors if error["loc"]}
    sound = {key: value for key, value in given.items() if key not in bad}
    if owner is Task and "duration" in bad:
        sound |= {"duration": 0, "crash": []}
    if owner is Resource and "capacity" in bad:
        sound["capacity"] = 0
    try:
        return dict(validate(sound))
    except ValidationError:
        return None


def _fault(owner: Any, given: Any, origin: str, error: ErrorDetails) -> Fault:
    path = list(error["loc"])
    if error["type"] == "extra_forbidden":
        key = str(path.pop())
        is_link = owner is Task and not path and key.lower().startswith(("pred", "succ", "depend", "after"))
        hint = _LINKS_HINT if is_link else suggestion(key, _keys_at(owner, path))
        cause = f"unknown key {key!r}{hint}"
    elif error["type"] == "missing":
        key = str(path.pop())
        cause = "this list has too few items" if key.isdigit() else f"the key {key!r} is missing"
    elif error["input"] is None:
        cause = "null is not allowed here"
    elif error["type"] == "literal_error":
        cause = f"{str(error['input'])[:40]!r} is not one of {error['ctx']['expected']}"
    else:
        cause = _EXPECTED.get(error["type"], error["msg"].removeprefix("Value error, "))
    place = origin + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    if isinstance(given, dict) and origin and isinstance(given.get("id"), str | int):
        place += f" ({owner.__name__.lower()} {str(given['id'])!r})"
    return Fault(cause, place.lstrip("."))


def _keys_at(owner: Any, path: list[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in stored_fields(owner):
            hints = [stored_fields(owner)[step].type]
            while not is_dataclass(hints[0]):
                hints += get_args(hints.pop(0))
            owner = hints[0]
    return [*stored_fields(owner), *(["format"] if owner is Project else [])]


def _given(item: Any) -> Iterator[tuple[str, Any]]:
    for key, field in stored_fields(item.__class__).items():
        value = getattr(item, field.name)
        if value is not field.default and value != field.default:
            yield key, value[0] if field.metadata.get("one_or_many") and len(value) == 1 else value


def _json(value: Any) -> str:
    # The json module cannot write a decimal exactly.
    if isinstance(value, Fraction):
        text = exact_text(value)
        return f'"{text}"' if "/" in text or rounded_float(Decimal(text)) is not None else text
    if isinstance(value, date):
        return f'"{value.isoformat()}"'
    if isinstance(value, tuple):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, Mapping) or is_dataclass(value):
        members = value.items() if isinstance(value, Mapping) else _given(value)
        return "{" + ", ".join(f"{_json(key)}: {_json(item)}" for key, item in members) + "}"
    return _encode(value)


_encode = json.JSONEncoder(ensure_ascii=False).encode
