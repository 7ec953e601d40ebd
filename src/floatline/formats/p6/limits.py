"""An activity's constraints, external dates and expected finish, as far as P6 applies them."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from floatline.formats.p6.options import CONSTRAINTS, meaning
from floatline.formats.p6.tables import Row
from floatline.formats.vendor import Remarks
from floatline.model.dated import Constraint, ConstraintType, TaskKind

COLUMNS = (
    "cstr_type",
    "cstr_type2",
    "external_early_start_date",
    "external_late_end_date",
    "expect_end_date",
)

_OTHER_END = {"start_milestone": "finish_on", "finish_milestone": "start_on"}
_OWN_END: dict[str, ConstraintType] = {
    "start_milestone": "start_on_or_after",
    "finish_milestone": "finish_on_or_after",
}


class Limits:
    """Reads the limits on activities, and remarks on each that P6 stores but takes no notice of."""

    def __init__(self, options: Row, data_date: datetime | None, remarks: Remarks) -> None:
        self._options, self._data_date, self._remarks = options, data_date, remarks

    def of(self, row: Row, kind: TaskKind) -> dict[str, Any]:
        """The task's ``constraints`` and ``expected_finish``."""
        constraints = list(self._given(row))
        if not row["act_end_date"]:
            constraints = self._applied(row, kind, constraints)
        expected = self._expected_finish(row, constraints)
        if expected and not row["act_start_date"]:
            constraints = self._yielding(row, constraints)
        if expected and kind in _OWN_END:
            constraints.append(Constraint(_OWN_END[kind], expected))
        return {
            "constraints": (*constraints, *self._external(row)),
            "expected_finish": expected if kind == "task" else None,
        }

    def _given(self, row: Row) -> Iterator[Constraint]:
        for kind, when in (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")):
            if not row[kind]:
                continue
            if (known := meaning(row[kind], CONSTRAINTS)) is None:
                self._remarks.add(f"The unknown constraint {row[kind][:40]!r} is ignored", row["task_code"])
            elif known == "as_late_as_possible":
                yield Constraint(known)
            elif at := row.date(when):
                yield Constraint(known, at)
            else:
                self._remarks.add("Constraints with no date are ignored", row["task_code"])

    def _applied(self, row: Row, kind: TaskKind, given: list[Constraint]) -> list[Constraint]:
        kept = [
            item for item in given if kind not in _OTHER_END or not item.type.startswith(_OTHER_END[kind])
        ]
        if kept != given:
            self._remark("constraints on the end that a milestone lacks are ignored", row)
        limits_start = any(item.type in ("start_on_or_before", "mandatory_start") for item in kept)
        if row["act_start_date"] and limits_start and kept[1:]:
            self._remark("a limit on the start of begun work voids its other constraint", row)
            return []
        return kept

    def _expected_finish(self, row: Row, constraints: list[Constraint]) -> datetime | None:
        at = row.date("expect_end_date")
        if at is None or row["act_end_date"] or self._options["sched_use_expect_end_flag"] == "N":
            return None
        if row["task_type"] == "TT_Rsrc" and self._data_date and at < self._data_date:
            self._remark("resource-dependent work ignores an expected finish that is past", row)
        elif any(item.type == "as_late_as_possible" for item in constraints):
            self._remark("work that is as late as possible has no expected finish", row)
        else:
            return at
        return None

    def _yielding(self, row: Row, given: list[Constraint]) -> list[Constraint]:
        """The constraints, without their hold on the early finish."""
        kept = [
            Constraint("finish_on_or_before", item.at)
            if item.type in ("finish_on", "mandatory_finish")
            else item
            for item in given
            if item.type != "finish_on_or_after"
        ]
        if kept != given:
            self._remark("an expected finish outranks a constraint on the early finish", row)
        return kept

    def _external(self, row: Row) -> Iterator[Constraint]:
        if self._options["sched_outer_depend_type"] != "SD_None":
            if at := row.date("external_early_start_date"):
                yield Constraint("start_on_or_after", at)
            if at := row.date("external_late_end_date"):
                yield Constraint("target_finish", at)

    def _remark(self, rule: str, row: Row) -> None:
        self._remarks.add(f"As in P6, {rule}", row["task_code"], routine=True)
