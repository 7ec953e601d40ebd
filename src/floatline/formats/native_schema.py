"""The shape of the JSON format, derived from the model's annotations.

Only ``pydantic_core`` is loaded to read a file: all of pydantic would double the time of a small run.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic_core import SchemaValidator
from pydantic_core import core_schema as core

from floatline.model.coercion import converters, scalar_reader, union_members
from floatline.model.limits import MAX_MAGNITUDE
from floatline.model.project import Project

FORMAT = 1

_FRACTION = {"type": "string", "pattern": r"^-?\d+(\.\d+|/\d+)?$"}
_DATE = {"type": "string", "pattern": r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?$"}


@cache
def stored_fields(owner: Any) -> dict[str, Field[Any]]:
    """The fields of a model class that files hold, by their key there."""
    return {item.metadata.get("key", item.name): item for item in fields(owner) if item.compare}


@cache
def validator(owner: Any, without: tuple[str, ...] = ()) -> SchemaValidator:
    """Turns a JSON object into the keyword arguments of a model class."""
    return SchemaValidator(_object_schema(owner, without))


def column_of(owner: Any, key: str, objects: list[dict[str, Any]]) -> list[Any]:
    """One key of many objects, as the model holds it. A fault raises ``KeyError`` or ``ValueError``."""
    item = stored_fields(owner)[key]
    given = [each[key] for each in objects if key in each]
    if not _is_ready(item.type, given):
        given = _column_validator(owner, key).validate_python(given)
        for name, _, convert in converters(owner):
            if name == item.name:
                given = [value if value is None else convert(value) for value in given]
    if len(given) == len(objects):
        return given
    if item.default is MISSING:
        raise KeyError(key)
    values = iter(given)
    return [next(values) if key in each else item.default for each in objects]


def _is_ready(hint: Any, values: list[Any]) -> bool:
    """Whether the values are the plain text or whole numbers that the field takes as they are."""
    types, allowed = set(map(type, values)), union_members(hint)
    if types == {str} and str in allowed:
        return "".join(values).isascii()
    return types == {int} and int in allowed and max(map(abs, values), default=0) <= MAX_MAGNITUDE


@cache
def _column_validator(owner: Any, key: str) -> SchemaValidator:
    return SchemaValidator(core.list_schema(_field_schema(stored_fields(owner)[key])))


def json_schema() -> dict[str, Any]:
    """The published JSON Schema."""
    from pydantic.json_schema import GenerateJsonSchema

    schema = GenerateJsonSchema().generate(_object_schema(Project))
    schema["properties"] |= {"format": {"const": FORMAT}, "$schema": {"type": "string"}}
    return {"$schema": GenerateJsonSchema.schema_dialect, "title": "floatline project", **schema}


def _object_schema(owner: Any, without: tuple[str, ...] = ()) -> core.CoreSchema:
    members = {
        item.name: core.typed_dict_field(
            _field_schema(item), required=item.default is MISSING, validation_alias=key
        )
        for key, item in stored_fields(owner).items()
        if key not in without
    }
    return core.typed_dict_schema(members, extra_behavior="forbid")


def _field_schema(item: Field[Any]) -> core.CoreSchema:
    schema = _schema(item.type)
    if not item.metadata.get("one_or_many"):
        return schema
    return core.no_info_before_validator_function(
        lambda value: [value] if isinstance(value, dict) else value,
        schema,
        json_schema_input_schema=core.union_schema([_schema(get_args(item.type)[0]), schema]),
    )


def _schema(hint: Any) -> core.CoreSchema:
    members = union_members(hint)
    if reader := scalar_reader(hint):
        shapes = [{"type": "number"}, _FRACTION] * (Fraction in members) + [_DATE] * (date in members)
        schema = _read_by(reader, {"anyOf": shapes})
    else:
        (member,) = members - {NoneType}
        schema = _plain_schema(member)
    return core.nullable_schema(schema) if NoneType in members else schema


def _plain_schema(hint: Any) -> core.CoreSchema:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return core.literal_schema(list(arguments))
    if origin is Mapping:
        return core.dict_schema(core.str_schema(), _schema(arguments[1]))
    if origin is tuple:
        variadic = arguments[-1] is Ellipsis
        items = [_schema(argument) for argument in (arguments[:1] if variadic else arguments)]
        return core.tuple_schema(items, variadic_item_index=0 if variadic else None)
    if isinstance(hint, type) and is_dataclass(hint):
        return core.no_info_after_validator_function(lambda given: hint(**given), _object_schema(hint))
    if hint is str:
        return _read_by(_text, {"type": ["string", "integer"]})
    return core.bool_schema(strict=True) if hint is bool else core.int_schema(strict=True)


def _read_by(reader: Callable[[Any], Any], shape: dict[str, Any]) -> core.CoreSchema:
    metadata = {"pydantic_js_functions": [lambda *_: dict(shape)]}
    return core.no_info_plain_validator_function(reader, metadata=metadata)


def _text(value: object) -> str:
    if type(value) is str and value.isascii():
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise ValueError("this must be text")
    text = str(value)
    if not text.isascii() and any("\ud800" <= letter <= "\udfff" for letter in text):
        raise ValueError("the text holds half of a surrogate pair, which is no character")
    return text


if __name__ == "__main__":
    import json
    from pathlib import Path

    published = Path(__file__).parents[1] / "data" / "project.schema.json"
    published.write_text(json.dumps(json_schema(), indent=1) + "\n")
