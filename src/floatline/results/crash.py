"""The answers of ``crash``: one plan, the time-cost curve, and cost against a side quantity."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from floatline.model.errors import InputError, UnsupportedError
from floatline.model.numbers import Number, exact, exact_text, show, tidy
from floatline.model.project import Project
from floatline.results.base import Reason, Result, Status, listing
from floatline.results.crash_proof import Proof
from floatline.results.levelling import levelling_lines
from floatline.results.schedule import Alternative, Schedule, ScheduledTask
from floatline.results.table import Table, table_of

_NOT_PROVED = "Every row is a real plan, but they are not proved cheapest."
_ROWS_PROVED = "Every row is proved cheapest for its finish, but other finishes may be on offer."
_HIDDEN = {"json": False}


@dataclass(frozen=True, kw_only=True)
class Crash(Result):
    """An impossible request has a ``reason``, and whichever of ``shortest_finish``, ``least_side`` and
    ``least_cost`` shows how far it is off."""

    status: Status
    picks: Mapping[str, str] | None = None
    reason: Reason | None = None
    shortest_finish: Number | None = None
    least_side: Mapping[str, Number] | None = None
    least_cost: Number | None = None

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("That is impossible.")
        if self.status == "unknown":
            return ["The search stopped before it found a plan: allow it more time."]
        return self._sentences()

    def _sentences(self) -> list[str]:
        return []


@dataclass(frozen=True, slots=True)
class Shortened:
    """A task that is crashed from ``normal`` to ``duration``, and the extra that this takes."""

    id: str
    normal: Number
    duration: Number
    cost: Number
    side: Mapping[str, Number]
    name: str | None = None

    @property
    def saved(self) -> Number:
        return tidy(self.normal - self.duration)


@dataclass(frozen=True, kw_only=True)
class CrashPlan(Crash):
    """Durations and their schedule. ``cost`` and ``side`` are what crashing adds.

    ``choice_cost`` is what its ``picks`` and ``alternatives`` cost above those of the normal plan. With an
    ``overhead`` per unit of time, ``total_cost`` is both costs plus the overhead up to the finish.
    Where it is not proved best, no plan costs less than ``cost_bound`` (in total, with an overhead), and none
    within the budget finishes before ``finish_bound``. ``proof`` speaks of these choices alone. It is missing
    on several calendars, and where HiGHS's word is all there is.
    """

    finish: Number | None
    cost: Number | None
    side: dict[str, Number]
    finish_date: datetime | None = None
    normal_finish: Number | None = None
    choice_cost: Number | None = None
    cost_bound: Number | None = None
    finish_bound: Number | None = None
    overhead: Number | None = None
    total_cost: Number | None = None
    shortened: tuple[Shortened, ...] = ()
    tasks: tuple[ScheduledTask, ...] = ()
    alternatives: tuple[Alternative, ...] | None = None
    proof: Proof | None = field(default=None, repr=False)
    schedule: Schedule | None = field(default=None, repr=False, metadata=_HIDDEN)
    _crashed: Callable[[], Project] | None = field(default=None, repr=False, compare=False, metadata=_HIDDEN)

    def crashed_project(self) -> Project:
        """The original project with these durations, their cost added, and the crash steps that are left."""
        if self._crashed is None:
            raise UnsupportedError("there is no plan, and so no crashed project")
        return self._crashed()

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. Times that JSON must round are also given under ``exact``."""
        data = super().to_dict()
        if self.schedule is not None and self.schedule.resources is not None:
            levelled = replace(self.schedule, tasks=()).to_dict()
            data |= {key: levelled[key] for key in ("resources", "overloads")}
        _add_exact(data, self, "finish")
        for row, task in zip(data["tasks"], self.tasks):
            _add_exact(row, task, "start", "finish", "duration")
        return data

    def _sentences(self) -> list[str]:
        assert self.finish is not None and self.cost is not None and self.schedule is not None
        gain = 0 if self.normal_finish is None else self.normal_finish - self.finish
        sooner = f", {show(gain)} sooner than normal" if gain > 0 else ""
        price = f", for an extra cost of {show(self.cost)}" if self.shortened else ", with nothing shortened"
        proof = "That is proved best." if self.status == "optimal" else "That is the best found."
        lines = [
            f"The project finishes at {finish_text(self.finish, self.finish_date)}{sooner}{price}. {proof}"
        ]
        if self.cost_bound is not None:
            lines.append(f"No plan costs less than {show(self.cost_bound)}{' in all' * bool(self.overhead)}.")
        if self.finish_bound is not None:
            lines.append(f"No plan within the budget finishes before {show(self.finish_bound)}.")
        if self.choice_cost:
            more = self.choice_cost
            change = f"{show(more)} more" if more > 0 else f"{show(-more)} less"
            lines.append(f"Besides, its choices cost {change} than those of the normal plan.")
        if self.overhead is not None and self.total_cost is not None:
            lines.append(
                f"With the overhead of {show(self.overhead)} a day, that makes {show(self.total_cost)}."
            )
        if self.side and self.shortened:
            lines.append(f"It spends {listing([f'{show(v)} {name}' for name, v in self.side.items()])}.")
        for name, worth in self.proof.prices.items() if self.proof else ():
            if worth:
                lines.append(f"At the cap, a unit of {name} is worth {show(worth)}.")
        return [
            *lines,
            *levelling_lines(self.schedule),
            *replace(self.schedule, shortened=None)._plan_lines(),
        ]

    def tables(self) -> list[Table]:
        if self.schedule is None or not self.shortened:
            return [] if self.schedule is None else self.schedule.tables()
        columns = {"ID": "id", "Name": "name", "Normal": "normal", "Crashed": "duration", "Saved": "saved"}
        table = table_of("Shortened", self.shortened, columns | {"Extra cost": "cost"})
        rows = [
            [*cells, *(task.side.get(name, 0) for name in self.side)]
            for cells, task in zip(table.rows, self.shortened)
        ]
        return [Table(table.title, [*table.columns, *self.side], rows), *self.schedule.tables()]


