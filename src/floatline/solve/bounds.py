"""``bounds``: times before which no schedule can finish, each by a different argument."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from floatline.model.errors import Fault, InputError, UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.problem import problem_of
from floatline.rcpsp.bounds.frame import frame_of
from floatline.rcpsp.bounds.linear import TooLargeError
from floatline.rcpsp.bounds.registry import BOUNDS, check_name, load
from floatline.rcpsp.bounds.trials import Bound
from floatline.results.base import Reason
from floatline.results.bounds import Bounds, Cut
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.request import Request, prepare
from floatline.solve.schedule import solve_flat
from floatline.solve.sure_part import sure_part
from floatline.timing.axis import date_at
from floatline.timing.critical_path import critical_path

_SECONDS_TO_EXPLAIN = 3.0
_ONLY_SURE_TASKS = "Resources and stocks are counted only for the tasks that every plan performs."


class _Run(NamedTuple):
    name: str
    value: Number | None
    cut: Cut | None
    seconds: float
    notes: tuple[str, ...] = ()


def bounds(
    project: Project,
    *,
    only: str | Iterable[str] | None = None,
    level: bool | None = None,
    deadline: Number | float | date | str | None = None,
    explain: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
) -> Bounds:
    """Prove how early the project cannot finish, or that it cannot be done, without finding a schedule.

    ``only`` names the bounds to compute, as a list or with commas; ``"all"`` adds those that run only on
    request. They share ``time_limit``, and one that is stopped gives the best value it has proved. Costs
    run from a few sorts (``shift``) to a series of linear programmes (Sahli 2016, chapter 3). Unless
    ``explain`` is false, up to three more seconds go to finding what makes a project impossible.

    >>> from floatline import Resource, Task
    >>> tasks = [Task(name, 3, uses={"crew": 1}) for name in "abc"]
    >>> dict(bounds(Project(tasks, resources=[Resource("crew", 2)]), only="critical-path,energy").bounds)
    {'critical-path': 3, 'energy': 6}
    """
    names = _names(only)
    flat = prepare(project, deadline=deadline, level=level)
    with searching(time_limit, workers) as search:
        if flat.has_options or flat.has_alternatives:
            runs, known = _runs_over_plans(flat, names, search)
        else:
            runs, known = list(_runs(flat, names, search)), None
        values = {run.name: run.value for run in runs}
        reason = _reason(project, flat, known, explain, search) if None in values.values() else None
    best = None if reason else max(value or 0 for value in values.values())
    return Bounds(
        bounds=values,
        lower_bound=best,
        lower_bound_date=None if best is None else date_at(project, best, True),
        seconds={run.name: round(run.seconds, 3) for run in runs},
        cut={run.name: run.cut for run in runs if run.cut},
        status="infeasible" if reason else None,
        reason=reason,
        notes=(*flat.notes, *(note for run in runs for note in run.notes)),
    )


def mps_model(
    project: Project,
    model: str = "dt",
    *,
    level: bool | None = None,
    deadline: Number | float | date | str | None = None,
) -> str | None:
    """The project as a mixed-integer model in free MPS format: ``dt``, ``ddt``, ``flow`` or ``partition``.

    None if its links and dates cannot be met, which leaves nothing to model. A model too large to build
    raises ``UnsupportedError`` with its size (Sahli 2016, section 4.2).

    >>> from floatline import Task
    >>> mps_model(Project([Task("a", 2)]), "flow").split()[-1]
    'ENDATA'
    """
    from floatline.rcpsp.milp.export import export

    flat = prepare(project, deadline=deadline, level=level)
    _check_fixed(flat)
    problem, units = problem_of(flat)
    return export(problem, model, units.time.ticks, [task.id for task in flat.tasks])


def _names(only: str | Iterable[str] | None) -> list[str]:
    if only is None:
        return [name for name, entry in BOUNDS.items() if entry.by_default]
    asked = [
        word.strip().lower()
        for part in ([only] if isinstance(only, str) else only)
        for word in part.split(",")
    ]
    if not any(asked):
        raise InputError(f"no bound is named: use {', '.join(BOUNDS)}")
    for name in asked:
        if name not in ("", "all"):
            check_name(name)
    return [name for name in BOUNDS if name in asked or "all" in asked]


def _check_fixed(flat: Project) -> None:
    if task := next((task for task in flat.tasks if task.option is not None or task.conditional), None):
        cause = f"{task.label} is {'conditional' if task.option is None else f'part of option {task.option}'}"
    elif link := next((link for link in flat.links if link.any is not None), None):
        cause = f"{link.predecessor} > {link.successor} is an either-or link"
    else:
        return
    text = f"the MILP models need every task and link to apply, but {cause}"
    raise UnsupportedError(str(Fault(text, file=flat.source)))


def _runs(flat: Project, names: list[str], search: Search) -> Iterator[_Run]:
    """The bounds of fixed tasks. Each gets an equal share of the time left, and passes on what it spares."""
    problem, units = problem_of(flat)
    frame = frame_of(problem)
    for done, name in enumerate(names):
        search.progress(f"Bound {done + 1} of {len(names)}: {name}")
        function, notes = load(name), list[str]()
        share = search.part(search.remaining / (len(names) - done))
        try:
            ticks, cut = Bound(None) if frame is None else function(frame, share)
        except TooLargeError as error:
            if frame is None or len(names) == 1:
                raise
            ticks, cut, notes = frame.critical, "size", [str(error)]
        yield _Run(name, None if ticks is None else units.time.down(ticks), cut, share.elapsed, tuple(notes))


def _runs_over_plans(flat: Project, names: list[str], search: Search) -> tuple[list[_Run], Reason | None]:
    """The critical path is that of the fastest plan; the limits count for what all plans have in common."""
    share = search.part(search.remaining / len(names))
    fastest = solve_flat(prepare(flat, level=False), Request(), share)
    spent, least = share.elapsed, fastest.lower_bound or 0
    if fastest.status == "infeasible":
        runs = [_Run(name, None, None, 0) for name in names]
    else:
        cut: Cut | None = None if fastest.status == "optimal" else "time"
        runs = [
            run if run.value is None else run._replace(value=max(least, run.value), cut=run.cut or cut)
            for run in _runs(sure_part(flat), names, search)
        ]
    notes = (_ONLY_SURE_TASKS,) * flat.has_limits + runs[0].notes
    return [runs[0]._replace(seconds=spent + runs[0].seconds, notes=notes), *runs[1:]], fastest.reason


def _reason(project: Project, flat: Project, known: Reason | None, explain: bool, search: Search) -> Reason:
    if not (flat.has_options or flat.has_alternatives):
        known = critical_path(flat).reason
    if explain and not search.expired:
        from floatline.solve.explaining import explained

        return explained(project, flat, Request(), known, search.part(_SECONDS_TO_EXPLAIN))
    limited = tuple(task.id for task in flat.tasks if task.uses or task.consumes or task.produces)
    return known or Reason("No timing of the tasks keeps within the resources and stocks.", limited)
