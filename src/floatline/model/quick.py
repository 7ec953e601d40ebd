"""Faster ways to make the frozen objects that a large project holds by the hundred thousand."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from functools import wraps
from itertools import repeat
from typing import Any, TypeVar

from floatline.model.coercion import BAD_VALUE, Coerced, converters, refusal

T = TypeVar("T", bound=type)
Item = TypeVar("Item")

_CONVERT = """
    if {0} is not default_{0}:
        try:
            {0} = convert_{0}({0})
        except BAD_VALUE as error:
            raise refusal(self, "{0}", error) from None"""


def quick_init(owner: T) -> T:
    """Goes above ``@dataclass(frozen=True, slots=True)``.

    As ``dataclass`` does, it writes the method from the fields. This one converts each value and fills its
    slot in one step, in half the time.
    """
    kind: Any = owner
    usual, items = kind.__init__, fields(kind)
    if getattr(kind, "__post_init__", None) not in (None, Coerced.__post_init__) or any(
        item.default_factory is not MISSING or not item.init for item in items
    ):
        raise TypeError(f"{kind.__name__} does more than store its arguments, so it needs the usual __init__")
    scope: dict[str, Any] = {"BAD_VALUE": BAD_VALUE, "refusal": refusal}
    for name, default, convert in converters(kind) if issubclass(kind, Coerced) else ():
        scope |= {f"default_{name}": default, f"convert_{name}": convert}
    named = [item.name for item in items if item.kw_only]
    arguments = [item.name for item in items if not item.kw_only] + (["*", *named] if named else [])
    lines = [f"def __init__(self, {', '.join(arguments)}):"]
    for name in (item.name for item in items):
        scope[f"set_{name}"] = getattr(kind, name).__set__
        if f"convert_{name}" in scope:
            lines.append(_CONVERT.format(name))
        lines.append(f"    set_{name}(self, {name})")
    exec("\n".join(lines), scope)
    quick = scope["__init__"]
    quick.__defaults__, quick.__kwdefaults__ = usual.__defaults__, usual.__kwdefaults__
    kind.__init__ = wraps(usual)(quick)
    return owner


def from_columns(owner: type[Item], count: int, columns: Mapping[str, Iterable[object]]) -> list[Item]:
    """Objects of a ``quick_init`` class, filled a field at a time. The values must be converted already."""
    kind: Any = owner
    items: list[Item] = list(map(object.__new__, repeat(owner, count)))
    for field in fields(kind):
        values = columns[field.name] if field.default is MISSING else columns.get(field.name)
        fill = getattr(kind, field.name).__set__
        deque(map(fill, items, repeat(field.default) if values is None else values), maxlen=0)
    return items
