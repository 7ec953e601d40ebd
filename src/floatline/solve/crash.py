"""``crash``: the cheapest way to finish sooner, under a second limit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial

from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.frontier import trace_frontier
from floatline.crashing.plans import plan_within, trace_curve
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Setting
from floatline.model.errors import Fault, InputError, UnsupportedError, suggestion
from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.request import amount, prepare

Answer = CrashCurve | CrashPlan | CrashFrontier

_NEGLIGIBLE_DAYS = 0.02  # Dates are rounded to minutes, task by task.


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
    or a frontier keeps those of the normal plan.

    >>> from floatline import CrashStep, Link, Project, Task
    >>> dig = Task("dig", 5, crash=CrashStep(3, rate=100, side={"overtime": 8}))
    >>> pour = Task("pour", 4, crash=CrashStep(2, rate=250))
    >>> project = Project((dig, pour), (Link("dig", "pour"),))
    >>> [(corner.finish, corner.cost) for corner in crash(project).curve]
    [(9, 0), (7, 200), (5, 700)]
    >>> crash(project, deadline=7, caps={"overtime": 8}).cost
    350
    """
    flat = prepare(project, deadline=deadline, level=False)
    due = None if flat.deadline is None else as_number(flat.deadline)
    limits = Limits(due, _read_caps(caps or {}), whole, amount("budget", budget))
    rate = amount("overhead", overhead)
    setting = Setting(project, _without_deadline(flat), due)
    _check_names(setting, limits, against)
    _check_request(limits, rate, against)
    without_answer: Callable[..., Answer] = partial(CrashPlan, finish=None, cost=None, side={})
    question: Callable[..., Answer]
    aimed = bool(limits.caps) or any(aim is not None for aim in (deadline, budget, overhead))
    one_plan = aimed and against is None
    if against is not None and due is not None:
        without_answer = partial(CrashFrontier, against=against, deadline=due)
        question = partial(trace_frontier, deadline=due, name=against)
    elif one_plan:
        question = partial(_plan, limits=limits, overhead=rate)
    else:
        without_answer, question = CrashCurve, partial(_curve, whole=whole)
    with searching(time_limit, workers) as search:
        try:
            if not one_plan and (flat.has_options or flat.has_alternatives):
                from floatline.solve.crash_choices import held_fixed

                setting = held_fixed(setting, search)
            answer = question(setting, search=search)
        except ImpossibleError as error:
            return without_answer(status="infeasible", notes=setting.flat.notes, **error.facts)
        except OutOfTimeError:
            return without_answer(status="unknown", notes=setting.flat.notes)

    return _on_real_calendars(project, answer) if isinstance(answer, CrashPlan) else answer


def _on_real_calendars(project: Project, plan: CrashPlan) -> CrashPlan:
    # One axis only approximates several calendars, and a planner must not promise a date that they miss.
    elapsed = any(task.elapsed for task in project.tasks) or any(link.elapsed for link in project.links)
    if plan.finish is None or project.start is None or not (elapsed or len(project.calendars) > 1):
        return plan
    from floatline.solve.schedule import schedule

    real = schedule(replace(plan.crashed_project(), deadline=None), level=False)
    if (
        real.finish is None
        or real.finish_date is None
        or abs(float(real.finish - plan.finish)) < _NEGLIGIBLE_DAYS
    ):
        return plan
    note = f"On each task's own calendar, these durations finish on {real.finish_date:%a %d %b %Y at %H:%M}."
    return replace(plan, notes=(*plan.notes, note))


def _read_caps(caps: Mapping[str, Number | float]) -> dict[str, Number]:
    return {name: cap for name, value in caps.items() if (cap := amount(f"cap on {name}", value)) is not None}


def _without_deadline(flat: Project) -> Project:
    notes = flat.notes
    if not any(task.crash for task in flat.tasks):
        notes += ("No task can be shortened: give some a crash duration and its cost.",)
    return (
        flat if flat.deadline is None and notes == flat.notes else replace(flat, deadline=None, notes=notes)
    )


def _check_names(setting: Setting, limits: Limits, against: str | None) -> None:
    named = [("cap", name) for name in limits.caps] + ([] if against is None else [("against", against)])
    if unknown := [(place, name) for place, name in named if name not in setting.names]:
        known = f"the project has {', '.join(setting.names)}" if setting.names else "none has a side quantity"
        faults = [
            Fault(f"no task's crash steps spend {name!r}{suggestion(name, setting.names)}: {known}", place)
            for place, name in unknown
        ]
        raise InputError(faults, setting.original.source)


def _check_request(limits: Limits, overhead: Number | None, against: str | None) -> None:
    priced = overhead is not None or limits.budget is not None
    if overhead is not None and overhead < 0:
        raise InputError(Fault(f"the cost per day {show(overhead)} is negative", "overhead"))
    if against is not None and (priced or limits.caps or limits.whole):
        raise InputError(
            "--against gives a whole trade-off: leave out --cap, --budget, --overhead and --whole"
        )
    if against is not None and limits.deadline is None:
        raise InputError("--against needs a deadline: add --deadline")
    if limits.caps and limits.deadline is None and not priced:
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
