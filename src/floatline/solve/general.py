"""``schedule`` for a mix of features that no special algorithm takes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from floatline.mixed.bound import least_finish
from floatline.mixed.choosing import METHOD
from floatline.mixed.model import Model
from floatline.mixed.order import shifted_left
from floatline.mixed.settling import retimed, settled
from floatline.mixed.solving import best_plan, lean_picks, without_plan
from floatline.mixed.work import Work, cost_at
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, as_number
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.either import schedule_either
from floatline.solve.levelling import level_project
from floatline.solve.request import Request, without_limits
from floatline.timing.critical_path import critical_path

# CP-SAT alone is slow to find a good plan for more tasks than this, so it is given one.
_MOST_TASKS_UNAIDED = 150
# With more tasks than this for each second that is left, it would hardly get past reading the model.
_TASKS_A_SECOND = 150
_MOST_SECONDS_A_STEP = 20.0


def schedule_general(project: Project, request: Request, search: Search) -> Schedule:
    """The best plan of any flattened project, and of those the best by the other goal."""
    if request.method not in ("auto", "cp"):
        raise UnsupportedError(
            f"the method {request.method!r} takes fixed tasks only, and cannot decide options, either-or "
            "links or crashing: use auto or cp"
        )
    work, known = Work(project, request.budget, request.crash), None
    if len(project.tasks) > _MOST_TASKS_UNAIDED:
        alone = _is_too_large(project, search)
        known = _first_plan(work, request, search, alone)
        if known.status == "infeasible":
            return known
        if search.expired or (known.tasks and (search.satisfied or alone)):
            proved = known.tasks and request.minimize == "finish" and known.finish == known.lower_bound
            return shifted_left(project, replace(known, status="optimal") if proved else known)
    return best_plan(Model(work), request.minimize, search, known)


def _is_too_large(project: Project, search: Search) -> bool:
    return len(project.tasks) > _TASKS_A_SECOND * search.remaining


def _step(search: Search, share: float) -> Search:
    return search.part(min(_MOST_SECONDS_A_STEP, search.remaining * share))


def _first_plan(work: Work, request: Request, search: Search, alone: bool) -> Schedule:
    """Level a few likely choices quickly, and go on with the best: to the end, if ``alone``."""
    project, least = work.project, least_finish(work)
    if least > work.horizon:
        return without_plan(work, "infeasible", least)
    relaxed, bound = _relaxed(project, request, _step(search, 1 / 5)), work.time.down(least)
    if relaxed is not None and not request.crash:
        if relaxed.status == "infeasible":
            return relaxed
        bound = max(bound, relaxed.lower_bound or 0)
    found = _within_deadline(project, _candidates(work, request, relaxed, search), request, search)
    if not found:
        return Schedule.unknown(bound, METHOD)
    best, fixed = min(found, key=lambda pair: _merit(pair[0], request))
    if not search.satisfied and not search.expired and best.finish != bound:
        timed = _timed(fixed, request, search if alone else _step(search, 1 / 3))
        if timed.tasks and _merit(timed, request) < _merit(best, request):
            best = retimed(best, timed)
    return replace(best, status="feasible", lower_bound=bound, method=METHOD, notes=())


def _candidates(
    work: Work, request: Request, relaxed: Schedule | None, search: Search
) -> Iterator[tuple[Schedule, Project]]:
    """A first schedule for each likely choice, without the deadline: a miss would take long to prove."""
    tried: list[Project] = []
    for choices in _likely_choices(work, request, relaxed, search):
        for fixed in _likely_durations(settled(work.project, choices, durations=False), request, search):
            if fixed not in tried and not search.expired:
                tried.append(fixed)
                if (timed := _any_timing(replace(fixed, deadline=None), request, search)).tasks:
                    yield retimed(choices, timed), fixed


def _within_deadline(
    project: Project, candidates: Iterator[tuple[Schedule, Project]], request: Request, search: Search
) -> list[tuple[Schedule, Project]]:
    """The candidates that meet the deadline, and those better ones that a longer search brings within it."""
    found, late = [], []
    for plan, fixed in candidates:
        if project.deadline is not None and (plan.finish or 0) > as_number(project.deadline):
            late.append((plan, fixed))
            continue
        found.append((plan, fixed))
        if search.satisfied:
            return found
    for plan, fixed in sorted(late, key=lambda pair: pair[0].finish or 0):
        if search.expired or (found and search.satisfied):
            break
        if any(_merit(other, request) <= _merit(plan, request) for other, _ in found):
            continue
        if (timed := _any_timing(fixed, request, search)).tasks:
            found.append((retimed(plan, timed), fixed))
        elif found:
            break
    return found


def _any_timing(fixed: Project, request: Request, search: Search) -> Schedule:
    quick = _step(search, 1 / 3)
    quick.satisfied = True
    return _timed(fixed, request, quick)


def _merit(plan: Schedule, request: Request) -> tuple[Number, Number]:
    finish, cost = plan.finish or 0, plan.cost or 0
    return (finish, cost) if request.minimize == "finish" else (cost, finish)


def _relaxed(project: Project, request: Request, search: Search) -> Schedule | None:
    """The best plan at normal durations without resources and stocks, if a fast algorithm has it."""
    from floatline.solve.options import schedule_options

    free, plain = without_limits(project), Request(budget=request.budget, minimize=request.minimize)
    if project.has_options:
        return schedule_options(free, plain, search)
    return schedule_either(free, plain, search) if project.has_alternatives else critical_path(free)


def _likely_choices(
    work: Work, request: Request, relaxed: Schedule | None, search: Search
) -> Iterator[Schedule]:
    project = work.project
    if relaxed is not None and any(row.performed for row in relaxed.tasks):
        yield relaxed
    yield from _lean_choices(work, request, request.minimize, search)
    if request.minimize == "cost" and project.deadline is not None:
        yield from _lean_choices(work, request, "finish", search)


def _lean_choices(
    work: Work, request: Request, goal: Literal["finish", "cost"], search: Search
) -> Iterator[Schedule]:
    project = work.project
    lean = None if search.expired else lean_picks(work, goal, _step(search, 1 / 4))
    if lean is None or not any(row.performed for row in lean.tasks):
        return
    if project.has_options and project.has_alternatives:
        from floatline.variants.choices import fixed_project

        picked = without_limits(fixed_project(project, lean.picks or {}))
        fast = schedule_either(picked, Request(budget=request.budget), _step(search, 1 / 5))
        if fast is not None and fast.tasks:
            yield replace(retimed(lean, fast), alternatives=fast.alternatives)
    yield lean


def _likely_durations(fixed: Project, request: Request, search: Search) -> Iterator[Project]:
    """The normal durations, those that would be best without limits, and the shortest."""
    yield fixed
    if not request.crash or not any(task.crash for task in fixed.tasks):
        return
    from floatline.solve.shortening import schedule_crashed

    crashed = schedule_crashed(without_limits(fixed), request, _step(search, 1 / 4))
    if crashed.tasks:
        yield settled(fixed, crashed)
    ends = [task.crash[-1].duration if task.crash else task.duration for task in fixed.tasks]
    tasks = (replace(t, duration=end, cost=cost_at(t, end), crash=()) for t, end in zip(fixed.tasks, ends))
    yield replace(fixed, tasks=tuple(tasks))


def _timed(fixed: Project, request: Request, search: Search) -> Schedule:
    if request.budget is not None and sum(task.cost for task in fixed.tasks) > request.budget:
        return Schedule.unknown(None, METHOD)
    return level_project(fixed, "auto", search) if fixed.has_limits else critical_path(fixed)
