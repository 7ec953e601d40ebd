"""Drives the branch and bound: the cheapest variant, the fastest, or one with given options."""

from collections.abc import Collection

import numpy as np

from floatline.network.scale import MAX_TOTAL, NO_LIMIT
from floatline.results.options import full_names
from floatline.runtime.kernel import Flags
from floatline.runtime.search import Search
from floatline.variants.branching import CAP, DEPTH, FINISH, LIMIT, SIDE, advance, arrays_of
from floatline.variants.space import Point, Space
from floatline.variants.tables import Events, picks_of

_PUZZLE_NODES = 2_000
_STEPS_PER_CALL = 10_000_000


class Descent:
    """Searches one event network. Each answer comes with whether it is proved."""

    def __init__(self, events: Events, space: Space) -> None:
        self._events, self._space = events, space
        self._net, self._tree = arrays_of(events)
        self._deadline = min(space.deadline, MAX_TOTAL)
        self._steps = 8 * (len(self._net.tail) + len(self._net.length))
        self._names: list[set[str]] = []

    def is_puzzle(self, search: Search) -> bool:
        """Whether it is hard to tell if there is any variant, even with no deadline and no budget."""
        nodes = _PUZZLE_NODES + 2 * len(self._net.cost)
        return (
            not self.cheapest_by(MAX_TOTAL, NO_LIMIT, search, nodes, first_only=True)[1]
            and not search.expired
        )

    def fastest(self, search: Search) -> tuple[list[Point], bool]:
        """The fastest variant, and the cheapest among equals."""
        point, proved = self._least_finish(self._space.budget, search, None)
        if point is None:
            return [], proved
        cheaper, settled = self.cheapest_by(point.finish, point.cost - 1, search)
        return [cheaper or point], proved and settled

    def cheapest(self, search: Search) -> tuple[list[Point], bool]:
        """The cheapest variant, and the fastest among equals."""
        point, proved = self.cheapest_by(self._deadline, self._space.budget, search)
        if point is None:
            return [], proved
        faster, settled = self._least_finish(point.cost, search, point)
        return [faster or point], proved and settled

    def extend(self, picked: Collection[str], search: Search) -> tuple[Point | None, bool]:
        """Some acceptable variant with these options. The network must not have been reduced."""
        tables, wanted = self._events.tables, set(picked)
        if not self._names:
            self._names = [
                set(full_names(picks_of(t.source, row))) for t in tables for row in range(len(t.cost))
            ]
        held = np.array([len(names & wanted) for names in self._names], np.int64)
        most = np.zeros(len(tables), np.int64)
        np.maximum.at(most, self._net.owner, held)
        if most.sum() < len(wanted):
            return None, True
        barred = held < most[self._net.owner]
        return self.cheapest_by(self._deadline, self._space.budget, search, barred=barred, first_only=True)

    def _least_finish(self, cap: int, search: Search, point: Point | None) -> tuple[Point | None, bool]:
        low = 0
        while point is None or low < point.finish:
            limit = self._deadline if point is None else (low + point.finish - 1) // 2
            found, settled = self.cheapest_by(limit, cap, search, first_only=True)
            if found is None and (point is None or not settled):
                return point, settled
            point, low = (found, low) if found else (point, limit + 1)
        return point, True

    def cheapest_by(
        self,
        limit: int,
        cap: int,
        search: Search,
        nodes: float = np.inf,
        *,
        barred: Flags | bool = False,
        first_only: bool = False,
    ) -> tuple[Point | None, bool]:
        """The cheapest variant that finishes by ``limit`` within ``cap``, as far as ``nodes`` can tell."""
        tree, pace = self._tree, self._space.pace
        tree.state[[DEPTH, LIMIT, CAP, FINISH, SIDE]] = 1, limit, cap - self._events.cost, -1, -1
        tree.weight[-1], tree.barred[:] = limit, barred
        while tree.state[DEPTH] and nodes > 0 and not search.expired:
            batch = int(min(nodes, 1 + _STEPS_PER_CALL // self._steps if pace.quick else 1))
            pace(advance, batch * self._steps)(self._net, tree, batch, first_only)
            nodes -= batch
        if tree.state[FINISH] < 0:
            return None, not tree.state[DEPTH]
        rows = zip(self._events.tables, tree.best.tolist())
        picks = {key: value for table, row in rows for key, value in picks_of(table.source, row).items()}
        cost = int(tree.state[CAP]) + 1 + self._events.cost
        return Point(int(tree.state[FINISH]), cost, self._space.menu.completed(picks)), not tree.state[DEPTH]
