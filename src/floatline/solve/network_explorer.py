"""``options`` on several calendars, or under resources, stocks or either-or links."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from floatline.cpsat.size import is_affordable
from floatline.model.numbers import Number
from floatline.network.network import Network, Plan, Solution
from floatline.network.options import Picks
from floatline.results.base import Status
from floatline.results.options import Variant, full_names
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.answers import date_of, time_of
from floatline.solve.general import SHARE_FOR_PASSES
from floatline.solve.question import Question
from floatline.solve.request import Request
from floatline.variants.calendars import CalendarSearch, suits
from floatline.variants.explorer import Frontier, Wanted
from floatline.variants.linked import MOST_PLANNED
from floatline.variants.space import non_dominated

if TYPE_CHECKING:
    from floatline.cpsat.model import Model


class NetworkExplorer:
    """The ``Explorer`` for any network. CP-SAT takes what the forward pass alone cannot settle."""

    def __init__(self, question: Question, network: Network) -> None:
        self._question, self._network = question, network
        self._passes = CalendarSearch(network) if suits(network) else None

    def frontier(self, search: Search) -> Frontier:
        network, solutions, proved = self._network, list[Solution](), False
        if self._passes is not None:
            points, proved = self._passes.frontier(self._share_for_passes(search))
            plans = (self._passes.plan(point.picks) for point in points)
            solutions = [Solution("optimal", plan, plan.makespan, "options") for plan in plans]
        if not proved and not (self._passes and search.expired):
            searched = self._searched(search)
            proved = all(item.status in ("optimal", "infeasible") and not item.notes for item in searched)
            solutions += searched
        found = [(s.plan.makespan, network.cost_of(s.plan), s) for s in solutions if s.plan is not None]
        front = [solution for _, _, solution in non_dominated(found)]
        stride = 1 + len(front) * network.size // (MOST_PLANNED // 4)
        schedules = [
            self._outline(solution) if at % stride and at < len(front) - 1 else self._schedule(solution)
            for at, solution in enumerate(front)
        ]
        return Frontier(schedules, proved and self._question.is_exact)

    def variants(self, search: Search) -> Iterator[Variant]:
        """Lawler's partition: each variant splits the rest by the first of its picks that they lack."""
        if self._passes is not None:
            yield from (self._variant(*point) for point in self._passes.points(search))
            return
        waiting: list[tuple[list[str], list[str]]] = [([], [])]
        while waiting and not search.expired:
            kept, barred = waiting.pop()
            found = self._best(partial(_keeping, kept, barred), search)
            if found.status == "optimal" and (plan := found.plan) is not None:
                yield self._variant(plan.makespan, self._network.cost_of(plan), plan.picks or {})
                free = [name for name in full_names(plan.picks or {}) if name not in kept]
                waiting += [(kept + free[:at], [*barred, name]) for at, name in enumerate(free)]
            elif found.status != "infeasible":  # CP-SAT's clock may run out a moment before ours.
                search.stop()
        if not self._question.is_exact:
            search.stop()

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> tuple[Status, list[Picks]]:
        if self._passes is not None:
            share = self._share_for_passes(search)
            if point := self._passes.witness(wanted, known, share):
                return "feasible", [point.picks]
            if not share.expired:
                return "infeasible", []
        quick = search.part()
        quick.satisfied = True
        found = self._best(lambda model: model.presence.require(model.model, *wanted), quick)
        if found.plan is not None:
            return "feasible", [found.plan.picks or {}]
        return found.status if self._question.is_exact else "unknown", []

    def _share_for_passes(self, search: Search) -> Search:
        has_follower = is_affordable(self._network, None, search)
        return search.part(search.remaining * SHARE_FOR_PASSES if has_follower else None)

    def _searched(self, search: Search) -> list[Solution]:
        """The two ends first, so that a time limit leaves both, and then ever smaller budgets."""
        network, found = self._network, list[Solution]()
        varies = network.has_choices and bool(network.cost.any())

        def best(budget: int | None, goal: Literal["finish", "cost"] = "finish") -> Plan | None:
            within, request = (
                network.having(budget=budget),
                Request(budget=self._amount(budget), minimize=goal),
            )
            solution = self._question.solve(
                within, request, search.part(search.remaining / 3 if varies else None)
            )
            if solution.status == "unknown" and varies and not found:
                solution = self._question.solve(within, request, search)
            found.append(solution)
            return solution.plan

        plan = best(network.budget)
        if plan is not None and varies and (cheapest := best(network.budget, "cost")) is not None:
            while plan is not None and (cost := network.cost_of(plan)) > network.cost_of(cheapest):
                plan = best(cost - 1)
                search.progress(f"Variants found: {len(found):,}")
        return found

    def _best(self, restrict: Callable[["Model"], None], search: Search) -> Solution:
        from floatline.cpsat.objectives import best_plan

        if not self._network.has_options:
            return self._question.solve(self._network, Request(), search)
        if search.expired or not is_affordable(self._network, None, search):
            return Solution("unknown", None, 0, "cp")
        return best_plan(self._network, "finish", search, restrict=restrict)

    def _amount(self, ticks: int | None) -> Number | None:
        return None if ticks is None else self._network.money.down(ticks)

    def _schedule(self, solution: Solution) -> Schedule:
        return replace(self._question.schedule_of(self._network, solution), notes=())

    def _outline(self, solution: Solution) -> Schedule:
        """A variant's schedule without its tasks."""
        plan = solution.plan
        assert plan is not None
        variant = self._variant(plan.makespan, self._network.cost_of(plan), plan.picks or {})
        return Schedule(
            status=solution.status,
            finish=variant.finish,
            finish_date=variant.finish_date,
            lower_bound=time_of(self._network, solution.bound),
            cost=variant.cost,
            method=solution.method,
            tasks=(),
            picks=plan.picks,
        )

    def _variant(self, finish: int, cost: int, picks: Picks) -> Variant:
        network = self._network
        date = date_of(self._question.project, network, finish, True)
        return Variant(time_of(network, finish), network.money.down(cost), picks, date)


def _keeping(kept: list[str], barred: list[str], model: "Model") -> None:
    picked = model.presence.picked
    model.model.add_bool_and([*(picked[name] for name in kept), *(~picked[name] for name in barred)])
