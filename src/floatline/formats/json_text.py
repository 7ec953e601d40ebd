"""Parses JSON text without rounding its numbers or hiding repeated keys."""

import json
import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from floatline.formats.source import Source
from floatline.model.errors import Fault, InputError
from floatline.model.limits import MAX_NESTING

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}":'))


def parse_json(source: Source, read_decimal: Callable[[str], object] = Decimal) -> tuple[Any, list[Fault]]:
    """The document, with decimals as ``Decimal``, and a fault for each repeated key."""
    text = source.text()
    nesting, member_count = _structure(text)
    if nesting > MAX_NESTING:
        raise InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING} levels", source.name)
    faults: list[Fault] = []

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            place = f"the object with id {str(members['id'])!r}" if "id" in members else ""
            counts = Counter(key for key, _ in pairs)
            faults.extend(Fault(f"the key {key!r} is repeated", place) for key in counts if counts[key] > 1)
        return members

    parse = partial(json.loads, text, parse_float=read_decimal, parse_constant=Decimal)
    try:
        document = parse()
        return document if _keeps_all(document, member_count) else parse(object_pairs_hook=to_object), faults
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(Fault(_cause(text, error), place), source.name) from None
    except (ValueError, ArithmeticError):
        raise InputError("a number has too many digits and would overflow", source.name) from None


def _cause(text: str, error: json.JSONDecodeError) -> str:
    before, rest = text[: error.pos].rstrip(), text[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the file ends too early: it may be truncated"
    if before.endswith(",") and rest.startswith(("]", "}")):
        return "invalid JSON: remove the comma before the closing bracket"
    if rest.startswith(("//", "/*", "#", "```")):
        return "invalid JSON: remove the comment or code fence"
    if rest.startswith(("'", "“", "”", "„")):
        return 'invalid JSON: text goes between straight double quotes, "like this"'
    return f"invalid JSON: {error.msg}"


def _structure(text: str) -> tuple[int, int]:
    """How deep the text is nested, and how many members its objects have in all."""
    unescaped = (re.sub(r"\\.", "", text) if "\\" in text else text).encode(errors="replace")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b""), np.uint8)
    is_quote = marks == ord('"')
    marks = marks[~is_quote & ~np.logical_xor.accumulate(is_quote)]
    brackets = marks[marks != ord(":")]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0)), len(marks) - len(brackets)


def _keeps_all(document: object, member_count: int) -> bool:
    """Whether parsing kept every member, so that no key is repeated. Counts one level at a time."""
    level: list[Any] = [document]
    while level:
        objects = [value for value in level if type(value) is dict]
        member_count -= sum(map(len, objects))
        if not member_count:
            return True
        lists = [value for value in level if type(value) is list]
        level = list(chain(*lists, chain.from_iterable(map(dict.values, objects))))
    return False
