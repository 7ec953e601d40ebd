"""Decides what the ids of a table's tasks are."""

import re
from collections.abc import Collection, Sequence
from itertools import product
from operator import eq

from floatline.formats.tables.headers import Column
from floatline.formats.tables.link_text import LinkText
from floatline.formats.tables.links import LINK_ROLES
from floatline.formats.tables.notation import brief
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import NO_TASK, NOTHING, fold
from floatline.results.base import Note

# Enough cells to tell what a column of links refers to.
_SAMPLE = 2000


def row_ids(table: Table) -> list[str]:
    """The id of the task that each row belongs to: from its column, or else the row's number."""
    if column := table.column("id"):
        return _continued(table, column)
    sample = _link_cells(table)
    activity, name = table.column("activity"), table.column("name")
    first = 0 if table.peek(table.column("outline level"))[:2] == ["0", "1"] else 1
    counted = [str(number) for number in range(first, first + len(table))]
    # Of the candidates that leave fewest links unexplained, the first is taken.
    candidates = (
        [activity, None, table.column("wbs"), name] if activity else [None, table.column("wbs"), name]
    )
    misses = [_misses(table, set(table.peek(c) if c else counted), sample) for c in candidates]
    if activity and not sample and len(set(table.peek(activity))) < len(table):
        misses[0] = 1
    if column := candidates[misses.index(min(misses))]:
        if min(misses) > len(sample) // 2:
            _refuse_hidden_ids(table, [], sample)
        if column is activity:
            table.recast(activity, "id")
        return _continued(table, column)
    if sample:
        _refuse_hidden_ids(table, counted, sample)
        table.reading.is_numbered_by_row = True
        counted = _with_gaps(table, counted, sample)
        own_rows = list(map(str, table.numbers))
        if _fits(table, own_rows, sample) and _suits_better(table, own_rows, counted, sample):
            table.reading.notes.append(
                "There is no ID column, so tasks take the numbers of the sheet's rows."
            )
            return own_rows
        table.reading.notes.append(
            Note(f"There is no ID column, so tasks are numbered by row, from {first}.", routine=True)
        )
    return counted


def first_rows(table: Table, ids: Sequence[str]) -> list[int]:
    """The rows that are tasks. The others only give one more link of a task above them."""
    if len(set(ids)) == len(ids) or not table.every("predecessors", "successors"):
        return list(range(len(ids)))
    links = list(zip(*map(table.peek, table.every(*LINK_ROLES))))
    facts = [table.peek(column) for column in table.columns if column.role not in (*LINK_ROLES, "ignore")]
    first: dict[str, int] = {}
    seen = set()
    rows = []
    for position, key in enumerate(zip(ids, links)):
        above = first.setdefault(key[0], position)
        agrees = above != position and all(cells[position] in ("", cells[above]) for cells in facts)
        if not agrees or key in seen or not any(key[1]):
            rows.append(position)
        seen.add(key)
    return rows


def names_as_ids(table: Table, ids: Sequence[str]) -> dict[str, str]:
    """The id for each unique name, if the links name their tasks instead of giving ids."""
    sample = _link_cells(table)
    best, fewest = {}, _misses(table, set(ids), sample)
    for column in table.every("activity", "name", "wbs") if fewest else ():
        owners: dict[str, set[str]] = {}
        for name, owner in zip(table.peek(column), ids):
            owners.setdefault(name, set()).add(owner)
        unique = {name: min(found) for name, found in owners.items() if name and len(found) == 1}
        if (misses := _misses(table, unique, sample)) < fewest:
            best, fewest = unique, misses
    return best


def refuse_hidden_links(table: Table, ids: Sequence[str]) -> None:
    """A table whose links stand under an unknown header must not be scheduled as if it had none."""
    labels = [ids, *map(table.peek, table.every("activity", "name"))]
    for column, own in product(table.unknown(), labels):
        cells, known = table.peek(column), set(own)
        if 2 * sum(map(eq, cells, own)) > len(cells):  # It repeats the ids.
            continue
        sample = [cell for cell in cells[:_SAMPLE] if cell not in NOTHING and fold(cell) not in NO_TASK]
        # One slip in a long column must not hide it.
        if 0 < len(sample) < len(cells[:_SAMPLE]) and _misses(table, known, sample) <= len(sample) // 10:
            table.header_fault(
                f"no column is known to hold links, but {brief(column.title)} seems to: add "
                f"{option('predecessors', column.title)}, or {option('ignore', column.title)}"
            )


