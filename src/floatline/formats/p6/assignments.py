"""Keeps an activity's assignments and expenses in step with its duration, progress, resources and cost."""

from fractions import Fraction
from typing import NamedTuple

from floatline.formats.p6.document import Document, Record
from floatline.formats.p6.resources import COSTS
from floatline.formats.vendor import rounded
from floatline.model.numbers import Number
from floatline.model.project import Task
from floatline.network.project_calendars import Calendars, days, minutes

_TOTALS = {"RT_Labor": "work", "RT_Equip": "equip"}


class Work(NamedTuple):
    """A task with its hours ``done`` and ``left``, and the lag and hours of each resource that times it."""

    task: Task
    done: Number
    left: Number
    parts: dict[str, tuple[Number, Number]]

    @classmethod
    def of(cls, task: Task, calendars: Calendars) -> "Work":
        def hours(length: Number, calendar: str | None) -> Number:
            return days(minutes(length, calendars.named(calendar).day), 60)

        parts = {
            p.resource: (hours(p.delay, p.calendar), hours(p.duration, p.calendar)) for p in task.assignments
        }
        done = max(0, task.duration - task.duration_left) if task.actual_start else 0
        return cls(task, hours(done, task.calendar), hours(task.duration_left, task.calendar), parts)

    @property
    def progress(self) -> object:
        return self.done, self.task.actual_start, self.task.actual_finish


