"""Turns choices into tables.

Choices that nesting or conditions tie together form a block. A small block is one table, with a row for
each way to settle it. A large one is untied into many tables, with paths that forbid the wrong combinations.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from floatline.results.options import full_names
from floatline.runtime.kernel import Flags, Ints
from floatline.variants.choices import Picks, split
from floatline.variants.space import Space
from floatline.variants.tables import ABSENT, LATE, ORIGIN, Arc, Table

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
        elif (untied := _untied(space, choices, own, before, fresh)) is not None:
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


def _untied(
    space: Space, choices: list[str], spans: Mapping[int, Arc], before: Before, fresh: Iterator[int]
) -> list[Table] | None:
    # A table for each choice and each conditional task. What may not go together forms a path to LATE.
    menu, tasks = space.menu, space.project.tasks
    conditional = {task: before[task] for task in spans if space.work.conditional[task]}
    try:
        TopologicalSorter(conditional).prepare()
    except CycleError:
        return None
    when: dict[str | int, _Case] = {}
    drafts, clashes = [], []
    for choice in choices:
        names, nested = menu.options[choice], choice in menu.within
        draft = _Draft([*(dict([split(name)]) for name in names), *[{}] * nested])
        drafts.append(draft)
        for row, name in enumerate(names):
            when[name] = _Case(draft, np.arange(len(draft.rows)) == row)
        if nested:
            outer, idle = when[menu.within[choice]], _Case(draft, np.arange(len(draft.rows)) == len(names))
            clashes += [[outer, idle], [~outer, ~idle]]
    for task in spans:
        if option := tasks[task].option:
            when[task] = when[option]
        else:
            drafts.append(_Draft([{}, {}]))
            when[task] = _Case(drafts[-1], np.array([False, True]))
        when[task].draft.with_tasks(space, {task: spans[task]}, {task: when[task].rows})
    for task, others in conditional.items():
        if all(other in spans for other in others):
            clashes.append([when[task], *(~when[other] for other in others)])
        if tasks[task].option is None:
            clashes += [[when[other], ~when[task]] for other in others]
    for cases in clashes:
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