def option(role: str, title: str) -> str:
    """The ``--column`` option as it must be typed."""
    pair = f"{role}={title}"
    return f"--column {pair}" if re.fullmatch(r"[\w=.-]+", pair) else f'--column "{pair}"'


def _continued(table: Table, column: Column) -> list[str]:
    ids = table.texts(column)
    others = [other.index for other in table.columns if other.role not in LINK_ROLES]
    for position, (name, row) in enumerate(zip(ids, table.rows)) if "" in ids else ():
        if position and not name and not any(row[index].strip() for index in others if index < len(row)):
            ids[position] = ids[position - 1]
    return ids


def _link_cells(table: Table) -> list[str]:
    columns = table.every("predecessors", "successors")
    return [cell for column in columns for cell in table.peek(column)[:_SAMPLE] if cell not in NOTHING]


def _targets(table: Table, ids: Collection[str], cells: Sequence[str]) -> list[list[str]]:
    text = LinkText(ids, table.reading.notation, cells)
    found = []
    for cell in cells:
        try:
            found.append([term.other for term in text.terms(cell)])
        except ValueError:
            found.append([])  # It is reported when the links are read.
    return found


def _misses(table: Table, ids: Collection[str], cells: Sequence[str]) -> int:
    return sum(not names or any(name not in ids for name in names) for names in _targets(table, ids, cells))


def _refuse_hidden_ids(table: Table, counted: list[str], sample: list[str]) -> None:
    for column in table.unknown():
        cells = table.peek(column)
        if cells != counted and len(set(cells)) == len(cells) and not _misses(table, set(cells), sample):
            table.header_fault(
                f"there is no ID column, but the links may refer to {brief(column.title)}: add "
                f"{option('id', column.title)}, or {option('ignore', column.title)}"
            )


def _with_gaps(table: Table, counted: list[str], sample: list[str]) -> list[str]:
    # Microsoft Project gives an empty row a number; people who space out a list do not.
    spaced = [str(number - table.numbers[0] + int(counted[0])) for number in table.numbers]
    if spaced == counted:
        return counted
    moved = {old for old, new in zip(counted, spaced) if old != new}
    if moved.isdisjoint(name for names in _targets(table, set(counted), sample) for name in names):
        return counted if not _misses(table, set(counted), sample) else spaced
    fitting = [ids for ids in (counted, spaced) if _fits(table, ids, sample)]
    if len(fitting) == 2:
        cause = "tasks are numbered by row, and the empty row above may count or not: add an ID column"
        table.fault(next(p for p, name in enumerate(counted) if name in moved), cause)
    return fitting[0] if fitting else counted


def _suits_better(table: Table, ids: list[str], others: list[str], sample: list[str]) -> bool:
    """Whether the links do not fit the other ids, or run down the table only with these."""
    return not _fits(table, others, sample) or (_runs_down(table, ids) and not _runs_down(table, others))


def _runs_down(table: Table, ids: list[str]) -> bool:
    column = table.every("predecessors", "successors")[0]
    rows = {name: position for position, name in enumerate(ids)}
    targets = _targets(table, rows, table.peek(column)[:_SAMPLE])
    is_above = column.role == "predecessors"
    return all((rows[name] < own) == is_above for own, names in enumerate(targets) for name in names)


def _fits(table: Table, ids: list[str], sample: list[str]) -> bool:
    return not _misses(table, set(ids), sample) and not _has_self_link(table, ids)


def _has_self_link(table: Table, ids: list[str]) -> bool:
    cells = table.peek(table.every("predecessors", "successors")[0])[:_SAMPLE]
    return any(own in names for own, names in zip(ids, _targets(table, set(ids), cells)))
