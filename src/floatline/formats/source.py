"""What every reader is given, and how every reader ends."""

import codecs
import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from floatline.formats.encodings import code_page, is_damaged_utf8
from floatline.formats.files import read_bytes
from floatline.model.errors import Fault, InputError
from floatline.model.project import Project

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class ReadOptions:
    """What the user said about how to read a file."""

    project: str | None = None
    encoding: str | None = None
    start: date | None = None
    week: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    extras: tuple[str, ...] = ()
    decimal: str | None = None
    dates: str | None = None
    holidays: tuple[date | str, ...] = ()
    data_date: date | None = None


@dataclass(frozen=True)
class Source:
    """A file's name and content."""

    name: str
    data: bytes
    options: ReadOptions = ReadOptions()

    @classmethod
    def open(cls, path: str | os.PathLike[str], options: ReadOptions) -> "Source":
        return cls(os.fspath(path), read_bytes(path), options)

    def text(self) -> str:
        """The content, in the encoding that the user named, that its first bytes show, or UTF-8."""
        return self._decode(self.options.encoding or self._unicode_form())

    def guessed_text(self) -> tuple[str, list[str]]:
        """As ``text``, but if it is not UTF-8 then in the likeliest code page, which a note names."""
        try:
            return self.text(), []
        except InputError:
            if self.options.encoding or self._unicode_form() != "UTF-8" or is_damaged_utf8(self.data):
                raise
        page = code_page(self.data)
        note = f"The text is not UTF-8, and is read as {page}. If names look wrong, add --encoding NAME."
        return self._decode(page), [note]

    def _unicode_form(self) -> str:
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        head = self.data[:200]
        for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if not marked and 3 * high_bytes.count(0) > len(high_bytes) and b"\0\0\0" not in head:
                return name
        return marked or "UTF-8"

    def _decode(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding).lstrip("\ufeff")
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cause = (
                f"the text is not {encoding}: mend the line, or name the encoding, as in --encoding cp1252"
            )
            raise InputError(Fault(cause, f"line {line}"), self.name) from None
        except LookupError:
            raise InputError(f"{encoding!r} is not an encoding such as utf-8 or cp1252", self.name) from None

    def project(self, faults: Sequence[Fault] = (), **fields: Any) -> Project:
        """Make the project, or raise the reader's ``faults`` together with the model's own."""
        if faults and not fields.get("tasks"):
            raise InputError(faults, self.name)
        if fields.get("start") is None:  # The file's dates may count on the start that the user gave.
            fields["start"] = self.options.start
        try:
            project = Project(source=self.name, **fields)
        except InputError as error:
            raise InputError([*faults, *error.faults], self.name) from None
        if faults:
            raise InputError(faults, self.name)
        return project
