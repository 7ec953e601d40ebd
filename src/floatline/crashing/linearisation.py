"""A project on several calendars as an arrow diagram with constant lags, for the flow algorithm.

Each date is measured in working time of its own task's calendar, scaled so that all calendars gain about as
much in a week. Durations are then exact, and so are links within a calendar. Only a link from one calendar to
another has a length that varies with the date. At its least length over the dates that any plan can give it,
the diagram is a relaxation. At its length in one plan, the diagram is that plan's tangent.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from floatline.crashing.arrows import Arrows, arrow_diagram
from floatline.crashing.calendar_plans import Crashable, Timing, longest_part, nodes_of
from floatline.model.calendar import DAY
from floatline.model.numbers import Number
from floatline.model.project import CrashStep, Project, Task
from floatline.network.arrays import ConstantNetwork
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.scale import NO_LIMIT, Scale
from floatline.network.working_time import WorkingTime
from floatline.runtime.kernel import Ints
from floatline.timing.forward import visit_early
from floatline.timing.passes import sweep

# Where a cycle of maximum lags leaves no latest dates, plans are looked for this far ahead.
_HORIZON = 20 * 365 * DAY
_FINEST_WEIGHT = 7


class _End(NamedTuple):
    """The start or the finish of a row of the diagram, and the calendar that measures it."""

    row: int
    at_finish: bool
    time: WorkingTime


class _Link(NamedTuple):
    """``least`` is None if the relaxation leaves it out. ``tangent`` gives the length where that varies."""

    tail: _End
    head: _End
    least: int | None
    tangent: Callable[[], int | None] | None = None


class Linearisation:
    """The last row is the project's finish, measured on ``clock``. Making one spoils the timing's dates."""

    def __init__(self, timing: Timing, clock: WorkingTime | None = None) -> None:
        self.timing, self._activities = timing, timing.activities
        self._earliest, self._latest = _windows(timing, min), _windows(timing, max)
        done = (node.finished for node in self._activities.driving if node.finished is not None)
        self.first = max(
            [*done, *(self._earliest[node][1] for node in timing.open)], default=timing.activities.start
        )
        self.last = max([self.first, *(self._latest[node][1] for node in timing.open)])
        self._nodes = [node for node in self._earliest if node in timing.due or self._passes_on(node)]
        self._origin = min([self.first, *(self._earliest[node][0] for node in self._nodes)]) - DAY
        times = {node.time for node in timing.open}
        self.clock = clock or (times.pop() if len(times) == 1 else self._activities.calendars.main)
        self._weight = _weights(self._calendars())
        self.scale = Scale(self.clock.day * self._weight[self.clock])
        self._tasks, self._release = [Task("origin", 0)], [0]
        self._links: list[_Link] = []
        self._rows: dict[int, tuple[Crashable, int]] = {}  # with the ticks in a minute of its work
        self._ends = {node: self._add_node(node) for node in self._nodes}
        for node in self._nodes:
            self._add_links(node)
        self._closing = [node for node in timing.open if self._latest[node][1] >= self.first]
        # The finish lies this much later in the diagram, so that every other row comes before it.
        self._shift = sum(self.ticks(time, self.last + DAY) for time in self._weight)
        self._shift += sum(self.scale.up(task.duration) for task in self._tasks)
        self._arrows = self._diagram()

    @cached_property
    def is_exact(self) -> bool:
        """Whether all lags are constant, so that a mix of two plans finishes between them."""
        clock = self.clock
        return all(link.tangent is None and link.head.time is clock for link in self._links) and all(
            end.time is clock for ends in self._ends.values() for end in ends
        )

    def ticks(self, time: WorkingTime, at: int) -> int:
        return self._weight[time] * time.between(self._origin, at)

    def end_at(self, finish: int) -> Number:
        """The diagram's finish, for an instant."""
        return self.scale.down(self._shift + self.ticks(self.clock, finish))

    def instant_of(self, end: Number) -> int:
        """The first instant that is no earlier than a finish of the diagram."""
        worked = math.ceil(Fraction(end * self.scale.ticks - self._shift) / self._weight[self.clock])
        return max(self.first, self.clock.finish_at(self.clock.position(self._origin) + worked))

    def relaxation(self, deadline: int | None = None) -> Arrows:
        """No plan finishes later in it than it really does. With a deadline, it tells only who meets that."""
        first, last = (self.first, self.last) if deadline is None else (deadline, deadline)
        return self._with([link.least for link in self._links], first, last)

    def tangent(self, finish: int) -> Arrows:
        """The diagram that gives the plan timed last its real dates, and is true of a finish then."""
        lags = [link.least if link.tangent is None else link.tangent() for link in self._links]
        return self._with(lags, finish, finish)

    def whole_minutes(self, end: Number) -> Number:
        """A finish of the diagram, rounded up to a minute of its clock."""
        weight = self._weight[self.clock]
        return self.scale.down(
            self._shift + math.ceil(Fraction(end * self.scale.ticks - self._shift) / weight) * weight
        )

    def minutes(self, durations: Sequence[Number], whole: bool, up: bool) -> dict[str, int]:
        """A plan of the diagram in whole minutes or days of saving, rounded ``up`` or down."""
        saved = {}
        for row, (item, weight) in self._rows.items():
            if durations[row] != (normal := self._tasks[row].duration):
                grain = item.node.time.day if whole else 1
                count = Fraction((normal - durations[row]) * self.scale.ticks, weight * grain)
                saved[item.task.id] = min(math.ceil(count) if up else int(count), item.room // grain) * grain
        return saved

    def _passes_on(self, node: Node) -> bool:
        return bool(node.outgoing) and self._earliest[node][0] > LONG_AGO

    def _calendars(self) -> list[WorkingTime]:
        times = [self.clock, *(node.time for node in self._nodes)]
        times += [arc.time for node in self._nodes for arc in node.incoming if arc.lag]
        return list(dict.fromkeys([*times, *(part.time for node in self._nodes for part in node.parts)]))

    def _add_row(self, release: int, task: Task | None = None) -> int:
        self._tasks.append(task or Task(str(len(self._tasks)), 0))
        self._release.append(release)
        return len(self._tasks) - 1

    def _add_work(self, node: Node, time: WorkingTime, release: int) -> int:
        item, weight = self.timing.crashable.get(node.task.id), self._weight[time]
        name, work = str(len(self._tasks)), self.scale.down(weight * (item.work if item else node.work))
        if item is None:
            return self._add_row(release, Task(name, work))
        self._rows[len(self._tasks)] = item, weight
        steps, stretch = item.left.crash, Fraction(weight * node.time.day, self.scale.ticks)
        if stretch != 1:
            steps = tuple(
                CrashStep(s.duration * stretch, s.rate / stretch, {k: v / stretch for k, v in s.side.items()})
                for s in steps
            )
        return self._add_row(release, Task(name, work, crash=steps))

    def _add_node(self, node: Node) -> tuple[_End, _End]:
        """One row if the work fills the node's span. Otherwise its start, work and finish have a row each."""
        time, part = node.time, longest_part(node)
        start, finish = (self.ticks(time, at) for at in self._earliest[node])
        if self._earliest[node] == self._latest[node] and node.task.id not in self.timing.crashable:
            return _End(self._add_row(start), False, time), _End(self._add_row(finish), True, time)
        if not (node.under or part or node.expected_finish or node.overrides_links):
            row = self._add_work(node, time, start)
            if node.finish_from > LONG_AGO:
                self._links.append(_Link(_End(0, False, time), _End(row, True, time), finish))
            return _End(row, False, time), _End(row, True, time)
        own = part.time if part and not node.expected_finish else time
        first = _End(self._add_row(self.ticks(own, self._earliest[node][0])), False, own)
        last = _End(self._add_row(finish), True, time)
        if node.expected_finish and not node.overrides_links:
            self._add_expected_finish(node, first, last)
        elif not (node.under or node.expected_finish or node.finish_at):
            row = self._add_work(node, own, 0)
            self._links.append(_Link(first, _End(row, False, own), 0))
            # A shorter assignment shrinks in proportion, and so lacks no more than it does now.
            lacks = max(0, node.work - part.work) + 1 if part else 0
            least = self._least_gain(own, time, self._earliest[node][0], self._latest[node][1])
            tangent = partial(self._span_left, node, own) if part else None
            self._links.append(_Link(_End(row, True, own), last, least - lacks * self._weight[own], tangent))
        if node.finish_at is None and (part or node.delay):
            self._links.append(_Link(last, first, None, partial(self._held_start, node, own)))
        return first, last

    def _add_expected_finish(self, node: Node, first: _End, last: _End) -> None:
        item, time = self.timing.crashable.get(node.task.id), node.time
        self._links.append(_Link(first, last, 0))
        if item is not None and node.expected_finish is not None and not node.parts:
            begins = self.ticks(time, node.expected_finish) - self._weight[time] * item.work
            row = self._add_work(node, time, max(0, begins))
            self._links.append(_Link(_End(row, True, time), last, min(0, begins)))

    def _add_links(self, node: Node) -> None:
        ends = self._ends[node]
        if self._earliest[node] == self._latest[node] and node.task.id not in self.timing.crashable:
            return
        for inner in node.under:
            if inner.finished is None:
                tail = self._ends[inner]
                self._add_link(
                    tail[1], ends[1], Arc(inner, node, True, True, 0, node.time, node.outgoing[0].link)
                )
                self._links.append(_Link(tail[0], ends[0], None, partial(self._first_under, node, inner)))
        for arc in node.incoming if node.start_at is None and node.finish_at is None else ():
            if arc.tail in self._ends:
                self._add_link(self._ends[arc.tail][arc.from_finish], ends[arc.to_finish], arc)

    def _add_link(self, tail: _End, head: _End, arc: Arc) -> None:
        node = arc.head
        first, last = self._earliest[arc.tail][arc.from_finish], self._latest[arc.tail][arc.from_finish]
        if not (node.delay or arc.to_finish) and arc.after(last) <= self._earliest[node][0]:
            return  # The head's own earliest start covers it.
        between = arc.time if arc.lag else head.time
        least = self._least_gain(tail.time, between, first, last) + self._weight[between] * arc.lag
        least += self._least_gain(between, head.time, arc.after(first), arc.after(last))
        if node.delay and not arc.to_finish and not node.parts:
            least += self._least_wait(node, arc.after(first), arc.after(last))
        varies = node.delay or node.overrides_links or not tail.time is between is head.time
        tangent = partial(self._length, tail, head, arc) if varies else None
        self._links.append(_Link(tail, head, None if node.overrides_links else least, tangent))

    def _least_wait(self, node: Node, first: int, last: int) -> int:
        """The least work that passes in a node's delay, if that is due to begin between these instants."""
        time = node.time
        first, last = time.next_start(first), time.next_start(last)
        edges = [*self._measures[0].tolist(), first, last + 1]
        begins = {at + shift for at in edges for shift in (0, -1, -node.delay)}
        begins = {time.next_start(at) for at in begins if first <= at <= last}
        return self._weight[time] * min(time.between(at, at + node.delay) for at in begins)

    def _length(self, tail: _End, head: _End, arc: Arc) -> int | None:
        node, at = arc.head, arc.tail.early_finish if arc.from_finish else arc.tail.early_start
        bound = arc.after(at)
        if node.overrides_links and bound > (node.early_finish if arc.to_finish else node.early_start):
            return None
        if node.delay and not arc.to_finish:
            bound = node.forward_from(bound)[0] + node.delay
        return self.ticks(head.time, bound) - self.ticks(tail.time, at)

    def _span_left(self, node: Node, own: WorkingTime) -> int:
        finish = min(node.early_finish, node.forward_from(node.early_start)[1])
        return (
            self.ticks(node.time, finish) - self.ticks(own, node.early_start) - self._weight[own] * node.work
        )

    def _held_start(self, node: Node, own: WorkingTime) -> int | None:
        """Where a link holds the finish, it draws the start after it. Shorter work would draw it further."""
        if node.driver is None or not node.driver.to_finish or node.task.id in self.timing.crashable:
            return None
        return self.ticks(own, node.early_start) - self.ticks(node.time, node.early_finish)

    def _first_under(self, summary: Node, inner: Node) -> int | None:
        if inner.started is not None or inner is not min(
            summary.under, key=lambda n: n.started or n.early_start
        ):
            return None
        own = self._ends[inner][0].time
        return self.ticks(summary.time, inner.early_start) - self.ticks(own, inner.early_start)

    def _least_gain(self, tail: WorkingTime, head: WorkingTime, first: int, last: int) -> int:
        """The least by which an instant between these two measures more on one calendar than on another."""
        if tail is head:
            return 0
        edges, measures = self._measures
        inside = slice(*edges.searchsorted([first, last]))
        ends = [self.ticks(head, at) - self.ticks(tail, at) for at in (first, last)]
        return int((measures[head][inside] - measures[tail][inside]).min(initial=min(ends)))

    @cached_property
    def _measures(self) -> tuple[Ints, dict[WorkingTime, Ints]]:
        """Every instant at which some calendar starts or stops, and its measure on each."""
        arcs = [
            arc for node in self._nodes for arc in node.incoming if arc.lag and arc.tail in self._earliest
        ]
        first = min(
            [self._origin, *(arc.after(max(self._origin, self._earliest[arc.tail][0])) for arc in arcs)]
        )
        last = max([self.last, *(arc.after(self._latest[arc.tail][arc.from_finish]) for arc in arcs)])
        last = max([last, *(self._latest[node][1] for node in self._nodes)])
        numbers = range(first // DAY, last // DAY + 1)
        edges = sorted(
            {n * DAY + at for t in self._weight for n in numbers for s in t.spans_on(n) for at in s}
        )
        measures = {time: np.array([self.ticks(time, at) for at in edges], np.int64) for time in self._weight}
        return np.array(edges, np.int64), measures

    def _diagram(self) -> Arrows:
        end = _End(self._add_row(self._shift), False, self.clock)
        pairs = [(link.tail, link.head) for link in self._links]
        pairs += [(self._ends[node][1], end) for node in self._closing] + [(_End(0, False, self.clock), end)]
        tail, from_finish, head, to_finish = np.array([(*a[:2], *b[:2]) for a, b in pairs], np.int64).T.copy()
        due = np.full(len(self._tasks), NO_LIMIT)
        for node, at in self.timing.due.items():
            if at < NEVER:
                due[self._ends[node][1].row] = self.ticks(node.time, at) - self._overnight(node, at)
        network = ConstantNetwork(
            duration=self.scale.array(task.duration for task in self._tasks),
            release=np.array(self._release, np.int64),
            due=due,
            tail=tail,
            head=head,
            from_finish=from_finish > 0,
            to_finish=to_finish > 0,
            lag=np.zeros_like(tail),
            max_lag=np.full_like(tail, NO_LIMIT),
            group=np.full_like(tail, -1),
        )
        return arrow_diagram(Project(tuple(self._tasks)), network, self.scale)

    def _overnight(self, node: Node, limit: int) -> int:
        """A milestone that waits for work to resume keeps a limit out of hours only from a minute earlier."""
        kind, is_p6 = node.task.kind, self._activities.rules.convention == "p6"
        waits = not node.task.duration_left and (kind == "start_milestone" or (is_p6 and kind == "task"))
        plain = not (node.overrides_links or node.expected_finish)
        return self._weight[node.time] * (waits and plain and node.time.next_start(limit) > limit)

    def _with(self, lags: list[int | None], first: int, last: int) -> Arrows:
        gain = {time: self._least_gain(time, self.clock, first, last) for time in self._weight}
        closing = [gain[n.time] + (self._overnight(n, last) if first == last else 0) for n in self._closing]
        closing.append(self.ticks(self.clock, self.first))
        own = [-2 * self._shift if lag is None else lag for lag in lags]
        return self._arrows.with_lags(np.array(own + [self._shift + lag for lag in closing], np.int64))


def tighter(one: Arrows, other: Arrows) -> Arrows:
    """Each link at the greater of its two lengths."""
    return one.with_lags(np.maximum(one.network.lag, other.network.lag))


def _weights(times: Sequence[WorkingTime]) -> dict[WorkingTime, int]:
    """The ticks in a minute of each calendar. Any weights are valid; these keep the relaxation tight."""
    longest = max(time.week_minutes for time in times) or 1
    ratios = [Fraction(longest, t.week_minutes or longest).limit_denominator(_FINEST_WEIGHT) for t in times]
    common = math.lcm(*(ratio.denominator for ratio in ratios))
    return {time: int(ratio * common) for time, ratio in zip(times, ratios)}


def _windows(timing: Timing, pick: Callable[..., int]) -> dict[Node, tuple[int, int]]:
    """The earliest (``min``) or the latest (``max``) start and finish that any plan gives each node.

    Dates rise with those of the predecessors, and are extreme at one end of the node's own range of work.
    """

    def visit(node: Node) -> tuple[int, int]:
        if (item := timing.crashable.get(node.task.id)) is None:
            return visit_early(timing.activities, node)
        dates = []
        for saved in (item.room, 0):
            timing.save(node.task.id, saved)
            dates.append(visit_early(timing.activities, node))
        if item.room == item.work:  # As a milestone it keeps other hours.
            timing.save(node.task.id, item.room - 1)
            dates.append(visit_early(timing.activities, node))
            timing.save(node.task.id, 0)
        is_held = node.finish_from > LONG_AGO or any(arc.to_finish for arc in node.incoming)
        if is_held and (node.delay or longest_part(node)):
            # The start that a held finish draws is extreme at one end, but the finish need not be.
            start = pick(start for start, _ in dates)
            timing.save(node.task.id, item.room if pick is min else 0)
            dates.append((start, node.forward_from(start)[1]))
            timing.save(node.task.id, 0)
        node.early_start, node.early_finish = (pick(column) for column in zip(*dates))
        return node.early_start, node.early_finish

    for step in timing.steps:
        for node in nodes_of(step):
            node.early_start = node.early_finish = LONG_AGO
        if not sweep([step], visit) and pick is max:
            for node in nodes_of(step):
                node.early_start = node.early_finish = node.early_finish + _HORIZON
    return {node: (node.early_start, node.early_finish) for step in timing.steps for node in nodes_of(step)}
