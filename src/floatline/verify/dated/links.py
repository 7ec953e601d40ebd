"""The rules on links, each lag measured on its own calendar."""

from collections.abc import Iterator

from floatline.model.project import Link, Task
from floatline.results.violation import Violation
from floatline.verify.dated.clock import Clock, minute_of
from floatline.verify.dated.plan import Plan, hours


def link_violations(plan: Plan) -> Iterator[Violation]:
    """The links that are broken. One on a summary stands for the tasks under it."""
    inside: dict[str, list[Task]] = {}
    for chain in plan.working:
        for item in chain if chain[0].id in plan.spans else ():
            inside.setdefault(item.id, []).append(chain[0])
    for link in plan.project.links:
        if link.predecessor not in inside:
            continue
        first = _counts_from(plan, link, inside[link.predecessor])
        for successor in inside.get(link.successor, ()):
            if _binds(plan, link, successor) and (cause := _unmet(plan, link, first, successor)):
                text = f"the {link.type} link from {link.predecessor} to {successor.id} {cause}"
                yield Violation("link", text, (link.predecessor, successor.id))


def _binds(plan: Plan, link: Link, successor: Task) -> bool:
    if successor.id in plan.overridden or successor.actual_finish is not None:
        return False
    if successor.actual_start and (plan.in_msproject or plan.rules.out_of_sequence == "progress_override"):
        return link.type == "FF"
    return True


def _counts_from(plan: Plan, link: Link, tasks: list[Task]) -> int:
    at_finish, name = link.type[0] == "F", link.predecessor
    if name in plan.summaries and name in plan.spans:
        kinds = {item.type for item in plan.tasks[name].constraints}
        if {"manual_start", "manual_finish"} <= kinds:
            return plan.spans[name][at_finish]
    ends = []
    for task in tasks:
        at = plan.spans[task.id][at_finish]
        if (actual := task.actual_finish if at_finish else task.actual_start) is not None:
            at = min(at, minute_of(actual, at_finish))
            if plan.now is not None and plan.rules.convention == "p6":
                at = min(at, plan.now)  # P6 takes no notice of actual dates after the data date.
        ends.append(at)
    return max(ends) if at_finish else min(ends)


def _unmet(plan: Plan, link: Link, first: int, successor: Task) -> str:
    last = plan.spans[successor.id][link.type[1] == "F"]
    if not link.lag and last < first:
        return f"is broken by {hours(first - last)} of elapsed time"
    if not link.lag and link.max_lag is None:
        return ""
    predecessor = plan.tasks[link.predecessor]
    clock = _lag_clock(plan, link, predecessor, successor)
    gap = clock.between(first, last)
    if gap < clock.minutes(link.lag):
        return f"needs a gap of at least {hours(clock.minutes(link.lag))}, but has {hours(gap)}"
    held = predecessor.actual_start or successor.actual_start or predecessor.id in plan.overridden
    if link.max_lag is not None and not held and gap > clock.minutes(link.max_lag):
        return f"allows a gap of at most {hours(clock.minutes(link.max_lag))}, but has {hours(gap)}"
    return ""


def _lag_clock(plan: Plan, link: Link, predecessor: Task, successor: Task) -> Clock:
    rule = "elapsed" if link.elapsed else plan.rules.lag_calendar
    names = {"project": None, "successor": successor.calendar, "predecessor": predecessor.calendar}
    return plan.always if rule == "elapsed" else plan.clocks[names[rule]]
