"""``options`` under resources, stocks or either-or links."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from floatline.mixed.logic import Flag, any_of
from floatline.mixed.model import Model
from floatline.mixed.solving import best_plan
from floatline.mixed.work import Work
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import Reason, Status
from floatline.results.options import Variant, full_names
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.plain import schedule_general
from floatline.solve.request import Request
from floatline.solve.schedule import solve_flat
from floatline.variants.choices import Picks
from floatline.variants.explorer import Frontier, Wanted


class GeneralExplorer:
    """The ``Explorer`` for any flattened project. Each point of the frontier is one search."""

    def __init__(self, project: Project, budget: Number | None) -> None:
        self.project, self.budget = project, budget
        self._work = Work(project, budget, crash=False)

    @cached_property
    def _model(self) -> Model:
        return Model(self._work, every_variant=True)

    def frontier(self, search: Search) -> Frontier:
        """The two ends first, so that a time limit leaves both, and then ever smaller budgets."""
        project = self.project
        decides = project.has_options or project.has_alternatives
        solve = schedule_general if decides else solve_flat
        varies = decides and any(task.cost for task in project.tasks)

        def best(request: Request) -> Schedule:
            found = solve(project, request, search.part(search.remaining / 3 if varies else None))
            return found if found.status != "unknown" or plans else solve(project, request, search)

        plans: list[Schedule] = []
        plans.append(best(Request(budget=self.budget)))
        if plans[0].tasks and varies:
            plans.append(best(Request(budget=self.budget, minimize="cost")))
            plan, least = plans[0], plans[1].cost
            while least is not None and plan.cost is not None and plan.cost > least:
                plan = best(Request(budget=plan.cost - self._work.money.down(1)))
                plans.append(plan)
                search.progress(f"Variants found: {len(plans):,}")
        proved = all(plan.status in ("optimal", "infeasible") and not plan.notes for plan in plans)
        non_dominated: list[Schedule] = []
        for plan in sorted((p for p in plans if p.tasks), key=lambda p: (p.finish or 0, p.cost or 0)):
            if not non_dominated or (plan.cost or 0) < (non_dominated[-1].cost or 0):
                non_dominated.append(replace(plan, notes=()))
        return Frontier(non_dominated, proved)

    def variants(self, search: Search) -> Iterator[Variant]:
        """Lawler's partition: each variant splits the rest by the first of its picks that they lack."""
        picked = self._model.presence.picked
        waiting: list[tuple[list[str], list[str]]] = [([], [])]
        while waiting and not search.expired:
            kept, barred = waiting.pop()
            given = [*(picked[name] for name in kept), *(~picked[name] for name in barred)]
            plan = best_plan(self._model, "finish", search, given=given)
            if plan.status == "optimal":
                yield Variant(plan.finish or 0, plan.cost or 0, plan.picks or {})
                free = [name for name in full_names(plan.picks or {}) if name not in kept]
                waiting += [(kept + free[:at], [*barred, name]) for at, name in enumerate(free)]
            elif plan.status != "infeasible":  # CP-SAT's clock may run out a moment before ours.
                search.stop()

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> tuple[Status, list[Picks]]:
        if search.expired:
            return "unknown", []
        model, quick = self._model, search.part()
        picked = model.presence.picked
        flags: list[Flag] = [*(picked[n] for n in wanted.used), *(~picked[n] for n in wanted.unused)]
        quick.satisfied = True
        plan = best_plan(model, "finish", quick, given=[any_of(model.model, flags)])
        return ("feasible", [plan.picks or {}]) if plan.tasks else (plan.status, [])

    def contradiction(self, search: Search) -> Reason:
        """Only the fact: ``options`` then looks for the conflict as ``schedule`` does."""
        return Reason(
            "No way of doing the work keeps all its rules.", tuple(t.id for t in self.project.tasks)
        )
