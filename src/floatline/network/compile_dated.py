"""Compiles a dated project: each task and lag on its own calendar, with progress and constraints as windows.

It starts from ``Activities`` that have their early dates, so the vendors' rules stay in one place.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from floatline.model.calendar import DAY
from floatline.model.coercion import NO_AMOUNTS
from floatline.model.numbers import Number, Time
from floatline.model.project import Link, Task
from floatline.network.activities import Activities
from floatline.network.axis import Axis
from floatline.network.calendars import ALWAYS
from floatline.network.compile import is_pinned, priced
from floatline.network.network import NO_LAG, Network
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.placement import ANY_TIME, EDGE_OF_WORK, START_OF_WORK, Pace
from floatline.network.project_calendars import minutes
from floatline.network.resources import crews_of, stocks_of
from floatline.network.scale import NO_LIMIT, Scale
from floatline.network.working_time import WorkingTime
from floatline.runtime.kernel import Flags, Ints

_WEEK = 7 * DAY
# Calendars are tabulated for this long, or for so many times the unlevelled project, if that is longer.
_LONGEST_AXIS = 70 * 365 * DAY
_TIMES_THE_PROJECT = 20
_LAST_INSTANT = date.max.toordinal() * DAY


class _Row(NamedTuple):
    """A link between two nodes, with what is left of it in minutes."""

    link: Link
    tail: Node
    head: Node
    time: WorkingTime
    lag: int = NO_LAG
    max_lag: int = NO_LIMIT
    floor: int = LONG_AGO
    first_of: tuple[Node, ...] = ()


def compile_dated(
    activities: Activities,
    *,
    crash: bool = False,
    budget: Number | None = None,
    finest: bool = False,
    tick: int = 0,
    daily: bool = False,
) -> Network:
    """The network of dated activities. Only with ``crash`` has it steps.

    Time is saved in the unit that the durations and lags are written in or, with ``finest``, in ticks. Those
    then also count the main calendar, fall on the latest finishes, and divide ``tick`` minutes.
    ``daily`` is for goals that gain by delay: the axis reaches the deadline, and midnights and late dates
    fall on ticks.
    """
    return _Compiler(activities, crash, finest, tick, daily).network(budget)


class _Compiler:
    def __init__(self, activities: Activities, crash: bool, finest: bool, tick: int, daily: bool) -> None:
        self.activities, self.project, self.calendars = activities, activities.project, activities.calendars
        self.rows = self._without_idle_relays(list(self._rows()))
        ends = {row.tail for row in self.rows}
        callers = {activities.nodes[row.link.predecessor] for row in self.rows if row.head.task.conditional}
        kept = ends | callers
        self.nodes = [
            node
            for node in activities.nodes.values()
            if not node.under or node in kept or node.task.cost or node.is_manual_summary
        ]
        self.rows += list(self._summary_rows(ends))
        self.number = {node: k for k, node in enumerate(self.nodes)}
        self.work = [node for node in self.nodes if _is_open(node)]
        self.crashed = {node: works for node in self.work if crash and (works := _crashed_works(node))}
        numbers = [n for node in self.crashed for n in (node.task.duration, *_crash_days(node.task))]
        lags = (link.lag for link in self.project.links)
        numbers += [*(node.task.duration_left for node in self.work), *lags] if self.crashed else []
        unit = math.lcm(*(number.denominator for number in numbers))
        self.grain = {
            node: math.gcd(node.time.day // math.gcd(node.time.day, unit), *(node.work - w for w in works))
            for node, works in self.crashed.items()
        }
        before = [node for node in self.work if node.early_start - node.delay < self._floor()]
        self.origin = min([self._floor(), activities.now or NEVER, *map(early_ready, before)])
        self.axis, self.enough = self._axis(finest, tick, daily)
        if finest:
            even = (node for node in self.grain if len({p.time for p in node.parts}) < 2 and _is_even(node))
            self.grain |= dict.fromkeys(even, self.axis.minutes)

    def network(self, budget: Number | None) -> Network:
        axis, nodes = self.axis, self.nodes
        tasks = tuple(map(self._task, nodes))
        fixed = np.array([_is_mandatory(node) for node in nodes])
        duration = np.array([node.work // axis.minutes if _is_open(node) else 0 for node in nodes])
        rigid = np.array([_is_mandatory(node) and node not in self.crashed for node in nodes])
        span = axis.ticks((n.early_finish for n in nodes), True) - axis.ticks(map(self._release, nodes), True)
        working, duration = duration > 0, np.where(rigid, span.clip(0), duration)
        own = np.array([axis.calendar(node.time) if _is_open(node) else ALWAYS for node in nodes])
        crews = crews_of(self.project, tasks, working, self._mornings, (axis, own))
        changes = list(self._stock_changes())
        times = axis.ticks((at for _, _, at in changes), True)
        stocks, scales = stocks_of(self.project, tasks, [change[:2] for change in changes], times)
        ends: dict[int, Any] = {
            self.number[node]: (
                [work // axis.minutes for work in works],
                self.grain[node] // axis.minutes,
                Fraction(self.grain[node], node.time.day),
            )
            for node, works in self.crashed.items()
        }
        return Network(
            project=self.project,
            tasks=tasks,
            time=Scale(),
            axis=axis,
            calendars=axis.table(),
            duration=duration,
            pace=self._pace(duration, np.where(rigid, ALWAYS, own), rigid),
            fixed=fixed,
            pinned=np.array([self._stays(node) for node in nodes]),
            **self._windows(),
            **self._link_columns(),
            crews=crews,
            stocks=stocks,
            stock_scales=scales,
            **priced(self.project, tasks, duration, ends, budget),
            enough=self.enough,
        )

    def _rows(self) -> Iterator[_Row]:
        activities = self.activities
        arcs: dict[int, list[Arc]] = defaultdict(list)
        for node in activities.driving:
            for arc in node.incoming:
                arcs[id(arc.link)].append(arc)
        either = {id(arc.link): arc for arc in activities.side_arcs}
        has_alternatives = self.project.has_alternatives
        for link in activities.links:
            tail, head = activities.nodes[link.predecessor], activities.nodes[link.successor]
            if tail.spans or head.spans:
                continue
            row = _Row(link, tail, head, activities.calendars.of_lag(link, tail.task, head.task))
            joined = arcs[id(link)]
            if id(link) in either:
                floor, joined = activities.binding(either[id(link)])
                row = row._replace(floor=LONG_AGO if _is_mandatory(head) else floor)
            for arc in joined:
                if not _is_mandatory(arc.head):
                    row = row._replace(max_lag=-arc.lag) if arc.is_maximum else row._replace(lag=arc.lag)
            row = _from_summary(row, joined) if tail.under else row
            decides = link.any is not None or head.task.conditional or has_alternatives
            if decides or row.lag > NO_LAG or row.max_lag < NO_LIMIT or row.floor > LONG_AGO:
                yield row

    def _without_idle_relays(self, rows: list[_Row]) -> list[_Row]:
        """A finished task passes on delay, but only to what is unfinished: it never ends the project."""
        into: dict[Node, list[Node]] = defaultdict(list)
        for row in rows:
            if row.lag > NO_LAG and row.tail.finished is not None:
                into[row.head].append(row.tail)
        waiting = [node for node in into if node.finished is None]
        self.relays: set[Node] = set()
        while waiting:
            fresh = set(into[waiting.pop()]) - self.relays
            self.relays |= fresh
            waiting += fresh
        idle = [row.head.finished is not None and row.head not in self.relays for row in rows]
        return [row._replace(lag=NO_LAG, floor=LONG_AGO) if off else row for row, off in zip(rows, idle)]

    def _summary_rows(self, ends: set[Node]) -> Iterator[_Row]:
        has_alternatives = self.project.has_alternatives
        for summary in self.nodes:
            # A link to the end of a summary would make an unused alternative needed.
            if not summary.is_manual_summary and (summary in ends or not has_alternatives):
                for node in filter(_is_open, summary.under):
                    yield _Row(Link(node.task.id, summary.task.id), node, summary, node.time, 0)

    def _task(self, node: Node) -> Task:
        task = node.task
        changes: dict[str, Any] = {}
        option = next((t.option for t in (task, *self.activities.outline.above(task)) if t.option), None)
        if option != task.option:
            changes["option"] = option
        if task.consumes and (node.started is not None or not _is_open(node)):
            changes["consumes"] = NO_AMOUNTS
        if task.produces and not _is_open(node):
            changes["produces"] = NO_AMOUNTS
        return replace(task, **changes) if changes else task

    def _floor(self) -> int:
        return max(self.activities.start, self.activities.now or LONG_AGO)

    def _release(self, node: Node) -> int:
        if node.spans:
            return LONG_AGO
        if node.under:
            done = (inner.finished for inner in node.under if inner.finished is not None)
            return node.early_finish if node.is_manual_summary else max(done, default=LONG_AGO)
        if node.finished is not None:
            own = max(node.start_from, node.finish_from) if node in self.relays else LONG_AGO
            return max(own, node.finished if self.activities.now is None else LONG_AGO)
        if _is_mandatory(node) or _skips_delay(node):
            return node.early_start
        floor = self._floor() if node.started is None else self.activities.now or LONG_AGO
        own = max(node.start_from, floor, LONG_AGO if node.work else node.finish_from)
        is_exact = not node.work and not (node.delay and self._snap(node))
        if is_exact and (ready := node.early_start - node.delay) <= node.time.next_start(
            max(own, self.origin)
        ):
            return ready
        return own if own <= node.early_start - node.delay else min(own, early_ready(node))

    def _held(self, node: Node) -> int:
        """The date that holds a task's finish. A late constraint that overrides links overrides it too."""
        if not _is_open(node) or _is_mandatory(node):
            return LONG_AGO
        if node.early_finish == node.finish_cap and not (self.project.has_options or self.crashed):
            return node.early_finish
        return min(node.finish_from, node.early_finish)

    def _stays(self, node: Node) -> bool:
        """Whether levelling must leave a task where it is."""
        if not _is_open(node):
            return False
        if is_pinned(node.task) or any(c.type in ("start_on", "finish_on") for c in node.task.constraints):
            return True
        at_once = max(self._release(node), self.origin)
        return node.started is not None and node.early_start <= node.forward_from(at_once)[0]

    def _due(self, limit: Time | None) -> int:
        return NEVER if limit is None else self.calendars.last_instant(limit)

    def _not_after(self, node: Node) -> int:
        outer = (node, *node.above) if _is_open(node) else ()
        return min((self._due(item.task.not_after) for item in outer), default=NEVER)

    def _windows(self) -> dict[str, Any]:
        axis, nodes = self.axis, self.nodes

        def latest(instants: Iterable[int]) -> Ints:
            at = np.fromiter(instants, np.int64)
            return np.where(at < self.origin, -1, axis.ticks(at))

        held = np.array([self._held(node) for node in nodes])
        caps = np.array([self._caps(node) for node in nodes]).reshape(-1, 2)
        start_by, finish_by = ([getattr(n, end) for n in nodes] for end in ("start_by", "finish_by"))
        for node in filter(_is_mandatory, nodes):  # Its links do not hold it, but are missed if broken.
            for arc in node.incoming:
                late, k = finish_by if arc.from_finish else start_by, self.number.get(arc.tail)
                if k is not None:
                    late[k] = min(
                        late[k], arc.before(node.early_finish if arc.to_finish else node.early_start)
                    )
        is_open = np.array([_is_open(node) for node in nodes])
        return {
            "release": axis.ticks(map(self._release, nodes), True),
            "finish_from": np.where(held > self.origin, axis.ticks(held, True), -NO_LIMIT),
            "not_after": latest(map(self._not_after, nodes)),
            "deadline": np.full(len(nodes), latest([self._due(self.project.deadline)])[0]),
            "start_cap": axis.ticks(caps[:, 0], True),
            "finish_cap": axis.ticks(caps[:, 1], True),
            "start_by": np.where(is_open, axis.ticks(start_by), NO_LIMIT),
            "finish_by": np.where(is_open, axis.ticks(finish_by), NO_LIMIT),
        }

    def _caps(self, node: Node) -> tuple[int, int]:
        """How late links may hold a task's start and finish, where its constraint overrides them."""
        if not _is_open(node) or min(node.start_cap, node.finish_cap) == NEVER:
            return NEVER, NEVER
        if node.start_cap < NEVER:
            return node.forward_from(node.start_cap) if node.work else (node.start_cap,) * 2
        start, finish = node.back_from(node.finish_cap) if node.work else (node.finish_cap,) * 2
        return start, node.finish_cap if self.project.rules.convention == "msproject" else finish

    def _snap(self, node: Node) -> int:
        kind, is_p6 = node.task.kind, self.project.rules.convention == "p6"
        if not _is_open(node):
            return ANY_TIME
        if node.work:
            return (
                EDGE_OF_WORK if self.activities.convention.keeps_working_time and not node.parts else ANY_TIME
            )
        if kind == "finish_milestone" and is_p6:
            return EDGE_OF_WORK
        return START_OF_WORK if is_p6 or kind == "start_milestone" else ANY_TIME

    def _pace(self, duration: Ints, calendar: Ints, rigid: Flags) -> Pace:
        axis = self.axis
        paced = [node if _is_open(node) and not flag else None for node, flag in zip(self.nodes, rigid)]
        parts = [node.parts if node else () for node in paced]
        # Parts that only repeat the task's own calendar and work change nothing.
        parts = [
            ()
            if not node or (all(p.time is node.time and not p.delay for p in own) and _fills(node))
            else own
            for node, own in zip(paced, parts)
        ]
        flat = [part for own in parts for part in own]
        until = np.array([_until(node) if node else LONG_AGO for node in paced])
        return Pace(
            calendar=calendar,
            snap=np.array([self._snap(node) if node else ANY_TIME for node in paced]),
            delay=np.array(
                [node.delay // axis.minutes if node and not _skips_delay(node) else 0 for node in paced]
            ),
            until=np.where(until > LONG_AGO, axis.ticks(until, True), -NO_LIMIT),
            gated=np.array([node.gates_parts for node in self.nodes]),
            normal=duration,
            first_part=np.cumsum([0, *map(len, parts)]),
            part_calendar=np.array([axis.calendar(part.time) for part in flat], np.int64),
            part_delay=np.array([part.delay // axis.minutes for part in flat], np.int64),
            part_work=np.array([part.work // axis.minutes for part in flat], np.int64),
        )

    def _link_columns(self) -> dict[str, Any]:
        rows, number, axis = self.rows, self.number, self.axis
        groups: dict[tuple[str, str], int] = {}

        def column(values: Iterable[object], kind: Any = np.int64) -> Any:
            return np.fromiter(values, kind, len(rows))

        lag, max_lag, floor = (
            column(getattr(row, name) for row in rows) for name in ("lag", "max_lag", "floor")
        )
        rounds_up = self.activities.convention.keeps_working_time
        return {
            "links": tuple(row.link for row in rows),
            "tail": column(number[row.tail] for row in rows),
            "head": column(number[row.head] for row in rows),
            "from_finish": column((row.link.type[0] == "F" for row in rows), np.bool_),
            "to_finish": column((row.link.type[1] == "F" for row in rows), np.bool_),
            "lag": np.where(lag > NO_LAG, lag // axis.minutes, NO_LAG),
            "max_lag": np.where(max_lag < NO_LIMIT, max_lag // axis.minutes, NO_LIMIT),
            "group": column(
                -1 if link.any is None else groups.setdefault((link.successor, link.any), len(groups))
                for link, *_ in rows
            ),
            "lag_calendar": column(axis.calendar(row.time) for row in rows),
            "closes": column(
                (
                    not rounds_up and link.type[0] == "F" and (link.type[1] == "F" or not head.work)
                    for link, _, head, *_ in rows
                ),
                np.bool_,
            ),
            "link_floor": np.where(floor > self.origin, axis.ticks(floor, True), -NO_LIMIT),
            "first_of": {
                k: tuple(number[node] for node in row.first_of) for k, row in enumerate(rows) if row.first_of
            },
        }

    def _mornings(self, times: Iterable[Time]) -> Ints:
        return self.axis.ticks(map(self.calendars.instant_of, times), True)

    def _stock_changes(self) -> Iterator[tuple[int, Number, int]]:
        """Each stock's own changes, with what started tasks have taken and finished tasks delivered."""
        for k, stock in enumerate(self.project.stocks):
            for change in stock.changes:
                yield k, change.amount, self.calendars.instant_of(change.at, not isinstance(change.at, date))
            for node in self.nodes:
                if node.under or node.spans:
                    continue
                if node.started is not None and (taken := node.task.consumes.get(stock.id)):
                    yield k, -taken, node.started
                if node.finished is not None and (given := node.task.produces.get(stock.id)):
                    yield k, given, node.finished

    def _axis(self, finest: bool, tick: int, daily: bool) -> tuple[Axis, int | None]:
        """The axis, and the tick by which a best plan finishes if that lies on it."""
        lengths = list(self._lengths())
        times = [node.time for node in self.work] + [time for time, _ in lengths]
        times = list(
            dict.fromkeys(
                [*times, *[self.calendars.main] * (bool(self.project.stocks) or finest or not times)]
            )
        )
        late = self._late_dates() if daily else ()
        instants = [at for at in (*self._instants(), *late) if LONG_AGO < at < NEVER]
        # Past the last exception every week is alike, so an idle stretch closes up by whole weeks.
        weeks = sum(abs(n) // time.week_minutes + 2 for time, n in lengths if time.week_minutes)
        last = max([self.activities.finish, self.origin, *instants])
        enough = max([last, *(time.last_exception for time in times)]) + (weeks + 1) * _WEEK
        longest = max(_LONGEST_AXIS, _TIMES_THE_PROJECT * (self.activities.finish - self.origin))
        end = min(enough, last + longest, _LAST_INSTANT)
        instants += range(self.origin // DAY * DAY + DAY, end, DAY) if daily else ()
        mornings = {row.head for row in self.rows if self._demands_a_morning(row)}
        dues = [self._due(self.project.deadline), *map(self._not_after, self.work)]
        ends_in_a_morning = mornings or any(
            not node.work and (self._snap(node) == START_OF_WORK or self._release(node) > self.origin)
            for node in self.work
        )
        axis = Axis(
            self.origin,
            end,
            times,
            [*(n for _, n in lengths), *self._crash_lengths(), tick],
            [*instants, *(due for due in dues if finest and due < end)],
            [due for due in dues if due < end and ends_in_a_morning],
            any(self._snap(node) == EDGE_OF_WORK for node in mornings),
        )
        return axis, axis.last if end == enough else None

    def _demands_a_morning(self, row: _Row) -> bool:
        """Whether a link may put a milestone or a finish where work resumes, and not where it stopped."""
        if not (row.link.type[1] == "F" or not row.head.work) or not NO_LAG < row.lag <= 0:
            return False
        starts = row.link.type[0] == "S" if row.tail.work else self._snap(row.tail) == START_OF_WORK
        return starts or row.lag < 0

    def _lengths(self) -> Iterator[tuple[WorkingTime, int]]:
        for node in self.work:
            yield node.time, 0 if _is_mandatory(node) and node not in self.crashed else node.work
            for part in node.parts:
                yield from ((part.time, part.work), (part.time, part.delay))
            if node.delay:
                yield self.calendars.elapsed, node.delay
        for row in self.rows:
            if row.lag and row.lag > NO_LAG:
                yield row.time, row.lag
            if row.max_lag < NO_LIMIT:
                yield row.time, row.max_lag

    def _crash_lengths(self) -> Iterator[int]:
        for node, grain in self.grain.items():
            yield grain
            for part in node.parts:
                yield 1 if part.work * grain % node.work else part.work * grain // node.work

    def _late_dates(self) -> Iterator[int]:
        yield self._due(self.project.deadline)
        for node in self.work:
            yield from (self._not_after(node), node.start_by, node.finish_by)

    def _instants(self) -> Iterator[int]:
        yield from map(self._release, self.nodes)
        yield from (row.floor for row in self.rows)
        for node in self.work:
            yield from (self._held(node), _until(node), *self._caps(node))
            if _is_mandatory(node):
                yield node.early_finish
        yield from (at for _, _, at in self._stock_changes())
        for resource in self.project.resources:
            yield from (self.calendars.instant_of(change.at) for change in resource.changes)


def _is_open(node: Node) -> bool:
    """Whether a node is work, or a milestone, that is still to come."""
    return node.finished is None and not node.under and not node.spans


def _is_mandatory(node: Node) -> bool:
    """Whether a node has dates that hold whatever its links say."""
    if not _is_open(node) or (node.start_at is None and node.finish_at is None):
        return False
    return node.started is None or node.driver is None


def _skips_delay(node: Node) -> bool:
    """Whether a constraint that overrides the links has cut a task's delay short."""
    if not node.delay:
        return False
    if node.start_cap < NEVER and node.early_start >= node.time.next_start(node.start_cap):
        return True
    return node.finish_cap < NEVER and node.early_finish >= node.time.previous_finish(node.finish_cap)


def early_ready(node: Node) -> int:
    """A time from which a task, once its delay has passed, starts on its early date."""
    if not node.delay or _is_mandatory(node) or _skips_delay(node):
        return node.early_start
    return node.time.previous_finish(node.early_start) - node.delay


def _fills(node: Node) -> bool:
    return max((part.work for part in node.parts), default=node.work) == node.work


def _is_even(node: Node) -> bool:
    """Whether the longest of a node's parts sets its finish, however much is saved."""
    return _fills(node) and not any(part.delay for part in node.parts)


def _until(node: Node) -> int:
    """The finish that an expected finish holds, however early the task may start."""
    if node.expected_finish is None or not node.work or node.parts:
        return LONG_AGO
    expected = node.time.previous_finish(node.expected_finish)
    return expected if expected <= node.early_finish else LONG_AGO


def _crash_days(task: Task) -> list[Number]:
    return [step.duration for step in task.crash]


def _crashed_works(node: Node) -> list[int]:
    """A task's work after each crash step. A started task's steps shrink with what is left of it."""
    task = node.task
    if not node.work or not task.duration or node.finish_at is not None:
        return []
    share, day = Fraction(task.duration_left) / task.duration, node.time.day
    saved = [
        max(0, minutes(task.duration_left, day) - minutes(days * share, day)) for days in _crash_days(task)
    ]
    works = [max(0, node.work - saving) for saving in saved]
    return works if works and works[-1] < node.work else []


def _from_summary(row: _Row, arcs: list[Arc]) -> _Row:
    """A link from a summary leaves a fixed date, its end, or the first start under it."""
    summary, at_finish = row.tail, row.link.type[0] == "F"
    if row.lag == NO_LAG or (at_finish and not summary.is_manual_summary):
        return row
    if summary.is_manual_summary or any(node.started is not None for node in summary.under):
        at = summary.early_finish if at_finish else summary.early_start
        return row._replace(lag=NO_LAG, floor=next(arc.after(at) for arc in arcs if not arc.is_maximum))
    first = min(summary.under, key=lambda node: node.early_start)
    return row._replace(tail=first, first_of=summary.under if len(summary.under) > 1 else ())
