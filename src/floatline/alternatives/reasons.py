"""Why every alternative fails, in the planner's words."""

from typing import NamedTuple

import numpy as np

from floatline.alternatives.components import earliest_with_causes
from floatline.alternatives.relaxation import Relaxation
from floatline.alternatives.rules import NEVER
from floatline.model.project import Project
from floatline.network.arrays import ConstantNetwork
from floatline.network.graph import group_arcs, label_components
from floatline.network.scale import NO_LIMIT, Scale
from floatline.results.base import Reason, listing
from floatline.runtime.kernel import Ints
from floatline.timing.critical_path import chain_text
from floatline.timing.messages import lateness_text, time_text

MOST_ALTERNATIVES_LISTED = 6


class _Round(NamedTuple):
    time: Ints
    parent: Ints


class Blockage:
    """The causes behind a relaxation in which a task that must be performed never happens.

    Dates are applied in rounds: a task that is late in one round is struck out of the next, and keeps
    the causes that it had then.
    """

    def __init__(
        self, project: Project, network: ConstantNetwork, scale: Scale, relaxation: Relaxation
    ) -> None:
        self.project, self.network, self.scale = project, network, scale
        self.rules = rules = relaxation.rules
        self.size = len(project.tasks)
        self.back = group_arcs(len(rules.floor), rules.head, rules.tail, rules.lag)
        self.rounds: list[_Round] = []
        self.late_in = np.full(len(rules.floor), NO_LIMIT)
        self.sure = np.flatnonzero(relaxation.sure)
        undated = rules._replace(ceiling=np.full_like(rules.ceiling, NO_LIMIT))
        while not self.rounds or (self.rounds[-1].time <= rules.ceiling)[self.sure].all():
            floor = np.where(self.late_in < NO_LIMIT, NEVER, rules.floor)
            time, parent = earliest_with_causes(undated._replace(floor=floor))
            self.late_in[(rules.ceiling < time) & (time < NEVER)] = len(self.rounds)
            self.rounds.append(_Round(time, parent))
        self.time, self.parent = self.rounds[-1]

    def reason(self) -> Reason | None:
        """The conflict, or ``None`` if no group has a part in it."""
        infeasible_task = self._first_infeasible()
        chain = self._chain(infeasible_task)
        if chain[-1] < self.size:
            return None
        group = chain.pop()
        tasks, task = self.project.tasks, chain[-1]
        label = self.project.links[int(np.argmax(self.network.group == group - self.size))].any
        arcs = range(self.back.first[group], self.back.first[group + 1])
        clauses = [self._why_it_fails(task, arc) for arc in arcs[:MOST_ALTERNATIVES_LISTED]]
        if len(arcs) > len(clauses):
            clauses.append(f"the other {len(arcs) - len(clauses)} do no better")
        if self.time[infeasible_task] == NEVER:
            text = f"{tasks[task].label} cannot be done, because every alternative for {label!r} fails"
        else:
            who = "it" if task == infeasible_task else tasks[task].label
            text = f"{self._lateness(infeasible_task)}, whichever alternative {who} uses for {label!r}"
        text += f": {'; '.join(dict.fromkeys(clauses))}. Ease one of these, or add another alternative."
        return Reason(text, tuple(tasks[event].id for event in self._causes(infeasible_task)))

    def _first_infeasible(self) -> int:
        blocked = self.sure[self.time[self.sure] == NEVER]
        if not len(blocked):
            return int(self.sure[np.argmax((self.time - self.rules.ceiling)[self.sure])])
        # The first in the order of causes: the others may fail only because it does.
        tail, head = self.rules.tail, self.rules.head
        cause = self.rules.either[head] | (self.parent[head] == tail)
        label = label_components(len(self.time), tail[cause], head[cause])[1]
        return int(blocked[np.argmin(label[blocked])])

    def _chain(self, task: int) -> list[int]:
        # Back through the causes, as far as a group, a task that nothing delays, or a task met before.
        chain, seen = [task], set()
        while chain[-1] < self.size and chain[-1] not in seen and self.parent[chain[-1]] >= 0:
            seen.add(chain[-1])
            chain.append(int(self.parent[chain[-1]]))
        return chain

    def _why_it_fails(self, task: int, arc: int) -> str:
        tasks, before = self.project.tasks, int(self.back.head[arc])
        if self.time[before] < NEVER:
            start = time_text(self.project, self.scale.down(self.time[before] + self.back.weight[arc]))
            return f"with {tasks[before].label} it cannot start before {start}"
        *chain, end = self._chain(before)
        if task in chain:
            loop = [task, *chain[: chain.index(task)][::-1], task]
            return (
                f"{tasks[before].label} closes a loop that cannot be met ({chain_text(self.project, loop)})"
            )
        if end in chain:
            loop = [*chain[chain.index(end) :], end][::-1]
            return (
                f"{tasks[before].label} waits on a loop that cannot be met ({chain_text(self.project, loop)})"
            )
        last = end if end < self.size else chain[-1]
        cause = (
            self._lateness(end) if end < self.size else f"every alternative of {tasks[last].label} fails too"
        )
        return cause if last == before else f"{tasks[before].label} needs {tasks[last].label}, and {cause}"

    def _lateness(self, number: int) -> str:
        due = self.scale.down(self.network.due[number])
        finish = self.rounds[self.late_in[number]].time[number] + self.network.duration[number]
        return lateness_text(self.project, number, self.scale.down(finish), due)

    def _causes(self, infeasible_task: int) -> list[int]:
        waiting = [(infeasible_task, len(self.rounds) - 1)]
        seen = set(waiting)
        while waiting:
            event, when = waiting.pop()
            when = min(when, int(self.late_in[event]))
            if event < self.size:
                causes = [int(self.rounds[when].parent[event])]
            else:
                causes = self.back.head[self.back.first[event] : self.back.first[event + 1]].tolist()
            fresh = {(cause, when) for cause in causes if cause >= 0} - seen
            seen |= fresh
            waiting += fresh
        return sorted({event for event, _ in seen if event < self.size})


def dispute_reason(project: Project, links: set[int], tasks: set[int], budget_text: str) -> Reason:
    """The reason when it took a search over these maximum lags and costly tasks to rule out every plan."""
    capped = [project.links[link] for link in sorted(links)]
    costly = [project.tasks[task] for task in sorted(tasks)]
    labels = {task.id: task.label for task in project.tasks}
    ways = []
    if capped:
        names = [f"from {labels[link.predecessor]} to {labels[link.successor]}" for link in capped]
        ways.append(f"cannot keep the maximum lag {listing(names).replace(' and from ', ' or from ')}")
    if budget_text:
        paying = f" (the choice turns on {listing([task.label for task in costly])})" if costly else ""
        ways.append(f"costs more than the budget of {budget_text}{paying}")
    text = (
        f"Every pick of the either-or links that meets the other links and dates {', or '.join(ways)}. "
        "Ease one of these limits, or add another alternative."
    )
    named = {task.id for task in costly}
    offers = [link for link in project.links if link.predecessor in named]
    groups = {(link.successor, link.any) for link in capped + offers if link.any is not None}
    rivals = [link for link in project.links if (link.successor, link.any) in groups]
    named.update(end for link in capped + rivals for end in (link.predecessor, link.successor))
    return Reason(text, tuple(name for name in labels if name in named))
