"""One project of a P6 file, as the model's tasks and links."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any, TypeVar

from floatline.formats.p6 import limits
from floatline.formats.p6.calendars import CalendarTable
from floatline.formats.p6.codes import activity_codes
from floatline.formats.p6.options import (
    KINDS,
    LINK_TYPES,
    PRIORITIES,
    coded,
    meaning,
    rules_of,
    unknown_options,
)
from floatline.formats.p6.resources import ResourceTable
from floatline.formats.p6.tables import Row, Tables
from floatline.formats.source import Source
from floatline.formats.vendor import Remarks, unique
from floatline.model.calendar import DAY
from floatline.model.dated import Baseline, StoredDates, TaskKind, WbsNode
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.project_calendars import days, minutes
from floatline.results.base import Note, listing

T = TypeVar("T")

_UNREAD = {
    "UDFVALUE": "user-defined fields",
    "TASKMEMO": "notebooks",
    "TASKPROC": "steps",
    "TASKFIN": "past period actuals",
    "PROJRISK": "risks",
    "RISK": "risks",
    "PROJFUND": "funding",
}
_BY_WORK = "On those calendars, durations within an hour of what the assigned work takes are set to that"
_STORED = ("early_start_date", "early_end_date", "late_start_date", "late_end_date")


class ProjectReader:
    """Reads one project. Links to other projects are left in ``outside`` for the caller."""

    def __init__(self, tables: Tables, row: Row) -> None:
        self._tables, self.row = tables, row
        key = row["proj_id"]
        self.options = next((item for item in tables["SCHEDOPTIONS"] if item["proj_id"] == key), Row())
        self.rules = rules_of(row, self.options)
        self.remarks = Remarks()
        self.activities = [task for task in tables["TASK"] if task["proj_id"] == key]
        self.by_key = {task["task_id"]: task for task in self.activities}
        self._tell_apart()
        self.outside: list[Row] = []
        self._faults: list[Fault] = []
        self._calendars = CalendarTable(tables)
        self._calendar = self._main_calendar()
        self._start = self._planned_start()
        self._resources = ResourceTable(tables, self._calendars, self.remarks, self._start)
        self._codes = activity_codes(tables, self.by_key)
        self._baselines = self._baseline_activities()
        self._limits = limits.Limits(self.options, row.date("last_recalc_date"), self.remarks)
        self._wbs = self._read_wbs()

    def read(self, source: Source) -> Project:
        """The project, or ``InputError`` with the faults of every row."""
        tasks = tuple(self._each(self.activities, self._task))
        if len(self.by_key) < len(self.activities):
            repeated = next(task for task in self.activities if self.by_key[task["task_id"]] is not task)
            self._faults.append(
                Fault(f"the task_id {repeated['task_id'][:40]!r} is repeated", repeated.place)
            )
        links = () if self._faults else tuple(self._each(self._inside_links(), self._link))
        return source.project(
            self._faults,
            tasks=tasks,
            links=links,
            name=next((node.name for node in self._wbs.values() if node.parent is None), "")
            or self.row["proj_short_name"],
            start=self._start,
            data_date=self.row.date("last_recalc_date"),
            target_finish=self.row.date("plan_end_date"),
            calendar=self._calendar,
            calendars=tuple(self._calendars.used.values()),
            resources=tuple(self._resources.used.values()),
            wbs=tuple(self._wbs.values()),
            rules=self.rules,
            level=False,
            notes=tuple(self._notes()),
            _export=source,
        )

    def _each(self, rows: list[Row], read: Callable[[Row], T]) -> Iterator[T]:
        for row in rows:
            try:
                yield read(row)
            except InputError as error:
                self._faults += [Fault(fault.cause, fault.place or row.place) for fault in error.faults]
        self._faults = list(dict.fromkeys(self._faults))

    def _tell_apart(self) -> None:
        """P6 knows activities by their keys, so an import can leave two with one code, or one with none."""
        taken, seen = {row["task_code"] for row in self.activities}, {""}
        for row in self.activities if len(taken - seen) < len(self.activities) else ():
            if row["task_code"] in seen:
                row["task_code"] = unique(f"{row['task_code']}#{row['task_id']}", taken)
                self.remarks.add(
                    "Empty and repeated activity codes get P6's own key added", row["task_code"], routine=True
                )
            seen.add(row["task_code"])

    def _main_calendar(self) -> str:
        candidates = [self.row["clndr_id"], self._calendars.default(), self.activities[0]["clndr_id"]]
        key = next((key for key in candidates if key and key in self._calendars), "standard")
        self._calendars.day(key)
        return key

    def _calendar_of(self, task: Row) -> str:
        return task["clndr_id"] or self._calendar

    def _planned_start(self) -> datetime:
        if start := self.row.date("plan_start_date") or self.row.date("last_recalc_date"):
            return start
        raise self.row.fault("the project has neither a planned start nor a data date")

    def _baseline_activities(self) -> dict[str, Row]:
        """The activities of the project's baseline by code, if the file holds it."""
        key, projects = self.row["proj_id"], self._tables["PROJECT"]
        copies = [row["proj_id"] for row in projects if row["orig_proj_id"] == key]
        baseline = self.row["sum_base_proj_id"] or (copies[0] if len(copies) == 1 else "")
        if baseline in ("", key):
            return {}
        return {row["task_code"]: row for row in self._tables["TASK"] if row["proj_id"] == baseline}

    def _read_wbs(self) -> dict[str, WbsNode]:
        """The WBS nodes by key, each named by its full code, such as ``HB.1.3``."""
        below: dict[str, list[Row]] = {}
        rows = {
            row["wbs_id"]: row for row in self._tables["PROJWBS"] if row["proj_id"] == self.row["proj_id"]
        }
        for row in sorted(rows.values(), key=lambda row: row.number("seq_num")):
            below.setdefault(row["parent_wbs_id"], []).append(row)
        taken = {task["task_code"] for task in self.activities}
        nodes: dict[str, WbsNode] = {}
        waiting = [row for row in reversed(rows.values()) if row["parent_wbs_id"] not in rows]
        while waiting:
            row = waiting.pop()
            parent = nodes[row["parent_wbs_id"]].id if row["parent_wbs_id"] in nodes else None
            code = ".".join(filter(None, [parent, row["wbs_short_name"] or row["wbs_id"] or "WBS"]))
            name = unique(code[-200:], taken)
            nodes[row["wbs_id"]] = WbsNode(name, row.text("wbs_name"), parent=parent, origin=row.place)
            waiting += reversed(below.get(row["wbs_id"], ()))
        return nodes

    def _task(self, row: Row) -> Task:
        calendar = self._calendar_of(row)
        day, kind = self._calendars.day(calendar), self._kind(row)
        planned = row.number("target_drtn_hr_cnt")
        left = row.number("remain_drtn_hr_cnt") if row["remain_drtn_hr_cnt"] else planned
        if kind.endswith("milestone"):
            planned = left = 0
        elif planned < 0 or left < 0:
            self.remarks.add("Negative durations are taken as 0", row["task_code"])
            planned, left = max(planned, 0), max(left, 0)
        elif calendar in self._calendars.unstated and not row["act_start_date"]:
            planned, left = self._by_work(row, planned, left)
        more: dict[str, Any] = {}
        if row["act_start_date"] or row["act_end_date"] or row["status_code"] in ("TK_Active", "TK_Complete"):
            more = self._progress(row)
        if left != planned and "actual_finish" not in more:
            more["remaining"] = _days(left, day)
        if any(map(row.get, limits.COLUMNS)):
            more |= self._limits.of(row, kind)
        if row["task_type"] == "TT_Rsrc" and not more.get("expected_finish"):
            more["assignments"] = self._resources.assignments(row, calendar)
        if row["early_start_date"] or row["late_start_date"]:
            more["stored"] = self._stored(row)
        if row["task_id"] in self._resources:
            more["uses"], more["cost"] = self._resources.uses(row), self._resources.cost(row)
        if row["task_id"] in self._codes:
            more["codes"] = self._codes[row["task_id"]]
        if row["task_code"] in self._baselines:
            more["baseline"] = self._baseline(self._baselines[row["task_code"]], day)
        node = self._wbs.get(row["wbs_id"])
        return Task(
            row["task_code"],
            _days(planned, day),
            name=row.text("task_name"),
            calendar=None if calendar == self._calendar else calendar,
            parent=node.id if node else None,
            kind=kind,
            priority=meaning(row["priority_type"] or "PT_Normal", PRIORITIES) or PRIORITIES["PT_Normal"],
            origin=row.place,
            **more,
        )

    def _kind(self, row: Row) -> TaskKind:
        if kind := meaning(row["task_type"], KINDS):
            return kind
        self.remarks.add(f"The unknown type {row['task_type'][:40]!r} is taken as a task", row["task_code"])
        return "task"

    def _stored(self, row: Row) -> StoredDates | None:
        try:
            return StoredDates(*map(row.date, _STORED))
        except InputError:
            self.remarks.add("Stored dates that cannot be read are left out of comparisons", row["task_code"])
            return None

    def _baseline(self, row: Row, day: int) -> Baseline | None:
        try:
            start, finish = (
                row.date(f"act_{end}_date") or row.date(f"early_{end}_date") or row.date(f"target_{end}_date")
                for end in ("start", "end")
            )
            return Baseline(
                start, finish, _days(row.number("target_drtn_hr_cnt"), day), self._resources.cost(row)
            )
        except InputError:
            self.remarks.add("Baselines that cannot be read are left out", row["task_code"])
            return None

    def _by_work(self, row: Row, planned: Number, left: Number) -> tuple[Number, Number]:
        """With no working week to go by, P6 exports durations that can be a lunch hour out."""
        needed = self._resources.hours_needed(row)
        if needed is None or needed == left or not -1 <= needed - left <= 1:
            return planned, left
        self.remarks.add(_BY_WORK, row["task_code"])
        return needed, needed

    def _progress(self, row: Row) -> dict[str, Any]:
        start, finish = row.date("act_start_date"), row.date("act_end_date")
        if start is None and finish is None:
            self.remarks.add(
                "Activities marked as begun with no actual date are taken as not begun", row["task_code"]
            )
            return {}
        if finish is not None or row["status_code"] == "TK_Complete":
            return {"actual_start": start or finish, "actual_finish": finish or start}
        if row["suspend_date"] and not row["resume_date"]:
            self.remarks.add(
                "Suspended activities with no resume date go on at the data date", row["task_code"]
            )
        return {"actual_start": start, "resume": row.date("resume_date")}

    def _inside_links(self) -> list[Row]:
        inside: list[Row] = []
        for row in self._tables["TASKPRED"]:
            ends = (row["task_id"] in self.by_key) + (row["pred_task_id"] in self.by_key)
            if ends:
                (inside if ends == 2 else self.outside).append(row)
        return inside

    def _link(self, row: Row) -> Link:
        before, after = self.by_key[row["pred_task_id"]], self.by_key[row["task_id"]]
        lag: Number = 0
        if row["lag_hr_cnt"] != "0" and (hours := row.number("lag_hr_cnt")):
            rule = self.rules.lag_calendar
            key = (
                self._calendar
                if rule == "project"
                else self._calendar_of(after if rule == "successor" else before)
            )
            lag = _days(hours, DAY if rule == "elapsed" else self._calendars.day(key))
        return Link(
            before["task_code"],
            after["task_code"],
            coded(row, "pred_type", LINK_TYPES),
            lag,
            origin=row.place,
        )

    def _notes(self) -> Iterator[str]:
        yield from self._tables.notes
        yield from self._calendars.notes()
        yield from self.remarks.notes()
        yield from unknown_options(self.options)
        if self.options["sched_use_project_end_date_for_float"] == "N" and len(self._tables["PROJECT"]) > 1:
            yield "Float is measured to this project's finish, not to that of all projects open in P6."
        if self.options["level_keep_sched_date_flag"] == "N":
            yield "If resources were levelled in P6, its dates hold delays that these do not: try --level."
        if unread := list(dict.fromkeys(what for table, what in _UNREAD.items() if self._tables.has(table))):
            yield Note(f"Not read, and with no effect on dates: {listing(unread)}.", routine=True)


@lru_cache(maxsize=4096)
def _days(hours: Number, day: int) -> Number:
    return days(minutes(hours, 60), day)
