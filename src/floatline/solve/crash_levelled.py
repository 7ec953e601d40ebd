"""``crash`` under resources and stocks: each plan is one of ``schedule --crash``."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from functools import partial
from itertools import pairwise

from floatline.crashing.calendar_plans import shortened_rows
from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.reasons import ImpossibleError, named_chain
from floatline.crashing.setting import Limits, deadline_in_days, side_names
from floatline.crashing.spending import crashed_project, extra_cost, shortened, total
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, Time, show, tidy
from floatline.model.project import Project, Resource
from floatline.results.base import Reason
from floatline.results.crash import CrashCurve, CrashPlan, CurveCorner, CurveSource, Shortened
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search
from floatline.solve.request import Request, compile_network, prepare
from floatline.timing.plain import is_plain

_IN_STEPS = "Under levelling, time is saved in the finest step that the project's times use."
_NOT_WHOLE = "this project's times are not all whole, and levelling saves time in their finest step"
_LEAST_POINTS = 8  # Each search for a curve may take this part of the time that is left.


class LevelledCrash:
    """``level`` is ``schedule``, given the planner's resources and limits. ``asked`` holds the deadline."""

    def __init__(
        self, project: Project, asked: Project, level: Callable[..., Schedule], search: Search
    ) -> None:
        self._project, self._asked, self._level = project, asked, level
        self._free = replace(project, deadline=None)
        self._normal = self._solved(self._free, search.part(search.remaining / 6))
        if self._normal.status == "unknown" and project.has_options:  # Its cost is needed.
            raise OutOfTimeError
        self._base = self._normal.cost if self._normal.tasks else sum(t.cost for t in project.tasks)

    def plan(self, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
        if overhead is not None:
            plan = self._with_overhead(limits, overhead, search)
        elif limits.budget is None:
            plan = self._plan_of(self._solved(self._asked, search, crash=True, minimize="cost", explain=True))
        else:
            budget = (self._base or 0) + limits.budget
            plan = self._plan_of(self._solved(self._asked, search, crash=True, budget=budget, explain=True))
        _check_whole(limits.whole, [plan])
        return plan

    def curve(self, whole: bool, search: Search) -> CrashCurve:
        plans, proved = self._front(self._free, search)
        _check_whole(whole, plans)
        chain, due = plans[-1].schedule.critical_path or (), deadline_in_days(self._project)  # type: ignore[union-attr]
        source = CurveSource(
            lambda corner: {row.id: row.duration for row in plans[corner].tasks if row.performed},
            plans.__getitem__,
            lambda finish: self._cheapest_by(finish, Search(DEFAULT_TIME_LIMIT)),
            named_chain(self._project, chain),
            "" if due is None else show(due),
            next((extra_cost(plan) for plan in plans if not self._is_late(plan.schedule)), None),
        )
        return CrashCurve(
            status="optimal" if proved else "feasible",
            shortest_finish=plans[-1].finish if proved else None,
            curve=tuple(_corner(before, plan) for before, plan in pairwise([None, *plans]) if plan),
            chain=chain,
            notes=(*self._normal.notes, _IN_STEPS),
            _source=source,
        )

    def _with_overhead(self, limits: Limits, overhead: Number, search: Search) -> CrashPlan:
        plans, proved = self._front(self._asked, search)
        if not (
            within := [plan for plan in plans if limits.budget is None or extra_cost(plan) <= limits.budget]
        ):
            if not proved:
                raise OutOfTimeError
            least, budget = extra_cost(plans[0]), show(limits.budget or 0)
            text = f"The least possible extra cost is {show(least)}, but the budget is {budget}."
            raise ImpossibleError(Reason(text, tuple(row.id for row in plans[0].shortened)), least_cost=least)
        totals = [tidy(extra_cost(plan) + overhead * (plan.finish or 0)) for plan in within]
        best, status = within[totals.index(min(totals))], "optimal" if proved else "feasible"
        return replace(best, status=status, overhead=overhead, total_cost=min(totals), finish_bound=None)  # type: ignore[arg-type]

    def _front(self, project: Project, search: Search) -> tuple[list[CrashPlan], bool]:
        """By the epsilon-constraint method while each plan is proved, and then at evenly spaced finishes."""
        share = partial(_share, search)
        fastest = self._plan_of(self._solved(project, share(), crash=True, explain=True))
        found = [self._solved(project, share(), crash=True, minimize="cost")]
        step, proved = self._least_step(), fastest.status == found[0].status == "optimal"
        last = found[0] if found[0].tasks else self._normal
        stride = Fraction((last.finish or 0) - (fastest.finish or 0)) / _LEAST_POINTS
        while last.tasks and _finish(last) > _finish(fastest) and not search.expired:
            deadline: Time = (last.finish or 0) - max(step, 0 if proved else int(stride))
            if proved and last.finish_date is not None and not is_plain(project):
                deadline = last.finish_date - timedelta(minutes=1)
            last = self._solved(replace(project, deadline=deadline), share(), crash=True, minimize="cost")
            found.append(last)
            proved &= last.status == "optimal"
        plans = [self._plan_of(schedule) for schedule in found if schedule.tasks]
        proved &= bool(plans) and _finish(plans[-1]) <= _finish(fastest)
        if project.deadline is None and self._normal.tasks:
            plans.append(self._plan_of(self._normal))
        kept: list[CrashPlan] = []
        for plan in sorted([*plans, fastest], key=lambda plan: (extra_cost(plan), _finish(plan))):
            if not kept or _finish(plan) < _finish(kept[-1]):
                kept.append(plan)
        return kept, proved

    def _least_step(self) -> Number:
        return compile_network(self._free, Request(crash=True)).time.down(1)

    def _cheapest_by(self, finish: Number, search: Search) -> CrashPlan:
        project = replace(self._project, deadline=finish)
        return self._plan_of(self._solved(project, search, crash=True, minimize="cost"))

    def _solved(self, project: Project, search: Search, explain: bool = False, **request: object) -> Schedule:
        return self._level(
            project, explain=explain, time_limit=search.remaining, workers=search.workers, **request
        )

    def _plan_of(self, schedule: Schedule) -> CrashPlan:
        if schedule.reason is not None:
            raise ImpossibleError(schedule.reason)
        if not schedule.tasks:
            raise OutOfTimeError
        project, rows = self._project, self._rows(schedule)
        chooses = project.has_options or project.has_alternatives
        is_normal = not (rows or chooses)
        pays = any(step.rate < 0 for task in project.tasks for step in task.crash)
        if is_normal and schedule.minimize == "cost" and not pays:
            schedule = replace(schedule, status="optimal")
        unproved = schedule.status != "optimal"
        return CrashPlan(
            status=schedule.status,
            finish=schedule.finish,
            cost=total(rows),
            side={name: total(rows, name) for name in side_names(project)},
            finish_date=schedule.finish_date,
            normal_finish=schedule.finish if is_normal else self._normal.finish,
            choice_cost=tidy((schedule.cost or 0) - total(rows) - (self._base or 0)) if chooses else None,
            finish_bound=schedule.lower_bound if unproved and schedule.minimize is None else None,
            shortened=rows,
            tasks=schedule.tasks,
            picks=schedule.picks,
            alternatives=schedule.alternatives,
            schedule=schedule,
            notes=(*schedule.notes, _IN_STEPS),
            _crashed=lambda: _limited(crashed_project(project, rows, late=self._is_late(schedule)), schedule),
        )

    def _rows(self, schedule: Schedule) -> tuple[Shortened, ...]:
        saved = schedule.shortened or {}
        if not is_plain(self._project):
            return shortened_rows(self._project, saved)
        tasks = (task for task in prepare(self._project, level=True).tasks if task.id in saved)
        return tuple(shortened(task, tidy(task.duration - saved[task.id])) for task in tasks)

    def _is_late(self, schedule: Schedule | None) -> bool:
        due = deadline_in_days(self._project)
        return due is not None and schedule is not None and due < (schedule.finish or 0)


def _share(search: Search) -> Search:
    return search.part(search.remaining * 2 / _LEAST_POINTS)


def _finish(plan: CrashPlan | Schedule) -> tuple[object, ...]:
    return plan.finish, plan.finish_date or 0


def _corner(before: CrashPlan | None, plan: CrashPlan) -> CurveCorner:
    old, new = ({row.id: row.saved for row in item.shortened} if item else {} for item in (before, plan))
    moves = {name: tidy(new.get(name, 0) - old.get(name, 0)) for name in old | new}
    shortens, lengthens = ({n: sign * by for n, by in moves.items() if sign * by > 0} for sign in (1, -1))
    picks = {c: o for c, o in (plan.picks or {}).items() if not before or (before.picks or {}).get(c) != o}
    return CurveCorner(
        plan.finish or 0, extra_cost(plan), None, shortens, lengthens, plan.finish_date, picks=picks or None
    )


def _check_whole(whole: bool, plans: list[CrashPlan]) -> None:
    if whole and any(row.saved.denominator > 1 for plan in plans for row in plan.shortened):
        raise UnsupportedError(f"{_NOT_WHOLE}: leave out --whole")


def _limited(project: Project, schedule: Schedule) -> Project:
    """The project under the limits that a schedule keeps. One that was not levelled is raised to its peak."""
    uses = {use.id: use for use in schedule.resources or ()}

    def in_force(resource: Resource) -> Resource:
        if (use := uses.get(resource.id)) is None:
            return resource
        if use.levelled:
            return use.resource or resource
        return replace(resource, capacity=max(resource.capacity, use.peak), changes=())

    return replace(project, resources=tuple(map(in_force, project.resources)), level=True)
