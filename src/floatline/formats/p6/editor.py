"""Edits the rows of a P6 export until they state a project. Only cells whose meaning differs are touched."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

from floatline.formats.exporting import HOLD_FIELD
from floatline.formats.p6.assignments import AssignmentRows, Work
from floatline.formats.p6.calendars import calendar_text
from floatline.formats.p6.document import Document, Record, Value
from floatline.formats.p6.export import Export
from floatline.formats.p6.options import CONSTRAINTS, KINDS, PRIORITIES, meaning, option_cells
from floatline.formats.vendor import Remarks
from floatline.model.calendar import Calendar
from floatline.model.dated import Constraint, WbsNode
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Resource, Task
from floatline.network.project_calendars import Calendars, calendars_of, days, minutes
from floatline.network.working_time import instant, moment
from floatline.results.base import listing

Part = TypeVar("Part", Task, WbsNode, Resource, Calendar)
Cells = dict[str, Value]

_TYPES = {kind: code for code, kind in reversed(KINDS.items()) if code}
_CONSTRAINT_CODES = {kind: code for code, kind in CONSTRAINTS.items()}
_SLOTS = (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2"))
_EXTERNAL = {"start_on_or_after": "external_early_start_date", "target_finish": "external_late_end_date"}
# The first constraints beside which P6 offers a second that sets an early date.
_UPPER_BOUNDS = ("start_on_or_before", "finish_on_or_before", "as_late_as_possible")
_LONGEST_CODE, _LONGEST_NAME = 40, 120


class Editor:
    """Turns the rows of ``original``, the project that the document holds if any, into those of an export."""

    def __init__(self, document: Document, original: Project | None, export: Export) -> None:
        self._document, self._old, self._new, self._holds = document, original, export.project, export.holds
        self._old_tasks = _by_id(original.tasks if original else ())
        self._remarks = Remarks()
        self._times, self._old_times = calendars_of(self._new), calendars_of(original or self._new)
        self.activities = {name: document.at(task.origin) for name, task in self._old_tasks.items()}
        self.project_row = self._project_row()
        self._key = self.project_row["proj_id"]
        options = document.grouped("SCHEDOPTIONS", "proj_id").get(self._key)
        self._options = options[0] if options else None
        self._calendars: dict[str, str] = {}
        self._wbs: dict[str | None, str] = {}

    def edit(self) -> None:
        self._edit_calendars()
        self._edit_project()
        self._edit_wbs()
        work = AssignmentRows(self._document, self._edit_resources())
        self._remove_activities()
        for task in self._new.tasks:
            old = self._old_tasks.get(task.id)
            if task != old or self._calendar_key(task) != self._old_calendar_key(task):
                record = self._edit_activity(old, task)
                before = Work.of(old, self._old_times) if old else None
                work.edit(record, before, Work.of(task, self._times))
        self._edit_links()
        self._edit_codes()
        self._add_holds()

    def notes(self) -> Iterator[str]:
        yield from self._remarks.notes()
        if garbled := list(dict.fromkeys(self._document.garbled)):
            yield f"Letters that {self._document.encoding} lacks become ? in {listing(garbled)}."

    def _change(self, record: Record, old: Mapping[str, Value], new: Mapping[str, Value]) -> None:
        self._document.set(record, **{key: value for key, value in new.items() if old.get(key) != value})

    def _project_row(self) -> Record:
        document = self._document
        if self.activities:
            return document.grouped("PROJECT", "proj_id")[next(iter(self.activities.values()))["proj_id"]][0]
        document.add("CURRTYPE")
        document.add("OBS")
        root = _root(self._new)
        name = root.id if root else self._new.name or Path(self._new.source).stem or "Project"
        return document.add("PROJECT", proj_short_name=name[:_LONGEST_CODE], add_date=_today())

    def _edit_project(self) -> None:
        def cells(project: Project, calendar: str) -> Cells:
            assert project.start is not None
            return {
                "clndr_id": calendar,
                "plan_start_date": _timed(project.start),
                "last_recalc_date": _timed(project.data_date or project.start),
                "plan_end_date": _timed(project.target_finish),
                "critical_drtn_hr_cnt": project.rules.critical_hours,
                "critical_path_type": "CT_DrivPath"
                if project.rules.critical == "longest_path"
                else "CT_TotFloat",
            }

        old, new = self._old, self._new
        before = cells(old, old.main_calendar.id) if old else {}
        self._change(self.project_row, before, cells(new, self._calendars[new.main_calendar.id]))
        if old is None or option_cells(old.rules) != option_cells(new.rules):
            record = self._options or self._document.add("SCHEDOPTIONS", proj_id=self._key)
            self._change(record, option_cells(old.rules) if old else {}, option_cells(new.rules))

    def _edit_calendars(self) -> None:
        """A changed calendar becomes a new one, as other projects and calendars may rest on the old."""
        known = _by_id(self._old.calendars if self._old else ())
        ours, theirs = self._times, self._old_times
        for calendar in self._new.calendars:
            time, name = ours.named(calendar.id), calendar.name
            if calendar.id in known:
                if time.same_as(theirs.named(calendar.id)) and time.day == theirs.named(calendar.id).day:
                    self._calendars[calendar.id] = calendar.id
                    continue
                name = f"{name} (floatline)"
                self._remarks.add("Changed calendars are added as new ones", name)
            week = days(time.week_minutes, 60)
            # A resource cannot work to a calendar that belongs to a project.
            is_global = calendar.id == self._new.main_calendar.id or any(
                part.calendar == calendar.id for task in self._new.tasks for part in task.assignments
            )
            self._calendars[calendar.id] = self._document.add(
                "CALENDAR",
                clndr_name=name,
                clndr_type="CA_Base" if is_global else "CA_Project",
                proj_id=None if is_global else self._key,
                day_hr_cnt=days(time.day, 60),
                week_hr_cnt=week,
                month_hr_cnt=days(time.week_minutes * 43, 600),
                year_hr_cnt=week * 50,
                clndr_data=calendar_text(time),
            )["clndr_id"]

    def _calendar_key(self, task: Task) -> str:
        return self._calendars[task.calendar or self._new.main_calendar.id]

    def _old_calendar_key(self, task: Task) -> str | None:
        return (task.calendar or self._old.main_calendar.id) if self._old else None

    def _edit_wbs(self) -> None:
        document, old = self._document, _by_id(self._old.wbs if self._old else ())
        self._wbs |= {name: document.at(node.origin)["wbs_id"] for name, node in old.items()}
        top = next((node for node in old.values() if node.parent is None), None)
        owner = (
            document.at(top.origin)["obs_id"]
            if top
            else "".join(r["obs_id"] for r in document.rows("OBS")[:1])
        )
        if top is not None:
            self._wbs[None] = self._wbs[top.id]
        elif self._old is None or self._new.wbs:
            root = None if self._old else _root(self._new)
            name = self.project_row["proj_short_name"]
            record = document.add("PROJWBS", proj_id=self._key, obs_id=owner, seq_num=0, proj_node_flag=True)
            record.put("wbs_short_name", name)
            document.set(
                record, wbs_name=root.name if root else self._new.name or Path(self._new.source).stem
            )
            self._wbs |= dict.fromkeys([None, root.id] if root else [None], record["wbs_id"])
        taken: Counter[tuple[str | None, str]] = Counter()
        for number, node in enumerate(_from_the_top(self._new.wbs), 1):
            if node.id in old and node != old[node.id]:
                parent = (
                    {"parent_wbs_id": self._wbs[node.parent]} if node.parent != old[node.id].parent else {}
                )
                document.set(document.at(old[node.id].origin), wbs_name=node.name, **parent)
            elif node.id not in self._wbs:
                code = node.id.removeprefix(f"{node.parent}.")[-_LONGEST_CODE:]
                taken[node.parent, code] += 1
                self._wbs[node.id] = document.add(
                    "PROJWBS",
                    proj_id=self._key,
                    obs_id=owner,
                    seq_num=number,
                    wbs_short_name=code if taken[node.parent, code] == 1 else str(number),
                    wbs_name=node.name or node.id,
                    parent_wbs_id=self._wbs[node.parent],
                )["wbs_id"]

    def _edit_resources(self) -> dict[str, Record]:
        document, old = self._document, _by_id(self._old.resources if self._old else ())
        records = {name: document.at(resource.origin) for name, resource in old.items()}
        calendars = {part.resource: part.calendar for task in self._new.tasks for part in task.assignments}
        currency = "".join(row["curr_id"] for row in document.rows("CURRTYPE")[:1])
        for number, resource in enumerate(self._new.resources, 1):
            calendar = calendars.get(resource.id, self._new.main_calendar.id)
            before = old.get(resource.id)
            if before is None:
                records[resource.id] = document.add(
                    "RSRC",
                    rsrc_short_name=resource.id,
                    rsrc_name=resource.name or resource.id,
                    rsrc_seq_num=number,
                    clndr_id=self._calendars[calendar],
                    curr_id=currency,
                )
            elif resource.id in calendars and self._calendars[calendar] != calendar:
                document.set(records[resource.id], clndr_id=self._calendars[calendar])
            if before is None or (before.capacity, before.changes) != (resource.capacity, resource.changes):
                self._edit_limits(records[resource.id]["rsrc_id"], resource)
        return records

    def _edit_limits(self, key: str, resource: Resource) -> None:
        """A row from each date on which the limit or the price changes."""
        document = self._document
        assert self._new.start is not None
        rates = sorted(
            document.grouped("RSRCRATE", "rsrc_id").get(key, []), key=lambda row: row["start_date"]
        )
        steps = [
            (document.cell(_timed(step.at)), step.capacity)
            for step in resource.changes
            if isinstance(step.at, date)
        ]
        first = document.cell(datetime(self._new.start.year, 1, 1))
        wanted = [at for at, _ in steps] + ([] if rates and rates[0]["start_date"] <= first else [first])
        for at in sorted(set(wanted) - {row["start_date"] for row in rates}):
            price = next((row for row in reversed(rates) if row["start_date"] <= at), None)
            prices = (
                {name: price[name] for name in price.table.columns if "cost_per" in name} if price else {}
            )
            rates = sorted(
                [*rates, document.add("RSRCRATE", rsrc_id=key, start_date=at, **prices)],
                key=lambda row: row["start_date"],
            )
        for row in rates:
            limit = next(
                (units for at, units in reversed(steps) if at <= row["start_date"]), resource.capacity
            )
            document.set(row, max_qty_per_hr=limit)

    def _remove_activities(self) -> None:
        gone = {
            self.activities.pop(name)["task_id"] for name in self._old_tasks.keys() - _by_id(self._new.tasks)
        }
        if not gone:
            return
        for issue in self._document.rows("PROJISSU"):
            if issue["task_id"] in gone:
                self._document.set(issue, task_id=None)
        self._document.remove("task_id", gone)
        self._document.remove("pred_task_id", gone)

    def _edit_activity(self, old: Task | None, task: Task) -> Record:
        document, before = self._document, {}
        if old:
            before = self._activity_cells(self._old_times, old) | {"clndr_id": self._old_calendar_key(old)}
        else:
            self.activities[task.id] = document.add(
                "TASK", proj_id=self._key, create_date=_today(), update_date=_today()
            )
            if len(task.id) > _LONGEST_CODE or len(task.name) > _LONGEST_NAME:
                self._remarks.add(
                    f"P6 may cut ids at {_LONGEST_CODE} letters and names at {_LONGEST_NAME}", task.id
                )
        record, cells = self.activities[task.id], self._activity_cells(self._times, task)
        if old and old.kind == task.kind and task.actual_finish:
            del cells["task_type"]  # Finished work has no assignments left to show it resource-dependent.
        self._change(record, before, cells | {"clndr_id": self._calendar_key(task)})
        if task.resume != (old and old.resume):
            self._resume(record, task, task.resume)
        if task.actual_finish and not (old and old.actual_finish):
            cleared = ("restart_date", "reend_date", "rem_late_start_date", "rem_late_end_date")
            document.set(record, **dict.fromkeys((*cleared, "total_float_hr_cnt", "free_float_hr_cnt")))
        if task.baseline != (old and old.baseline):
            self._remarks.add(
                "P6 imports no baseline from an XER, so those of these tasks are left out", task.id
            )
        self._edit_constraints(record, task, old.constraints if old else ())
        return record

    def _activity_cells(self, calendars: Calendars, task: Task) -> Cells:
        day = calendars.of_task(task).day
        status = "TK_Complete" if task.actual_finish else "TK_Active" if task.actual_start else "TK_NotStart"
        return {
            "task_code": task.id,
            "task_name": task.name or task.id,
            "wbs_id": self._wbs.get(task.parent),
            "task_type": "TT_Rsrc" if task.assignments and task.kind == "task" else _TYPES[task.kind],
            "status_code": status,
            "target_drtn_hr_cnt": _hours(task.duration, day),
            "remain_drtn_hr_cnt": _hours(task.duration_left, day),
            "act_start_date": _timed(task.actual_start),
            "act_end_date": _timed(task.actual_finish),
            "expect_end_date": _timed(task.expected_finish),
            "priority_type": min(PRIORITIES, key=lambda code: abs(PRIORITIES[code] - task.priority)),
        }

    def _resume(self, record: Record, task: Task, at: date | None) -> None:
        """P6 takes a resume date only after a suspend date."""
        self._document.set(record, resume_date=_timed(at))
        if at is None:
            self._document.set(record, suspend_date=None)
        elif not record["suspend_date"] and task.actual_start:
            stopped = max(instant(task.actual_start), instant(self._new.data_date or task.actual_start))
            self._document.set(record, suspend_date=moment(min(instant(at), stopped)))

    def _edit_constraints(self, record: Record, task: Task, old: tuple[Constraint, ...]) -> None:
        for item in (item for item in old if item not in task.constraints):
            at = self._document.cell(_timed(item.at))
            for kind, when in _SLOTS:
                if meaning(record[kind], CONSTRAINTS) == item.type and (
                    not at or record[when].startswith(at)
                ):
                    self._document.set(record, **{kind: None, when: None})
            if item.type in _EXTERNAL and record[_EXTERNAL[item.type]] == at:
                self._document.set(record, **{_EXTERNAL[item.type]: None})
        for item in _tightest(item for item in task.constraints if item not in old):
            if self._constrain(record, item) is None:
                self._remarks.add("P6 has two constraints an activity, so further ones are left out", task.id)

    def _constrain(self, record: Record, item: Constraint) -> str | None:
        """Put a constraint where it displaces none, and say where that is."""
        document, external = self._document, _EXTERNAL.get(item.type)
        if self._options and self._options["sched_outer_depend_type"] == "SD_None":
            external = None
        first = meaning(record["cstr_type"], CONSTRAINTS)
        is_pair = item.type in _UPPER_BOUNDS or first in _UPPER_BOUNDS
        free = next((slot for slot in _SLOTS if not record[slot[0]]), None)
        code = _CONSTRAINT_CODES.get(item.type, _CONSTRAINT_CODES["finish_on_or_before"])
        if external and not record[external] and (item.type == "target_finish" or (first and not is_pair)):
            free = None
        if free:
            document.set(record, **{free[0]: code, free[1]: _timed(item.at)})
            return f"{'primary' if free is _SLOTS[0] else 'secondary'} constraint"
        if external and (not record[external] or record[external] < document.cell(_timed(item.at))):
            document.set(record, **{external: _timed(item.at)})
            return "external early start"
        return None

    def _add_holds(self) -> None:
        if not self._holds:
            return
        document, tasks = self._document, _by_id(self._new.tasks)
        fields = [row for row in document.rows("UDFTYPE") if row["udf_type_label"] == HOLD_FIELD]
        field = fields[0] if fields else document.add("UDFTYPE", udf_type_label=HOLD_FIELD)
        key = field["udf_type_id"]
        document.set(field, udf_type_name=field["udf_type_name"] or f"user_field_{key}")
        marks = {row["fk_id"]: row for row in document.grouped("UDFVALUE", "udf_type_id").get(key, ())}
        held = []
        for name, hold in self._holds.items():
            record, task = self.activities[name], tasks[name]
            mark = marks.get(record["task_id"])
            if task.actual_start and hold.type == "start_on_or_after":
                self._resume(record, task, hold.at)
                place: str | None = "resume date"
            else:
                if mark:
                    self._release(record, mark["udf_text"])
                place = self._constrain(record, hold)
            if place is not None:
                mark = mark or document.add(
                    "UDFVALUE", udf_type_id=key, fk_id=record["task_id"], proj_id=self._key
                )
                document.set(mark, udf_text=f"{place}, {hold.at:%Y-%m-%d %H:%M}")
                held.append(name)
            if hold.type.startswith("mandatory"):
                self._remarks.add("Tasks that come sooner than P6's rules allow get a mandatory date", name)
        for name in held:
            self._remarks.add(
                f"To keep their dates, tasks get a hold, named in the user field '{HOLD_FIELD}'",
                name,
            )

    def _release(self, record: Record, mark: str) -> None:
        """Take away an earlier hold, unless the planner has changed it since."""
        place, _, at = mark.partition(", ")
        for (kind, when), name in zip(_SLOTS, ("primary", "secondary")):
            if place.startswith(name) and record[when] == at:
                self._document.set(record, **{kind: None, when: None})

    def _edit_links(self) -> None:
        """P6 has one link of each type between two activities, so the longest lag stands for the others."""
        old: dict[tuple[str, str, str], list[Link]] = {}
        for link in self._old.links if self._old else ():
            old.setdefault((link.predecessor, link.successor, link.type), []).append(link)
        new: dict[tuple[str, str, str], Link] = {}
        for link in self._new.links:
            key: tuple[str, str, str] = link.predecessor, link.successor, link.type
            new[key] = link if key not in new or new[key].lag < link.lag else new[key]
        self._document.drop(self._document.at(link.origin) for key in old.keys() - new for link in old[key])
        tasks = _by_id(self._new.tasks)
        for key, link in new.items():
            lag = _lag_hours(self._times, link, tasks)
            if key not in old:
                self._document.add(
                    "TASKPRED",
                    task_id=self.activities[link.successor]["task_id"],
                    pred_task_id=self.activities[link.predecessor]["task_id"],
                    proj_id=self._key,
                    pred_proj_id=self._key,
                    pred_type=f"PR_{link.type}",
                    lag_hr_cnt=lag,
                )
            elif lag != max(_lag_hours(self._old_times, item, self._old_tasks) for item in old[key]):
                for item in old[key]:
                    self._document.set(self._document.at(item.origin), lag_hr_cnt=lag)

    def _edit_codes(self) -> None:
        document = self._document
        changed = [
            (task, kind)
            for task in self._new.tasks
            for before in [self._old_tasks[task.id].codes if task.id in self._old_tasks else {}]
            for kind in {**before, **task.codes}
            if task.codes.get(kind) != before.get(kind)
        ]
        if not changed:
            return
        usable = (row for row in document.rows("ACTVTYPE") if row["proj_id"] in ("", self._key))
        kinds = {row["actv_code_type"]: row["actv_code_type_id"] for row in usable}
        values = {
            (row["actv_code_type_id"], row[column]): row["actv_code_id"]
            for column in ("actv_code_name", "short_name")
            for row in document.rows("ACTVCODE")
        }
        assigned = document.grouped("TASKACTV", "task_id")
        for task, kind in changed:
            key, value = self.activities[task.id]["task_id"], task.codes.get(kind)
            if (title := document.cell(kind)) not in kinds:
                kinds[title] = document.add("ACTVTYPE", actv_code_type=kind, proj_id=self._key)[
                    "actv_code_type_id"
                ]
            group = kinds[title]
            document.drop(row for row in assigned.get(key, ()) if row["actv_code_type_id"] == group)
            if value is None:
                continue
            if (code := (group, document.cell(value))) not in values:
                row = document.add(
                    "ACTVCODE", actv_code_type_id=group, short_name=value, actv_code_name=value
                )
                values[code] = row["actv_code_id"]
            document.add(
                "TASKACTV", task_id=key, actv_code_type_id=group, actv_code_id=values[code], proj_id=self._key
            )


def _by_id(items: Iterable[Part]) -> dict[str, Part]:
    return {item.id: item for item in items}


def _root(project: Project) -> WbsNode | None:
    """The WBS node that stands for the whole project, if there is one."""
    tops = [node for node in project.wbs if node.parent is None]
    return tops[0] if len(tops) == 1 and all(task.parent for task in project.tasks) else None


def _from_the_top(nodes: Iterable[WbsNode]) -> list[WbsNode]:
    below: dict[str | None, list[WbsNode]] = {}
    for node in nodes:
        below.setdefault(node.parent, []).append(node)
    found = list(below.get(None, ()))
    for node in found:
        found += below.get(node.id, ())
    return found


def _tightest(constraints: Iterable[Constraint]) -> Iterable[Constraint]:
    """Of several bounds of one type, the one that binds."""
    kept: dict[str, Constraint] = {}
    for item in constraints:
        other = kept.setdefault(item.type, item)
        if item.at and other.at and (instant(item.at) > instant(other.at)) == item.type.endswith("after"):
            kept[item.type] = item
    return kept.values()


def _lag_hours(calendars: Calendars, link: Link, tasks: Mapping[str, Task]) -> Number:
    if not link.lag:
        return 0
    return _hours(link.lag, calendars.of_lag(link, tasks[link.predecessor], tasks[link.successor]).day)


def _hours(length: Number, day: int) -> Number:
    return days(minutes(length, day), 60)


def _timed(when: date | None) -> datetime | None:
    return None if when is None else moment(instant(when))


def _today() -> datetime:
    return moment(instant(date.today()))
