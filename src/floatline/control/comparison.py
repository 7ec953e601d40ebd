"""The slip between two schedules, split by half-step (AACE 29R-03, method 3.4), and the changes behind it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from floatline.control.differences import link_changes, project_changes, task_changes
from floatline.control.updates import with_work_after_data_date
from floatline.model.calendar import day_minutes
from floatline.model.dated import SPANNING_KINDS
from floatline.model.errors import InputError
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project, Task
from floatline.network.project_calendars import calendars_of, days
from floatline.network.working_time import instant, moment
from floatline.results.comparison import (
    PROGRESS_FIELDS,
    Comparison,
    FieldChange,
    Finding,
    PathChange,
    TaskSlip,
    value_cell,
)
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.results.table import show_cell

When: TypeAlias = datetime | Number
Spans: TypeAlias = dict[str, tuple[When, When]]

# A change to these moves no unlevelled date.
_DESCRIPTIVE = {"name", "cost", "parent", "codes", "range", "crash", "uses", "priority", "pinned"}


class Version(NamedTuple):
    """A project and its schedule."""

    project: Project
    schedule: Schedule

    @property
    def spans(self) -> Spans:
        """The start and finish of each performed task. Work in progress counts from its actual start."""
        return {row.id: span for row in self.schedule.tasks if (span := span_of(row))}

    @property
    def finish(self) -> When:
        return self.schedule.finish_date or self.schedule.finish or 0


def span_of(row: ScheduledTask) -> tuple[When, When] | None:
    """A row's dates or, without dates, its times."""
    if row.start_date and row.finish_date:
        return getattr(row, "actual_start_date", None) or row.start_date, row.finish_date
    return None if row.start is None or row.finish is None else (row.start, row.finish)


def baseline_spans(project: Project) -> Spans:
    """The dates of the baseline inside a project. A bare date means the whole working day."""
    spans: Spans = {}
    for task in project.tasks if project.start is not None else ():
        if task.baseline and (first := task.baseline.start or task.baseline.finish):
            time, last = calendars_of(project).of_task(task), task.baseline.finish or first
            start = first if isinstance(first, datetime) else moment(time.next_start(instant(first)))
            finish = last if isinstance(last, datetime) else moment(time.previous_finish(instant(last, True)))
            spans[task.id] = min(start, finish) if task.duration else finish, finish
    return spans


def is_milestone(task: Task, summaries: set[str]) -> bool:
    """Whether a task is a point in time."""
    return task.kind.endswith("milestone") or (
        task.kind == "task" and not task.duration and task.id not in summaries
    )


def half_step(old: Project, new: Version) -> Project:
    """The old project with only the new one's data date, actual dates and remaining work of started tasks."""
    project = new.project
    statused = {task.id: task for task in project.tasks}
    # The old project's calendar stands for the new one's of the same name. One that it lacks is borrowed.
    own = {calendar.name or calendar.id: calendar.id for calendar in old.calendars}
    borrowed = {
        c.id: replace(c, id=f"{c.id} (new)") for c in project.calendars if (c.name or c.id) not in own
    }
    calendar_ids = {
        c.id: borrowed[c.id].id if c.id in borrowed else own[c.name or c.id] for c in project.calendars
    }

    def progressed(task: Task) -> Task:
        other = statused.get(task.id)
        if other is None or not (other.actual_start or task.actual_start):
            return (
                task
                if other is None or project.start or task.duration != other.duration
                else _left(task, other)
            )
        if other.actual_start is None:
            return replace(task, actual_start=None, actual_finish=None, remaining=None, resume=None)
        scale = Fraction(_day(project, other), _day(old, task))
        return replace(
            task,
            **{name: getattr(other, name) for name in PROGRESS_FIELDS if name != "remaining"},
            duration=other.duration * scale,
            remaining=None if other.remaining is None else other.remaining * scale,
            assignments=tuple(
                replace(part, calendar=calendar_ids[part.calendar]) for part in other.assignments
            ),
            crash=task.crash if other.duration * scale == task.duration else (),
        )

    tasks = tuple(map(progressed, old.tasks))
    if tasks == old.tasks and old.data_date == project.data_date:
        return old
    needed = {part.calendar for task in tasks for part in task.assignments}
    more = tuple(calendar for calendar in borrowed.values() if calendar.id in needed)
    calendars = (*(old.calendars or (old.main_calendar,)), *more) if more else old.calendars
    halfway = replace(old, tasks=tasks, data_date=project.data_date, calendars=calendars)
    return with_work_after_data_date(halfway) if _keeps_data_date(new) else halfway


def _left(task: Task, other: Task) -> Task:
    """Without dates, remaining work is the only sign of progress."""
    return replace(task, remaining=other.remaining)


def _day(project: Project, task: Task) -> int:
    if task.elapsed:
        return 24 * 60
    return day_minutes(next((c for c in project.calendars if c.id == task.calendar), project.main_calendar))


