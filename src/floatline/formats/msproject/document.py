"""Parses Microsoft Project XML safely, and reads the values in its elements."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from floatline.formats.source import Source
from floatline.model.calendar import DAY
from floatline.model.dated import ConstraintType
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, exact
from floatline.model.project import LinkType
from floatline.network.project_calendars import minutes

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_TYPES: tuple[LinkType, ...] = ("FF", "FS", "SF", "SS")
# By Microsoft Project's number; 0 is "as soon as possible", which is no constraint.
CONSTRAINTS: dict[int, ConstraintType] = {
    1: "as_late_as_possible",
    2: "start_on",
    3: "finish_on",
    4: "start_on_or_after",
    5: "start_on_or_before",
    6: "finish_on_or_after",
    7: "finish_on_or_before",
}

_AMOUNT = r"(?:(\d{1,12}(?:\.\d{1,20})?)%s)?"
_DURATION = re.compile(
    "(-?)P(?:0Y)?(?:0M)?" + _AMOUNT % "D" + "(?:T" + _AMOUNT % "H" + _AMOUNT % "M" + _AMOUNT % "S" + ")?",
    re.ASCII,
)
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CLOCK = re.compile(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:\d\d(\.\d+)?)?", re.ASCII)


class Record:
    """An element whose children are named values. A bad value raises ``InputError`` at ``place``."""

    def __init__(self, element: ElementTree.Element, place: str = "") -> None:
        self._element, self.place = element, place
        self._values = {_name(child): (child.text or "") for child in element}

    def __getitem__(self, name: str) -> str:
        return self._values.get(name, "").strip()

    def records(self, *path: str) -> Iterator["Record"]:
        """The elements at the end of a path of names."""
        elements = [self._element] if path[0] in self._values else []
        for name in path:
            elements = [child for element in elements for child in element if _name(child) == name]
        return (Record(element, self.place) for element in elements)

    def flag(self, name: str, default: bool = False) -> bool:
        text = self[name].lower()
        if text not in ("", "0", "1", "true", "false"):
            raise self.fault(name, "is not 0 or 1")
        return text in ("1", "true") if text else default

    def number(self, name: str, default: Number = 0) -> Number:
        try:
            return exact(self[name]) if self[name] else default
        except ValueError as error:
            raise InputError(Fault(f"{name}: {error}", self.place)) from None

    def whole(self, name: str, default: int = 0, among: range | None = None) -> int:
        number = self.number(name, default)
        if not isinstance(number, int):
            raise self.fault(name, "is not a whole number")
        if among is not None and number not in among:
            raise self.fault(name, f"is not from {among[0]} to {among[-1]}")
        return number

    def date(self, name: str) -> datetime | None:
        if self[name] in ("", "NA"):
            return None
        try:
            return datetime.fromisoformat(self[name]).replace(tzinfo=None, microsecond=0)
        except ValueError:
            raise self.fault(name, "is not a date such as 2027-03-01T08:00:00") from None

    def minutes(self, name: str) -> int | None:
        """A duration such as ``PT16H0M0S``, to the nearest minute."""
        if not self[name]:
            return None
        match = _DURATION.fullmatch(self[name])
        if not match or not any(match.groups()[1:]):
            raise self.fault(name, "is not a duration such as PT16H0M0S")
        units: tuple[Number, ...] = (DAY, 60, 1, Fraction(1, 60))
        total = minutes(sum(exact(text) * unit for text, unit in zip(match.groups()[1:], units) if text), 1)
        return -total if match[1] else total

    def tenths(self, name: str) -> int:
        """Tenths of a minute, as minutes."""
        return minutes(Fraction(self.number(name)) / 10, 1) if self[name] not in ("", "0") else 0

    def clock(self, name: str) -> int:
        """A time of day, as minutes after midnight."""
        if not (match := _CLOCK.fullmatch(self[name])):
            raise self.fault(name, "is not a time of day such as 08:00:00")
        return int(match[1]) * 60 + int(match[2])

    def fault(self, name: str, cause: str) -> InputError:
        return InputError(Fault(f"{name}: {self[name][:40]!r} {cause}", self.place))


def parse(source: Source) -> Record:
    """The ``Project`` element. A document type, where entities would be declared, is refused unread."""
    content = _content(source)
    try:
        stream = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
        # Declarations can only come before the first element, so the fast parser is safe from there on.
        next(iterparse(stream, ("start",), forbid_dtd=True))
        root = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise InputError("the XML has a DOCTYPE or entity declaration, which is refused as unsafe") from None
    except ElementTree.ParseError as error:
        line, column = error.position
        early = ErrorString(error.code) in ("no element found", "unclosed token")
        cause = (
            "the file ends too early: it may be truncated"
            if early
            else f"invalid XML: {ErrorString(error.code)}"
        )
        raise InputError(Fault(cause, f"line {line}, column {column + 1}")) from None
    except (LookupError, ValueError) as error:
        raise InputError(
            f"the XML's encoding cannot be read ({str(error)[:80]}): name it with --encoding"
        ) from None
    if _name(root) == "APIBusinessObjects":
        raise InputError("this is Primavera P6 XML: export the project from P6 as .xer instead")
    if _name(root) != "Project":
        raise InputError(
            f"this is not Microsoft Project XML: it begins with <{_name(root)[:40]}>, not <Project>"
        )
    return Record(root)


def _content(source: Source) -> str | bytes:
    """The parser takes Unicode as bytes. Other encodings are decoded first, as it knows only some."""
    declared = _ENCODING.match(source.data[:200])
    if source.options.encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        source = replace(source, options=replace(source.options, encoding=declared[1].decode()))
    return source.text().lstrip() if source.options.encoding else source.data.lstrip()


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
