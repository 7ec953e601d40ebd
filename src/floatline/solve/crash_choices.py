"""``crash`` on a project with options or either-or links, which must be settled before the flow can run."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.plans import first_phase, plan_within
from floatline.crashing.reasons import ImpossibleError, budget_too_low
from floatline.crashing.setting import Limits, Setting
from floatline.mixed.settling import settled
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, tidy
from floatline.results.base import Reason, listing
from floatline.results.crash import CrashPlan
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.request import Request
from floatline.solve.schedule import schedule, solve_flat

# Where the general model cannot answer, the ways of settling are crashed one by one, up to these limits.
_MOST_WAYS = 500
_MOST_TASKS_IN_ALL_WAYS = 50_000
_NOT_ALL_TRIED = "There are too many ways to settle the options and either-or links to try them all."


def held_fixed(setting: Setting, search: Search) -> Setting:
    """For a curve: settled as the fastest normal plan is, unless only another can meet the deadline."""
    fixed = _punctual(setting, _fastest(setting, search), search)
    lengths = zip(setting.flat.tasks, fixed.chosen.tasks if fixed.chosen else ())
    crashed = any(row.duration != task.duration for task, row in lengths)
    what = ["options"] * setting.flat.has_options + ["either-or links"] * setting.flat.has_alternatives
    picks = ", ".join(f"{choice}/{option}" for choice, option in (fixed.picks or {}).items())
    note = (
        f"This holds for the {listing(what)} of the fastest {'crashed' if crashed else 'normal'} "
        f"plan{picks and f' ({picks})'}. Others may crash further, or for less: a question for one plan, "
        "such as --deadline alone, chooses among them all."
    )
    return replace(fixed, flat=replace(fixed.flat, notes=(*fixed.flat.notes, note)))


def best_over_choices(setting: Setting, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
    """The best plan of any picks and alternatives. What they cost above the normal plan's counts as extra."""
    normal = _fastest(setting, search)
    punctual = _punctual(setting, normal, search)
    if punctual is not normal:
        first_phase(punctual, search, limits.deadline)  # No choice meets a deadline that this one cannot.
    incumbent = _Incumbent(normal, limits, overhead, search)
    incumbent.enter(punctual)
    guess, proved = _by_general_model(setting, incumbent)
    if guess is not None:
        incumbent.enter(guess)
    if not proved:
        incumbent.enter_all(setting)
    if incumbent.best is not None:
        notes = incumbent.best.notes + (_NOT_ALL_TRIED,) * (not incumbent.complete)
        return replace(incumbent.best, status="optimal" if incumbent.complete else "feasible", notes=notes)
    if not incumbent.complete:
        raise OutOfTimeError
    if limits.budget is None:
        raise min(incumbent.failures, key=_shortfall)
    least = best_over_choices(setting, replace(limits, budget=None), None, search)
    if least.status != "optimal":
        raise OutOfTimeError
    spenders = [row.id for row in least.shortened] or [row.id for row in least.tasks if row.performed]
    raise budget_too_low(setting, limits, _extra(least), tuple(spenders))


