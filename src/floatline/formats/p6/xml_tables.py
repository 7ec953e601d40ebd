"""P6's XML, as the tables of the ``.xer`` file that holds the same projects. One set of rules reads both."""

from collections.abc import Iterable, Iterator, Mapping

from floatline.formats.p6.calendars import DAY_ZERO, calendar_entry
from floatline.formats.p6.reader import read_tables
from floatline.formats.p6.tables import Row, Tables
from floatline.formats.source import Source
from floatline.formats.vendor import clock_seconds, wall_clock
from floatline.formats.xml_stream import Node, XmlFile
from floatline.model.calendar import DAY_NAMES
from floatline.model.errors import Fault, InputError
from floatline.model.project import Project

# For each kind of element: its table, and the children that give each column, the first that has a value.
_TABLES = {
    "Project": (
        "PROJECT",
        "proj_id=ObjectId proj_short_name=Id clndr_id=ActivityDefaultCalendarObjectId "
        "plan_start_date=PlannedStartDate,StartDate plan_end_date=MustFinishByDate last_recalc_date=DataDate "
        "critical_path_type=CriticalActivityPathType critical_drtn_hr_cnt=CriticalActivityFloatLimit "
        "sum_base_proj_id=CurrentBaselineProjectObjectId orig_proj_id=OriginalProjectObjectId "
        "export_flag=External",
    ),
    "ScheduleOptions": (
        "SCHEDOPTIONS",
        "sched_float_type=ComputeTotalFloatType sched_calendar_on_relationship_lag=RelationshipLagCalendar "
        "sched_retained_logic=OutOfSequenceScheduleType sched_progress_override=OutOfSequenceScheduleType "
        "sched_lag_early_start_flag=StartToStartLagCalculationType "
        "sched_open_critical_flag=MakeOpenEndedActivitiesCritical "
        "sched_use_expect_end_flag=UseExpectedFinishDates "
        "sched_outer_depend_type=IgnoreOtherProjectRelationships "
        "sched_use_project_end_date_for_float=CalculateFloatBasedOnFinishDate "
        "level_keep_sched_date_flag=PreserveScheduledEarlyAndLateDates",
    ),
    "Calendar": (
        "CALENDAR",
        "clndr_id=ObjectId clndr_name=Name base_clndr_id=BaseCalendarObjectId default_flag=IsDefault "
        "day_hr_cnt=HoursPerDay",
    ),
    "WBS": (
        "PROJWBS",
        "wbs_id=ObjectId parent_wbs_id=ParentObjectId wbs_short_name=Code wbs_name=Name "
        "seq_num=SequenceNumber",
    ),
    "Activity": (
        "TASK",
        "task_id=ObjectId task_code=Id task_name=Name wbs_id=WBSObjectId clndr_id=CalendarObjectId "
        "task_type=Type status_code=Status priority_type=LevelingPriority "
        "target_drtn_hr_cnt=PlannedDuration,AtCompletionDuration,RemainingDuration "
        "remain_drtn_hr_cnt=RemainingDuration act_start_date=ActualStartDate act_end_date=ActualFinishDate "
        "suspend_date=SuspendDate resume_date=ResumeDate expect_end_date=ExpectedFinishDate "
        "cstr_type=PrimaryConstraintType cstr_date=PrimaryConstraintDate "
        "cstr_type2=SecondaryConstraintType cstr_date2=SecondaryConstraintDate "
        "external_early_start_date=ExternalEarlyStartDate external_late_end_date=ExternalLateFinishDate "
        "early_start_date=RemainingEarlyStartDate,EarlyStartDate "
        "early_end_date=RemainingEarlyFinishDate,EarlyFinishDate "
        "late_start_date=RemainingLateStartDate,LateStartDate "
        "late_end_date=RemainingLateFinishDate,LateFinishDate "
        "target_start_date=PlannedStartDate,StartDate target_end_date=PlannedFinishDate,FinishDate",
    ),
    "Relationship": (
        "TASKPRED",
        "task_pred_id=ObjectId task_id=SuccessorActivityObjectId pred_task_id=PredecessorActivityObjectId "
        "pred_type=Type lag_hr_cnt=Lag",
    ),
    "Resource": (
        "RSRC",
        "rsrc_id=ObjectId rsrc_short_name=Id rsrc_name=Name rsrc_type=ResourceType clndr_id=CalendarObjectId "
        "def_qty_per_hr=MaxUnitsPerTime,DefaultUnitsPerTime",
    ),
    "ResourceRate": (
        "RSRCRATE",
        "rsrc_id=ResourceObjectId start_date=EffectiveDate max_qty_per_hr=MaxUnitsPerTime",
    ),
    "ResourceAssignment": (
        "TASKRSRC",
        "task_id=ActivityObjectId rsrc_id=ResourceObjectId remain_qty=RemainingUnits "
        "remain_qty_per_hr=RemainingUnitsPerTime target_qty_per_hr=PlannedUnitsPerTime "
        "relag_drtn_hr_cnt=RemainingLag rollup_dates_flag=DrivingActivityDatesFlag "
        "target_cost=PlannedCost act_cost=ActualCost,ActualRegularCost remain_cost=RemainingCost "
        "curv_id=ResourceCurveObjectId remain_crv=RemainingCurve",
    ),
    "ActivityExpense": (
        "PROJCOST",
        "task_id=ActivityObjectId target_cost=PlannedCost act_cost=ActualCost remain_cost=RemainingCost",
    ),
    "ActivityCodeType": ("ACTVTYPE", "actv_code_type_id=ObjectId actv_code_type=Name"),
    "ActivityCode": (
        "ACTVCODE",
        "actv_code_id=ObjectId actv_code_type_id=CodeTypeObjectId parent_actv_code_id=ParentObjectId "
        "short_name=CodeValue actv_code_name=Description",
    ),
    "Code": ("TASKACTV", "actv_code_id=ValueObjectId"),
    # These are only named in a note.
    "UDF": ("UDFVALUE", "udf_type_id=TypeObjectId"),
    "ActivityNote": ("TASKMEMO", "task_id=ActivityObjectId"),
    "ActivityStep": ("TASKPROC", "task_id=ActivityObjectId"),
    "ActivityPeriodActual": ("TASKFIN", "task_id=ActivityObjectId"),
    "Risk": ("RISK", "risk_id=ObjectId"),
}
_COLUMNS = {
    kind: {column: names.split(",") for column, _, names in (pair.partition("=") for pair in pairs.split())}
    for kind, (_, pairs) in _TABLES.items()
}
_OTHER_ELEMENTS = (
    "BaselineProject StandardWorkWeek StandardWorkHours DayOfWeek WorkTime Start Finish "
    "HolidayOrExceptions HolidayOrException Date"
)


