"""The driving path of a task, in a schedule on several calendars."""

from collections.abc import Iterator

from floatline.explain.causes import wait_text
from floatline.explain.words import MOMENT, Words, size
from floatline.model.numbers import show
from floatline.model.project import Project
from floatline.network.nodes import Arc, Node
from floatline.network.working_time import instant, moment
from floatline.results.schedule import Cause, Schedule, Why
from floatline.timing.plans import Dates

_STARTS = ("start_on", "start_on_or_after", "mandatory_start", "manual_start")
_FINISHES = ("finish_on", "finish_on_or_after", "mandatory_finish", "manual_finish")
_CAPS = ("start_on_or_before", "finish_on_or_before")


def why_on_calendars(project: Project, dates: Dates, plan: Schedule, name: str) -> Why:
    """Trace a task that is in the network."""
    return Why(name, tuple(_Tracing(project, dates, plan).chain(dates.activities.nodes[name])))


def _when(at: int) -> str:
    return f"{moment(at):{MOMENT}}"


class _Tracing:
    def __init__(self, project: Project, dates: Dates, plan: Schedule) -> None:
        self.waits, self.network, self.words = dates.waits, dates.activities, Words(project)
        self.rows = {row.id: row for row in plan.tasks}

    def chain(self, first: Node) -> Iterator[Cause]:
        seen: set[Node] = set()
        node: Node | None = first
        at_finish = False
        while node is not None and node not in seen:
            seen.add(node)
            task = node.task
            kind, text, after, subject = self._step(node, at_finish)
            yield Cause(
                task.id, self.rows[task.id].start, kind, text, after.task.id if after else None, subject
            )
            at_finish = node.driver is not None and node.driver.from_finish
            node = after

    def _step(self, node: Node, at_finish: bool) -> tuple[str, str, Node | None, str | None]:
        label, arc = node.task.label, node.driver
        if node.under and not node.is_manual_summary:
            last = max(node.under, key=lambda inner: inner.finished or inner.early_finish)
            inner = (
                last if at_finish else min(node.under, key=lambda inner: inner.started or inner.early_start)
            )
            text = (
                f"{label} is a summary, and {'finishes' if at_finish else 'starts'} with {inner.task.label}."
            )
            return "summary", text, inner, None
        if node.spans:
            return "summary", f"{label} only spans other tasks, and follows their dates.", None, None
        if node.finished is not None:
            relays = arc is not None and node.early_finish > (self.network.now or node.finished)
            passing = f", but passes on the delay of {arc.tail.task.label}" if arc and relays else ""
            text = f"{label} was finished on {_when(node.finished)}{passing}."
            return "progress", text, arc.tail if arc and relays else None, None
        opening = f"{label} {'starts' if node.started is None else 'resumes'} on {_when(node.early_start)}"
        if (wait := self.waits.get(node)) is not None:
            producer, when = wait.producer and wait.producer.task, f"on {moment(wait.at):%a %d %b %Y}"
            kind, text, name = wait_text(self.network.project, wait.balance, node.task, producer, when)
            return kind, f"{opening}{text}.", wait.producer, name
        if node.as_late:
            return "constraint", f"{opening}, because it is to be as late as possible.", None, None
        kind, text, subject = self._own(node) if arc is None else self._driven(node, arc)
        if node.delay:
            text += f", and after its delay of {show(node.task.delay)} elapsed days"
        return kind, f"{opening}{text}.", arc and arc.tail, subject

    def _driven(self, node: Node, arc: Arc) -> tuple[str, str, str | None]:
        link = arc.link
        if arc.is_maximum:
            return "max_lag", f", because {self.words.link(link, True)}", None
        lag = f"{show(size(link.lag))} elapsed day{'s' * (size(link.lag) != 1)}" if link.elapsed else ""
        text = self.words.following(link, lag)
        at = arc.after(arc.tail.early_finish if arc.from_finish else arc.tail.early_start)
        if not arc.to_finish and not node.delay and at < node.early_start:
            text = f", the first working time{text.removeprefix(',').replace(' when ', ' after ', 1)}"
            text = text if not link.lag else text.replace("working time ", "working time that is ", 1)
        return "link", text, None

    def _own(self, node: Node) -> tuple[str, str, str | None]:
        """What holds a task that no link drives."""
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
                    return "constraint", f", because of {whose} constraint: {rule}", None
            if outer.not_before is not None and sets(network.calendars.instant_of(outer.not_before)):
                return "not_before", f", {whose} earliest start", None
        if network.now is not None and network.now > network.start and sets(network.now):
            return "progress", ", the first working time from the data date", None
        if node.started is None and (node.parts or node.delay or sets(network.start)):
            return "start", ", when the project starts", None
        return "progress", ", as soon as the work already done allows", None
