"""The questions of ``crash`` on real calendars, for the model: exact where the project is small enough."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.model import Model
from floatline.cpsat.size import is_affordable
from floatline.cpsat.variables import Point
from floatline.crashing.calendar_plans import Goal, Savings, Timing, longest_part
from floatline.crashing.calendar_search import Front, Outcome, non_dominated
from floatline.model.numbers import Number
from floatline.network.activities import Activities
from floatline.network.calendars import position
from floatline.network.compile_dated import compile_dated
from floatline.network.network import Network
from floatline.network.nodes import NEVER
from floatline.network.working_time import moment
from floatline.results.base import Status
from floatline.results.crash_proof import steps_of
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search
from floatline.timing.passes import early_dates


def crash_model(timing: Timing, goal: Goal, last: int, search: Search) -> "CrashModel | None":
    """The model of the plans that finish by the instant ``last``, unless it is too large for the time left.

    Within each tick the problem is a network programme, so a best plan for a deadline lies on the ticks.
    Budgets, caps and work that waits overnight cut between them, and need a model to the minute.
    """
    coarse = _network(timing, goal.deadline, 0)
    between = not goal.whole and bool(goal.caps or goal.budget is not None or _waits_overnight(timing))
    for tick in (1, 0) if between else (0,):
        network = _network(timing, goal.deadline, tick) if tick else coarse
        assert network.axis is not None and coarse.axis is not None
        horizon = min(network.axis.last, network.axis.tick(min(goal.deadline, last), up=True))
        if is_affordable(network, None, search, horizon):
            stops = network.axis.ticks(coarse.axis.evenings(np.arange(coarse.axis.tick(last, up=True) + 1)))
            is_fine = all(steps[0].grain == 1 for steps in network.steps if steps)
            on_ticks = goal.whole or (is_fine and (not between or network.axis.minutes == 1))
            return CrashModel(timing, network, horizon, stops, on_ticks and not _changes_its_work(timing))
    return None


def _network(timing: Timing, deadline: int, tick: int) -> Network:
    activities = Activities(replace(timing.project, deadline=None if deadline == NEVER else moment(deadline)))
    early_dates(activities)
    for name, item in timing.crashable.items():
        node = activities.nodes[name]
        if longest_part(node) is None:
            node.parts = ()
        if node.expected_finish and all(a.tail.finished and not a.tail.incoming for a in node.incoming):
            # Its start is fixed, and so is its work.
            node.task = replace(node.task, remaining=item.left.duration, expected_finish=None)
            node.expected_finish = None
    return compile_dated(activities, crash=True, finest=True, tick=tick).without_limits()


def _changes_its_work(timing: Timing) -> bool:
    """Whether a link may or may not override an expected finish. The network knows only one of the two."""
    expecting = (node for node in timing.open if node.expected_finish is not None)
    return any(longest_part(node) or any(arc.to_finish for arc in node.incoming) for node in expecting)


def _waits_overnight(timing: Timing) -> bool:
    """Whether a start can set another date, so that a minute saved before closing time may gain a night."""
    is_p6 = timing.project.rules.convention == "p6"
    instant = [node for node in timing.open if not node.task.duration_left or node.expected_finish]
    instant += [item.node for item in timing.crashable.values() if item.room == item.work]
    arcs = (arc for node in timing.activities.driving for arc in node.incoming)
    return (
        any(is_p6 or node.task.kind == "start_milestone" for node in instant)
        or any(not arc.from_finish or arc.lag < 0 for arc in arcs)
        or any(node.delay or longest_part(node) for node in timing.open)
    )


class CrashModel:
    """The plans of a project without choices. A curve has a point at most at each of the ticks ``stops``.

    The model only proposes savings. Each is timed by the passes, and counts as proved only if they agree and
    a best plan is sure to lie ``on_ticks``.
    """

    def __init__(self, timing: Timing, network: Network, horizon: int, stops: Ints, on_ticks: bool) -> None:
        assert network.axis is not None
        self.timing, self.network, self.axis, self._stops = timing, network, network.axis, stops
        self.model = Model(network, horizon)
        self._tasks = {task.id: k for k, task in enumerate(network.tasks) if network.steps[k]}
        self._is_complete = on_ticks and self._tasks.keys() == timing.crashable.keys()
        for task in self._tasks.values():
            for (step, saving), (_, following) in pairwise(zip(network.steps[task], self.model.saved[task])):
                begun = self.model.model.new_bool_var("")
                self.model.model.add(saving == step.room).only_enforce_if(begun)
                self.model.model.add(following == 0).only_enforce_if(~begun)

    def best(self, goal: Goal, search: Search, known: Savings | None) -> Outcome:
        """The best plan by the goal, then by cost, then by the side quantities."""
        objectives = list(self._objectives(goal))
        question, plans = self._within(goal), [known] if known else []
        for stage, (expression, unit) in enumerate(objectives):
            status, solver = self._least(question, expression, search)
            if not plans and status in ("infeasible", "unknown"):
                return Outcome(None, None, status == "infeasible" and self._is_complete)
            plan = self._timed(solver, goal) if status in ("optimal", "feasible") else None
            plans += [plan] if plan else []
            best = min(plans, key=goal.merit, default=None)
            value = solver.value(expression) if status == "optimal" else None
            if best is None or value is None or self._measure(goal, best, stage) != value * unit:
                return Outcome(best, None, stage > goal.soonest and self._is_complete)
            question.add(expression <= value)
        best = min(plans, key=goal.merit)
        return Outcome(best, goal.value(best), True) if self._is_complete else Outcome(best, None, False)

    def front(self, goal: Goal, name: str | None, search: Search) -> Front:
        """Cost against the finish, or against a side quantity, by the epsilon-constraint method."""
        question, plans, proved = self._within(goal), list[Savings](), self._is_complete
        (cost, money), (other, unit) = (
            self._spent(None),
            self._spent(name) if name else (self.model.finish, 1),
        )
        while True:
            status, solver = self._least(question, cost, search)
            if status != "optimal":
                return Front(non_dominated(plans, name), proved and status == "infeasible")
            reached, plan = solver.value(other), self._timed(solver, goal, trim=False)
            if plan is not None and name is None:
                plan = self.timing.trimmed(plan.finish, goal.whole)
                proved &= self.axis.tick(plan.finish, up=True) <= reached
                reached = min(reached, self.axis.tick(plan.finish, up=True))
            elif plan is not None:
                proved &= plan.side.get(name or "", 0) == reached * unit
            proved &= plan is not None and plan.cost == solver.value(cost) * money
            plans += [plan] if plan else []
            question.add(other <= (reached - 1 if name else self._stop_before(reached)))
            search.progress(f"Plans found: {len(plans):,}")

    def _stop_before(self, tick: int) -> int:
        return int(self._stops[self._stops < tick].max(initial=-1))

    def _within(self, goal: Goal) -> cp_model.CpModel:
        question = self.model.model.clone()
        for name, most in (*goal.caps.items(), (None, goal.budget)):
            if most is not None:
                spent, unit = self._spent(name)
                question.add(spent <= math.floor(most / unit))
        for name, task in self._tasks.items() if goal.whole else ():
            item = self.timing.crashable[name]
            days = question.new_int_var(0, item.room // item.node.time.day, "")
            question.add(self.model.saving(task) * self.axis.minutes == days * item.node.time.day)
        return question

    def _objectives(self, goal: Goal) -> Iterator[tuple[Any, Number]]:
        """Each expression with its unit, in the order of ``Goal.merit``."""
        if goal.soonest:
            yield self.model.finish, 1
        elif goal.overhead is not None:
            yield _in_integers([*self._terms([None]), (goal.overhead * self._day_share(), self._worked())])
        elif goal.spare is not None:
            yield self._spent(goal.spare)
        yield self._spent(None)
        if names := {
            name for item in self.timing.crashable.values() for s in item.left.crash for name in s.side
        }:
            yield _in_integers(self._terms(sorted(names)))

    def _measure(self, goal: Goal, plan: Savings, stage: int) -> Number:
        measures = [plan.cost, sum(plan.side.values())]
        if goal.soonest:
            return [self.axis.tick(plan.finish, up=True), *measures][stage]
        if goal.overhead is not None:
            origin = self.timing.days_to(self.axis.instant(0))
            return [goal.value(plan) - goal.overhead * origin, *measures][stage]
        return [*[goal.value(plan)] * (goal.spare is not None), *measures][stage]

    def _day_share(self) -> Fraction:
        return Fraction(self.axis.minutes, self.timing.activities.calendars.main.day)

    def _worked(self) -> Any:
        """The ticks that the main calendar works up to the finish."""
        main = self.network.calendars, self.axis.calendar(self.timing.activities.calendars.main)
        return self.model.image(Point(self.model.finish), lambda ticks: position(*main, ticks))

    def _spent(self, name: str | None) -> tuple[Any, Number]:
        """A side quantity, or money."""
        return _in_integers(self._terms([name]))

    def _terms(self, names: Sequence[str | None]) -> list[tuple[Number, Any]]:
        terms: list[tuple[Number, Any]] = []
        for name, task in self._tasks.items():
            item = self.timing.crashable[name]
            for (given, _), step, saving in zip(
                steps_of(item.left), self.network.steps[task], self.model.saved[task]
            ):
                rate = sum(given.rate if key is None else given.side.get(key, 0) for key in names)
                terms.append((rate * Fraction(step.grain * self.axis.minutes, item.node.time.day), saving))
        return terms

    def _least(
        self, question: cp_model.CpModel, expression: Any, search: Search
    ) -> tuple[Status, cp_model.CpSolver]:
        solver = cp_model.CpSolver()
        solver.parameters.linearization_level = 2
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        question.minimize(expression)
        return "unknown" if search.expired else run_cpsat(solver, question, search.part(workers=1)), solver

    def _timed(self, solver: cp_model.CpSolver, goal: Goal, trim: bool = True) -> Savings | None:
        saved = {
            name: solver.value(self.model.saving(k)) * self.axis.minutes for name, k in self._tasks.items()
        }
        plan = self.timing.time(saved)
        if plan is None or not goal.admits(plan):
            return None
        if trim and goal.admits(lean := self.timing.trimmed(goal.limit_for(plan), goal.whole)):
            return min(lean, plan, key=goal.merit)
        return plan


def _in_integers(terms: Sequence[tuple[Number, Any]]) -> tuple[Any, Number]:
    """A weighted sum with whole weights, and what one of its units stands for."""
    scale = math.lcm(*(weight.denominator for weight, _ in terms))
    weights = [int(weight * scale) for weight, _ in terms]
    common = math.gcd(*weights) or 1
    total = cp_model.LinearExpr.weighted_sum([term for _, term in terms], [w // common for w in weights])
    return total, Fraction(common, scale)
