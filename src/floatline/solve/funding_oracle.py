"""Schedules one project at trial opening levels, for the searches of ``funding``."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number, tidy
from floatline.model.project import Project, Stock
from floatline.network.compile import compile_plain
from floatline.network.network import Solution
from floatline.network.paths import longest_paths
from floatline.network.problem import Outcome, Problem, finish_of, problem_of
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.special.recognition import least_opening, opened_at
from floatline.results.base import Status
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.answers import schedule_of
from floatline.solve.request import Request
from floatline.solve.schedule import solve_flat
from floatline.solve.solver import solve_problem
from floatline.verify.levels import stock_levels


class Plan(NamedTuple):
    """A schedule, the least whole opening level that keeps it above the floor, and if it fits the ceiling."""

    schedule: Schedule
    level: int
    fits: bool

    @property
    def finish(self) -> Number:
        return self.schedule.finish or 0


class Trial(NamedTuple):
    """What one search found."""

    status: Status
    plan: Plan | None


class Oracle:
    """For any project. No level below ``lowest`` works, and none above ``highest`` helps.

    Unless ``negative`` is set, levels below 0 do not count.
    """

    def __init__(self, project: Project, stock: Stock, negative: bool = False) -> None:
        self.project, self.stock = project, stock
        self.problem, self.units = problem_of(project)
        self.number = k = project.stocks.index(stock)
        self.scale = self.units.stocks[k]
        dated = self.problem.change_amount[self.problem.change_stock == k]
        amounts = np.concatenate([-self.problem.consumes[:, k], self.problem.produces[:, k], dated])
        self.lowest = math.ceil(stock.min - self.scale.down(amounts[amounts > 0].sum()))
        self.highest = math.ceil(stock.min - self.scale.down(amounts[amounts < 0].sum()))
        if not negative:
            self.lowest, self.highest = max(0, self.lowest), max(0, self.highest)
        self.grain = self.scale.down(np.gcd.reduce(amounts) or 1)

    def shortcut(self, finish_by: Number | None) -> tuple[int | None, Plan | None]:
        """Without search: a level below which none works (None if none does), and perhaps a plan at it."""
        return self.lowest, None

    def attempt(self, low: int, high: int, finish_by: Number | None, search: Search) -> Trial:
        """Schedule as if the stock opened at ``high`` for its floor, and at ``low`` for its ceiling.

        So a trial that is impossible rules out every level between them.
        """
        project = self.opened(high, headroom=high - low)
        if finish_by is not None:
            project = replace(project, deadline=finish_by)
        schedule = solve_flat(project, Request(), search)
        return Trial(schedule.status, self.plan_of(schedule, low) if schedule.tasks else None)

    def opened(self, level: int, headroom: int | None = 0) -> Project:
        """The project at an opening level, with the ceiling raised by ``headroom`` (None removes it)."""
        ceiling = None if self.stock.max is None or headroom is None else self.stock.max + headroom
        stocks = list(self.project.stocks)
        stocks[self.number] = replace(self.stock, initial=level, max=ceiling)
        return replace(self.project, stocks=tuple(stocks))

    def next_level(self, level: int) -> int:
        """The first level from this one on that a schedule could need, as all amounts share a factor."""
        if level <= self.lowest:
            return self.lowest
        return math.ceil(
            self.stock.min + (Fraction(level - 1 - self.stock.min) // self.grain + 1) * self.grain
        )

    def changes(self, schedule: Schedule) -> list[tuple[Number, Number]]:
        """``(time, change since the opening)`` at time 0 and after each instant that moves the stock."""
        spans = {row.id: (row.start or 0, row.finish or 0) for row in schedule.tasks if row.performed}
        steps = stock_levels(self.project, spans)[self.stock.id]
        return [(time, tidy(level - self.stock.initial)) for time, level in steps]

    def plan_of(self, schedule: Schedule, low: int) -> Plan:
        """Work out what a schedule needs, from a trial that covered no level below ``low``."""
        changes = [change for _, change in self.changes(schedule)]
        level = max(self.lowest, math.ceil(self.stock.min - min(changes)))
        if level < low and self.stock.max is not None:  # With more room, the bound on the finish is void.
            schedule = replace(schedule, status="feasible", lower_bound=None)
        return Plan(schedule, level, self.stock.max is None or level + max(changes) <= self.stock.max)


class FixedTasks(Oracle):
    """For projects with no options or either-or links: works on arrays, and knows the special cases."""

    def shortcut(self, finish_by: Number | None) -> tuple[int | None, Plan | None]:
        problem = self._due(finish_by)
        early = longest_paths(problem.arcs, problem.release)
        if len(early.loop) or (early.time + problem.duration > problem.due).any():
            return None, None
        level, start, method = least_opening(problem, self.number)
        bound = finish_of(problem, early.time)
        status: Status = "optimal" if start is not None and finish_of(problem, start) == bound else "feasible"
        return math.ceil(self.scale.down(level)), self._plan(
            Outcome(status, start, bound, method), self.lowest
        )

    def attempt(self, low: int, high: int, finish_by: Number | None, search: Search) -> Trial:
        problem = opened_at(self._due(finish_by), self.number, self.scale.up(high))
        ceiling = problem.ceiling.copy()
        ceiling[self.number] = min(NO_LIMIT, ceiling[self.number] + self.scale.up(high - low))
        outcome = solve_problem(problem._replace(ceiling=ceiling), search)
        return Trial(outcome.status, self._plan(outcome, low))

    def _due(self, finish_by: Number | None) -> Problem:
        if finish_by is None:
            return self.problem
        return self.problem._replace(due=np.minimum(self.problem.due, self.units.time.up(finish_by)))

    def _plan(self, outcome: Outcome, low: int) -> Plan | None:
        if outcome.start is None:
            return None
        return self.plan_of(
            schedule_of(
                (n := compile_plain(self.project).without_limits()),
                Solution(outcome.status, n.plan_at(outcome.start), outcome.lower_bound, outcome.method),
            ),
            low,
        )
