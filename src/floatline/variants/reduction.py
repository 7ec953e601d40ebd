"""Shrinks an acyclic event network by node elimination, keeping only rows that may lie on the Pareto front.

Eliminating an event joins each arc into it with each arc out of it. Tables that meet there become one, whose
rows are the non-dominated pairs. For arcs in series or in parallel, that merges their fronts.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from math import prod

import numpy as np

from floatline.runtime.kernel import Flags, Ints, KernelSpeed, lean_kernel
from floatline.runtime.search import Search
from floatline.variants.space import Space
from floatline.variants.tables import ABSENT, END, LATE, ORIGIN, Arc, Events, Joined, Table

# An arc's tail and head, and its least and greatest length.
Span = tuple[int, int, int, int]


class PathBounds:
    """The longest paths of an acyclic network with every arc at its shortest, and at its longest."""

    def __init__(self, order: Sequence[int], spans: Iterable[Span], soonest: int) -> None:
        out = defaultdict(list)
        for span in spans:
            out[span[0]].append(span[1:])
        paths = [dict.fromkeys(order, ABSENT) for _ in range(5)]
        self.least_to, self.most_to, self.least_from, self.most_from, self.most_late = paths
        self.least_to[ORIGIN] = self.most_to[ORIGIN] = 0
        self.least_from[END] = self.most_from[END] = self.most_late[LATE] = 0
        for tail in order:
            for head, least, most in out[tail]:
                self.least_to[head] = max(self.least_to[head], self.least_to[tail] + least)
                self.most_to[head] = max(self.most_to[head], self.most_to[tail] + most)
        for tail in reversed(order):
            for head, least, most in out[tail]:
                self.least_from[tail] = max(self.least_from[tail], self.least_from[head] + least)
                self.most_from[tail] = max(self.most_from[tail], self.most_from[head] + most)
                self.most_late[tail] = max(self.most_late[tail], self.most_late[head] + most)
        self.soonest = max(soonest, self.least_to[END])  # No variant finishes before this.

    def idle(self, tail: int, head: int) -> int:
        """The greatest length at which an arc changes neither the finish nor whether the dates are met."""
        before, after = self.most_to[tail], self.most_from[head]
        bypassed = self.least_from[tail] - after - 1
        harmless = min(max(self.soonest - before - after, bypassed), -before - self.most_late[head])
        return max(self.least_to[head] - before - 1, harmless, ABSENT // 2)

    def finishes(self, arcs: Sequence[Arc], length: Ints) -> Ints:
        """A lower bound on the finish for each row of lengths."""
        around = np.array([self.least_to[tail] + self.least_from[head] for tail, head in arcs], np.int64)
        bounds: Ints = (length + around).max(axis=1, initial=self.soonest)
        return bounds

    def idle_by_row(self, arcs: Sequence[Arc], finishes: Ints) -> Ints:
        """``idle`` for each row and arc: a row that finishes late anyway leaves more arcs off the path."""
        terms = [(self.idle(a, b), self.most_to[a], self.most_from[b], self.most_late[b]) for a, b in arcs]
        idle, before, after, late = np.array(terms, np.int64).reshape(-1, 4).T
        lengths: Ints = np.maximum(idle, np.minimum(finishes[:, None] - 1 - before - after, -before - late))
        return lengths


# The most lengths that a joined table may hold unless more are allowed, and the most arcs that taking out
# an event may add.
MOST_CELLS = 2_000_000
_MOST_ARCS = 400


class NoVariantError(Exception):
    """Every row of some table breaks the deadline or the budget."""


class Reduction:
    """A network that has, at every step, the same frontier as the one it began as."""

    def __init__(self, events: Events, space: Space, search: Search, most_cells: int = MOST_CELLS) -> None:
        self._space, self._search, self._cost, self._most_cells = space, search, events.cost, most_cells
        self._out: dict[int, dict[int, int]] = {node: {} for node in events.order}
        self._into: dict[int, dict[int, int]] = {node: {} for node in events.order}
        self._touching: dict[int, set[int]] = defaultdict(set)
        self._tables: dict[int, Table] = {}
        self._keys, self._cheapest = count(), events.cost
        for (tail, head), length in events.fixed.items():
            self._out[tail][head] = self._into[head][tail] = length
        for table in events.tables:
            self._put(table)
        self._paths = PathBounds(events.order, self._spans(), 0)

    def events(self) -> Events:
        """The network as it now stands."""
        fixed = {(tail, head): length for tail, arcs in self._out.items() for head, length in arcs.items()}
        fixed[ORIGIN, END] = max(self._paths.soonest, fixed.get((ORIGIN, END), 0))
        return Events(list(self._out), False, fixed, list(self._tables.values()), self._cost)

    def series_parallel(self) -> None:
        """Drop what the bounds show to be idle, and merge what lies in series or side by side."""
        size, search = None, self._search
        while size != (size := len(self._out) + len(self._tables)) and not search.expired:
            self._tighten()
            for node in self._inner():
                if self._in_series(node) and not search.expired:
                    self._eliminate(node, self._touching[node])
            beside: dict[tuple[Arc, ...], int] = {}
            for key, table in list(self._tables.items()):
                if len(arcs := tuple(table.arcs)) <= 1 and not search.expired:
                    pair = [key, beside.get(arcs, key)]
                    beside[arcs] = self._merge(pair) if arcs in beside and self._fits(pair) else key

    def sweep(self, most_rows: int) -> bool:
        """Take out the events from first to last, into one table. False if it outgrows ``most_rows``."""
        for node in self._inner():
            if not self._touching[node] and len(self._into[node]) * len(self._out[node]) <= _MOST_ARCS:
                self._eliminate(node, ())
        main = self._put(Table([], np.zeros((1, 0), np.int64), np.zeros(1, np.int64), [{}]))
        for node in self._by_time():
            keys = {main, *self._touching[node]}
            if self._search.expired or len(self._tables[main].cost) > most_rows or not self._fits(keys):
                return False
            main = self._eliminate(node, keys) or main
        for key in self._tables.keys() - {main}:
            if self._search.expired or not self._fits([main, key]):
                return False
            main = self._merge([main, key])
        return not self._search.expired

    def _inner(self) -> list[int]:
        return [node for node in self._out if node > LATE]

    def _spans(self) -> list[Span]:
        spans = [(tail, head, n, n) for tail, arcs in self._out.items() for head, n in arcs.items()]
        for table in self._tables.values():
            least, most = table.length.min(axis=0).tolist(), table.length.max(axis=0).tolist()
            spans += [(*arc, low, high) for arc, low, high in zip(table.arcs, least, most)]
        return spans

    def _tighten(self) -> None:
        self._paths = PathBounds(list(self._out), self._spans(), self._paths.soonest)
        for tail, arcs in self._out.items():
            for head in [head for head, length in arcs.items() if length <= self._paths.idle(tail, head)]:
                del arcs[head], self._into[head][tail]
        for key in list(self._tables):
            self._put(self._pruned(self._pop(key)))

    def _in_series(self, node: int) -> bool:
        keys, tails, heads = self._touching[node], set(self._into[node]), set(self._out[node])
        if not keys:
            return len(tails) * len(heads) <= len(tails) + len(heads)
        inside = not tails and not heads
        arcs = [arc for key in keys for arc in self._tables[key].arcs]
        tails.update(tail for tail, head in arcs if head == node)
        heads.update(head for tail, head in arcs if tail == node)
        single = len(tails) * len(heads) <= 1
        if len(keys) == 1:
            return single or inside
        return single and all(node in arc for arc in arcs) and self._fits(keys)

    def _by_time(self) -> list[int]:
        # An event where no table begins goes as soon as it can, since it lets more rows be compared.
        arcs = [(tail, head) for tail, head, _, _ in self._spans()]
        opens = {tail for table in self._tables.values() for tail, _ in table.arcs}
        place = {node: number for number, node in enumerate(self._out)}
        time = {node: self._paths.least_to[node] if node in opens else ABSENT for node in self._out}
        for tail, head in sorted(arcs, key=lambda arc: place[arc[0]]):
            time[head] = max(time[head], time[tail])
        return sorted(self._inner(), key=time.__getitem__)

    def _fits(self, keys: Iterable[int]) -> bool:
        tables = [self._tables[key] for key in keys]
        rows, columns = prod(len(t.cost) for t in tables), sum(len(t.arcs) for t in tables)
        return rows * max(1, columns) <= self._most_cells

    def _put(self, table: Table) -> int:
        key = next(self._keys) + 1
        self._tables[key] = table
        self._cheapest += int(table.cost[0])
        for tail, head in table.arcs:
            self._touching[tail].add(key)
            self._touching[head].add(key)
        return key

    def _pop(self, key: int) -> Table:
        table = self._tables.pop(key)
        self._cheapest -= int(table.cost[0])
        for tail, head in table.arcs:
            self._touching[tail].discard(key)
            self._touching[head].discard(key)
        return table

    def _merge(self, keys: Iterable[int]) -> int:
        table = _product([self._pop(key) for key in keys])
        return self._replace(table, zip(table.arcs, table.length.T))

    def _eliminate(self, node: int, keys: Iterable[int]) -> int | None:
        into, out = self._into.pop(node), self._out.pop(node)
        for tail in into:
            del self._out[tail][node]
        for head in out:
            del self._into[head][node]
        for tail, first in into.items():
            for head, second in out.items():
                if first + second > max(self._out[tail].get(head, ABSENT), self._paths.idle(tail, head)):
                    self._out[tail][head] = self._into[head][tail] = first + second
        if not (keys := sorted(keys)):
            return None
        table = _product([self._pop(key) for key in keys])
        columns = list(zip(table.arcs, table.length.T))
        entering = [(tail, length) for (tail, head), length in columns if head == node]
        leaving = [(head, length) for (tail, head), length in columns if tail == node]
        columns = [column for column in columns if node not in column[0]]
        columns += [((tail, head), a + b) for tail, a in entering for head, b in [*leaving, *out.items()]]
        columns += [((tail, head), a + b) for tail, a in into.items() for head, b in leaving]
        return self._replace(table, columns)

    def _replace(self, table: Table, columns: Iterable[tuple[Arc, Ints]]) -> int:
        # Of arcs between the same two events, fixed or not, the longest counts.
        longest: dict[Arc, Ints] = {}
        for (tail, head), length in columns:
            self._into[head].pop(tail, None)
            beside = longest.get((tail, head), self._out[tail].pop(head, ABSENT))
            longest[tail, head] = np.maximum(beside, length)
        lengths = np.array(list(longest.values()), np.int64).reshape(len(longest), len(table.cost)).T
        return self._put(self._pruned(table._replace(arcs=list(longest), length=lengths)))

    def _pruned(self, table: Table) -> Table:
        finishes = self._paths.finishes(table.arcs, table.length)
        affordable = table.cost <= self._space.budget - self._cheapest
        rows = np.flatnonzero(affordable & (finishes <= self._space.deadline))
        if not len(rows):
            raise NoVariantError
        idle = self._paths.idle_by_row(table.arcs, finishes[rows])
        length = np.where(table.length[rows] > idle, table.length[rows], ABSENT)
        columns = np.flatnonzero((length > ABSENT).any(axis=0))
        length, idle = length[:, columns], idle[:, columns]
        allowed = np.maximum(length, idle)
        order = np.lexsort((allowed.sum(axis=1, dtype=float), table.cost[rows]))
        length, allowed = np.ascontiguousarray(length[order]), np.ascontiguousarray(allowed[order])
        kept = undominated(length, allowed, self._space.speed, self._search)
        rows = rows[order][kept]
        return Table(
            [table.arcs[c] for c in columns.tolist()],
            length[kept],
            table.cost[rows],
            Joined([table.source], [rows]),
        )


def _product(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    shape = [len(table.cost) for table in tables]
    rows = np.unravel_index(np.arange(prod(shape)), shape)
    return Table(
        [arc for table in tables for arc in table.arcs],
        np.hstack([table.length[chosen] for table, chosen in zip(tables, rows)]),
        np.sum([table.cost[chosen] for table, chosen in zip(tables, rows)], axis=0),
        Joined([table.source for table in tables], rows),
    )


# The dominance test.


_LEVELS = 16
_BITS = 62
_ROWS_PER_CALL = 4096


def undominated(length: Ints, allowed: Ints, speed: KernelSpeed, search: Search) -> Flags:
    """Flag each row unless a flagged row above it has no length greater than this row allows.

    If the search ends first, the rows not yet looked at are flagged.
    """
    rows, columns = length.shape
    if columns == 0:
        return np.array([True] + [False] * (rows - 1))
    if columns == 1:  # Some flagged row is as good as any row that is not.
        kept: Flags = np.ones(rows, np.bool_)
        kept[1:] = np.minimum.accumulate(length[:-1, 0]) > allowed[1:, 0]
        return kept
    # Lengths fall into a few levels, so that sets of bits can rule out most pairs of rows.
    sample = np.sort(allowed[:: 1 + rows // 256], axis=0)
    steps = np.ascontiguousarray(sample[np.arange(1, _LEVELS + 1) * (len(sample) - 1) // _LEVELS].T)
    sets = np.zeros((columns * _LEVELS, rows // _BITS + 1), np.int64)
    kept, scratch = np.ones(rows, np.bool_), np.empty(rows + columns, np.int64)
    dominance_filter, count = speed(_filter, _LEVELS * length.size), 0
    for begin in range(0, rows, _ROWS_PER_CALL):
        if begin and search.expired:
            break
        count = dominance_filter(
            length, allowed, steps, sets, scratch, kept, begin, min(rows, begin + _ROWS_PER_CALL), count
        )
    return kept


@lean_kernel
def _filter(
    length: Ints,
    allowed: Ints,
    steps: Ints,
    sets: Ints,
    scratch: Ints,
    kept: Flags,
    begin: int,
    end: int,
    count: int,
) -> int:
    # Bit k of sets[column, level] says that the k-th of the ``count`` kept rows is at or below that level.
    rows, columns = length.shape
    for row in range(begin, end):
        tests = 0
        for column in range(columns):
            level = _level(steps, column, allowed[row, column])
            if level < _LEVELS - 1:
                scratch[rows + tests] = column * _LEVELS + level
                tests += 1
        kept[row] = not _replaceable(length, allowed, row, sets, scratch, tests, count)
        if kept[row]:
            scratch[count] = row
            for column in range(columns):
                for level in range(_level(steps, column, length[row, column]), _LEVELS - 1):
                    sets[column * _LEVELS + level, count // _BITS] |= 1 << count % _BITS
            count += 1
    return count


@lean_kernel
def _level(steps: Ints, column: int, value: int) -> int:
    level = 0
    for step in range(_LEVELS - 1):
        level += steps[column, step] < value
    return level


@lean_kernel
def _replaceable(
    length: Ints, allowed: Ints, row: int, sets: Ints, scratch: Ints, tests: int, count: int
) -> bool:
    rows, columns = length.shape
    for word in range((count - 1) // _BITS, -1, -1):
        bits = (1 << min(_BITS, count - word * _BITS)) - 1
        for test in range(tests):
            bits &= sets[scratch[rows + test], word]
            if not bits:
                break
        other = word * _BITS
        while bits:
            if bits & 1:
                column = 0
                while column < columns and length[scratch[other], column] <= allowed[row, column]:
                    column += 1
                if column == columns:
                    return True
            bits >>= 1
            other += 1
    return False