def _flag(yes: str = "Y", no: str = "N") -> dict[str, str]:
    return {"1": yes, "true": yes, "0": no, "false": no}


_CONSTRAINTS = {
    "start on": "CS_MSO",
    "start on or after": "CS_MSOA",
    "start on or before": "CS_MSOB",
    "finish on": "CS_MEO",
    "finish on or after": "CS_MEOA",
    "finish on or before": "CS_MEOB",
    "mandatory start": "CS_MANDSTART",
    "mandatory finish": "CS_MANDFIN",
    "as late as possible": "CS_ALAP",
    "none": "",
}
# The codes that stand for the XML's words. Any other word is left for the rules to remark on.
_CODES: dict[str, dict[str, str]] = {
    "task_type": {
        "task dependent": "TT_Task",
        "resource dependent": "TT_Rsrc",
        "start milestone": "TT_Mile",
        "finish milestone": "TT_FinMile",
        "level of effort": "TT_LOE",
        "wbs summary": "TT_WBS",
    },
    "status_code": {"not started": "TK_NotStart", "in progress": "TK_Active", "completed": "TK_Complete"},
    "cstr_type": _CONSTRAINTS,
    "cstr_type2": _CONSTRAINTS,
    "pred_type": {
        "finish to start": "PR_FS",
        "start to start": "PR_SS",
        "finish to finish": "PR_FF",
        "start to finish": "PR_SF",
    },
    "rsrc_type": {"material": "RT_Mat"},
    "critical_path_type": {"longest path": "CT_DrivPath"},
    "sched_float_type": {
        "start float = late start - early start": "FT_SS",
        "finish float = late finish - early finish": "FT_FF",
        "smallest of start float and finish float": "FT_Min",
    },
    "sched_calendar_on_relationship_lag": {
        "predecessor activity calendar": "rcal_Predecessor",
        "successor activity calendar": "rcal_Successor",
        "24 hour calendar": "rcal_24Hour",
        "project default calendar": "rcal_ProjDefault",
    },
    "sched_retained_logic": {"actual dates": "N"},
    "sched_progress_override": {"progress override": "Y"},
    "sched_outer_depend_type": _flag("SD_None", "SD_Both"),
    "export_flag": _flag("N", "Y") | {"": "Y"},
    **{
        column: _flag()
        for columns in _COLUMNS.values()
        for column in columns
        if column.endswith("_flag") and column != "export_flag"
    },
    "sched_use_project_end_date_for_float": _flag(),
}


def read_pmxml(source: Source, file: XmlFile) -> Project:
    """Read the project that ``source.options.project`` names, or the only one."""
    file.check_size("Activity")
    named = (name for columns in _COLUMNS.values() for names in columns.values() for name in names)
    root = file.parse(Node, {*_TABLES, *named, *_OTHER_ELEMENTS.split()})
    return read_tables(source, _XmlTables(root, file.notes))


