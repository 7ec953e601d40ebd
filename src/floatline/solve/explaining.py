"""Gives the reason for an impossible project its minimal conflict and its repairs."""

from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from typing import Literal

import numpy as np

from floatline.explain.conflict import find_conflict
from floatline.explain.messages import Messages, repair_text
from floatline.explain.repairs import find_repairs
from floatline.explain.rules import Atom, RuleSet
from floatline.explain.words import Words
from floatline.model.errors import InputError, UnsupportedError
from floatline.model.project import Project
from floatline.network.loads import fits, loads_of
from floatline.network.network import Network, Solution
from floatline.network.paths import longest_paths
from floatline.network.problem import Problem, relaxation, without_idle_tasks
from floatline.rcpsp.branch_and_bound.core import core_of
from floatline.rcpsp.branch_and_bound.driver import SLICE, Tree
from floatline.rcpsp.incumbent import Incumbent
from floatline.results.base import Reason, Status
from floatline.runtime.search import Search
from floatline.solve.answers import Answer
from floatline.solve.general import solve
from floatline.solve.request import Request, compile_network
from floatline.solve.solver import solve_problem

_SECONDS = 5.0
_TIMES_THE_PROOF = 3
_TASKS_A_SECOND = 400
# Without limits, a special algorithm has already given the cause, and a large project gains little by more.
_SECONDS_IF_KNOWN = 1.0
_MOST_TASKS_IF_KNOWN = 20_000
_MOST_RULES_OF_A_SMALL_PROJECT = 300
_SHARE_OF_CONFLICT = 2 / 3
# Most trials of this size are settled by the branch and bound before the other searches could be set up.
_TASKS_FOR_THE_TREE = range(26, 250)
_WORK_OF_THE_TREE = 4 * SLICE


def reason_for(project: Project, answer: Answer, request: Request, search: Search) -> Reason:
    """Why a project is impossible. An answer that has no network comes with an account of its own."""
    known = answer.schedule.reason if answer.network is None else None
    if known is not None and not answer.levelled and len(project.tasks) > _MOST_TASKS_IF_KNOWN:
        return known
    network = answer.network or compile_network(project, request)
    return explained_on(
        project, network if answer.levelled else network.without_limits(), request, known, search
    )


def explained(
    project: Project, flat: Project, request: Request, known: Reason | None, search: Search
) -> Reason:
    """As ``explained_on``, for ``flat``, the prepared ``project``."""
    if known is not None and not flat.has_limits and len(flat.tasks) > _MOST_TASKS_IF_KNOWN:
        return known
    return explained_on(project, compile_network(flat, request), request, known, search)


def explained_on(
    project: Project, network: Network, request: Request, known: Reason | None, search: Search
) -> Reason:
    """Why a network of ``project`` has no plan, which must have been proved.

    ``known`` is a special algorithm's own account. Its tasks are tried first, and without resources or stocks
    its words are kept.
    """
    search.verdict("The project is impossible. Looking for the reason (Ctrl-C cuts that short).")
    try:
        return _explained(project, RuleSet(network, request.budget), known, search)
    except (InputError, UnsupportedError):  # Waived rules widen the horizon, which may then overflow.
        return known or Reason("Its numbers are too large to look for the conflict.", ())


def _explained(project: Project, ruleset: RuleSet, known: Reason | None, search: Search) -> Reason:
    network, oracle = ruleset.network, _Oracle(ruleset)
    least = _SECONDS if network.is_constant else 2 * _SECONDS  # On calendars, most trials need CP-SAT.
    seconds = max(least, _TIMES_THE_PROOF * search.elapsed, network.size / _TASKS_A_SECOND)
    special = known if not network.has_limits else None
    if special is not None and len(ruleset.atoms) > _MOST_RULES_OF_A_SMALL_PROJECT:
        seconds = _SECONDS_IF_KNOWN
    search = search.part(seconds)
    share = search.part(search.remaining * _SHARE_OF_CONFLICT)
    conflict = find_conflict(ruleset, known.tasks if known else (), oracle, share)
    repairs = find_repairs(ruleset, conflict.atoms, oracle, search)
    reason = Messages(ruleset, Words(project)).reason(conflict, repairs)
    if special is None:
        return reason
    if network.has_alternatives and reason.mends:
        special = special.framed(after=repair_text(reason.mends, repairs.complete))
    return replace(special, rules=reason.rules, minimal=reason.minimal, mends=reason.mends)


