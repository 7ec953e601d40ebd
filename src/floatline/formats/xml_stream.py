"""Parses XML safely and a piece at a time, keeping only the elements that a reader names."""

import codecs
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Self, TypeVar
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from floatline.formats.source import Source
from floatline.model.errors import Fault, InputError
from floatline.model.limits import MAX_NESTING, MAX_TASKS

# Small enough that a piece's elements stay in the processor's cache until they are read.
_PIECE_BYTES = 1 << 15
_MOST_SHARED_TEXTS = 1 << 14
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_FORBIDDEN = re.compile(
    rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));",
    re.IGNORECASE,
)


class Node(dict[str, str]):
    """An element: the texts of its simple children by name, and its other ``children``.

    A child that is missing reads as empty. ``place`` is for messages, and passes to the children.
    """

    __slots__ = ("children", "place")
    children: dict[str, list[Self]] | None
    place: str

    def __missing__(self, name: str) -> str:
        return ""

    def records(self, name: str, inner: str = "") -> Sequence[Self]:
        """The children with this name or, given ``inner``, their children with that one."""
        if self.children is None or name not in self.children:
            return ()
        found = self.children[name]
        for node in found:
            node.place = self.place
        return [child for node in found for child in node.records(inner)] if inner else found


N = TypeVar("N", bound=Node)


class XmlFile:
    """A file whose first element is ``root_name``. A DOCTYPE, where entities would be, is refused."""

    def __init__(self, source: Source) -> None:
        self.notes: list[str] = []
        self._data = _utf8(source)
        # Declarations can only come before the first element, so the fast parser is safe from there on.
        with _clear_errors():
            _, root = next(iterparse(io.BytesIO(self._data), ("start",), forbid_dtd=True))
        self.root_name: str = root.tag.rpartition("}")[2]

    def check_size(self, task: str) -> None:
        """Refuse at once a file with too many elements of this name."""
        if (count := self._data.count(f"<{task}>".encode())) > MAX_TASKS:
            raise InputError(f"{count:,} tasks are more than the limit of {MAX_TASKS:,}")

    def parse(self, kind: type[N], names: Collection[str]) -> N:
        """The first element, without any under it whose name is not one of ``names``."""
        with _clear_errors():
            try:
                return _parse(self._data, kind, {self.root_name, *names})
            except ParseError:
                if not self._repair():
                    raise
            return _parse(self._data, kind, {self.root_name, *names})

    def _repair(self) -> bool:
        """Mend what other programs get wrong: control characters, and a code page declared as UTF-8."""
        with suppress(InputError):
            text, self.notes = Source("", self._data).guessed_text()
            self._data = text.encode()
        self._data, count = _FORBIDDEN.subn(b"", self._data)
        if count:
            self.notes.append("Control characters, which XML does not allow, are left out of the text.")
        return bool(self.notes)


def _utf8(source: Source) -> bytes:
    data, named = source.data, source.options.encoding
    declared = _ENCODING.match(data[:200])
    if named is None and declared and not declared[1].lower().startswith(b"utf"):
        source = replace(source, options=replace(source.options, encoding=declared[1].decode()))
    elif named is None and b"\0" not in data[:4]:
        # Programs declare UTF-16 for text that they then save as UTF-8.
        mislabelled = declared and declared[1].lower() != b"utf-8"
        if not mislabelled:
            return data if data.startswith(codecs.BOM_UTF8) else data.lstrip()
    return _DECLARATION.sub("", source.text()).encode(errors="replace")


@contextmanager
def _clear_errors() -> Iterator[None]:
    try:
        yield
    except DefusedXmlException:
        raise InputError("the XML has a DOCTYPE or entity declaration, which is refused as unsafe") from None
    except ParseError as error:
        line, column = error.position
        early = ErrorString(error.code) in ("no element found", "unclosed token", "partial character")
        cause = (
            "the file ends too early: it may be truncated"
            if early
            else f"invalid XML: {ErrorString(error.code)}"
        )
        raise InputError(Fault(cause, f"line {line}, column {column + 1}")) from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        cause = f"the XML's encoding cannot be read ({str(error)[:80]}): name it with --encoding"
        raise InputError(cause) from None


class _Names(dict[str, str]):
    """Tags without their namespace. One that is not wanted reads as empty."""

    def __init__(self, wanted: Collection[str]) -> None:
        self._wanted = wanted

    def __missing__(self, tag: str) -> str:
        name = tag.rpartition("}")[2]
        return self.setdefault(tag, name if name in self._wanted else "")


class _Texts(dict[str | None, str]):
    """Texts without the space around them. Equal ones share one string, which saves much memory."""

    def __missing__(self, text: str | None) -> str:
        if len(self) > _MOST_SHARED_TEXTS:
            self.clear()
        return self.setdefault(text, text.strip() if text else "")


def _parse(data: bytes, kind: type[N], wanted: Collection[str]) -> N:
    names, texts = _Names(wanted), _Texts()
    # The nodes of the elements that are still open, with the children that they have had so far.
    begun: dict[Element, N] = {}

    def node_of(element: Element, children: Iterable[Element], depth: int) -> N:
        if depth > MAX_NESTING:
            raise InputError("the XML's elements are nested too deeply")
        if (node := begun.pop(element, None)) is None:
            node = kind()
            node.children, node.place = None, ""
        for child in children:
            if not (name := names[child.tag]):
                continue
            if not len(child):
                node[name] = texts[child.text]
            elif node.children is None:
                node.children = {name: [node_of(child, child, depth + 1)]}
            else:
                node.children.setdefault(name, []).append(node_of(child, child, depth + 1))
        return node

    # Asking the parser for events would double its time. Under an element of our own, the tree can be
    # reached while it grows, and every child but the last of each open element is complete.
    builder = TreeBuilder()
    top = builder.start("", {})
    parser = XMLParser(target=builder)
    for offset in range(0, len(data), _PIECE_BYTES):
        parser.feed(data[offset : offset + _PIECE_BYTES])
        element, depth = top, 0
        while len(element):
            begun[element] = node_of(element, element[:-1], depth)
            del element[:-1]
            element, depth = element[-1], depth + 1
    parser.close()
    return node_of(top[0], top[0], 1)
