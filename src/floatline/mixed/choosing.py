"""The half of the general model that knows no times: picks, alternatives, savings, cost and totals."""

from collections.abc import Sequence
from typing import TypeAlias

from ortools.sat.python import cp_model

from floatline.mixed.jobs import jobs_of, outdone, too_large
from floatline.mixed.logic import holds, negated, require, weighted
from floatline.mixed.needs import encode_needs
from floatline.mixed.settling import row_of
from floatline.mixed.work import Work, cost_at
from floatline.model.numbers import tidy
from floatline.network.scale import NO_LIMIT
from floatline.results.schedule import Alternative, Schedule
from floatline.variants.encoding import encode_presence

METHOD = "cp"

Solution: TypeAlias = cp_model.CpSolver


class Choosing:
    """With ``every_variant`` off, modes that another outdoes are left out."""

    def __init__(self, work: Work, every_variant: bool = False) -> None:
        self.work, self.model, self.jobs = work, cp_model.CpModel(), jobs_of(work)
        model, project = self.model, work.project
        self.presence = encode_presence(model, project)
        present = [self.presence.present.get(task.id, True) for task in project.tasks]
        self.performed, self.used = encode_needs(model, work.network, present)
        for task in [*too_large(work), *(() if every_variant else outdone(work, self.jobs))]:
            model.add_bool_or([negated(self.performed[task])])
            self.performed[task] = False
        self.saved = [[model.new_int_var(0, step.room, "") for step in steps] for steps in work.steps]
        extra = []
        for steps, savings, flag in zip(work.steps, self.saved, self.performed):
            for step, saving in zip(steps, savings):
                require(model, saving == 0, negated(flag))
                extra.append(step.rate * saving)
        self.cost = weighted(self.performed, work.cost) + cp_model.LinearExpr.sum(extra)
        if work.budget is not None:
            model.add(self.cost <= work.budget)
        self._add_totals()

    @property
    def cost_varies(self) -> bool:
        """Whether two plans may differ in cost."""
        return any(step.rate for steps in self.work.steps for step in steps) or any(
            cost and not isinstance(flag, bool) for cost, flag in zip(self.work.cost, self.performed)
        )

    def _add_totals(self) -> None:
        """Each stock ends within its limits."""
        amounts = self.work.amounts
        for k, initial in enumerate(amounts.initial.tolist()):
            fixed = initial + int(amounts.change_amount[amounts.change_stock == k].sum())
            net = weighted(self.performed, (amounts.produces[:, k] - amounts.consumes[:, k]).tolist())
            self.model.add(net >= int(amounts.floor[k]) - fixed)
            if amounts.ceiling[k] < NO_LIMIT:
                self.model.add(net <= int(amounts.ceiling[k]) - fixed)

    def plan(self, solution: Solution, starts: Sequence[int]) -> Schedule:
        """The schedule of a solution, given each task's start in ticks. Nothing is claimed as proved."""
        work, project = self.work, self.work.project
        rows = [
            row_of(task, work.time.down(start), work.time.down(normal - sum(map(solution.value, savings))))
            if holds(solution, flag)
            else row_of(task, None, task.duration)
            for task, flag, start, normal, savings in zip(
                project.tasks, self.performed, starts, work.duration, self.saved
            )
        ]
        used = [project.links[number] for number, flag in self.used.items() if holds(solution, flag)]
        waits = tuple(Alternative(link.successor, link.any or "", link.predecessor) for link in used)
        return Schedule(
            status="feasible",
            finish=max((row.finish for row in rows if row.finish is not None), default=0),
            lower_bound=None,
            cost=tidy(sum(cost_at(t, row.duration) for t, row in zip(project.tasks, rows) if row.performed)),
            method=METHOD,
            tasks=tuple(rows),
            picks=self.presence.picks(solution) if project.has_options else None,
            alternatives=waits if self.used else None,
        )