class _Oracle:
    """Puts each trial to the quickest method that takes it."""

    def __init__(self, ruleset: RuleSet) -> None:
        self.ruleset, network = ruleset, ruleset.network
        self._on_arrays = network.is_constant and not network.has_choices
        self._by_planner = network.axis is None and network.has_alternatives and not network.has_limits
        self._by_planner &= not (network.has_options or any(network.steps))
        self.has_quick_trials = self._on_arrays and network.has_limits and network.size in _TASKS_FOR_THE_TREE
        self.share = 1 / 25 if self.has_quick_trials else 1 / 4
        if not self._by_planner and (network.has_choices or (network.has_limits and not self._on_arrays)):
            import_module("floatline.cpsat.objectives")  # Loading OR-Tools must not use up a trial's time.

    def under(self, atoms: Collection[Atom], search: Search, quick: bool) -> Status:
        return self.status(self.ruleset.only(atoms), search, quick)

    def unused(self, atoms: Collection[Atom]) -> list[Atom]:
        if not self.has_quick_trials:
            return []
        network = self.ruleset.only(atoms)
        if (core := core_of(relaxation(network))) is None:
            return []
        spare = zip(network.arcs.link[~core].tolist(), network.arcs.is_maximum[~core].tolist())
        return [Atom("max_lag" if is_maximum else "link", link) for link, is_maximum in spare]

    def status(self, network: Network, search: Search, quick: bool = False) -> Status:
        search.satisfied = True
        if self._on_arrays and network.budget is None:
            problem = without_idle_tasks(relaxation(network))
            return _status_of(problem, search, quick, network.size in _TASKS_FOR_THE_TREE)
        if self._by_planner and (status := _either_or_status(network, search)) != "unknown":
            return status
        return solve(network, Request(), search).status

    def best(self, network: Network, goal: Literal["finish", "cost"], search: Search) -> Solution:
        search.satisfied = goal == "cost" and not network.has_choices
        found = solve(network, Request(minimize=goal), search)
        return found._replace(status="optimal") if search.satisfied and found.plan else found


def _either_or_status(network: Network, search: Search) -> Status:
    from floatline.alternatives.planning import Planner, UndecidedError

    arrays = network.arrays._replace(
        lag=np.maximum(network.lag, -network.horizon - 1 + min(0, network.max_lag.min()))
    )
    planner = Planner(arrays, network.cost.tolist(), network.budget)
    try:
        if not planner.is_blocked:
            planner.optimise(search)
    except UndecidedError:
        return "unknown" if planner.best is None else "feasible"
    return "infeasible" if planner.best is None else "feasible"


def _status_of(problem: Problem, search: Search, quick: bool, by_tree: bool) -> Status:
    loads = loads_of(problem)
    if len(loads.capacity) and by_tree:
        incumbent = Incumbent(problem, search, "")
        tree = Tree(incumbent, loads, compiled=True, probing=False)
        while (
            tree.alive
            and tree.work < (SLICE if quick else _WORK_OF_THE_TREE)
            and not incumbent.search.expired
        ):
            tree.step()
        if (status := incumbent.outcome().status) != "unknown" or quick or search.expired:
            return status
    early = longest_paths(problem.arcs, problem.release)
    if len(early.loop) or (early.time + problem.duration > problem.due).any():
        return "infeasible"
    return "feasible" if fits(loads, early.time) else solve_problem(problem, search).status
