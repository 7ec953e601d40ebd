"""P6's scheduling options and codes, in the model's words."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from floatline.formats.p6.tables import Row
from floatline.model.dated import ConstraintType, Rules, TaskKind
from floatline.model.project import LinkType

T = TypeVar("T")

KINDS: dict[str, TaskKind] = {
    "": "task",
    "TT_Task": "task",
    "TT_Rsrc": "task",
    "TT_Mile": "start_milestone",
    "TT_FinMile": "finish_milestone",
    "TT_LOE": "level_of_effort",
    "TT_Hammock": "level_of_effort",
    "TT_WBS": "wbs_summary",
}
CONSTRAINTS: dict[str, ConstraintType] = {
    "CS_MSO": "start_on",
    "CS_MSOA": "start_on_or_after",
    "CS_MSOB": "start_on_or_before",
    "CS_MEO": "finish_on",
    "CS_MEOA": "finish_on_or_after",
    "CS_MEOB": "finish_on_or_before",
    "CS_MANDSTART": "mandatory_start",
    "CS_MANDFIN": "mandatory_finish",
    "CS_ALAP": "as_late_as_possible",
}
PRIORITIES = {"PT_Top": 900, "PT_High": 700, "PT_Normal": 500, "PT_Low": 300, "PT_Lowest": 100}
# Some versions number a second link between the same two activities, as in PR_FF1.
LINK_TYPES: dict[str, LinkType] = {"PR_FS": "FS", "PR_SS": "SS", "PR_FF": "FF", "PR_SF": "SF"}
_LAG_CALENDARS: dict[str, Any] = {
    "": "predecessor",
    "rcal_Predecessor": "predecessor",
    "rcal_Successor": "successor",
    "rcal_24Hour": "elapsed",
    "rcal_Project": "project",
    "rcal_ProjDefault": "project",
}
_FLOATS: dict[str, Any] = {
    "": "finish",
    "ft_ff": "finish",
    "ft_ss": "start",
    "ft_start": "start",
    "ft_min": "smallest",
}


def meaning(code: str, codes: Mapping[str, T]) -> T | None:
    """What a code stands for, if it is known. Other tools change its case, or leave off its prefix."""
    if code in codes:
        return codes[code]
    word = code.strip().rstrip("0123456789").lower()
    return next((codes[key] for key in codes if word in (key.lower(), key.lower().partition("_")[2])), None)


def coded(row: Row, column: str, codes: Mapping[str, T]) -> T:
    """What the code in a cell stands for, where nothing can be assumed in its place."""
    if (found := meaning(row[column], codes)) is None:
        raise row.fault(f"{column}: {row[column][:40]!r} is not one of {', '.join(filter(None, codes))}")
    return found


def unknown_options(options: Row) -> Iterator[str]:
    """A note for each option whose code is not known, and which therefore has P6's default."""
    if meaning(code := options["sched_float_type"], _FLOATS) is None:
        yield f"The kind of total float {code[:40]!r} is not known, so finish float is given."
    if meaning(code := options["sched_calendar_on_relationship_lag"], _LAG_CALENDARS) is None:
        yield f"The calendar for lags {code[:40]!r} is not known, so the predecessor's is used."


def rules_of(project: Row, options: Row) -> Rules:
    """The rules of a project. An option that is absent has P6's default."""
    out_of_sequence: Any = "retained_logic"
    if options["sched_progress_override"] == "Y":
        out_of_sequence = "progress_override"
    elif options["sched_retained_logic"] == "N":
        out_of_sequence = "actual_dates"
    return Rules(
        convention="p6",
        lag_calendar=meaning(options["sched_calendar_on_relationship_lag"], _LAG_CALENDARS) or "predecessor",
        out_of_sequence=out_of_sequence,
        start_lag_from="actual_start" if options["sched_lag_early_start_flag"] == "N" else "early_start",
        total_float=meaning(options["sched_float_type"], _FLOATS) or "finish",
        critical="longest_path" if project["critical_path_type"] == "CT_DrivPath" else "total_float",
        critical_hours=project.number("critical_drtn_hr_cnt"),
        open_ends_critical=options["sched_open_critical_flag"] == "Y",
    )


def option_cells(rules: Rules) -> dict[str, str | bool]:
    """The scheduling options that give these rules."""
    lags = {rule: code for code, rule in _LAG_CALENDARS.items()}
    return {
        "sched_calendar_on_relationship_lag": lags[rules.lag_calendar],
        "sched_retained_logic": rules.out_of_sequence == "retained_logic",
        "sched_progress_override": rules.out_of_sequence == "progress_override",
        "sched_lag_early_start_flag": rules.start_lag_from == "early_start",
        "sched_float_type": {"finish": "FT_FF", "start": "FT_SS", "smallest": "FT_Min"}[rules.total_float],
        "sched_open_critical_flag": rules.open_ends_critical,
    }
