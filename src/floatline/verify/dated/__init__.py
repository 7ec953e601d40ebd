"""The rules on a schedule's dates, with each task and lag on its own calendar.

A constraint on late dates is no rule here: missing one only makes float negative.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from floatline.model.numbers import Number, show, total
from floatline.model.project import Project, Task
from floatline.results.schedule import Schedule
from floatline.results.violation import Violation
from floatline.verify.dated.limits import limit_violations
from floatline.verify.dated.links import link_violations
from floatline.verify.dated.plan import Plan, shown
from floatline.verify.dated.tasks import task_violations
from floatline.verify.presence import presence
from floatline.verify.rules import cost_at

__all__ = ["dated_violations"]


def dated_violations(
    project: Project,
    schedule: Schedule,
    *,
    level: bool = False,
    crash: bool = False,
    budget: Number | None = None,
    unlevelled: Schedule | None = None,
) -> list[Violation]:
    """Every rule of a dated project that a schedule breaks.

    Resources and stocks count only with ``level``, and a task may be shortened only with ``crash``.
    What levelling may not move must keep its dates in ``unlevelled``, if that is given.
    """
    plan = Plan(project, schedule, crash)
    present, absent_or_extra = _presence(plan, schedule)
    found = [
        *_strangers(plan, schedule),
        *_mismatches(plan, schedule),
        *absent_or_extra,
        *task_violations(plan),
        *link_violations(plan, present),
        *_totals(plan, schedule),
        *_costs(plan, schedule, budget),
    ]
    if level:
        found += limit_violations(plan, schedule, unlevelled)
    return found


def _strangers(plan: Plan, schedule: Schedule) -> Iterator[Violation]:
    seen = set()
    for row in schedule.tasks:
        if row.id in seen or row.id not in plan.tasks:
            yield Violation("task", f"{row.id} is listed twice, or is not in the project", (row.id,))
        seen.add(row.id)


def _mismatches(plan: Plan, schedule: Schedule) -> Iterator[Violation]:
    for row in schedule.tasks:
        for end, number, at in zip(("start", "finish"), (row.start, row.finish), plan.spans.get(row.id, ())):
            if number is not None and plan.past(at, number):
                text = f"the {end} of {row.id} is given as day {show(number)}, which is not {shown(at)}"
                yield Violation("date", text, (row.id,))


def _totals(plan: Plan, schedule: Schedule) -> Iterator[Violation]:
    deadline, last = plan.project.deadline, max((end for _, end in plan.spans.values()), default=plan.start)
    if deadline is not None:
        names = [chain[0].id for chain in plan.performed]
        if late := tuple(name for name in names if plan.past(plan.spans[name][1], deadline, True) > 0):
            yield Violation("deadline", f"the project finishes on {shown(last)}, after the deadline", late)
    if schedule.finish is not None and plan.past(last, schedule.finish):
        yield Violation("finish", f"the finish is given as {show(schedule.finish)}, but is on {shown(last)}")


def _costs(plan: Plan, schedule: Schedule, budget: Number | None) -> Iterator[Violation]:
    if budget is None and schedule.cost is None:
        return
    cost = total(task.cost for task in plan.project.tasks if task.id in plan.spans)
    rounding: Number = 0  # Dates give a crashed duration only to the minute.
    for name, share in plan.shares.items():
        task = plan.tasks[name]
        extra = cost_at(task, task.duration * share) - task.cost
        cost += extra * Fraction(task.duration_left, task.duration)
        rounding += max(abs(Fraction(step.rate)) for step in task.crash) / plan.clock_of(task).day
    stated = cost if schedule.cost is None else schedule.cost
    if abs(Fraction(stated - cost)) > rounding:
        yield Violation("cost", f"the cost is given as {show(stated)}, but is {show(cost)}")
        stated = cost
    if budget is not None and stated > budget:
        yield Violation("budget", f"the cost is {show(stated)}, over the budget {show(budget)}")


def _presence(plan: Plan, schedule: Schedule) -> tuple[set[str], list[Violation]]:
    """The tasks that the picks and conditions leave in, and what is wrong with the set performed."""
    project, found = plan.project, list[Violation]()
    present = {chain[0].id for chain in plan.working}
    if project.has_options or project.has_alternatives:
        performed = {item.id for chain in plan.performed for item in chain}
        present, found = presence(project, performed, schedule.picks, _linked_tasks(plan))
        found = [item for item in found if plan.summaries.isdisjoint(item.tasks)]
    if not project.has_alternatives:
        found = [item for item in found if item.rule != "task"]
        for task, *_ in plan.working:
            if task.id in present and task.id not in plan.spans:
                found.append(
                    Violation("task", f"{task.label} must be performed, but has no dates", (task.id,))
                )
    return present, found


def _linked_tasks(plan: Plan) -> tuple[list[Task], list[tuple[str, str]]]:
    """The active tasks, each with the option of its summary, and the pairs of which one follows the other."""
    tasks: dict[str, Task] = {}
    under, pairs = defaultdict(list), []
    for chain in plan.working:
        for depth, task in enumerate(chain):
            option = next((item.option for item in chain[depth:] if item.option), None)
            tasks[task.id] = task if option == task.option else replace(task, option=option)
            under[task.id].append(chain[0].id)
        pairs += [(chain[0].id, summary.id) for summary in chain[1:]]
    links = (link for link in plan.project.links if link.predecessor in tasks)
    return list(tasks.values()), pairs + [(k.predecessor, name) for k in links for name in under[k.successor]]
