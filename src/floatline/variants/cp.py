"""The frontier of options by CP-SAT, one point a search (the epsilon-constraint method)."""

from collections.abc import Iterable
from typing import Literal

from floatline.cpsat.model import Model
from floatline.cpsat.objectives import Objective, least
from floatline.network.network import Network
from floatline.network.scale import NO_LIMIT
from floatline.results.base import Status
from floatline.runtime.search import Search
from floatline.variants.space import Point, Space


class PointSearch:
    """The model is built once, and copied for each question."""

    def __init__(self, network: Network, space: Space) -> None:
        self._space, self._model = space, Model(network, network.horizon, every_variant=True)
        self._objectives = {
            "finish": Objective(self._model.finish, lambda plan: plan.makespan),
            "cost": Objective(self._model.cost, network.cost_of),
        }

    def least(
        self,
        goal: Literal["finish", "cost"],
        search: Search,
        finish: int = NO_LIMIT,
        cost: int = NO_LIMIT,
        picked: Iterable[str] = (),
    ) -> tuple[Status, Point | None]:
        """The variant of least finish or cost, within ``finish`` and ``cost`` and with these picks."""
        model, question = self._model, self._model.model.clone()
        question.add(model.finish <= finish)
        if cost < NO_LIMIT:
            question.add(model.cost <= cost)
        question.add_bool_and([model.presence.picked[name] for name in picked])
        status, plan, _ = least(model, question, self._objectives[goal], search, None)
        return status, None if plan is None else self._space.point(plan.picks or {})

    def extend(self, picked: Iterable[str], search: Search) -> tuple[Point | None, bool]:
        """Some acceptable variant with these options, and whether the answer is proved."""
        quick = search.part()
        quick.satisfied = True
        status, point = self.least("cost", quick, picked=picked)
        return point, status != "unknown"

    def end(self, goal: Literal["finish", "cost"], search: Search) -> tuple[list[Point], bool]:
        """The fastest or the cheapest end of the frontier, and whether it is proved."""
        status, first = self.least(goal, search)
        if first is None or status != "optimal":
            return [first] if first else [], status == "infeasible"
        other: Literal["finish", "cost"] = "cost" if goal == "finish" else "finish"
        limits = (first.finish, NO_LIMIT) if goal == "finish" else (NO_LIMIT, first.cost)
        status, second = self.least(other, search, *limits)
        return [first, second] if second else [first], status == "optimal"

    def frontier(self, search: Search) -> tuple[list[Point], bool]:
        """Points that include the frontier, from the cheapest on, and whether they are proved to."""
        status, fastest = self.least("finish", search.part(search.remaining / 4))
        points, limit = [fastest] if fastest else [], NO_LIMIT
        floor = fastest.finish if fastest and status == "optimal" else 0
        while status != "infeasible" and limit >= floor:
            status, point = self.least("cost", search, finish=limit)
            if point is not None:
                points.append(point)
                limit = point.finish - 1
                search.progress(f"Variants found: {len(points):,}")
            if status in ("feasible", "unknown"):
                return points, False
        return points, True
