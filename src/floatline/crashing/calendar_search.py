"""Crashing on real calendars by successive linearisation.

The flow algorithm solves the relaxation, which gives a bound and a first plan. That plan is timed on the real
calendars, the diagram is redrawn as its tangent, and so on while plans improve. After a plan that is late,
each link keeps the greater of its lengths. Every plan is trimmed of the savings that it does not need.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from floatline.crashing.arrows import Arrows, in_integers
from floatline.crashing.calendar_plans import Goal, Savings, Timing
from floatline.crashing.corners import Corners
from floatline.crashing.flow import LexicoFlow, OutOfTimeError, PositiveCycleError, Tradeoff
from floatline.crashing.linearisation import Linearisation, tighter
from floatline.crashing.programme import LinearForm, minimise
from floatline.crashing.setting import Limits
from floatline.crashing.spending import all_shortened, total
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, tidy
from floatline.network.arrays import start_arcs
from floatline.network.paths import longest_paths
from floatline.runtime.search import Search

_MOST_ROUNDS = 24
_ROUNDS_WITHOUT_GAIN = 5
_BUDGET_BISECTIONS = 4
# A curve that is not exact is drawn in this many stages, each from the tangent where the last one ended.
_STAGES = 10
_CORNERS_A_STAGE = 8


class Outcome(NamedTuple):
    """The best plan found, and a value that no plan beats. Proved and no plan means impossible."""

    plan: Savings | None
    bound: Number | None
    proved: bool


class Front(NamedTuple):
    """Plans by rising cost, none dominated. If ``straight``, so is every mix of two neighbours."""

    plans: list[Savings]
    proved: bool
    straight: bool = False


class _LinearPlan(NamedTuple):
    durations: list[Number]
    value: Number  # in the goal's own terms
    proved: bool = True


class _Curve:
    """Phase 1 on a diagram, from its cheapest plan to its shortest."""

    def __init__(self, arrows: Arrows, search: Search) -> None:
        flow = _flow(arrows, search)
        self.arrows, self._corners = arrows, flow.curve()[0]
        if not flow.finished:
            raise OutOfTimeError
        self.ends = arrows.scale.numbers(self._corners.finish)
        self.costs = self._corners.totals(*flow.money)

    def durations(self, corner: int) -> list[Number]:
        return _durations(self._corners, corner)

    def cost_at(self, end: Number) -> Number:
        """At the shortest finish if that is later."""
        corner = bisect_left(self.ends, -end, key=lambda time: -time)
        if corner in (0, len(self.ends)):
            return self.costs[min(corner, len(self.ends) - 1)]
        share = Fraction(end - self.ends[corner]) / (self.ends[corner - 1] - self.ends[corner])
        return tidy(self.costs[corner] + share * (self.costs[corner - 1] - self.costs[corner]))

    def end_for(self, budget: Number | None) -> Number | None:
        if budget is None or budget >= self.costs[-1]:
            return self.ends[-1]
        corner = next(k for k, cost in enumerate(self.costs) if cost > budget)
        if not corner:
            return None
        share = Fraction(self.costs[corner] - budget) / (self.costs[corner] - self.costs[corner - 1])
        return tidy(self.ends[corner] + share * (self.ends[corner - 1] - self.ends[corner]))


class CalendarSearch:
    """The questions of ``crash`` for one dated project whose choices are settled."""

    def __init__(self, timing: Timing, *, by_main_calendar: bool = False) -> None:
        self.timing = timing
        self.normal = timing.time({})
        self.model = Linearisation(timing, timing.activities.calendars.main if by_main_calendar else None)

    def best(self, goal: Goal, search: Search, known: Sequence[Savings] = ()) -> Outcome:
        """An overhead needs a search that was made ``by_main_calendar``."""
        plans = [plan for plan in (self.normal, *known) if plan and goal.admits(plan)]
        if goal.deadline < self.model.first:
            return Outcome(None, None, True)
        bound, proved = None, False
        with suppress(OutOfTimeError):
            one_date = goal.deadline < self.model.last and not goal.soonest and goal.overhead is None
            relaxed = self._solve(self.model.relaxation(goal.deadline if one_date else None), goal, search)
            if relaxed is None:
                return Outcome(None, None, True)
            bound = relaxed.value if relaxed.proved else None
            for plan in self._improving(relaxed.durations, goal, search):
                plans.append(plan)
                search.progress(f"Plans found: {len(plans):,}")
                if proved := goal.value(plan) == bound and self._is_cheapest(plan, goal, search):
                    break
        if not proved and (goal.soonest or not plans):
            plans += filter(goal.admits, self._from_shortest(goal))
        best = min(plans, key=goal.merit, default=None)
        if best and not proved and goal.soonest and goal.budget is not None and bound is not None:
            best = self._spending_the_rest(best, int(bound), goal, search)
        return Outcome(best, bound, proved)

    def curve(self, whole: bool, search: Search) -> Front:
        """Plans from the cheapest to the shortest."""
        plans = [self.normal] if self.normal else []
        with suppress(OutOfTimeError):
            try:
                relaxed = self._relaxed_curve
            except PositiveCycleError:
                return Front([], True)
            if self.model.is_exact:
                corners = [self._timed(relaxed.durations(k), whole, search) for k in range(len(relaxed.ends))]
                if [plan and (self.model.end_at(plan.finish), plan.cost) for plan in corners] == list(
                    zip(relaxed.ends, relaxed.costs)
                ):
                    return Front([plan for plan in corners if plan], True, True)
                plans += filter(None, corners)
            plans += filter(None, [self.best(Goal(whole=whole), search).plan])
            plans += filter(
                None, [self.best(Goal(whole=whole, soonest=True), search.part(search.remaining / 3)).plan]
            )
            for plan in self._stages(min(plans, key=lambda plan: plan.cost), whole, search) if plans else ():
                plans.append(plan)
                search.progress(f"Plans found: {len(plans):,}")
        return Front(non_dominated(plans, None), False)

    def frontier(self, deadline: int, name: str, search: Search) -> Front:
        """Plans for a deadline, from the cheapest to the one that spends least of a side quantity."""
        goal = Goal(deadline)
        cheapest = self.best(goal, search.part(search.remaining / 3))
        if cheapest.plan is None:
            return Front([], cheapest.proved)
        plans = [cheapest.plan]
        plans += filter(None, [self.best(replace(goal, spare=name), search.part(search.remaining / 5)).plan])
        with suppress(OutOfTimeError, PositiveCycleError):
            for anchor in plans[:]:
                self.timing.time(anchor.saved)
                arrows, limit = self.model.tangent(deadline), self.model.end_at(deadline)
                tradeoff = Tradeoff(_flow(arrows, search, name).finish_by(limit), name, limit)
                exact = self.model.is_exact and tradeoff.finished and tradeoff.skipped_step() is None
                count = len(tradeoff.sides)
                corners = range(count) if exact else _spread(range(count), _STAGES * _CORNERS_A_STAGE // 4)
                by_corner = {}
                for corner in _coarse_to_fine(corners):
                    by_corner[corner] = self._meeting(
                        _durations(tradeoff.corners, corner), goal, name, search
                    )
                    plans += filter(None, [by_corner[corner]])
                found = [by_corner[corner] for corner in corners]
                points = [plan and (plan.side.get(name, 0), plan.cost) for plan in found]
                if exact and points == list(zip(tradeoff.sides, tradeoff.costs)):
                    return Front([plan for plan in found if plan], True, True)
        return Front(non_dominated(plans, name), False)

    def least_cost(self, finish: int) -> Number:
        """A bound on the cost of finishing by an instant."""
        return self._relaxed_curve.cost_at(self.model.end_at(finish))

    def lie_on_bound(self, plans: Sequence[Savings]) -> bool:
        """Whether the lines that join these plans are the whole of the relaxation's curve."""
        curve = self._relaxed_curve
        points = {self.model.end_at(plan.finish): plan.cost for plan in plans}
        return (
            plans[-1].finish == self.model.instant_of(curve.ends[-1])
            and points.keys() >= set(curve.ends)
            and all(plan.cost == self.least_cost(plan.finish) for plan in plans)
        )

    @cached_property
    def _relaxed_curve(self) -> _Curve:
        return _Curve(self.model.relaxation(), Search())

    def _from_shortest(self, goal: Goal) -> Iterator[Savings]:
        """Everything crashed and then trimmed: a plan that needs no flow, and so no time."""
        grains = {
            name: item.node.time.day if goal.whole else 1 for name, item in self.timing.crashable.items()
        }
        plan = self.timing.time(
            {n: item.room - item.room % grains[n] for n, item in self.timing.crashable.items()}
        )
        if plan is not None and plan.finish <= goal.deadline:
            yield self.timing.trimmed(goal.limit_for(plan), goal.whole)

    def _spending_the_rest(self, plan: Savings, sooner: int, goal: Goal, search: Search) -> Savings:
        """Trimming leaves part of a budget unspent, so bisect on the deadline, from the bound ``sooner``."""
        assert goal.budget is not None
        for _ in range(_BUDGET_BISECTIONS):
            if search.expired or plan.finish - sooner < 2 or 100 * plan.cost >= 99 * goal.budget:
                break
            middle = (sooner + 2 * plan.finish) // 3
            found = self.best(Goal(middle, goal.caps, goal.whole), search).plan
            sooner, plan = (sooner, found) if found and goal.admits(found) else (middle, plan)
        return plan

    def _is_cheapest(self, plan: Savings, goal: Goal, search: Search) -> bool:
        """Whether no plan that finishes as soon costs less, where the goal is the finish."""
        if not goal.soonest:
            return True
        limits = Goal(plan.finish, goal.caps, goal.whole)
        relaxed = self._solve(self.model.relaxation(plan.finish), limits, search)
        return relaxed is not None and relaxed.proved and relaxed.value == plan.cost

    def _improving(self, durations: list[Number], goal: Goal, search: Search) -> Iterator[Savings]:
        """Ever better plans, from these durations on."""
        best, idle, aim, seen = None, 0, goal, list[list[Number]]()
        arrows: Arrows | None = None
        for _ in range(_MOST_ROUNDS):
            plans = self._rounded(durations, goal)
            plan = min(filter(goal.admits, plans), key=goal.merit, default=None)
            if plan is not None and (best is None or goal.merit(plan) < goal.merit(best)):
                best, idle = plan, -1
                yield plan
            idle += best is not None
            if idle >= _ROUNDS_WITHOUT_GAIN or search.expired or (plan is not None and durations in seen):
                return
            seen.append(durations)
            if plan is None and plans and plans[0].finish <= goal.deadline:
                aim = _with_margin(aim, goal, plans[0])
            if plan is not None:
                self.timing.time(plan.saved)
            one_date = goal.deadline < self.model.last and not goal.soonest and goal.overhead is None
            tangent = self.model.tangent(goal.deadline if one_date else self.timing.finish())
            arrows = tighter(arrows, tangent) if arrows is not None and plan is None else tangent
            found = self._solve(arrows, aim, search)
            if found is None:  # Make for the shortest plan, and start afresh from there.
                arrows, found = None, self._solve(tangent, Goal(soonest=True), search)
            if found is None:
                return
            durations = found.durations

    def _rounded(self, durations: list[Number], goal: Goal) -> list[Savings]:
        """A plan of the diagram with its savings rounded up and down, timed, and trimmed if it is on time."""
        up, down = (self.model.minutes(durations, goal.whole, way) for way in (True, False))
        plans = []
        for saved in [up] if up == down or not (goal.caps or goal.budget is not None) else [down, up]:
            if (plan := self.timing.time(saved)) is not None:
                plans.append(plan)
                if plan.finish <= goal.deadline:
                    plans.append(self.timing.trimmed(goal.limit_for(plan), goal.whole))
        return plans[::-1]

    def _timed(self, durations: list[Number], whole: bool, search: Search) -> Savings | None:
        if search.expired:
            raise OutOfTimeError
        plan = self.timing.time(self.model.minutes(durations, whole, True))
        return plan if plan is None or self.model.is_exact else self.timing.trimmed(plan.finish, whole)

    def _meeting(self, durations: list[Number], goal: Goal, name: str, search: Search) -> Savings | None:
        """A corner of a tangent's trade-off if it is really on time, or else a plan near it that is."""
        if search.expired:
            raise OutOfTimeError
        plans = self._rounded(durations, goal)
        if on_time := [plan for plan in plans if goal.admits(plan)]:
            return on_time[-1] if self.model.is_exact else on_time[0]
        near = replace(goal, caps={name: plans[0].side.get(name, 0)}) if plans else goal
        return next(self._improving(durations, near, search), None)

    def _stages(self, plan: Savings, whole: bool, search: Search) -> Iterator[Savings]:
        cost, span = plan.cost, None
        for _ in range(2 * _STAGES):
            self.timing.time(plan.saved)
            try:
                curve = _Curve(self.model.tangent(plan.finish), search)
            except PositiveCycleError:
                return
            if not (ahead := [k for k, spent in enumerate(curve.costs) if spent > cost]):
                return
            span = span or Fraction(curve.ends[0] - curve.ends[-1]) / _STAGES
            stage = [k for k in ahead if curve.ends[k] >= curve.ends[ahead[0]] - span]
            for corner in _spread(stage, _CORNERS_A_STAGE):
                cost = curve.costs[corner]
                if found := self._timed(curve.durations(corner), whole, search):
                    plan = found
                    yield plan

    def _solve(self, arrows: Arrows, goal: Goal, search: Search) -> _LinearPlan | None:
        """The diagram's best plan, or None if it has none."""
        limit = None if goal.deadline >= self.model.last else self.model.end_at(goal.deadline)
        # Only on one calendar is a day of the diagram a day of each task.
        whole = goal.whole and self.model.is_exact
        try:
            if goal.caps or whole or goal.spare is not None:
                return self._by_highs(arrows, goal, Limits(limit, goal.caps, whole, goal.budget), search)
            end = limit
            if goal.soonest or goal.overhead is not None:
                curve = _Curve(arrows, search)
                least = curve.end_for(goal.budget)
                if least is None or (limit is not None and least > limit):
                    return None
                end = least
                if not goal.soonest:
                    ends = [least, *(max(least, min(end, limit or end)) for end in curve.ends)]
                    end = min(ends, key=lambda end: (curve.cost_at(end) + (goal.overhead or 0) * end, end))
            target = None if end is None else self.model.whole_minutes(end)
            durations = arrows.durations(_flow(arrows, search).finish_by(target).saved())
        except PositiveCycleError:
            return None
        cost = total(all_shortened(arrows.project.tasks, durations))
        if goal.soonest or goal.overhead is not None:
            assert end is not None
            return _LinearPlan(durations, self._value(goal, end, curve.cost_at(end)))
        return None if goal.budget is not None and cost > goal.budget else _LinearPlan(durations, cost)

    def _by_highs(self, arrows: Arrows, goal: Goal, limits: Limits, search: Search) -> _LinearPlan | None:
        form = LinearForm(arrows.rates(goal.spare), goal.overhead or 0)
        if goal.soonest:
            form = LinearForm([0] * len(arrows.steps), 1)
        try:
            found = minimise(arrows, form, limits, search.part(search.remaining / 2))
            if found is None:
                return None
            end = _end(arrows, found.durations)
            spent = total(all_shortened(arrows.project.tasks, found.durations), goal.spare)
            value = self._value(goal, end, spent)
            if goal.soonest:  # The finish alone leaves savings that gain nothing.
                limits = replace(limits, deadline=self.model.whole_minutes(end))
                cheaper = minimise(
                    arrows, LinearForm(arrows.rates()), limits, search.part(search.remaining / 2)
                )
                found = found._replace(durations=(cheaper or found).durations)
        except UnsupportedError:
            raise OutOfTimeError from None
        return _LinearPlan(found.durations, value, found.status == "optimal")

    def _value(self, goal: Goal, end: Number, spent: Number) -> Number:
        if goal.soonest:
            return self.model.instant_of(end)
        origin = self.model.end_at(self.timing.activities.calendars.start)
        return tidy(spent + (goal.overhead or 0) * (end - origin))


def non_dominated(plans: Sequence[Savings], name: str | None) -> list[Savings]:
    """The plans that no other beats on cost and on a side quantity (or the finish), by rising cost."""

    def other(plan: Savings) -> Number:
        return plan.finish if name is None else plan.side.get(name, 0)

    kept: list[Savings] = []
    for plan in sorted(plans, key=lambda plan: (plan.cost, other(plan), sum(plan.side.values()))):
        if not kept or other(plan) < other(kept[-1]):
            kept.append(plan)
    return kept


def _flow(arrows: Arrows, search: Search, name: str | None = None) -> LexicoFlow:
    side = arrows.side_rates() if name is None else arrows.rates(name)
    return LexicoFlow(arrows, search, in_integers(arrows.rates()), in_integers(side))


def _durations(corners: Corners, corner: int) -> list[Number]:
    return corners.arrows.durations(corners.saved(corner).tolist())


def _end(arrows: Arrows, durations: Sequence[Number]) -> Number:
    """The diagram's finish at these durations, which may be fractions of ticks."""
    ticks = [duration * arrows.scale.ticks for duration in durations]
    finer = math.lcm(*{time.denominator for time in ticks})
    network = arrows.network
    finest = network._replace(
        duration=arrows.scale.array(d * finer for d in durations), lag=network.lag * finer
    )
    start = longest_paths(start_arcs(finest), network.release * finer).time
    return tidy(Fraction(int(start[-1]), finer * arrows.scale.ticks))


def _with_margin(aim: Goal, goal: Goal, plan: Savings) -> Goal:
    """Lower the limits that rounding took a plan over, by twice as much."""

    def lowered(limit: Number, true: Number, spent: Number) -> Number:
        return limit - 2 * max(0, spent - true)

    caps = {name: lowered(cap, goal.caps[name], plan.side.get(name, 0)) for name, cap in aim.caps.items()}
    budget = (
        None if aim.budget is None or goal.budget is None else lowered(aim.budget, goal.budget, plan.cost)
    )
    return replace(aim, caps=caps, budget=budget)


def _coarse_to_fine(items: Sequence[int]) -> list[int]:
    """In an order that covers the whole range evenly, wherever it is cut short."""
    return [items[k - 1] for k in sorted(range(1, len(items) + 1), key=lambda k: -(k & -k))]


def _spread(items: Sequence[int], most: int) -> list[int]:
    """At most so many items, evenly spaced and ending with the last."""
    return list(items[::-1][:: -(-len(items) // most)][::-1])
