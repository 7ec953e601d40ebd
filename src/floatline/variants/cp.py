"""The CP-SAT model of options under links, dates and a budget."""

from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np
from ortools.sat.python import cp_model

from floatline.model.project import Task
from floatline.network.scale import NO_LIMIT
from floatline.results.base import Status
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search
from floatline.variants.encoding import encode_presence
from floatline.variants.space import Point, Space

Guard = Callable[[cp_model.CpModel, str, Task], cp_model.IntVar]


class Model:
    """Built once and copied for each question. ``guard`` makes a task's "reach" or "time" rules optional."""

    def __init__(self, space: Space, guard: Guard | None = None) -> None:
        self.space, self.model = space, cp_model.CpModel()
        model, work, tasks = self.model, space.work, space.project.tasks
        self.presence = encode_presence(model, space.project, guard and (lambda t: guard(model, "reach", t)))
        present = [[self.presence.present[t.id]] if t.id in self.presence.present else [] for t in tasks]
        rules = [[*own, guard(model, "time", task)] if guard else own for own, task in zip(present, tasks)]
        reach = work.duration.copy()
        np.maximum.at(reach, work.arcs.tail, work.arcs.lag)
        horizon = int(work.release.max() + reach.sum())
        self.finish = model.new_int_var(0, horizon, "")
        starts = [model.new_int_var(release, horizon, "") for release in work.release.tolist()]
        for start, duration, due, own in zip(starts, work.duration.tolist(), work.due.tolist(), rules):
            model.add(start + duration <= self.finish).only_enforce_if(own)
            if due < space.deadline:
                model.add(start + duration <= due).only_enforce_if(own)
        for tail, head, lag in zip(*(array.tolist() for array in work.arcs)):
            model.add(starts[head] >= starts[tail] + lag).only_enforce_if(rules[tail] + rules[head])
        self.cost = cp_model.LinearExpr.sum(
            [cost * own[0] if own else cost for cost, own in zip(work.cost.tolist(), present)]
        )
        model.add(self.finish <= space.deadline)
        if space.budget < NO_LIMIT:
            model.add(self.cost <= space.budget)

    def least(
        self, goal: Literal["finish", "cost"], search: Search, finish: int = NO_LIMIT, cost: int = NO_LIMIT
    ) -> tuple[Status, Point | None]:
        """The variant of least finish or cost, among those within ``finish`` and ``cost``."""
        model = self.model.clone()
        model.add(self.finish <= finish)
        if cost < NO_LIMIT:
            model.add(self.cost <= cost)
        model.minimize(self.finish if goal == "finish" else self.cost)
        return self._solve(model, search)

    def extend(self, picked: Iterable[str], search: Search) -> tuple[Point | None, bool]:
        """Some acceptable variant with these options, and whether the answer is proved."""
        model = self.model.clone()
        model.add_bool_and([self.presence.picked[name] for name in picked])
        status, point = self._solve(model, search)
        return point, status != "unknown"

    def _solve(self, model: cp_model.CpModel, search: Search) -> tuple[Status, Point | None]:
        if search.expired:
            return "unknown", None
        solver = cp_model.CpSolver()
        status = run_cpsat(solver, model, search)
        found = status in ("optimal", "feasible")
        return status, self.space.point(self.presence.picks(solver)) if found else None

    def end(self, goal: Literal["finish", "cost"], search: Search) -> tuple[list[Point], bool]:
        """The fastest or the cheapest end of the frontier, and whether it is proved."""
        status, first = self.least(goal, search)
        if first is None or status != "optimal":
            return [first] if first else [], status == "infeasible"
        other: Literal["finish", "cost"] = "cost" if goal == "finish" else "finish"
        status, second = self.least(other, search, **{goal: getattr(first, goal)})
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