def _keeps_data_date(new: Version) -> bool:
    """Whether the update has moved its overdue work, which Microsoft Project leaves to the planner."""
    project, summaries = new.project, new.project.summaries
    if project.data_date is None:
        return False
    now = moment(instant(project.data_date))
    return all(
        (row.finish_date if task.actual_start else row.start_date) >= now
        for task, row in zip(project.tasks, new.schedule.tasks)
        if row.start_date and row.finish_date and not (task.actual_finish or task.id in summaries)
        if not any(constraint.type == "manual_start" for constraint in task.constraints)
    )


class Axis:
    """Measures slips on the main calendar of the new project."""

    def __init__(self, project: Project) -> None:
        self._main = None if project.start is None else calendars_of(project).main
        self._days = cache(days)

    def slip(self, old: When, new: When) -> Number:
        if isinstance(old, datetime) or isinstance(new, datetime):
            assert self._main and isinstance(old, datetime) and isinstance(new, datetime)
            return (
                0
                if old == new
                else self._days(self._main.between(instant(old), instant(new)), self._main.day)
            )
        return tidy(new - old)

    def slips(self, new: Version, before: Spans, halfway: Spans | None) -> Iterator[TaskSlip]:
        after = new.spans
        for task in new.project.tasks:
            if task.id in before and task.id in after:
                (old_start, old_finish), (start, finish) = before[task.id], after[task.id]
                progress = revision = None
                if halfway and task.id in halfway:
                    middle = halfway[task.id][1]
                    progress, revision = self.slip(old_finish, middle), self.slip(middle, finish)
                slips = self.slip(old_start, start), self.slip(old_finish, finish), progress, revision
                yield TaskSlip(task.id, task.name, *slips, old_start, start, old_finish, finish)


def compared(old: Version, halfway: Version | None, new: Version) -> Comparison:
    """The comparison of two scheduled projects, with the schedule of their half-step if it has one."""
    result = _slipped(new, old.spans, old.finish, halfway)
    before, after = ({task.id: task for task in version.project.tasks} for version in (old, new))
    was, now = (version.schedule.critical_path or () for version in (old, new))
    stays = {*now, *(name for name, task in after.items() if task.actual_finish)}
    added, removed, changed = map(tuple, link_changes(old.project, new.project))
    result = replace(
        result,
        finish=(old.schedule.finish or 0, new.schedule.finish or 0),
        added=tuple(name for name in after if name not in before),
        removed=tuple(name for name in before if name not in after),
        changed=tuple(task_changes(old.project, new.project)),
        links_added=added,
        links_removed=removed,
        links_changed=changed,
        project_changed=tuple(project_changes(old.project, new.project)),
        driving_path=PathChange(was, now, _without(now, set(was)), _without(was, stays)),
        _names={name: task.name or name for name, task in (before | after).items()},
    )
    return replace(result, findings=_Findings(result, old, halfway or new, new).ranked())


def against_own_baseline(new: Version) -> Comparison:
    """The comparison with the baseline inside a project. Raises ``InputError`` if it has none."""
    project = new.project
    if not (before := baseline_spans(project)):
        raise InputError("the file holds no baseline: give the old file too", project.source)
    result = _slipped(new, before, max(finish for _, finish in before.values()), None)
    planned = [(task, task.baseline) for task in project.tasks if task.baseline]
    return replace(
        result,
        added=tuple(task.id for task in project.tasks if task.id not in before and task.active),
        changed=tuple(
            FieldChange(task.id, name, getattr(baseline, name), getattr(task, name))
            for task, baseline in planned
            if task.id not in project.summaries
            for name in ("duration", "cost")
            if getattr(baseline, name) not in (None, getattr(task, name))
        ),
        _names={task.id: task.name or task.id for task in project.tasks},
    )


def _without(path: tuple[str, ...], others: set[str]) -> tuple[str, ...]:
    return tuple(name for name in path if name not in others)


def _slipped(new: Version, before: Spans, finish: When, halfway: Version | None) -> Comparison:
    axis, summaries = Axis(new.project), new.project.summaries
    slips = tuple(axis.slips(new, before, halfway.spans if halfway else None))
    milestones = {task.id for task in new.project.tasks if is_milestone(task, summaries)}
    slip, last = axis.slip(finish, new.finish), new.schedule.finish_date
    return Comparison(
        status=new.schedule.status,
        finish=(tidy((new.schedule.finish or 0) - slip), new.schedule.finish or 0),
        finish_dates=(finish, last) if isinstance(finish, datetime) and last else None,
        slip=slip,
        progress_slip=axis.slip(finish, halfway.finish) if halfway else None,
        revision_slip=axis.slip(halfway.finish, new.finish) if halfway else None,
        milestones=tuple(item for item in slips if item.id in milestones),
        tasks=slips,
        schedule=new.schedule,
    )


