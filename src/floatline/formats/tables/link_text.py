"""The language of a Predecessors cell: ``3, 4SS+2d, 5+1..4, 7|8 [crane]``."""

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from floatline.formats.tables.dates import refuse_date
from floatline.formats.tables.notation import LONGEST_VALUE, Notation, Span, brief, number_text
from floatline.formats.tables.vocabulary import LINK_TYPES, NO_TASK, NOTHING, fold, unit_of
from floatline.model.numbers import Number
from floatline.model.project import LinkType

_SEPARATORS = re.compile(r"[,;\r\n、，；]")
_DECIMAL_LAG = re.compile(r"(?<=[-+]) ?\d+(,)(\d+ ?[^\W\d]*%?)\.?\??(?= ?(?:[,;|]|$))")
_LABEL = re.compile(r"\[([^\[\]]+)\]\Z")
_TAIL = re.compile(r"\s*[:(]?\s*([^\W\d]{2})?\s*([-+−–]\s*[\d.,].*?|(?<=[^\W\d]\s)\d.*?)?\s*\)?")
_TYPED = re.compile(r"(.+?)[\s:]*(?:FS|SS|FF|SF|(?=\+))(\s*[-+].*)?")
_JOINED = re.compile(r"\s+(?:and|und|et|y)\s+|\s*[&+]\s*", re.IGNORECASE)
# "3-SS", "3-FS=P2D", and "3-FS>P-1D" for a link that may stretch.
_GANTT_PROJECT = re.compile(r"(?<![^;])(\d{1,9})-(FS|SS|FF|SF)(?:[=>]P(-?)(\d{1,9})D)?(?![^;])")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{4}")
_ENGLISH = ("FS", "SS", "FF", "SF")


class Term(NamedTuple):
    """A link but for the task in whose row it stands. ``share`` is a lag as a part of a duration."""

    other: str
    type: LinkType | None = None
    lag: Span | None = None
    max_lag: Number | None = None
    any: str | None = None
    share: Number | None = None


