"""Restates a scheduled project in Microsoft Project's terms, so that its rules give the same dates."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from floatline.formats.msproject.document import CONSTRAINTS
from floatline.formats.vendor import Remarks, special_days, workdays
from floatline.model.calendar import DAY, Calendar
from floatline.model.dated import SPANNING_KINDS, Assignment, Constraint, ConstraintType, Rules
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.activities import Activities
from floatline.network.project_calendars import calendars_of, days, minutes
from floatline.network.working_time import instant, moment
from floatline.results.base import listing
from floatline.results.schedule import Schedule
from floatline.timing.forward import visit_early

_NEAREST: dict[str, ConstraintType] = {"mandatory_start": "start_on", "mandatory_finish": "finish_on"}
_FINISH_LIMITS = ("target_finish", "finish_on_or_before", "finish_on")


def restated(project: Project, schedule: Schedule) -> Project:
    """The performed tasks under Microsoft Project's rules. Its ``notes`` say what changed or was lost."""
    return _Export(project, schedule).project()


class _Export:
    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._source, self._schedule = project, schedule
        self._calendars = calendars_of(project)
        self._day = self._calendars.main.day
        self._rows = {row.id: row for row in schedule.tasks if row.performed}
        self._dates = {
            row.id: (instant(row.start_date), instant(row.finish_date))
            for row in self._rows.values()
            if row.start_date and row.finish_date
        }
        self._tasks = {task.id: task for task in project.tasks if task.id in self._dates or not task.active}
        self._summaries = project.summaries
        self._is_native = project.rules.convention == "msproject"
        self._linked = {link.predecessor for link in project.links}
        self._resource_calendars: dict[str, str] = {}
        self._remarks = Remarks()

    def project(self) -> Project:
        source = self._source
        tasks = [self._task(task) for task in self._tasks.values()]
        headings = [Task(node.id, 0, name=node.name or node.id, parent=node.parent) for node in source.wbs]
        backwards = self._is_native and source.rules.schedule_from == "finish" and bool(source.target_finish)
        draft = Project(
            tuple(_with_content(tasks, headings)),
            tuple(self._links()),
            name=source.name,
            start=moment(self._calendars.start if self._is_native else self._first_start()),
            resources=source.resources,
            calendars=tuple(map(self._calendar, source.calendars or (source.main_calendar,))),
            calendar=source.main_calendar.id,
            data_date=source.data_date,
            target_finish=source.target_finish and moment(instant(source.target_finish, True))
            if backwards
            else None,
            rules=self._rules(backwards),
        )
        pinned = tuple(self._pinned(draft))
        return replace(draft, tasks=pinned, notes=(*self._remarks.notes(), *self._losses()))

    def _rules(self, backwards: bool) -> Rules:
        given = self._source.rules
        return Rules(
            convention="msproject",
            out_of_sequence="retained_logic"
            if given.out_of_sequence == "actual_dates"
            else given.out_of_sequence,
            total_float="smallest",
            critical_hours=given.critical_hours,
            open_ends_critical=given.open_ends_critical,
            constraints_override_links=given.constraints_override_links,
            schedule_from="finish" if backwards else "start",
        )

    def _first_start(self) -> int:
        start = self._calendars.start
        return min(
            [self._calendars.main.next_start(start), *(max(start, at) for at, _ in self._dates.values())]
        )

    def _calendar(self, calendar: Calendar) -> Calendar:
        time = self._calendars.named(calendar.id)
        horizon = max(finish for _, finish in self._dates.values()) // DAY + 3660
        special = {
            day: spans for day, spans in time.special.items() if day < horizon or not calendar.holidays
        }
        week, exceptions = workdays(time.week), special_days(special)
        return Calendar(
            calendar.id, time.name, week=week, exceptions=exceptions, hours_per_day=days(self._day, 60)
        )

    def _task(self, task: Task) -> Task:
        own = self._calendars.of_task(task)
        day = DAY if task.elapsed else self._day
        planned, left = minutes(task.duration, own.day), minutes(task.duration_left, own.day)
        more: dict[str, Any] = {}
        if task.id in self._dates and task.id not in self._summaries:
            start, finish = self._dates[task.id]
            more["assignments"] = parts = self._assignments(task)
            begun = task.actual_start is not None and task.expected_finish is None
            if not parts and not (begun and self._is_native):
                planned = own.between(start, finish)
                left = planned if task.actual_finish is None else 0
            elif not parts and task.assignments and task.actual_finish is None:
                done = max(0, planned - left)
                left = own.between(instant(task.resume) if task.resume else own.add(start, done), finish)
                planned = done + left
            if task.actual_start is not None:
                more |= self._progress(task, start, finish, days(left, day))
                if not self._is_native:
                    now = min(start, instant(self._source.data_date or moment(start)))
                    worked = own.between(instant(task.actual_start), finish if task.actual_finish else now)
                    planned = max(0, worked) + left
        return Task(
            task.id,
            days(planned, day),
            name=task.name or task.id,
            cost=task.cost + self._crash_cost(task),
            uses=task.uses,
            calendar=task.calendar,
            parent=task.parent,
            elapsed=task.elapsed,
            active=task.active,
            delay=task.delay,
            constraints=self._constraints(task),
            **more,
        )

    def _crash_cost(self, task: Task) -> Number:
        row = self._rows.get(task.id)
        if row is None or task.actual_start or task.calendar or task.elapsed:
            return 0
        lengths = [task.duration, *(step.duration for step in task.crash)]
        return sum(
            s.rate * max(0, longer - max(row.duration, s.duration)) for s, longer in zip(task.crash, lengths)
        )

    def _assignments(self, task: Task) -> tuple[Assignment, ...]:
        """A resource has one calendar there. Assignments on any other, or split, become a fixed duration."""
        for part in task.assignments:
            calendar = self._resource_calendars.setdefault(part.resource, part.calendar)
            is_split = self._is_native and (
                part.duration > task.duration_left or (part.delay and task.actual_start)
            )
            if is_split or part.resource not in task.uses or calendar != part.calendar or task.calendar:
                self._remarks.add("Tasks timed by their resources or split get a fixed duration", task.id)
                return ()
        scaled = []
        for part in task.assignments:
            day = self._calendars.named(part.calendar).day
            length, delay = (days(minutes(value, day), self._day) for value in (part.duration, part.delay))
            scaled.append(replace(part, duration=length, delay=delay))
        return tuple(scaled)

    def _progress(self, task: Task, start: int, finish: int, left: Number) -> dict[str, Any]:
        if task.actual_finish is not None:
            return {"actual_start": moment(start), "actual_finish": moment(finish)}
        assert task.actual_start is not None
        began = moment(instant(task.actual_start))
        resume = task.resume if self._is_native and start == instant(began) else moment(start)
        return {"actual_start": began, "remaining": left, "resume": resume}

    def _constraints(self, task: Task) -> tuple[Constraint, ...]:
        """At most one constraint and one deadline, or a manual task's dates."""
        if task.kind in SPANNING_KINDS and task.id in self._dates:
            self._remarks.add("Level-of-effort and WBS summary activities become manual tasks", task.id)
            return self._manual(task)
        axis, source = self._calendars, self._source
        given = [
            replace(item, type=_NEAREST.get(item.type, item.type), at=self._timed(task, item))
            for item in task.constraints
        ]
        if not self._is_native:
            given = [item for item in given if item.type != "as_late_as_possible"]
        if task.not_before is not None:
            opens = axis.of_task(task).next_start(axis.instant_of(task.not_before))
            given.append(Constraint("start_on_or_after", moment(opens)))
        limits = [task.not_after]
        if task.id not in self._linked and task.id not in self._summaries:
            limits += [source.deadline, None if self._is_native else source.target_finish]
        given += [
            Constraint("target_finish", moment(axis.instant_of(at, True))) for at in limits if at is not None
        ]
        is_manual = task.id in self._dates and any(item.type.startswith("manual") for item in given)
        manual = list(self._manual(task)) if is_manual else []
        slot = manual or [item for item in given if item.type in CONSTRAINTS.values()][:1]
        return self._with_deadline(task, slot, given)

    def _timed(self, task: Task, constraint: Constraint) -> datetime | None:
        if constraint.at is None:
            return None
        at = instant(constraint.at, finish="finish" in constraint.type)
        if "finish" in constraint.type and task.duration and not self._is_native:
            at = self._calendars.of_task(task).previous_finish(at)
        return moment(at)

    def _with_deadline(
        self, task: Task, kept: list[Constraint], given: list[Constraint]
    ) -> tuple[Constraint, ...]:
        rest = [item for item in given if item not in kept]
        if any(item.type in ("start_on", "start_on_or_before") for item in rest):
            self._remarks.add("A task has one constraint there, so limits on late starts are lost", task.id)
        limits = [item.at for item in rest if item.type in _FINISH_LIMITS and item.at is not None]
        return (*kept, Constraint("target_finish", min(limits))) if limits else tuple(kept)

    def _manual(self, task: Task) -> tuple[Constraint, ...]:
        start, finish = map(moment, self._dates[task.id])
        return Constraint("manual_start", start), Constraint("manual_finish", finish)

    def _links(self) -> Iterator[Link]:
        """The links that apply, and of several between two tasks the tightest: there can be only one."""
        chosen = {(item.task, item.group, item.uses) for item in self._schedule.alternatives or ()}
        tightest: dict[tuple[str, str], tuple[int, Link]] = {}
        for link in self._source.links:
            ends = [self._tasks.get(name) for name in (link.predecessor, link.successor)]
            if not (ends[0] and ends[1]) or any(end and end.kind in SPANNING_KINDS for end in ends):
                continue
            if not (ends[0].active or self._is_native):  # Microsoft Project would follow it past the task.
                self._remarks.add("Links from inactive tasks are left out", link.predecessor)
                continue
            spare, restated_link = self._link(link, ends[0], ends[1])
            if link.any is not None and (
                spare < 0 or (chosen and (link.successor, link.any, link.predecessor) not in chosen)
            ):
                continue
            pair = link.predecessor, link.successor
            if pair in tightest:
                self._remarks.add("Of several links between two tasks, the tightest is kept", link.successor)
            if pair not in tightest or spare < tightest[pair][0]:
                tightest[pair] = spare, restated_link
        return (link for _, link in tightest.values())

    def _link(self, link: Link, before: Task, after: Task) -> tuple[int, Link]:
        """The time that a link has to spare, and the link with its lag on the successor's calendar."""
        time, theirs = self._calendars.of_lag(link, before, after), self._calendars.named(after.calendar)
        elapsed = time is self._calendars.elapsed
        lag, spare = minutes(link.lag, time.day), 0
        if before.id in self._dates and after.id in self._dates:
            at = self._dates[before.id][link.type[0] == "F"]
            bound = time.add(at, lag)
            spare = theirs.between(bound, self._dates[after.id][link.type[1] == "F"])
            if not elapsed and not time.same_as(theirs) and lag:
                self._remarks.add("Lags are restated on the successor's calendar", after.id)
                lag = theirs.between(at, bound)
        lag_days = days(lag, DAY if elapsed else self._day)
        return spare, Link(
            link.predecessor, link.successor, link.type, lag_days, elapsed=elapsed and bool(lag)
        )

    def _pinned(self, draft: Project) -> Iterator[Task]:
        """The tasks, with a constraint on each that Microsoft Project's rules would put elsewhere."""
        network = Activities(draft)
        for name in network.nodes.keys() & self._dates.keys():
            network.nodes[name].early_start, network.nodes[name].early_finish = self._dates[name]
        for summary in network.driving:
            if summary.under:
                visit_early(network, summary)
        for task in draft.tasks:
            node = network.nodes.get(task.id)
            if node is None or node.under or node.started or node.as_late or task.id not in self._dates:
                yield task
                continue
            ours, our_finish = self._dates[task.id]
            theirs, their_finish = visit_early(network, node)
            node.early_start, node.early_finish = self._dates[task.id]
            kept: list[Constraint] = []
            if node.time.between(ours, theirs) > 0 or (node.overrides_links and ours != theirs):
                self._remarks.add("Tasks that start before their links allow become manual", task.id)
                kept = list(self._manual(task))
            elif node.work and not node.parts and max(their_finish, node.forward_from(ours)[1]) < our_finish:
                self._remarks.add("To keep their dates, tasks get 'finish no earlier than'", task.id)
                kept = [Constraint("finish_on_or_after", moment(our_finish))]
            elif theirs < ours:
                self._remarks.add("To keep their dates, tasks get 'start no earlier than'", task.id)
                kept = [Constraint("start_on_or_after", moment(ours))]
            if kept:
                task = replace(
                    task, constraints=self._with_deadline(task, kept, [*task.constraints]), delay=0
                )
            yield task

    def _losses(self) -> Iterator[str]:
        source = self._source
        lost = {
            "ranges": any(task.range for task in source.tasks),
            "crash data": any(task.crash for task in source.tasks),
            "stocks": bool(source.stocks),
            "maximum lags": any(link.max_lag is not None for link in source.links),
            "unused options and alternatives": source.has_options or source.has_alternatives,
        }
        if names := [name for name, present in lost.items() if present]:
            yield f"Microsoft Project has no place for {listing(names)}: they are left out."


def _with_content(tasks: list[Task], headings: list[Task]) -> list[Task]:
    """The tasks, after the headings that have any under them. A parent that is not there is dropped."""
    by_id = {task.id: task for task in headings}
    filled: set[str] = set()
    for task in tasks:
        name = task.parent
        while name in by_id and name not in filled:
            filled.add(name)
            name = by_id[name].parent
    known = filled | {task.id for task in tasks}
    tasks = [
        task if task.parent in known or task.parent is None else replace(task, parent=None) for task in tasks
    ]
    return [heading for heading in headings if heading.id in filled] + tasks
