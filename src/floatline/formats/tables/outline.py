"""Finds which tasks lie under which summary, by whatever shows it in a table."""

import re
from collections.abc import Sequence
from itertools import pairwise

from floatline.formats.tables.link_text import LinkText
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import NOTHING
from floatline.model.numbers import Number
from floatline.results.base import Note


def parents(
    table: Table, ids: Sequence[str], blank: Sequence[bool], durations: Sequence[Number]
) -> list[str | None] | None:
    """Each row's summary task, or ``None`` if the table is flat. ``blank`` rows have no duration."""
    if column := table.column("parent"):
        known = LinkText(set(ids), table.reading.notation, ()).known
        return [known(name) or (None if name in NOTHING else name) for name in table.texts(column)]
    if column := table.column("outline level"):
        return _by_level(ids, table.values(column, _level))
    found = _by_code(table, ids, durations) or _by_indent(table, ids, durations) or _by_band(table, ids)
    found = found or _by_heading(ids, blank) or _by_dotted_id(table, ids)
    if found:
        example = next(name for name in found if name)
        table.reading.notes.append(
            f"A row with rows under it, such as {example!r}, is read as their summary."
        )
    return found


def own_costs(
    table: Table, ids: Sequence[str], above: Sequence[str | None], costs: Sequence[Number | None]
) -> list[Number | None]:
    """The costs, with each summary's less that of the rows under it, which an export has added to it."""
    below: dict[str | None, Number] = {}
    own = list(costs)
    for position in reversed(range(len(ids))):
        cost, included = costs[position] or 0, below.get(ids[position], 0)
        is_total = 0 < included <= cost
        if is_total:
            own[position] = cost - included
        below[above[position]] = below.get(above[position], 0) + (cost if is_total else cost + included)
    if own != costs:
        table.reading.notes.append(
            Note("A summary's cost is taken to include that of the tasks under it.", routine=True)
        )
    return own


def _level(cell: str) -> int:
    if not cell.removesuffix(".0").isdecimal() or len(cell) > 6:
        raise ValueError("an outline level must be a whole number")
    return int(cell.removesuffix(".0"))


def _by_level(ids: Sequence[str], levels: Sequence[int | None]) -> list[str | None]:
    found: list[str | None] = []
    above: list[tuple[int, str]] = []
    for name, level in zip(ids, levels):
        while level is not None and above and above[-1][0] >= level:
            above.pop()
        found.append(above[-1][1] if above and level is not None else None)
        if level is not None:
            above.append((level, name))
    return found


def _by_code(table: Table, ids: Sequence[str], durations: Sequence[Number]) -> list[str | None] | None:
    if (column := table.column("wbs")) is None:
        return None
    codes = [code.rstrip(".") for code in table.peek(column)]
    owners = dict(zip(codes, ids))
    if len(owners) < len(codes):  # Codes that several tasks share are headings, not tasks.
        return None
    # "1.0" heads "1.1", unless it is shorter, and so just the first of several tasks.
    longest: dict[str, Number] = {}
    for code, duration in zip(codes, durations):
        longest[code.rpartition(".")[0]] = max(longest.get(code.rpartition(".")[0], 0), duration)
    for code, name, duration in zip(codes, ids, durations):
        if code.endswith(".0") and duration >= longest[code[:-2]]:
            owners.setdefault(code[:-2], name)
    found = [owners.get(code.rpartition(".")[0]) if "." in code else None for code in codes]
    found = [None if above == name else above for above, name in zip(found, ids)]
    if not any(found):
        return None
    if codes[0] == "0" and durations[0] >= max(durations):  # Microsoft Project's row for the whole project.
        found[1:] = [above or ids[0] for above in found[1:]]
    table.cells(column)
    return found


def _by_indent(table: Table, ids: Sequence[str], durations: Sequence[Number]) -> list[str | None] | None:
    # Copied out of Microsoft Project, names are indented by three spaces a level.
    if (column := table.column("name") or table.column("activity")) is None:
        return None
    names = [row[column.index] if column.index < len(row) else "" for row in table.rows]
    if not any(name.startswith(("   ", "\xa0\xa0\xa0")) for name in names[1:]):
        return None
    indents = [len(name) - len(name.lstrip(" \xa0")) for name in names]
    steps = {below - above for above, below in pairwise(indents) if below > above}
    is_padding = any(name != name.rstrip() for name in names)
    if len(steps) != 1 or min(steps) < 2 or indents[0] != min(indents) or is_padding:
        return None
    # A row that is shorter than one under it is no summary: their heading was left out.
    found, lengths = _by_level(ids, indents), dict(zip(ids, durations))
    tasks = {above for above, length in zip(found, durations) if above and 0 < lengths[above] < length}
    higher: dict[str | None, str | None] = {}
    for name, above in zip(ids, found):
        higher[name] = higher[above] if above in tasks else above
    return [higher[name] for name in ids] if any(higher.values()) else None


def _by_band(table: Table, ids: Sequence[str]) -> list[str | None] | None:
    # Copied out of P6, a WBS band is a row with no name, whose id is indented less than those under it.
    column, name = table.column("id"), table.column("name")
    if column is None or name is None or all(names := table.peek(name)):
        return None
    cells = [row[column.index] if column.index < len(row) else "" for row in table.rows]
    found = _by_level(ids, [len(cell) - len(cell.lstrip(" ")) for cell in cells])
    bands = {key for key, text in zip(ids, names) if not text}
    return found if any(found) and bands.issuperset(filter(None, found)) else None


def _by_dotted_id(table: Table, ids: Sequence[str]) -> list[str | None] | None:
    # "1" above "1.1" and "1.2" is their summary, whatever duration it shows, unless they are linked to it.
    if not any("." in name for name in ids):
        return None
    found = _by_heading(ids, [True] * len(ids))
    if found is None or any(up and not name.startswith(f"{up}.") for name, up in zip(ids, found)):
        return None
    above = dict(zip(ids, found))
    for column in table.every("predecessors", "successors"):
        for name, cell in zip(ids, table.peek(column)):
            others = re.findall(r"[\w.]+?(?=[FS]{2}|[^\w.]|$)", cell[:1000])
            if any(other == above[name] or above.get(other) == name for other in others):
                return None
    return found if table.every("predecessors", "successors") else None


def _by_heading(ids: Sequence[str], blank: Sequence[bool]) -> list[str | None] | None:
    # "D" with no duration, above "D1" and "D2"; or "1" above "1.1".
    if not any(blank):
        return None
    found: list[str | None] = []
    above: list[str] = []
    for name, is_heading in zip(ids, blank):
        while above and not _extends(name, above[-1]):
            above.pop()
        found.append(above[-1] if above else None)
        if is_heading and name:
            above.append(name)
    return found if any(found) else None


def _extends(name: str, heading: str) -> bool:
    rest = name.removeprefix(heading)
    return name != rest != "" and (rest[0] in ".-_" or rest[0].isdigit() != heading[-1].isdigit())
