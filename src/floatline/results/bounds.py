"""The answer of ``bounds``."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypeAlias

from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, listing
from floatline.results.table import Cell, Table

Cut: TypeAlias = Literal["time", "size", "precision"]

_CONSIDERS = {
    "critical-path": "links and dates alone",
    "shift": "earliest deliveries against latest needs",
    "work": "each resource's work over its capacity",
    "flow": "which delivery can supply which need",
    "jpps": "work that may be split and shared",
    "jpps-plain": "one pseudo-preemptive schedule, unrounded",
    "energy": "work that must fall in each period",
    "iflow": "flow, trying both orders of each pair",
    "lp": "all limits at once, at key dates",
    "lp-unit": "all limits at once, at every time",
    "milp-dt": "the time-indexed model, relaxed",
    "milp-ddt": "the disaggregated model, relaxed",
    "milp-flow": "the flow model, relaxed",
    "milp-partition": "the partition model, relaxed",
}
_CUTS = {"time": "stopped early", "size": "too large to run in full", "precision": "lost to rounding"}


@dataclass(frozen=True, kw_only=True)
class Bounds(Result):
    """No schedule finishes before any of ``bounds``; one that is None proves that there is no schedule.

    ``lower_bound`` is the best of them. ``cut`` names those that fell short of their full strength, and why.
    """

    bounds: Mapping[str, Number | None]
    lower_bound: Number | None
    seconds: Mapping[str, float]
    cut: Mapping[str, Cut]
    lower_bound_date: datetime | None = None
    status: Literal["infeasible"] | None = None
    reason: Reason | None = None

    def summary(self) -> list[str]:
        best = listing([name for name, value in self.bounds.items() if value == self.lower_bound], 14)
        if self.lower_bound is None:
            why = f" {self.reason.text}" if self.reason else ""
            return [f"The project is impossible (proved by {best}).{why}"]
        when = show(self.lower_bound)
        if self.lower_bound_date is not None:
            when = f"{self.lower_bound_date:%a %d %b %Y at %H:%M}, after {when} working days"
        lines = [f"No schedule finishes before {when} (proved by {best})."]
        path = self.bounds.get("critical-path")
        if path is not None and path < self.lower_bound:
            extra = show(self.lower_bound - path)
            lines.append(f"Resources and stocks add at least {extra} to the critical path.")
        if stopped := [name for name, cut in self.cut.items() if cut == "time"]:
            lines.append(f"More time may raise {listing(stopped, 14)}.")
        return lines

    def tables(self) -> list[Table]:
        rows: list[list[Cell]] = []
        for name, value in self.bounds.items():
            considers = _CONSIDERS[name] + (f" ({_CUTS[self.cut[name]]})" if name in self.cut else "")
            rows.append([name, "impossible" if value is None else value, self.seconds[name], considers])
        return [Table("Lower bounds", ("Bound", "Finish", "Seconds", "Considers"), rows)]
