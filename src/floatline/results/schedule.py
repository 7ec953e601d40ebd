"""The answer of ``schedule``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from floatline.model.numbers import Number, show
from floatline.model.quick import quick_init
from floatline.results.base import Reason, Result, Status, listing
from floatline.results.levelling import Overload, ResourceUse, levelling_lines, levelling_tables, peak_lines
from floatline.results.table import Table, table_of

DATED_METHOD = "dated-critical-path"
PLAIN_METHODS = ("critical-path", DATED_METHOD)  # They search for nothing, so there is nothing to prove.


@dataclass(frozen=True)
class Cause:
    """What sets one task's start: often the task that it comes ``after``, through a link or a ``subject``."""

    task: str
    start: Number | None
    kind: str
    text: str
    after: str | None = None
    subject: str | None = None


@dataclass(frozen=True)
class Why:
    """The causes of a task's start, from the task itself back to a fixed time."""

    task: str
    chain: tuple[Cause, ...]


@quick_init
@dataclass(frozen=True, slots=True)
class ScheduledTask:
    """When one task runs. Under resources or stocks, late times and floats keep the order of work.

    Levelling moved it by ``delay``: it ``waits_for`` that resource or stock, or else for a predecessor.
    """

    id: str
    performed: bool
    start: Number | None
    finish: Number | None
    duration: Number
    name: str | None = None
    late_start: Number | None = None
    late_finish: Number | None = None
    total_float: Number | None = None
    free_float: Number | None = None
    critical: bool | None = None
    start_date: datetime | None = None
    finish_date: datetime | None = None
    late_start_date: datetime | None = None
    late_finish_date: datetime | None = None
    delay: Number | None = field(default=None, kw_only=True)
    waits_for: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, slots=True)
class Alternative:
    """The predecessor that one either-or group of a task waits for."""

    task: str
    group: str
    uses: str


