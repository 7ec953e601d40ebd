"""The questions that ``options`` puts to whichever method suits the project, and what follows from them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project
from floatline.results.base import Reason, Status, listing
from floatline.results.options import Usage, Variant, full_names
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.timing.critical_path import critical_path
from floatline.timing.messages import time_text
from floatline.variants.choices import Menu, Picks, fixed_project, performed_tasks


class Frontier(NamedTuple):
    """Schedules with their picks, by rising finish and falling cost. Proved and empty means impossible."""

    plans: Sequence[Schedule]
    proved: bool


class Wanted(NamedTuple):
    """Asks for a variant that picks one of ``used`` or leaves out one of ``unused`` (full names)."""

    used: Collection[str]
    unused: Collection[str]


class Explorer(Protocol):
    """The acceptable variants of one flattened project, under its deadline and a budget."""

    def frontier(self, search: Search) -> Frontier:
        """One schedule for each pair of finish and cost that no acceptable variant beats."""

    def variants(self, search: Search) -> Iterator[Variant]:
        """Every acceptable variant, once. It may end early only if the search has expired."""

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> tuple[Status, list[Picks]]:
        """Acceptable variants of the kind wanted: none if "infeasible" or "unknown". ``known`` are hints."""

    def contradiction(self, search: Search) -> Reason:
        """Why there is no variant at all. Asked only with no deadline, no budget and an empty frontier."""


def option_usage(menu: Menu, explorer: Explorer, known: Sequence[Picks], search: Search) -> dict[str, Usage]:
    """Ask for variants unlike the ``known`` ones until there is none: one proof settles all that is left."""
    names = [option for options in menu.options.values() for option in options]
    never, always = set(names), set(names)
    fresh, proved = known, False
    while fresh and not proved:
        for picks in fresh:
            never.difference_update(full_names(picks))
            always.intersection_update(full_names(picks))
        if not never and not always:
            break
        status, fresh = explorer.witness(Wanted(sorted(never), sorted(always)), known, search)
        proved = status == "infeasible"
    usage: dict[str, Usage] = dict.fromkeys(names, "some")
    for name in never | always:
        usage[name] = "unknown" if not proved else "none" if name in never else "every"
    return usage


def nearest_misses(project: Project, budget: Number | None, free: Frontier) -> tuple[Reason, list[Schedule]]:
    """Read the misses off ``free``, the frontier of the project without its deadline and budget."""
    deadline = None if project.deadline is None else as_number(project.deadline)
    affordable = [plan for plan in free.plans if budget is None or (plan.cost or 0) <= budget]
    punctual = [plan for plan in free.plans if deadline is None or (plan.finish or 0) <= deadline]
    found = "" if free.proved else " found"
    lines, nearest = [], []
    tasks: list[str] = []
    if deadline is not None and (affordable or not punctual):
        plan = (affordable or free.plans)[0]
        among = " within the budget" if affordable and budget is not None else ""
        finish = plan.finish or 0
        reached, due = (time_text(project, time, True) for time in (finish, deadline))
        lines.append(
            f"The fastest variant{found}{among}{_named(plan)} finishes at {reached}, "
            f"which misses the deadline of {due} by {show(finish - deadline)}."
        )
        nearest.append(plan)
        tasks += _slowest(project, plan)
    if budget is not None and (punctual or not affordable):
        plan = (punctual or free.plans)[-1]
        among = " that meets the deadline" if punctual and deadline is not None else ""
        cost = plan.cost or 0
        lines.append(
            f"The cheapest variant{found}{among}{_named(plan)} costs {show(cost)}, "
            f"which is {show(cost - budget)} over the budget of {show(budget)}."
        )
        if plan not in nearest:
            nearest.append(plan)
        tasks += _dearest(project, plan, cost - budget)
    nearest.sort(key=lambda plan: plan.finish or 0)
    return Reason(" ".join(lines), tuple(dict.fromkeys(tasks))), nearest


def _named(plan: Schedule) -> str:
    return f" ({listing(full_names(plan.picks))})" if plan.picks else ""


def _slowest(project: Project, plan: Schedule) -> Sequence[str]:
    if not plan.tasks:
        plan = critical_path(fixed_project(replace(project, deadline=None), plan.picks or {}))
    return plan.critical_path or [task.id for task in plan.tasks if task.finish == plan.finish]


def _dearest(project: Project, plan: Schedule, excess: Number) -> Sequence[str]:
    # The fewest performed tasks that cost more than the budget between them.
    performed = {task.id for task in plan.tasks if task.performed}
    performed = performed or performed_tasks(project, full_names(plan.picks or {}))
    tasks = sorted((t for t in project.tasks if t.id in performed and t.cost > 0), key=lambda t: -t.cost)
    while tasks and tasks[-1].cost < excess:
        excess -= tasks.pop().cost
    return [task.id for task in tasks]
