"""Restates a scheduled project in P6's terms, and finds what must be added for P6 to keep its dates."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import Any, NamedTuple

from floatline.formats.exporting import (
    Dates,
    dates_of,
    fitting,
    lag_on,
    links_in_force,
    losses,
    refuse_loops,
    shortened,
    spelled_out,
    with_dated_limits,
)
from floatline.formats.vendor import Remarks, unique
from floatline.model.calendar import DAY, Calendar, Workdays
from floatline.model.dated import SPANNING_KINDS, Constraint, ConstraintType, Rules, TaskKind, WbsNode
from floatline.model.project import Link, Project, Task
from floatline.network.activities import Activities
from floatline.network.nodes import Node
from floatline.network.project_calendars import calendars_of, days, minutes
from floatline.network.working_time import WorkingTime, instant, moment
from floatline.results.schedule import Schedule
from floatline.timing.forward import visit_early
from floatline.timing.passes import ordered, plan_dates

_NEAREST: dict[str, ConstraintType] = {
    "manual_start": "start_on_or_after",
    "target_finish": "finish_on_or_before",
}
_ROUNDS = 10


class Export(NamedTuple):
    """A project under P6's rules, and the ``holds`` that keep its unfinished tasks on their dates.

    A hold on the start of work in progress stands for a resume date.
    """

    project: Project
    holds: dict[str, Constraint]
    notes: list[str]


def restated(project: Project, schedule: Schedule) -> Export:
    """The performed tasks of a schedule as P6 can hold them."""
    restating = _Restating(project, schedule)
    plan = restating.project()
    dates = {
        task.id: restating.dates[task.id]
        for task in plan.tasks
        if task.actual_finish is None and task.kind not in SPANNING_KINDS
    }
    notes = restating.remarks.notes()
    notes += losses(project, "P6", pinned_tasks=any(task.pinned for task in project.tasks))
    return Export(plan, _holds(plan, dates), notes)


def _holds(plan: Project, dates: Dates) -> dict[str, Constraint]:
    """One forward pass, which holds a task only if its links and the holds before it put it elsewhere."""
    network, holds = Activities(plan), {}
    refuse_loops(network, "P6")
    for step in ordered(network.driving):
        for node in step if isinstance(step, list) else [step]:
            visit_early(network, node)
            name = node.task.id
            if name in dates and (hold := _hold(node, *dates[name])):
                holds[name] = hold
                node.early_start, node.early_finish = dates[name]
    # Work that is as late as possible moves again once the others have their dates.
    for _ in range(_ROUNDS if any(node.as_late for node in network.driving) else 0):
        network = Activities(
            replace(plan, tasks=tuple(_held(task, holds.get(task.id)) for task in plan.tasks))
        )
        plan_dates(network)
        moved = {
            name: _at_own_end(node.task, "on", *dates[name])
            for name, node in network.nodes.items()
            if node.as_late and name in dates and node.time.between(node.early_finish, dates[name][1])
        }
        if moved.items() <= holds.items():
            break
        holds |= moved
    return holds


def _hold(node: Node, start: int, finish: int) -> Constraint | None:
    late_start, late_finish = (
        node.time.between(node.early_start, start),
        node.time.between(node.early_finish, finish),
    )
    if late_start < 0 or late_finish < 0:
        if node.started is not None or node.task.kind == "finish_milestone":
            return Constraint("mandatory_finish", moment(finish))
        return Constraint("mandatory_start", moment(start))
    # Resources on other calendars may work while the task's own calendar is closed.
    is_later = late_start or late_finish or (node.parts and node.early_finish < finish)
    return _at_own_end(node.task, "on_or_after", start, finish) if is_later and not node.as_late else None


def _at_own_end(task: Task, how: str, start: int, finish: int) -> Constraint:
    by_finish = task.kind == "finish_milestone" or (how == "on" and task.actual_start is not None)
    kind: Any = f"{'finish' if by_finish else 'start'}_{how}"
    return Constraint(kind, moment(finish if by_finish else start))


def _held(task: Task, hold: Constraint | None) -> Task:
    if hold is not None and task.actual_start is not None and hold.type == "start_on_or_after":
        return replace(task, resume=hold.at)
    return task if hold is None else replace(task, constraints=(*task.constraints, hold))


class _Restating:
    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._source, self._schedule = project, schedule
        self._is_native = project.rules.convention == "p6"
        self._calendars = calendars_of(project)
        self._given = {task.id: task for task in project.tasks}
        self._summaries = project.summaries
        self._heading_ids = {name: name for name in self._summaries}
        self._round_the_clock = unique("24 hours", {item.id for item in project.calendars})
        self.dates, self.remarks = dates_of(schedule), Remarks()

    def project(self) -> Project:
        source = self._source
        tasks = {task.id: task for task in self._tasks()}
        start, data_date = self._start(tasks), self._data_date(tasks)
        headings = [task for task in source.tasks if task.id in self._summaries and task.id in self.dates]
        names = self._heading_ids
        wbs = [
            WbsNode(names[task.id], task.name, parent=names.get(task.parent or "", task.parent))
            for task in headings
        ]
        return replace(
            source,
            tasks=tuple(tasks.values()),
            links=tuple(self._links(tasks)),
            start=start,
            deadline=None,
            resources=tuple(with_dated_limits(resource, self._calendars) for resource in source.resources),
            stocks=(),
            choices=(),
            calendars=tuple(self._spelled_calendars(tasks)),
            calendar=source.main_calendar.id,
            data_date=data_date,
            target_finish=self._target_finish(),
            rules=self._rules(),
            wbs=(*source.wbs, *wbs),
        )

    def _rules(self) -> Rules:
        rules = self._source.rules
        tasks, summaries = self._given, self._summaries
        if (rules.convention, rules.out_of_sequence) == ("msproject", "retained_logic") and any(
            tasks[link.successor].actual_finish and not tasks[link.predecessor].actual_finish
            for link in self._source.links
            if link.predecessor not in summaries
        ):
            rules = replace(rules, out_of_sequence="actual_dates")  # Finished work passes on no delay there.
        return replace(rules, convention="p6", constraints_override_links=False, schedule_from="start")

    def _start(self, tasks: dict[str, Task]) -> datetime:
        start = self._calendars.start
        if self._is_native:
            return moment(start)
        starts = [self.dates[name][0] for name, task in tasks.items() if task.actual_start is None]
        if self._source.rules.schedule_from == "finish":
            start = min(starts, default=start)
        return moment(min([self._calendars.main.next_start(start), *starts]))

    def _data_date(self, tasks: dict[str, Task]) -> datetime | None:
        """P6 schedules nothing before its data date, as Microsoft Project may before its status date."""
        given = self._source.data_date and instant(self._source.data_date)
        if self._is_native and given:
            return moment(given)
        open_tasks = [
            task for task in tasks.values() if not task.actual_finish and task.kind not in SPANNING_KINDS
        ]
        first = min(open_tasks, key=lambda task: self.dates[task.id], default=None)
        if not given:
            ends = [instant(at) for task in tasks.values() if (at := task.actual_finish or task.actual_start)]
            if not ends:
                return None
            given = max(ends)
        if first is None or self.dates[first.id][0] >= given:
            return moment(given)
        if self._source.data_date:
            self.remarks.add(
                "The data date is moved back to the start of work that is left before it", first.id
            )
        return moment(self.dates[first.id][0])

    def _target_finish(self) -> datetime | None:
        limits = [at for at in (self._source.target_finish, self._source.deadline) if at is not None]
        if not limits:
            return None
        at = moment(min(self._calendars.instant_of(limit, True) for limit in limits))
        if self._source.deadline is not None:
            self.remarks.add("The deadline becomes the project's 'must finish by'", f"{at:%Y-%m-%d %H:%M}")
        return at

    def _spelled_calendars(self, tasks: dict[str, Task]) -> Iterator[Calendar]:
        for calendar in self._source.calendars or (self._source.main_calendar,):
            time = self._calendars.named(calendar.id)
            yield replace(
                spelled_out(calendar, time, self.dates, time.day), name=calendar.name or calendar.id
            )
        if any(task.calendar == self._round_the_clock for task in tasks.values()):
            week = (Workdays("mon-sun", ("00:00-24:00",)),)
            yield Calendar(self._round_the_clock, self._round_the_clock, week=week, hours_per_day=24)

    def _time(self, calendar: str | None) -> WorkingTime:
        return (
            self._calendars.elapsed if calendar == self._round_the_clock else self._calendars.named(calendar)
        )

    def _tasks(self) -> Iterator[Task]:
        source = self._source
        taken = {*self._given, *(node.id for node in source.wbs)}
        costly = [task for task in source.tasks if task.id in self._summaries and task.cost]
        self._heading_ids |= {task.id: unique(task.id, taken) for task in costly}
        for task in source.tasks:
            if task.id not in self.dates:
                if not task.active:
                    self.remarks.add("Inactive tasks are left out", task.id)
            elif task.id not in self._summaries:
                yield self._task(task)
            elif task.cost:
                self.remarks.add("Summary tasks with a cost get a WBS summary activity to carry it", task.id)
                parent = self._heading_ids[task.id]
                yield Task(task.id, 0, name=task.name, cost=task.cost, parent=parent, kind="wbs_summary")

    def _task(self, task: Task) -> Task:
        changes: dict[str, Any] = {}
        if saved := (self._schedule.shortened or {}).get(task.id):
            task = shortened(task, saved, self._calendars.of_task(task), self.dates[task.id])
        if task.parent in self._summaries:
            changes["parent"] = self._heading_ids[task.parent]
        if task.elapsed:
            changes |= {"elapsed": False, "calendar": self._round_the_clock}
        if task.assignments and not (
            self._is_native and all(p.resource in task.uses for p in task.assignments)
        ):
            self.remarks.add("Tasks timed by their resources or split get a fixed duration", task.id)
            changes |= self._fixed_duration(task)
        elif task.duration and any(item.type == "manual_finish" for item in task.constraints):
            changes |= self._fixed_duration(task)
        if task.kind.endswith("milestone") and (task.duration or task.duration_left):
            changes["kind"] = "task"
        if task.actual_start is not None:
            changes |= self._progress(task, changes)
        if task.expected_finish is not None:
            changes["expected_finish"] = moment(instant(task.expected_finish, True))
        if task.kind == "task" and not task.duration and not task.duration_left and not self._is_native:
            changes |= self._as_milestone(task)
        constraints = tuple(self._constraints(task, changes.get("kind", task.kind)))
        if task.expected_finish and not self._is_native:
            changes |= self._without_expected_finish(task, changes)
        changes |= {"constraints": constraints, "not_before": None, "not_after": None, "delay": 0}
        changes |= {"range": None, "crash": (), "option": None, "conditional": False, "pinned": False}
        if task.consumes or task.produces:
            changes |= {"consumes": {}, "produces": {}}
        same = all(getattr(task, name) == value for name, value in changes.items())
        return task if same else replace(task, **changes)

    def _fixed_duration(self, task: Task) -> dict[str, Any]:
        """The work between a task's dates, on a calendar that allows them."""
        if task.actual_finish is not None:
            return {"assignments": ()}
        start, finish = self.dates[task.id]
        own_calendar = (
            self._round_the_clock if task.elapsed else task.calendar or self._source.main_calendar.id
        )
        names = [own_calendar, *(part.calendar for part in task.assignments), self._round_the_clock]
        calendar = fitting(
            ((name, self._time(name)) for name in names), None if task.actual_start else start, finish
        )
        time, own = self._time(calendar), self._calendars.of_task(task)
        done = 0
        if task.actual_start is not None:
            done = max(0, minutes(task.duration - task.duration_left, own.day))
            if self._source.rules.convention == "msproject":
                start = instant(task.resume) if task.resume else own.add(start, done)
        left = max(0, time.between(start, finish))
        remaining = None if task.actual_start is None else days(left, time.day)
        return {
            "assignments": (),
            "calendar": calendar,
            "duration": days(done + left, time.day),
            "remaining": remaining,
        }

    def _without_expected_finish(self, task: Task, changes: dict[str, Any]) -> dict[str, Any]:
        """P6 passes over an expected finish beside some constraints."""
        if not task.constraints or task.actual_finish is not None:
            return {}
        time = self._time(changes.get("calendar", task.calendar))
        left = days(max(0, time.between(*self.dates[task.id])), time.day)
        return {"expected_finish": None, "remaining": left}

    def _progress(self, task: Task, changes: dict[str, Any]) -> dict[str, Any]:
        assert task.actual_start is not None
        time = self._time(changes.get("calendar", task.calendar))
        start, finish = self.dates[task.id]
        if task.actual_finish is not None:
            if isinstance(task.actual_start, datetime) and isinstance(task.actual_finish, datetime):
                return {}
            return {"actual_start": moment(start), "actual_finish": moment(finish)}
        if self._source.rules.convention == "msproject":  # Its rows give the actual start.
            left = changes.get("remaining")
            work = minutes(task.duration_left if left is None else left, time.day)
            self.dates[task.id] = time.add(finish, -work), finish
        return {
            "actual_start": _opening(time, task.actual_start),
            "resume": None
            if self._source.rules.convention == "msproject"
            else task.resume and _opening(time, task.resume),
        }

    def _as_milestone(self, task: Task) -> dict[str, Any]:
        """P6 moves a milestone into its working time, so it gets a calendar and an end that suit its date."""
        at = self.dates[task.id][1]
        others = [calendar.id for calendar in self._source.calendars]
        for calendar in (
            self._round_the_clock if task.elapsed else task.calendar,
            *others,
            self._round_the_clock,
        ):
            time = self._time(calendar)
            if time.next_finish(at) == at or task.actual_finish is not None:
                break
        return {
            "calendar": calendar,
            "kind": "start_milestone" if time.next_start(at) == at else "finish_milestone",
        }

    def _constraints(self, task: Task, kind: TaskKind) -> Iterator[Constraint]:
        """Its own constraints, then its limits and those of the summaries above it."""
        overrides = self._source.rules.constraints_override_links
        for item in task.constraints:
            if item.type == "manual_finish":
                continue
            if item.type == "manual_start":
                self.remarks.add("Manual tasks become 'start on or after'", task.id)
            elif item.type == "as_late_as_possible":
                yield from [item] if self._is_native or task.actual_start is None else []
                continue
            elif self._is_native and isinstance(item.at, datetime):
                yield item
                continue
            name: Any = _NEAREST.get(item.type, item.type)
            name = f"mandatory_{name.removesuffix('_on')}" if overrides and name.endswith("_on") else name
            yield self._constraint(task, kind, name, instant(item.at or date.min, "finish" in name))
        outer: Task | None = task
        while outer is not None:
            if outer.not_before is not None:
                yield self._constraint(
                    task, kind, "start_on_or_after", self._calendars.instant_of(outer.not_before)
                )
            if outer.not_after is not None:
                yield self._constraint(
                    task, kind, "finish_on_or_before", self._calendars.instant_of(outer.not_after, True)
                )
            for item in outer.constraints if outer is not task else ():
                self.remarks.add("Constraints on summary tasks go to the tasks under them", outer.id)
                if item.at and item.type in (
                    "finish_on",
                    "finish_on_or_before",
                    "mandatory_finish",
                    "target_finish",
                ):
                    yield self._constraint(task, kind, "finish_on_or_before", instant(item.at, True))
            outer = self._given.get(outer.parent or "")

    def _constraint(self, task: Task, kind: TaskKind, name: Any, at: int) -> Constraint:
        """A milestone has only one end in P6, and a date there has a time of day."""
        time = self._calendars.of_task(task)
        if at % DAY == 0:
            at = time.previous_finish(at) if "finish" in name else time.next_start(at)
        if kind.endswith("milestone"):
            end = kind.removesuffix("_milestone")
            name = name.replace("start", end).replace("finish", end)
        return Constraint(name, moment(at))

    def _links(self, tasks: dict[str, Task]) -> Iterator[Link]:
        """P6 links only activities, so a link of a summary is repeated for the tasks under it."""
        links = [
            link
            for link in links_in_force(self._source, self._schedule)
            if link.predecessor in self.dates and link.successor in self.dates
        ]
        ends = _SummaryEnds(self._given, [name for name in tasks if name not in self._summaries], links)
        for link in links:
            heads, tails = [link.successor], [link.predecessor]
            if link.successor in self._summaries:
                heads = ends.first(link.successor)
            if link.predecessor in self._summaries:
                tails = ends.last(link.predecessor)
                if link.type[0] == "S":
                    tails = sorted(ends.first(link.predecessor), key=self.dates.__getitem__)[:1]
            for summary in {link.predecessor, link.successor} & self._summaries:
                self.remarks.add("Links of summary tasks go to the tasks under them", summary)
            for tail in tails:
                yield from filter(None, (self._link(link, tasks[tail], tasks[head]) for head in heads))

    def _link(self, link: Link, before: Task, after: Task) -> Link | None:
        """The link with its lag on the calendar that P6 will use; None for an either-or link not kept."""
        lag = link.lag
        if lag or link.any is not None:
            given = self._given
            time = self._calendars.of_lag(link, given[link.predecessor], given[after.id])
            theirs = {
                "successor": self._time(after.calendar),
                "predecessor": self._time(before.calendar),
                "project": self._calendars.main,
                "elapsed": self._calendars.elapsed,
            }[self._source.rules.lag_calendar]
            at, count = self.dates[before.id][link.type[0] == "F"], minutes(lag, time.day)
            if link.any is not None and time.between(at, self.dates[after.id][link.type[1] == "F"]) < count:
                return None
            if lag and not time.same_as(theirs):
                self.remarks.add("Lags are restated on the calendar that P6 uses for them", after.id)
                count = lag_on(theirs, at, time.add(at, count), self.dates[after.id][link.type[1] == "F"])
            lag = days(count, theirs.day)
        return Link(before.id, after.id, link.type, lag, origin=link.origin)


