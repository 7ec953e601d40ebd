"""Restates a scheduled project in Microsoft Project's terms, so that its rules give the same dates."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from floatline.formats.exporting import (
    HOLD_FIELD,
    dates_of,
    fitting,
    lag_on,
    links_in_force,
    losses,
    rescheduled,
    shortened,
    spelled_out,
    with_dated_limits,
)
from floatline.formats.msproject.document import CONSTRAINTS
from floatline.formats.vendor import Remarks
from floatline.model.calendar import DAY
from floatline.model.dated import SPANNING_KINDS, Assignment, Constraint, ConstraintType, Rules
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.activities import Activities
from floatline.network.nodes import NEVER, Node
from floatline.network.project_calendars import calendars_of, days, minutes
from floatline.network.working_time import WorkingTime, instant, moment
from floatline.results.schedule import Schedule
from floatline.timing.forward import visit_early

TOOL = "Microsoft Project"
_DO_NOT_LEVEL = 1000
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
        self._dates = dates_of(schedule)
        self._tasks = {task.id: task for task in project.tasks if task.id in self._dates or not task.active}
        self._summaries = project.summaries
        self._is_native = project.rules.convention == "msproject"
        self._followed = {link.predecessor for link in project.links if link.type[0] == "F"}
        self._resource_calendars: dict[str, str] = {}
        self._remarks = Remarks()

    def project(self) -> Project:
        source, calendars = self._source, self._calendars
        tasks = {name: self._task(task) for name, task in self._tasks.items()}
        headings = [Task(node.id, 0, name=node.name or node.id, parent=node.parent) for node in source.wbs]
        backwards = self._is_native and source.rules.schedule_from == "finish" and bool(source.target_finish)
        draft = Project(
            tuple(_with_content(list(tasks.values()), headings)),
            tuple(self._links(tasks)),
            name=source.name,
            start=moment(calendars.start if self._is_native else self._first_start()),
            resources=tuple(with_dated_limits(resource, calendars) for resource in source.resources),
            calendars=tuple(
                spelled_out(item, calendars.named(item.id), self._dates, self._day)
                for item in source.calendars or (source.main_calendar,)
            ),
            calendar=source.main_calendar.id,
            data_date=source.data_date,
            target_finish=source.target_finish and moment(instant(source.target_finish, True)),
            rules=self._rules(backwards),
        )
        held = self._without_late_moves(replace(draft, tasks=tuple(self._held(draft))))
        return replace(held, notes=(*self._remarks.notes(), *self._losses(draft)))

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

    def _task(self, task: Task) -> Task:
        own, calendar, elapsed = self._calendars.of_task(task), task.calendar, task.elapsed
        if saved := (self._schedule.shortened or {}).get(task.id):
            task = shortened(task, saved, own, self._dates[task.id])
        planned, left = minutes(task.duration, own.day), minutes(task.duration_left, own.day)
        if planned and own.day != self._day and not task.elapsed:
            remark = f"{TOOL} counts all days as {self._day / 60:g} hours, so the same hours are other days"
            self._remarks.add(f"{remark} for these tasks", task.id)
        baseline = task.baseline
        if baseline and baseline.duration is not None and not elapsed:
            baseline = replace(baseline, duration=days(minutes(baseline.duration, own.day), self._day))
        more: dict[str, Any] = {}
        if task.id in self._dates and task.id not in self._summaries:
            start, finish = self._dates[task.id]
            more["assignments"] = parts = self._assignments(task)
            if task.assignments and not parts and task.actual_finish is None:
                calendar, own = self._fitting(task)
                elapsed = own is self._calendars.elapsed
            if self._is_native and task.actual_start and not task.actual_finish:
                if (task.assignments and not parts) or task.expected_finish:
                    done = max(0, planned - left)
                    left = max(
                        0, own.between(instant(task.resume) if task.resume else own.add(start, done), finish)
                    )
                    planned = done + left
            elif not parts:
                planned = own.between(start, finish)
                left = planned if task.actual_finish is None else 0
            if task.actual_start is not None:
                more |= self._progress(task, start, finish, days(left, DAY if elapsed else self._day))
                if not self._is_native:
                    now = min(start, instant(self._source.data_date or moment(start)))
                    worked = own.between(instant(task.actual_start), finish if task.actual_finish else now)
                    planned = max(0, worked) + left
        return Task(
            task.id,
            days(planned, DAY if elapsed else self._day),
            name=task.name or task.id,
            cost=task.cost,
            uses=task.uses,
            calendar=calendar,
            parent=task.parent,
            elapsed=elapsed,
            active=task.active,
            delay=task.delay,
            constraints=self._constraints(task),
            priority=_DO_NOT_LEVEL if task.pinned else min(max(0, task.priority), _DO_NOT_LEVEL),
            codes=task.codes,
            baseline=baseline,
            **more,
        )

    def _fitting(self, task: Task) -> tuple[str | None, WorkingTime]:
        """A calendar on which a fixed duration can have the task's dates."""
        start, finish = self._dates[task.id]
        options = [(task.calendar, self._calendars.of_task(task))]
        options += [(part.calendar, self._calendars.named(part.calendar)) for part in task.assignments]
        found = fitting(
            ((option, option[1]) for option in options), None if task.actual_start else start, finish
        )
        return found or (None, self._calendars.elapsed)

    def _assignments(self, task: Task) -> tuple[Assignment, ...]:
        """A resource has one calendar there. Assignments on any other become a fixed duration."""
        for part in task.assignments:
            calendar = self._resource_calendars.setdefault(part.resource, part.calendar)
            is_own = task.calendar is None or (self._is_native and part.calendar == task.calendar)
            if part.resource not in task.uses or calendar != part.calendar or not is_own or task.elapsed:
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
        if task.id not in self._followed and task.id not in self._summaries:
            limits += [
                source.deadline,
                None if source.rules.schedule_from == "finish" else source.target_finish,
            ]
        given += [
            Constraint("target_finish", moment(axis.instant_of(at, True))) for at in limits if at is not None
        ]
        is_manual = task.id in self._dates and any(item.type.startswith("manual") for item in given)
        manual = list(self._manual(task)) if is_manual else []
        # A limit on the late dates can become the deadline, so the one constraint is any other.
        usable = [item for item in given if item.type in CONSTRAINTS.values()]
        slot = sorted(usable, key=lambda item: item.type.endswith("before"))[:1]
        return self._with_deadline(task, manual or slot, given)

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
        limits = [item.at for item in rest if item.type in _FINISH_LIMITS and item.at is not None]
        for item in rest:
            if item.type != "target_finish" and not item.type.startswith("manual"):
                self._remarks.add(
                    "A task has one constraint there, so a second is a deadline or a hold", task.id
                )
            if item.type in ("start_on", "start_on_or_before") and item.at and task.actual_start is None:
                time = self._calendars.of_task(task)
                limits.append(moment(time.add(instant(item.at), minutes(task.duration_left, time.day))))
        return (*kept, Constraint("target_finish", min(limits))) if limits else tuple(kept)

    def _manual(self, task: Task) -> tuple[Constraint, ...]:
        start, finish = map(moment, self._dates[task.id])
        return Constraint("manual_start", start), Constraint("manual_finish", finish)

    def _links(self, tasks: dict[str, Task]) -> Iterator[Link]:
        """The links that apply, and of several between two tasks the tightest: there can be only one."""
        tightest: dict[tuple[str, str], tuple[tuple[bool, int], Link]] = {}
        for link in links_in_force(self._source, self._schedule):
            before, after = (self._tasks.get(name) for name in (link.predecessor, link.successor))
            if not (before and after) or before.kind in SPANNING_KINDS or after.kind in SPANNING_KINDS:
                continue
            if not (before.active or self._is_native):  # Microsoft Project would follow it past the task.
                self._remarks.add("Links from inactive tasks are left out", link.predecessor)
                continue
            spare, restated_link = self._link(link, before, after, tasks[after.id].calendar)
            if link.any is not None and spare < 0:
                continue
            pair = link.predecessor, link.successor
            if pair in tightest:
                self._remarks.add("Of several links between two tasks, the tightest is kept", link.successor)
            is_spent = link.type[0] == "S" and bool(before.actual_start or after.actual_start)
            if pair not in tightest or (is_spent, spare) < tightest[pair][0]:
                tightest[pair] = (is_spent, spare), restated_link
        return (link for _, link in tightest.values())

    def _link(self, link: Link, before: Task, after: Task, calendar: str | None) -> tuple[int, Link]:
        """The time that a link has to spare, and the link with its lag on the successor's calendar."""
        time, theirs = self._calendars.of_lag(link, before, after), self._calendars.named(calendar)
        elapsed = time is self._calendars.elapsed
        lag, spare = minutes(link.lag, time.day), 0
        if before.id in self._dates and after.id in self._dates:
            at, actual = (
                self._dates[before.id][link.type[0] == "F"],
                self._dates[after.id][link.type[1] == "F"],
            )
            if link.type[0] == "S" and before.actual_start:
                at = instant(before.actual_start)
            bound = time.add(at, lag)
            spare = theirs.between(bound, actual)
            if not elapsed and not time.same_as(theirs) and lag:
                self._remarks.add("Lags are restated on the successor's calendar", after.id)
                lag = lag_on(theirs, at, bound, actual)
        lag_days = days(lag, DAY if elapsed else self._day)
        return spare, Link(
            link.predecessor, link.successor, link.type, lag_days, elapsed=elapsed and bool(lag)
        )

    def _held(self, draft: Project) -> Iterator[Task]:
        """The tasks, with a hold on each that Microsoft Project's rules would put elsewhere."""
        network = Activities(draft)
        for name in network.nodes.keys() & self._dates.keys():
            network.nodes[name].early_start, network.nodes[name].early_finish = self._dates[name]
        for summary in network.driving:
            if summary.under:
                visit_early(network, summary)
        for task in draft.tasks:
            node = network.nodes.get(task.id)
            if node and not (node.under or node.finished or node.as_late) and task.id in self._dates:
                visit_early(network, node)
                task = self._hold(task, network, node) if node.started is None else self._resumed(task, node)
                node.early_start, node.early_finish = self._dates[task.id]
            yield task

    def _hold(self, task: Task, network: Activities, node: Node) -> Task:
        start, finish = self._dates[task.id]
        is_early = node.time.between(start, node.early_start) > 0
        if is_early or (
            node.overrides_links and start != node.early_start and node.start_cap == node.finish_cap == NEVER
        ):
            return self._made_manual(task)
        is_taken = task.delay or any(item.type != "target_finish" for item in task.constraints)
        # A finish that P6 puts outside working time is kept, as work on other calendars may follow it.
        ends_late = (
            node.work and not node.parts and max(node.early_finish, node.forward_from(start)[1]) < finish
        )
        if ends_late and not is_taken:
            hold = Constraint("finish_on_or_after", moment(finish))
            return self._marked(task, "finish no earlier than", constraints=(hold, *task.constraints))
        if node.early_start >= start:
            return task
        if not is_taken:
            hold = Constraint("start_on_or_after", moment(start))
            return self._marked(task, "start no earlier than", constraints=(hold, *task.constraints))
        if node.overrides_links:
            return self._made_manual(task)
        node.delay = 0
        return self._marked(task, "levelling delay", delay=days(start - visit_early(network, node)[0], DAY))

    def _resumed(self, task: Task, node: Node) -> Task:
        finish = self._dates[task.id][1]
        if node.time.between(node.early_finish, finish) <= 0:
            return task
        return self._marked(task, "resume date", resume=moment(node.back_from(finish)[0]))

    def _without_late_moves(self, plan: Project) -> Project:
        """Work that is as late as possible has no other hold than to be manual."""
        while late := {
            task.id
            for task in plan.tasks
            if task.id in self._dates and task.id not in self._summaries and not task.actual_start
            if {item.type for item in task.constraints} & {"as_late_as_possible", "manual_start"}
            == {"as_late_as_possible"}
        }:
            dates = dates_of(rescheduled(plan, TOOL))
            time = self._calendars.main
            if not (
                moved := {name for name in late if any(map(time.between, dates[name], self._dates[name]))}
            ):
                break
            tasks = (self._made_manual(task) if task.id in moved else task for task in plan.tasks)
            plan = replace(plan, tasks=tuple(tasks))
        return plan

    def _made_manual(self, task: Task) -> Task:
        """Its own constraint stays in the file, for when it is scheduled automatically again."""
        kept = (item for item in task.constraints if not item.type.startswith("manual"))
        return self._marked(task, "manual", constraints=(*kept, *self._manual(task)))

    def _marked(self, task: Task, hold: str, **changes: Any) -> Task:
        self._remarks.add(
            f"To keep their dates, tasks are marked in the field '{HOLD_FIELD}' and get '{hold}'", task.id
        )
        return replace(task, codes={**task.codes, HOLD_FIELD: hold}, **changes)

    def _losses(self, draft: Project) -> Iterator[str]:
        yield from losses(self._source, TOOL)
        target, finish = draft.target_finish, max(finish for _, finish in self._dates.values())
        if target and draft.rules.schedule_from == "start" and instant(target) > finish:
            yield (
                f"The target finish is saved as a deadline. floatline measures float to it, but {TOOL} "
                "measures it to the project's finish, which is sooner."
            )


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
