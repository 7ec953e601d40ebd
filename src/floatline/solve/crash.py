"""``crash``: the cheapest way to finish sooner, under a second limit."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.one_axis import AxisCrash
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Setting, Settlement, deadline_in_days, side_names
from floatline.model.errors import Fault, InputError, UnsupportedError, suggestion
from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project
from floatline.network.nodes import NEVER
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import moment
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.crash_choices import Choices, Crasher, with_first_tasks_open
from floatline.solve.crash_levelled import LevelledCrash
from floatline.solve.dated import with_deadline
from floatline.solve.limits import GivenLimits, wishes_of
from floatline.solve.question import is_levelled
from floatline.solve.request import LIMITS_IGNORED, Request, amount, prepare, without_limits
from floatline.solve.schedule import schedule
from floatline.timing.plain import is_plain

if TYPE_CHECKING:
    from floatline.crashing.calendar_plans import Goal, Timing
    from floatline.crashing.on_calendars import ExactModel

Answer = CrashCurve | CrashPlan | CrashFrontier
_Prepared = tuple[Project, Callable[[Settlement | None], Crasher]]


def crash(
    project: Project,
    *,
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    overhead: Number | float | None = None,
    caps: Mapping[str, Number | float] | None = None,
    against: str | None = None,
    whole: bool = False,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
) -> Answer:
    """Find which tasks to shorten, by Kobayashi's lexico-bounded flow algorithm (1984), exactly.

    With no other argument the answer is the whole ``CrashCurve``. With ``against``, it is the
    ``CrashFrontier`` between money and that side quantity at the deadline. Otherwise it is one ``CrashPlan``:
    the cheapest for the ``deadline``, the earliest for a ``budget`` of extra cost, or the cheapest with an
    ``overhead`` per unit of time; all within ``caps`` on side quantities, and saving ``whole`` days if asked.

    A whole curve takes about as long as one linear programme. Several caps, and whole days under a cap, go
    to HiGHS. One plan chooses its options and either-or links too; a curve or a frontier keeps those of the
    normal plan. On several calendars every plan has its real dates; a large project gets the best plan found,
    with a bound. Resources and stocks count only with ``level``, ``resources`` or ``limits``, as in
    ``schedule``.

    >>> from floatline import CrashStep, Link, Project, Task
    >>> dig = Task("dig", 5, crash=CrashStep(3, rate=100, side={"overtime": 8}))
    >>> pour = Task("pour", 4, crash=CrashStep(2, rate=250))
    >>> project = Project((dig, pour), (Link("dig", "pour"),))
    >>> [(corner.finish, corner.cost) for corner in crash(project).curve]
    [(9, 0), (7, 200), (5, 700)]
    >>> crash(project, deadline=7, caps={"overtime": 8}).cost
    350
    """
    rate, asked = amount("overhead", overhead), with_deadline(project, deadline)
    within = Limits(deadline_in_days(asked), _read_caps(caps or {}), whole, amount("budget", budget))
    _check_names(project, within, against)
    _check_request(within, rate, against)
    wishes = wishes_of(project, resources, limits)
    levelled = bool(level or wishes) and is_levelled(project, level, wishes, Request())
    if levelled and (within.caps or against is not None):
        raise UnsupportedError("--cap and --against cannot be combined with levelling")
    aimed = against is None and (bool(caps) or any(aim is not None for aim in (deadline, budget, overhead)))
    notes = _notes(project, levelled)
    with searching(time_limit, workers) as search:
        try:
            if levelled:
                scheduler = partial(schedule, level=True, resources=resources, limits=limits)
                crasher = LevelledCrash(project, asked, scheduler, search)
                return crasher.plan(within, rate, search) if aimed else crasher.curve(whole, search)
            prepared = (_on_one_axis if is_plain(project) else _on_calendars)(project, asked, notes)
            return (
                _plan(prepared, within, rate, search) if aimed else _front(prepared, whole, against, search)
            )
        except ImpossibleError as error:
            facts = {"status": "infeasible", "notes": notes, **error.facts}
        except OutOfTimeError:
            facts = {"status": "unknown", "notes": notes}
    if against is not None:
        return CrashFrontier(against=against, deadline=within.deadline or 0, **facts)
    return CrashPlan(finish=None, cost=None, side={}, **facts) if aimed else CrashCurve(**facts)


def _plan(prepared: _Prepared, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
    project, crasher_for = prepared
    if project.has_options or project.has_alternatives:
        return Choices(project, crasher_for).best(limits, overhead, search)
    return crasher_for(None).plan(limits, overhead, search)


def _front(prepared: _Prepared, whole: bool, against: str | None, search: Search) -> Answer:
    project, crasher_for = prepared
    if project.has_options or project.has_alternatives:
        crasher, *held = Choices(project, crasher_for).held_fixed(search)
    else:
        crasher, held = crasher_for(None), []
    answer = crasher.curve(whole, search) if against is None else crasher.frontier(against, search)
    return replace(answer, notes=(*answer.notes, *held))


def _on_one_axis(project: Project, asked: Project, notes: tuple[str, ...]) -> _Prepared:
    """The project in plain numbers and without limits, and what crashes each settlement of it."""
    flat = prepare(asked, level=False)
    notes = tuple(dict.fromkeys([*flat.notes, *notes]))
    flat = flat if flat.notes == notes else replace(flat, notes=notes)
    flat = with_first_tasks_open(asked, flat)
    due = None if flat.deadline is None else as_number(flat.deadline)
    free = flat if due is None else replace(flat, deadline=None)
    return flat, lambda settled: AxisCrash(Setting(project, free, due, settled))


def _on_calendars(project: Project, asked: Project, notes: tuple[str, ...]) -> _Prepared:
    from floatline.crashing.on_calendars import DatedCrash, scheduled_forward

    deadline = NEVER if asked.deadline is None else calendars_of(project).last_instant(asked.deadline)
    project = scheduled_forward(replace(project, notes=notes))
    chooses = project.has_options or project.has_alternatives
    prepared = without_limits(project) if chooses and project.has_limits else project
    if chooses:
        prepared = replace(prepared, deadline=None if deadline == NEVER else moment(deadline))
    return prepared, partial(DatedCrash, project, deadline, _exact_model)


def _exact_model(timing: "Timing", goal: "Goal", last: int, search: Search) -> "ExactModel | None":
    from floatline.cpsat.crashing import crash_model  # OR-Tools is slow to load, and seldom needed.

    return crash_model(timing, goal, last, search)


def _notes(project: Project, levelled: bool) -> tuple[str, ...]:
    notes = [*project.notes, *[LIMITS_IGNORED] * (project.has_limits and not levelled)]
    if not any(task.crash for task in project.tasks):
        notes.append("No task can be shortened: give some a crash duration and its cost.")
    return tuple(notes)


def _read_caps(caps: Mapping[str, Number | float]) -> dict[str, Number]:
    return {name: cap for name, value in caps.items() if (cap := amount(f"cap on {name}", value)) is not None}


def _check_names(project: Project, limits: Limits, against: str | None) -> None:
    names = side_names(project)
    named = [("cap", name) for name in limits.caps] + ([] if against is None else [("against", against)])
    if unknown := [(place, name) for place, name in named if name not in names]:
        known = f"the project has {', '.join(names)}" if names else "none has a side quantity"
        faults = [
            Fault(f"no task's crash steps spend {name!r}{suggestion(name, names)}: {known}", place)
            for place, name in unknown
        ]
        raise InputError(faults, project.source)


def _check_request(limits: Limits, overhead: Number | None, against: str | None) -> None:
    has_deadline = limits.deadline is not None
    priced = overhead is not None or limits.budget is not None
    if overhead is not None and overhead < 0:
        raise InputError(Fault(f"the cost per day {show(overhead)} is negative", "overhead"))
    if against is not None and (priced or limits.caps or limits.whole):
        raise InputError(
            "--against gives a whole trade-off: leave out --cap, --budget, --overhead and --whole"
        )
    if against is not None and not has_deadline:
        raise InputError("--against needs a deadline: add --deadline")
    if limits.caps and not has_deadline and not priced:
        raise InputError("--cap needs something to aim for: add --deadline, --budget or --overhead")