class _SummaryEnds:
    """The tasks that can begin or end each summary: no finish-to-start link inside it says otherwise."""

    def __init__(self, tasks: dict[str, Task], leaves: list[str], links: list[Link]) -> None:
        self._under: dict[str, dict[str, None]] = defaultdict(dict)
        for name in leaves:
            parent = tasks[name].parent
            while parent in tasks and tasks[name].kind not in SPANNING_KINDS:
                self._under[parent][name] = None
                parent = tasks[parent].parent
        self._before: dict[str, list[str]] = defaultdict(list)
        self._after: dict[str, list[str]] = defaultdict(list)
        for link in links if self._under else ():
            if (
                link.type == "FS"
                and link.lag >= 0
                and link.any is None
                and not tasks[link.successor].actual_start
            ):
                self._before[link.successor].append(link.predecessor)
                self._after[link.predecessor].append(link.successor)

    def first(self, summary: str) -> list[str]:
        inside = self._under[summary].keys()
        return [name for name in inside if inside.isdisjoint(self._before[name])]

    def last(self, summary: str) -> list[str]:
        inside = self._under[summary].keys()
        return [name for name in inside if inside.isdisjoint(self._after[name])]


def _opening(time: WorkingTime, when: date) -> datetime:
    return when if isinstance(when, datetime) else moment(time.next_start(instant(when)))
