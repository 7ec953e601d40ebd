"""Every way to settle a project's options and either-or links, whatever the times."""

from collections.abc import Iterator
from dataclasses import replace

from ortools.sat.python import cp_model

from floatline.mixed.choosing import Choosing
from floatline.mixed.logic import holds, negated
from floatline.mixed.settling import settled
from floatline.mixed.work import Work
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search


def settlements(project: Project, search: Search) -> Iterator[tuple[Schedule, Project]]:
    """Each plan that performs a task, with starts that mean nothing, and the fixed tasks that it leaves.

    If some are left out for lack of time, ``search`` has expired.
    """
    base = Choosing(Work(project, None, crash=False), every_variant=True)
    solver = cp_model.CpSolver()
    while (status := run_cpsat(solver, base.model, search.part(workers=1))) in ("optimal", "feasible"):
        plan = base.plan(solver, [0] * len(project.tasks))
        links = tuple(link for at, link in enumerate(project.links) if holds(solver, base.used.get(at, True)))
        decisions = (*base.presence.picked.values(), *base.used.values())
        base.model.add_bool_or([negated(flag) for flag in decisions if holds(solver, flag)])
        if any(row.performed for row in plan.tasks):
            yield plan, settled(replace(project, links=links), plan)
    if status != "infeasible":
        search.stop()
