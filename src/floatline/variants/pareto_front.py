"""A frontier in the making, which several searches may work on in turn or at once."""

import math
import threading
from collections.abc import Iterator

from floatline.network.scale import MAX_TOTAL
from floatline.runtime.search import Search
from floatline.variants.descent import Descent
from floatline.variants.space import Point, Space, unbeaten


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

    def refine(self, descent: Descent, search: Search, nodes: float = math.inf) -> None:
        """Give so many nodes to each step that has not had them, from the cheap end."""
        while not search.expired and self.settle_one(descent, search, nodes) is not None:
            search.progress(f"{len(self.points):,} variants on the frontier so far")

    def settle_one(self, descent: Descent, search: Search, nodes: float) -> bool | None:
        """Whether the next such step could be settled, or None if there is none."""
        with self._lock:
            steps = (step for step in self._steps() if step[0] not in self._settled)
            if (step := next((s for s in steps if self._given.get(s[0], 0) < nodes), None)) is None:
                return None
            limit, cap = step
            self._given[limit] = nodes
        found, settled = descent.cheapest_by(limit, cap, search, nodes)
        with self._lock:
            if found is not None:
                self.points = unbeaten([*self.points, found])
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
