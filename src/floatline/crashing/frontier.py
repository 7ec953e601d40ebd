"""The trade-off between money and a side quantity at one deadline: the paper's locus."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floatline.crashing.answer import HIDDEN, Crash, changes_text
from floatline.crashing.cheapest import cheapest
from floatline.crashing.envelope import Point
from floatline.crashing.ordered import corners_in_order
from floatline.crashing.phases import first_phase
from floatline.crashing.plan import CrashPlan, plan_of
from floatline.crashing.setting import Limits, Setting
from floatline.crashing.tradeoff import Tradeoff
from floatline.model.errors import InputError
from floatline.model.numbers import Number, exact, show, tidy
from floatline.results.table import Table, table_of
from floatline.runtime.search import Search

_NOT_PROVED = "The search stopped early, so cheaper plans may exist: allow it more time."
_JUMPS = "Where two rows spend the same, the second gives the cost of spending any less."


class LocusPoint(NamedTuple):
    """The price φ, and the paper's η: the side rates times the durations, summed."""

    phi: Number
    eta: Number


@dataclass(frozen=True, slots=True)
class FrontierCorner:
    """A corner of the trade-off. ``price`` (φ) and the changes lead to it from the one before.

    At the first corner, the changes are from the normal durations.
    """

    side: Number
    cost: Number
    price: Number | None
    shortens: dict[str, Number]
    lengthens: dict[str, Number]

    @property
    def changes(self) -> str:
        return changes_text(self.shortens, self.lengthens)


@dataclass(frozen=True, kw_only=True)
class CrashFrontier(Crash):
    """The least extra cost for every amount of the quantity ``against``, straight between corners.

    ``locus`` lists the corners of the paper's staircase, which stays level after the last. It is empty if
    steps had to be kept in order, as the trade-off may then bend both ways. It may even jump: of two corners
    with one ``side``, the second gives the cost of spending any less.
    """

    against: str
    deadline: Number
    frontier: tuple[FrontierCorner, ...] = ()
    locus: tuple[LocusPoint, ...] = ()
    _tradeoff: Tradeoff | None = field(default=None, repr=False, compare=False, metadata=HIDDEN)

    def plan(self, corner: int) -> CrashPlan:
        """The checked schedule and proof of the corner with this index."""
        return self.plan_at(self.frontier[corner].side)

    def plan_at(self, side: Number | float) -> CrashPlan:
        """The cheapest plan that spends at most this much. Runs phase 2 again, that far."""
        cap = exact(side)
        if not self.frontier or cap < self.frontier[-1].side:
            raise InputError(f"{show(cap)} {self.against} is not on the frontier")
        if self._tradeoff is None:
            return cheapest(self._setting, Limits(self.deadline, {self.against: cap}), Search())
        durations, proof = self._tradeoff.under(cap)
        return plan_of(self._setting, durations, self.deadline, proof)

    def plan_at_eta(self, eta: Number | float) -> CrashPlan:
        """The cheapest plan whose η is at least this: any point of the locus."""
        if not self.locus:
            raise InputError("there is no locus, and so no plan on it")
        return self.plan_at(self.frontier[0].side + self.locus[0].eta - exact(eta))

    def plan_at_price(self, price: Number | float) -> CrashPlan:
        """The plan with the least ``cost + price * side``: two objectives as one. The cheaper wins a tie."""
        phi = exact(price)
        if phi < 0:
            raise InputError(f"the price {show(phi)} is negative")
        if not self.frontier:
            raise InputError("there is no frontier, and so no plan on it")
        return self.plan_at(min(self.frontier, key=lambda corner: corner.cost + phi * corner.side).side)

    def _sentences(self) -> list[str]:
        first, last = self.frontier[0], self.frontier[-1]
        proved = self.status == "optimal" or bool(self.locus)
        line = (
            f"The cheapest plan{'' if proved else ' found'} to finish by {self._setting.when(self.deadline)} "
            f"costs {show(first.cost)} extra and spends {show(first.side)} {self.against}."
        )
        if not proved:
            return [line, _NOT_PROVED]
        if self.status != "optimal":
            return [line, f"The search stopped at {show(last.side)}: allow it more time for the rest."]
        if last is first:
            return [line, "No plan spends less."]
        return [
            line,
            f"The least possible {self.against} is {show(last.side)}, which costs {show(last.cost)}.",
        ]

    def tables(self) -> list[Table]:
        columns = {"": "side", "Extra cost": "cost", "Price": "price", "Changes": "changes"}
        table = table_of(f"Cost against {self.against}", self.frontier, columns)
        return [Table(table.title, (self.against, *table.columns[1:]), table.rows)] if self.frontier else []


def trace_frontier(setting: Setting, deadline: Number, name: str, search: Search) -> CrashFrontier:
    """Run both phases, from the cheapest plan to the one that spends least of ``name``."""
    tradeoff = Tradeoff(first_phase(setting, search, deadline, name), name, deadline)
    trail = tradeoff.trail
    if tradeoff.skipped_step() is not None:
        return _in_order(setting, deadline, name, search)
    columns = tradeoff.sides, tradeoff.costs, [None, *tradeoff.prices[1:]], trail.moves(1), trail.moves(-1)
    return CrashFrontier(
        status="optimal" if tradeoff.finished else "feasible",
        against=name,
        deadline=deadline,
        frontier=tuple(map(FrontierCorner, *columns)),
        locus=_locus(tradeoff),
        picks=setting.picks,
        notes=setting.flat.notes,
        _setting=setting,
        _tradeoff=tradeoff,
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
        _setting=setting,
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
