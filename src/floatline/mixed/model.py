"""The general model: the choices, and one interval of time for each job."""

from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from floatline.mixed.choosing import Choosing, Solution
from floatline.mixed.limits import Span, add_resources, add_stocks
from floatline.mixed.logic import Flag, any_of, require, weighted
from floatline.mixed.work import Work
from floatline.network.scale import NO_LIMIT
from floatline.results.schedule import Schedule


class Model(Choosing):
    """Every rule of a flattened project. It has no objective: each question adds its own to a copy."""

    def __init__(self, work: Work, every_variant: bool = False) -> None:
        super().__init__(work, every_variant)
        self.finish = self.model.new_int_var(0, work.horizon, "")
        jobs = ([task for task in job if self.performed[task] is not False] for job in self.jobs)
        self.spans = [self._span(job, whole) for job, whole in zip(jobs, self.jobs) if job]
        self._span_of = {task: number for number, span in enumerate(self.spans) for task in span.tasks}
        self._add_dates()
        self._add_links()
        add_resources(self, self.spans, self.finish)
        add_stocks(self, self.spans)

    def schedule(self, solution: Solution) -> Schedule:
        """The schedule of a solution."""
        starts = [0] * len(self.performed)
        for span in self.spans:
            for task in span.tasks:
                starts[task] = solution.value(span.start)
        return self.plan(solution, starts)

    def hint(self, model: cp_model.CpModel, plan: Schedule) -> None:
        """Start the search of a copy of the model from a schedule."""
        work, hints = self.work, dict[int, tuple[Any, int]]()
        picked = {f"{choice}/{option}" for choice, option in (plan.picks or {}).items()}
        waits = {(item.task, item.group, item.uses) for item in plan.alternatives or ()}

        def suggest(variable: Any, value: int) -> None:
            if isinstance(variable, cp_model.IntVar):
                hints.setdefault(variable.index, (variable, value))

        for name, flag in self.presence.picked.items():
            suggest(flag, name in picked)
        for number, flag in self.used.items():
            link = work.project.links[number]
            suggest(flag, (link.successor, link.any, link.predecessor) in waits)
        for task, row in enumerate(plan.tasks):
            suggest(self.performed[task], row.performed)
            left = work.duration[task] - work.time.up(row.duration)
            for step, saving in zip(work.steps[task], self.saved[task]):
                suggest(saving, max(0, min(left, step.room)))
                left -= step.room
            if row.start is not None and task in self._span_of:
                span = self.spans[self._span_of[task]]
                suggest(span.start, work.time.up(row.start))
                suggest(span.size, work.time.up(row.duration))
                suggest(span.end, work.time.up(row.start + row.duration))
        suggest(self.finish, work.time.up(plan.finish or 0))
        for variable, value in hints.values():
            model.add_hint(variable, value)

    def _span(self, tasks: list[int], whole: list[int]) -> Span:
        work, model = self.work, self.model
        flags, durations = [self.performed[task] for task in tasks], [work.duration[task] for task in tasks]
        active = True if self._is_certain(whole) else any_of(model, flags)
        start = model.new_int_var(0, work.horizon, "")
        savings = [saving for task in tasks for saving in self.saved[task]]
        if len(set(durations)) == 1 and not savings:
            interval = model.new_optional_fixed_size_interval_var(start, durations[0], active, "")
            return Span(tasks, active, start, durations[0], start + durations[0], interval)
        lengths = [[work.shortest[task], work.duration[task]] for task in tasks]
        size = model.new_int_var_from_domain(cp_model.Domain.from_intervals(lengths), "")
        end = model.new_int_var(0, work.horizon, "")
        normal = weighted(flags, durations) if len(tasks) > 1 else durations[0]
        require(model, size == normal - cp_model.LinearExpr.sum(savings), active)
        interval = model.new_optional_interval_var(start, size, end, active, "")
        return Span(tasks, active, start, size, end, interval)

    def _is_certain(self, job: list[int]) -> bool:
        """Whether a job is a choice that always arises, and whose pick is always performed."""
        options = [self.work.project.tasks[task].option for task in job]
        if options[0] is None or len(job) == 1:
            return False
        choice = options[0].partition("/")[0]
        return not any(item.id == choice and item.within for item in self.work.project.choices) and all(
            self.performed[task] is False or self.performed[task] is self.presence.picked[option or ""]
            for task, option in zip(job, options)
        )

    def _add_dates(self) -> None:
        release, due = self.work.network.release.tolist(), self.work.network.due.tolist()
        for span in self.spans:
            require(self.model, span.end <= self.finish, span.active)
            for task in span.tasks:
                if release[task]:
                    require(self.model, span.start >= release[task], self.performed[task])
                if due[task] < self.work.horizon:
                    require(self.model, span.end <= due[task], self.performed[task])

    def _add_links(self) -> None:
        """A link that every mode of one job has to every mode of another is one rule."""
        network = self.work.network
        columns = (network.tail, network.head, network.from_finish, network.to_finish, network.lag)
        pairs: dict[tuple[int, ...], set[tuple[int, int]]] = defaultdict(set)
        rows = zip(*(column.tolist() for column in (*columns, network.max_lag)))
        for number, (tail, head, *terms) in enumerate(rows):
            if tail in self._span_of and head in self._span_of:
                key = (self._span_of[tail], self._span_of[head], *terms)
                if number in self.used:
                    self._add_link(key, self.used[number])
                else:
                    pairs[key].add((tail, head))
        for key, linked in pairs.items():
            before, after = self.spans[key[0]], self.spans[key[1]]
            if len(linked) == len(before.tasks) * len(after.tasks):
                self._add_link(key, before.active, after.active)
            else:
                for tail, head in sorted(linked):
                    self._add_link(key, self.performed[tail], self.performed[head])

    def _add_link(self, key: tuple[int, ...], *flags: Flag) -> None:
        tail, head, from_finish, to_finish, lag, max_lag = key
        before, after = self.spans[tail], self.spans[head]
        gap = (after.end if to_finish else after.start) - (before.end if from_finish else before.start)
        if lag > -self.work.horizon:
            require(self.model, gap >= lag, *flags)
        if max_lag < NO_LIMIT:
            require(self.model, gap <= max_lag, *flags)
