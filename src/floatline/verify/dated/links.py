"""The rules on links, each lag measured on its own calendar."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from floatline.model.project import Link, Task
from floatline.results.base import listing
from floatline.results.violation import Violation
from floatline.verify.dated.clock import Clock, minute_of
from floatline.verify.dated.plan import Plan, hours


def link_violations(plan: Plan, present: Collection[str]) -> Iterator[Violation]:
    """The links that are broken, among the tasks that the picks leave in.

    A link on a summary stands for the tasks under it.
    """
    inside: dict[str, list[Task]] = defaultdict(list)
    for chain in plan.performed:
        for item in chain:
            inside[item.id].append(chain[0])
    relayed, may_drop = _relayed(plan), plan.project.has_alternatives
    groups: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for link in plan.project.links:
        tasks = inside.get(link.predecessor)
        if not tasks and not (link.predecessor in present and may_drop):
            continue
        first = _counts_from(plan, link, tasks) if tasks else None
        for successor in inside.get(link.successor, ()):
            if not _binds(plan, link, successor):
                continue
            if first is not None:
                cause = _unmet(plan, link, first, successor) or _overtakes(plan, link, successor, relayed)
            elif link.predecessor in plan.summaries and link.any is None:
                continue
            else:
                cause = "has a predecessor that is not performed"
            if link.any is not None:
                groups[successor.id, link.any].append((link.predecessor, cause))
            elif cause:
                text = f"the {link.type} link from {link.predecessor} to {successor.id} {cause}"
                yield Violation("link", text, (link.predecessor, successor.id))
    for (task, label), links in groups.items():
        if all(cause for _, cause in links):
            names = [name for name, _ in links]
            text = f"{task} meets none of its either-or links {label!r}, from {listing(names)}"
            yield Violation("any", text, (*names, task))


def _is_sequence(link: Link) -> bool:
    return link.type == "FS" and link.lag >= 0 and link.any is None


def _relayed(plan: Plan) -> dict[str, str]:
    """Under retained logic, the unfinished task that each task finished out of sequence last waits for."""
    finished = {chain[0].id for chain in plan.performed if chain[0].actual_finish}
    if not finished or plan.in_msproject or plan.rules.out_of_sequence != "retained_logic":
        return {}
    followers = defaultdict(list)
    for link in plan.project.links:
        if link.successor in finished and _is_sequence(link):
            followers[link.predecessor].append(link.successor)
    sources = [task.id for task in plan.unfinished if task.id in followers]
    relayed: dict[str, str] = {}
    for source in sorted(sources, key=lambda name: -plan.spans[name][1]):
        waiting = list(followers[source])
        while waiting:
            if (name := waiting.pop()) not in relayed:
                relayed[name] = source
                waiting += followers[name]
    return relayed


def _overtakes(plan: Plan, link: Link, successor: Task, relayed: dict[str, str]) -> str:
    source = relayed.get(link.predecessor)
    if source and _is_sequence(link) and plan.precedes(plan.spans[successor.id][0], plan.spans[source][1]):
        return f"is broken: under retained logic it waits for {source} too"
    return ""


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
    if not link.lag and plan.precedes(last, first):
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
    return plan.always if rule == "elapsed" else plan.clock(names[rule])