class _Findings:
    """Words the changes, and ranks them: on a driving path first, then by length, then by float."""

    def __init__(self, result: Comparison, old: Version, halfway: Version, new: Version) -> None:
        self._result, self._old, self._new = result, old, new
        self._tasks = {task.id: task for version in (old, new) for task in version.project.tasks}
        self._slips = {item.id: item for item in result.tasks}
        self._driving = {name for v in (halfway, new) for name in v.schedule.critical_path or ()}
        self._floats = {row.id: row.total_float for v in (halfway, new) for row in v.schedule.tasks}
        self._found: list[tuple[tuple[bool, bool, Number, Number], Finding]] = []
        self._predecessors: dict[str, list[str]] = {}
        for link in old.project.links:
            self._predecessors.setdefault(link.successor, []).append(link.predecessor)

    def ranked(self) -> tuple[Finding, ...]:
        self._progress()
        self._scope()
        self._fields()
        self._links()
        return tuple(finding for _, finding in sorted(self._found, key=lambda pair: pair[0]))

    def _add(
        self,
        name: str,
        text: str,
        size: Number,
        driving: bool,
        *,
        progress: bool = False,
        leads: bool = False,
    ) -> None:
        """``size`` is the time that the change stands for, or 0 if it moves no date."""
        task = self._tasks.get(name)
        finding = Finding(
            name, task.name if task else "", "progress" if progress else "revision", text, driving
        )
        spare = 0 if driving else max(0, self._floats.get(name) or 0)
        self._found.append(((not size, not (driving or leads), -max(size, -size), spare), finding))

    def _progress(self) -> None:
        """Tasks that gained or lost time of their own, beyond what their predecessors passed on."""
        project, driving = self._new.project, self._driving | set(self._old.schedule.critical_path or ())
        reported = {item.id for item in self._result.changed if item.field in PROGRESS_FIELDS}
        summaries, before = project.summaries, self._old.spans
        now = project.data_date and moment(instant(project.data_date))
        for name, item in self._slips.items():
            task, start = self._tasks[name], before[name][0]
            overdue = now and isinstance(start, datetime) and start < now and not task.actual_finish
            if not item.progress_slip or name in summaries or not (name in reported or overdue):
                continue
            earlier = (
                self._slips[p].progress_slip for p in self._predecessors.get(name, ()) if p in self._slips
            )
            inherited = max((slip or 0 for slip in earlier), default=0)
            own = item.progress_slip - inherited
            if own * item.progress_slip > 0:
                verb = "Finished" if task.actual_finish else "Under way, to finish"
                verb = verb if task.actual_start or project.start is None else "Not started, so to finish"
                text = f"{verb} {self._days(item.progress_slip)} {'late' if own > 0 else 'early'}"
                share = (
                    f", having {'lost' if own > 0 else 'gained'} {self._days(own)} itself"
                    if inherited
                    else ""
                )
                self._add(name, text + share, own, name in driving, progress=True)

    def _days(self, length: Number) -> str:
        size = show_cell(value_cell(Fraction(max(length, -length))))
        return size if self._new.project.start is None else f"{size} day{'s' * (size != '1')}"

    def _scope(self) -> None:
        for verb, names in (("Added", self._result.added), ("Removed", self._result.removed)):
            for name in names:
                length, spans = self._tasks[name].duration, self._tasks[name].kind in SPANNING_KINDS
                text = f"{verb}, lasting {self._days(length)}" if length else verb
                self._add(name, text, 0 if spans else length or 1, name in self._driving)

    def _fields(self) -> None:
        for item in self._result.project_changed:
            if item.field != "data_date":
                # These are no task's, so they rank with the driving changes if revisions move the finish.
                self._add(item.id, _change_text(item), 1, False, leads=bool(self._result.revision_slip))
        for item in self._result.changed:
            task, moves = self._tasks[item.id], item.field not in _DESCRIPTIVE
            if item.field.startswith("actual") and item.old is not None:
                self._add(item.id, _change_text(item), 1, False, progress=True)
            elif task.actual_start and item.field in (*PROGRESS_FIELDS, "duration"):
                continue
            elif item.field in ("duration", "remaining"):
                size = (item.new if item.new is not None else task.duration) - (item.old or task.duration)
                self._add(item.id, _change_text(item), size or 1, item.id in self._driving)
            else:
                moves = moves and not task.actual_finish
                self._add(item.id, _change_text(item), int(moves), moves and item.id in self._driving)

    def _links(self) -> None:
        result, scope = self._result, {*self._result.added, *self._result.removed}
        kinds = (("added", result.links_added), ("removed", result.links_removed), ("", result.links_changed))
        for verb, links in kinds:
            for link in links:
                ends = {link.predecessor, link.successor}
                if ends.isdisjoint(scope):
                    lag = f" with a lag of {show(link.lag)}" if link.lag else ""
                    text = f"{link.type} link from {link.predecessor}{lag} {verb}"
                    text = text if verb else f"Link from {link.predecessor}: {link.old} to {link.new}"
                    size = 0 if self._tasks[link.successor].actual_finish else link.lag or 1
                    self._add(link.successor, text, size, ends <= self._driving)


def _change_text(item: FieldChange) -> str:
    def text(value: object) -> str:
        cell = value_cell(value)
        if isinstance(cell, date):
            return f"{cell.day} {cell:%b %Y}" + (f" {cell:%H:%M}" if isinstance(cell, datetime) else "")
        shown = show_cell(cell).replace("_", " ") or "none"
        return shown if len(shown) <= 50 else f"{shown[:47]}..."

    return f"{item.field.replace('_', ' ').capitalize()}: {text(item.old)} to {text(item.new)}"
