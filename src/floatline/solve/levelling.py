"""Levelling as a planner asks for it: their limits, what may not move, and ties broken their way."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number, tidy
from floatline.network.calendars import advance, retreat
from floatline.network.compile_dated import early_ready
from floatline.network.network import Network, Plan, Solution, retimed
from floatline.network.order import in_force, keeps_limits, shifted_left
from floatline.network.project_calendars import days
from floatline.network.resources import combined, usage_of
from floatline.network.scale import NO_LIMIT
from floatline.network.ties import ties_of
from floatline.network.times import earliest_with_summaries, finish_limits
from floatline.network.working_time import moment
from floatline.results.base import listing
from floatline.results.levelling import Overload, ResourceUse
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.answers import Answer, answer_of
from floatline.solve.general import Advice, economised, solve
from floatline.solve.limits import Wishes, by_resource, limited, peak_of
from floatline.solve.pins import (
    before_crashing,
    crowded_out,
    fixed_at,
    leading_to,
    pinned_for,
    staying,
    unsettled_overloads,
    without_float,
)
from floatline.solve.request import Request
from floatline.solve.solver import solve_fixed

# Kept back from the search, so that the answer is on time: on one axis, and on calendars.
_SECONDS_TO_FINISH_A_TASK = (8e-5, 4e-4)
_SHARE_FOR_TIES = 1 / 6
# A small project's ties are soon proved, but loading the solver can take seconds on a busy machine.
_LEAST_SECONDS_FOR_TIES = (10.0, 2.0)
# A larger project in plain numbers with no priorities is a benchmark's, which asks only for the makespan.
_MOST_TASKS_FOR_TIES_UNASKED = 20


class InForce(NamedTuple):
    """The plans of ``network`` keep the planner's rules. Bounds and refutations must come from ``relaxed``.

    They differ only if some tasks that lead to a fixed one had to be left overloaded.
    """

    network: Network
    relaxed: Network

    @property
    def is_exact(self) -> bool:
        return self.network is self.relaxed


class Levelling:
    """One question about a network with resources or stocks."""

    def __init__(self, network: Network, request: Request, wishes: Wishes, search: Search) -> None:
        network = network.having(pinned=staying(network))
        self._given, self._request = network, request
        spare = _SECONDS_TO_FINISH_A_TASK[network.axis is not None] * network.size
        self._search = search.part(max(search.remaining * 3 / 4, search.remaining - spare))
        if request.minimize == "peak":  # The limits are set aside.
            chosen = range(len(network.project.resources)) if wishes.chosen is None else wishes.chosen
            crews = tuple(crew for crew in network.crews if crew.resource in chosen)
            self.limited = limited(network, Wishes(frozenset()), lambda: None)
            self.limited = self.limited._replace(
                network=network.having(crews=crews), levelled=frozenset(chosen)
            )
        else:
            self.limited = limited(network, wishes, lambda: self._free)
        self._peak_bound: Number | None = None

    def answer(self, advice: Advice | None = None) -> Answer:
        if self._request.minimize == "peak":
            return self.answer_of(*self._least_peak(self._pinned))
        if self._before_crashing is not None:
            return self.answer_of(*self._crashed_first(self._before_crashing, advice))
        return self.answer_of(*self._soonest(self._pinned, advice))

    def in_force(self) -> InForce:
        strict = self._pinned
        if not strict.fixed.any() or (free := self._free) is None:
            return InForce(strict, strict)
        stuck = crowded_out(strict, free, self._search)
        network = fixed_at(strict, stuck, free)
        clashing = unsettled_overloads(network, free)
        if stuck.any() and not strict.has_choices:
            stuck = stuck & ~without_float(strict, free)
        if not (stuck | clashing).any():
            return InForce(network, network)
        # Other tasks might have been the ones to stay, so only a plan that is free of them all bounds it.
        leads = leading_to(strict, strict.fixed)
        crews = tuple(crew._replace(demand=crew.demand * ~leads) for crew in strict.crews)
        return InForce(network, strict.having(crews=crews))

    def answer_of(
        self, network: Network, solution: Solution, ties: bool = True, *, delayed: bool = False
    ) -> Answer:
        """A solution with what levelling did. With ``ties``, the best such plan by the planner's ties.

        With ``delayed``, no task is moved earlier: the plan holds it back on purpose.
        """
        if (plan := solution.plan) is None or not plan.performed.any():
            return answer_of(network, solution)
        before = self._unlevelled(plan) if self._given.has_choices else self._unlevelled_answer
        assert before is not None and before.plan is not None
        if not delayed and not np.array_equal(plan.start, before.plan.start):
            plan = shifted_left(network, plan)
            plan = self._tie_broken(network, plan, before.plan) if ties else plan
        is_best = self._request.minimize == "finish" and plan.makespan <= solution.bound
        solution = solution._replace(plan=plan, status="optimal" if is_best else solution.status)
        answer = answer_of(network, solution, delayed=delayed)
        return answer._replace(schedule=self._reported(answer, before))

    def pinned_by(self, levelled: Schedule) -> Schedule | None:
        """The plan without limits whose dates the fixed tasks keep. Its choices may be other ones."""
        given = self._given
        if not (given.pinned.any() and given.has_choices):
            return levelled.unlevelled
        if self._before_crashing is not None and self._request.minimize != "peak":
            return levelled.unlevelled
        free = self._unlevelled_answer
        return free.schedule if free is not None and free.schedule.tasks else None

    @cached_property
    def _before_crashing(self) -> Network | None:
        return before_crashing(self.limited.network) if self._request.crash else None

    @cached_property
    def _pinned(self) -> Network:
        network = self.limited.network
        if network.pinned.any() and self._free is not None:
            return fixed_at(network, network.pinned, self._free)
        return network

    @cached_property
    def _unlevelled_answer(self) -> Answer | None:
        """The best plan without limits, crashed only if it must be. None if none was found."""
        network = self._given.without_limits()
        if not (network.has_options or network.has_alternatives):
            normal = self._unlevelled(network.plan_at(network.release))
            if normal is not None or not network.has_choices:
                return normal
        request = replace(self._request, minimize="cost" if self._request.minimize == "cost" else "finish")
        found = solve(network, request, self._search.part(self._search.remaining / 4))
        if found.status == "unknown":  # Pins and shares need a plan, and none with limits comes sooner.
            rest = self._search.part()
            rest.satisfied = True
            found = solve(network, request, rest)
        return None if found.plan is None else self._unlevelled(found.plan)

    @property
    def _free(self) -> Plan | None:
        return self._unlevelled_answer and self._unlevelled_answer.plan

    def _unlevelled(self, plan: Plan) -> Answer | None:
        """A plan's choices at the times that the links and dates alone give them."""
        network = self._given.without_limits()
        fixed = network.settled(plan)
        if (early := earliest_with_summaries(fixed)) is None:
            return None
        plan = retimed(plan, early)
        if (early.finish > network.due)[plan.performed].any():
            return Answer(Schedule.unknown(None, ""), network, plan)
        answer = answer_of(network, Solution("optimal", plan, plan.makespan, "critical-path"))
        if answer.dates is None or network.axis is None:
            return answer
        nodes = [answer.dates.activities.nodes.get(task.id) for task in network.tasks]
        starts = [early_ready(node) if node and node.as_late and not node.under else 0 for node in nodes]
        if any(starts):
            later = fixed.having(release=np.maximum(fixed.release, network.axis.ticks(starts) * ~fixed.fixed))
            late = earliest_with_summaries(later) or early
            must_stay = (network.pinned & np.array(starts, np.bool_)).any()
            plan = retimed(plan, late if must_stay or late.makespan <= early.makespan else early)
        return answer._replace(plan=plan)

    def _soonest(self, network: Network, advice: Advice | None) -> tuple[Network, Solution]:
        search, request = self._search, self._request
        if not network.has_choices and (free := self._free) is not None:
            in_time = (free.finish <= finish_limits(network)).all()
            if (
                in_time
                and request.method == "auto"
                and network.budget is None
                and keeps_limits(network, free)
            ):
                return network, Solution("optimal", free, free.makespan, "critical-path")
        share = 1 - _SHARE_FOR_TIES * self._breaks_ties
        if (rules := self.in_force()).is_exact:
            return rules.network, solve(rules.network, request, search.part(search.remaining * share), advice)
        return self._with_overloads(*rules, share)

    def _crashed_first(self, relaxed: Network, advice: Advice | None) -> tuple[Network, Solution]:
        """Durations settle what may not move, so choose them on a relaxation, and then level with pins."""
        search, request = self._search, self._request
        first = solve(relaxed, request, search.part(search.remaining / 2), advice)
        if first.plan is None:
            return relaxed, first
        for plan in (first.plan, first.plan._replace(duration=relaxed.shortest)):
            if (before := self._unlevelled(plan)) is None or before.plan is None:
                continue
            network = pinned_for(self.limited.network, before.plan, search)
            fixed = network.settled(plan)
            in_place = (plan.ready == fixed.release)[fixed.fixed].all() and keeps_limits(fixed, plan)
            if plan is first.plan and in_place:
                return network, first
            timed = solve_fixed(fixed.having(budget=None), search.part(search.remaining * 2 / 3)).plan
            if timed and (lean := economised(network, retimed(plan, timed), request, search)):
                same = lean.makespan == first.plan.makespan and np.array_equal(
                    lean.duration, first.plan.duration
                )
                return network, first._replace(plan=lean, status=first.status if same else "feasible")
        return relaxed, first._replace(status="unknown", plan=None)

    def _with_overloads(self, network: Network, relaxed: Network, share: float) -> tuple[Network, Solution]:
        search = self._search
        solution = solve(network, self._request, search.part(search.remaining * share * 2 / 3))
        if solution.plan is None and network.has_choices and (free := self._free) is not None:
            # The tasks that stay were found for the unlevelled choices, so these have a plan.
            settled = solve(network.settled(free), self._request, search.part(search.remaining / 2))
            solution = settled._replace(plan=settled.plan and retimed(free, settled.plan))
        least = solve(relaxed, self._request, search.part(search.remaining / 2))
        if least.status == "infeasible":
            return relaxed, least
        return network, solution._replace(
            status="feasible" if solution.plan else "unknown", bound=least.bound
        )

    def _least_peak(self, network: Network) -> tuple[Network, Solution]:
        from floatline.solve.peak import Peaks

        search, free, request = self._search, self._free, replace(self._request, minimize="finish")
        unbound = network.having(crews=())
        if free is not None and network.deadline.max() >= NO_LIMIT:
            network = network.having(deadline=np.full(network.size, free.makespan))
            unbound = network.having(crews=())
        quick = search.part(search.remaining / 3)
        quick.satisfied = not unbound.has_choices
        first = solve(unbound, request, quick)
        if first.plan is None or free is None:
            return unbound, first
        peaks = Peaks(network, free)
        fits = (free.finish <= network.due)[free.performed].all() and not unbound.has_limits
        share = search.part(search.remaining * (1 - _SHARE_FOR_TIES))
        solution, self._peak_bound = peaks.solve(free if fits else first.plan, share)
        assert solution.plan is not None
        found, resources = peaks.of(solution.plan), list(network.project.resources)
        for number, shifts in peaks.shifts.items():
            resources[number] = replace(
                resources[number], capacity=shifts[0].scale.down(found[number]), changes=()
            )
        network = peaks.capped(found).having(project=replace(network.project, resources=tuple(resources)))
        return network, solution._replace(bound=min(first.bound, solution.plan.makespan))

    @cached_property
    def _breaks_ties(self) -> bool:
        network = self._given
        if self._search.satisfied or self._request.method != "auto":
            return False
        is_dated = network.axis is not None or network.project._dated is not None
        ranked = len({task.priority for task in network.tasks}) > 1
        return is_dated or ranked or network.size <= _MOST_TASKS_FOR_TIES_UNASKED

    def _tie_broken(self, network: Network, plan: Plan, before: Plan) -> Plan:
        search = self._search
        if not self._breaks_ties or search.expired:
            return plan
        from floatline.rcpsp.calendars.portfolio import tie_broken

        fixed = network.settled(plan)
        times = (plan.ready, plan.start, plan.finish)
        timed = fixed.plan_at(*(column * plan.performed for column in times))
        least = _LEAST_SECONDS_FOR_TIES[network.size > _MOST_TASKS_FOR_TIES_UNASKED]
        share = search.part(max(least, search.elapsed / 4))
        return retimed(plan, tie_broken(fixed, timed, ties_of(fixed, before.start * plan.performed), share))

    def _reported(self, answer: Answer, before: Answer) -> Schedule:
        """The schedule with what levelling did to each task and each resource."""
        schedule, network, plan = answer.schedule, answer.network, answer.plan
        assert network is not None and plan is not None and before.plan is not None
        delays = _delays(answer, before)
        rows = tuple(
            replace(row, delay=delays.get(row.id, 0), waits_for=row.waits_for if delays.get(row.id) else None)
            if row.performed
            else row
            for row in schedule.tasks
        )
        uses = []
        for number, shifts in by_resource(self.limited.crews).items():
            resource, scale = network.project.resources[number], shifts[0].scale
            if any(crew.demand.any() for crew in shifts):
                free = self._free if self._request.minimize == "peak" else None
                peaks = (scale.down(peak_of(network, shifts, item)) for item in (plan, free or before.plan))
                limit = scale.down(shifts[0].capacity.level.max()) if resource.changes else resource.capacity
                levelled, placeholder = number in self.limited.levelled, number in self.limited.placeholders
                uses.append(
                    ResourceUse(resource.id, limit, next(peaks), next(peaks), levelled, resource, placeholder)
                )
        schedule = replace(
            schedule,
            tasks=rows,
            resources=tuple(uses) if network.project.resources else None,
            overloads=tuple(_overloads(network, plan)) if network.project.resources else None,
            unlevelled=before.schedule if before.schedule.tasks else None,
            peak_bound=self._peak_bound,
            notes=(*schedule.notes, *_stored_delays(network)),
        )
        doubled = plan.makespan > 2 * before.plan.makespan
        return replace(schedule, bottleneck=_bottleneck(schedule)) if doubled else schedule


