"""Crashed plans on real calendars. A plan is the minutes that each task saves; the forward pass dates it."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

from floatline.crashing.spending import crashed_task, shortened, total
from floatline.model.coercion import NO_AMOUNTS
from floatline.model.numbers import Number, tidy
from floatline.model.project import CrashStep, Project, Task
from floatline.network.activities import Activities
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node, Part
from floatline.network.project_calendars import days, minutes
from floatline.results.crash import Shortened
from floatline.results.crash_proof import steps_of
from floatline.timing.forward import visit_early
from floatline.timing.passes import Step, early_dates, followers, ordered, sweep
from floatline.timing.spanning import span_followers


class Savings(NamedTuple):
    """A plan: the minutes saved by task id, and the instant at which the project then finishes."""

    saved: Mapping[str, int]
    finish: int
    time: Number  # the finish in days of the main calendar
    cost: Number
    side: Mapping[str, Number]


@dataclass(frozen=True)
class Goal:
    """What to make least, within which limits. ``deadline`` is an instant.

    That is the finish if ``soonest``, else the side quantity ``spare``, else the cost plus any ``overhead``.
    """

    deadline: int = NEVER
    caps: Mapping[str, Number] = NO_AMOUNTS
    whole: bool = False
    budget: Number | None = None
    overhead: Number | None = None
    soonest: bool = False
    spare: str | None = None

    def value(self, plan: Savings) -> Number:
        if self.soonest:
            return plan.finish
        if self.spare is not None:
            return plan.side.get(self.spare, 0)
        return tidy(plan.cost + (self.overhead or 0) * plan.time)

    def merit(self, plan: Savings) -> tuple[Number, ...]:
        """The value, then what breaks ties."""
        return self.value(plan), plan.cost, sum(plan.side.values()), sum(plan.saved.values())

    def limit_for(self, plan: Savings) -> int:
        """The latest finish that leaves a plan as good."""
        return plan.finish if self.soonest or self.overhead is not None else self.deadline

    def admits(self, plan: Savings) -> bool:
        within = all(plan.side.get(name, 0) <= cap for name, cap in self.caps.items())
        return within and plan.finish <= self.deadline and (self.budget is None or plan.cost <= self.budget)


class Crashable(NamedTuple):
    """A task that can save up to ``room`` of its ``work`` minutes. ``left`` is that work, with its steps."""

    node: Node
    task: Task
    left: Task
    work: int
    room: int
    gainful: int  # the minutes that pay for themselves

    def row(self, saved: int) -> Shortened:
        return shortened(self.left, days(self.work - saved, self.node.time.day))


class Timing:
    """A dated project whose tasks hold the early dates of the plan that was timed last."""

    def __init__(self, activities: Activities) -> None:
        self.activities, self.project = activities, activities.project
        early_dates(activities)
        self.steps = ordered(activities.driving)
        self._rank = {node: rank for rank, step in enumerate(self.steps) for node in nodes_of(step)}
        self.open = [node for node in activities.driving if node.finished is None and not node.under]
        self.crashable = {node.task.id: item for node in self.open if (item := _crashable(node))}
        self.due = {node: self._not_after(node) for node in self.open}
        self._saved = dict.fromkeys(self.crashable, 0)
        self._actual = max((n.finished for n in activities.driving if n.finished), default=LONG_AGO)

    def rows(self, saved: Mapping[str, int]) -> tuple[Shortened, ...]:
        return tuple(item.row(saved[name]) for name, item in self.crashable.items() if saved.get(name))

    def days_to(self, finish: int) -> Number:
        calendars = self.activities.calendars
        return days(calendars.offset(finish), calendars.main.day)

    def time(self, saved: Mapping[str, int]) -> Savings | None:
        """The plan, or None if it breaks a latest finish or a maximum lag."""
        for name in self.crashable:
            self.save(name, saved.get(name, 0))
        if not all(map(self._visit, self.steps)) or any(n.early_finish > at for n, at in self.due.items()):
            return None
        return self._plan()

    def finish(self) -> int:
        """When the last task that drives others finishes."""
        return max([self._actual, *(node.early_finish for node in self.open)])

    def save(self, name: str, saved: int) -> None:
        """Set a task's work, and leave the dates as they are."""
        if saved == self._saved[name]:
            return
        item, node = self.crashable[name], self.crashable[name].node
        self._saved[name], node.work = saved, item.work - saved
        if item.task.assignments or item.task.expected_finish:
            node.task = crashed_task(self.project, item.task, item.row(saved)) if saved else item.task
            self.activities.pace(node)

    def trimmed(self, limit: int, whole: bool) -> Savings:
        """Give back, dearest first, what the plan timed last need not save to finish by ``limit``."""
        late = self._late_dates(limit)
        crashed = [(name, item) for name, item in self.crashable.items() if self._saved[name] > item.gainful]
        crashed.sort(key=lambda pair: (-_last_rate(pair[1], self._saved[pair[0]]), -self._rank[pair[1].node]))
        for name, item in crashed:
            grain = item.node.time.day if whole else 1
            savings = range(-(-item.gainful // grain) * grain, self._saved[name], grain)
            # The late dates rule out most trials at once. The forward pass has the last word.
            while savings and self._fits(name, late, savings[-1]):
                least = bisect_left(savings, True, key=partial(self._fits, name, late))
                if self._holds(name, late, savings[least]):
                    break
                if self._fits(name, late, savings[least]):  # They did not foresee it, so bisect by the pass.
                    bisect_left(savings, True, least + 1, key=partial(self._holds, name, late))
                    break
                savings = savings[least + 1 :]
        return self._plan()

    def _late_dates(self, limit: int) -> dict[Node, tuple[int, int]]:
        """For each node, a start and a finish after which something is sure to be late."""
        late = dict.fromkeys(self._rank, (NEVER, NEVER))
        late |= {node: (NEVER, min(limit, due)) for node, due in self.due.items()}
        for step in reversed(self.steps):
            for node in nodes_of(step):
                for arc in node.incoming:
                    _pass_back(arc, late)
                for inner in node.under if not node.is_manual_summary else ():
                    late[inner] = late[inner][0], min(late[inner][1], late[node][1])
        return late

    def _fits(self, name: str, late: dict[Node, tuple[int, int]], saved: int) -> bool:
        """Whether a task with this saving would itself keep its late dates."""
        node, before = self.crashable[name].node, self._saved[name]
        dates = _dates(node)
        self.save(name, saved)
        visit_early(self.activities, node)
        fits = not _is_late(node, late)
        self.save(name, before)
        node.early_start, node.early_finish = dates
        return fits

    def _holds(self, name: str, late: dict[Node, tuple[int, int]], saved: int) -> bool:
        """Change one saving and pass the change on. If something is then late, undo it and mend ``late``."""
        before, old = self._saved[name], dict[Node, tuple[int, int]]()
        self.save(name, saved)
        queue = [self._rank[self.crashable[name].node]]
        queued, failed = set(queue), None
        while queue and failed is None:
            step = self.steps[heappop(queue)]
            old |= {node: _dates(node) for node in nodes_of(step)}
            settled = self._visit(step)
            for node in nodes_of(step):
                if not settled or (old[node] != _dates(node) and _is_late(node, late)):
                    failed = node
                elif old[node] != _dates(node):
                    for rank in {self._rank[follower] for follower in followers(node)} - queued:
                        queued.add(rank)
                        heappush(queue, rank)
        if failed is None:
            for arc in self.crashable[name].node.incoming:
                _pass_back(arc, late)
            return True
        for node in reversed(old):
            for arc in node.incoming:
                _pass_back(arc, late)
        self.save(name, before)
        for node, dates in old.items():
            node.early_start, node.early_finish = dates
        return False

    def _visit(self, step: Step) -> bool:
        if isinstance(step, Node):
            visit_early(self.activities, step)
            return True
        for node in step:
            node.early_start = node.early_finish = LONG_AGO
        return sweep([step], lambda node: visit_early(self.activities, node))

    def _plan(self) -> Savings:
        finish = self.finish()
        if self.activities.spanning:
            span_followers(self.activities)
            finish = max(finish, *(node.finished or node.early_finish for node in self.activities.spanning))
        saved = {name: time for name, time in self._saved.items() if time}
        rows = self.rows(saved)
        names = {name: None for row in rows for name in row.side}
        return Savings(saved, finish, self.days_to(finish), total(rows), {n: total(rows, n) for n in names})

    def _not_after(self, node: Node) -> int:
        limits = (item.task.not_after for item in (node, *node.above))
        return min(
            (self.activities.calendars.last_instant(at) for at in limits if at is not None), default=NEVER
        )


def shortened_rows(project: Project, saved: Mapping[str, Number]) -> tuple[Shortened, ...]:
    """What it takes for the tasks of a dated project to save these days."""
    activities = Activities(project)
    early_dates(activities)
    items = filter(None, (_crashable(activities.nodes[name]) for name in saved))
    return tuple(item.row(minutes(saved[item.task.id], item.node.time.day)) for item in items)


def nodes_of(step: Step) -> Iterable[Node]:
    """One node, or those of a cycle."""
    return (step,) if isinstance(step, Node) else step


def longest_part(node: Node) -> Part | None:
    """The assignment with the most work, unless the assignments only repeat the task's own calendar."""
    part = max(node.parts, key=lambda part: part.work, default=None)
    plain = all(other.time is node.time and not other.delay for other in node.parts)
    return None if part is None or (plain and part.work == node.work) else part


def _dates(node: Node) -> tuple[int, int]:
    return node.early_start, node.early_finish


def _is_late(node: Node, late: Mapping[Node, tuple[int, int]]) -> bool:
    return node.early_start > late[node][0] or node.early_finish > late[node][1]


def _pass_back(arc: Arc, late: dict[Node, tuple[int, int]]) -> None:
    """Limit an arc's tail by its head. The limit errs on the late side, and is none where it is not sure."""
    head = arc.head
    start, finish = late[head]
    if head.overrides_links or head.parts or head.expected_finish:
        at = NEVER if head.overrides_links else finish
    elif not head.work:
        at = min(start, finish)
    elif arc.to_finish:
        at = min(finish, NEVER if start == NEVER else head.time.next_start(head.forward_from(start)[1]))
    else:
        at = min(start, NEVER if finish == NEVER else head.back_from(finish)[0])
    if at < NEVER:
        ends = list(late[arc.tail])
        ends[arc.from_finish] = min(ends[arc.from_finish], arc.before(at))
        late[arc.tail] = ends[0], ends[1]


def _crashable(node: Node) -> Crashable | None:
    """A started task's steps shrink with its remaining work. A fixed finish leaves nothing to gain."""
    task, day = node.task, node.time.day
    if not (task.crash and node.work and task.duration) or node.finish_at is not None:
        return None
    share = (
        Fraction(task.duration_left if node.expected_finish is None else days(node.work, day)) / task.duration
    )
    works = [min(node.work, minutes(step.duration * share, day)) for step in task.crash]
    steps = [CrashStep(days(work, day), step.rate, step.side) for work, step in zip(works, task.crash)]
    left, gainful = Task(task.id, days(node.work, day), name=task.name, crash=tuple(steps)), 0
    for work, step in zip(works, steps):
        if (step.rate, sum(step.side.values())) >= (0, 0):
            break
        gainful = node.work - work
    return (
        Crashable(node, task, left, node.work, node.work - works[-1], gainful)
        if works[-1] < node.work
        else None
    )


def _last_rate(item: Crashable, saved: int) -> Number:
    duration = days(item.work - saved, item.node.time.day)
    return max(step.rate for step, longer in steps_of(item.left) if longer > duration)
