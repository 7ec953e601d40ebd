"""Makes a table's links: from predecessor and successor columns, or from a table of links."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction

from floatline.formats.tables.autoformat import restored_links
from floatline.formats.tables.headers import Column
from floatline.formats.tables.link_text import LinkText, Term
from floatline.formats.tables.notation import Span, brief
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import NOTHING
from floatline.model.numbers import Number
from floatline.model.project import Link

_DETAILS = ("link type", "lag", "max lag", "either")
LINK_ROLES = ("predecessors", "successors", "link order", *_DETAILS)
_NO_LAG = Span(0)
# A list of links that is shorter than this was not cut for its length.
_SHORTEST_CUT = 40


def column_links(
    table: Table,
    owners: Sequence[str],
    durations: Mapping[str, Number],
    names: Mapping[str, str],
    stated: Collection[Link] = (),
) -> list[Link]:
    """The links in a task table whose rows belong to ``owners``. ``names`` may stand for their ids.

    Those that another table has ``stated`` are left out.
    """
    ids = {**names, **{name: name for name in durations}} if names else durations
    found: dict[str, list[tuple[Term, Link]]] = {"predecessors": [], "successors": []}
    for column in table.every(*found):
        is_forward = column.role == "predecessors"
        for position, term in _terms(table, column, owners, ids):
            other = term.other if term.other in durations else names.get(term.other, term.other)
            if term.any is not None and not is_forward:
                table.fault(position, "either-or links belong among the predecessors", column)
            tail, head = (other, owners[position]) if is_forward else (owners[position], other)
            found[column.role].append((term, _link(tail, head, term, durations, table.places[position])))
    return _in_order(table, _merged(found["predecessors"], found["successors"], stated))


def _merged(
    first: list[tuple[Term, Link]], mirrored: list[tuple[Term, Link]], stated: Collection[Link]
) -> list[Link]:
    """Each link once. A bare id gives way to a link between the same tasks that says its type or lag."""
    if not mirrored and not stated:
        return [link for _, link in first]
    detailed = {(link.predecessor, link.successor) for term, link in mirrored if any(term[1:])}
    detailed |= {(link.predecessor, link.successor) for link in stated}
    known = set(stated)
    links: list[Link] = []
    for side in (first, mirrored):
        links += [
            link
            for term, link in side
            if link not in known and (any(term[1:]) or (link.predecessor, link.successor) not in detailed)
        ]
        known.update(links)
        detailed.update((link.predecessor, link.successor) for link in links)
    return links


def table_links(table: Table, durations: Mapping[str, Number]) -> list[Link]:
    """The links of a table that holds nothing else."""
    text = LinkText(durations, table.reading.notation, ())
    if table.block.kind == "predecessors":
        owners = table.texts(table.column("id") or table.column("activity"))
        return column_links(table, [text.known(name) or name for name in owners], durations, {})
    tails, heads = ([text.known(n) or n for n in table.texts(table.column(role))] for role in ("from", "to"))
    rows = [[Term(tail)] for tail in tails]
    _add_details(table, rows, text, 1)
    return [
        _link(term.other, head, term, durations, place)
        for (term,), head, place in zip(rows, heads, table.places)
    ]


def _terms(
    table: Table, column: Column, owners: Sequence[str], ids: Mapping[str, object]
) -> Iterator[tuple[int, Term]]:
    cells = _without_cut_ends(table, column, owners, ids, restored_links(table, column, owners, ids))
    text = LinkText(ids, table.reading.notation, cells, column.title, column.role)
    rows: list[list[Term]] = []
    for position, cell in enumerate(cells):
        try:
            rows.append(text.terms(cell))
        except ValueError as error:
            rows.append([])
            table.fault(position, str(error), column)
    bar = next((cell for cell, terms in zip(cells, rows) if terms and terms[0].any and "|" in cell), None)
    if bar and not any(mark in cell for cell in cells for mark in ",;["):
        table.reading.notes.append(
            f"In {brief(bar)}, '|' means that one of the tasks is enough. If all are needed, write ';'."
        )
    if column.role == "predecessors" or not table.column("predecessors"):
        _add_details(table, rows, text, column.step)
    return ((position, term) for position, terms in enumerate(rows) for term in terms)


def _without_cut_ends(
    table: Table, column: Column, owners: Sequence[str], ids: Collection[str], cells: list[str]
) -> list[str]:
    """The cells, less the broken last link of each list that an export has cut short."""
    longest = max(map(len, cells), default=0)
    mirror = table.column("successors" if column.role == "predecessors" else "predecessors")
    text = LinkText(ids, table.reading.notation, ())
    for position, cell in enumerate(cells) if longest >= _SHORTEST_CUT or mirror else ():
        whole, comma, end = cell.rpartition("," if "," in cell else ";")
        if not comma or end.strip() in ids or not (end := end.strip()) or text.is_whole(end):
            continue
        stem = end.rstrip(".…").partition(":")[0]
        fitting = {name for name in ids if name.startswith(stem)}
        is_longest = len(cell) >= max(_SHORTEST_CUT, longest - 2)
        own = re.compile(rf"(?<![\w.]){re.escape(owners[position])}(?![\w.])")
        is_mirrored = any(name in fitting and own.search(c) for name, c in zip(owners, table.peek(mirror)))
        if fitting and (is_longest or is_mirrored):
            cells[position] = f"{whole}{comma}{min(fitting)}" if len(fitting) == 1 and not mirror else whole
            rest = (
                f"the rest of its links come from {brief(mirror.title)}"
                if mirror
                else "any links after that are missing: export the successors too, or use an .xer file"
            )
            table.reading.notes.append(
                f"The list of {column.role} of {owners[position]!r} is cut short at {brief(end)}, so {rest}."
            )
    return cells


def _add_details(table: Table, rows: list[list[Term]], text: LinkText, step: int) -> None:
    for column in table.every(*_DETAILS):
        if column.step != step:
            continue
        is_label = column.role == "either"
        known: dict[str, Term] = {}
        for position, cell in enumerate(table.texts(column) if is_label else table.cells(column)):
            if not cell or (cell in NOTHING and not is_label):
                continue
            terms = rows[position]
            parts = [part.strip() for part in re.split(";" if ";" in cell else ",", cell)]
            if is_label or len(parts) != len(terms) or len(terms) == 1:
                parts = [cell] * max(1, len(terms))
            try:
                known |= {part: _detail(column, part, text) for part in parts if part not in known}
                if not terms and (known[cell].lag or _NO_LAG).length:
                    raise ValueError("there is a lag, but no link for it in this row")
                rows[position] = [_joined(term, known[part]) for term, part in zip(terms, parts)]
            except ValueError as error:
                table.fault(position, str(error), column)


def _detail(column: Column, cell: str, text: LinkText) -> Term:
    if column.role == "either":
        return Term("", any=cell)
    if column.role == "link type":
        return Term("", type=text.link_type(cell))
    term = text.lag(cell, column.unit)
    if column.role == "lag":
        return term
    if term.lag is None:
        raise ValueError("a maximum lag cannot be a percentage")
    return Term("", max_lag=term.lag.length)


def _joined(term: Term, detail: Term) -> Term:
    given = {key: value for key, value in detail._asdict().items() if value not in (None, "", _NO_LAG)}
    for key, value in given.items():
        if getattr(term, key) not in (None, value):
            raise ValueError(f"the link to {term.other!r} already says otherwise")
    return term._replace(**given)


def _link(tail: str, head: str, term: Term, durations: Mapping[str, Number], origin: str) -> Link:
    lag, elapsed = term.lag or _NO_LAG
    if term.share is not None:
        lag = Fraction(term.share) * durations.get(tail, 0)
    return Link(
        tail, head, term.type or "FS", lag, max_lag=term.max_lag, any=term.any, elapsed=elapsed, origin=origin
    )


def _in_order(table: Table, links: list[Link]) -> list[Link]:
    # The order of links means nothing, so a column that an edit has outdated is passed over.
    if (column := table.column("link order")) is None:
        return links
    ranks = [int(rank) for cell in table.cells(column) for rank in re.findall(r"[0-9]{1,9}", cell)]
    if len(ranks) != len(links):
        return links
    return [links[position] for position in sorted(range(len(links)), key=ranks.__getitem__)]
