"""One crashed plan: its durations, its checked schedule, and its proof."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from floatline.crashing.answer import HIDDEN, Crash
from floatline.crashing.proof import Proof
from floatline.crashing.saving import crashed_project
from floatline.crashing.setting import Setting
from floatline.crashing.spending import Shortened, all_shortened, total
from floatline.model.errors import InternalError, UnsupportedError
from floatline.model.numbers import Number, exact_text, show, tidy
from floatline.model.project import Project
from floatline.results.base import Status, listing
from floatline.results.schedule import Alternative, Schedule, ScheduledTask
from floatline.results.table import Table, table_of
from floatline.timing.axis import with_dates
from floatline.timing.critical_path import critical_path
from floatline.verify import verified

_WITHHELD = "so it is withheld; this is a fault in floatline"


@dataclass(frozen=True, kw_only=True)
class CrashPlan(Crash):
    """Durations and their schedule. ``cost`` and ``side`` are what crashing adds.

    ``choice_cost`` is what its ``picks`` and ``alternatives`` cost above those of the normal plan. With an
    ``overhead`` per unit of time, ``total_cost`` is both costs plus the overhead up to the finish.
    ``proof`` speaks of these choices alone, and is missing only where HiGHS's word is all there is.
    """

    finish: Number | None
    cost: Number | None
    side: dict[str, Number]
    finish_date: datetime | None = None
    normal_finish: Number | None = None
    choice_cost: Number | None = None
    overhead: Number | None = None
    total_cost: Number | None = None
    shortened: tuple[Shortened, ...] = ()
    tasks: tuple[ScheduledTask, ...] = ()
    alternatives: tuple[Alternative, ...] | None = None
    proof: Proof | None = field(default=None, repr=False)
    schedule: Schedule | None = field(default=None, repr=False, metadata=HIDDEN)

    def crashed_project(self) -> Project:
        """The original project with these durations, their cost added, and the crash steps that are left."""
        if self.finish is None:
            raise UnsupportedError("there is no plan, and so no crashed project")
        return crashed_project(self._setting, self.shortened, self.finish)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. Times that JSON must round are also given under ``exact``."""
        data = super().to_dict()
        _add_exact(data, self, "finish")
        for row, task in zip(data["tasks"], self.tasks):
            _add_exact(row, task, "start", "finish", "duration")
        return data

    def _sentences(self) -> list[str]:
        assert self.finish is not None and self.cost is not None and self.schedule is not None
        gain = 0 if self.normal_finish is None else self.normal_finish - self.finish
        sooner = f", {show(gain)} sooner than normal" if gain > 0 else ""
        price = f", for an extra cost of {show(self.cost)}" if self.shortened else ", with nothing shortened"
        proof = "That is proved best." if self.status == "optimal" else "That is the best found in the time."
        lines = [f"The project finishes at {self._setting.when(self.finish)}{sooner}{price}. {proof}"]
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
        return lines + self.schedule._plan_lines()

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


def plan_of(
    setting: Setting,
    durations: Sequence[Number],
    deadline: Number | None,
    proof: Proof | None = None,
    status: Status = "optimal",
) -> CrashPlan:
    """Schedule the fixed tasks at these durations, and check both the schedule and the proof."""
    rows = all_shortened(setting.fixed.tasks, durations)
    cost = total(rows)
    schedule = _schedule(setting, durations, cost)
    assert schedule.finish is not None
    if deadline is not None and schedule.finish > deadline:
        raise InternalError(f"the plan misses its deadline, {_WITHHELD}")
    if proof is not None and proof.bound(setting.fixed) != cost:
        raise InternalError(f"the flow does not prove the plan's cost, {_WITHHELD}")
    dated = with_dates(setting.original, replace(schedule, status=status))
    return CrashPlan(
        status=status,
        finish=schedule.finish,
        cost=cost,
        side={name: total(rows, name) for name in setting.names},
        finish_date=dated.finish_date,
        normal_finish=setting.normal_finish,
        shortened=rows,
        tasks=dated.tasks,
        picks=schedule.picks,
        alternatives=schedule.alternatives,
        proof=proof,
        schedule=dated,
        notes=setting.flat.notes,
        _setting=setting,
    )


def _schedule(setting: Setting, durations: Sequence[Number], extra: Number) -> Schedule:
    fixed, chosen = setting.fixed, setting.chosen
    tasks = tuple(
        task if time == task.duration else replace(task, duration=time, crash=())
        for task, time in zip(fixed.tasks, durations)
    )
    schedule = critical_path(replace(fixed, tasks=tasks))
    if schedule.cost is None:
        raise InternalError(f"the crashed durations cannot be scheduled, {_WITHHELD}")
    schedule = replace(schedule, cost=tidy(schedule.cost + extra), method="crash")
    if chosen is not None:
        rows = {row.id: row for row in (*chosen.tasks, *schedule.tasks)}
        schedule = replace(
            schedule, tasks=tuple(rows.values()), picks=chosen.picks, alternatives=chosen.alternatives
        )
    return verified(setting.flat, schedule, crash=True)