@dataclass(frozen=True, kw_only=True)
class Schedule(Result):
    """A schedule and what is proved about it: no schedule finishes before ``lower_bound``.

    ``status`` speaks of the finish, unless ``minimize`` names another goal. No plan has a lower sum of
    peak ÷ unlevelled peak than ``peak_bound``.
    ``shortened`` gives the time that
    crashing saves on each task. ``bottleneck`` is the resource at fault if levelling more than doubles the
    remaining time, and ``unlevelled`` is the same work without levelling.
    """

    status: Status
    finish: Number | None
    lower_bound: Number | None
    cost: Number | None
    method: str
    tasks: tuple[ScheduledTask, ...]
    finish_date: datetime | None = None
    critical_path: tuple[str, ...] | None = None
    picks: Mapping[str, str] | None = None
    alternatives: tuple[Alternative, ...] | None = None
    reason: Reason | None = None
    minimize: Literal["cost", "peak"] | None = None
    shortened: Mapping[str, Number] | None = None
    why: Why | None = None
    resources: tuple[ResourceUse, ...] | None = None
    overloads: tuple[Overload, ...] | None = None
    bottleneck: str | None = None
    peak_bound: Number | None = None
    unlevelled: "Schedule | None" = field(default=None, repr=False, compare=False, metadata={"json": False})

    @classmethod
    def impossible(cls, reason: Reason, method: str) -> "Schedule":
        """The answer for a project that is proved impossible."""
        return cls(
            status="infeasible",
            finish=None,
            lower_bound=None,
            cost=None,
            method=method,
            tasks=(),
            reason=reason,
        )

    @classmethod
    def unknown(cls, lower_bound: Number | None, method: str) -> "Schedule":
        """The answer when the search stopped with neither a schedule nor a proof."""
        return cls(status="unknown", finish=None, lower_bound=lower_bound, cost=None, method=method, tasks=())

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("The project is impossible.")
        bound = "" if self.lower_bound is None else f" No schedule finishes before {show(self.lower_bound)}."
        if self.finish is None:
            return [f"The search stopped before it found a schedule: allow it more time.{bound}"]
        when = f"at {show(self.finish)}"
        if self.finish_date is not None:
            when = f"on {self.finish_date:%a %d %b %Y at %H:%M}, after {show(self.finish)} working days"
        proof = "That is proved best" if self.status == "optimal" else "That is the best found"
        if self.minimize == "peak":
            return [f"The project finishes {when}.", *peak_lines(self), *self._plan_lines()]
        if self.minimize == "cost":
            proof = "That is proved cheapest" if self.status == "optimal" else "That is the cheapest found"
            outcome = f"costs {show(self.cost or 0)} and finishes {when}"
            opening = f"The project {outcome}. {proof} (method: {self.method})."
            return [opening, *levelling_lines(self), *self._plan_lines()]
        lines = [f"The project finishes {when}."]
        if self.method not in PLAIN_METHODS or self.status != "optimal" or self.resources:
            lines[0] += f" {proof} (method: {self.method})."
        if self.status != "optimal":
            lines[0] += bound
        lines += levelling_lines(self)
        if self.cost:
            lines.append(f"It costs {show(self.cost)}.")
        return lines + self._plan_lines()

    def _plan_lines(self) -> list[str]:
        lines = []
        names = {task.id: task.name or task.id for task in self.tasks}
        if self.picks:
            lines.append(f"Options: {listing([f'{c}/{o}' for c, o in self.picks.items()], 20)}.")
        if self.alternatives:
            waits = [f"{names[used.task]} waits for {names[used.uses]}" for used in self.alternatives]
            lines.append(f"Either-or links: {listing(waits)}.")
        if self.shortened:
            savings = [f"{names[task]} by {show(saved)}" for task, saved in self.shortened.items()]
            lines.append(f"Shortened: {listing(savings)}.")
        if skipped := [names[task.id] for task in self.tasks if not task.performed]:
            lines.append(f"Not performed: {listing(skipped)}.")
        if self.critical_path:
            path = [names[task] for task in self.critical_path]
            if len(path) > 12:
                path[6:-5] = [f"({len(path) - 11} more)"]
            lines.append(f"{'Resource-critical' if self.resources else 'Critical'} path: {' > '.join(path)}.")
        if self.why is not None:
            lines += [f"Why {names[self.why.task]}:", *(f"  {cause.text}" for cause in self.why.chain)]
        return lines

    def tables(self) -> list[Table]:
        dated = "_date" if self.finish_date is not None else ""
        columns = {
            "ID": "id",
            "Name": "name",
            "Duration": "duration",
            "Start": f"start{dated}",
            "Finish": f"finish{dated}",
            "Late start": f"late_start{dated}",
            "Total float": "total_float",
            "Free float": "free_float",
            "Critical": "critical",
            "Delay": "delay",
            "Waits for": "waits_for",
        }
        if not all(task.performed for task in self.tasks):
            columns["Performed"] = "performed"
        return [table_of("Schedule", self.tasks, columns), *levelling_tables(self)] if self.tasks else []


@quick_init
@dataclass(frozen=True, slots=True)
class DatedTask(ScheduledTask):
    """A task's dates. Its duration and floats are days of its own calendar; a finished task has no float."""

    actual_start_date: datetime | None = None
    actual_finish_date: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class DatedSchedule(Schedule):
    """A schedule with each task on its own calendar."""

    tasks: tuple[DatedTask, ...]

    def summary(self) -> list[str]:
        lines = super().summary()
        behind = [task.total_float for task in self.tasks if task.total_float and task.total_float < 0]
        if behind:
            lines.append(
                f"Tasks with negative float: {len(behind):,}. The least float is {show(min(behind))}."
            )
        return lines

    def tables(self) -> list[Table]:
        main, *others = super().tables()
        actual = {"Actual start": "actual_start_date", "Actual finish": "actual_finish_date"}
        extra = table_of("", self.tasks, {"Late finish": "late_finish_date"} | actual)
        if not extra.columns:
            return [main, *others]
        at = list(main.columns).index("Late start") + 1
        columns = (*main.columns[:at], extra.columns[0], *main.columns[at:], *extra.columns[1:])
        rows = [(*row[:at], more[0], *row[at:], *more[1:]) for row, more in zip(main.rows, extra.rows)]
        return [Table(main.title, columns, rows), *others]
