"""The trade-off between money and a side quantity at one deadline: the paper's locus.

Where a task's later step spends less of the quantity than its earlier one, the flow would take the later step
first. So branch: either the earlier step is taken in full, or no later one is begun. The answer is the lower
envelope of the branches' trade-offs, which may bend both ways and jump.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floatline.crashing.arrows import Arrows
from floatline.crashing.flow import OutOfTimeError, Tradeoff
from floatline.crashing.plans import cheapest, first_phase, plan_of
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Setting, Settlement
from floatline.crashing.spending import all_shortened, total
from floatline.model.numbers import Number, tidy
from floatline.model.project import Project
from floatline.results.crash import CrashFrontier, CrashPlan, FrontierCorner, FrontierSource, LocusPoint
from floatline.runtime.search import Search


class Point(NamedTuple):
    """A plan that spends at most ``side``."""

    side: Number
    cost: Number
    durations: Sequence[Number]


class _Line(NamedTuple):
    left: Point
    right: Point

    def share(self, side: Number) -> Fraction:
        return Fraction(side - self.left.side) / (self.right.side - self.left.side)

    def cost_at(self, side: Number) -> Number:
        return tidy(self.left.cost + self.share(side) * (self.right.cost - self.left.cost))

    def point_at(self, side: Number) -> Point:
        share, ends = self.share(side), zip(self.left.durations, self.right.durations)
        durations = [a if a == b else tidy(a + share * (b - a)) for a, b in ends]
        return Point(tidy(side), self.cost_at(side), durations)


class Envelope(NamedTuple):
    """Each of ``lines`` holds from its side in ``starts`` up to the next, and the last up to ``top``."""

    top: Number
    starts: tuple[Number, ...] = ()
    lines: tuple[_Line, ...] = ()

    def lowered(self, corners: Sequence[Point]) -> "Envelope":
        """With a convex trade-off, cheapest corner first. The same object if that beats nothing."""
        points = [*reversed(corners), corners[0]._replace(side=self.top)]
        sides = tuple(point.side for point in points[:-1])
        other = Envelope(self.top, sides, tuple(_Line(*pair) for pair in pairwise(points)))
        starts, lines, beaten = list[Number](), list[_Line](), False
        for low, high in pairwise(sorted({*self.starts, *other.starts, self.top})):
            old = self._line_at(low)
            for start, line in _lower(old, other._line_at(low), low, high):
                beaten |= line is not old
                if not lines or line is not lines[-1]:
                    starts.append(start)
                    lines.append(line)
        return Envelope(self.top, tuple(starts), tuple(lines)) if beaten else self

    def corners(self) -> list[Point]:
        """From the cheapest plan to the one that spends least. At a jump, two corners have one side."""
        corners: list[Point] = []
        for line, low, high in reversed(list(zip(self.lines, self.starts, (*self.starts[1:], self.top)))):
            if not corners or line.cost_at(high) != corners[-1].cost:
                corners.append(line.point_at(high))
            elif line.cost_at(corners[-2].side) == corners[-2].cost:
                corners.pop()
            corners.append(line.point_at(low))
        return corners[1:]

    def _line_at(self, side: Number) -> _Line | None:
        after = bisect_right(self.starts, side)
        return self.lines[after - 1] if after else None


def _lower(old: _Line | None, new: _Line | None, low: Number, high: Number) -> list[tuple[Number, _Line]]:
    """Which line is lower from where, between two sides. The old one wins a tie."""
    if old is None or new is None:
        return [(low, line) for line in (old, new) if line is not None]
    first, last = (new.cost_at(side) - old.cost_at(side) for side in (low, high))
    if first * last >= 0:
        return [(low, new if first + last < 0 else old)]
    crossing = low + (high - low) * Fraction(first) / (first - last)
    return [(low, new), (crossing, old)] if first < 0 else [(low, old), (crossing, new)]


_JUMPS = "Where two rows spend the same, the second gives the cost of spending any less."


def trace_frontier(setting: Setting, deadline: Number, name: str, search: Search) -> CrashFrontier:
    """Run both phases, from the cheapest plan to the one that spends least of ``name``."""
    tradeoff = Tradeoff(first_phase(setting, search, deadline, name), name, deadline)
    corners = tradeoff.corners
    if tradeoff.skipped_step() is not None:
        return _in_order(setting, deadline, name, search)

    def plan_at(cap: Number) -> CrashPlan:
        durations, proof = tradeoff.under(cap)
        return plan_of(setting, durations, deadline, proof)

    columns = (
        tradeoff.sides,
        tradeoff.costs,
        [None, *tradeoff.prices[1:]],
        corners.moves(1),
        corners.moves(-1),
    )
    return CrashFrontier(
        status="optimal" if tradeoff.finished else "feasible",
        against=name,
        deadline=deadline,
        frontier=tuple(map(FrontierCorner, *columns)),
        locus=_locus(tradeoff),
        picks=setting.picks,
        notes=setting.flat.notes,
        _source=FrontierSource(plan_at, setting.when(deadline)),
    )


def _in_order(setting: Setting, deadline: Number, name: str, search: Search) -> CrashFrontier:
    points, proved = corners_in_order(setting, deadline, name, search)
    tasks, corners = setting.fixed.tasks, []
    for before, point in pairwise([Point(points[0].side, 0, [task.duration for task in tasks]), *points]):
        less = before.side - point.side
        price = tidy(Fraction(point.cost - before.cost) / less) if less else None
        moves = [
            (task.id, tidy(old - new)) for task, old, new in zip(tasks, before.durations, point.durations)
        ]
        shortens, lengthens = ({task: sign * by for task, by in moves if sign * by > 0} for sign in (1, -1))
        corners.append(FrontierCorner(point.side, point.cost, price, shortens, lengthens))
    return CrashFrontier(
        status="optimal" if proved else "feasible",
        against=name,
        deadline=deadline,
        frontier=tuple(corners),
        picks=setting.picks,
        notes=setting.flat.notes + (_JUMPS,) * any(corner.price is None for corner in corners[1:]),
        _source=FrontierSource(
            lambda cap: cheapest(setting, Limits(deadline, {name: cap}), Search()), setting.when(deadline)
        ),
    )


def _locus(tradeoff: Tradeoff) -> tuple[LocusPoint, ...]:
    # A task's steps last as long as their spans, and the last also holds the time that cannot be saved.
    arrows = tradeoff.start.arrows
    lasting = arrows.span + (arrows.event + 1 == arrows.last[arrows.task]) * arrows.shortest[arrows.task]
    rates, scale = tradeoff.start.side
    normal = Fraction(np.dot(rates.astype(object), lasting), scale.ticks * arrows.scale.ticks)
    etas = [tidy(normal - side) for side in tradeoff.sides]
    points = [LocusPoint(0, etas[0])]
    for price, low, high in zip(tradeoff.prices[1:], etas, etas[1:]):
        points += [LocusPoint(price, low), LocusPoint(price, high)]
    return tuple(points)


def corners_in_order(
    setting: Setting, deadline: Number, name: str, search: Search
) -> tuple[list[Point], bool]:
    """The corners, and whether every branch was settled. Raises ``OutOfTimeError`` if none was."""
    tasks = setting.fixed.tasks
    most = sum(task.duration * max(0, step.side.get(name, 0)) for task in tasks for step in task.crash)
    lowest, waiting = Envelope(most + 1), [setting.fixed]
    while waiting and not search.expired:
        try:
            flow = first_phase(replace(setting, settled=Settlement(waiting[-1])), search, deadline, name)
        except ImpossibleError:
            waiting.pop()
            continue
        except OutOfTimeError:
            break
        if not (tradeoff := Tradeoff(flow, name, deadline)).finished:
            break
        waiting.pop()
        if (lowered := lowest.lowered(_points(setting, tradeoff))) is lowest:
            continue
        if (step := tradeoff.skipped_step()) is None:
            lowest = lowered
        else:
            waiting += _branches(flow.arrows, step)
    if not lowest.lines:
        raise OutOfTimeError
    return lowest.corners(), not waiting


def _points(setting: Setting, tradeoff: Tradeoff) -> list[Point]:
    """A branch's corners, counting the steps that it takes for granted."""
    arrows = tradeoff.start.arrows
    taken = all_shortened(setting.fixed.tasks, (task.duration for task in arrows.project.tasks))
    spent, paid = total(taken, tradeoff.name), total(taken)
    return [
        Point(spent + side, paid + cost, arrows.durations(tradeoff.corners.saved(corner).tolist()))
        for corner, (side, cost) in enumerate(zip(tradeoff.sides, tradeoff.costs))
    ]


def _branches(arrows: Arrows, step: int) -> list[Project]:
    number, end, tasks = int(arrows.task[step]), arrows.steps[step].duration, arrows.project.tasks
    task = tasks[number]
    beyond = replace(task, duration=end, range=None, crash=tuple(s for s in task.crash if s.duration < end))
    short_of = replace(task, crash=tuple(s for s in task.crash if s.duration >= end))
    return [
        replace(arrows.project, tasks=(*tasks[:number], half, *tasks[number + 1 :]))
        for half in (beyond, short_of)
    ]
