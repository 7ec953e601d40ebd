"""``ranges``: what is always, possibly or never critical when durations are only known as ranges."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from floatline.intervals.analysis import analyse
from floatline.intervals.fuzzy import DEFAULT_CUTS, check_cuts, degrees_of
from floatline.intervals.network import IntervalNetwork
from floatline.intervals.plan import (
    first_task_may_change,
    held_fixed,
    on_unbroken_calendar,
    with_durations,
    with_ranges,
)
from floatline.intervals.reporting import range_of, task_rows, why_of, with_degrees, with_samples
from floatline.intervals.sampling import Distribution
from floatline.intervals.simulation import check_runs, run_samples
from floatline.intervals.witnesses import quickest
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, as_number
from floatline.model.project import Project
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import moment
from floatline.results.base import Note, Reason, listing
from floatline.results.ranges import Ranges
from floatline.results.schedule import Schedule
from floatline.runtime.garbage import collector_paused
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.dated import with_deadline
from floatline.solve.naming import task_named
from floatline.solve.request import LIMITS_IGNORED, amount, prepare
from floatline.timing.critical_path import critical_path
from floatline.timing.floats import LoopError
from floatline.timing.plain import is_plain

_NO_RANGES = (
    'no task has a range: give tasks a "range": [shortest, longest], or Optimistic and Pessimistic columns, '
    "or use --under and --over, as in --under 10 --over 25"
)
_LOOPS = (
    "With maximum lags or loops of links the guarantees are loose. Durations that break them are left out."
)
_ROUNDED = "Times are taken to the nearest 1/1,440 of a unit."
_NONE_VALID = "None of the durations tried meets them: widen the maximum lags, or narrow the ranges."


class _Extras(NamedTuple):
    why: str | None
    cuts: int | None
    runs: int | None
    distribution: Distribution
    seed: int

    def share(self, search: Search, stage: int) -> Search:
        """An equal share of the time left, for stage 0 (the ranges) or 1 (the simulation)."""
        later = [self.runs is not None, self.cuts is not None][stage:]
        return search.part(search.remaining / (1 + sum(later)))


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
    spread = amount("under", under), amount("over", over)
    if fuzzy:
        check_cuts(cuts)
    extras = _Extras(
        None if why is None else task_named(project, why),
        cuts if fuzzy else None,
        simulate,
        distribution,
        seed,
    )
    with searching(time_limit, workers, seed) as search:
        ranged = with_deadline(project, deadline)
        if project.has_options or project.has_alternatives:
            plan = _choose_plan(with_ranges(ranged, *spread), search)
            if not plan.tasks:
                return Ranges(status=plan.status, finish=None, reason=plan.reason, notes=project.notes)
            ranged = held_fixed(ranged, plan)
        if project.has_limits:
            ranged = replace(ranged, notes=(*ranged.notes, LIMITS_IGNORED))
        if is_plain(ranged):
            plain = with_ranges(prepare(ranged, level=True), *spread)
            if not first_task_may_change(ranged, plain):
                return _with_constant_lags(project, plain, extras, search)
            dated = with_ranges(on_unbroken_calendar(ranged), *spread)
            return _without_dates(plain, _on_calendars(dated, extras, search))
        return _on_calendars(with_ranges(ranged, *spread), extras, search)


def _with_constant_lags(project: Project, plain: Project, extras: _Extras, search: Search) -> Ranges:
    network = IntervalNetwork.of(plain)
    asked = _task_number(project, [task.id for task in plain.tasks], extras.why)

    def reason() -> Reason | None:
        return critical_path(with_durations(plain, network.scale.numbers(quickest(network)))).reason

    def date_of(time: Number | float) -> datetime | None:
        if project.start is None:
            return None
        at = calendars_of(project).instant_of(Fraction(time).limit_denominator(), finish=True)
        return moment(at, project.source)

    try:
        found = analyse(network, extras.share(search, 0), why=asked)
    except LoopError:
        return Ranges(status="infeasible", finish=None, reason=reason(), notes=plain.notes)
    if found.inner.finish[0] > found.inner.finish[1]:
        return Ranges(status="unknown", finish=None, notes=(*plain.notes, _LOOPS, _NONE_VALID))
    finish, inner = range_of(network, found.outer.finish), range_of(network, found.inner.finish)
    deadline = None if plain.deadline is None else as_number(plain.deadline)
    impossible = found.outer.total_float[1].min() < 0 or (deadline is not None and finish[0] > deadline)
    first, last = map(date_of, finish)
    result = Ranges(
        status="optimal" if found.exact.all() and finish == inner else "feasible",
        finish=finish,
        tasks=task_rows(plain, network, found),
        inner_finish=None if finish == inner else inner,
        finish_dates=None if first is None or last is None else (first, last),
        deadline=deadline,
        deadline_date=None if deadline is None else date_of(deadline),
        always_on_time=None if deadline is None else finish[1] <= deadline,
        why=None if asked is None else why_of(plain, network, asked, found.witnesses),
        notes=(*plain.notes, *[_LOOPS] * (network.layout is None)),
    )
    result = _with_missed_limits(plain, result, reason() if impossible else None)
    if extras.runs is not None:
        samples = run_samples(network, extras.runs, extras.distribution, extras.share(search, 1), deadline)
        result = with_samples(
            result,
            samples,
            extras.runs,
            extras.distribution,
            extras.seed,
            lambda p: date_of(samples.percentile(p)),
        )
    return result if extras.cuts is None else with_degrees(result, degrees_of(network, extras.cuts, search))


@collector_paused()
def _on_calendars(project: Project, extras: _Extras, search: Search) -> Ranges:
    from floatline.intervals.dated import analysis, reporting, simulation
    from floatline.intervals.dated.network import SETTLED, DatedNetwork

    network = DatedNetwork(project)
    asked = _task_number(project, [None if n.finished else n.task.id for n in network.nodes], extras.why)
    found = analysis.analyse(network.whole, extras.share(search, 0), why=asked)
    notes = (*project.notes, *reporting.notes_of(network), *[_LOOPS] * (network.whole.passes.settled != 1))
    reason = None
    if found.inner[1, SETTLED] < 1 or reporting.always_misses_a_limit(network, found):
        reason = _fastest(
            network.with_work(dict(zip(network.nodes, network.shortest.tolist()))), search
        ).reason
    if found.inner[1, SETTLED] < 1:
        if reason is not None and found.outer[1, SETTLED] < 1:
            return Ranges(status="infeasible", finish=None, reason=reason, notes=project.notes)
        return Ranges(status="unknown", finish=None, notes=(*notes, _NONE_VALID))
    result = _with_missed_limits(
        project, replace(reporting.ranges_of(network, found, asked), notes=notes), reason
    )
    if extras.runs is not None:
        days, instants = simulation.run_samples(
            network, extras.runs, extras.distribution, extras.share(search, 1)
        )
        result = with_samples(
            result,
            days,
            extras.runs,
            extras.distribution,
            extras.seed,
            lambda p: moment(int(instants.percentile(p))),
        )
    if extras.cuts is not None:
        result = with_degrees(result, analysis.degrees_of(network, extras.cuts, search))
    return result


def _without_dates(plain: Project, result: Ranges) -> Ranges:
    """The answer for an undated project that was analysed ``on_unbroken_calendar``."""
    runs = result.simulation and replace(result.simulation, p50_date=None, p80_date=None, p90_date=None)
    notes = (*plain.notes, *(note for note in result.notes if not Note.is_routine(note)), _ROUNDED)
    reason = result.reason and critical_path(with_durations(plain, _shortest(plain))).reason
    result = replace(result, finish_dates=None, deadline_date=None, reason=reason or result.reason)
    return replace(result, simulation=runs, notes=tuple(dict.fromkeys(notes)))


def _shortest(project: Project) -> list[Number]:
    return [task.range[0] if task.range else task.duration for task in project.tasks]


def _with_missed_limits(project: Project, result: Ranges, reason: Reason | None) -> Ranges:
    """Name the tasks that are known to reach negative float. A ``reason`` makes the project impossible."""
    negative = {task.id for task in result.tasks if (task.inner or task).float[0] < 0}
    if late := [task.label for task in project.tasks if task.id in negative]:
        note = f"A date limit can be missed, which gives negative float to {listing(late, 5)}."
        result = replace(result, notes=(*result.notes, note))
    return result if reason is None else replace(result, status="infeasible", reason=reason)


def _fastest(project: Project, search: Search) -> Schedule:
    from floatline.solve.schedule import schedule

    limit = search.remaining / 2
    return schedule(
        project, level=False, explain=False, time_limit=limit, workers=search.workers, seed=search.seed
    )


def _choose_plan(project: Project, search: Search) -> Schedule:
    plan = _fastest(project, search)
    if plan.status != "infeasible":
        return plan
    return _fastest(with_durations(project, _shortest(project)), search)


def _task_number(project: Project, ids: Sequence[str | None], asked: str | None) -> int | None:
    if asked is not None and asked not in ids:
        cause = f"{asked!r} has no float: it is a summary, is finished, or is not performed"
        raise InputError(Fault(cause, "why"), project.source)
    return None if asked is None else ids.index(asked)
