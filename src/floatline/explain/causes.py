"""Why then: the chain of links, crews and stocks that sets a task's start, on one axis."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floatline.explain.words import MOMENT, Words
from floatline.mixed.calendars import Wait
from floatline.mixed.order import Timing, Waits, timing_of, waits_of
from floatline.model.numbers import show
from floatline.model.project import Project
from floatline.network.outline import Outline
from floatline.results.base import listing
from floatline.results.schedule import Cause, Schedule, ScheduledTask, Why


class _Hold(NamedTuple):
    """``task`` cannot start sooner unless ``after`` does; with -1, at all. ``at`` numbers the arc or wait."""

    task: int
    after: int
    kind: str
    at: int = 0


def why_on_axis(project: Project, flat: Project, plan: Schedule, name: str) -> Why:
    """Trace a task of ``project`` in a schedule of ``flat``, its flattened form. About linear time."""
    rows, words = {row.id: row for row in plan.tasks}, Words(project)
    inner = Outline(project).under.get(name, []) if project.summaries else []
    if members := [rows[task.id] for task in inner if rows[task.id].performed]:
        first = min(members, key=lambda row: row.start or 0)
        text = f"{words.task(name)} is a summary, and starts with {words.task(first.id)}."
        chain = why_on_axis(project, flat, plan, first.id).chain
        return Why(name, (Cause(name, first.start, "summary", text, first.id), *chain))
    if name not in rows or not rows[name].performed:
        return Why(name, (Cause(name, None, "not_performed", _left_out(flat, plan, name, words)),))
    tracing = _Tracing(project, timing_of(flat, plan), plan, words)
    return Why(name, tuple(tracing.chain([task.id for task in tracing.tasks].index(name))))


def _left_out(flat: Project, plan: Schedule, name: str, words: Words) -> str:
    opening = f"{words.task(name)} is not performed"
    task = next((task for task in flat.tasks if task.id == name), None)
    if task is None:
        return f"{opening}: it is inactive, or a summary of tasks that are not."
    if task.option is not None:
        choice, _, option = task.option.partition("/")
        picked = (plan.picks or {}).get(choice)
        if picked != option:
            instead = f"{choice}/{picked} is picked" if picked else f"the choice {choice} does not arise"
            return f"{opening}: it belongs to {task.option}, and {instead}."
    performed = {row.id for row in plan.tasks if row.performed}
    if task.conditional and not any(k.successor == name and k.predecessor in performed for k in flat.links):
        return f"{opening}: it is conditional, and none of its predecessors is performed."
    groups = {(link.successor, link.any) for link in flat.links if link.predecessor == name}
    waits = [
        f"{words.task(item.task)} waits for {words.task(item.uses)}"
        for item in plan.alternatives or ()
        if (item.task, item.group) in groups
    ]
    return f"{opening}: {f'{listing(waits)} instead' if waits else 'no task that is performed waits for it'}."


class _Tracing:
    def __init__(self, project: Project, timing: Timing, plan: Schedule, words: Words) -> None:
        self.fixed, self.problem, self.time, self.start = timing
        self.tasks, self.words = self.fixed.tasks, words
        self.given = {task.id: task for task in project.tasks}
        self.now = project.data_date
        self.rows: list[ScheduledTask] = [row for row in plan.tasks if row.performed]
        self.either = {(item.uses, item.task) for item in plan.alternatives or ()}
        self.capped = [link for link in self.fixed.links if link.max_lag is not None]
        self.waits: Waits = waits_of(self.problem, self.start)

    def chain(self, task: int) -> Iterator[Cause]:
        """Each task has the first hold that leads back to a fixed time, so the chain has no loops."""
        holding: dict[int, list[_Hold]] = {}
        for hold in self._holds():
            holding.setdefault(hold.after, []).append(hold)
        best: dict[int, _Hold] = {}
        # Links go to the front: a crew or a stock is blamed only where links alone would not hold a task.
        waiting = deque(holding.get(-1, ()))
        while waiting:
            hold = waiting.popleft()
            if hold.task not in best:
                best[hold.task] = hold
                for onward in holding.get(hold.task, ()):
                    (waiting.append if onward.kind == "wait" else waiting.appendleft)(onward)
        while task >= 0:
            hold = best.get(task, _Hold(task, -1, "free"))
            yield self._cause(hold)
            task = hold.after

    def _holds(self) -> Iterator[_Hold]:
        start, (tail, head, lag), waits = self.start, self.problem.arcs, self.waits
        for task in np.flatnonzero(start == self.problem.release).tolist():
            yield _Hold(task, -1, "date")
        for arc in np.flatnonzero((start[tail] + lag == start[head]) & (start > self.problem.release)[head]):
            yield _Hold(int(head[arc]), int(tail[arc]), "link", int(arc))
        at, origin = np.append(start, 0), len(start)
        tight = (at[waits.producer] + waits.ready == at[waits.consumer] + waits.needed) & (
            waits.consumer < origin
        )
        for wait in np.flatnonzero(tight).tolist():
            producer = int(waits.producer[wait])
            yield _Hold(int(waits.consumer[wait]), -1 if producer == origin else producer, "wait", wait)

    def _cause(self, hold: _Hold) -> Cause:
        row, words = self.rows[hold.task], self.words
        after = None if hold.after < 0 else self.rows[hold.after].id
        given, subject = self.given[row.id], None
        when = f"at {show(row.start or 0)}" if row.start_date is None else f"on {row.start_date:{MOMENT}}"
        opening = f"{words.task(row.id)} {'resumes' if given.actual_start else 'starts'} {when}"
        if given.actual_finish is not None and after is None:
            text = f"{given.label} was finished on {given.actual_finish:%a %d %b %Y}."
            return Cause(row.id, row.start, "progress", text)
        if hold.kind == "link":
            kind, text = self._link(hold)
        elif hold.kind == "wait":
            kind, text, subject = self._wait(hold)
        elif hold.kind == "free":
            kind, text = "free", ", though nothing holds it there"
        elif not row.start:
            kind, text = "start", ", when the project starts"
        elif self.now is not None and given.not_before is None and not given.constraints:
            kind, text = "progress", ", as soon as the data date and the work already done allow"
        else:
            kind, text = "not_before", ", the earliest start that it is given"
        return Cause(row.id, row.start, kind, f"{opening}{text}.", after, subject)

    def _link(self, hold: _Hold) -> tuple[str, str]:
        links = self.fixed.links
        if hold.at >= len(links):
            return "max_lag", f", because {self.words.link(self.capped[hold.at - len(links)], True)}"
        link = links[hold.at]
        used = ", the alternative that it uses" * ((link.predecessor, link.successor) in self.either)
        return "link", self.words.following(link) + used

    def _wait(self, hold: _Hold) -> tuple[str, str, str]:
        producer = None if hold.after < 0 else self.tasks[hold.after]
        wait = Wait(self.tasks[hold.task], producer, int(self.waits.limit[hold.at]))
        return wait_text(self.fixed, wait, f"at {self.words.time(self.time.down(self.waits.ready[hold.at]))}")


def wait_text(flat: Project, wait: Wait, when: str) -> tuple[str, str, str]:
    """The kind of a wait, its words, and its resource or stock. ``when`` dates a change that it is for."""
    task, producer, limit = wait
    if producer is not None and limit < len(flat.resources):
        crew = flat.resources[limit]
        need = f"needs {show(task.uses[crew.id])} of {crew.name or crew.id} (capacity {show(crew.capacity)})"
        return "resource", f", because it {need}, and waits for {producer.label} to finish", crew.id
    number, is_ceiling = divmod(limit - len(flat.resources), 2)
    stock = flat.stocks[number]
    name = stock.name or stock.id
    if is_ceiling:
        source = f"{producer.label} takes some" if producer else f"some goes out {when}"
        text = f"delivers {show(task.produces[stock.id])} of {name}, which has no room until {source}"
    else:
        source = f"what comes in {when}"
        source = (
            f"the {show(producer.produces[stock.id])} that {producer.label} delivers" if producer else source
        )
        text = f"takes {show(task.consumes[stock.id])} of {name}, and waits for {source}"
    return "stock", f", because it {text}", stock.id
