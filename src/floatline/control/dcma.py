"""DCMA's 14-point assessment of a schedule, after Ron Winter's account of 2011."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction

from floatline.control.comparison import Axis, Spans, Version, When, is_milestone
from floatline.control.updates import with_remaining
from floatline.model.dated import HARD_CONSTRAINTS, SPANNING_KINDS
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Link, Project, Task
from floatline.network.outline import Outline
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.results.dcma import DcmaPoint
from floatline.results.schedule import Schedule

_LONG, _DELAY = 44, 600  # working days
_FEW, _MOST, _NEARLY_ALL = Fraction(5, 100), Fraction(90, 100), Fraction(95, 100)


class Assessment:
    """The points of one schedule. ``baseline`` holds each task's agreed dates, and may be empty."""

    def __init__(self, version: Version, baseline: Spans, reschedule: Callable[[Project], Schedule]) -> None:
        self._version, self._baseline, self._reschedule = version, baseline, reschedule
        self._project = project = version.project
        self._rows = {row.id: row for row in version.schedule.tasks}
        self._spans, self._axis, summaries = version.spans, Axis(project), project.summaries
        self._timed = [
            task
            for task in project.tasks
            if task.id in self._spans and task.id not in summaries and task.kind not in SPANNING_KINDS
        ]
        self._work = [task for task in self._timed if not is_milestone(task, summaries)]
        self._open = [task for task in self._work if task.actual_finish is None]
        self._now = None if project.data_date is None else instant(project.data_date)

    def points(self) -> tuple[DcmaPoint, ...]:
        return (*self._logic(), *self._tasks(), *self._execution())

    def _logic(self) -> Iterator[DcmaPoint]:
        outline, ids = Outline(self._project), {task.id for task in self._open}
        links = [
            link for link in self._project.links if {link.predecessor, link.successor} <= self._spans.keys()
        ]
        led, leading = {link.successor for link in links}, {link.predecessor for link in links}

        def is_loose(task: Task) -> bool:
            names = [task.id, *(summary.id for summary in outline.above(task))]
            return led.isdisjoint(names) or leading.isdisjoint(names)

        yield self._counted(1, "Missing logic", is_loose, _FEW)
        ids |= {name for name, under in outline.under.items() if any(task.id in ids for task in under)}
        links = [link for link in links if link.successor in ids]
        for number, name, limit, found in (
            (2, "Leads", 0, [link for link in links if link.lag < 0]),
            (3, "Lags", _FEW, [link for link in links if link.lag > 0]),
        ):
            yield _point(number, name, len(found), len(links), limit, _heads(found))
        others = [link for link in links if link.type != "FS"]
        count = len(links) - len(others)
        yield _point(4, "Finish-to-start links", count, len(links), _MOST, _heads(others), floor=True)

    def _tasks(self) -> Iterator[DcmaPoint]:
        def is_hard(task: Task) -> bool:
            return task.not_after is not None or any(c.type in HARD_CONSTRAINTS for c in task.constraints)

        def is_long(task: Task) -> bool:
            return (self._axis.slip(*self._spans[task.id]) if task.elapsed else task.duration) > _LONG

        yield self._counted(5, "Hard constraints", is_hard, _FEW)
        yield self._counted(6, "High float", lambda task: self._float(task) > _LONG, _FEW)
        yield self._counted(7, "Negative float", lambda task: self._float(task) < 0, 0)
        yield self._counted(8, "High duration", is_long, _FEW)
        yield self._invalid_dates()
        yield self._counted(
            10, "No resources or cost", lambda t: not (t.uses or t.cost or t.assignments), None
        )

    def _counted(
        self, number: int, name: str, test: Callable[[Task], bool], limit: Number | None
    ) -> DcmaPoint:
        found = [task.id for task in self._open if test(task)]
        return _point(number, name, len(found), len(self._open), limit, found)

    def _float(self, task: Task) -> Number:
        return self._rows[task.id].total_float or 0

    def _invalid_dates(self) -> DcmaPoint:
        if (now := self._now) is None:
            return _point(9, "Invalid dates", 0, 0, 0, (), "There is no data date.")
        last = now if isinstance(self._project.data_date, datetime) else now + 24 * 60

        def is_invalid(task: Task) -> bool:
            if any(
                actual and instant(actual) > last - (last > now)
                for actual in (task.actual_start, task.actual_finish)
            ):
                return True
            forecast = self._spans[task.id][task.actual_start is not None]
            return task.actual_finish is None and isinstance(forecast, date) and instant(forecast) < now

        found = list(filter(is_invalid, self._work))
        of = len(self._open) + sum(task.actual_finish is not None for task in found)
        return _point(9, "Invalid dates", len(found), of, 0, (task.id for task in found))

    def _execution(self) -> Iterator[DcmaPoint]:
        lacking = "There is no data date." if self._baseline else "There is no baseline."
        due = [
            (task, finish)
            for task in self._work
            if task.id in self._baseline and self._now is not None
            if isinstance(finish := self._baseline[task.id][1], date) and instant(finish) <= self._now
        ]
        if self._baseline and self._now is not None:
            lacking = "" if due else "No task was due by the data date."
        late = [task.id for task, finish in due if self._is_later(self._spans[task.id][1], finish)]
        yield _point(11, "Missed tasks", len(late), len(due), _FEW, late, lacking)
        yield self._critical_path_test()
        yield self._cpli()
        done = sum(task.actual_finish is not None for task in self._work) if due else 0
        undone = (task.id for task, _ in due if task.actual_finish is None)
        yield _point(14, "BEI", done, len(due), _NEARLY_ALL, undone, lacking, floor=True)

    def _is_later(self, finish: When, agreed: datetime) -> bool:
        return isinstance(finish, datetime) and finish.date() > agreed.date()

    def _last_task(self) -> Task | None:
        """The unfinished task that ends the project."""
        path = self._version.schedule.critical_path or ()
        unfinished = (task for task in self._timed if task.actual_finish is None)
        return max(unfinished, key=lambda t: (self._spans[t.id][1], t.id in path[-1:]), default=None)

    def _critical_path_test(self) -> DcmaPoint:
        """Lengthen the first critical task. A mandatory date or an open end keeps that from the last task."""
        name, path = "Critical path test", set(self._version.schedule.critical_path or ())
        if not self._open or (last := self._last_task()) is None:
            return _point(12, name, 0, 0, None, (), "No work remains.")
        critical = [task for task in self._open if self._rows[task.id].critical or task.id in path]
        first = min(
            critical or [min(self._open, key=self._float)],
            key=lambda task: (self._rows[task.id].start or 0, task.id not in path, self._float(task)),
        )
        delayed = replace(with_remaining(first, first.duration_left + _DELAY), crash=())
        if delayed.actual_start is not None:
            delayed = replace(delayed, duration=delayed.duration + _DELAY)
        project = replace(
            self._project, tasks=tuple(delayed if t is first else t for t in self._project.tasks)
        )
        after = Version(project, self._reschedule(project)).spans
        moved = self._axis.slip(self._spans[last.id][1], after[last.id][1]) if last.id in after else 0
        effect = f"moves {last.id} by {show(round(moved))}" if moved > 0 else f"does not move {last.id}"
        reached = max(0, min(moved, _DELAY))
        remark = f"{_DELAY} days on {first.id} {effect}."
        return DcmaPoint(
            12, name, reached, _DELAY, tidy(Fraction(reached, _DELAY)), None, moved > 0, (first.id,), remark
        )

    def _cpli(self) -> DcmaPoint:
        """The critical path's length plus its float, over its length."""
        project, finish = self._project, self._version.finish
        last, begin = self._last_task(), self._now
        if project.start is None:
            length = self._axis.slip(0, finish)
        else:
            length = self._axis.slip(moment(max(instant(project.start), begin or 0)), finish)
        if last is None or length <= 0:
            return _point(13, "CPLI", 0, 0, _NEARLY_ALL, (), "No work remains.")
        spare, against = self._float(last), f"the late finish of {last.id}"
        due = [due for due in (project.target_finish, project.deadline) if due is not None]
        if due:
            spare, against = min(self._axis.slip(finish, self._when(time)) for time in due), "the target"
            spare = min(spare, self._float(last)) if last.constraints else spare
        elif self._baseline and not spare:
            agreed = max(span[1] for span in self._baseline.values())
            spare, against = self._axis.slip(finish, agreed), "the baseline"
        remark = f"The float to {against} is {show(round(Fraction(spare), 1))}."
        return _point(13, "CPLI", tidy(length + spare), length, _NEARLY_ALL, (last.id,), remark, floor=True)

    def _when(self, time: Number | date) -> When:
        if self._project.start is None and not isinstance(time, date):
            return time
        return moment(calendars_of(self._project).instant_of(time, finish=True))


def _heads(links: list[Link]) -> Iterable[str]:
    return dict.fromkeys(link.successor for link in links)


def _point(
    number: int,
    name: str,
    count: Number,
    of: Number,
    limit: Number | None,
    tasks: Iterable[str],
    remark: str = "",
    floor: bool = False,
) -> DcmaPoint:
    share = tidy(Fraction(count) / of) if of else None
    passed = None if share is None or limit is None else share >= limit if floor else share <= limit
    return DcmaPoint(number, name, count, of, share, limit, passed, tuple(tasks), remark)
