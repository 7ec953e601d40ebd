"""The driving path of a task, in a schedule on several calendars."""

from collections.abc import Iterator
from typing import NamedTuple

from floatline.explain.causes import wait_text
from floatline.explain.words import MOMENT, Words, size
from floatline.model.numbers import show
from floatline.model.project import Project
from floatline.network.nodes import LONG_AGO, Arc, Node
from floatline.network.working_time import instant, moment
from floatline.results.schedule import Cause, Schedule, Why
from floatline.timing.forward import placed
from floatline.timing.plans import Dates

_STARTS = ("start_on", "start_on_or_after", "mandatory_start", "manual_start")
_FINISHES = ("finish_on", "finish_on_or_after", "mandatory_finish", "manual_finish")
_CAPS = ("start_on_or_before", "finish_on_or_before")
_CYCLE = "So these tasks hold each other in a cycle, and here their calendars let it close."


class _Step(NamedTuple):
    """One cause of a task's start, which may be an end of the task ``after``."""

    kind: str
    text: str
    after: Node | None = None
    subject: str | None = None
    from_finish: bool = False


def why_on_calendars(project: Project, dates: Dates, plan: Schedule, name: str) -> Why:
    """Trace a task that is in the network."""
    return Why(name, tuple(_Tracing(project, dates, plan).chain(dates.activities.nodes[name])))


def _when(at: int) -> str:
    return f"{moment(at):{MOMENT}}"


