"""A project as an event network whose arc lengths come from independent tables of picks.

Each task that may be left out is an arc that some rows leave out. Choices that nesting or conditions tie
together form a block. A small block is one table, with a row for each way to settle it. A large one is split
into many tables, with paths that forbid the wrong combinations (nogoods).
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import count, islice, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from floatline.network.graph import graph_of, label_components, topological_order
from floatline.network.options import Picks, split
from floatline.network.scale import NO_LIMIT
from floatline.results.options import full_names
from floatline.runtime.kernel import Flags, Ints
from floatline.variants.space import Space

# The finish is the longest path from ORIGIN to END. A date is missed where one to LATE is longer than 0.
ORIGIN, END, LATE = 0, 1, 2
ABSENT = -NO_LIMIT

Arc: TypeAlias = tuple[int, int]


class Joined(NamedTuple):
    """Row ``r`` of a table combines row ``rows[k][r]`` of each ``parts[k]``."""

    parts: Sequence["Source"]
    rows: Sequence[Ints]


Source: TypeAlias = Joined | list[Picks]


class Table(NamedTuple):
    """Exactly one row is taken, and gives ``arcs[k]`` the length ``length[row, k]``. Rows rise in cost."""

    arcs: Sequence[Arc]
    length: Ints
    cost: Ints
    source: Source


class Events(NamedTuple):
    """Arcs of fixed length, the tables, and the cost outside them. ``order`` ends in LATE and END."""

    order: Sequence[int]
    cyclic: bool
    fixed: dict[Arc, int]
    tables: list[Table]
    cost: int


def picks_of(source: Source, row: int) -> dict[str, str]:
    """The picks that a row stands for."""
    picks: dict[str, str] = {}
    waiting = [(source, row)]
    while waiting:
        source, row = waiting.pop()
        if isinstance(source, Joined):
            waiting += [(part, int(rows[row])) for part, rows in zip(*source)]
        else:
            picks.update(source[row])
    return picks


def events_of(space: Space) -> Events | None:
    """None if conditional tasks form a cycle among more choices than one table can hold."""
    sure = space.bound(space.flags(()), space.flags(space.number)).performed
    open_tasks = np.flatnonzero(~sure).tolist()
    # A sure task is one event, its start. An open one has a second, its finish.
    start = LATE + 1 + 2 * np.arange(len(sure))
    end = start + ~sure
    arcs = _fixed_arcs(space, sure, start, end)
    same = _equivalent_events(arcs, start[open_tasks].tolist(), 1) | _equivalent_events(
        arcs, end[open_tasks].tolist(), 0
    )
    fixed: dict[Arc, int] = {}
    for (tail, head), length in arcs.items():
        _keep_longer(fixed, (same.get(tail, tail), same.get(head, head)), length)
    before: dict[int, list[int]] = defaultdict(list)
    links = space.work.calls
    for tail, head in zip(np.repeat(range(len(sure)), np.diff(links.first)).tolist(), links.head.tolist()):
        before[head].append(tail)
    spans = {task: (same[start[task]], same[end[task]]) for task in open_tasks}
    tables = tables_of(space, spans, before, count(int(end[-1]) + 1))
    if tables is None:
        return None
    order, cyclic = _ordered([*fixed, *(arc for table in tables for arc in table.arcs)])
    return Events(order, cyclic, fixed, tables, int(space.work.cost[sure].sum()))


def _fixed_arcs(space: Space, sure: Flags, start: Ints, end: Ints) -> dict[Arc, int]:
    work = space.work
    lead, rest = work.duration * ~sure, work.duration * sure
    tail, head, lag = work.arcs
    arcs = {(ORIGIN, END): 0}
    for first, last, length in zip(end[tail].tolist(), start[head].tolist(), (lag - lead[tail]).tolist()):
        _keep_longer(arcs, (first, last), length)
    for first, last, left, release, due in zip(
        *(a.tolist() for a in (start, end, rest, work.release, work.due))
    ):
        arcs[ORIGIN, first], arcs[last, END] = release, left
        if due < space.deadline:
            arcs[last, LATE] = left - due
    return arcs


def _keep_longer(arcs: dict[Arc, int], arc: Arc, length: int) -> None:
    if arc not in arcs or length > arcs[arc]:
        arcs[arc] = length


def _ordered(arcs: list[Arc]) -> tuple[list[int], bool]:
    # Inside a cycle, the order of the project's tasks usually keeps most arcs pointing forward.
    tail, head = np.array(arcs, np.int64).T.copy()
    nodes = np.union1d(tail, head)
    nodes = nodes[nodes > LATE]
    label = label_components(int(nodes[-1]) + 1, tail, head)[1]
    inner = nodes[np.argsort(label[nodes], kind="stable")].tolist()
    return [ORIGIN, *inner, LATE, END], bool((label[tail] == label[head]).any())


def _equivalent_events(fixed: dict[Arc, int], nodes: list[int], side: int) -> dict[int, int]:
    # Starts with the same arcs in are one event, as are finishes with the same arcs out.
    arcs = defaultdict(list)
    for arc, length in fixed.items():
        arcs[arc[side]].append((arc[1 - side], length))
    first: dict[frozenset[tuple[int, int]], int] = {}
    return {node: first.setdefault(frozenset(arcs[node]), node) for node in nodes}


MOST_ROWS = 200

Before: TypeAlias = Mapping[int, list[int]]  # Each task's predecessors.


class _Draft:
    """A table that is being built."""

    def __init__(self, rows: list[Picks]) -> None:
        self.rows, self.cost = rows, np.zeros(len(rows), np.int64)
        self.columns: dict[Arc, Ints] = {}

    def add_arc(self, arc: Arc, rows: Flags, length: int) -> None:
        self.columns[arc] = np.maximum(self.columns.get(arc, ABSENT), np.where(rows, length, ABSENT))

    def with_tasks(self, space: Space, spans: Mapping[int, Arc], performed: Mapping[int, Flags]) -> "_Draft":
        for task, arc in spans.items():
            self.cost += space.work.cost[task] * performed[task]
            self.add_arc(arc, performed[task], space.work.duration[task])
        return self

    def table(self, valid: Flags | None = None) -> Table:
        kept = [row for row in np.argsort(self.cost, kind="stable") if valid is None or valid[row]]
        lengths = np.column_stack(list(self.columns.values()))
        return Table(list(self.columns), lengths[kept], self.cost[kept], [self.rows[row] for row in kept])


class _Case(NamedTuple):
    """That a table takes one of these rows."""

    draft: _Draft
    rows: Flags

    def __invert__(self) -> "_Case":
        return _Case(self.draft, ~self.rows)


def tables_of(
    space: Space, spans: Mapping[int, Arc], before: Before, fresh: Iterator[int]
) -> list[Table] | None:
    """``spans`` gives the arc of each task that may be left out, and ``fresh`` numbers for new events."""
    tables = []
    for choices, tasks in _blocks(space, list(spans), before):
        own = {task: spans[task] for task in tasks}
        if (rows := _settlements(space, choices)) is not None:
            tables.append(_table(space, rows, own, before))
        elif (untied := _split_block(space, choices, own, before, fresh)) is not None:
            tables += untied
        else:
            return None
    return tables


def _blocks(space: Space, tasks: list[int], before: Before) -> list[tuple[list[str], list[int]]]:
    # Groups the choices and the open tasks whose presence they decide.
    items: list[str | int] = [*space.menu.options, *tasks]
    leader = {item: item for item in items}

    def find(item: str | int) -> str | int:
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    ties: list[tuple[str | int, str | int]] = [(c, split(o)[0]) for c, o in space.menu.within.items()]
    for number in tasks:
        task = space.project.tasks[number]
        if task.option is not None:
            ties.append((number, split(task.option)[0]))
        if space.work.conditional[number] and all(other in leader for other in before[number]):
            ties += [(number, other) for other in before[number]]
    for one, other in ties:
        leader[find(one)] = find(other)
    blocks: dict[str | int, tuple[list[str], list[int]]] = defaultdict(lambda: ([], []))
    for choice in space.menu.options:
        blocks[find(choice)][0].append(choice)
    for number in tasks:
        blocks[find(number)][1].append(number)
    return list(blocks.values())


def _settlements(space: Space, choices: list[str]) -> list[Picks] | None:
    rows: list[Picks] = [{}]
    for choice in choices:
        ways = [dict([split(name)]) for name in space.menu.options[choice]]
        rows = [{**row, **way} for row in rows for way in (ways if space.menu.arises(choice, row) else [{}])]
        if len(rows) > MOST_ROWS:
            return None
    return rows


def _table(space: Space, rows: list[Picks], spans: Mapping[int, Arc], before: Before) -> Table:
    work = space.work
    picked = np.array([space.flags(full_names(picks)) for picks in rows])
    allowed = {task: picked[:, work.option[task]] for task in spans}
    performed = {task: allowed[task] & ~work.conditional[task] for task in spans}
    growing = True
    while growing:
        growing = False
        for task in (task for task in spans if work.conditional[task]):
            led = reduce(np.logical_or, (performed.get(other, np.True_) for other in before[task]), np.False_)
            growing |= bool((allowed[task] & led & ~performed[task]).any())
            performed[task] = allowed[task] & led
    valid = np.ones(len(rows), np.bool_)
    for task in (task for task in spans if work.option[task]):
        valid &= performed[task] == allowed[task]
    return _Draft(rows).with_tasks(space, spans, performed).table(valid)


def _split_block(
    space: Space, choices: list[str], spans: Mapping[int, Arc], before: Before, fresh: Iterator[int]
) -> list[Table] | None:
    # A table for each choice and each conditional task. What may not go together forms a path to LATE.
    menu, tasks = space.menu, space.project.tasks
    conditional = {task: before[task] for task in spans if space.work.conditional[task]}
    pairs = [(other, task) for task, others in conditional.items() for other in others]
    if pairs and len(topological_order(graph_of(len(tasks), pairs))) < len(tasks):
        return None
    when: dict[str | int, _Case] = {}
    drafts, nogoods = [], []
    for choice in choices:
        names, nested = menu.options[choice], choice in menu.within
        draft = _Draft([*(dict([split(name)]) for name in names), *[{}] * nested])
        drafts.append(draft)
        for row, name in enumerate(names):
            when[name] = _Case(draft, np.arange(len(draft.rows)) == row)
        if nested:
            outer, idle = when[menu.within[choice]], _Case(draft, np.arange(len(draft.rows)) == len(names))
            nogoods += [[outer, idle], [~outer, ~idle]]
    for task in spans:
        if option := tasks[task].option:
            when[task] = when[option]
        else:
            drafts.append(_Draft([{}, {}]))
            when[task] = _Case(drafts[-1], np.array([False, True]))
        when[task].draft.with_tasks(space, {task: spans[task]}, {task: when[task].rows})
    for task, others in conditional.items():
        if all(other in spans for other in others):
            nogoods.append([when[task], *(~when[other] for other in others)])
        if tasks[task].option is None:
            nogoods += [[when[other], ~when[task]] for other in others]
    for cases in nogoods:
        _forbid(cases, fresh)
    return [draft.table() for draft in drafts]


def _forbid(cases: list[_Case], fresh: Iterator[int]) -> None:
    rows: dict[_Draft, Flags] = {}
    for case in cases:
        rows[case.draft] = rows.get(case.draft, case.rows) & case.rows
    if all(flags.any() for flags in rows.values()):
        path = [ORIGIN, *islice(fresh, len(rows) - 1), LATE]
        for arc, (draft, flags) in zip(pairwise(path), rows.items()):
            draft.add_arc(arc, flags, 1)
