"""The answer of ``funding``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, Status, listing
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.results.table import Table


@dataclass(frozen=True)
class LowPoint:
    """The first moment at which the stock is lowest."""

    time: Number
    level: Number
    date: datetime | None = None


@dataclass(frozen=True)
class FundingPoint:
    """A corner of the curve: the least opening level that finishes this soon, and its schedule."""

    initial: int
    finish: Number
    finish_date: datetime | None = None
    schedule: Schedule = field(kw_only=True, repr=False, metadata={"json": False})


@dataclass(frozen=True, kw_only=True)
class Funding(Result):
    """An opening level and a schedule for it. No level below ``lower_bound`` works.

    ``optimal`` means that ``initial`` is proved least and that ``curve``, if asked for, is proved whole.
    Whether the finish is least for that level is the ``status`` of ``schedule``.
    """

    status: Status
    stock: str
    initial: int | None
    lower_bound: int | None
    finish: Number | None
    method: str
    tasks: tuple[ScheduledTask, ...]
    finish_date: datetime | None = None
    lowest: LowPoint | None = None
    picks: Mapping[str, str] | None = None
    curve: tuple[FundingPoint, ...] | None = None
    reason: Reason | None = None
    schedule: Schedule | None = field(default=None, repr=False, metadata={"json": False})

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("The project is impossible.")
        bound = f" No level below {show(self.lower_bound)} works." if self.lower_bound else ""
        if self.initial is None or self.schedule is None or self.lowest is None:
            return [f"The search stopped before it found a schedule: allow it more time.{bound}"]
        least = self.initial == self.lower_bound
        proof = "That is proved least" if least else "That is the least found"
        lines = [f"Open with {show(self.initial)} of {self.stock}. {proof} (method: {self.method})."]
        if not least:
            lines[0] += bound
        if self.initial < 0:
            lines.append("Its maximum allows no opening level of 0 or more.")
        soonest = "which is the soonest" if self.schedule.status == "optimal" else "the soonest found"
        lines.append(f"The project then finishes {_when(self.finish or 0, self.finish_date)}, {soonest}.")
        low = self.lowest
        lines.append(f"The level is lowest {_when(low.time, low.date)}, when it is {show(low.level)}.")
        if self.picks:
            lines.append(f"Options: {listing([f'{c}/{o}' for c, o in self.picks.items()], 20)}.")
        return lines + self._curve_lines()

    def _curve_lines(self) -> list[str]:
        if not self.curve:
            return []
        last = self.curve[-1]
        lines = [f"Opening with {show(last.initial)} finishes {_when(last.finish, last.finish_date)}."]
        if self.status == "optimal":
            return [*lines[: len(self.curve) - 1], "No higher opening level finishes sooner."]
        return [
            *lines[: len(self.curve) - 1],
            "The curve is the best found in the time: it may lack corners.",
        ]

    def tables(self) -> list[Table]:
        if not self.curve:
            return self.schedule.tables() if self.schedule else []
        gains = [(None, None)] + [
            (b.initial - a.initial, a.finish - b.finish) for a, b in pairwise(self.curve)
        ]
        rows = [(p.initial, p.finish_date or p.finish, *gain) for p, gain in zip(self.curve, gains)]
        curve = Table("Curve", (f"Opening {self.stock}", "Finish", "Added", "Time saved"), rows)
        return [curve]


def _when(time: Number, date: datetime | None) -> str:
    return f"at {show(time)}" if date is None else f"on {date:%a %d %b %Y at %H:%M}"
