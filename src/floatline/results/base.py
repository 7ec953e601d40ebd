"""What every answer has in common."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cache
from itertools import repeat
from operator import attrgetter, setitem
from types import NoneType
from typing import Any, ClassVar, Literal, Self, TypeAlias

from floatline.model.numbers import Number
from floatline.results.table import Table

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
RuleKind: TypeAlias = Literal[
    "deadline",
    "budget",
    "capacity",
    "min",
    "max",
    "not_before",
    "not_after",
    "link",
    "max_lag",
    "any",
    "condition",
]


@dataclass(frozen=True)
class Rule:
    """One rule of a conflict. A limit counts only as far as it binds these ``tasks``.

    ``subject`` is the id of the resource or stock, the type of the link, or the either-or label.
    """

    kind: RuleKind
    text: str
    tasks: tuple[str, ...]
    subject: str | None = None


@dataclass(frozen=True)
class Mend:
    """Easing one rule by ``amount`` makes the whole project possible. With ``least``, no less would."""

    kind: RuleKind
    text: str
    amount: Number
    least: bool
    tasks: tuple[str, ...]
    subject: str | None = None


@dataclass(frozen=True)
class Reason:
    """Why a project is impossible: a sentence, and a small set of tasks that conflict.

    ``rules`` cannot all hold. If they are ``minimal``, it is proved that any one fewer can.
    """

    text: str
    tasks: tuple[str, ...]
    rules: tuple[Rule, ...] | None = None
    minimal: bool | None = None
    mends: tuple[Mend, ...] | None = None
    _lines: tuple[str, ...] = field(default=(), repr=False, compare=False, metadata={"json": False})

    def summary(self, opening: str) -> list[str]:
        """The text after an opening sentence, with a line for each rule where it lists them."""
        first, *others = self._lines or [self.text]
        return [f"{opening} {first}", *others]

    def framed(self, before: str = "", after: str = "") -> "Reason":
        """The same reason, with a sentence before it or after it."""
        lines = [*(self._lines or [self.text]), *filter(None, [after])]
        lines[0] = f"{before} {lines[0]}".strip()
        return replace(self, text=" ".join(filter(None, [before, self.text, after])), _lines=tuple(lines))


@dataclass(frozen=True, kw_only=True)
class Result:
    """Base of every answer. ``notes`` says what was assumed or ignored."""

    notes: tuple[str, ...] = ()
    _summary_first: ClassVar[bool] = False

    def summary(self) -> list[str]:
        """The answer in a few sentences."""
        return []

    def tables(self) -> list[Table]:
        """The details, the main table first."""
        return []

    def _brief_tables(self) -> list[Table]:
        """The tables for a screen, where a file would get more than anyone reads."""
        return self.tables()

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        data: dict[str, Any] = to_plain(self)
        data["notes"] = data.pop("notes")
        return data

    def to_pandas(self, part: str | None = None) -> Any:
        """The main list, or the one that ``part`` names, as a DataFrame with the JSON's keys as columns."""
        from floatline.results.notebook import result_frame

        return result_frame(self, part)

    def _repr_html_(self) -> str:
        from floatline.results.notebook import result_html

        return result_html(self)


_PLAIN = frozenset({str, int, bool})
_MANY, _BATCH = 20, 1000


@cache
def _json_fields(owner: Any) -> list[tuple[str, str, bool]]:
    shown = (item for item in fields(owner) if item.metadata.get("json", True))
    return [(item.name, item.metadata.get("key", item.name), item.default is None) for item in shown]


def to_plain(value: Any) -> Any:
    """Convert to JSON's types.

    A field whose default is ``None`` is left out while it is ``None``; any other is always there,
    unless its metadata says ``{"json": False}``. ``metadata["key"]`` renames it.
    """
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    if isinstance(value, date):
        return value.isoformat()
    if is_dataclass(value):
        return {
            key: item if type(item) in _PLAIN else to_plain(item)
            for name, key, optional in _json_fields(value.__class__)
            if (item := getattr(value, name)) is not None or not optional
        }
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    items = list(value)
    if len(items) > _MANY and is_dataclass(items[0]) and len(set(map(type, items))) == 1:
        return [row for first in range(0, len(items), _BATCH) for row in _rows(items[first : first + _BATCH])]
    return [to_plain(item) for item in items]


def _rows(items: list[Any]) -> list[dict[str, Any]]:
    """As ``to_plain`` on each of many objects of one class, but a field at a time."""
    rows: list[dict[str, Any]] = [{} for _ in items]
    for name, key, optional in _json_fields(items[0].__class__):
        values = list(map(attrgetter(name), items))
        types = set(map(type, values))
        if types <= _PLAIN:
            deque(map(setitem, rows, repeat(key), values), maxlen=0)
        elif types != {NoneType} or not optional:
            for row, value in zip(rows, values):
                if value is not None or not optional:
                    row[key] = to_plain(value)
    return rows


def listing(names: Sequence[str], most: int = 8) -> str:
    """Join names for a sentence: ``a, b and c``, or ``a, b and 5 more``."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


class Note(str):
    """A note that says whether it is ``routine``: one that casts no doubt on the answer.

    Notes are text, and a plain string is a note that matters.
    """

    routine: bool

    def __new__(cls, text: str, routine: bool = False) -> Self:
        note = super().__new__(cls, text)
        note.routine = routine
        return note

    def __str__(self) -> str:
        return self

    @staticmethod
    def is_routine(note: str) -> bool:
        return isinstance(note, Note) and note.routine

    @staticmethod
    def about(subject: str, note: str) -> "Note":
        """The same note, after the name of the file that it is about."""
        return Note(f"{subject}: {note}", Note.is_routine(note))


class Remarks:
    """Sentences on what was assumed or not honoured, each naming the tasks or resources it concerns."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, bool], dict[str, None]] = {}

    def add(self, sentence: str, name: str, *, routine: bool = False) -> None:
        self._names.setdefault((sentence, routine), {})[name] = None

    def notes(self) -> list[str]:
        return [
            Note(f"{sentence}: {listing(list(names))}.", routine)
            for (sentence, routine), names in self._names.items()
        ]