class LinkText:
    """Parses the cells of one column, knowing the ids. All its ``cells`` show the author's conventions."""

    def __init__(
        self, ids: Collection[str], notation: Notation, cells: Sequence[str], title: str = "", role: str = ""
    ) -> None:
        self._ids, self._notation, self._cells = ids, notation, cells
        self._role = role
        self._letters = {name for name in ids if len(name) == 1 and name.isalpha()}
        self._tails: dict[str, Term | None] = {}
        # In German AA is start to start; in the Scandinavian languages, finish to finish.
        is_scandinavian = fold(title).startswith(("foregaende", "efterf"))
        self._types: dict[str, LinkType] = LINK_TYPES | {"aa": "FF"} if is_scandinavian else LINK_TYPES

    def terms(self, cell: str) -> list[Term]:
        """The links in a cell; an unknown id is left for the model to report. Raises ``ValueError``."""
        if cell in self._ids:
            return self._alone(cell)
        if cell in NOTHING:
            return []
        items = [item.strip() for item in cell.split(",")]
        if all(item in self._ids for item in items) and not self._letters:
            return list(map(Term, items))
        if _DATE.fullmatch(cell):
            refuse_date(cell)
        text = _GANTT_PROJECT.sub(_plain_link, cell.removeprefix("'"))
        if text[:1] + text[-1:] in ("[]", "()", "{}"):
            text = re.sub("['\"]", "", text[1:-1])
        items = [item.strip() for item in _SEPARATORS.split(_DECIMAL_LAG.sub(self._decimal_lag, text))]
        return [term for item in items if item for term in self._group(item)]

    def known(self, word: str) -> str | None:
        """The id that a word means, allowing for letter case and for a spreadsheet's ``007`` or ``7.0``."""
        return word if word in self._ids else self._loose_ids.get(_loose(word))

    def is_whole(self, item: str) -> bool:
        """Whether an item of a list can be read, and names only known tasks."""
        try:
            return all(term.other in self._ids for term in self.terms(item)) and not item.endswith("..")
        except ValueError:
            return False

    def link_type(self, word: str) -> LinkType:
        if fold(word) not in self._types:
            raise ValueError(f"the link type {brief(word)} is not FS, SS, FF or SF")
        return self._types[fold(word)]

    def lag(self, text: str, unit: str | None = None) -> Term:
        """Read ``+2d``, ``1..4`` or ``50%`` into a term with no task."""
        least, dots, most = text.partition("..")
        if text.endswith("%"):
            return Term("", share=Fraction(self._notation.number(text[:-1].strip())) / 100)
        if not dots:
            return Term("", lag=self._notation.span(text, unit))
        word = re.sub(r"^[^a-zA-Z]*", "", most) if least[-1:].isdigit() else ""
        lag, limit = self._notation.span(least + word, unit), self._notation.span(most, unit)
        return Term("", lag=lag, max_lag=limit.length)

    def _decimal_lag(self, match: re.Match[str]) -> str:
        # "3FS+1,5" is one link or two, and "3FS+1,5 days" is one.
        rest = match[2].strip()
        word = rest.lstrip("0123456789 ")
        is_link, is_lag = self._single(rest) is not None, word in ("", "%") or unit_of(word) is not None
        if not is_lag or (is_link and not self._uses_semicolons):
            doubtful = is_lag and self._notation.separator != "," and self._notation.decimal != "."
            if doubtful and not self._uses_commas:
                raise ValueError(f"{brief(match[0])} may be one lag, or a lag and a task: write ';' or '.'")
            return match[0]
        if not word and not self._uses_semicolons and self._notation.separator == ",":
            return match[0]
        return match[0].replace(",", "\0")

    def _group(self, item: str) -> list[Term]:
        if item in self._ids:
            return self._alone(item)
        if item in NOTHING:
            return []
        label = _LABEL.search(item)
        text = item[: label.start()].strip() if label else item
        parts = text.split("|")
        if len(parts) == 1 and self._single(text) is None:
            parts = re.split(r" (?:or|OR) ", text)
        if len(parts) == 1 and not label:
            return self._item(item)
        options = [self._single(part.strip()) or self._unknown(part.strip()) for part in parts]
        name = label[1].strip() if label else default_label(term.other for term in options)
        return [term._replace(any=name) for term in options]

    def _alone(self, name: str) -> list[Term]:
        if self._spells_ids(name) and (self._runs_together or not self._shows_whole_ids):
            apart = ", ".join(name)
            raise ValueError(f"{name!r} may be one task or several: write '{name} FS' or {apart!r}")
        return [Term(name)]

    def _item(self, item: str) -> list[Term]:
        term = self._single(item)
        if self._spells_ids(item):
            is_english = item[1:] in _ENGLISH
            if term is None or (self._runs_together and not is_english):
                return list(map(Term, item))
            if self._runs_together or not is_english:
                typed, apart = f"{term.other} {term.type or 'FS'}", ", ".join(item)
                raise ValueError(f"{item!r} may be one link or several: write {typed!r} or {apart!r}")
        if term is not None:
            return [term]
        if item == "0" or (fold(item) in NO_TASK and self._role in ("", NO_TASK[fold(item)])):
            return []
        for parts in (item.split(), _JOINED.split(" ".join(item.split()))):
            terms = [self._single(part) for part in parts]
            if all(terms):
                return [term for term in terms if term]
        return [self._unknown(item)]

    def _single(self, item: str) -> Term | None:
        if name := self.known(item):
            return Term(name)
        for cut in range(len(item) - 1, max(0, len(item) - LONGEST_VALUE), -1):
            if item[cut].isdigit() or not (name := self.known(item[:cut])):
                continue
            tail = item[cut:]
            if tail not in self._tails:
                self._tails[tail] = self._tail(tail)
            if term := self._tails[tail]:
                if tail[0] == "-" and name.isdecimal() and tail[1:] in self._ids:
                    raise ValueError(
                        f"{item!r} may be a run of tasks or a lead: list them, or write {name}FS{tail}"
                    )
                return Term(name, *term[1:])
        return None

    def _tail(self, text: str) -> Term | None:
        match = _TAIL.fullmatch(text)
        if not match or not (match[1] or match[2]) or (match[1] and fold(match[1]) not in self._types):
            return None
        *lag, last = (match[2] or "").lstrip("-+ ").split() or [""]
        if lag and self.known(last) and not unit_of(last):  # "3+2 4" is two links.
            return None
        term = self.lag(match[2].replace("\0", ",")) if match[2] else Term("")
        return term._replace(type=self.link_type(match[1]) if match[1] else None)

    def _unknown(self, item: str) -> Term:
        item = item.replace("\0", ",")
        typed = _TYPED.fullmatch(item) if len(item) <= LONGEST_VALUE else None
        if not item or (typed and self.known(typed[1])):
            raise ValueError(f"cannot read the link {brief(item)}: links look like 3, 4SS+2d or 7|8")
        refuse_date(item)
        return Term(typed[1] if typed else item)

    def _spells_ids(self, word: str) -> bool:
        return len(word) > 1 and self._letters.issuperset(word) and len(set(word)) == len(word)

    @cached_property
    def _runs_together(self) -> bool:
        cells = (cell for cell in self._cells if cell not in self._ids and self._spells_ids(cell))
        return any(self._single(cell) is None for cell in cells)

    @cached_property
    def _shows_whole_ids(self) -> bool:
        return any(
            _SEPARATORS.search(cell) or (len(cell) > 1 and cell in self._ids and not self._spells_ids(cell))
            for cell in self._cells
        )

    @cached_property
    def _uses_semicolons(self) -> bool:
        return any(";" in cell for cell in self._cells)

    @cached_property
    def _uses_commas(self) -> bool:
        return any("," in _DECIMAL_LAG.sub("", cell) for cell in self._cells)

    @cached_property
    def _loose_ids(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self._ids:
            key = _loose(name)
            found[key] = None if key in found else name
        return found


def _plain_link(match: re.Match[str]) -> str:
    return f"{match[1]}{match[2]}{match[3] or '+'}{match[4]}d" if match[4] else match[1] + match[2]


def _loose(word: str) -> str:
    whole = word.removesuffix(".0")
    return whole.lstrip("0") or "0" if whole.isdecimal() else word.casefold()


def default_label(ids: Iterable[str]) -> str:
    """The label of an either-or group that is given none."""
    return "|".join(ids)


def term_text(term: Term) -> str:
    """Write one link as ``LinkText`` reads it, without its label."""
    lag, unit = (term.lag.length, "ed" * term.lag.elapsed) if term.lag else (0, "")
    if not (lag or unit or term.max_lag is not None):
        tail = "" if term.type in ("FS", None) else str(term.type)
    else:
        most = "" if term.max_lag is None else f"..{number_text(term.max_lag)}"
        tail = f"{term.type or 'FS'}{'+' * (lag >= 0)}{number_text(lag)}{most}{unit}"
    return f"{term.other}{' ' * bool(tail and not term.other[-1].isdigit())}{tail}"
