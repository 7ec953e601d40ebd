"""The answer of ``compare``."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from typing import Any, ClassVar, Literal

from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, Status, listing
from floatline.results.schedule import Schedule
from floatline.results.table import Cell, Table, show_cell, table_of

PROGRESS_FIELDS = ("actual_start", "actual_finish", "remaining", "resume", "expected_finish")
_MOST_ROWS = 10
_HIDDEN = {"json": False}


@dataclass(frozen=True, slots=True)
class FieldChange:
    """A key of the project file that differs. ``id`` is its task, calendar or resource, or is empty."""

    id: str
    field: str
    old: Any
    new: Any


@dataclass(frozen=True, slots=True)
class LinkChange:
    """A link as it is now or, if removed, as it was. A changed link also has ``old`` and ``new`` terms."""

    predecessor: str = field(metadata={"key": "from"})
    successor: str = field(metadata={"key": "to"})
    type: str
    lag: Number
    old: str | None = None
    new: str | None = None


@dataclass(frozen=True, slots=True)
class TaskSlip:
    """How much later a task starts and finishes. Progress and revisions add up to ``finish_slip``."""

    id: str
    name: str
    start_slip: Number
    finish_slip: Number
    progress_slip: Number | None
    revision_slip: Number | None
    old_start: datetime | Number
    new_start: datetime | Number
    old_finish: datetime | Number
    new_finish: datetime | Number


@dataclass(frozen=True, slots=True)
class Finding:
    """A change in words. It is ``driving`` if it lies on the driving path, before or after the revisions."""

    id: str
    name: str
    cause: Literal["progress", "revision"]
    text: str
    driving: bool


@dataclass(frozen=True, slots=True)
class PathChange:
    """Both driving paths, the tasks that ``joined``, and the unfinished ones that ``left``."""

    old: tuple[str, ...]
    new: tuple[str, ...]
    joined: tuple[str, ...]
    left: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """What slipped and why. Slips are working days of the new project's main calendar; later is positive.

    ``findings`` has the changes that matter most first. A baseline inside a file has no logic to reschedule,
    so against one the slip is not split. ``status`` is "optimal" if every finish is proved earliest.
    """

    _summary_first: ClassVar[bool] = True

    status: Status
    finish: tuple[Number, Number] | None = None
    finish_dates: tuple[datetime, datetime] | None = None
    slip: Number | None
    progress_slip: Number | None
    revision_slip: Number | None
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    changed: tuple[FieldChange, ...] = ()
    links_added: tuple[LinkChange, ...] = ()
    links_removed: tuple[LinkChange, ...] = ()
    links_changed: tuple[LinkChange, ...] = ()
    project_changed: tuple[FieldChange, ...] = ()
    driving_path: PathChange | None = None
    findings: tuple[Finding, ...] = ()
    milestones: tuple[TaskSlip, ...] = ()
    tasks: tuple[TaskSlip, ...] = ()
    reason: Reason | None = None
    schedule: Schedule | None = field(default=None, repr=False, metadata=_HIDDEN)
    _names: dict[str, str] = field(default_factory=dict, repr=False, compare=False, metadata=_HIDDEN)

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("There is nothing to compare.")
        if self.slip is None or self.finish is None:
            return ["The search stopped before it had both schedules: allow it more time."]
        old, new = map(_when, self.finish_dates or self.finish)
        lines = [f"The finish stays at {new}."]
        if self.slip:
            lines = [f"The finish moves from {old} to {new}: {self._move(self.slip)}."]
        if self.progress_slip is not None and self.revision_slip is not None:
            lines += self._split(self.progress_slip, self.revision_slip)
        lines += self._milestone_lines()
        if self.driving_path is not None:
            lines += [self._counts(), self._path_line(self.driving_path)]
        elif late := sum(task.finish_slip > 0 for task in self.tasks):
            lines.append(f"{late:,} of {len(self.tasks):,} tasks finish later than in the baseline.")
        return lines

    def _move(self, slip: Number) -> str:
        size = _rounded(max(slip, -slip))
        unit = "" if self.finish_dates is None else " working day" + "s" * (size != 1)
        return f"{show(size)}{unit} {'later' if slip > 0 else 'earlier'}"

    def _split(self, progress: Number, revision: Number) -> list[str]:
        if not progress and not revision:
            return []
        first = f"Progress alone makes it {self._move(progress)}" if progress else "Progress does not move it"
        return [f"{first}; revisions {f'make it {self._move(revision)}' if revision else 'do not move it'}."]

    def _milestone_lines(self) -> list[str]:
        late = [milestone for milestone in self.milestones if milestone.finish_slip > 0]
        if not late:
            return []
        worst = max(late, key=lambda milestone: milestone.finish_slip)
        return [
            f"Milestones that slip: {len(late):,} of {len(self.milestones):,}. "
            f"The worst is {self._names[worst.id]}, {self._move(worst.finish_slip)}."
        ]

    def _counts(self) -> str:
        kinds = {(item.id, item.field in PROGRESS_FIELDS) for item in self.changed}
        progressed = Counter(is_progress for _, is_progress in kinds)
        keys = Counter(item.field for item in self.changed if item.field not in PROGRESS_FIELDS)
        most = ", ".join(f"{key.replace('_', ' ')} {count:,}" for key, count in keys.most_common(4))
        edited = f"changed ({most}{', ...' * (len(keys) > 4)})"
        tasks = zip((len(self.added), len(self.removed), progressed[False]), (*_VERBS[:2], edited))
        links = zip(map(len, (self.links_added, self.links_removed, self.links_changed)), _VERBS)
        parts = {
            "Tasks": [*tasks, (progressed[True], "with new progress")],
            "Links": list(links),
        }
        lines = [
            f"{noun}: {', '.join(words)}."
            for noun, counts in parts.items()
            if (words := [f"{count:,} {verb}" for count, verb in counts if count])
        ]
        lines = lines or ["No task or link has changed."]
        settings = (item for item in self.project_changed if item.field != "data_date")
        if names := [f"{item.id} {item.field.replace('_', ' ')}".strip() for item in settings]:
            lines.append(f"Settings changed: {listing(names, 3)}.")
        return " ".join(lines)

    def _path_line(self, path: PathChange) -> str:
        def named(ids: tuple[str, ...]) -> str:
            return listing([self._names[name] for name in ids], 3)

        parts = [f"now runs through {named(path.joined)}"] * bool(path.joined)
        parts += [f"no longer runs through {named(path.left)}"] * bool(path.left)
        return f"The driving path {'; it '.join(parts) or 'is the same'}."

    def _brief_tables(self) -> list[Table]:
        moved = [item for item in self.milestones or self.tasks if item.finish_slip]
        moved.sort(key=lambda item: -max(item.finish_slip, -item.finish_slip))
        noun = "Milestones" if self.milestones else "Tasks"
        tables = [
            _findings(_title("Changes that matter most", len(self.findings)), self.findings[:_MOST_ROWS]),
            _slips(_title(f"{noun} that move most", len(moved)), moved[:_MOST_ROWS], whole=False),
        ]
        return [table for table in tables if table.rows]

    def tables(self) -> list[Table]:
        names, path = self._names, self.driving_path
        scope = [(name, "added") for name in self.added] + [(name, "removed") for name in self.removed]
        links = [
            (link.predecessor, link.successor, verb, link.type, link.lag, link.old)
            for verb, found in zip(_VERBS, (self.links_added, self.links_removed, self.links_changed))
            for link in found
        ]
        changes = [
            (item.id, names.get(item.id), item.field, value_cell(item.old), value_cell(item.new))
            for item in (*self.project_changed, *self.changed)
        ]
        steps = [
            (name, names[name], name in path.old, name in path.new)
            for name in dict.fromkeys((*path.new, *path.old) if path else ())
            if path
        ]
        tables = [
            _findings("What matters most", self.findings),
            _slips("Milestones", list(self.milestones), whole=False),
            _slips("Tasks", list(self.tasks), whole=True),
            Table("Added and removed", ("ID", "Name", "Change"), [(n, names[n], verb) for n, verb in scope]),
            Table("Changed", ("ID", "Name", "Field", "Old", "New"), changes),
            Table("Links", ("From", "To", "Change", "Type", "Lag", "Was"), links),
            Table("Driving path", ("ID", "Name", "Old path", "New path"), steps),
        ]
        return [table for table in tables if table.rows]


_VERBS = ("added", "removed", "changed")


def value_cell(value: Any) -> Cell:
    """A value of the project file, as one cell."""
    if isinstance(value, Fraction):
        return _rounded(value)
    if value is None or isinstance(value, str | int | float | date):
        return value
    if isinstance(value, dict):
        return ", ".join(f"{key} {show_cell(value_cell(item))}" for key, item in value.items())
    return "; ".join(show_cell(value_cell(item)) for item in value)


def _rounded(number: Number) -> Number:
    return round(Fraction(number), 2) or number


def _when(time: datetime | Number) -> str:
    return f"{time.day} {time:%b %Y}" if isinstance(time, datetime) else show(time)


def _title(title: str, count: int) -> str:
    return f"{title} ({_MOST_ROWS} of {count:,})" if count > _MOST_ROWS else title


def _findings(title: str, findings: tuple[Finding, ...]) -> Table:
    columns = {"ID": "id", "Name": "name", "Cause": "cause", "Driving": "driving", "Change": "text"}
    return table_of(title, findings, columns)


def _slips(title: str, slips: list[TaskSlip], *, whole: bool) -> Table:
    columns = {"ID": "id", "Name": "name"}
    if whole:
        columns |= {"Old start": "old_start", "New start": "new_start", "Start slip": "start_slip"}
    columns |= {"Old finish": "old_finish", "New finish": "new_finish", "Slip": "finish_slip"}
    table = table_of(title, slips, columns | {"Progress": "progress_slip", "Revisions": "revision_slip"})
    rows = [
        [cell.date() if isinstance(cell, datetime) and not whole else value_cell(cell) for cell in row]
        for row in table.rows
    ]
    return Table(title, table.columns, rows)