class _Incumbent:
    """Keeps the ``best`` plan of the settled projects that are entered. The first wins a tie."""

    def __init__(self, normal: Setting, limits: Limits, overhead: Number | None, search: Search) -> None:
        self.normal, self.limits, self.overhead, self.search = normal, limits, overhead, search
        self.best: CrashPlan | None = None
        self.failures: list[ImpossibleError] = []
        self.complete = True

    def enter(self, way: Setting) -> None:
        try:
            plan = self._plan(way, tidy(_own_cost(way) - _own_cost(self.normal)))
        except ImpossibleError as error:
            self.failures.append(error)
        except OutOfTimeError:
            self.complete = False
        else:
            self.complete &= plan.status == "optimal"
            if self.best is None or self._merit(plan) < self._merit(self.best):
                self.best = plan

    def enter_all(self, setting: Setting) -> None:
        ways = _every_way(setting, part := self.search.part())
        for way in islice(ways, min(_MOST_WAYS, _MOST_TASKS_IN_ALL_WAYS // len(setting.flat.tasks))):
            self.enter(way)
        self.complete &= next(ways, None) is None and not part.expired

    def _plan(self, way: Setting, switch: Number) -> CrashPlan:
        budget = None if self.limits.budget is None else self.limits.budget - switch
        plan = plan_within(way, replace(self.limits, budget=budget), self.overhead, self.search)
        total = None if plan.total_cost is None else tidy(plan.total_cost + switch)
        return replace(plan, choice_cost=switch, total_cost=total, normal_finish=self.normal.normal_finish)

    def _merit(self, plan: CrashPlan) -> tuple[Number, Number]:
        if plan.total_cost is not None:
            return plan.total_cost, _extra(plan)
        finish = plan.finish or 0
        return (_extra(plan), finish) if self.limits.budget is None else (finish, _extra(plan))


def _by_general_model(setting: Setting, incumbent: _Incumbent) -> tuple[Setting | None, bool]:
    """The choices of the best plan in whole ticks and without caps, and whether that settles the question."""
    limits, search = incumbent.limits, incumbent.search
    if limits.budget is None:
        request = Request(crash=True, minimize="cost")
    else:
        request = Request(crash=True, budget=limits.budget + _own_cost(incumbent.normal))
    plan = solve_flat(
        replace(setting.flat, deadline=limits.deadline), request, search.part(search.remaining / 3)
    )
    if not any(row.performed for row in plan.tasks):
        return None, False
    plain = limits == Limits(limits.deadline) and incumbent.overhead is None
    return _settled_as(setting, plan), plain and plan.status == "optimal"


def _every_way(setting: Setting, search: Search) -> Iterator[Setting]:
    from floatline.mixed.settlements import settlements

    return (replace(setting, chosen=plan, settled=fixed) for plan, fixed in settlements(setting.flat, search))


def _fastest(setting: Setting, search: Search, *, crashed: bool = False) -> Setting:
    """Settled as the fastest plan is, at normal durations if they allow one, or else at ``crashed`` ones."""
    flat = setting.flat
    chosen = solve_flat(flat, Request(crash=crashed), search.part(search.remaining / 2))
    if chosen.status == "infeasible":
        if not crashed and any(task.crash for task in flat.tasks):
            return _fastest(setting, search, crashed=True)
        told = schedule(flat, crash=crashed, time_limit=search.remaining, workers=search.workers).reason
        raise ImpossibleError(told or Reason("No pick of options or alternatives meets the links.", ()))
    late = crashed and setting.deadline is not None and (chosen.finish or 0) > setting.deadline
    if not chosen.tasks or (late and chosen.status != "optimal"):
        raise OutOfTimeError
    if not any(row.performed for row in chosen.tasks):
        raise UnsupportedError("the fastest plan performs no task, so there is nothing to crash")
    return _settled_as(setting, chosen)


def _punctual(setting: Setting, normal: Setting, search: Search) -> Setting:
    """``normal``, unless no crashing brings it within the deadline: then the fastest crashed plan."""
    if setting.deadline is None:
        return normal
    try:
        first_phase(normal, search, setting.deadline)
    except ImpossibleError:
        return _fastest(setting, search, crashed=True)
    return normal


def _settled_as(setting: Setting, plan: Schedule) -> Setting:
    return replace(setting, chosen=plan, settled=settled(setting.flat, plan, durations=False))


def _own_cost(way: Setting) -> Number:
    return sum(task.cost for task in way.fixed.tasks)


def _extra(plan: CrashPlan) -> Number:
    return tidy((plan.cost or 0) + (plan.choice_cost or 0))


def _shortfall(error: ImpossibleError) -> tuple[int, Number]:
    """A choice that misses only a cap comes nearer than one that misses the deadline."""
    if sides := error.facts.get("least_side"):
        return 0, sum(sides.values())
    return (1, error.facts["shortest_finish"]) if "shortest_finish" in error.facts else (2, 0)
