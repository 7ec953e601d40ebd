"""Works out what each column of a table holds, from its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from floatline.formats.tables.escaping import unescaped
from floatline.formats.tables.vocabulary import (
    BLOCK_COLUMNS,
    DATE_COLUMNS,
    DURATIONS,
    LETTER_COLUMNS,
    PADDING,
    TASK_COLUMNS,
    TIME_WORDS,
    UNITS,
    fold,
)
from floatline.model.errors import Fault, InputError, suggestion

_LONGEST_HEADER = 120
_RANKS = {word: rank for rank, word in enumerate(TASK_COLUMNS)}
_AMOUNT = re.compile(
    r"(?:(uses?|needs|consumes?|produces?|side|resource)(?: ?(\d{1,4}))? ?:"
    r"|(uses|consumes|produces)[ _.-])(.+)",
    re.IGNORECASE | re.DOTALL,
)
_VERBS = {"use": "uses", "nee": "uses", "res": "uses", "con": "consumes", "pro": "produces", "sid": "side"}
_LIMIT = re.compile(
    r"[(\[（](?:(?:capacity|max|opening|initial|of)[ :=]*)?(\W{0,2}\d[\d.,' ]*)[)\]）]\Z", re.I
)
_BRACKETS = re.compile(r"[(\[（][^()\[\]（）]*[)\]）]")
_RATE = re.compile(r"(?:crash|crashing|extra|additional)?costs?(?:tocrash)?(?:per)?(\w+?)(?:saved)?")
_SIDE = re.compile(r"(.+?)(?: per |_per_| ?/ ?)(\w+)(?: saved)?", re.IGNORECASE)
_CURRENCIES = ("usd", "eur", "gbp", "chf", "inr", "rs")
_LABELS = {"id", "name", "activity"}
_ESTIMATES = {"duration", "optimistic", "most likely", "pessimistic"}
_PADDED = {
    *_LABELS,
    *_ESTIMATES,
    "resources",
    "predecessors",
    "successors",
    "cost",
    "crash duration",
    "crash cost",
}
_CRASHING = {"crash duration", "max reduction"}
_NUMBERED = {
    *("predecessors", "successors", "link type", "lag", "max lag", "constraint", "constraint date"),
    *("crash cost", "extra cost", "cost per day", *_CRASHING),
}


@dataclass(frozen=True)
class Column:
    """A column and its meaning. Of two with the same meaning, the one of lower ``rank`` is read.

    ``name`` is the resource, stock or side quantity, and ``limit`` its capacity or opening level.
    ``step`` is the 2 of ``Crash duration 2``.
    """

    role: str
    rank: int = 0
    step: int = 1
    unit: str | None = None
    name: str = ""
    limit: str = ""
    index: int = 0
    title: str = ""


def task_columns(
    header: Sequence[str],
    chosen: Sequence[tuple[str, str]] = (),
    with_dates: bool = False,
    is_extra: bool = False,
) -> list[Column]:
    """The columns of a task table that are understood. ``chosen`` is the user's ``(meaning, header)``."""
    found = {index: column for index, title in enumerate(header) if (column := _meaning(title))}
    words = [fold(_BRACKETS.sub("", title[:_LONGEST_HEADER])) for title in header]
    if len({column.role for column in _date_columns(words).values()}) == 2:  # Then hours are effort.
        found = {i: c for i, c in found.items() if c.rank < len(_RANKS) or c.unit != "hour"}
    for letters in LETTER_COLUMNS:
        if letters.keys() <= set(words):
            found |= {words.index(letter): Column(role, len(_RANKS)) for letter, role in letters.items()}
    if any(_last_word(title) == "max" for title in header):  # Then "Duration (min)" is not in minutes.
        found |= {
            index: Column("shortest", column.rank)
            for index, column in found.items()
            if column.role == "duration" and _last_word(header[index]) == "min"
        }
    for meaning, title in chosen:
        column = _chosen(meaning)
        for index in matching(header, title):
            found[index] = replace(column, rank=-1, unit=column.unit or _unit_in(header[index]))
    if not is_extra and not any(column.role in DURATIONS for column in found.values()):
        found = {i: replace(c, role="duration") if c.role == "remaining" else c for i, c in found.items()}
    if with_dates or not any(column.role in (*DURATIONS, "remaining") for column in found.values()):
        found = _date_columns(words) | found
    has_range = any(column.role == "pessimistic" for column in found.values())
    for index, column in found.items():
        if column.role == "shortest":
            found[index] = replace(column, role="optimistic" if has_range else "crash duration")
    if any(column.role in _CRASHING for column in found.values()):
        found = {index: side for index, title in enumerate(header) if (side := _side(title))} | found
    return [replace(column, index=index, title=header[index]) for index, column in sorted(found.items())]


def block_columns(header: Sequence[str], kind: str) -> list[Column]:
    """The columns of a table of resources, stocks or the like that are understood."""
    known = BLOCK_COLUMNS[kind]
    words = [fold(_BRACKETS.sub("", title[:_LONGEST_HEADER])) for title in header]
    return [
        Column(known[word], list(known).index(word), unit=_unit_in(title), index=index, title=title)
        for index, (word, title) in enumerate(zip(words, header))
        if word in known
    ]


