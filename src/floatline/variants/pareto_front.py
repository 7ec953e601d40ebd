"""The Pareto front of an event network: reduce it, sweep it if it is narrow, and branch on it otherwise."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, TypeAlias

from floatline.network.scale import MAX_TOTAL
from floatline.runtime.search import Search
from floatline.variants.branch_and_bound import BranchAndBound
from floatline.variants.reduction import MOST_CELLS, NoVariantError, Reduction
from floatline.variants.space import Point, Space, non_dominated
from floatline.variants.tables import ABSENT, END, LATE, ORIGIN, Events, picks_of


class ParetoFront:
    """The best points so far. Each step asks if a variant is faster than one point and cheaper than the next.

    A step is known by the latest finish that it allows. The points are the frontier once all are settled.
    """

    def __init__(self, space: Space) -> None:
        self.points: list[Point] = []
        self._deadline, self._budget = min(space.deadline, MAX_TOTAL), space.budget
        self._given: dict[int, float] = {}  # the most nodes that a search of each step has had
        self._settled: set[int] = set()
        self._lock = threading.Lock()

    @property
    def unsettled(self) -> int:
        """The number of steps still in doubt."""
        return sum(limit not in self._settled for limit, _ in self._steps())

    def refine(self, brancher: BranchAndBound, search: Search, nodes: float = math.inf) -> None:
        """Give so many nodes to each step that has not had them, from the cheap end."""
        while not search.expired and self.settle_one(brancher, search, nodes) is not None:
            search.progress(f"{len(self.points):,} variants on the frontier so far")

    def settle_one(self, brancher: BranchAndBound, search: Search, nodes: float) -> bool | None:
        """Whether the next such step could be settled, or None if there is none."""
        with self._lock:
            steps = (step for step in self._steps() if step[0] not in self._settled)
            if (step := next((s for s in steps if self._given.get(s[0], 0) < nodes), None)) is None:
                return None
            limit, cap = step
            self._given[limit] = nodes
        found, settled = brancher.cheapest_by(limit, cap, search, nodes)
        with self._lock:
            if found is not None:
                self.points = non_dominated([*self.points, found])
            if settled:
                self._settled.add(limit)
        return settled

    def _steps(self) -> Iterator[tuple[int, int]]:
        limit = self._deadline
        for point in reversed(self.points):
            yield limit, point.cost - 1
            limit = point.finish - 1
        if limit >= 0:
            yield limit, self._budget


Goal: TypeAlias = Literal["frontier", "finish", "cost"]

# A sweep is given up beyond this many rows: at first, then on the only core once branching has proved hard
# too, or on a core of its own. The last takes up to about half a gigabyte.
FEW_ROWS = 2_000
MANY_ROWS = 50_000
MOST_ROWS = 750_000
_CELLS_A_ROW = 40
# Nodes for each point of a first, rough frontier, which is what a short time limit gets, and of a second.
ROUGH_NODES = 300
_DEEP_NODES = 9_000
# With this many tables, reducing takes longer than to branch for a frontier of a few easy points.
_MANY_TABLES, _FEW_POINTS, _EASY_NODES = 30, 20, 100
_MOST_THREADS = 8


def search_events(events: Events, space: Space, goal: Goal, search: Search) -> tuple[list[Point], bool]:
    """Points that include the frontier or its end of least finish or cost, and whether that is proved."""
    if not all(len(table.cost) for table in events.tables):
        return [], True
    front = ParetoFront(space)
    if (
        goal == "frontier"
        and len(events.tables) >= _MANY_TABLES
        and _is_easy(front, BranchAndBound(events, space), search)
    ):
        return front.points, True
    try:
        if not events.cyclic:
            reduction = Reduction(events, space, _third(search))
            reduction.series_parallel()
            events = reduction.events()
        if (swept := _swept(events, space, _third(search), FEW_ROWS)) is not None:
            return swept, True
        brancher = BranchAndBound(events, space)
        if goal != "frontier":
            return brancher.fastest(search) if goal == "finish" else brancher.cheapest(search)
        return _branched(front, brancher, events, space, search)
    except NoVariantError:
        return [], True


def _is_easy(front: ParetoFront, brancher: BranchAndBound, search: Search) -> bool:
    for _ in range(_FEW_POINTS):
        if not front.settle_one(brancher, search, _EASY_NODES):
            break
    return not front.unsettled


def _branched(
    front: ParetoFront, brancher: BranchAndBound, events: Events, space: Space, search: Search
) -> tuple[list[Point], bool]:
    front.refine(brancher, search, ROUGH_NODES)
    if 3 * front.unsettled <= len(front.points):
        front.refine(brancher, search, _DEEP_NODES)
    if not front.unsettled:
        return front.points, True
    swept = _swept(events, space, _third(search), MANY_ROWS) if search.workers == 1 else None
    if swept is None:
        swept = _on_every_core(front, brancher, events, space, search.part())
    return (front.points, not front.unsettled) if swept is None else (swept, True)


def _on_every_core(
    front: ParetoFront, brancher: BranchAndBound, events: Events, space: Space, search: Search
) -> list[Point] | None:
    # Neither method can tell beforehand which will end first, so a second core sweeps before it branches too.
    # It stops short of the time limit, as sorting a large table cannot be interrupted.
    sweeping = search.part(0.8 * search.remaining)

    def branch(own: BranchAndBound) -> None:
        front.refine(own, search, _DEEP_NODES)
        front.refine(own, search)
        if not front.unsettled:
            sweeping.stop()

    def assist(sweeps: bool) -> list[Point] | None:
        found = _swept(events, space, sweeping, MOST_ROWS) if sweeps else None
        if found is None:
            branch(BranchAndBound(events, space))
        else:
            search.stop()
        return found

    with ThreadPoolExecutor(_MOST_THREADS) as pool:
        others = [pool.submit(assist, core == 1) for core in range(1, min(search.workers, _MOST_THREADS))]
        try:
            branch(brancher)
            found = [other.result() for other in others]
        finally:
            search.stop()
    return found[0] if found else None


def _third(search: Search) -> Search:
    return search.part(search.remaining / 3)


def _swept(events: Events, space: Space, search: Search, most_rows: int) -> list[Point] | None:
    if events.cyclic:
        return None
    reduction = Reduction(events, space, search, max(MOST_CELLS, _CELLS_A_ROW * most_rows))
    if not reduction.sweep(most_rows):
        return None
    events = reduction.events()
    (table,) = events.tables
    finish, late = (events.fixed.get((ORIGIN, sink), ABSENT) for sink in (END, LATE))
    points = []
    for row, (lengths, cost) in enumerate(zip(table.length.tolist(), table.cost.tolist())):
        length = dict(zip(table.arcs, lengths))
        end = max(finish, length.get((ORIGIN, END), 0))
        if max(late, length.get((ORIGIN, LATE), 0)) <= 0 and end <= space.deadline:
            points.append(Point(end, cost + events.cost, space.menu.completed(picks_of(table.source, row))))
    return non_dominated(point for point in points if point.cost <= space.budget)


def best_points(points: list[Point], goal: Goal) -> list[Point]:
    """The Pareto front of these points, or its fastest or cheapest end. Of equal ones, the first is kept."""
    front = non_dominated(points)
    return {"frontier": front, "finish": front[:1], "cost": front[-1:]}[goal]
