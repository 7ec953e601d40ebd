"""A project as the planner states it: frozen, exact, and checked when it is made.

The JSON reader, writer and schema are derived from these classes, so a new field needs no more than
its annotation. ``metadata["key"]`` renames a field in files; ``compare=False`` keeps it out of them.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Literal, TypeAlias

from floatline.model.calendar import STANDARD, Calendar
from floatline.model.coercion import NO_AMOUNTS, NO_CODES, Coerced
from floatline.model.dated import (
    DEFAULT_RULES,
    Assignment,
    Baseline,
    Constraint,
    Rules,
    StoredDates,
    TaskKind,
    WbsNode,
)
from floatline.model.errors import InputError
from floatline.model.numbers import Number, Time
from floatline.model.quick import quick_init
from floatline.model.validation import find_faults

LinkType: TypeAlias = Literal["FS", "SS", "FF", "SF"]


@dataclass(frozen=True, slots=True)
class CrashStep(Coerced):
    """A way to shorten a task down to ``duration``, at ``rate`` (and ``side``) per unit of time saved."""

    duration: Number
    rate: Number = 0
    side: Mapping[str, Number] = NO_AMOUNTS


@quick_init
@dataclass(frozen=True, slots=True)
class Task(Coerced):
    """A piece of work; with duration 0, a milestone or an event.

    In a dated project its durations are days of its own ``calendar``, or of 24 hours if ``elapsed``.
    ``parent`` is a WBS node, or a task, which that makes a summary: it spans the tasks under it.
    Once started, it has ``remaining`` days to go, from the data date or ``resume``.
    ``delay`` is elapsed days that it waits after its links allow it to start. Levelling leaves a ``pinned``
    task at its unlevelled dates, and where it has the choice it delays the task of lower ``priority``.
    ``codes`` gives its value for each type of activity code.
    """

    id: str
    duration: Number
    _: KW_ONLY
    name: str = ""
    cost: Number = 0
    not_before: Time | None = None
    not_after: Time | None = None
    range: tuple[Number, Number] | None = None
    crash: tuple[CrashStep, ...] = field(default=(), metadata={"one_or_many": True})
    uses: Mapping[str, Number] = NO_AMOUNTS
    consumes: Mapping[str, Number] = NO_AMOUNTS
    produces: Mapping[str, Number] = NO_AMOUNTS
    option: str | None = None
    conditional: bool = False
    calendar: str | None = None
    parent: str | None = None
    kind: TaskKind = "task"
    elapsed: bool = False
    active: bool = True
    constraints: tuple[Constraint, ...] = field(default=(), metadata={"one_or_many": True})
    delay: Number = 0
    assignments: tuple[Assignment, ...] = ()
    actual_start: date | None = None
    actual_finish: date | None = None
    remaining: Number | None = None
    resume: date | None = None
    expected_finish: date | None = None
    pinned: bool = False
    priority: int = 500
    codes: Mapping[str, str] = NO_CODES
    baseline: Baseline | None = None
    stored: StoredDates | None = None
    origin: str = field(default="", compare=False, repr=False)

    @property
    def label(self) -> str:
        """How a sentence names this task: ``Pour slab (A20)``, or the id alone."""
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id

    @property
    def duration_left(self) -> Number:
        """The part of the duration that is still to be worked."""
        if self.actual_finish is not None:
            return 0
        return self.duration if self.remaining is None else self.remaining


@quick_init
@dataclass(frozen=True, slots=True)
class Link(Coerced):
    """One end of ``successor`` follows one end of ``predecessor`` by ``lag`` to ``max_lag``.

    Of the links into one task that share an ``any`` label, one is enough. Lags are days of the calendar
    that the project's rules name, or of 24 hours if ``elapsed``.
    """

    predecessor: str = field(metadata={"key": "from"})
    successor: str = field(metadata={"key": "to"})
    type: LinkType = "FS"
    lag: Number = 0
    _: KW_ONLY
    max_lag: Number | None = None
    any: str | None = None
    elapsed: bool = False
    origin: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class CapacityChange(Coerced):
    """A resource's capacity from a time on. A bare date means the start of that day."""

    at: Time
    capacity: Number


@dataclass(frozen=True, slots=True)
class Resource(Coerced):
    """A crew or machine, with ``capacity`` units until the first of its ``changes``.

    A task holds it from start to finish or, if it is ``released``, only during the task's working time.
    """

    id: str
    capacity: Number
    _: KW_ONLY
    name: str = ""
    changes: tuple[CapacityChange, ...] = ()
    released: bool = False
    origin: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Change(Coerced):
    """A payment or delivery (or, if negative, a withdrawal) at a fixed time."""

    at: Time
    amount: Number


@dataclass(frozen=True, slots=True)
class Stock(Coerced):
    """Cash or material, whose level after all changes at an instant lies in ``[min, max]``."""

    id: str
    initial: Number = 0
    _: KW_ONLY
    min: Number = 0
    max: Number | None = None
    changes: tuple[Change, ...] = ()
    name: str = ""
    origin: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Choice(Coerced):
    """A decision between options. With ``within``, it arises only under that option."""

    id: str
    within: str | None = None
    origin: str = field(default="", compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Project(Coerced):
    """Tasks and the rules between them. Making one raises ``InputError`` with every fault it has.

    ``calendar`` names the project's own calendar, by default the first. No remaining work is scheduled
    before ``data_date``. Late dates count back from ``target_finish``, which unlike ``deadline`` may be
    missed. ``source`` is the file it came from, and ``notes`` is what reading or preparing it assumed.
    """

    tasks: tuple[Task, ...]
    links: tuple[Link, ...] = ()
    _: KW_ONLY
    name: str = ""
    start: date | None = None
    deadline: Time | None = None
    resources: tuple[Resource, ...] = ()
    stocks: tuple[Stock, ...] = ()
    choices: tuple[Choice, ...] = ()
    calendars: tuple[Calendar, ...] = ()
    calendar: str | None = None
    data_date: date | None = None
    target_finish: date | None = None
    rules: Rules = DEFAULT_RULES
    wbs: tuple[WbsNode, ...] = ()
    level: bool = True
    source: str = field(default="", compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    # Once flattened to plain numbers: the project with dates, so that sentences can still name them.
    _dated: "Project | None" = field(default=None, compare=False, repr=False)
    # The P6 export that it was read from, so that writing it back keeps what the model does not hold.
    _export: object = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        Coerced.__post_init__(self)
        if faults := find_faults(self):
            raise InputError(faults, self.source)

    @property
    def main_calendar(self) -> Calendar:
        """The calendar of the project, and of each task that names none."""
        return next((item for item in self.calendars if self.calendar in (None, item.id)), STANDARD)

    @property
    def summaries(self) -> set[str]:
        """The ids of the tasks that have tasks under them."""
        parents = {task.parent for task in self.tasks}
        return set() if parents == {None} else {task.id for task in self.tasks if task.id in parents}

    @property
    def has_options(self) -> bool:
        """Whether picks or conditions decide which tasks exist."""
        return any(task.option is not None or task.conditional for task in self.tasks)

    @property
    def has_alternatives(self) -> bool:
        """Whether any link is an either-or link."""
        return any(link.any is not None for link in self.links)

    @property
    def has_limits(self) -> bool:
        """Whether any resource or stock applies."""
        return bool(self.stocks) or any(task.uses is not NO_AMOUNTS and task.uses for task in self.tasks)
