"""The times of the model: one interval for each job.

On a calendar, a finish is a table of the start. Most starts share a few offsets, so one Boolean for each
offset encodes it (Kreter, Schutt and Stuckey, 2017).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.choices import Choices
from floatline.cpsat.logic import Flag, any_of, require, weighted
from floatline.cpsat.size import work_calendar
from floatline.network.calendars import advance, position, retreat
from floatline.network.placement import placed, snapped, starts_when_ready
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints


class Point(NamedTuple):
    """A time in the model. It lies in ``ticks``, or anywhere up to the horizon if that is None."""

    time: Any
    ticks: Ints | None = None


class Length(NamedTuple):
    """If ``flag`` holds, a task has this much work, and ends at ``finish`` unless a link holds it open."""

    flag: Flag
    work: int
    finish: Any


class Span(NamedTuple):
    """When a job runs, whichever of its ``tasks`` is performed. ``active`` says that one of them is."""

    tasks: list[int]
    active: Flag
    ready: Point
    start: Point
    size: Any
    end: Point
    interval: cp_model.IntervalVar
    lengths: tuple[Length, ...] = ()


class Variables(Choices):
    """The choices, and the spans of the jobs that may be performed by the tick ``horizon``."""

    horizon: int

    def add_spans(self, horizon: int, window: tuple[Ints, Ints] | None) -> None:
        """``window`` may give the earliest and latest that each task can be ready."""
        network, self.horizon = self.network, horizon
        early, late = window or (0 * network.release, np.full(network.size, horizon))
        self._early, self._late = early.clip(0, horizon).tolist(), late.clip(0, horizon).tolist()
        self._held_open = network.finish_from > -NO_LIMIT
        self._held_open[network.arcs.head[network.arcs.to_finish]] = True
        self.spans = []
        for whole in self.jobs:
            if job := [task for task in whole if self.performed[task] is not False]:
                self.spans.append(self._rigid(job, whole) if network.rigid[job[0]] else self._timed(job[0]))
        self.span_of = {task: number for number, span in enumerate(self.spans) for task in span.tasks}

    def image(self, point: Point, function: Callable[[Ints], Ints]) -> Any:
        """An expression that equals a rising function of a time."""
        ticks = np.arange(self.horizon + 1) if point.ticks is None else point.ticks
        model, values = self.model, function(ticks).clip(-1, self.horizon + 1)
        offsets = values - ticks
        if offsets.min() == offsets.max():
            return point.time + int(offsets[0])
        if values[0] == values[-1]:
            return int(values[0])
        # A stretch over which the function stays level can share a Boolean too.
        level = np.append(False, np.diff(values) == 0) | np.append(np.diff(values) == 0, False)
        if len(np.unique(values[level])) + len(np.unique(offsets[~level])) >= len(np.unique(offsets)):
            level[:] = False
        result, flags = self._variable(np.unique(values)), []
        for keys, part, base in ((values, level, 0), (offsets, ~level, point.time)):
            for key in np.unique(keys[part]).tolist():
                flags.append(model.new_bool_var(""))
                inside = _domain(ticks[part & (keys == key)])
                model.add_linear_expression_in_domain(point.time, inside).only_enforce_if(flags[-1])
                model.add(result == base + key).only_enforce_if(flags[-1])
        model.add_exactly_one(flags)
        model.add_linear_constraint(result - point.time, int(offsets.min()), int(offsets.max()))
        return result

    def _variable(self, ticks: Ints) -> cp_model.IntVar:
        return self.model.new_int_var_from_domain(_domain(ticks), "")

    def _point(self, ticks: Ints, active: Flag) -> Point:
        """A variable over those of these ticks that are within the horizon."""
        ticks = np.unique(ticks[ticks <= self.horizon])
        if not len(ticks):
            require(self.model, False, active)
            ticks = np.zeros(1, np.int64)
        return Point(self._variable(ticks), ticks)

    def _rigid(self, tasks: list[int], whole: list[int]) -> Span:
        network, model = self.network, self.model
        flags, durations = [self.performed[task] for task in tasks], network.duration[tasks].tolist()
        active = True if self._is_certain(whole) else any_of(model, flags)
        early = min(self._early[task] for task in tasks)
        start = Point(model.new_int_var(early, max(early, *(self._late[task] for task in tasks)), ""))
        if len(set(durations)) == 1 and not any(self.saved[task] for task in tasks):
            interval = model.new_optional_fixed_size_interval_var(start.time, durations[0], active, "")
            end = None if network.is_constant else np.arange(self.horizon + 1) + durations[0]
            return Span(
                tasks, active, start, start, durations[0], Point(start.time + durations[0], end), interval
            )
        lengths = list(zip(network.shortest[tasks].tolist(), durations))
        size = model.new_int_var_from_domain(cp_model.Domain.from_intervals(lengths), "")
        finish = model.new_int_var(0, self.horizon, "")
        normal = weighted(flags, durations) if len(tasks) > 1 else durations[0]
        require(model, size == normal - sum(map(self.saving, tasks)), active)
        interval = model.new_optional_interval_var(start.time, size, finish, active, "")
        return Span(tasks, active, start, start, size, Point(finish), interval)

    def _timed(self, task: int) -> Span:
        """The span of a task whose length depends on where it falls."""
        network, model, active = self.network, self.model, self.performed[task]
        table, pace, normal = network.calendars, network.pace, int(network.duration[task])
        grain = network.steps[task][0].grain if network.steps[task] else 1
        works = range(normal, int(network.shortest[task]) - 1, -grain)
        ticks = np.arange(self._early[task], max(self._early[task], self._late[task]) + 1)
        is_plain = starts_when_ready(pace, task) and (works[-1] > 0 or not normal)
        ready = self._point(placed(table, pace, task, ticks, normal)[0] if is_plain else ticks, active)
        assert ready.ticks is not None
        if is_plain and not normal:
            interval = model.new_optional_fixed_size_interval_var(ready.time, 0, active, "")
            return Span([task], active, ready, ready, 0, ready, interval)
        later = np.arange(ready.ticks[0], self.horizon + 1)
        start = ready if is_plain else self._point(later, active)
        if (calendar := work_calendar(network, task)) is not None:
            end, lengths = self._by_positions(task, calendar, ready, start, later), list[Any]()
        else:
            end, lengths = self._by_tables(task, works, ready, start, later)
        size = model.new_int_var(works[-1] if is_plain else 0, max(normal, self.horizon), "")
        interval = model.new_optional_interval_var(start.time, size, end.time, active, "")
        return Span([task], active, ready, start, size, end, interval, tuple(lengths))

    def _by_tables(
        self, task: int, works: range, ready: Point, start: Point, later: Ints
    ) -> tuple[Point, list[Length]]:
        network, model, active = self.network, self.model, self.performed[task]
        table, pace, is_open = network.calendars, network.pace, self._held_open[task]
        finishes = np.concatenate([placed(table, pace, task, ready.ticks, work)[1] for work in works])
        end = self._point(
            np.append(finishes, snapped(table, pace, task, later)) if is_open else finishes, active
        )
        flags = [model.new_bool_var("") for _ in works] if len(works) > 1 else [True]
        if len(works) > 1:
            model.add_exactly_one(flags)
            model.add(weighted(flags, works) == works[0] - self.saving(task))
        lengths = []
        for flag, work in zip(flags, works):

            def times(ticks: Ints, work: int = work) -> tuple[Ints, Ints]:
                return placed(table, pace, task, ticks, work)

            finish = self.image(ready, lambda ticks: times(ticks)[1])
            if start is not ready:
                require(model, start.time == self.image(ready, lambda ticks: times(ticks)[0]), flag, active)
            require(model, end.time >= finish if is_open and work else end.time == finish, flag, active)
            if is_open and work and starts_when_ready(pace, task):
                resumes = self.image(
                    ready, lambda ticks: retreat(table, pace.calendar[task], times(ticks)[1], 0)
                )
                require(model, end.time <= resumes, flag, active)
            lengths.append(Length(flag, work, finish))
        return end, lengths

    def _by_positions(self, task: int, calendar: int, ready: Point, start: Point, later: Ints) -> Point:
        network, active = self.network, self.performed[task]
        table, pace, normal = network.calendars, network.pace, int(network.duration[task])
        if start is not ready:
            begins = self.image(ready, lambda ticks: placed(table, pace, task, ticks, normal)[0])
            require(self.model, start.time == begins, active)
        ends = advance(table, calendar, later, 0)
        end = self._point(
            np.append(ends, snapped(table, pace, task, later)) if self._held_open[task] else ends, active
        )
        before, after = (
            self.image(point, lambda ticks: position(table, calendar, ticks)) for point in (start, end)
        )
        done = before + normal
        if pace.until[task] > -NO_LIMIT:
            expected = int(position(table, calendar, pace.until[task]))
            done = self.model.new_int_var(expected, max(expected, self.horizon + normal + 1), "")
            self.model.add_max_equality(done, [before + normal, expected])
        require(self.model, after == done - self.saving(task), active)
        return end

    def _is_certain(self, job: list[int]) -> bool:
        """Whether a job is a choice that always arises, and whose pick is always performed."""
        options = [self.network.tasks[task].option for task in job]
        if options[0] is None or len(job) == 1:
            return False
        choice = options[0].partition("/")[0]
        return not any(item.id == choice and item.within for item in self.network.choices) and all(
            self.performed[task] is False or self.performed[task] is self.presence.picked[option or ""]
            for task, option in zip(job, options)
        )


def _domain(ticks: Ints) -> cp_model.Domain:
    breaks = np.flatnonzero(np.diff(ticks) > 1)
    runs = np.column_stack([ticks[np.append(0, breaks + 1)], ticks[np.append(breaks, -1)]])
    return cp_model.Domain.from_flat_intervals(runs.ravel().tolist())