def _stored_delays(network: Network) -> Iterator[str]:
    if names := [task.id for task in network.tasks if task.delay and task.actual_start is None]:
        yield f"These tasks keep the levelling delay that the file gives them: {listing(names)}."


def _delays(answer: Answer, before: Answer) -> dict[str, Number]:
    """How far each task has moved: on calendars, in days of its own."""
    network, plan = answer.network, answer.plan
    assert network is not None and plan is not None and before.plan is not None
    if answer.dates is None or before.dates is None:
        moves = network.time.numbers((plan.start - before.plan.start) * plan.performed)
        return {task.id: move for task, move in zip(network.tasks, moves)}
    was = before.dates.activities.nodes
    return {
        name: days(node.time.between(was[name].early_start, node.early_start), node.time.day)
        for name, node in answer.dates.activities.nodes.items()
        if node.finished is None and node.early_start != was[name].early_start
    }


def _overloads(network: Network, plan: Plan) -> Iterator[Overload]:
    """Each spell in which the tasks that may not move keep a resource over its limit."""
    table, axis = network.calendars, network.axis
    for number, shifts in by_resource(network.crews if network.fixed.any() else ()).items():
        spells: list[tuple[int, int, set[int]]] = []
        for crew in shifts:
            demand = crew.demand * plan.performed
            excess = combined(np.subtract, usage_of(demand, plan.start, plan.finish), crew.capacity)
            for step in np.flatnonzero((excess.level > 0) & in_force(network, crew.when, excess)).tolist():
                begin, end = excess.time[step], excess.time[step + 1]
                tasks = np.flatnonzero((demand > 0) & (plan.start < end) & (plan.finish > begin))
                ends = retreat(table, crew.when, begin, 0), advance(table, crew.when, end, 0)
                spells.append((int(ends[0]), int(ends[1]), set(tasks.tolist())))
        joined: list[tuple[int, int, set[int]]] = []
        for begin, end, names in sorted(spells, key=lambda spell: spell[:2]):
            if joined and begin <= joined[-1][1]:
                first, last, earlier = joined.pop()
                begin, end, names = first, max(last, end), earlier | names
            joined.append((begin, end, names))
        for begin, end, names in joined:
            ids = tuple(network.tasks[task].id for task in sorted(names))
            resource = network.project.resources[number].id
            if axis is None:
                yield Overload(resource, network.time.down(begin), network.time.down(end), ids)
            else:
                yield Overload(resource, moment(axis.instant(begin)), moment(axis.instant(end, True)), ids)


def _bottleneck(schedule: Schedule) -> str | None:
    """The resource whose waits add most to the critical path."""
    rows, added = {row.id: row for row in schedule.tasks}, Counter[str]()
    crews, reached = {item.id for item in schedule.resources or ()}, tidy(0)
    for row in (rows[name] for name in schedule.critical_path or ()):
        if row.waits_for in crews:
            added[row.waits_for] += (row.delay or 0) - reached  # type: ignore[assignment]
        reached = row.delay or 0
    return max(added, key=added.__getitem__, default=None)
