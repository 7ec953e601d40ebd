"""Turns a dated project into nodes and arcs: constraints become bounds, and progress uses up lags."""

from collections.abc import Collection, Iterable
from functools import cached_property

from floatline.model.dated import SPANNING_KINDS, Constraint
from floatline.model.errors import UnsupportedError
from floatline.model.project import Link, Project, Task
from floatline.network.conventions import CONVENTIONS
from floatline.network.nodes import LONG_AGO, Arc, Node, Part
from floatline.network.outline import Outline
from floatline.network.project_calendars import calendars_of, minutes
from floatline.network.working_time import instant

# What each kind of constraint on a summary means for the tasks under it.
_INHERITED: dict[str, str] = {
    "start_on": "start_on_or_after",
    "start_on_or_after": "start_on_or_after",
    "mandatory_start": "start_on_or_after",
    "finish_on": "target_finish",
    "finish_on_or_before": "target_finish",
    "mandatory_finish": "target_finish",
    "target_finish": "target_finish",
}
_LOOSE = ("target_finish", "as_late_as_possible")


class Activities:
    """The active tasks of a project. ``driving`` are scheduled by the passes; ``spanning`` follow them.

    Links that the passes do not follow are in ``side_arcs``: either-or links, and those of spanning tasks.
    A plan's choices are a mask: the tasks that it ``left_out``, and the either-or links that it ``used``.
    """

    def __init__(self, project: Project, left_out: Collection[str] = (), used: Iterable[Link] = ()) -> None:
        self.project, self.rules = project, project.rules
        self.convention = CONVENTIONS[project.rules.convention]
        self.calendars = calendars_of(project)
        self.outline = Outline(project, left_out)
        self.start = self.calendars.start
        bound = project.data_date is not None and self.convention.data_date_binds
        self.now = instant(project.data_date) if project.data_date and bound else None
        self.finish = self.start
        self.nodes = {task.id: self._node(task) for task in self.outline.tasks}
        for name, tasks in self.outline.under.items():
            self._gather(self.nodes[name], tasks)
        if any(self.nodes[name].manual for name in self.outline.under):
            self._follow_manual_summaries()
        self.driving = [node for node in self.nodes.values() if not node.spans]
        self.spanning = [node for node in self.nodes.values() if node.spans]
        self.side_arcs: list[Arc] = []
        self.links, self._used = list(self.outline.links()), set(used)
        for link in self.links:
            self._link(link)

    def binding(self, arc: Arc) -> tuple[int, list[Arc]]:
        """What a link demands: an instant because of an actual date, and arcs for the rest."""
        tail, head, link = arc.tail, arc.head, arc.link
        if tail.started is not None:
            floor, left = self._after_progress(arc)
            return floor, [left] if left else []
        if link.max_lag is None or head.started is not None:
            return LONG_AGO, [arc]
        if tail.under:
            raise UnsupportedError(f"the summary task {tail.task.label} cannot have a maximum lag after it")
        longest = minutes(link.max_lag, arc.time.day)
        back = Arc(head, tail, arc.to_finish, arc.from_finish, -longest, arc.time, link, True, longest >= 0)
        return LONG_AGO, [back, arc]

    def _node(self, task: Task) -> Node:
        time = self.calendars.of_task(task)
        node = Node(task, time, minutes(task.duration_left, time.day))
        node.spans = task.kind in SPANNING_KINDS and task.id not in self.outline.summaries
        if task.actual_start is not None and task.id not in self.outline.summaries:
            self._progress(node, instant(task.actual_start))
        if node.finished is None:
            if task.assignments or task.delay or task.expected_finish:
                self.pace(node)
            self._limits(node, task)
            for constraint in task.constraints:
                self._constrain(node, constraint)
            if node.start_at and node.finish_at and all(c.type != "manual_finish" for c in task.constraints):
                node.finish_by, node.finish_at = min(node.finish_by, node.finish_at), None
        return node

    def _progress(self, node: Node, started: int) -> None:
        task, time = node.task, node.time
        node.started = started if _has_time(task.actual_start) else time.next_start(started)
        if task.actual_finish is not None:
            finished = instant(task.actual_finish, finish=True)
            if not _has_time(task.actual_finish):
                finished = max(node.started, time.previous_finish(finished))
                if (
                    not task.duration and task.actual_start == task.actual_finish
                ):  # A milestone is one instant.
                    finished = node.started = node.started if self._opens_a_day(task) else finished
            node.finished = finished
        elif task.resume is not None:
            node.start_from = instant(task.resume)
        elif self.now is None:
            node.start_from = time.add(node.started, max(0, minutes(task.duration, time.day) - node.work))
        elif self.convention.future_actuals_bind:
            node.start_from = node.started

    def _opens_a_day(self, milestone: Task) -> bool:
        """Whether a milestone that is known only by its day was reached in the morning."""
        if milestone.kind != "task":
            return milestone.kind == "start_milestone"
        return milestone.id not in self._successors

    @cached_property
    def _successors(self) -> set[str]:
        return {link.successor for link in self.project.links}

    def pace(self, node: Node) -> None:
        """Take a node's assignments, delay and expected finish from its task."""
        task = node.task
        times = [self.calendars.named(part.calendar) for part in task.assignments]
        node.parts = tuple(
            Part(time, minutes(part.delay, time.day), work)
            for time, part in zip(times, task.assignments)
            if (work := minutes(part.duration, time.day)) and node.work
        )
        node.gates_parts = self.rules.convention == "p6"
        node.delay = 0 if node.started else minutes(task.delay, self.calendars.elapsed.day)
        if task.expected_finish is not None:
            node.expected_finish = instant(task.expected_finish, finish=True)

    def _limits(self, node: Node, task: Task) -> None:
        if task.not_before is not None and node.started is None:
            node.start_from = max(node.start_from, self.calendars.instant_of(task.not_before))
        if task.not_after is not None:
            node.finish_by = min(node.finish_by, self.calendars.last_instant(task.not_after))

    def _constrain(self, node: Node, constraint: Constraint, kind: str = "") -> None:
        kind = kind or constraint.type
        if constraint.at is None or kind == "as_late_as_possible":
            node.as_late = node.started is None or self.rules.convention == "p6"
            return
        at = instant(constraint.at, finish="finish" in kind)
        if kind.endswith("_on") and self.rules.constraints_override_links:
            kind = f"mandatory_{kind.removesuffix('_on')}"
        if "finish" in kind:
            self._constrain_finish(node, kind, at)
        elif node.started is None:
            self._constrain_start(node, kind, at)

    def _constrain_start(self, node: Node, kind: str, at: int) -> None:
        if kind in ("start_on", "start_on_or_after"):
            node.start_from, node.has_floor = max(node.start_from, at), True
        if kind in ("start_on", "start_on_or_before"):
            opens = (
                node.work or node.task.kind == "start_milestone"
            ) and self.rules.convention != "msproject"
            node.start_by = min(node.start_by, node.time.next_start(at) if opens else at)
        if kind == "start_on_or_before" and self.rules.constraints_override_links:
            node.start_cap, node.overrides_links = at, True
        if kind in ("mandatory_start", "manual_start"):
            node.start_at, node.overrides_links, node.manual = at, True, kind == "manual_start"

    def _constrain_finish(self, node: Node, kind: str, at: int) -> None:
        if kind in ("finish_on", "finish_on_or_after"):
            rounds_down = self.rules.convention in (("floatline", "p6") if node.work else ("floatline",))
            floor = node.time.previous_finish(at) if rounds_down else at
            node.finish_from, node.has_floor = max(node.finish_from, floor), True
        if kind in ("finish_on", "finish_on_or_before", "target_finish"):
            node.finish_by = min(node.finish_by, at)
        if kind == "finish_on_or_before" and self.rules.constraints_override_links and not node.started:
            node.finish_cap, node.overrides_links = at, True
        if kind in ("mandatory_finish", "manual_finish"):
            node.finish_at, node.overrides_links, node.manual = at, True, kind == "manual_finish"

    def _gather(self, summary: Node, tasks: list[Task]) -> None:
        inner = [self.nodes[task.id] for task in tasks]
        summary.under = tuple(node for node in inner if not node.spans)
        if not summary.under:
            summary.spans, summary.work = True, max(node.work for node in inner)
        for node in summary.under:
            node.above += (summary,)
            if node.finished is None:
                self._limits(node, summary.task)
                floor = node.has_floor
                for constraint in summary.task.constraints:
                    if constraint.type in _INHERITED:
                        self._constrain(node, constraint, _INHERITED[constraint.type])
                node.has_floor = floor

    def _follow_manual_summaries(self) -> None:
        """A task with no constraint of its own starts no earlier than the nearest manual summary."""
        for node in self.nodes.values():
            outer = [self.nodes[task.id] for task in self.outline.above(node.task)]
            for summary in outer if node.is_manual_summary else ():
                summary.manual_under += (node,)
            if node.above and node.started is None and all(c.type in _LOOSE for c in node.task.constraints):
                floor = next((item.start_at for item in outer if item.manual and item.start_at), LONG_AGO)
                node.start_from = max(node.start_from, floor)

    def _link(self, link: Link) -> None:
        tail, head = self.nodes[link.predecessor], self.nodes[link.successor]
        time = self.calendars.of_lag(link, tail.task, head.task)
        lag = minutes(link.lag, time.day) if link.lag else 0
        from_finish, to_finish = link.type[0] == "F", link.type[1] == "F"
        closes = (
            lag < 0
            and from_finish
            and (to_finish or not head.work)
            and not self.convention.keeps_working_time
        )
        arc = Arc(tail, head, from_finish, to_finish, lag, time, link, False, closes)
        if tail.spans or head.spans:
            self.side_arcs.append(arc)
            return
        if head.started is not None and not self._still_binds(arc):
            return
        if link.any is not None and link not in self._used:
            self.side_arcs.append(arc)
            return
        floor, arcs = self.binding(arc)
        if floor > LONG_AGO:
            if to_finish:
                head.finish_from = max(head.finish_from, floor)
            else:
                head.start_from = max(head.start_from, floor)
            head.has_floor |= link.type != "FF"
        for left in arcs:
            join(left)

    def _still_binds(self, arc: Arc) -> bool:
        """Whether a link into a started task holds up what is left of it."""
        rule = self.rules.out_of_sequence
        if arc.head.finished is not None:
            if rule == "actual_dates" and arc.tail.finished is None:
                self._limit_by_actual(arc)
            return rule == "retained_logic" and self.convention.finished_work_relays
        if rule == "progress_override":
            return arc.to_finish
        return arc.from_finish or not self.convention.shows_actual_start

    def _limit_by_actual(self, arc: Arc) -> None:
        tail, actual = arc.tail, arc.head.finished if arc.to_finish else arc.head.started
        if actual is not None and arc.from_finish:
            tail.finish_by = min(tail.finish_by, arc.before(actual))
        elif actual is not None and tail.started is None:
            tail.start_by = min(tail.start_by, arc.before(actual))

    def _after_progress(self, arc: Arc) -> tuple[int, Arc | None]:
        """The bound that the settled part of a link from a started task sets, and what is left of it."""
        tail = arc.tail
        actual = tail.finished if arc.from_finish else tail.started
        if actual is None:
            return LONG_AGO, arc
        if self.now is not None and not self.convention.future_actuals_bind:
            actual = actual if self.rules.out_of_sequence == "actual_dates" else min(actual, self.now)
        spent = arc.lag if self.now is None else max(0, arc.time.between(actual, self.now))
        left = arc._replace(lag=max(0, arc.lag - spent), closes=False)
        if self._follows_remaining_work(arc):
            return arc.after(actual), left
        if tail.finished is None and self.rules.convention == "p6":
            tail.trailing += (left,)
        return arc.after(actual), None

    def _follows_remaining_work(self, arc: Arc) -> bool:
        """Whether a link from an actual date also waits for whatever delays the rest of its tail."""
        rules, is_p6 = self.rules, self.rules.convention == "p6"
        from_early = rules.start_lag_from == "early_start" or (is_p6 and arc.to_finish)
        if arc.tail.finished is None:
            return from_early and not (is_p6 and rules.out_of_sequence == "progress_override")
        relays = rules.out_of_sequence == "retained_logic" and self.convention.finished_work_relays
        return relays and (arc.from_finish or from_early or not is_p6)


def join(arc: Arc) -> None:
    """Have the passes follow an arc."""
    arc.tail.outgoing.append(arc)
    arc.head.incoming.append(arc)


def _has_time(when: object) -> bool:
    return hasattr(when, "hour")
