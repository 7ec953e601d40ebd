"""Gives the reason for an impossible project its minimal conflict and its mends."""

from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from typing import Literal

from floatline.explain.conflict import find_conflict
from floatline.explain.masking import Masks
from floatline.explain.messages import Messages, mend_text
from floatline.explain.repairs import find_repairs
from floatline.explain.rules import Atom, Case, Rulebook
from floatline.explain.words import Words
from floatline.model.errors import InputError, UnsupportedError
from floatline.model.project import Project
from floatline.network.loads import fits, loads_of
from floatline.network.paths import longest_paths
from floatline.network.problem import Problem, problem_of
from floatline.rcpsp.branch_and_bound.driver import SLICE, Tree
from floatline.rcpsp.incumbent import Incumbent
from floatline.results.base import Reason, Status
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.levelling import solve_problem
from floatline.solve.request import Request
from floatline.solve.schedule import solve_flat

_SECONDS = 5.0
_TIMES_THE_PROOF = 3
_TASKS_A_SECOND = 400
# Without limits, a special algorithm has already told the cause, and a large project gains little by more.
_SECONDS_IF_TOLD = 1.0
_MOST_TASKS_IF_TOLD = 20_000
_MOST_RULES_OF_A_SMALL_PROJECT = 300
_SHARE_OF_CONFLICT = 2 / 3
# Most trials of this size are settled by the branch and bound before the other searches could be set up.
_TASKS_FOR_THE_TREE = range(26, 250)
_WORK_OF_THE_TREE = 4 * SLICE
# Above this size, a trial gains more from leaving tasks out than from staying on arrays.
_MOST_TASKS_FOR_MASKS = 250


def explained(
    project: Project, flat: Project, request: Request, known: Reason | None, search: Search
) -> Reason:
    """Why ``flat``, the flattened ``project``, is impossible, which must have been proved.

    ``known`` is a special algorithm's own account. Its tasks are tried first, and without resources or stocks
    its words are kept.
    """
    if known is not None and not flat.has_limits and len(flat.tasks) > _MOST_TASKS_IF_TOLD:
        return known
    try:
        return _explained(project, flat, request, known, search)
    except (InputError, UnsupportedError):  # Waived rules widen the horizon, which may then overflow.
        return known or Reason("Its numbers are too large to look for the conflict.", ())


def _explained(
    project: Project, flat: Project, request: Request, known: Reason | None, search: Search
) -> Reason:
    seconds = max(_SECONDS, _TIMES_THE_PROOF * search.elapsed, len(flat.tasks) / _TASKS_A_SECOND)
    book = Rulebook(Case(flat, request.budget), request.crash and any(task.crash for task in flat.tasks))
    trials = _Trials(book)
    told = known if not flat.has_limits else None
    if told is not None and len(book.atoms) > _MOST_RULES_OF_A_SMALL_PROJECT:
        seconds = _SECONDS_IF_TOLD
    search = search.part(seconds)
    share = search.part(search.remaining * _SHARE_OF_CONFLICT)
    conflict = find_conflict(book, known.tasks if known else (), trials, share)
    repairs = find_repairs(book, conflict.atoms, trials, search)
    reason = Messages(book, Words(project)).reason(conflict, repairs)
    if told is None:
        return reason
    if flat.has_alternatives and reason.mends:
        told = told.framed(after=mend_text(reason.mends, repairs.complete))
    return replace(told, rules=reason.rules, minimal=reason.minimal, mends=reason.mends)


class _Trials:
    """Puts each trial to the quickest method that takes it."""

    def __init__(self, book: Rulebook) -> None:
        self.book, project = book, book.project
        self.fixed = not (project.has_options or project.has_alternatives or book.crash)
        self.masks = Masks(book) if self.fixed and len(project.tasks) <= _MOST_TASKS_FOR_MASKS else None
        self.can_glance = self.fixed and project.has_limits and len(project.tasks) in _TASKS_FOR_THE_TREE
        self.share = 1 / 25 if self.can_glance else 1 / 4
        if project.has_options or (project.has_limits and not self.fixed):
            import_module("floatline.solve.general")  # Loading OR-Tools must not use up a trial's time.

    def under(self, atoms: Collection[Atom], search: Search, glance: bool) -> Status:
        if self.masks is None:
            return self.status(self.book.only(atoms), search)
        problem = self.masks.only(atoms)
        return "infeasible" if problem is None else _status_of(problem, search, glance)

    def status(self, case: Case, search: Search) -> Status:
        project, budget = case
        if self.fixed:
            over = budget is not None and sum(task.cost for task in project.tasks) > budget
            return "infeasible" if over else _status_of(problem_of(project)[0], search)
        search.satisfied, request = True, Request(budget=budget, crash=self.book.crash)
        if project.has_options:  # The search over picks would explain each failure.
            from floatline.solve.general import schedule_general

            return schedule_general(project, request, search).status
        return solve_flat(project, request, search).status

    def best(self, case: Case, goal: Literal["finish", "cost"], search: Search) -> Schedule:
        search.satisfied = goal == "cost" and self.fixed
        request = Request(budget=case.budget, crash=self.book.crash, minimize=goal)
        plan = solve_flat(case.project, request, search)
        return replace(plan, status="optimal") if search.satisfied and plan.tasks else plan


def _status_of(problem: Problem, search: Search, glance: bool = False) -> Status:
    search.satisfied, loads = True, loads_of(problem)
    if len(loads.capacity) and len(problem.duration) in _TASKS_FOR_THE_TREE:
        incumbent = Incumbent(problem, search, "")
        tree = Tree(incumbent, loads, compiled=True, probing=False)
        while (
            tree.alive
            and tree.work < (SLICE if glance else _WORK_OF_THE_TREE)
            and not incumbent.search.expired
        ):
            tree.step()
        if (status := incumbent.outcome().status) != "unknown" or glance or search.expired:
            return status
    early = longest_paths(problem.arcs, problem.release)
    if len(early.loop) or (early.time + problem.duration > problem.due).any():
        return "infeasible"
    return "feasible" if fits(loads, early.time) else solve_problem(problem, search).status
