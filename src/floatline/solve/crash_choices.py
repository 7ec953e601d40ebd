"""``crash`` on a project with options or either-or links, which must be settled before the flow can run."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np

from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Settlement
from floatline.crashing.spending import extra_cost
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, tidy
from floatline.model.project import Project
from floatline.network.network import Network, Plan
from floatline.results.base import Reason, Status, listing
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.results.schedule import Alternative
from floatline.runtime.search import Search
from floatline.solve.answers import plan_of
from floatline.solve.general import solve
from floatline.solve.plain import solve_flat
from floatline.solve.request import Request, compile_network
from floatline.solve.schedule import schedule
from floatline.timing.plain import is_plain
from floatline.timing.summaries import first_task_links

# Where the general model cannot answer, the ways of settling are crashed one by one, up to these limits.
_MOST_WAYS = 500
_MOST_TASKS_IN_ALL_WAYS = 50_000
_NOT_ALL_TRIED = "There are too many ways to settle the options and either-or links to try them all."
_FIRST_TASK = "the first task under a summary, for link"


class Crasher(Protocol):
    """The questions of ``crash`` for a project whose choices are settled, under the deadline asked for.

    They raise ``ImpossibleError`` or ``OutOfTimeError``.
    """

    @property
    def normal_finish(self) -> Number | None: ...

    def plan(self, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan: ...

    def curve(self, whole: bool, search: Search) -> CrashCurve: ...

    def frontier(self, name: str, search: Search) -> CrashFrontier: ...

    def check_deadline(self, search: Search) -> None:
        """Raise if no crashing meets it."""

    def over_budget(self, limits: Limits, least: Number, spenders: tuple[str, ...]) -> ImpossibleError: ...


class _Way(NamedTuple):
    settlement: Settlement
    crasher: Crasher
    crashed: bool = False  # It was chosen for its finish when crashed.


class Choices:
    """The ways to settle a project that has no resources or stocks. ``crasher`` takes on each of them."""

    def __init__(self, project: Project, crasher: Callable[[Settlement], Crasher]) -> None:
        self._project, self._crasher = project, crasher
        self._free = replace(project, deadline=None)

    def held_fixed(self, search: Search) -> tuple[Crasher, str]:
        """For a curve: settled as the fastest normal plan is, unless only another can meet the deadline."""
        way, project = self._punctual(self._fastest(search), search), self._project
        groups = {link.any.startswith(_FIRST_TASK) for link in project.links if link.any}
        what = ["options"] * project.has_options + ["either-or links"] * (False in groups)
        what += ["first tasks under summaries"] * (True in groups)
        picks = ", ".join(f"{choice}/{option}" for choice, option in (way.settlement.picks or {}).items())
        return way.crasher, (
            f"This holds for the {listing(what)} of the fastest {'crashed' if way.crashed else 'normal'} "
            f"plan{picks and f' ({picks})'}. Others may crash further, or for less: a question for one plan, "
            "such as --deadline alone, chooses among them all."
        )

    def best(self, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
        """The best plan of any picks and alternatives. What they cost above the normal plan's is extra."""
        normal = self._fastest(search)
        punctual = self._punctual(normal, search)
        if punctual is not normal and is_plain(self._project):
            punctual.crasher.check_deadline(search)  # No choice meets a deadline that this one cannot.
        incumbent = _Incumbent(normal, limits, overhead, search)
        incumbent.enter(punctual, 1 / 3)
        guess, proved = self._by_general_model(incumbent)
        if guess is not None and guess.settlement != punctual.settlement:
            incumbent.enter(guess, 1 / 2)
        if not proved:
            ways = self._every_way(part := search.part())
            for way in islice(ways, min(_MOST_WAYS, _MOST_TASKS_IN_ALL_WAYS // len(self._project.tasks))):
                incumbent.enter(way, 1 / 2)
            incumbent.complete &= next(ways, None) is None and not part.expired
        if incumbent.best is not None:
            if incumbent.complete:
                return replace(incumbent.best, status="optimal")
            notes = incumbent.best.notes + (_NOT_ALL_TRIED,) * (incumbent.best.status == "optimal")
            return replace(incumbent.best, status="feasible", notes=notes, cost_bound=None, finish_bound=None)
        if not incumbent.complete:
            raise OutOfTimeError
        if limits.budget is None:
            raise min(incumbent.failures, key=_shortfall)
        least = self.best(replace(limits, budget=None), None, search)
        if least.status != "optimal":
            raise OutOfTimeError
        spenders = [row.id for row in least.shortened] or [row.id for row in least.tasks if row.performed]
        raise normal.crasher.over_budget(limits, extra_cost(least), tuple(spenders))

    def _by_general_model(self, incumbent: "_Incumbent") -> tuple[_Way | None, bool]:
        """The choices of the best plan in whole ticks and without caps, and whether that settles it."""
        limits, search = incumbent.limits, incumbent.search
        request = Request(crash=True, minimize="cost")
        if limits.budget is not None:
            request = Request(crash=True, budget=limits.budget + incumbent.normal.settlement.cost)
        network, status, plan = _solved(self._project, request, search.part(search.remaining / 3))
        if plan is None or not plan.performed.any():
            return None, False
        plain = limits == Limits(limits.deadline) and incumbent.overhead is None and network.axis is None
        return self._way(network, plan), plain and status == "optimal"

    def _every_way(self, search: Search) -> Iterator[_Way]:
        from floatline.cpsat.objectives import settlements

        network = compile_network(self._free, Request())
        return (self._way(network, plan) for plan in settlements(network, search))

    def _fastest(self, search: Search, *, crashed: bool = False) -> _Way:
        """Settled as the fastest plan is: at normal durations if they allow one, or else ``crashed``."""
        project = self._free
        network, status, plan = _solved(project, Request(crash=crashed), search.part(search.remaining / 4))
        if status == "infeasible":
            if not crashed and any(task.crash for task in project.tasks):
                return self._fastest(search, crashed=True)
            told = schedule(
                project, crash=crashed, time_limit=search.remaining, workers=search.workers
            ).reason
            raise ImpossibleError(told or Reason("No pick of options or alternatives meets the links.", ()))
        if plan is None:
            raise OutOfTimeError
        if not plan.performed.any():
            raise UnsupportedError("the fastest plan performs no task, so there is nothing to crash")
        way = self._way(network, plan)._replace(crashed=crashed)
        if crashed and status != "optimal" and not _is_punctual(way, search):
            raise OutOfTimeError
        return way

    def _punctual(self, normal: _Way, search: Search) -> _Way:
        """``normal``, unless no crashing brings it within the deadline: then the fastest crashed plan."""
        if self._project.deadline is None or _is_punctual(normal, search):
            return normal
        return self._fastest(search, crashed=True)

    def _way(self, network: Network, plan: Plan) -> _Way:
        settlement = _settlement(self._free, network, plan)
        return _Way(settlement, self._crasher(settlement))


class _Incumbent:
    """Keeps the ``best`` plan of the settled projects that are entered. The first wins a tie."""

    def __init__(self, normal: _Way, limits: Limits, overhead: Number | None, search: Search) -> None:
        self.normal, self.limits, self.overhead, self.search = normal, limits, overhead, search
        self.best: CrashPlan | None = None
        self.failures: list[ImpossibleError] = []
        self.complete = True

    def enter(self, way: _Way, share: float) -> None:
        switch = tidy(way.settlement.cost - self.normal.settlement.cost)
        budget = None if self.limits.budget is None else self.limits.budget - switch
        try:
            search = self.search.part(self.search.remaining * share)
            plan = way.crasher.plan(replace(self.limits, budget=budget), self.overhead, search)
        except ImpossibleError as error:
            self.failures.append(error)
        except OutOfTimeError:
            self.complete = False
        else:
            total = None if plan.total_cost is None else tidy(plan.total_cost + switch)
            normal = self.normal.crasher.normal_finish
            plan = replace(plan, choice_cost=switch, total_cost=total, normal_finish=normal)
            self.complete &= plan.status == "optimal"
            if self.best is None or self._merit(plan) < self._merit(self.best):
                self.best = plan

    def _merit(self, plan: CrashPlan) -> tuple[object, ...]:
        side = sum(plan.side.values())
        if plan.total_cost is not None:
            return plan.total_cost, extra_cost(plan), side
        finish = plan.finish, plan.finish_date
        return (
            (extra_cost(plan), side, finish)
            if self.limits.budget is None
            else (finish, extra_cost(plan), side)
        )


def with_first_tasks_open(project: Project, plain: Project) -> Project:
    """A link from a summary's start as either-or links, since crashing may change which task is first."""
    if not (first := first_task_links(project, plain)):
        return plain
    links = [link for number, link in enumerate(plain.links) if number not in first or link.any]
    links += [
        replace(plain.links[number], predecessor=plain.tasks[task].id, any=f"{_FIRST_TASK} {number}")
        for number, tasks in first.items()
        for task in tasks
        if plain.links[number].any is None
    ]
    return replace(plain, links=tuple(links))


def _solved(project: Project, request: Request, search: Search) -> tuple[Network, Status, Plan | None]:
    network = compile_network(project, request)
    if network.axis is not None:
        return network, *solve(network, request, search)[:2]
    found = solve_flat(project, request, search)
    return network, found.status, plan_of(network, found) if found.tasks else None


def _settlement(project: Project, network: Network, plan: Plan) -> Settlement:
    """The performed tasks, with the alternatives in use as plain links. On dates the rest stay, inactive."""
    gone = {network.tasks[task].id for task in np.flatnonzero(~plan.performed).tolist()}
    used = [network.links[link] for link in np.flatnonzero(plan.used & (network.group >= 0)).tolist()]
    tasks = [
        replace(task, option=None, conditional=False, active=task.active and task.id not in gone)
        if task.option or task.conditional or task.id in gone
        else task
        for task in project.tasks
        if network.axis is not None or task.id not in gone
    ]
    links = [link for link in project.links if link.any is None] + [replace(link, any=None) for link in used]
    links = [link for link in links if gone.isdisjoint((link.predecessor, link.successor))]
    given = [link for link in used if not (link.any or "").startswith(_FIRST_TASK)]
    waits = tuple(Alternative(link.successor, link.any or "", link.predecessor) for link in given)
    return Settlement(
        replace(project, tasks=tuple(tasks), links=tuple(links), choices=()),
        plan.picks,
        waits if given or (network.has_alternatives and not used) else None,
        network.money.down(sum(network.cost[plan.performed].tolist())),
    )


def _is_punctual(way: _Way, search: Search) -> bool:
    try:
        way.crasher.check_deadline(search)
    except ImpossibleError:
        return False
    return True


def _shortfall(error: ImpossibleError) -> tuple[int, Number]:
    """A choice that misses only a cap comes nearer than one that misses the deadline."""
    if sides := error.facts.get("least_side"):
        return 0, sum(sides.values())
    return (2, 0) if error.facts.get("shortest_finish") is None else (1, error.facts["shortest_finish"])
