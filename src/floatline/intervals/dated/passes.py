"""The passes of ``timing`` as expressions of the durations, so that one graph stands for every scenario.

Each method follows the function of the same name there, and the tests compare the two scenario by scenario.
Where they branch on a date, a maximum or minimum is used if one says the same: it keeps intervals tight.
None stands for a date that nothing bounds.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from floatline.intervals.dated.expressions import Graph, Term, ends
from floatline.network.activities import Activities
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.project_calendars import minutes
from floatline.network.working_time import WorkingTime, instant
from floatline.timing.passes import Step, backwards, most_sweeps, ordered
from floatline.timing.spanning import wbs_members

Dates = tuple[Term, Term]
Bounds = list[tuple[Arc, Term]]

# A cycle gets at least this many sweeps, and more while its intervals still move.
_FEWEST_SWEEPS = 30


class _Work(NamedTuple):
    """A node and its minutes of work. ``likely`` is the work that its assignments were given for."""

    node: Node
    minutes: Term
    likely: int


class Passes:
    """Every driving node's dates, float and criticality, and the project's finish.

    ``idle`` holds, for each node whose work may be 0, the node that it then is. ``settled`` is true in
    the scenarios that meet every cycle of links.
    """

    def __init__(self, network: Activities, graph: Graph, work: dict[Node, Term], idle: dict[Node, Node]):
        self.network, self.graph, self.work, self._idle = network, graph, work, idle
        self._convention, self._vendor = network.convention, network.rules.convention
        self.steps = ordered(network.driving)
        self.in_cycles = {node for step in self.steps if not isinstance(step, Node) for node in step}
        self.start: Term = network.start
        self.finish: Term = network.start
        self.settled: Term = 1
        self.early: dict[Node, Dates] = {}
        self.late: dict[Node, Dates] = {}
        # What each arc asks of its head's early date, and of its tail's late date.
        self.floors: dict[Node, Bounds] = {}
        self.ceilings: dict[Node, Bounds] = {}
        self._nodes = network.nodes
        self._postponed: dict[Node, Term] = {}
        self._worked: dict[Node, Term] = {}
        self._shortfall: dict[Node, Term] = {}
        self._overrun: dict[Node, Term] = {}
        self._find_start()
        self._forward()
        self.end = self._backward()
        # As they were before any task was postponed to be as late as possible.
        self.earliest, self.first_floors = dict(self.early), dict(self.floors)
        if any(node.as_late for node in network.driving):
            self._postpone()
        if self._convention.shows_actual_start:
            self._hold_late_finishes()

    def _sweep(
        self, steps: Iterable[Step], visit: Callable[[Node], Sequence[Term]], check: bool = True
    ) -> None:
        for step in steps:
            if isinstance(step, Node):
                visit(step)
                continue
            before, after = list[Term](), list[Term]()
            for count in range(most_sweeps(step)):
                before, after = after, [at for node in step for at in visit(node)]
                steady = list(map(ends, before)) == list(map(ends, after))
                if before == after or (steady and count >= _FEWEST_SWEEPS):
                    break
            if check:
                self.settled = self.graph.minimum(self.settled, *map(self.graph.equal, before, after))

    def _find_start(self) -> None:
        target = self.network.project.target_finish
        if self.network.rules.schedule_from == "finish" and target is not None:
            self.finish = instant(target, finish=True)
            self._backward()
            starts = [self.late[n][0] for n in self.network.driving if not n.under and n.started is None]
            self.start = self.graph.minimum(*starts or [self.start])

    def _forward(self) -> None:
        self._sweep(self.steps, self._visit_early)
        finishes = [node.finished or self.early[node][1] for node in self.network.driving]
        self.finish = self.graph.maximum(*finishes or [self.start])

    def _backward(self) -> Term:
        graph, target, deadline = (
            self.graph,
            self.network.project.target_finish,
            self.network.project.deadline,
        )
        end = self.finish if target is None else instant(target, finish=True)
        if deadline is not None and target is not None:
            end = graph.minimum(
                end, graph.maximum(self.finish, self.network.calendars.last_instant(deadline))
            )
        self._sweep(backwards(self.steps), lambda node: self._visit_late(node, end))
        return end

    def _postpone(self) -> None:
        if self._convention.late_takes_total_float:
            self._postponed = {n: self.late[n][0] for n in self.network.driving if n.as_late and not n.under}
            self._forward()
        else:
            self._sweep(backwards(self.steps), self._use_free_float, check=False)

    def _hold_late_finishes(self) -> None:
        graph = self.graph
        for node in self.network.driving:
            begun = node.started is not None and node.finished is None
            if begun and all(arc.to_finish for arc in node.incoming):
                (start, finish), early = self.late[node], self.early[node][1]
                self._shortfall[node] = graph.maximum(0, graph.between(node.time, finish, early))
                self.late[node] = start, graph.maximum(finish, early)

    # Work that may be zero, and links.

    def _each_case(self, node: Node, rule: Callable[[_Work], Sequence[Term]]) -> tuple[Term, ...]:
        """Apply a rule to a node with work and, if it may have none, to the milestone that it then is."""
        graph, work = self.graph, self.work[node]
        if node not in self._idle or ends(work)[0]:
            return tuple(rule(_Work(node, work, node.work)))
        busy, idle = rule(_Work(node, graph.maximum(work, 1), node.work)), rule(_Work(self._idle[node], 0, 0))
        return self._choose(graph.at_most(work, 0), idle, busy)

    def _choose(self, truth: Term, then: Sequence[Term], otherwise: Sequence[Term]) -> tuple[Term, ...]:
        return tuple(self.graph.select(truth, a, b) for a, b in zip(then, otherwise))

    def _dates(self, truth: Term, then: Dates, otherwise: Dates) -> Dates:
        start, finish = self._choose(truth, then, otherwise)
        return start, finish

    def _by_work(self, work: _Work, idle: Callable[[], Dates], busy: Callable[[_Work], Dates]) -> Dates:
        """Only an expected finish leaves it open at this point whether there is work."""
        low, high = ends(work.minutes)
        if low or not high:
            return busy(work) if low else idle()
        some = work._replace(minutes=self.graph.maximum(work.minutes, 1))
        return self._dates(self.graph.at_most(work.minutes, 0), idle(), busy(some))

    def _own(self, node: Node) -> Node:
        return self._nodes[node.task.id] if self._idle else node

    def _after(self, arc: Arc, at: Term) -> Term:
        bound = self.graph.advance(arc.time, at, arc.lag)
        return self.graph.minimum(at, self.graph.previous_finish(arc.time, bound)) if arc.closes else bound

    def _before(self, arc: Arc, at: Term) -> Term:
        graph = self.graph
        return graph.start_at(arc.time, graph.add(graph.position(arc.time, at), -arc.lag)) if arc.lag else at

    def _parts(self, work: _Work) -> Iterator[tuple[WorkingTime, Term, Term]]:
        """Each assignment's calendar, delay and work, which grow and shrink with the task's duration."""
        graph, own = self.graph, self.work[self._own(work.node)]
        for time, delay, length in work.node.parts:
            scaled = graph.maximum(1, graph.scale(own, length, work.likely))
            yield time, graph.scale(own, delay, work.likely), scaled

    def _forward_from(self, work: _Work, start: Term) -> Dates:
        graph, node = self.graph, work.node
        if node.parts:
            start = graph.next_start(node.time, start) if node.gates_parts else start
            starts, finishes = [], []
            for time, delay, length in self._parts(work):
                at = graph.add(graph.position(time, start), delay)
                starts.append(graph.start_at(time, at) if node.gates_parts else graph.next_start(time, start))
                finishes.append(graph.finish_at(time, graph.add(at, length)))
            return graph.minimum(*starts), graph.maximum(*finishes)
        start = graph.next_start(node.time, start)
        return start, graph.advance(node.time, start, work.minutes)

    def _back_from(self, work: _Work, finish: Term) -> Dates:
        graph, node = self.graph, work.node
        if node.parts:
            finish = graph.previous_finish(node.time, finish) if node.gates_parts else finish
            starts = [
                graph.start_at(time, graph.subtract(graph.position(time, finish), graph.add(length, delay)))
                for time, delay, length in self._parts(work)
            ]
            finishes = [graph.previous_finish(part.time, finish) for part in node.parts]
            return graph.minimum(*starts), graph.maximum(*finishes)
        at = graph.position(node.time, finish)
        return graph.start_at(node.time, graph.subtract(at, work.minutes)), graph.finish_at(node.time, at)

    # The forward pass.

    def _visit_early(self, node: Node) -> Sequence[Term]:
        if node.under:
            if dates := self._summary_dates(node):
                self.early[node] = dates
            return dates or (LONG_AGO, LONG_AGO)

        def rule(work: _Work) -> Sequence[Term]:
            floors = self.floors[work.node] = self._floors(work.node.incoming)
            work, dates = self._earliest(work, floors)
            overrun: Term = 0
            if work.node.overrides_links:
                dates, overrun = self._overridden(work, dates)
            return *dates, work.minutes, overrun

        start, finish, worked, self._overrun[node] = self._each_case(node, rule)
        if node.expected_finish is not None:
            self._worked[node] = worked
        self.early[node] = start, finish
        return start, finish

    def _floors(self, arcs: Iterable[Arc]) -> Bounds:
        dated = ((arc, self.early.get(self._own(arc.tail))) for arc in arcs)
        return [(arc, self._after(arc, dates[arc.from_finish])) for arc, dates in dated if dates]

    def _latest_of(self, terms: Iterable[Term | None]) -> Term | None:
        given = [term for term in terms if term is not None and term != LONG_AGO]
        return self.graph.maximum(*given) if given else None

    def _start_from(self, node: Node) -> Term | None:
        return self._latest_of([node.start_from, self._postponed.get(self._own(node))])

    def _limits(self, node: Node, floors: Bounds) -> tuple[Term | None, Term | None]:
        kinds = [arc.link.type for arc in node.incoming] if self._convention.may_precede_start else None
        is_free = kinds is not None and "FF" not in kinds and (kinds or node.has_floor)
        opening = None if node.started is not None or is_free else self.start
        starts = [self._start_from(node), self.network.now, opening]
        start = self._latest_of([*starts, *(at for arc, at in floors if not arc.to_finish)])
        return start, self._latest_of([node.finish_from, *(at for arc, at in floors if arc.to_finish)])

    def _earliest(self, work: _Work, floors: Bounds) -> tuple[_Work, Dates]:
        node = work.node
        if node.finished is not None:
            return work, self._relayed(node, *self._limits(node, floors))
        work, start, finish = self._paced(work, floors)
        return work, self._placed(work, start, finish)

    def _paced(self, work: _Work, floors: Bounds) -> tuple[_Work, Term | None, Term | None]:
        """The work and the bounds on its ends, after an expected finish and a delay."""
        graph, node = self.graph, work.node
        start, finish = self._limits(node, floors)
        if start is None and finish is None:
            start = self.start
        if node.expected_finish is not None and start is not None:
            expected = graph.maximum(0, graph.between(node.time, start, node.expected_finish))
            is_held = 0 if finish is None else graph.less(node.expected_finish, finish)
            work = work._replace(minutes=graph.select(is_held, work.minutes, expected))
        if node.delay:
            start = graph.add(self._placed(work, start, finish)[0], node.delay)
        return work, start, finish

    def _relayed(self, node: Node, start: Term | None, finish: Term | None) -> Dates:
        assert node.started is not None and node.finished is not None
        if not self._convention.finished_work_relays:
            return node.started, node.finished
        at = self._latest_of([start, finish, node.finished if self.network.now is None else None])
        assert at is not None
        return at, at

    def _placed(self, work: _Work, start: Term | None, finish: Term | None) -> Dates:
        graph, node = self.graph, work.node

        def idle() -> Dates:
            at = self._early_milestone(node, self._latest_of([start, finish]) or self.start)
            return at, at

        def busy(work: _Work) -> Dates:
            dates = None if start is None else self._forward_from(work, start)
            if finish is None:
                assert dates is not None
                return dates
            begin = self._back_from(work, finish)[0]
            begin = begin if dates is None else graph.maximum(dates[0], begin)
            if node.parts:
                begin, end = self._forward_from(work, begin)
                held = begin, graph.maximum(finish, end)
                return held if dates is None else self._dates(graph.at_most(finish, dates[1]), dates, held)
            end = graph.next_finish(node.time, finish) if self._convention.keeps_working_time else finish
            return begin, end if dates is None else graph.maximum(end, dates[1])

        return self._by_work(work, idle, busy)

    def _early_milestone(self, node: Node, at: Term) -> Term:
        graph, time, kind = self.graph, node.time, node.task.kind
        if kind == "finish_milestone" and self._vendor == "p6":
            return graph.next_finish(time, at)
        if kind == "start_milestone" or self._vendor == "p6":
            return graph.next_start(time, at)
        moved = at
        for opening in self.start, self.network.now, self._start_from(node):
            if opening is not None and self._vendor == "floatline":
                moved = graph.select(graph.equal(at, opening), graph.next_start(time, opening), moved)
        return graph.within_break(time, moved, at)

    def _overridden(self, work: _Work, linked: Dates) -> tuple[Dates, Term]:
        graph, node, now = self.graph, work.node, self.network.now
        dates = linked
        if node.start_at is not None and node.finish_at is not None:
            dates = node.start_at, max(node.start_at, node.finish_at)
        elif node.start_at is not None:
            dates = self._starting(work, node.start_at)
        elif node.finish_at is not None:
            dates = self._finishing(work, node.finish_at)
        else:
            if node.finish_cap < NEVER:
                capped = graph.less(node.finish_cap, linked[1])
                dates = self._dates(capped, self._finishing(work, node.finish_cap), dates)
            if node.start_cap < NEVER:
                capped = graph.less(node.time.next_start(node.start_cap), linked[0])
                dates = self._dates(capped, self._starting(work, node.start_cap), dates)
        if now is not None and not node.manual:
            dates = self._dates(graph.less(dates[0], now), self._starting(work, now), dates)
        if node.started is not None:
            resumes = self._convention.shows_actual_start and not node.manual
            floor = self._latest_of([node.started, self._start_from(node) if resumes else None])
            dates = self._dates(graph.less(dates[0], floor or node.started), linked, dates)
        return dates, graph.maximum(0, graph.between(node.time, dates[0], linked[0]))

    def _starting(self, work: _Work, at: int) -> Dates:
        if work.node.task.kind == "start_milestone":
            return self._forward_from(work, at)
        return self._by_work(work, lambda: (at, at), lambda work: self._forward_from(work, at))

    def _finishing(self, work: _Work, at: int) -> Dates:
        def busy(work: _Work) -> Dates:
            start, finish = self._back_from(work, at)
            return start, at if self._vendor == "msproject" else finish

        return self._by_work(work, lambda: (at, at), busy)

    def _summary_dates(self, node: Node) -> Dates | None:
        if node.is_manual_summary and node.start_at and node.finish_at:
            return node.start_at, max(node.start_at, node.finish_at)
        if not (dated := [inner for inner in node.under if inner in self.early]):
            return None
        start = self.graph.minimum(*(inner.started or self.early[inner][0] for inner in dated))
        return start, self.graph.maximum(*(inner.finished or self.early[inner][1] for inner in dated))

    # The backward pass.

    def _earliest_of(self, terms: Iterable[Term | None]) -> Term | None:
        given = [term for term in terms if term is not None and ends(term)[0] < NEVER]
        return self.graph.minimum(*given) if given else None

    def _leaving(self, node: Node) -> Iterator[tuple[Arc, Term]]:
        """The arcs that may limit a node, and whether each does."""
        yield from ((arc, 1) for arc in (*node.outgoing, *node.trailing))
        for summary in node.above:
            for arc in summary.outgoing:
                if arc.from_finish:
                    yield arc, 1
                elif not summary.is_manual_summary:
                    starts = (self.early.get(one, (LONG_AGO,))[0] for one in (node, summary))
                    if binds := self.graph.equal(*starts):
                        yield arc, binds

    def _ceiling(self, arc: Arc, binds: Term, at: Term, end: Term) -> Term:
        return self.graph.select(binds, self._before(arc, self.graph.add(at, -arc.head.delay)), end)

    def _visit_late(self, node: Node, end: Term) -> Sequence[Term]:
        if node.under:
            return ()
        graph, early = self.graph, self.early.get(node)
        if node.finished is not None and early:
            end = graph.select(graph.at_most(self.finish, end), graph.maximum(end, early[1]), end)
        ceilings = self.ceilings[node] = []
        is_linked: Term = 0
        for arc, binds in self._leaving(node):
            is_linked = graph.maximum(is_linked, binds)
            if arc.head in self.late:
                at = self.late[arc.head][arc.to_finish]
                if arc.head.started is not None and self._convention.shows_actual_start and not arc.to_finish:
                    at = graph.maximum(at, self.early.get(arc.head, (at,))[0])
                ceilings.append((arc, self._ceiling(arc, binds, at, end)))
        finish = graph.minimum(end, *(at for arc, at in ceilings if arc.from_finish))
        if self.network.rules.open_ends_critical and node.finished is None:
            own = graph.maximum(early[1], self.start) if early else self.start
            finish = graph.select(is_linked, finish, graph.minimum(finish, own))
        starts = [at for arc, at in ceilings if not arc.from_finish]

        def rule(work: _Work) -> Dates:
            case = work.node
            limits = (
                None if case.manual else self._earliest_of([case.start_by, *starts]),
                self._earliest_of([finish, case.finish_by]),
            )
            if case.overrides_links and not case.manual:
                limits = self._pinned(case, end, early) or limits
            work = work._replace(minutes=self._worked.get(node, work.minutes))
            return self._latest(work, *limits, early)

        start, finish = self._each_case(node, rule)
        self.late[node] = start, finish
        return start, finish

    def _pinned(self, node: Node, end: Term, early: Dates | None) -> tuple[Term | None, Term | None] | None:
        starts: list[Term] = [node.start_by] if self._vendor == "p6" else []
        finishes: list[Term] = [end] if self._vendor == "p6" else []
        finishes += [node.finish_by] if self._vendor != "floatline" else []
        if node.start_at is not None:
            is_moved = self._vendor == "msproject" and early
            starts.append(
                self.graph.maximum(node.start_at, early[0]) if is_moved and early else node.start_at
            )
        elif node.finish_at is not None:
            finishes.append(node.finish_at)
        else:
            return None
        return self._earliest_of(starts), self._earliest_of(finishes)

    def _latest(self, work: _Work, start: Term | None, finish: Term | None, early: Dates | None) -> Dates:
        """With the ``early`` dates, a finish that is held open past the last working minute is not late."""
        graph, node = self.graph, work.node

        def idle() -> Dates:
            at = self._late_milestone(node, self._earliest_of([start, finish]) or self.finish)
            return at, at

        def busy(work: _Work) -> Dates:
            dates = None if finish is None else self._back_from(work, finish)
            if start is not None:
                begin = start if self._vendor == "msproject" else graph.previous_start(node.time, start)
                by_start = begin, self._forward_from(work, start)[1]
                if dates is None:
                    dates = by_start
                elif node.parts:
                    dates = self._dates(graph.less(start, dates[0]), by_start, dates)
                else:
                    dates = graph.minimum(dates[0], begin), graph.minimum(dates[1], by_start[1])
            assert dates is not None
            if self._vendor == "msproject" and node.manual and finish is not None:
                dates = dates[0], finish
            return dates if early is None else (dates[0], self._held_open(node, dates, finish, early))

        return self._by_work(work, idle, busy)

    def _held_open(self, node: Node, late: Dates, limit: Term | None, early: Dates) -> Term:
        graph = self.graph
        is_plain = not (node.parts or node.overrides_links)
        if is_plain and early[1] == graph.previous_finish(node.time, early[1]):
            return late[1]
        fits = 1 if limit is None else graph.at_most(early[1], limit)
        holds = graph.minimum(fits, graph.at_most(early[0], late[0]))
        finish = graph.select(holds, graph.maximum(early[1], late[1]), late[1])
        return graph.within_break(node.time, finish, late[1]) if is_plain else finish

    def _late_milestone(self, node: Node, at: Term) -> Term:
        graph, time = self.graph, node.time
        if node.finished is not None or self._vendor == "msproject":
            return at
        if node.task.kind == "start_milestone":
            return graph.previous_start(time, at)
        before, early = graph.previous_finish(time, at), self.early.get(self._own(node))
        if self._vendor == "p6" or early is None:
            return before
        in_break = graph.at_most(early[1], graph.next_start(time, at))
        return graph.within_break(time, graph.select(in_break, early[1], before), at)

    def _use_free_float(self, node: Node) -> Sequence[Term]:
        if node.as_late and not node.under and not node.overrides_links:
            graph, early, free = self.graph, self.early[node], self._free_limits(node)
            starts = [at for arc, at in free if not arc.from_finish]
            finishes = [at for arc, at in free if arc.from_finish]

            def rule(work: _Work) -> Dates:
                work = work._replace(minutes=self._worked.get(node, work.minutes))
                limit = self._earliest_of([work.node.start_by, *starts])
                start, finish = self._latest(
                    work, limit, self._earliest_of([self.finish, work.node.finish_by, *finishes]), None
                )
                start = start if limit is None else graph.minimum(start, limit)
                finish = graph.select(graph.at_most(work.minutes, 0), start, finish)
                moves = graph.less(early[0], start)
                return graph.maximum(early[0], start), graph.select(
                    moves, graph.maximum(early[1], finish), early[1]
                )

            start, finish = self._each_case(node, rule)
            self.early[node] = start, finish
        return self.early[node][:1]

    def _free_limits(self, node: Node) -> Bounds:
        skipped = node.trailing if self.network.rules.out_of_sequence == "progress_override" else ()
        return [
            (arc, self._ceiling(arc, binds, self.early[arc.head][arc.to_finish], self.finish))
            for arc, binds in self._leaving(node)
            if (self._vendor == "p6" or arc.head.finished is None) and arc.head is not node
            if arc not in skipped
        ]

    # What the schedule shows.

    def shown_starts(self, node: Node) -> Dates:
        """A node's early and late start, as its row in a schedule has them."""
        if node.started is not None and (node.finished is not None or self._convention.shows_actual_start):
            return node.started, node.started
        return self.early[node][0], self.late[node][0]

    def total_float(self, node: Node) -> Term:
        """In minutes of the node's own calendar."""
        graph, rule = self.graph, self.network.rules.total_float
        early, late = self.early[node], self.late[node]
        at_finish = graph.subtract(graph.between(node.time, early[1], late[1]), self._shortfall.get(node, 0))
        if rule == "finish" or (node.started is not None and self._convention.shows_actual_start):
            return at_finish
        at_start = graph.between(node.time, early[0], late[0])
        if self._vendor == "msproject" and not node.manual and (overrun := self._overrun[node]):
            overdue = graph.minimum(at_start, graph.subtract(0, overrun))
            at_start = graph.select(graph.at_most(overrun, 0), at_start, overdue)
        spare = at_start if rule == "start" else graph.minimum(at_start, at_finish)
        if node.parts and node.gates_parts and (rule == "start" or node.started is not None):
            return graph.select(graph.at_most(self.work[node], 0), spare, at_finish)
        return spare

    @property
    def threshold(self) -> int | None:
        """The most float, in minutes, that is critical. None where the longest path decides."""
        rules = self.network.rules
        return None if rules.critical == "longest_path" else minutes(rules.critical_hours, 60)

    def longest_path(self) -> dict[Node, Term]:
        """Whether each node drives, through others, an unfinished node that ends last."""
        graph = self.graph
        open_nodes = [node for node in self.network.driving if node.finished is None and not node.under]
        end = graph.maximum(*[self.early[node][1] for node in open_nodes] or [0])
        on_path: dict[Node, Term] = dict.fromkeys(self.network.driving, 0)
        on_path |= {node: graph.at_most(end, self.early[node][1]) for node in open_nodes}

        def visit(node: Node) -> Sequence[Term]:
            if on_path[node] and node.incoming and not node.under:
                for arc, drives in zip(node.incoming, self._each_case(node, self._driving_arcs)):
                    on_path[arc.tail] = graph.maximum(on_path[arc.tail], graph.minimum(on_path[node], drives))
            return ()

        for step in backwards(self.steps):
            for node in [step] if isinstance(step, Node) else step * len(step):
                visit(node)
        return on_path

    def _driving_arcs(self, work: _Work) -> list[Term]:
        """For each arc into a node, whether it sets the node's dates or would by itself."""
        graph, node = self.graph, work.node
        floors = self.floors[node]
        if node.finished is not None and not self._convention.finished_work_relays:
            return [0] * len(floors)
        # Of the arcs that give the bound on one end, the last is that end's driver.
        limits, taken, is_last = self._limits(node, floors), list[Term]([0, 0]), list[Term]()
        for arc, at in reversed(floors):
            gives = graph.at_most(limits[arc.to_finish] or at, at)
            is_last.insert(0, graph.minimum(gives, graph.negation(taken[arc.to_finish])))
            taken[arc.to_finish] = graph.maximum(taken[arc.to_finish], gives)
        by_finish, is_driven = graph.negation(taken[0]), list[Term]()
        if node.finished is None:
            paced, start, finish = self._paced(work, floors)
            linked = self._placed(paced, start, finish)
            held = 1 if start is None else graph.less(self._placed(paced, start, None)[1], linked[1])
            by_finish = graph.maximum(by_finish, held)
            if node.overrides_links:
                is_driven += map(graph.equal, self._overridden(paced, linked)[0], linked)
        has_driver = graph.minimum(graph.select(by_finish, taken[1], taken[0]), *is_driven)
        driving = []
        for arc, last in zip(node.incoming, is_last):
            is_driver = graph.minimum(last, by_finish if arc.to_finish else graph.negation(by_finish))
            alone = self._earliest(work, self._floors([arc]))[1][1]
            suffices = graph.at_most(self.early[self._own(node)][1], alone)
            driving.append(graph.minimum(has_driver, graph.maximum(is_driver, suffices)))
        return driving

    def last_finish(self) -> Term:
        """The finish of the schedule, which a level of effort may extend."""
        graph, network = self.graph, self.network
        floor = graph.maximum(self.start, network.now or self.start)
        early = dict(self.early)
        finishes = [node.finished or early[node][1] for node in network.driving if not node.under]
        finishes += [early[node][1] for node in network.driving if node.is_manual_summary]
        arcs: dict[Node, list[Arc]] = {node: [] for node in network.spanning}
        for arc in network.side_arcs:
            for node in {arc.tail, arc.head} & arcs.keys():
                arcs[node].append(arc)
        members = wbs_members(network)
        for node in network.spanning:
            inner = members[node.task.parent] if node.task.kind == "wbs_summary" else []
            unfinished = [member for member in inner if member.finished is None]
            if inner:
                starts = [early[n][0] if unfinished else n.started or 0 for n in unfinished or inner]
                start = graph.minimum(*starts)
                finish = graph.maximum(*(n.finished or early[n][1] for n in unfinished or inner))
            else:
                start, finish = self._stretch(node, arcs[node], early, floor)
            if node.started is not None and network.now is not None and not unfinished:
                start = node.time.next_start(network.now)
                finish = graph.maximum(finish, start)
            early[node] = start, finish
            finishes.append(node.finished or finish)
        return graph.maximum(*finishes)

    def _stretch(self, node: Node, arcs: list[Arc], early: dict[Node, Dates], floor: Term) -> Dates:
        graph, tied = self.graph, (list[Term](), list[Term]())
        for arc in arcs:
            inward = arc.head is node
            other, at_finish = (arc.tail, arc.from_finish) if inward else (arc.head, arc.to_finish)
            actual = other.finished if at_finish else other.started
            if actual is not None or other in early:
                at = actual or early[other][at_finish]
                own_finish = arc.to_finish if inward else arc.from_finish
                tied[own_finish].append(self._after(arc, at) if inward else self._before(arc, at))
        start = graph.next_start(node.time, graph.maximum(graph.minimum(*tied[0] or [floor]), floor))
        if not tied[1]:
            return start, graph.advance(node.time, start, node.work)
        return start, graph.maximum(start, graph.previous_finish(node.time, graph.maximum(*tied[1])))
