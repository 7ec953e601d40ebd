"""The driving path of a task: the links, resources and stocks that set its start, under constant lags."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floatline.explain.words import MOMENT, Words
from floatline.model.numbers import show
from floatline.model.project import Project, Task
from floatline.network.network import Network, Plan
from floatline.network.order import FIXED_TIME, Balance, plan_balances, waits_of
from floatline.network.outline import Outline
from floatline.network.times import least_arcs
from floatline.results.base import listing
from floatline.results.schedule import Cause, Schedule, ScheduledTask, Why


class _Driver(NamedTuple):
    """``task`` cannot start sooner unless ``after`` does; with -1, at all. ``at`` numbers the arc or wait."""

    task: int
    after: int
    kind: str
    at: int = 0


def why_on_axis(project: Project, network: Network, plan: Plan, schedule: Schedule, name: str) -> Why:
    """Trace a task of ``project`` in a plan of its network, which has constant lags. About linear time."""
    rows, words = {row.id: row for row in schedule.tasks}, Words(project)
    inner = Outline(project).under.get(name, []) if project.summaries else []
    if members := [rows[task.id] for task in inner if rows[task.id].performed]:
        first = min(members, key=lambda row: row.start or 0)
        text = f"{words.task(name)} is a summary, and starts with {words.task(first.id)}."
        chain = why_on_axis(project, network, plan, schedule, first.id).chain
        return Why(name, (Cause(name, first.start, "summary", text, first.id), *chain))
    if name not in rows or not rows[name].performed:
        return why_left_out(project, network, schedule, name)
    tracing = _Tracing(project, network.settled(plan), plan, [rows[task.id] for task in network.tasks])
    return Why(name, tuple(tracing.chain([task.id for task in network.tasks].index(name))))


def why_left_out(project: Project, network: Network, schedule: Schedule, name: str) -> Why:
    """Why a task is not performed."""
    return Why(
        name, (Cause(name, None, "not_performed", _left_out(network, schedule, name, Words(project))),)
    )


def _left_out(network: Network, plan: Schedule, name: str, words: Words) -> str:
    opening = f"{words.task(name)} is not performed"
    task = next((task for task in network.tasks if task.id == name), None)
    if task is None:
        return f"{opening}: it is inactive, or a summary of tasks that are not."
    if task.option is not None:
        choice, _, option = task.option.partition("/")
        picked = (plan.picks or {}).get(choice)
        if picked != option:
            instead = f"{choice}/{picked} is picked" if picked else f"the choice {choice} does not arise"
            return f"{opening}: it belongs to {task.option}, and {instead}."
    performed = {row.id for row in plan.tasks if row.performed}
    if task.conditional and not any(
        k.successor == name and k.predecessor in performed for k in network.links
    ):
        return f"{opening}: it is conditional, and none of its predecessors is performed."
    groups = {(link.successor, link.any) for link in network.links if link.predecessor == name}
    waits = [
        f"{words.task(item.task)} waits for {words.task(item.uses)}"
        for item in plan.alternatives or ()
        if (item.task, item.group) in groups
    ]
    return f"{opening}: {f'{listing(waits)} instead' if waits else 'no task that is performed waits for it'}."


class _Tracing:
    def __init__(self, project: Project, network: Network, plan: Plan, rows: list[ScheduledTask]) -> None:
        self.network, self.rows, self.words = network, rows, Words(project)
        self.given = {task.id: task for task in project.tasks}
        self.plan, self.balances = network.plan_at(plan.start * plan.performed), plan_balances(network)
        self.waits = waits_of(network, self.plan, self.balances)

    def chain(self, task: int) -> Iterator[Cause]:
        """Each task has the first driver that leads back to a fixed time, so the chain has no loops."""
        driven: dict[int, list[_Driver]] = {}
        for driver in self._drivers():
            driven.setdefault(driver.after, []).append(driver)
        best: dict[int, _Driver] = {}
        # Links go to the front: a crew or a stock is blamed only where links alone would not hold a task.
        waiting = deque(driven.get(-1, ()))
        while waiting:
            driver = waiting.popleft()
            if driver.task not in best:
                best[driver.task] = driver
                for onward in driven.get(driver.task, ()):
                    (waiting.append if onward.kind == "wait" else waiting.appendleft)(onward)
        while task >= 0:
            driver = best.get(task, _Driver(task, -1, "free"))
            yield self._cause(driver)
            task = driver.after

    def _drivers(self) -> Iterator[_Driver]:
        network, waits, start, finish = self.network, self.waits, self.plan.start, self.plan.finish
        tail, head, lag = least_arcs(network, network.arcs)
        for task in np.flatnonzero(start == network.release).tolist():
            yield _Driver(task, -1, "date")
        for arc in np.flatnonzero((start[tail] + lag == start[head]) & (start > network.release)[head]):
            yield _Driver(int(head[arc]), int(tail[arc]), "link", int(arc))
        ready = np.where(waits.from_finish, finish[waits.producer], start[waits.producer])
        needed = np.where(waits.to_finish, finish[waits.consumer], start[waits.consumer])
        tight = (np.where(waits.producer == FIXED_TIME, waits.time, ready) == needed) & (
            waits.consumer != FIXED_TIME
        )
        for wait in np.flatnonzero(tight).tolist():
            yield _Driver(int(waits.consumer[wait]), int(waits.producer[wait]), "wait", wait)

    def _cause(self, driver: _Driver) -> Cause:
        row, words = self.rows[driver.task], self.words
        after = None if driver.after < 0 else self.rows[driver.after].id
        given, subject = self.given[row.id], None
        when = f"at {show(row.start or 0)}" if row.start_date is None else f"on {row.start_date:{MOMENT}}"
        opening = f"{words.task(row.id)} {'resumes' if given.actual_start else 'starts'} {when}"
        if given.actual_finish is not None and after is None:
            text = f"{given.label} was finished on {given.actual_finish:%a %d %b %Y}."
            return Cause(row.id, row.start, "progress", text)
        if driver.kind == "link":
            kind, text = self._link(driver)
        elif driver.kind == "wait":
            kind, text, subject = self._wait(driver)
        elif driver.kind == "free":
            kind, text = "free", ", though nothing holds it there"
        elif not row.start:
            kind, text = "start", ", when the project starts"
        elif self.network.fixed[driver.task]:
            kind, text = "constraint", ", where it is pinned"
        else:
            kind, text = "not_before", ", the earliest start that it is given"
        return Cause(row.id, row.start, kind, f"{opening}{text}.", after, subject)

    def _link(self, driver: _Driver) -> tuple[str, str]:
        arcs = self.network.arcs
        link = self.network.links[arcs.link[driver.at]]
        if arcs.is_maximum[driver.at]:
            return "max_lag", f", because {self.words.link(link, True)}"
        return "link", self.words.following(link) + ", the alternative that it uses" * (link.any is not None)

    def _wait(self, driver: _Driver) -> tuple[str, str, str]:
        network, balance = self.network, self.balances[self.waits.balance[driver.at]]
        producer = None if driver.after < 0 else network.tasks[driver.after]
        when = f"at {self.words.time(network.time.down(self.waits.time[driver.at]))}"
        return wait_text(network.project, balance, network.tasks[driver.task], producer, when)


def wait_text(
    project: Project, balance: Balance, task: Task, producer: Task | None, when: str
) -> tuple[str, str, str]:
    """The kind of a wait, its words, and its resource or stock. ``when`` dates a change that it is for."""
    if balance.kind == "capacity":
        crew = project.resources[balance.subject]
        limit = "" if crew.changes else f" (capacity {show(crew.capacity)})"
        need = f"needs {show(task.uses[crew.id])} of {crew.name or crew.id}{limit}"
        source = f"{producer.label} to finish" if producer else f"more to be available {when}"
        return "resource", f", because it {need}, and waits for {source}", crew.id
    stock = project.stocks[balance.subject]
    name = stock.name or stock.id
    if balance.kind == "max":
        source = f"{producer.label} takes some" if producer else f"some goes out {when}"
        text = f"delivers {show(task.produces[stock.id])} of {name}, which has no room until {source}"
    else:
        source = f"what comes in {when}"
        source = (
            f"the {show(producer.produces[stock.id])} that {producer.label} delivers" if producer else source
        )
        text = f"takes {show(task.consumes[stock.id])} of {name}, and waits for {source}"
    return "stock", f", because it {text}", stock.id
