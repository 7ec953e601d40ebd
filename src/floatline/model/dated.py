"""What a plan on real dates adds to its tasks and links: constraints, scheduling rules and the WBS."""

from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Literal, TypeAlias

from floatline.model.coercion import Coerced
from floatline.model.numbers import Number
from floatline.model.quick import quick_init

TaskKind: TypeAlias = Literal["task", "start_milestone", "finish_milestone", "level_of_effort", "wbs_summary"]
# The kinds that stretch over other tasks, and drive nothing.
SPANNING_KINDS = ("level_of_effort", "wbs_summary")
ConstraintType: TypeAlias = Literal[
    "start_on",
    "start_on_or_after",
    "start_on_or_before",
    "finish_on",
    "finish_on_or_after",
    "finish_on_or_before",
    "mandatory_start",
    "mandatory_finish",
    "manual_start",
    "manual_finish",
    "target_finish",
    "as_late_as_possible",
]
# The constraints that can keep a delay from showing in the float or the finish.
HARD_CONSTRAINTS = (
    *("start_on", "finish_on", "start_on_or_before", "finish_on_or_before"),
    *("mandatory_start", "mandatory_finish"),
)


@dataclass(frozen=True, slots=True)
class Constraint(Coerced):
    """A date that a task should keep. If the links do not allow it, float turns negative.

    Mandatory and manual dates hold whatever the links say. A ``target_finish`` only limits the late dates.
    """

    type: ConstraintType
    at: date | None = None


@dataclass(frozen=True, slots=True)
class Assignment(Coerced):
    """A resource's share of a task's remaining work: ``duration`` days on a calendar of its own.

    A task with assignments lasts until the last of them ends. ``delay`` counts from the task's start.
    """

    resource: str
    calendar: str
    duration: Number
    delay: Number = 0


@quick_init
@dataclass(frozen=True, slots=True)
class StoredDates(Coerced):
    """What another tool computed for a task. ``check`` compares with these; nothing is scheduled by them."""

    early_start: date | None = None
    early_finish: date | None = None
    late_start: date | None = None
    late_finish: date | None = None


@quick_init
@dataclass(frozen=True, slots=True)
class Baseline(Coerced):
    """What the agreed plan said of a task. ``duration`` is in the task's days; nothing is scheduled by it."""

    start: date | None = None
    finish: date | None = None
    duration: Number | None = None
    cost: Number | None = None


@quick_init
@dataclass(frozen=True, slots=True)
class WbsNode(Coerced):
    """A heading in the work breakdown. Unlike a summary task, it has no dates and takes no links."""

    id: str
    name: str = ""
    _: KW_ONLY
    parent: str | None = None
    origin: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Rules(Coerced):
    """The scheduling options. ``convention`` says whose conventions settle what no option does."""

    convention: Literal["floatline", "p6", "msproject"] = "floatline"
    lag_calendar: Literal["successor", "predecessor", "project", "elapsed"] = "successor"
    out_of_sequence: Literal["retained_logic", "progress_override", "actual_dates"] = "retained_logic"
    start_lag_from: Literal["actual_start", "early_start"] = "actual_start"
    total_float: Literal["finish", "start", "smallest"] = "finish"
    critical: Literal["total_float", "longest_path"] = "total_float"
    critical_hours: Number = 0
    open_ends_critical: bool = False
    constraints_override_links: bool = False
    schedule_from: Literal["start", "finish"] = "start"


DEFAULT_RULES = Rules()