class _XmlRow(Row):
    """A row whose messages name the XML's elements."""

    __slots__ = ("kind", "label")
    kind: str
    label: str

    @property
    def place(self) -> str:
        return f"{self.kind} {self.label[:40]}".strip()

    def text(self, column: str) -> str:
        return self[column].replace("\n", " ")

    def fault(self, cause: str) -> InputError:
        column, colon, rest = cause.partition(":")
        return InputError(Fault(_COLUMNS[self.kind].get(column, [column])[0] + colon + rest, self.place))


class _XmlTables(Tables):
    def __init__(self, root: Node, notes: list[str]) -> None:
        self.notes, self._texts = notes, {}
        self._rows = {table: [] for table, _ in _TABLES.values()}
        self._add_children(root, ("Calendar", "Resource", "ResourceRate", "ActivityCodeType", "ActivityCode"))
        self._add_children(root, ("Relationship",))
        for project in root.records("Project"):
            self._add_project(
                project, [kind for kind in _TABLES if kind not in ("Project", "WBS", "Activity")]
            )
        for project in root.records("BaselineProject"):
            self._add_project(
                project,
                ("Calendar", "ScheduleOptions", "Relationship", "ResourceAssignment", "ActivityExpense"),
            )
        # A link between two projects is listed in both.
        links = {
            (row["task_pred_id"], row["task_id"], row["pred_task_id"], row["pred_type"]): row
            for row in self["TASKPRED"]
        }
        self._rows["TASKPRED"] = list(links.values())

    def has(self, name: str) -> bool:
        return bool(self[name])

    def _add_project(self, project: Node, kinds: Iterable[str]) -> None:
        key = self._add("Project", project)["proj_id"]
        # The project is itself the top of its WBS. P6 leaves that node out, and other programs write it.
        nodes = project.records("WBS")
        roots = [node for node in nodes if not node["ParentObjectId"]]
        if len(roots) == 1 and roots[0]["Code"] == project["Id"]:
            top = roots[0]["ObjectId"]
        else:
            top = project["WBSObjectId"] or f"project {key}"
            nodes = [Node(ObjectId=top, Code=project["Id"], Name=project["Name"]), *nodes]
        for node in nodes:
            row = self._add("WBS", node)
            row["proj_id"] = key
            row["parent_wbs_id"] = "" if row["wbs_id"] == top else row["parent_wbs_id"] or top
        for node in project.records("Activity"):
            row = self._add("Activity", node)
            row["proj_id"], row["wbs_id"] = key, row["wbs_id"] or top
            self._add_children(node, ("Code", "UDF"), {"task_id": row["task_id"]})
        self._add_children(project, kinds, {"proj_id": key})

    def _add_children(
        self, owner: Node, kinds: Iterable[str], cells: Mapping[str, str] | None = None
    ) -> None:
        for kind in kinds:
            for node in owner.records(kind):
                self._add(kind, node).update(cells or {})

    def _add(self, kind: str, node: Node) -> Row:
        row = _XmlRow()
        for column, names in _COLUMNS[kind].items():
            text = node[names[0]] or next(filter(None, map(node.get, names)), "")
            row[column] = _CODES[column].get(text.lower(), text) if column in _CODES else text
        table = self._rows[_TABLES[kind][0]]
        row.kind, row.label, row.line = kind, node["Id"] or node["ObjectId"], len(table)
        if kind == "Calendar":
            row["clndr_data"] = _calendar_data(node)
        table.append(row)
        return row


def _calendar_data(calendar: Node) -> str:
    """A calendar's working time as the nested text of an ``.xer`` file, where Sunday is day 1."""
    numbers = {name: str((day + 1) % 7 + 1) for day, name in enumerate(DAY_NAMES)}
    week = [
        calendar_entry(numbers.get(day["DayOfWeek"].lower(), ""), "", _shifts(day))
        for day in calendar.records("StandardWorkWeek", "StandardWorkHours")
    ]
    special = [
        calendar_entry("", f"d|{_day_number(day['Date'])}", _shifts(day))
        for day in calendar.records("HolidayOrExceptions", "HolidayOrException")
    ]
    return calendar_entry(
        "CalendarData",
        "",
        [calendar_entry("DaysOfWeek", "", week), calendar_entry("Exceptions", "", special)],
    )


def _shifts(day: Node) -> Iterator[str]:
    for shift in day.records("WorkTime"):
        yield calendar_entry("", f"s|{shift['Start']}|f|{_shift_end(shift['Finish'])}", ())


# A value that cannot be read is passed on as it is: only a calendar that is used may be refused for it.
def _shift_end(text: str) -> str:
    """P6 gives the last minute of work, as in 16:59. Other programs give the end."""
    try:
        minute = clock_seconds(text) // 60
    except ValueError:
        return text
    return "{}:{:02}".format(*divmod(minute + (minute % 5 == 4), 60))


def _day_number(text: str) -> int | str:
    try:
        return (wall_clock(text).date() - DAY_ZERO).days
    except ValueError:
        return text
