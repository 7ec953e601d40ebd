"""A project as an arrow diagram: events, and constraints ``time[head] >= time[tail] + length`` between them.

A task is a row of events with one arrow for each crash step, held between its two limits by a constraint each
way. Links of every type, lags and dates are further constraints, so the dual of the whole is always a flow.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number, tidy
from floatline.model.project import CrashStep, Project
from floatline.network.arrays import Arcs, ConstantNetwork, network_of
from floatline.network.scale import MAX_TOTAL, NO_LIMIT, Scale
from floatline.results.crash_proof import steps_of
from floatline.runtime.kernel import Ints

ORIGIN, END = 0, 1


class Kinds(NamedTuple):
    """The numbers of each kind of constraint."""

    normal: range  # a step saves no less than nothing
    crashed: range  # a step saves no more than its span
    link: range  # the links in order, then an arc back for each maximum lag
    release: range
    finish: range  # a task finishes by the end
    due: range
    deadline: range  # one arc, from the end back to the origin


@dataclass(frozen=True)
class Arrows:
    """Step ``k`` runs from ``event[k]`` to the next event, which lie ``span[k]`` less its saving apart."""

    project: Project
    network: ConstantNetwork
    scale: Scale
    steps: tuple[CrashStep, ...]
    task: Ints  # of each step
    span: Ints
    event: Ints
    start: Ints  # each task's first event
    last: Ints  # each task's last event, which is its finish less its shortest duration
    shortest: Ints
    arcs: Arcs
    kinds: Kinds

    @property
    def events(self) -> int:
        return int(self.last[-1]) + 1

    @property
    def deadline(self) -> int:
        """The number of the arc that limits the finish."""
        return self.kinds.deadline.start

    @property
    def work(self) -> float:
        """About how many inner steps a phase takes."""
        return 6 * math.pow(len(self.arcs.tail), 1.5)

    def with_lags(self, lag: Ints) -> "Arrows":
        """The same diagram with other lags on its links."""
        lengths, first = self.arcs.lag.copy(), self.kinds.link.start
        lengths[first : first + len(lag)] += lag - self.network.lag
        return replace(self, network=self.network._replace(lag=lag), arcs=self.arcs._replace(lag=lengths))

    def rates(self, name: str | None = None) -> list[Number]:
        """What each step spends of a side quantity (or of money) per unit of time saved."""
        return [step.rate if name is None else step.side.get(name, 0) for step in self.steps]

    def side_rates(self) -> list[Number]:
        """What each step spends of all side quantities together. A plan with the least sum is undominated."""
        return [sum(step.side.values()) for step in self.steps]

    def durations(self, saved: Sequence[Number]) -> list[Number]:
        """Each task's duration, given the ticks that each step saves."""
        durations = [task.duration for task in self.project.tasks]
        for task, ticks in zip(self.task.tolist(), saved):
            if ticks:
                durations[task] = tidy(durations[task] - self.scale.down(ticks))
        return durations

    def falling(self, names: Iterable[str], *others: Sequence[Number]) -> list[int]:
        """The steps that spend more than their task's next step, of a named quantity or at other rates."""
        followed = np.flatnonzero(self.task[1:] == self.task[:-1]).tolist()
        columns = [*map(self.rates, names), *others]
        return [k for k in followed if any(rates[k] > rates[k + 1] for rates in columns)]


def in_integers(rates: Sequence[Number]) -> tuple[Ints, Scale]:
    """Rates on the scale that makes them whole. Where their sum would overflow, they stay Python integers."""
    scale = Scale(math.lcm(*{rate.denominator for rate in rates}))
    whole = [scale.up(rate) for rate in rates]
    return np.array(whole, np.int64 if sum(map(abs, whole)) <= MAX_TOTAL else object), scale


def arrows_of(project: Project, also: Iterable[Number] = ()) -> Arrows:
    """Draw a flat project of fixed tasks, leaving the finish free. The scale also fits the times ``also``."""
    spans = (before - step.duration for task in project.tasks for step, before in steps_of(task))
    return arrow_diagram(project, *network_of(project, [*spans, *also]))


def arrow_diagram(project: Project, network: ConstantNetwork, scale: Scale) -> Arrows:
    """Draw the project's tasks under the links and dates of ``network``."""
    rows = [(number, *step) for number, task in enumerate(project.tasks) for step in steps_of(task)]
    steps = tuple(step for _, step, _ in rows)
    spans = [before - step.duration for _, step, before in rows]
    task, span = np.array([number for number, _, _ in rows], np.int64), scale.array(spans)
    counts = np.bincount(task, minlength=len(project.tasks))
    last = END + np.cumsum(counts + 1)
    start, event = last - counts, END + 1 + task + np.arange(len(task))
    shortest = network.duration.copy()
    np.subtract.at(shortest, task, span)
    due = network.due < NO_LIMIT
    blocks = [
        _block(event + 1, event, -span),
        _block(event, event + 1, 0),
        _link_block(network, start, last, shortest),
        _block(ORIGIN, start, network.release),
        _block(last, END, shortest),
        _block(last[due], ORIGIN, (shortest - network.due)[due]),
        _block(END, ORIGIN, np.array([-NO_LIMIT])),
    ]
    ends = np.cumsum([0] + [block.shape[1] for block in blocks]).tolist()
    kinds = Kinds(*map(range, ends, ends[1:]))
    arcs = Arcs(*np.ascontiguousarray(np.hstack(blocks), np.int64))
    return Arrows(project, network, scale, steps, task, span, event, start, last, shortest, arcs, kinds)


def _block(tail: Ints | int, head: Ints | int, length: Ints | int) -> Ints:
    return np.stack(np.broadcast_arrays(tail, head, length))


def _link_block(network: ConstantNetwork, start: Ints, last: Ints, shortest: Ints) -> Ints:
    tail = np.where(network.from_finish, last[network.tail], start[network.tail])
    head = np.where(network.to_finish, last[network.head], start[network.head])
    shift = shortest[network.tail] * network.from_finish - shortest[network.head] * network.to_finish
    back = _block(head, tail, -shift - network.max_lag)[:, network.max_lag < NO_LIMIT]
    return np.hstack([_block(tail, head, shift + network.lag), back])