def _add_exact(data: dict[str, Any], owner: object, *keys: str) -> None:
    for key in keys:
        if isinstance(data[key], float) and Fraction(repr(data[key])) != getattr(owner, key):
            data.setdefault("exact", {})[key] = exact_text(getattr(owner, key))


@dataclass(frozen=True, slots=True)
class CurveCorner:
    """A corner of the curve. ``rate`` (per unit of time) and the changes lead to it from the one before.

    At the first corner, the changes are from the normal durations. A later corner has no ``rate`` where
    calendars make the cost step up. If the curve is not proved, no plan this soon costs under ``cost_bound``.
    """

    finish: Number
    cost: Number
    rate: Number | None
    shortens: dict[str, Number]
    lengthens: dict[str, Number]
    finish_date: datetime | None = None
    cost_bound: Number | None = None
    picks: Mapping[str, str] | None = None  # those that change, where a levelled curve chooses them

    @property
    def changes(self) -> str:
        picks = ", ".join(f"{choice}/{option}" for choice, option in (self.picks or {}).items())
        return "; ".join(
            filter(None, [picks and f"pick {picks}", _changes_text(self.shortens, self.lengthens)])
        )


class CurveSource(NamedTuple):
    """How a curve gets the plans behind its corners, and the words that only the project can give."""

    durations: Callable[[int], dict[str, Number]]
    plan: Callable[[int], CrashPlan]
    plan_at: Callable[[Number], CrashPlan]
    chain_text: str
    deadline_text: str  # of the project's own deadline, if it has one
    deadline_cost: Number | None = None


