"""Ranges on real calendars: bound each quantity, seek scenarios that reach the bounds, prove the rest."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floatline.intervals.dated import expressions as op
from floatline.intervals.dated.expressions import Expression, Term, ends, in_order
from floatline.intervals.dated.network import (
    CRITICAL,
    FINISH,
    FLOAT,
    LATE_START,
    SETTLED,
    Box,
    DatedNetwork,
    of_tasks,
)
from floatline.intervals.dated.nonnegative import never_negative
from floatline.intervals.dated.passes import Bounds
from floatline.intervals.dated.program import arguments_of, evaluate, pieces_of
from floatline.intervals.dated.relaxation import relaxed_ranges
from floatline.intervals.fuzzy import Degrees, bisect_cuts
from floatline.intervals.witnesses import trimmed
from floatline.network.nodes import Node
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, dispensable
from floatline.runtime.search import Search

_LANES = 128
_RANDOM_STEPS = 30_000  # instructions times scenarios that a small project can afford uncompiled
_MOST_PROVED = 6_000  # expressions; CP-SAT proves next to nothing on more
_EFFORTS = (0.05, 0.5)  # deterministic seconds for each proof, round by round
_MOST_FAILURES = (12, 4)  # proofs that run out of effort before a round is given up


class DatedRanges(NamedTuple):
    """Row 0 has the least and row 1 the greatest value of each quantity of a ``Box``.

    ``outer`` holds every value that can arise, and the ends of ``inner`` do arise. ``inner`` is reversed if
    no scenario was found that meets every cycle of links.
    """

    outer: Ints
    inner: Ints
    witnesses: tuple[Ints, ...] = ()  # work for the least and the greatest float of the task asked about


def analyse(
    box: Box, search: Search, wanted: Flags | None = None, why: int | None = None, calls: int = 1
) -> DatedRanges:
    """The ranges of all quantities or, given some ``wanted`` tasks, as much as decides their criticality."""
    analysis = _Analysis(box, search, wanted, why, calls)
    analysis.try_corners()
    with dispensable():
        analysis.relax()
        analysis.try_driving_paths(every_path=True)
        analysis.try_driving_paths(every_path=False)
        analysis.try_random()
    analysis.prove()
    return DatedRanges(analysis.outer, analysis.inner, () if why is None else analysis.explain(why))


def degrees_of(network: DatedNetwork, cuts: int, search: Search) -> Degrees:
    """How possibly and how necessarily each task is critical. A cut holds the whole minutes within it."""

    def judge(level: int, wanted: Flags) -> tuple[Flags, Flags]:
        low = network.likely - (network.likely - network.shortest) * (cuts - level) // cuts
        high = network.likely + (network.longest - network.likely) * (cuts - level) // cuts
        found = analyse(Box(network, low, high), search, wanted, calls=min(cuts, len(low) + 1))
        return of_tasks(found.outer, CRITICAL) > 0, of_tasks(found.inner, CRITICAL) > 0

    return bisect_cuts(len(network.nodes), cuts, judge, search)


class _Analysis:
    def __init__(self, box: Box, search: Search, wanted: Flags | None, why: int | None, calls: int) -> None:
        self.box, self.search, self.why, self.calls = box, search, why, calls
        self.outer = box.intervals()
        self.inner = np.repeat([[NO_LIMIT], [-NO_LIMIT]], len(box.terms), axis=1)
        self.witnesses = [box.low, box.low]
        self.asked = np.full(len(box.terms), wanted is None)
        self.asked[SETTLED] = False
        if wanted is not None:
            of_tasks(self.asked, CRITICAL)[:] = wanted
        least = of_tasks(self.outer, FLOAT)[0]
        np.maximum(least, 0, out=least, where=never_negative(box))

    def open_ends(self) -> list[tuple[int, int]]:
        """The quantities, each with 0 or 1 for its least or greatest value, that are not yet settled."""
        self._judge_criticality()
        return [
            (quantity, end)
            for quantity, end in np.argwhere((self.outer != self.inner).T & self.asked[:, None]).tolist()
        ]

    def _judge_criticality(self) -> None:
        if (threshold := self.box.passes.threshold) is not None:
            is_open = np.array([node.finished is None for node in self.box.network.nodes], np.bool_)
            outer, (least, most) = of_tasks(self.outer, CRITICAL), of_tasks(self.outer, FLOAT)
            outer[0] |= (most <= threshold) & is_open
            outer[1] &= least <= threshold
            np.maximum(least, threshold + 1, out=least, where=is_open & (outer[1] == 0))
            np.minimum(most, threshold, out=most, where=outer[0] > 0)
            inner, (least, most) = of_tasks(self.inner, CRITICAL), of_tasks(self.inner, FLOAT)
            inner[0, most > threshold], inner[1, (least <= threshold) & is_open] = 0, 1

    def add(self, scenarios: Ints) -> None:
        """Try the work ``[scenario, task]``. Scenarios that break a cycle of links count for nothing."""
        values = evaluate(self.box.program, scenarios.T, self.calls)
        if not (valid := values[SETTLED] > 0).all():
            values, scenarios = values[:, valid], scenarios[valid]
        if not len(scenarios):
            return
        if self.why is not None:
            spare, known = of_tasks(values.T, FLOAT)[:, self.why], of_tasks(self.inner, FLOAT)[:, self.why]
            for end, sign in enumerate((1, -1)):
                if (sign * spare).min() <= sign * known[end]:
                    self.witnesses[end] = scenarios[np.argmin(sign * spare)]
        np.minimum(self.inner[0], values.min(axis=1), out=self.inner[0])
        np.maximum(self.inner[1], values.max(axis=1), out=self.inner[1])

    def try_corners(self) -> None:
        box = self.box
        self.add(np.array([box.low, box.high, box.network.likely.clip(box.low, box.high), *self._fills]))

    @cached_property
    def _fills(self) -> Ints:
        """For a task that is linked at both ends, the work that makes both earliest, and both latest."""
        box, passes = self.box, self.box.passes
        fills = np.array([box.low, box.low])

        def bound(node: Node, limits: Bounds, late: bool, at_finish: bool) -> list[int]:
            given = (at for arc, at in limits if (arc.from_finish if late else arc.to_finish) == at_finish)
            return [node.time.position(ends(at)[late]) for at in given]

        for task, node in enumerate(box.network.nodes):
            floors, ceilings = passes.first_floors.get(node, []), passes.ceilings[node]
            if any(arc.to_finish for arc, _ in floors) or node.has_floor:
                start = bound(node, floors, False, False) or [node.time.position(ends(passes.start)[0])]
                fills[0, task] = node.time.position(ends(passes.earliest[node][1])[0]) - max(start)
            if starts := bound(node, ceilings, True, False):
                end = node.time.position(min(ends(passes.end)[1], node.finish_by))
                fills[1, task] = min([end, *bound(node, ceilings, True, True)]) - min(starts)
        clipped: Ints = fills.clip(box.low, box.high)
        return clipped

    def relax(self) -> None:
        box, unsettled = self.box, np.zeros(len(self.box.terms), np.bool_)
        unsettled[[quantity for quantity, _ in self.open_ends()]] = True
        wanted = np.asarray(unsettled[:FINISH].reshape(-1, 4)[:, LATE_START:].any(axis=1))
        part = self.search.part(self.search.remaining / 2)
        if not wanted.any() or not (found := relaxed_ranges(box, wanted, self.why, part, self.calls)):
            return
        offset = np.vectorize(box.network.activities.calendars.offset, [np.int64])
        if found.witnesses:
            self.add(np.array(found.witnesses))
        for quantity, bounds, reached in (
            (LATE_START, offset(found.late_start), found.late_start_reached),
            (FLOAT, found.total_float, found.total_float_reached),
        ):
            outer, inner, tasks = of_tasks(self.outer, quantity), of_tasks(self.inner, quantity), found.tasks
            varies = outer[0, tasks] < outer[1, tasks]  # Work in progress may show its actual start instead.
            tasks, bounds, reached = tasks[varies], bounds[:, varies], reached[:, varies]
            outer[:, tasks] = np.maximum(outer[0, tasks], bounds[0]), np.minimum(outer[1, tasks], bounds[1])
            if box.passes.settled == 1:
                inner[:, tasks] = np.where(reached, bounds, inner[:, tasks])

    def try_driving_paths(self, *, every_path: bool) -> None:
        """For each open end, stretch or shrink the tasks on which its bound rests."""
        box, targets = self.box, self.open_ends()
        longer, shorter = _preferences(box, targets, every_path)
        place = np.argsort(self._order)
        for attempt in range(3):
            still_open = set(self.open_ends())
            left = np.array(
                [number for number, target in enumerate(targets) if target in still_open], np.int64
            )
            for first in range(0, len(left), _LANES):
                if self.search.expired:
                    return
                batch = left[first : first + _LANES]
                up, down = (
                    np.ascontiguousarray((bits[:, batch >> 3] >> (batch & 7).astype(np.uint8) & 1).T) > 0
                    for bits in (longer, shorter)
                )
                if attempt == 0:
                    work = np.where(up, box.high, box.low)
                elif attempt == 1:
                    work = np.where(down, box.low, box.high)
                else:
                    own = place[[min(targets[number][0] // 4, len(place) - 1) for number in batch]]
                    fill = np.where(place <= own[:, None], *self._fills)
                    work = np.where(up & ~down, box.high, np.where(down & ~up, box.low, fill))
                self.add(work)

    @property
    def _order(self) -> list[int]:
        number = {node: task for task, node in enumerate(self.box.network.nodes)}
        cycles = ([step] if isinstance(step, Node) else step for step in self.box.passes.steps)
        return [number[node] for cycle in cycles for node in cycle if node in number]

    def try_random(self) -> None:
        """Whole days for the most part: calendars are made of days, and so are most extremes."""
        box, random = self.box, np.random.default_rng(self.search.seed)
        if self.open_ends() and not self.search.expired:
            shape = max(_LANES // 4, _RANDOM_STEPS // (self.calls * len(box.program.code))), len(box.low)
            day = np.array([node.time.day for node in box.network.nodes], np.int64)
            work = random.integers(2 * box.low - box.high, 2 * box.high - box.low + 1, shape)
            work = np.where(random.random((shape[0], 1)) < 0.8, work // day * day, work)
            self.add(work.clip(box.low, box.high))

    def prove(self) -> None:
        """Settle the open ends with CP-SAT, the smallest questions first, until too many prove hard."""
        box = self.box
        if not self.open_ends() or len(box.program.code) > _MOST_PROVED or self.search.expired:
            return
        from floatline.intervals.dated.proof import greatest

        pieces = pieces_of(arguments_of(in_order(box.terms)))
        # A cycle that has not settled in the graph may do so later, so a proof must cover every scenario.
        settled = box.passes.settled
        if isinstance(settled, int):
            if not settled:
                return
        elif greatest(settled, -1, (-1, 0), pieces, self.search, _EFFORTS[-1]).bound == 0:
            return
        for effort, failures in zip(_EFFORTS, _MOST_FAILURES):
            for quantity, end in sorted(self.open_ends(), key=lambda end: len(in_order([box.terms[end[0]]]))):
                if self.search.expired or not failures:
                    break
                term, sign = box.terms[quantity], 2 * end - 1
                reached, bound = sign * int(self.inner[end, quantity]), sign * int(self.outer[end, quantity])
                if reached == bound or isinstance(term, int):
                    continue
                self.search.progress(f"Proving the ranges: {len(self.open_ends()):,} ends to settle")
                reached = max(reached, sign * ends(term)[1 - end] - 1)
                best = greatest(term, sign, (reached, bound), pieces, self.search, effort)
                if best.work is not None:
                    work = box.low.copy()
                    work[list(best.work)] = list(best.work.values())
                    self.add(work[None])
                self.outer[end, quantity] = sign * best.bound
                failures -= self.outer[end, quantity] != self.inner[end, quantity]
                self._judge_criticality()

    def explain(self, task: int) -> tuple[Ints, ...]:
        """The task's best scenarios, with tasks that need not be long put back to their shortest."""

        def float_under(work: Ints) -> int | None:
            values = evaluate(self.box.program, work[:, None], len(work))[:, 0]
            return int(of_tasks(values, FLOAT)[task]) if values[SETTLED] else None

        return tuple(trimmed(work, self.box.low, float_under, self.search) for work in self.witnesses)


