"""P6's resources, and what each activity uses and costs."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from functools import lru_cache

from floatline.formats.p6.calendars import CalendarTable
from floatline.formats.p6.tables import Row, Tables
from floatline.formats.vendor import Remarks, dated_resource, rounded, unique
from floatline.model.dated import Assignment
from floatline.model.numbers import Number, total
from floatline.model.project import Resource
from floatline.network.project_calendars import days, minutes

COSTS = ("act_reg_cost", "act_ot_cost", "act_cost", "remain_cost")


class ResourceTable:
    """The assignments and expenses of a file, by activity. Resources are made as they are used."""

    def __init__(self, tables: Tables, calendars: CalendarTable, remarks: Remarks, start: datetime) -> None:
        self._calendars, self._remarks, self._start = calendars, remarks, start
        self._rows = {row["rsrc_id"]: row for row in tables["RSRC"]}
        self._rates = _grouped(tables["RSRCRATE"], "rsrc_id")
        self._assigned = _grouped(tables["TASKRSRC"], "task_id")
        self._expenses = _grouped(tables["PROJCOST"], "task_id")
        self._taken: set[str] = set()
        self.used: dict[str, Resource] = {}

    def __contains__(self, task_key: str) -> bool:
        return task_key in self._assigned or task_key in self._expenses

    def cost(self, task: Row) -> Number:
        """The cost at completion: spent and remaining, or the budget where the file has neither."""
        amounts: list[Number] = []
        for row in (*self._assigned.get(task["task_id"], ()), *self._expenses.get(task["task_id"], ())):
            columns = list(filter(row.get, COSTS)) or ["target_cost"]
            amounts += filter(None, map(row.number, columns))
        return rounded(amounts[0] if len(amounts) == 1 else total(amounts)) if amounts else 0

    def uses(self, task: Row) -> dict[str, Number]:
        """The units of each labour or equipment resource that an activity holds."""
        held: dict[str, Number] = {}
        for row in self._assigned.get(task["task_id"], ()):
            resource = self._rows.get(row["rsrc_id"])
            if resource is None:
                self._remarks.add(
                    "Assignments with no resource count only as cost", task["task_code"], routine=True
                )
            elif resource["rsrc_type"] == "RT_Mat":
                self._remarks.add("Materials count only as cost", resource["rsrc_short_name"], routine=True)
            elif amount := _units(row.number("remain_qty_per_hr") or row.number("target_qty_per_hr")):
                name = self._resource(resource).id
                held[name] = held[name] + amount if name in held else amount
                if row["curv_id"] or row["remain_crv"]:
                    self._remarks.add("Resource curves are taken as even use", task["task_code"])
        return held

    def assignments(self, task: Row, own_calendar: str) -> tuple[Assignment, ...]:
        """The work of a resource-dependent activity, each resource on its own calendar."""
        parts = []
        for resource, delay, work in self._spells(task):
            calendar = resource["clndr_id"] if resource["clndr_id"] in self._calendars else own_calendar
            day = self._calendars.day(calendar)
            parts.append(Assignment(self._resource(resource).id, calendar, days(work, day), days(delay, day)))
        return tuple(parts)

    def hours_needed(self, task: Row) -> Number | None:
        """How long an activity's remaining work takes its resources, if it has any."""
        return max((days(delay + work, 60) for _, delay, work in self._spells(task)), default=None)

    def _spells(self, task: Row) -> Iterator[tuple[Row, int, int]]:
        """Each resource that drives an activity's dates, with its minutes of lag and of work."""
        for row in self._assigned.get(task["task_id"], ()):
            resource, rate = self._rows.get(row["rsrc_id"]), row.number("remain_qty_per_hr")
            if resource is None or resource["rsrc_type"] == "RT_Mat" or row["rollup_dates_flag"] == "N":
                continue
            if rate > 0 and row.number("remain_qty") > 0:
                work = minutes(Fraction(row.number("remain_qty")) / rate, 60)
                yield resource, max(0, minutes(row.number("relag_drtn_hr_cnt"), 60)), work

    def _resource(self, row: Row) -> Resource:
        key = row["rsrc_id"]
        if key not in self.used:
            name = unique(row["rsrc_short_name"] or key, self._taken)
            self.used[key] = dated_resource(
                name, self._limits(row, name), self._start, row.place, row["rsrc_name"]
            )
        return self.used[key]

    def _limits(self, resource: Row, name: str) -> dict[datetime, Number]:
        """A resource's most units, from each effective date. One that works shifts has a row for each."""
        limits: dict[datetime, Number] = {}
        for rate in self._rates.get(resource["rsrc_id"], ()):
            at, limit = rate.date("start_date") or datetime.min, rate.number("max_qty_per_hr")
            if limits.get(at, limit) != limit:
                self._remarks.add("Limits that differ by shift are taken at their highest", name)
            limits[at] = max(limit, limits.get(at, limit))
        if limits and min(limits) > self._start:
            self._remarks.add("Resources are not available before their first effective date", name)
        return limits or {datetime.min: resource.number("def_qty_per_hr") or 1}


@lru_cache(maxsize=1024)
def _units(rate: Number) -> Number:
    return max(0, rounded(rate))


def _grouped(rows: list[Row], column: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups
