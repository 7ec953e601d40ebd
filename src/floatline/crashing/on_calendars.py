"""``crash`` for a project with several calendars, progress or constraints: its answers, on real dates."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Protocol

from floatline.crashing.calendar_plans import Goal, Savings, Timing
from floatline.crashing.calendar_search import CalendarSearch, Front, Outcome, non_dominated
from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.reasons import ImpossibleError, named_chain
from floatline.crashing.setting import Limits, Settlement, side_names
from floatline.crashing.spending import crashed_project
from floatline.model.calendar import DAY
from floatline.model.errors import InternalError
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project
from floatline.network.activities import Activities
from floatline.network.nodes import NEVER
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import moment
from floatline.results.base import Reason, Status, listing
from floatline.results.crash import (
    CrashCurve,
    CrashFrontier,
    CrashPlan,
    CurveCorner,
    CurveSource,
    FrontierCorner,
    FrontierSource,
)
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search
from floatline.timing.dated_schedule import driving_chain, schedule_of
from floatline.timing.passes import early_dates, plan_dates
from floatline.verify.dated import dated_violations

# The exact model is tried on projects with up to so many unfinished tasks.
_MOST_TASKS_FOR_A_PROOF = 200
_MOST_TASKS_FOR_A_FRONT = 40
_MOST_SECONDS_FOR_A_PROOF = 15.0
_FORWARD = "The project is crashed forward from its present start, without its target finish."


class ExactModel(Protocol):
    """A solver that can prove a plan or a front, given time."""

    def best(self, goal: Goal, search: Search, known: Savings | None) -> Outcome: ...

    def front(self, goal: Goal, name: str | None, search: Search) -> Front: ...


# The model of the plans that finish by an instant, or None if it would be too large.
ModelMaker = Callable[[Timing, Goal, int, Search], ExactModel | None]


class DatedCrash:
    """Asks the search, and words its answers. ``deadline`` is an instant."""

    def __init__(
        self, project: Project, deadline: int, exact: ModelMaker, settled: Settlement | None
    ) -> None:
        self._exact = exact
        self.project, self.deadline, self.notes = project, deadline, project.notes
        self.settled = settled or Settlement(replace(project, deadline=None))
        self.calendars = calendars_of(project)
        self.timing = Timing(Activities(self.settled.project))
        self._normal = self.timing.time({})
        self._searches: dict[bool, CalendarSearch] = {}

    @property
    def normal_finish(self) -> Number | None:
        return None if self._normal is None else self._normal.time

    def plan(self, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
        soonest = limits.budget is not None and overhead is None
        return self._plan(
            Goal(self.deadline, limits.caps, limits.whole, limits.budget, overhead, soonest), search
        )

    def check_deadline(self, search: Search) -> None:
        if (
            found := self._best(Goal(self.deadline), search.part(search.remaining / 4))
        ).proved and not found.plan:
            raise self._impossible(Goal(self.deadline), search)

    def over_budget(self, limits: Limits, least: Number, spenders: tuple[str, ...]) -> ImpossibleError:
        within = self._within(Goal(self.deadline, limits.caps, limits.whole))
        budget = show(limits.budget or 0)
        text = f"The least possible extra cost{within} is {show(least)}, but the budget is {budget}."
        return ImpossibleError(Reason(text, spenders), least_cost=least)

    def _plan(self, goal: Goal, search: Search, known: Sequence[Savings] = ()) -> CrashPlan:
        outcome = self._best(goal, search, known)
        if outcome.plan is None:
            raise self._impossible(goal, search) if outcome.proved else OutOfTimeError
        plan = self._plan_of(outcome.plan, outcome.proved)
        if goal.overhead is not None:
            plan = replace(plan, overhead=goal.overhead, total_cost=goal.value(outcome.plan))
        if outcome.proved or outcome.bound is None:
            return plan
        if goal.soonest:
            return replace(plan, finish_bound=self.timing.days_to(int(outcome.bound)))
        return replace(plan, cost_bound=outcome.bound)

    def curve(self, whole: bool, search: Search) -> CrashCurve:
        finder = self._search()
        front = self._front(partial(finder.curve, whole), Goal(whole=whole), None, search)
        front = self._with_deadline(front, whole, search)
        plans, rates = self._corners(front, None, Goal(whole=whole), search)
        corners = tuple(
            CurveCorner(
                plan.time,
                plan.cost,
                rate,
                *self._changes(before, plan),
                moment(plan.finish),
                None if front.proved else finder.least_cost(plan.finish),
            )
            for before, plan, rate in zip([None, *plans], plans, rates)
        )
        chain = self._chain(plans[-1])

        def plan_at(finish: Number) -> CrashPlan:
            return self._plan(
                Goal(self.calendars.last_instant(finish), whole=whole), Search(DEFAULT_TIME_LIMIT), plans
            )

        source = CurveSource(
            lambda corner: self._durations(plans[corner]),
            lambda corner: self._plan_of(plans[corner], front.proved),
            plan_at,
            named_chain(self.project, chain),
            "" if self.deadline == NEVER else self._deadline_text(),
            self._cost_by_deadline(plans, rates),
        )
        return CrashCurve(
            status="optimal" if front.proved else "feasible",
            shortest_finish=plans[-1].time if front.proved else None,
            curve=corners,
            chain=chain,
            picks=self.settled.picks,
            notes=self.notes,
            _source=source,
        )

    def frontier(self, name: str, search: Search) -> CrashFrontier:
        find = partial(self._search().frontier, self.deadline, name)
        front = self._front(find, Goal(self.deadline), name, search)
        plans, prices = self._corners(front, name, Goal(self.deadline), search)

        def plan_at(cap: Number) -> CrashPlan:
            if corner := next((plan for plan in plans if plan.side.get(name, 0) == cap), None):
                return self._plan_of(corner, front.proved)
            return self._plan(Goal(self.deadline, {name: cap}), Search(DEFAULT_TIME_LIMIT), plans)

        return CrashFrontier(
            status="optimal" if front.proved else "feasible",
            against=name,
            picks=self.settled.picks,
            deadline=self.timing.days_to(self.deadline),
            frontier=tuple(
                FrontierCorner(plan.side.get(name, 0), plan.cost, price, *self._changes(before, plan))
                for before, plan, price in zip([None, *plans], plans, prices)
            ),
            notes=self.notes,
            _source=FrontierSource(plan_at, self._deadline_text()),
        )

    def _search(self, by_main_calendar: bool = False) -> CalendarSearch:
        if by_main_calendar not in self._searches:
            self._searches[by_main_calendar] = CalendarSearch(self.timing, by_main_calendar=by_main_calendar)
        return self._searches[by_main_calendar]

    def _best(self, goal: Goal, search: Search, known: Sequence[Savings] = ()) -> Outcome:
        """By the flow and then, if that proves nothing and the project is small, by the exact model."""
        finder = self._search(goal.overhead is not None)
        found = finder.best(goal, search.part(search.remaining * 0.8), known)
        if found.proved or search.expired or len(self.timing.open) > _MOST_TASKS_FOR_A_PROOF:
            return found
        share = search.part(min(search.remaining * 0.9, _MOST_SECONDS_FOR_A_PROOF))
        if (model := self._exact(self.timing, goal, finder.model.last, share)) is None:
            return found
        exact = model.best(goal, share, found.plan)
        if not exact.proved:
            return Outcome(exact.plan or found.plan, found.bound, False)
        if goal.soonest and exact.plan and self._ends_in_a_morning(exact.plan):
            # To the model, the evening before is the same time.
            sooner = self._best(replace(goal, deadline=exact.plan.finish - 1), search)
            if sooner.plan or not sooner.proved:
                return Outcome(
                    sooner.plan or exact.plan, sooner.bound if sooner.plan else None, sooner.proved
                )
        return exact

    def _front(self, find: Callable[[Search], Front], goal: Goal, name: str | None, search: Search) -> Front:
        front = find(search.part(search.remaining * 0.8))
        if name is None and front.plans and not front.proved and not search.expired:
            tight = self._search().lie_on_bound(front.plans)
            front = front._replace(
                proved=tight and None not in self._corners(front, None, goal, search)[1][1:]
            )
        if front.proved or search.expired or len(self.timing.open) > _MOST_TASKS_FOR_A_FRONT:
            return front
        share = search.part(min(search.remaining * 0.7, _MOST_SECONDS_FOR_A_PROOF))
        if (model := self._exact(self.timing, goal, self._search().model.last, share)) is None:
            return front
        exact = model.front(goal, name, share)
        if exact.proved and exact.plans and name is None:
            last = self._best(replace(goal, soonest=True), search, exact.plans)
            exact = Front(non_dominated([*exact.plans, *filter(None, [last.plan])], None), last.proved)
        return exact if exact.proved else Front(non_dominated([*front.plans, *exact.plans], name), False)

    def _with_deadline(self, front: Front, whole: bool, search: Search) -> Front:
        """A curve with a point for the project's own deadline, which may fall within a step."""
        if front.straight or not front.plans or self.deadline >= front.plans[0].finish:
            return front
        found = self._best(Goal(self.deadline, whole=whole), search, front.plans)
        plans = non_dominated([*front.plans, *filter(None, [found.plan])], None)
        return Front(plans, front.proved and found.proved)

    def _ends_in_a_morning(self, plan: Savings) -> bool:
        return all(node.time.previous_finish(plan.finish) < plan.finish for node in self.timing.open)

    def _corners(
        self, front: Front, name: str | None, goal: Goal, search: Search
    ) -> tuple[list[Savings], list[Number | None]]:
        """The plans where the slope changes, and the slope that leads to each: None at a step."""
        if not front.plans:
            raise self._impossible(goal, search) if front.proved else OutOfTimeError

        def measure(plan: Savings) -> Number:
            return plan.time if name is None else plan.side.get(name, 0)

        plans, slopes = [front.plans[0]], list[Number | None]([None])
        for before, plan in pairwise(front.plans):
            gain, slope = measure(before) - measure(plan), None
            if gain and (
                front.straight or (not search.expired and self._is_straight(before, plan, name, goal))
            ):
                slope = tidy(Fraction(plan.cost - before.cost) / gain)
            if slope is not None and slope == slopes[-1]:
                del plans[-1], slopes[-1]
            elif not gain and plans[-1].finish // DAY == plan.finish // DAY and plan is not front.plans[-1]:
                continue  # One row is enough for a day that the main calendar does not count.
            plans.append(plan)
            slopes.append(slope)
        return plans, slopes

    def _is_straight(self, one: Savings, other: Savings, name: str | None, goal: Goal) -> bool:
        """Whether the plans that mix these two lie on the line between them, as far as three can tell."""
        if goal.whole and abs(one.time - other.time) != 1:
            return False
        minute = Fraction(1, self.calendars.main.day)
        for share in () if goal.whole else (Fraction(1, 2), Fraction(1, 8), Fraction(7, 8)):
            saved = {
                task: -int(-(share * one.saved.get(task, 0) + (1 - share) * other.saved.get(task, 0)) // 1)
                for task in {**one.saved, **other.saved}
            }
            mix = self.timing.time(saved)
            if mix is None or mix.finish > goal.deadline:
                return False
            if name is None and mix.time > share * one.time + (1 - share) * other.time + minute:
                return False
        return True

    def _cost_by_deadline(self, plans: list[Savings], rates: list[Number | None]) -> Number | None:
        for plan, rate in zip(plans, rates):
            if plan.finish <= self.deadline:
                return (
                    tidy(plan.cost - rate * (self.timing.days_to(self.deadline) - plan.time))
                    if rate
                    else plan.cost
                )
        return None

    def _changes(self, before: Savings | None, plan: Savings) -> tuple[dict[str, Number], dict[str, Number]]:
        """What is shortened and what is lengthened, each in days of its own calendar."""
        old = before.saved if before else {}
        moves = {
            name: tidy(Fraction(more, item.node.time.day))
            for name, item in self.timing.crashable.items()
            if (more := plan.saved.get(name, 0) - old.get(name, 0))
        }
        return {n: by for n, by in moves.items() if by > 0}, {n: -by for n, by in moves.items() if by < 0}

    def _durations(self, plan: Savings) -> dict[str, Number]:
        normal = {name: node.task.duration_left for name, node in self.timing.activities.nodes.items()}
        normal |= {name: item.left.duration for name, item in self.timing.crashable.items()}
        return normal | {row.id: row.duration for row in self.timing.rows(plan.saved)}

    def _plan_of(self, plan: Savings, proved: bool) -> CrashPlan:
        """The schedule is that of the project as it would be saved, and is checked as such."""
        rows, own = self.timing.rows(plan.saved), self.project.deadline
        late = own is not None and plan.finish > self.calendars.last_instant(own)
        crashed = crashed_project(self.settled.project, rows, late=True)
        activities = Activities(crashed)
        schedule = schedule_of(activities) if plan_dates(activities) else None
        if (
            schedule is None
            or schedule.finish_date != moment(plan.finish)
            or dated_violations(crashed, schedule)
        ):
            raise InternalError(
                "the crashed project misses its dates, so it is withheld; this is a fault in floatline"
            )
        status: Status = "optimal" if proved else "feasible"
        return CrashPlan(
            status=status,
            finish=schedule.finish,
            cost=plan.cost,
            side={name: plan.side.get(name, 0) for name in side_names(self.project)},
            finish_date=schedule.finish_date,
            normal_finish=self.normal_finish,
            shortened=rows,
            tasks=schedule.tasks,
            schedule=replace(
                schedule,
                status=status,
                method="crash",
                shortened={row.id: row.saved for row in rows},
                picks=self.settled.picks,
                alternatives=self.settled.alternatives,
                notes=self.notes,
            ),
            notes=self.notes,
            picks=self.settled.picks,
            alternatives=self.settled.alternatives,
            _crashed=partial(crashed_project, self.project, rows, late=late),
        )

    def _chain(self, plan: Savings) -> tuple[str, ...]:
        self.timing.time(plan.saved)
        last = max(reversed(self.timing.open), key=lambda node: node.early_finish, default=None)
        return tuple(node.task.id for node in (driving_chain(last) if last else ()))

    def _when(self, finish: int) -> str:
        return f"{show(self.timing.days_to(finish))} ({moment(finish):%a %d %b %Y at %H:%M})"

    def _deadline_text(self, deadline: int | None = None) -> str:
        at = self.deadline if deadline is None else deadline
        return f"{show(self.timing.days_to(at))} ({moment(at - 1):%a %d %b %Y})"

    def _impossible(self, goal: Goal, search: Search) -> ImpossibleError:
        """Waive the budget, the caps and the deadline in turn, until a plan tells how far off it is."""
        ask = partial(self._best, search=search)
        limits = Goal(goal.deadline, goal.caps, goal.whole)
        if goal.budget is not None and (found := ask(limits)).plan:
            text = self._least_text("extra cost", found, limits) + f", but the budget is {show(goal.budget)}."
            least = found.plan.cost if found.proved else None
            return ImpossibleError(Reason(text, tuple(found.plan.saved)), least_cost=least)
        for count, (name, cap) in reversed(list(enumerate(goal.caps.items()))):
            limits = Goal(goal.deadline, dict(list(goal.caps.items())[:count]), goal.whole, spare=name)
            if (found := ask(limits)).plan:
                text = self._least_text(name, found, limits) + f", but the cap is {show(cap)}."
                sides = {name: found.plan.side.get(name, 0)} if found.proved else None
                return ImpossibleError(Reason(text, tuple(found.plan.saved)), least_side=sides)
        if goal.deadline < NEVER and (found := ask(Goal(whole=goal.whole, soonest=True))).plan:
            chain, proved = self._chain(found.plan), found.bound == found.plan.finish
            text = (
                f"The shortest {'possible finish' if proved else 'finish found'}"
                f"{' in whole days' * goal.whole} is {self._when(found.plan.finish)}, "
                f"but the deadline is {self._deadline_text(goal.deadline)}. "
                f"The chain that sets it, crashed as far as helps, is {named_chain(self.project, chain)}."
            )
            return ImpossibleError(Reason(text, chain), shortest_finish=found.plan.time if proved else None)
        return ImpossibleError(self._broken_rule())

    def _least_text(self, what: str, found: Outcome, limits: Goal) -> str:
        assert found.plan is not None
        text = f"The least possible {what}" if found.proved else f"The least {what} found"
        return f"{text}{self._within(limits)} is {show(limits.value(found.plan))}"

    def _within(self, limits: Goal) -> str:
        text = "" if limits.deadline == NEVER else f" for a finish by {self._deadline_text(limits.deadline)}"
        if limits.caps:
            text += f" with at most {listing([f'{show(cap)} {name}' for name, cap in limits.caps.items()])}"
        return text + " in whole days" * limits.whole

    def _broken_rule(self) -> Reason:
        timing = self.timing
        timing.time({name: item.room for name, item in timing.crashable.items()})
        node = max(timing.open, key=lambda node: node.early_finish - timing.due[node], default=None)
        if node is None or node.early_finish <= timing.due[node]:
            return Reason("No crashing meets all the links, latest finishes and limits together.", ())
        chain = tuple(member.task.id for member in driving_chain(node))
        text = (
            f"{node.task.label} must finish by {self._deadline_text(timing.due[node])}, "
            f"but with every task crashed it finishes at {self._when(node.early_finish)}. "
            f"The chain that sets it is {named_chain(self.project, chain)}."
        )
        return Reason(text, chain)


def scheduled_forward(project: Project) -> Project:
    """Where the target finish places the work, shorter tasks would only start later."""
    if project.target_finish is None:
        return project
    late = any(c.type == "as_late_as_possible" for task in project.tasks for c in task.constraints)
    if project.rules.schedule_from == "start" and not (late and project.rules.convention == "msproject"):
        return project
    activities = Activities(project)
    early_dates(activities)
    rules = replace(project.rules, schedule_from="start")
    return replace(
        project,
        start=moment(activities.start),
        target_finish=None,
        rules=rules,
        notes=(*project.notes, _FORWARD),
    )
