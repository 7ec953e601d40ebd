"""``ranges``: what is always, possibly or never critical when durations are only known as ranges."""

from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from floatline.intervals.analysis import FloatRanges, analyse
from floatline.intervals.fuzzy import DEFAULT_CUTS, check_cuts, degrees_of
from floatline.intervals.network import IntervalNetwork
from floatline.intervals.plan import plan_note, with_durations, with_ranges
from floatline.intervals.reporting import range_of, task_rows, why_of, with_degrees, with_samples
from floatline.intervals.sampling import Distribution
from floatline.intervals.simulation import check_runs, run_samples
from floatline.intervals.witnesses import quickest
from floatline.model.errors import Fault, InputError, UnsupportedError
from floatline.model.numbers import Number, as_number
from floatline.model.project import Project
from floatline.results.base import Reason, listing
from floatline.results.ranges import Range, Ranges
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.naming import task_named
from floatline.solve.request import Request, amount, prepare
from floatline.timing.axis import date_at
from floatline.timing.critical_path import critical_path
from floatline.timing.floats import LoopError
from floatline.verify import verified

_NO_RANGES = (
    'no task has a range: give tasks a "range": [shortest, longest], or Optimistic and Pessimistic columns, '
    "or use --under and --over, as in --under 10 --over 25"
)
_LOOPS = (
    "With maximum lags or loops of links the guarantees are loose. Durations that break them are left out."
)
_NONE_VALID = "None of the durations tried meets them: widen the maximum lags, or narrow the ranges."


class _Extras(NamedTuple):
    why: str | None
    cuts: int | None
    runs: int | None
    distribution: Distribution
    seed: int


def ranges(
    project: Project,
    *,
    under: Number | float | None = None,
    over: Number | float | None = None,
    deadline: Number | float | date | str | None = None,
    why: str | None = None,
    fuzzy: bool = False,
    cuts: int = DEFAULT_CUTS,
    simulate: int | None = None,
    distribution: Distribution = "pert",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Ranges:
    """The range of the finish, and of each task's early start, late start and float.

    ``under`` and ``over`` are percentages for the tasks that have no range. A ``deadline`` replaces the
    project's: it is judged, but moves no float. ``why`` names a task to explain, ``fuzzy`` adds degrees of
    criticality in steps of ``1 / cuts``, and ``simulate`` adds that many random runs. At ``time_limit``
    seconds, or on Ctrl-C, unsettled tasks get an outer and an inner range.
    After Dubois, Fargier and Fortin (2005); see ``floatline.intervals`` for the costs.

    >>> from floatline import Project, Task
    >>> result = ranges(Project((Task("dig", 2, range=(1, 4)), Task("order", 3), Task("fence", 1))))
    >>> result.finish, [(task.float, task.criticality) for task in result.tasks]
    ((3, 4), [((0, 2), 'possible'), ((0, 1), 'possible'), ((2, 3), 'never')])
    """
    if simulate is not None:
        check_runs(simulate, distribution)
    if under is None and over is None and all(task.range is None for task in project.tasks):
        raise InputError(_NO_RANGES, project.source)
    extras = _Extras(why, cuts if fuzzy else None, simulate, distribution, seed)
    with searching(time_limit, workers, seed) as search:
        flat = prepare(project, deadline=deadline, level=False)
        flat = with_ranges(flat, amount("under", under), amount("over", over))
        if flat.has_options or flat.has_alternatives:
            plan = _choose_plan(flat, search.part(search.remaining / 2))
            if not plan.tasks:
                return Ranges(status=plan.status, finish=None, reason=plan.reason, notes=flat.notes)
            flat = _held_fixed(flat, plan)
        return _answer(project, flat, extras, search)


def _answer(project: Project, flat: Project, extras: _Extras, search: Search) -> Ranges:
    network = IntervalNetwork.of(flat)
    asked = None if extras.why is None else _task_number(project, flat, extras.why)
    if extras.cuts is not None:
        check_cuts(network, extras.cuts)
    # Each stage gets an equal share of the time that is left.
    fuzzy, simulated = extras.cuts is not None, extras.runs is not None
    try:
        found = analyse(network, search.part(search.remaining / (1 + fuzzy + simulated)), why=asked)
    except LoopError:
        return Ranges(status="infeasible", finish=None, reason=_reason(flat, network), notes=flat.notes)
    if found.inner.finish[0] > found.inner.finish[1]:
        return Ranges(status="unknown", finish=None, notes=(*flat.notes, _LOOPS, _NONE_VALID))
    result = _guarantees(project, flat, network, found)
    if asked is not None:
        result = replace(result, why=why_of(flat, network, asked, found.witnesses))
    if extras.runs is not None:
        part = search.part(search.remaining / (1 + fuzzy))
        samples = run_samples(network, extras.runs, extras.distribution, part, result.deadline)
        dates = partial(date_at, project, finish=True)
        result = with_samples(result, samples, extras.runs, extras.distribution, extras.seed, dates)
    if extras.cuts is not None:
        result = with_degrees(result, degrees_of(network, extras.cuts, search))
    return result


def _choose_plan(flat: Project, search: Search) -> Schedule:
    from floatline.solve.schedule import solve_flat

    plan = solve_flat(flat, Request(), search)
    if plan.status == "infeasible":
        flat = with_durations(flat, [task.range[0] if task.range else task.duration for task in flat.tasks])
        plan = solve_flat(flat, Request(), search)
    return verified(flat, plan)


def _held_fixed(flat: Project, plan: Schedule) -> Project:
    from floatline.mixed.settling import settled

    if not any(row.performed for row in plan.tasks):
        raise UnsupportedError("the fastest plan performs no task, so there are no ranges")
    return replace(settled(flat, plan, durations=False), notes=(*flat.notes, plan_note(flat, plan)))


def _task_number(project: Project, flat: Project, name: str) -> int:
    ids, meant = [task.id for task in flat.tasks], task_named(project, name)
    if meant not in ids:
        cause = f"{name!r} has no float: it is a summary, or is not performed"
        raise InputError(Fault(cause, "why"), project.source)
    return ids.index(meant)


def _guarantees(project: Project, flat: Project, network: IntervalNetwork, found: FloatRanges) -> Ranges:
    finish, inner = range_of(network, found.outer.finish), range_of(network, found.inner.finish)
    deadline = None if flat.deadline is None else as_number(flat.deadline)
    impossible = found.outer.total_float[1].min() < 0 or (deadline is not None and finish[0] > deadline)
    notes = [*flat.notes, *([_LOOPS] if network.layout is None else [])]
    if late := [task.label for task, least in zip(flat.tasks, found.inner.total_float[0]) if least < 0]:
        notes.append(f"A date limit can be missed, which gives negative float to {listing(late, 5)}.")
    exact = found.exact.all() and finish == inner
    return Ranges(
        status="infeasible" if impossible else "optimal" if exact else "feasible",
        finish=finish,
        tasks=task_rows(flat, network, found),
        inner_finish=None if finish == inner else inner,
        finish_dates=_dates(project, finish),
        deadline=deadline,
        deadline_date=None if deadline is None else date_at(project, deadline, finish=True),
        reason=_reason(flat, network) if impossible else None,
        notes=tuple(notes),
    )


def _dates(project: Project, finish: Range) -> tuple[datetime, datetime] | None:
    first, last = (date_at(project, time, finish=True) for time in finish)
    return None if first is None or last is None else (first, last)


def _reason(flat: Project, network: IntervalNetwork) -> Reason | None:
    return critical_path(with_durations(flat, network.scale.numbers(quickest(network)))).reason