@dataclass(frozen=True, kw_only=True)
class CrashCurve(Crash):
    """The least extra cost of every finish, straight between corners. ``chain`` sets the shortest finish."""

    curve: tuple[CurveCorner, ...] = ()
    chain: tuple[str, ...] = ()
    _source: CurveSource | None = field(default=None, repr=False, compare=False, metadata=_HIDDEN)

    @property
    def has_steps(self) -> bool:
        """Whether the cost steps up at some corner, instead of rising evenly to it."""
        return any(corner.rate is None for corner in self.curve[1:])

    def cost_at(self, finish: Number | float) -> Number | None:
        """The least extra cost of finishing by then, or None if the curve does not reach so far."""
        time = exact(finish)
        for corner in self.curve:
            if corner.finish <= time:
                return tidy(corner.cost - (corner.rate or 0) * (time - corner.finish))
        return None

    def finish_for(self, budget: Number | float) -> Number | None:
        """The earliest finish for an extra cost, or None if no plan is that cheap."""
        money = exact(budget)
        if not self.curve or money < self.curve[0].cost:
            return None
        for before, corner in pairwise(self.curve):
            if corner.cost > money:
                return tidy(
                    before.finish - (Fraction(money - before.cost) / corner.rate if corner.rate else 0)
                )
        return self.curve[-1].finish

    def durations(self, corner: int) -> dict[str, Number]:
        """Every performed task's duration at the corner with this index, by replaying the changes."""
        if self._source is None:
            raise InputError("there is no curve, and so no corner")
        return self._source.durations(corner)

    def plan(self, corner: int) -> CrashPlan:
        """The checked schedule and proof of the corner with this index."""
        if self._source is None:
            raise InputError("there is no curve, and so no corner")
        return self._source.plan(corner)

    def plan_at(self, finish: Number | float) -> CrashPlan:
        """The cheapest plan for any finish on the curve. Runs phase 1 again, that far."""
        if self._source is None or self.cost_at(finish) is None:
            raise InputError(f"the finish {show(exact(finish))} is not on the curve")
        return self._source.plan_at(exact(finish))

    def _sentences(self) -> list[str]:
        assert self._source is not None
        first, last = self.curve[0], self.curve[-1]
        begin, end = (finish_text(corner.finish, corner.finish_date) for corner in (first, last))
        line = f"The normal finish is {begin}."
        if first.shortens or first.cost:
            line = f"The cheapest plan finishes at {begin}, for an extra cost of {show(first.cost)}."
        proved = self.status == "optimal"
        if not proved and first.cost_bound is None and not self.has_steps:
            return [f"{line} The search stopped at {end}: allow it more time for the rest of the curve."]
        if last is first:
            lines = [
                f"{line} {'Crashing cannot' if proved else 'No crashing was found to'} bring it forward."
            ]
        else:
            found = "" if proved else " found"
            lines = [f"{line} The shortest{found} is {end}, for an extra cost of {show(last.cost)}."]
        if not proved:
            is_tight = all(corner.cost == corner.cost_bound for corner in self.curve)
            lines.append(_ROWS_PROVED if is_tight else _NOT_PROVED)
        if self._source.deadline_text:
            cost, verdict = (
                self._source.deadline_cost,
                "cannot be met" if proved else "is met by none of them",
            )
            if cost is not None:
                verdict = f"costs {'' if proved else 'at most '}{show(cost)} extra"
            lines.append(f"The project's deadline, {self._source.deadline_text}, {verdict}.")
        return [*lines, f"The chain that sets the shortest finish: {self._source.chain_text}."]

    def tables(self) -> list[Table]:
        columns = {
            "Finish": "finish",
            "Date": "finish_date",
            "Extra cost": "cost",
            "At least": "cost_bound",
            "Per day": "rate",
            "Changes": "changes",
        }
        return [table_of("Time-cost curve", self.curve, columns)] if self.curve else []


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
        return _changes_text(self.shortens, self.lengthens)


class FrontierSource(NamedTuple):
    """How a frontier gets the cheapest plan under a cap, and its deadline in words."""

    plan_at: Callable[[Number], CrashPlan]
    deadline_text: str


@dataclass(frozen=True, kw_only=True)
class CrashFrontier(Crash):
    """The least extra cost for every amount of the quantity ``against``, straight between corners.

    ``locus`` lists the corners of the paper's step function, which stays level after the last. It is empty if
    steps had to be kept in order, as the trade-off may then bend both ways. It may even jump: of two corners
    with one ``side``, the second gives the cost of spending any less.
    """

    against: str
    deadline: Number
    frontier: tuple[FrontierCorner, ...] = ()
    locus: tuple[LocusPoint, ...] = ()
    _source: FrontierSource | None = field(default=None, repr=False, compare=False, metadata=_HIDDEN)

    def plan(self, corner: int) -> CrashPlan:
        """The checked schedule and proof of the corner with this index."""
        return self.plan_at(self.frontier[corner].side)

    def plan_at(self, side: Number | float) -> CrashPlan:
        """The cheapest plan that spends at most this much. Runs phase 2 again, that far."""
        cap = exact(side)
        if self._source is None or cap < self.frontier[-1].side:
            raise InputError(f"{show(cap)} {self.against} is not on the frontier")
        return self._source.plan_at(cap)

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
        assert self._source is not None
        first, last = self.frontier[0], self.frontier[-1]
        proved = self.status == "optimal" or bool(self.locus)
        line = (
            f"The cheapest plan{'' if proved else ' found'} to finish by {self._source.deadline_text} "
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


def _changes_text(shortens: Mapping[str, Number], lengthens: Mapping[str, Number]) -> str:
    """``shorten a by 2, b by 2; lengthen c by 2``."""
    return "; ".join(
        f"{verb} " + ", ".join(f"{task} by {show(time)}" for task, time in moves.items())
        for verb, moves in (("shorten", shortens), ("lengthen", lengthens))
        if moves
    )


def finish_text(finish: Number, date: datetime | None) -> str:
    """``20``, or ``20 (Fri 26 Mar 2027)``."""
    return show(finish) if date is None else f"{show(finish)} ({date:%a %d %b %Y})"
