"""The answer of ``cashflow``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import Literal

from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, Status
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.results.table import Cell, Table

_HIDDEN = {"json": False}


@dataclass(frozen=True, slots=True)
class CashPeriod:
    """A month's ``cost`` and ``income``, and at its ``end`` the ``balance`` and the cost so far.

    ``cost_to_date`` and ``late_cost_to_date`` are the S-curves of the plan and of its late dates.
    """

    end: datetime
    cost: Number
    income: Number
    balance: Number
    cost_to_date: Number
    late_cost_to_date: Number


@dataclass(frozen=True, slots=True)
class CashPoint:
    """The sums so far at one moment, for charts. A payment has a point before it and one after."""

    at: datetime
    cost: float
    late_cost: float
    income: float


@dataclass(frozen=True, kw_only=True)
class CashFlow(Result):
    """A plan's cash. ``peak`` is the largest shortfall at any moment, first reached at ``peak_date``.

    With ``minimize``, ``saving`` is the fall from ``peak_before``, no plan that finishes in time has a
    peak under ``lower_bound``, and ``status`` speaks of the peak. Otherwise it is the schedule's.
    """

    status: Status
    total_cost: Number | None = None
    total_income: Number | None = None
    peak: Number | None
    peak_date: datetime | None
    terms: Mapping[str, Number] = field(default_factory=dict)
    periods: tuple[CashPeriod, ...] = ()
    minimize: Literal["peak"] | None = None
    peak_before: Number | None = None
    saving: Number | None = None
    lower_bound: Number | None = None
    moved: tuple[str, ...] | None = None
    finish: Number | None = None
    finish_date: datetime | None = None
    tasks: tuple[ScheduledTask, ...] = ()
    reason: Reason | None = None
    schedule: Schedule | None = field(default=None, repr=False, metadata=_HIDDEN)
    points: tuple[CashPoint, ...] = field(default=(), repr=False, metadata=_HIDDEN)
    points_before: tuple[CashPoint, ...] = field(default=(), repr=False, metadata=_HIDDEN)

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("The project is impossible.")
        if self.peak is None or self.finish_date is None:
            return ["The search stopped before it found a schedule: allow it more time."]
        lines = ["The job is never overdrawn."]
        if self.peak_date is not None:
            lines = [f"The overdraft peaks at {_money(self.peak)} on {_day(self.peak_date)}."]
        if self.minimize:
            lines += self._gain(self.peak)
        cost, income = _money(self.total_cost or 0), _money(self.total_income or 0)
        lines.append(f"The work costs {cost}, earns {income} and finishes on {_day(self.finish_date)}.")
        return lines

    def _gain(self, peak: Number) -> list[str]:
        count = len(self.moved or ())
        gain = "No move of work was found that lowers it."
        if self.saving:
            before, tasks = _money(self.peak_before or 0), f"{count:,} task{'s' * (count != 1)}"
            gain = f"Moving {tasks} saves {_money(self.saving)}, from a peak of {before}."
        if self.status == "optimal":
            return [f"{gain} That is proved least." if self.saving else "No move of work can lower it."]
        return [f"{gain} No plan that finishes in time has a peak under {_money(self.lower_bound or 0)}."]

    def _brief_tables(self) -> list[Table]:
        return (
            [self._months(0 if max(p.cost_to_date for p in self.periods) >= 10_000 else 2)]
            if self.periods
            else []
        )

    def tables(self) -> list[Table]:
        return [self._months(2), *self.schedule.tables()] if self.schedule else []

    def _months(self, places: int) -> Table:
        columns = ("Month end", "Cost", "Income", "Balance", "Cost to date", "On late dates")
        rows: list[Sequence[Cell]] = [
            (
                item.end.date(),
                *(
                    round(Fraction(amount), places)
                    for amount in (
                        item.cost,
                        item.income,
                        item.balance,
                        item.cost_to_date,
                        item.late_cost_to_date,
                    )
                ),
            )
            for item in self.periods
        ]
        return Table("Cash flow", columns, rows)


def _money(amount: Number) -> str:
    return show(round(Fraction(amount), 2 if -10_000 < amount < 10_000 else 0))


def _day(when: datetime) -> str:
    return f"{when.day} {when:%b %Y}"
