"""The answer of ``report``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from floatline.model.project import Project
from floatline.results.base import Result, Status, to_plain
from floatline.results.cashflow import CashFlow
from floatline.results.comparison import Comparison
from floatline.results.crash import CrashCurve, CrashPlan
from floatline.results.dcma import DcmaPoint
from floatline.results.options import Options
from floatline.results.ranges import Ranges
from floatline.results.schedule import Schedule

_HIDDEN = {"json": False}


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    """The answers that a report shows. ``status`` is the schedule's.

    An answer is None if the project has no data for it, or if ``missing`` says why it could not be found.
    """

    status: Status
    schedule: Schedule | None
    ranges: Ranges | None = None
    crash: CrashCurve | None = None
    options: Options | None = None
    baseline: Comparison | None = None
    dcma: tuple[DcmaPoint, ...] | None = None
    cashflow: CashFlow | None = None
    missing: Mapping[str, str]
    project: Project = field(repr=False, metadata=_HIDDEN)
    crash_plans: Mapping[int, CrashPlan] = field(default_factory=dict, repr=False, metadata=_HIDDEN)
    unlevelled: Schedule | None = field(default=None, repr=False, metadata=_HIDDEN)
    relaxed: Schedule | None = field(default=None, repr=False, metadata=_HIDDEN)
    set_aside: str = field(default="", repr=False, metadata=_HIDDEN)
    sentences: tuple[str, ...] = field(default=(), repr=False, metadata=_HIDDEN)

    def summary(self) -> list[str]:
        return list(self.sentences)

    def to_pandas(self, part: str | None = None) -> Any:
        """The schedule's DataFrame. Each of the other answers has its own."""
        return super().to_pandas(part) if self.schedule is None else self.schedule.to_pandas(part)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints: under each command's name, what that command would print."""
        answers = {
            name: getattr(self, name) for name in ("schedule", "ranges", "crash", "options", "cashflow")
        }
        answers["compare"] = self.baseline
        found = {name: answer.to_dict() for name, answer in answers.items() if answer is not None}
        if self.schedule is not None and self.schedule.reason is not None:
            found["reason"] = found["schedule"]["reason"]
        health = {"dcma": to_plain(self.dcma)} if self.dcma else {}
        return {
            "status": self.status,
            **found,
            **health,
            "missing": dict(self.missing),
            "notes": list(self.notes),
        }