class AssignmentRows:
    """The rows of TASKRSRC and PROJCOST. Units per hour stay as they are, and so does the total cost."""

    def __init__(self, document: Document, resources: dict[str, Record]) -> None:
        self._document, self._resources = document, resources
        self._names = {record["rsrc_id"]: name for name, record in resources.items()}
        self._assigned = document.grouped("TASKRSRC", "task_id")
        self._expenses = document.grouped("PROJCOST", "task_id")

    def edit(self, activity: Record, old: Work | None, new: Work) -> None:
        rows, expenses = self._assigned[activity["task_id"]], self._expenses[activity["task_id"]]
        before = old.task.uses if old else {}
        if old and (old[1:], old.progress, before, old.task.cost) == (
            new[1:],
            new.progress,
            new.task.uses,
            new.task.cost,
        ):
            return
        gone = [
            row for row in rows if self._names.get(row["rsrc_id"]) in before.keys() - new.task.uses.keys()
        ]
        self._document.remove("taskrsrc_id", {row["taskrsrc_id"] for row in gone} - {""})
        self._document.drop(gone)
        rows = [row for row in rows if row not in gone]
        for row in rows if old else ():
            assert old is not None
            self._rescale(row, old, new)
        if old is None or old.progress != new.progress:
            self._spend([*rows, *expenses], activity, old, new)
        rows += [self._assign(activity, name, new) for name in new.task.uses if name not in before]
        self._total(activity, rows)
        if missing := rounded(new.task.cost - sum(map(_cost, [*rows, *expenses]))):
            self._add_expense(activity, missing, old, new)

    def _rescale(self, row: Record, old: Work, new: Work) -> None:
        name = self._names.get(row["rsrc_id"], "")
        more = Fraction(new.task.uses[name]) / old.task.uses[name] if name in old.task.uses else Fraction(1)
        rate, units = row.number("remain_qty_per_hr") * more, row.number("remain_qty")
        is_material = row["rsrc_type"] == "RT_Mat"
        worked = min(units, units * Fraction(max(0, new.done - old.done)) / (old.left or 1))
        left: Number
        if new.task.actual_finish and not old.task.actual_finish:
            worked, left = units, 0
        elif name in new.parts:
            left = units * more if new.parts[name] == old.parts.get(name) else rate * new.parts[name][1]
            self._document.set(row, relag_drtn_hr_cnt=new.parts[name][0])
        elif is_material:
            left = units - worked
        else:
            left = units * more * new.left / old.left if old.left else rate * new.left
        self._document.set(row, remain_qty=left, act_reg_qty=row.number("act_reg_qty") + worked)
        if more != 1:
            self._document.set(
                row, remain_qty_per_hr=rate, target_qty_per_hr=row.number("target_qty_per_hr") * more
            )
        if new.task.actual_start is None and left != units:
            self._document.set(row, target_qty=left)

    def _spend(self, rows: list[Record], activity: Record, old: Work | None, new: Work) -> None:
        """Move the cost of the work that was done from remaining to actual."""
        share = _share_done(new.done - (old.done if old else 0), new)
        whole = _share_done(new.done, new)
        self._document.set(activity, phys_complete_pct=round(100 * whole, 2))
        for row in rows:
            column = "act_reg_cost" if row.table.name == "TASKRSRC" else "act_cost"
            if spent := rounded(row.number("remain_cost") * share):
                self._document.set(
                    row,
                    **{"remain_cost": row.number("remain_cost") - spent, column: row.number(column) + spent},
                )
            if row.table.name == "TASKRSRC":
                self._date(row, activity)

    def _date(self, row: Record, activity: Record) -> None:
        began = (row["act_start_date"] or activity["act_start_date"]) if activity["act_start_date"] else None
        self._document.set(row, act_start_date=began)
        if activity["act_end_date"]:
            cleared = dict.fromkeys(
                ("restart_date", "reend_date", "rem_late_start_date", "rem_late_end_date")
            )
            self._document.set(row, act_end_date=row["act_end_date"] or activity["act_end_date"], **cleared)

    def _assign(self, activity: Record, name: str, work: Work) -> Record:
        rate, resource = work.task.uses[name], self._resources[name]
        lag, left = work.parts.get(name, (0, work.left))
        row = self._document.add(
            "TASKRSRC",
            task_id=activity["task_id"],
            proj_id=activity["proj_id"],
            rsrc_id=resource["rsrc_id"],
            rsrc_type=resource["rsrc_type"] or "RT_Labor",
            remain_qty_per_hr=rate,
            target_qty_per_hr=rate,
            remain_qty=rate * left,
            act_reg_qty=rate * work.done,
            target_qty=rate * (work.done + left),
            relag_drtn_hr_cnt=lag,
            target_lag_drtn_hr_cnt=lag,
            rollup_dates_flag=name in work.parts or not work.parts,
        )
        self._date(row, activity)
        return row

    def _total(self, activity: Record, rows: list[Record]) -> None:
        for kind, word in _TOTALS.items():
            if own := [row for row in rows if row["rsrc_type"] == kind]:
                totals = {
                    f"remain_{word}_qty": sum(row.number("remain_qty") for row in own),
                    f"target_{word}_qty": sum(row.number("target_qty") for row in own),
                    f"act_{word}_qty": sum(
                        row.number("act_reg_qty") + row.number("act_ot_qty") for row in own
                    ),
                }
                self._document.set(activity, **totals)

    def _add_expense(self, activity: Record, amount: Number, old: Work | None, new: Work) -> None:
        spent = rounded(amount * _share_done(0 if old else new.done, new))
        self._document.add(
            "PROJCOST",
            proj_id=activity["proj_id"],
            task_id=activity["task_id"],
            cost_name="Cost"
            if old is None
            else "Crash cost"
            if new.left < old.left and amount > 0
            else "Change of cost",
            target_cost=amount,
            cost_per_qty=amount,
            act_cost=spent,
            remain_cost=amount - spent,
        )


def _share_done(hours: Number, work: Work) -> Fraction:
    """What share these hours are of themselves and the work that is left."""
    if work.task.actual_finish is not None:
        return Fraction(1)
    return Fraction(hours) / (hours + work.left) if hours > 0 else Fraction(0)


def _cost(row: Record) -> Number:
    return sum(map(row.number, [column for column in COSTS if row[column]] or ["target_cost"]))
