"""The whole time-cost curve."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from itertools import pairwise

from floatline.crashing.answer import HIDDEN, Crash, changes_text
from floatline.crashing.cheapest import cheapest
from floatline.crashing.phases import first_phase
from floatline.crashing.plan import CrashPlan
from floatline.crashing.reasons import tasks_along
from floatline.crashing.setting import Limits, Setting
from floatline.crashing.trail import Trail
from floatline.model.errors import InputError
from floatline.model.numbers import Number, exact, show, tidy
from floatline.results.table import Table, table_of
from floatline.runtime.search import Search


@dataclass(frozen=True, slots=True)
class CurveCorner:
    """A corner of the curve. ``rate`` (per unit of time) and the changes lead to it from the one before.

    At the first corner, the changes are from the normal durations.
    """

    finish: Number
    cost: Number
    rate: Number | None
    shortens: dict[str, Number]
    lengthens: dict[str, Number]
    finish_date: datetime | None = None

    @property
    def changes(self) -> str:
        return changes_text(self.shortens, self.lengthens)


@dataclass(frozen=True, kw_only=True)
class CrashCurve(Crash):
    """The least extra cost of every finish, straight between corners. ``chain`` sets the shortest finish."""

    curve: tuple[CurveCorner, ...] = ()
    chain: tuple[str, ...] = ()
    _trail: Trail | None = field(default=None, repr=False, compare=False, metadata=HIDDEN)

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
                return tidy(before.finish - Fraction(money - before.cost) / (corner.rate or 1))
        return self.curve[-1].finish

    def durations(self, corner: int) -> dict[str, Number]:
        """Every performed task's duration at the corner with this index, by replaying the changes."""
        if self._trail is None:
            raise InputError("there is no curve, and so no corner")
        durations = self._trail.arrows.durations(self._trail.saved(corner).tolist())
        return {task.id: time for task, time in zip(self._setting.fixed.tasks, durations)}

    def plan(self, corner: int) -> CrashPlan:
        """The checked schedule and proof of the corner with this index."""
        return self.plan_at(self.curve[corner].finish)

    def plan_at(self, finish: Number | float) -> CrashPlan:
        """The cheapest plan for any finish on the curve. Runs phase 1 again, that far."""
        if self.cost_at(finish) is None:
            raise InputError(f"the finish {show(exact(finish))} is not on the curve")
        return cheapest(self._setting, Limits(exact(finish)), Search())

    def _sentences(self) -> list[str]:
        first, last = self.curve[0], self.curve[-1]
        begin, end = (self._setting.when(corner.finish) for corner in (first, last))
        line = f"The normal finish is {begin}."
        if first.shortens:
            line = f"The cheapest plan finishes at {begin}, for an extra cost of {show(first.cost)}."
        if self.status != "optimal":
            return [f"{line} The search stopped at {end}: allow it more time for the rest of the curve."]
        if last is first:
            lines = [f"{line} Crashing cannot bring it forward."]
        else:
            lines = [f"{line} The shortest is {end}, for an extra cost of {show(last.cost)}."]
        if (deadline := self._setting.deadline) is not None:
            cost = self.cost_at(deadline)
            verdict = "cannot be met" if cost is None else f"costs {show(cost)} extra"
            lines.append(f"The project's deadline, {self._setting.when(deadline)}, {verdict}.")
        return [*lines, f"The chain that sets the shortest finish: {self._setting.chain_text(self.chain)}."]

    def tables(self) -> list[Table]:
        columns = {
            "Finish": "finish",
            "Date": "finish_date",
            "Extra cost": "cost",
            "Per day": "rate",
            "Changes": "changes",
        }
        return [table_of("Time-cost curve", self.curve, columns)] if self.curve else []


def trace_curve(setting: Setting, search: Search) -> CrashCurve:
    """Run phase 1 from the cheapest plan to the shortest."""
    flow = first_phase(setting, search, None)
    trail, loop = flow.curve()
    finishes = flow.arrows.scale.numbers(trail.finish)
    rates = [None, *flow.money[1].numbers(trail.price[1:, 0])]
    columns = finishes, trail.totals(*flow.money), rates, trail.moves(1), trail.moves(-1)
    chain = tasks_along(flow.arrows, loop) if loop else []
    return CrashCurve(
        status="optimal" if flow.finished else "feasible",
        shortest_finish=finishes[-1] if flow.finished else None,
        curve=tuple(map(CurveCorner, *columns, map(setting.date, finishes))),
        chain=tuple(setting.fixed.tasks[task].id for task in chain),
        picks=setting.picks,
        notes=setting.flat.notes,
        _setting=setting,
        _trail=trail,
    )
