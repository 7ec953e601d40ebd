"""``crash``: the cheapest way to finish sooner, under a second limit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from floatline.crashing.calendar_plans import Goal
from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.frontier import trace_frontier
from floatline.crashing.plans import plan_within, trace_curve
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Setting, side_names
from floatline.model.errors import Fault, InputError, UnsupportedError, suggestion
from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project
from floatline.network.nodes import NEVER
from floatline.network.project_calendars import calendars_of
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.dated import with_deadline
from floatline.solve.request import amount, without_limits
from floatline.timing.axis import fits_one_axis, flatten, time_on_axis

Answer = CrashCurve | CrashPlan | CrashFrontier


def crash(
    project: Project,
    *,
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    overhead: Number | float | None = None,
    caps: Mapping[str, Number | float] | None = None,
    against: str | None = None,
    whole: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
) -> Answer:
    """Find which tasks to shorten, by Kobayashi's lexico-bounded flow algorithm (1984), exactly.

    With no other argument the answer is the whole ``CrashCurve``. With ``against``, it is the
    ``CrashFrontier`` between money and that side quantity at the deadline. Otherwise it is one ``CrashPlan``:
    the cheapest for the ``deadline``, the earliest for a ``budget`` of extra cost, or the cheapest with an
    ``overhead`` per unit of time; all within ``caps`` on side quantities, and saving ``whole`` days if asked.

    A whole curve takes about as long as one linear programme. Several caps, and whole days under a cap, go
    to HiGHS. Resources and stocks are ignored. One plan chooses its options and either-or links too; a curve
    or a frontier keeps those of the normal plan. On several calendars every plan has its real dates; a large
    project gets the best plan found, with a bound.

    >>> from floatline import CrashStep, Link, Project, Task
    >>> dig = Task("dig", 5, crash=CrashStep(3, rate=100, side={"overtime": 8}))
    >>> pour = Task("pour", 4, crash=CrashStep(2, rate=250))
    >>> project = Project((dig, pour), (Link("dig", "pour"),))
    >>> [(corner.finish, corner.cost) for corner in crash(project).curve]
    [(9, 0), (7, 200), (5, 700)]
    >>> crash(project, deadline=7, caps={"overtime": 8}).cost
    350
    """
    limits = Limits(None, _read_caps(caps or {}), whole, amount("budget", budget))
    rate, asked = amount("overhead", overhead), with_deadline(project, deadline)
    _check_names(project, limits, against)
    _check_request(limits, asked.deadline is not None, rate, against)
    due = None if asked.deadline is None else as_number(time_on_axis(project, asked.deadline))
    aimed = bool(limits.caps) or any(aim is not None for aim in (deadline, budget, overhead))
    without_answer: Callable[..., Answer] = partial(CrashPlan, finish=None, cost=None, side={})
    if against is not None:
        without_answer = partial(CrashFrontier, against=against, deadline=due)
    elif not aimed:
        without_answer = CrashCurve
    question = _Question(replace(limits, deadline=due), rate, against, aimed and against is None)
    answer = _on_one_axis if project.start is None or fits_one_axis(project) else _on_calendars
    notes = _notes(project)
    with searching(time_limit, workers) as search:
        try:
            return answer(project, asked, question, search)
        except ImpossibleError as error:
            return without_answer(status="infeasible", notes=notes, **error.facts)
        except OutOfTimeError:
            return without_answer(status="unknown", notes=notes)


class _Question(NamedTuple):
    limits: Limits
    overhead: Number | None
    against: str | None
    one_plan: bool


def _on_one_axis(project: Project, asked: Project, question: _Question, search: Search) -> Answer:
    flat, limits = flatten(project), question.limits
    notes = tuple(dict.fromkeys([*flat.notes, *_notes(project)]))
    if flat.deadline is not None or notes != flat.notes:
        flat = replace(flat, deadline=None, notes=notes)
    setting = Setting(project, without_limits(flat) if flat.has_limits else flat, limits.deadline)
    if question.one_plan:
        return _plan(setting, search, limits, question.overhead)
    if flat.has_options or flat.has_alternatives:
        from floatline.solve.crash_choices import held_fixed

        setting = held_fixed(setting, search)
    if question.against is not None and limits.deadline is not None:
        return trace_frontier(setting, limits.deadline, question.against, search)
    return _curve(setting, search, limits.whole)


def _on_calendars(project: Project, asked: Project, question: _Question, search: Search) -> Answer:
    from floatline.solve.crash_dated import DatedCrash

    deadline = NEVER if asked.deadline is None else calendars_of(project).last_instant(asked.deadline)
    dated, limits = DatedCrash(project, deadline, _notes(project)), question.limits
    if question.against is not None:
        return dated.frontier(question.against, search)
    if not question.one_plan:
        return dated.curve(limits.whole, search)
    soonest = limits.budget is not None and question.overhead is None
    return dated.plan(
        Goal(deadline, limits.caps, limits.whole, limits.budget, question.overhead, soonest), search
    )


def _notes(project: Project) -> tuple[str, ...]:
    notes = [*project.notes, *["Resources and stocks are ignored."] * project.has_limits]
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


def _check_request(limits: Limits, has_deadline: bool, overhead: Number | None, against: str | None) -> None:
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


def _plan(setting: Setting, search: Search, limits: Limits, overhead: Number | None) -> CrashPlan:
    if setting.flat.has_options or setting.flat.has_alternatives:
        from floatline.solve.crash_choices import best_over_choices

        return best_over_choices(setting, limits, overhead, search)
    return plan_within(setting, limits, overhead, search)


def _curve(setting: Setting, search: Search, whole: bool) -> CrashCurve:
    if whole and setting.arrows.scale.ticks > 1:
        raise UnsupportedError(
            "this project's times are not all whole, so its plans in whole days form no curve: "
            "add --deadline, --budget or --overhead, or leave out --whole"
        )
    return trace_curve(setting, search)