def matching(header: Sequence[str], title: str) -> list[int]:
    """Where a header that the user named stands: as it is written, or else but for case and spacing."""
    exact = [index for index, cell in enumerate(header) if cell == title.strip()]
    return exact or [index for index, cell in enumerate(header) if fold(cell) == fold(title) != ""]


def mentions_time(title: str) -> bool:
    """Whether a header holds a word for a length of time."""
    return any(word in TIME_WORDS or (len(word) > 2 and word in UNITS) for word in _words(title))


def _date_columns(words: Sequence[str]) -> dict[int, Column]:
    known = {index: word for index, word in enumerate(words) if word in DATE_COLUMNS}
    return {
        index: Column(DATE_COLUMNS[word], list(DATE_COLUMNS).index(word)) for index, word in known.items()
    }


def _chosen(meaning: str) -> Column:
    if fold(meaning) == "ignore":
        return Column("ignore")
    if fold(meaning) in DATE_COLUMNS:
        return Column(DATE_COLUMNS[fold(meaning)])
    if column := _meaning(meaning.strip()):
        return column
    hint = suggestion(meaning, TASK_COLUMNS.values())
    cause = f"{meaning!r} is not a kind of column{hint}: write the meaning first, as in duration=Plazo"
    raise InputError(Fault(cause, "--column"))


@lru_cache(maxsize=1024)
def _meaning(title: str) -> Column | None:
    if amount := _AMOUNT.fullmatch(title):
        return _amount(amount)
    if len(title) > _LONGEST_HEADER:
        return None
    word, unit = fold(title), _unit_in(title)
    bare = fold(_BRACKETS.sub("", title))
    shorter = [bare.removesuffix(end) for end in (*_CURRENCIES, *_unit_endings(title))]
    for text in (word, bare, *shorter):
        for stem, step in ((text, "1"), (text.rstrip("0123456789"), text[len(text.rstrip("0123456789")) :])):
            role = TASK_COLUMNS.get(stem)
            rate = _RATE.fullmatch(stem)
            if not role and rate and rate[1] in UNITS:
                role, unit = "cost per day", UNITS[rate[1]]
            if role and (stem == text or (role in _NUMBERED and len(step) < 5)):
                return Column(role, _RANKS.get(stem, 0), int(step), unit)
    return _padded(title, unit)


def _padded(title: str, unit: str | None) -> Column | None:
    # Such a header ranks after every one that is known as it stands.
    if "/" in title:
        parts = [fold(part) for part in title.split("/")]
        stems = [part for part in parts if TASK_COLUMNS.get(part) in _LABELS - {"id"}]
        stems = [] if any(part in UNITS or part in TASK_COLUMNS.keys() - stems for part in parts) else stems
    else:
        words = [word for word in _words(_BRACKETS.sub("", title)) if word not in PADDING]
        if unit and len(words) > 1 and UNITS.get(words[-1]) == unit:
            del words[-2 if words[-2] in ("in", "en", "em") else -1 :]
        estimate = "".join(word for word in words if word not in TIME_WORDS)
        stems = ["".join(words), *[estimate] * (TASK_COLUMNS.get(estimate) in _ESTIMATES)]
    for stem in stems if not re.search(r"[\d%#]", title) else ():
        if TASK_COLUMNS.get(stem) in _PADDED:
            return Column(TASK_COLUMNS[stem], len(_RANKS) + _RANKS[stem], unit=unit)
    return None


def _amount(match: re.Match[str]) -> Column:
    role, name = _VERBS[fold(match[1] or match[3])[:3]], match[4].strip()
    limit = _LIMIT.search(name) if role != "side" else None
    name = name[: limit.start()].strip() if limit else name
    return Column(
        role, step=int(match[2] or 1), name=unescaped(name), limit=limit[1].strip() if limit else ""
    )


def _side(title: str) -> Column | None:
    match = _SIDE.fullmatch(title) if len(title) <= _LONGEST_HEADER else None
    if match and fold(match[2]) in UNITS:
        return Column("side", name=match[1].strip().lower(), unit=UNITS[fold(match[2])])
    return None


def _words(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:_LONGEST_HEADER])
    return [fold(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def _last_word(title: str) -> str:
    return "".join(_words(title)[-1:])


def _unit_in(title: str) -> str | None:
    # "Duration (weeks)" and "duration_days", but not "Predecessor(s)", "Time (t)" or "Min".
    if fold(title) == "min":
        return None
    word = "hr" if fold(title).endswith("hrcnt") else _last_word(title)
    return UNITS.get(word) if len(word) > 1 or word in "dhw" else None


def _unit_endings(title: str) -> list[str]:
    word = "hrcnt" if fold(title).endswith("hrcnt") else _last_word(title)
    return [f"{before}{word}" for before in ("", "in", "en", "working", "work")] if _unit_in(title) else []
