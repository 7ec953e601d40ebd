"""The questions that ``options`` puts to whichever method suits the project, and what follows from them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, Protocol

from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project
from floatline.network.options import Menu, Picks, fixed_project, performed_tasks
from floatline.results.base import Reason, Status, listing
from floatline.results.options import Usage, Variant, full_names
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.timing.critical_path import critical_path
from floatline.timing.messages import time_text


class Frontier(NamedTuple):
    """Schedules with their picks, by rising finish and falling cost. Proved and empty means impossible."""

    plans: Sequence[Schedule]
    proved: bool


class Wanted(NamedTuple):
    """Asks for a variant that picks one of ``used`` or leaves out one of ``unused`` (full names)."""

    used: Collection[str]
    unused: Collection[str]


class Explorer(Protocol):
    """The acceptable variants of one project, under its deadline and a budget."""

    def frontier(self, search: Search) -> Frontier:
        """One schedule for each pair of finish and cost that no acceptable variant beats."""

    def variants(self, search: Search) -> Iterator[Variant]:
        """Every acceptable variant, once. It may end early only if the search has expired."""

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> tuple[Status, list[Picks]]:
        """Acceptable variants of the kind wanted: none if "infeasible" or "unknown". ``known`` are hints."""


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


def finish_order(item: Schedule | Variant) -> tuple[datetime | Number, Number]:
    """Sorts by the real finish, and then by cost."""
    return item.finish_date or item.finish or 0, item.cost or 0


class Misses(NamedTuple):
    """The fastest variant, within the budget if any is, and the cheapest, on time if any is."""

    fastest: Schedule | None
    cheapest: Schedule | None

    @property
    def plans(self) -> list[Schedule]:
        distinct = {id(plan): plan for plan in self if plan is not None}
        return sorted(distinct.values(), key=finish_order)


def nearest_misses(
    free: Frontier, budget: Number | None, on_time: Callable[[Schedule], bool] | None
) -> Misses:
    """Read the misses off ``free``, the frontier of the project without its deadline and budget."""
    affordable = [plan for plan in free.plans if budget is None or (plan.cost or 0) <= budget]
    punctual = list(filter(on_time, free.plans))
    return Misses(
        (affordable or free.plans)[0] if free.plans and on_time and (affordable or not punctual) else None,
        (punctual or free.plans)[-1]
        if free.plans and budget is not None and (punctual or not affordable)
        else None,
    )


def why_missed(project: Project, budget: Number | None, misses: Misses, proved: bool) -> Reason:
    """By how much the nearest variants of a project in plain numbers miss its deadline and the budget."""
    deadline = None if project.deadline is None else as_number(project.deadline)
    found, lines, tasks = "" if proved else " found", list[str](), list[str]()
    if (plan := misses.fastest) is not None and deadline is not None:
        among = " within the budget" if budget is not None and (plan.cost or 0) <= budget else ""
        finish = plan.finish or 0
        reached, due = (time_text(project, time, True) for time in (finish, deadline))
        lines.append(
            f"The fastest variant{found}{among}{_named(plan)} finishes at {reached}, "
            f"which misses the deadline of {due} by {show(finish - deadline)}."
        )
        tasks += _slowest(project, plan)
    if (plan := misses.cheapest) is not None and budget is not None:
        among = " that meets the deadline" if deadline is not None and (plan.finish or 0) <= deadline else ""
        cost = plan.cost or 0
        lines.append(
            f"The cheapest variant{found}{among}{_named(plan)} costs {show(cost)}, "
            f"which is {show(cost - budget)} over the budget of {show(budget)}."
        )
        tasks += _dearest(project, plan, cost - budget)
    return Reason(" ".join(lines), tuple(dict.fromkeys(tasks)))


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
