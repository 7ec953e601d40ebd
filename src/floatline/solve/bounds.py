"""``bounds``: times before which no schedule can finish, each by a different argument."""

import math
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from floatline.model.errors import Fault, InputError, UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.network import Network, Plan
from floatline.network.problem import relaxation
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries, finish_limits
from floatline.rcpsp.bounds.frame import frame_of
from floatline.rcpsp.bounds.linear import TooLargeError
from floatline.rcpsp.bounds.registry import BOUNDS, check_name, load
from floatline.rcpsp.bounds.sure_part import sure_part
from floatline.rcpsp.bounds.trials import Bound
from floatline.rcpsp.calendars.bounds import energetic_bound, is_refuted
from floatline.results.base import Reason
from floatline.results.bounds import Bounds, Cut
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.answers import date_of, time_of
from floatline.solve.limits import GivenLimits
from floatline.solve.plain import special_answer
from floatline.solve.question import Question, question_for
from floatline.solve.request import Request, without_limits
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
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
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
    On several calendars, each bound takes every task and lag at its least length.

    >>> from floatline import Resource, Task
    >>> tasks = [Task(name, 3, uses={"crew": 1}) for name in "abc"]
    >>> dict(bounds(Project(tasks, resources=[Resource("crew", 2)]), only="critical-path,energy").bounds)
    {'critical-path': 3, 'energy': 6}
    """
    names = _names(only)
    with searching(time_limit, workers) as search:
        question = question_for(project, Request(), search, level, resources, limits, deadline)
        network, known = question.in_force.relaxed, None
        if network.has_choices:
            runs, known = _runs_over_plans(question, names, search)
        else:
            runs = list(_runs(network, names, search))
        ticks = {run.name: run.value for run in runs}
        reason = _reason(question, known, explain, search) if None in ticks.values() else None
    best = None if reason else max(value or 0 for value in ticks.values())
    return Bounds(
        bounds={name: None if tick is None else _finish(network, tick) for name, tick in ticks.items()},
        lower_bound=None if best is None else _finish(network, best),
        lower_bound_date=None if best is None else _finish_date(project, network, best),
        seconds={run.name: round(run.seconds, 3) for run in runs},
        cut={run.name: run.cut for run in runs if run.cut},
        status="infeasible" if reason else None,
        reason=reason,
        notes=(*question.notes, *(note for run in runs for note in run.notes)),
    )


def mps_model(
    project: Project,
    model: str = "dt",
    *,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    deadline: Number | float | date | str | None = None,
) -> str | None:
    """The project as a mixed-integer model in free MPS format: ``dt``, ``ddt``, ``flow`` or ``partition``.

    None if its links and dates cannot be met, which leaves nothing to model. A model too large to build
    raises ``UnsupportedError`` with its size (Sahli 2016, section 4.2). On several calendars the model is
    a relaxation, as its comments say.

    >>> from floatline import Task
    >>> mps_model(Project([Task("a", 2)]), "flow").split()[-1]
    'ENDATA'
    """
    from floatline.rcpsp.milp.export import export

    _check_fixed(project)
    with searching(DEFAULT_TIME_LIMIT, None) as search:
        network = question_for(
            project, Request(), search, level, resources, limits, deadline
        ).in_force.relaxed
    ids = [task.id for task in network.tasks]
    if network.axis is None:
        return export(relaxation(network), model, network.time.ticks, ids)
    if (early := earliest_with_summaries(network)) is None:
        return None
    remark = (
        "This is a relaxation, with each task and lag at its least length. "
        f"Its unit is {network.axis.minutes} minutes in which some calendar works, "
        f"from {date_of(project, network, 0, False):%Y-%m-%d %H:%M}."
    )
    return export(relaxation(network, early), model, 1, ids, [remark])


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


def _check_fixed(project: Project) -> None:
    if task := next((task for task in project.tasks if task.option is not None or task.conditional), None):
        cause = f"{task.label} is {'conditional' if task.option is None else f'part of option {task.option}'}"
    elif link := next((link for link in project.links if link.any is not None), None):
        cause = f"{link.predecessor} > {link.successor} is an either-or link"
    else:
        return
    text = f"the MILP models need every task and link to apply, but {cause}"
    raise UnsupportedError(str(Fault(text, file=project.source)))


def _runs(network: Network, names: list[str], search: Search) -> Iterator[_Run]:
    """The bounds of fixed tasks. Each gets an equal share of the time left, and passes on what it spares."""
    early = None if network.is_constant else earliest_with_summaries(network)
    in_time = network.is_constant or (early is not None and (early.finish <= finish_limits(network)).all())
    frame = frame_of(relaxation(network, early)) if in_time else None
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
        if ticks is not None and early is not None:
            ticks = _on_calendars(network, early, name, max(math.floor(ticks), early.makespan), share)
        yield _Run(name, ticks, cut, share.elapsed, tuple(notes))


def _on_calendars(network: Network, early: Plan, name: str, least: int, search: Search) -> int | None:
    """Energetic reasoning also works on the calendars themselves, where it is stronger."""
    if name != "energy":
        return least
    if network.due.max() < NO_LIMIT and is_refuted(network, early, int(network.due.max())):
        return None
    return energetic_bound(network, early, least, network.horizon, search)


def _runs_over_plans(
    question: Question, names: list[str], search: Search
) -> tuple[list[_Run], Reason | None]:
    """The critical path is that of the fastest plan; the limits count for what all plans have in common."""
    network, share = question.in_force.relaxed, search.part(search.remaining / len(names))
    told = question.plain and special_answer(without_limits(question.plain), Request(), share)
    if told:
        status, least = told.status, network.time.up(told.lower_bound or 0)
    elif question.changes_work:
        status, least = "unknown", 0
    else:
        status, _, least, *_ = question.solve(network.without_limits(), Request(), share)
    spent = share.elapsed
    if status == "infeasible":
        runs = [_Run(name, None, None, 0) for name in names]
    else:
        cut: Cut | None = None if status == "optimal" else "time"
        runs = [
            run if run.value is None else run._replace(value=max(least, run.value), cut=run.cut or cut)
            for run in _runs(sure_part(network), names, search)
        ]
    notes = (_ONLY_SURE_TASKS,) * network.has_limits + runs[0].notes
    first = runs[0]._replace(seconds=spent + runs[0].seconds, notes=notes)
    return [first, *runs[1:]], told.reason if told else None


def _finish(network: Network, ticks: Number) -> Number:
    """Only an unrounded bound has a fraction of a tick."""
    return network.time.down(ticks) if network.axis is None else time_of(network, math.floor(ticks))


def _finish_date(project: Project, network: Network, ticks: Number) -> datetime | None:
    if network.axis is None:
        return date_at(project, _finish(network, ticks), True)
    return date_of(project, network, math.floor(ticks), True)


def _reason(question: Question, known: Reason | None, explain: bool, search: Search) -> Reason:
    network = question.in_force.relaxed
    if question.plain is not None and not network.has_choices:
        known = critical_path(question.plain).reason
    if explain and not search.expired:
        from floatline.solve.explaining import explained_on

        return explained_on(question.project, network, Request(), known, search.part(_SECONDS_TO_EXPLAIN))
    limited = tuple(task.id for task in network.tasks if task.uses or task.consumes or task.produces)
    if network.axis is not None:
        return Reason("No timing of the tasks keeps all the links, dates and limits.", limited)
    return known or Reason("No timing of the tasks keeps within the resources and stocks.", limited)