def _preferences(box: Box, targets: list[tuple[int, int]], every_path: bool) -> NDArray[np.uint8]:
    """Bits ``[0, task, target]`` where the target's interval bound has the task long, and ``[1]`` short.

    A maximum is high through its highest operand. It is low through all of them, which with ``every_path``
    are all followed. One sweep down the graph serves every target, each as one bit of an integer.
    """
    wants: dict[Term, list[int]] = {}

    def want(term: Term, low: int, high: int) -> None:
        if isinstance(term, Expression) and (low or high):
            bits = wants.setdefault(term, [0, 0])
            bits[0], bits[1] = bits[0] | low, bits[1] | high

    for number, (quantity, end) in enumerate(targets):
        want(box.terms[quantity], (1 - end) << number, end << number)
    size = len(targets) // 8 + 1
    preferred = np.zeros((2, len(box.low), size), np.uint8)
    for item in reversed(in_order(list(wants))):
        low, high = wants.pop(item, (0, 0))
        first, last = item.operands[0], item.operands[-1]
        if item.operation == op.INPUT:
            preferred[:, ends(first)[0]] = [
                np.frombuffer(bits.to_bytes(size, "little"), np.uint8) for bits in (high, low)
            ]
        elif item.operation in (op.SUBTRACT, op.AT_MOST):
            rising, falling = (first, last) if item.operation == op.SUBTRACT else (last, first)
            want(rising, low, high)
            want(falling, high, low)
        else:
            parts = item.operands[item.operation == op.SELECT :]
            lowest, highest = (_decisive(item, parts, end, every_path) for end in (0, 1))
            for part in parts:
                want(part, low * (lowest in (None, part)), high * (highest in (None, part)))
    return preferred


def _decisive(item: Expression, parts: tuple[Term, ...], end: int, every_path: bool) -> Term | None:
    """The operand that sets an expression's least (0) or greatest (1) value, or None for all of them."""
    is_choice = item.operation in (op.MINIMUM, op.MAXIMUM, op.SELECT)
    if not is_choice or (every_path and item.operation != (op.MINIMUM, op.MAXIMUM)[end]):
        return None
    return next(part for part in parts if ends(part)[end] == ends(item)[end])