class _Tracing:
    def __init__(self, project: Project, dates: Dates, plan: Schedule) -> None:
        self.waits, self.network, self.words = dates.waits, dates.activities, Words(project)
        names = {use.id for use in plan.resources or () if use.levelled}
        self.levelled = [crew for crew in self.network.project.resources if crew.id in names]
        self.rows = {row.id: row for row in plan.tasks}

    def chain(self, first: Node) -> Iterator[Cause]:
        for node, step in self._path(first):
            name, after = node.task.id, step.after.task.id if step.after else None
            yield Cause(name, self.rows[name].start, step.kind, step.text, after, step.subject)

    def _path(self, first: Node) -> list[tuple[Node, _Step]]:
        """Depth first, the drivers back to a fixed time, or else round the first cycle that was met."""
        seen, path, choices = {first}, list[tuple[Node, _Step]](), [(first, self._steps(first, False))]
        cycle = None
        while choices:
            node, steps = choices[-1]
            del path[len(choices) - 1 :]
            if (step := next(steps, None)) is None:
                choices.pop()
            elif step.after is None:
                return [*path, (node, step)]
            elif step.after in seen:
                cycle = cycle or [*path, (node, step._replace(text=f"{step.text} {_CYCLE}"))]
            else:
                seen.add(step.after)
                path.append((node, step))
                choices.append((step.after, self._steps(step.after, step.from_finish)))
        assert cycle is not None
        return cycle

    def _steps(self, node: Node, at_finish: bool) -> Iterator[_Step]:
        """Each thing that alone holds a task where it is, the likeliest first. There is one at least."""
        label, arc = node.task.label, node.driver
        if node.under and not node.is_manual_summary:
            last = max(node.under, key=lambda inner: inner.finished or inner.early_finish)
            inner = (
                last if at_finish else min(node.under, key=lambda inner: inner.started or inner.early_start)
            )
            text = (
                f"{label} is a summary, and {'finishes' if at_finish else 'starts'} with {inner.task.label}."
            )
            yield _Step("summary", text, inner, from_finish=at_finish)
        elif node.spans:
            yield _Step("summary", f"{label} only spans other tasks, and follows their dates.")
        elif node.finished is not None:
            text = f"{label} was finished on {_when(node.finished)}"
            if arc is not None and node.early_finish > (self.network.now or node.finished):
                text += f", but passes on the delay of {arc.tail.task.label}."
                yield _Step("progress", text, arc.tail, from_finish=arc.from_finish)
            else:
                yield _Step("progress", f"{text}.")
        else:
            verb = "starts" if node.started is None else "resumes"
            delay = f", and after its delay of {show(node.task.delay)} elapsed days" * bool(node.delay)
            for step in self._drivers(node):
                yield step._replace(text=f"{label} {verb} on {_when(node.early_start)}{step.text}{delay}.")

    def _drivers(self, node: Node) -> Iterator[_Step]:
        wait, own = self.waits.get(node), self._own(node)
        if wait is None and node.as_late:
            yield _Step("constraint", ", because it is to be as late as possible")
            return
        is_overridden = node.overrides_links and node.driver is None
        arcs = [] if is_overridden else sorted(node.incoming, key=lambda arc: arc is not node.driver)
        steps = [self._driven(arc) for arc in arcs if not arc.is_order and self._drives(arc, own is not None)]
        if wait is not None:
            producer, when = wait.producer.task if wait.producer else None, f"on {self.words.day(wait.at)}"
            kind, text, name = wait_text(self.network.project, wait.balance, node.task, producer, when)
            if not steps or placed(self.network, node, wait.at + node.delay, LONG_AGO)[0] >= node.early_start:
                steps.insert(0, _Step(kind, text, wait.producer, name, True))
        if own is not None:
            steps.insert(len(steps) if node.driver else 0, own)
        yield from steps or [self._otherwise(node)]

    def _otherwise(self, node: Node) -> _Step:
        """A task may wait for a resource that others release between shifts, with no finish to follow."""
        at = node.time.previous_finish(node.early_start) - 1
        for crew in (crew for crew in self.levelled if node.task.uses.get(crew.id)):
            users = [
                other
                for other in self.network.driving
                if other.task.uses.get(crew.id) and other.early_start <= at < other.early_finish
                if not crew.released or other.time.between(at, at + 1)
            ]
            dated = (c.capacity for c in crew.changes if self.network.calendars.instant_of(c.at) <= at)
            if users and sum(n.task.uses[crew.id] for n in (node, *users)) > [crew.capacity, *dated][-1]:
                need = f"{show(node.task.uses[crew.id])} of {crew.name or crew.id}"
                text = f", because it needs {need}, which {users[0].task.label} is using before then"
                return _Step("resource", text, users[0], crew.id)
        if node.driver is not None and not node.driver.is_order:
            return self._driven(node.driver)
        if self.levelled and node.started is None:
            return _Step("free", ", where levelling placed it")
        return _Step("progress", ", as soon as the work already done allows")

    def _drives(self, arc: Arc, is_held: bool) -> bool:
        """Whether an arc alone gives its head's start. ``is_held`` says that a date gives it too."""
        tail, node = arc.tail, arc.head
        if is_held and tail.finished is not None and tail.early_finish <= (self.network.now or tail.finished):
            return False
        at = arc.after(tail.early_finish if arc.from_finish else tail.early_start)
        start = placed(self.network, node, *((LONG_AGO, at) if arc.to_finish else (at, LONG_AGO)))[0]
        return start >= node.early_start or (bool(node.delay) and arc is node.driver)

    def _driven(self, arc: Arc) -> _Step:
        link, node = arc.link, arc.head
        if arc.is_maximum:
            text = f", because {self.words.link(link, True)}"
            return _Step("max_lag", text, arc.tail, None, arc.from_finish)
        lag = f"{show(size(link.lag))} elapsed day{'s' * (size(link.lag) != 1)}" if link.elapsed else ""
        text = self.words.following(link, lag)
        at = arc.after(arc.tail.early_finish if arc.from_finish else arc.tail.early_start)
        if not arc.to_finish and not node.delay and at < node.early_start:
            text = f", the first working time{text.removeprefix(',').replace(' when ', ' after ', 1)}"
            text = text if not link.lag else text.replace("working time ", "working time that is ", 1)
        return _Step("link", text, arc.tail, None, arc.from_finish)

    def _own(self, node: Node) -> _Step | None:
        """The date that alone gives a task's start, if there is one."""
        network, task = self.network, node.task

        def sets(bound: int | None, finish: bool = False) -> bool:
            own = node.early_finish if finish else node.early_start
            return bound is not None and not node.time.between(bound, own)

        for outer in (task, *(summary.task for summary in node.above)):
            whose = "its" if outer is task else f"{outer.label}'s"
            for limit in outer.constraints:
                finish = "finish" in limit.type
                binds = limit.type in (*_STARTS, *_FINISHES) or (node.overrides_links and limit.type in _CAPS)
                if limit.at is not None and binds and sets(instant(limit.at, finish), finish):
                    rule = f"{limit.type.replace('_', ' ')} {limit.at:%a %d %b %Y}"
                    return _Step("constraint", f", because of {whose} constraint: {rule}")
            if outer.not_before is not None and sets(network.calendars.instant_of(outer.not_before)):
                return _Step("not_before", f", {whose} earliest start")
        if network.now is not None and network.now > network.start and sets(network.now):
            return _Step("progress", ", the first working time from the data date")
        if task.resume is not None and sets(instant(task.resume)):
            return _Step("progress", ", its resume date")
        is_first = bool(node.parts or node.delay) and node.driver is None and node not in self.waits
        if node.started is None and (is_first or sets(network.start)):
            return _Step("start", ", when the project starts")
        return None
