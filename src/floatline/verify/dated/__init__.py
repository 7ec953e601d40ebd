"""The rules on a schedule's dates, with each task and lag on its own calendar.

A constraint on late dates is no rule here: missing one only makes float negative.
"""

from collections.abc import Iterator

from floatline.model.numbers import show, total
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.results.violation import Violation
from floatline.verify.dated.links import link_violations
from floatline.verify.dated.plan import Plan, shown
from floatline.verify.dated.tasks import task_violations

__all__ = ["date_mismatches", "dated_violations"]


def dated_violations(project: Project, schedule: Schedule) -> list[Violation]:
    """Every rule that the dates break, in a dated project with no options and no either-or links."""
    plan = Plan(project, schedule)
    return [
        *_strangers(plan, schedule),
        *_mismatches(plan, schedule),
        *task_violations(plan),
        *link_violations(plan),
        *_totals(plan, schedule),
    ]


def date_mismatches(project: Project, schedule: Schedule) -> list[Violation]:
    """The tasks whose dates are not those of their times on the main calendar."""
    return list(_mismatches(Plan(project, schedule), schedule))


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
        names = [chain[0].id for chain in plan.working if chain[0].id in plan.spans]
        if late := tuple(name for name in names if plan.past(plan.spans[name][1], deadline, True) > 0):
            yield Violation("deadline", f"the project finishes on {shown(last)}, after the deadline", late)
    if schedule.finish is not None and plan.past(last, schedule.finish):
        yield Violation("finish", f"the finish is given as {show(schedule.finish)}, but is on {shown(last)}")
    cost = total(task.cost for task in plan.project.tasks if task.id in plan.spans)
    if schedule.cost is not None and schedule.cost != cost:
        yield Violation("cost", f"the cost is given as {show(schedule.cost)}, but is {show(cost)}")
