"""Asks every question that a project has data for, under one time limit."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import combinations
from typing import Any, Literal, TypeVar

from floatline.control.cash import Terms, cash_of
from floatline.control.comparison import baseline_spans
from floatline.explain.report import report_sentences
from floatline.model.errors import FloatlineError, InputError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.results.crash import CrashCurve, CrashPlan
from floatline.results.report import Report
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.compare import comparison, matched
from floatline.solve.crash import crash
from floatline.solve.dated import with_deadline
from floatline.solve.health import dcma_points
from floatline.solve.limits import GivenLimits, Wishes, reusable, wishes_of
from floatline.solve.options import options
from floatline.solve.question import is_levelled
from floatline.solve.ranges import ranges
from floatline.solve.request import Request, amount
from floatline.solve.schedule import schedule

Answer = TypeVar("Answer")

RUNS = 10_000
MOST_PLAN_ROWS = 60_000  # in the plans of one curve, which keeps a page to a few megabytes
_NO_TERMS = Terms()
_SHARES = {"schedule": 6, "ranges": 2, "options": 3, "crash": 1, "crash plans": 1, "comparison": 1}
_SHARES |= {"baseline": 3, "health": 1, "cashflow": 1}


class _TimeShares:
    """Gives each question its share of the time that is left, and keeps why it got no answer."""

    def __init__(self, clock: Search, wanted: dict[str, bool]) -> None:
        self.clock = clock
        self.waiting = {name: share for name, share in _SHARES.items() if wanted[name]}
        self.missing: dict[str, str] = {}

    def take(self, name: str, question: Callable[..., Answer], *, strict: bool = False) -> Answer | None:
        """Ask, if it is wanted. With ``strict``, bad input is the caller's to hear of."""
        if name not in self.waiting:
            return None
        total = sum(self.waiting.values())
        seconds = self.clock.remaining * self.waiting.pop(name) / total
        try:
            return question(time_limit=seconds, workers=self.clock.workers)
        except FloatlineError as error:
            if strict and isinstance(error, InputError):
                raise
            faults = error.faults if isinstance(error, InputError) else ()
            self.missing[name] = "; ".join(fault.cause for fault in faults[:3]) or str(error)
        except Exception as error:  # One section's failure must not cost the others.
            self.missing[name] = f"this is a fault in floatline ({type(error).__name__}: {error})"
        return None


def gather(
    project: Project,
    clock: Search,
    *,
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    minimize: Literal["finish", "peak"] = "finish",
    under: Number | float | None = None,
    over: Number | float | None = None,
    baseline: Project | None = None,
    dcma: bool | None = None,
    terms: Terms = _NO_TERMS,
) -> Report:
    """The answers for a report. A question that fails is named in ``missing``, with the cause."""
    project, budget, seed = with_deadline(project, deadline), amount("budget", budget), clock.seed
    resources, limits = reusable(resources, limits)
    wishes = wishes_of(project, resources, limits)
    levelling: dict[str, Any] = {"resources": resources, "limits": limits, "minimize": minimize}
    if is_levelled(project, level, wishes, Request(minimize=minimize)):
        level = level if project.level else True
    if level is not None and level != project.level:
        project = replace(project, level=level)
    if baseline is not None:
        baseline, project, assumed = matched(baseline, project)
        project = replace(project, notes=(*project.notes, *assumed))
    dated = project.start is not None
    widened, crashable = under is not None or over is not None, any(task.crash for task in project.tasks)
    wanted = {
        "schedule": True,
        "ranges": widened or any(task.range for task in project.tasks),
        "options": any(task.option for task in project.tasks),
        "crash": crashable,
        "crash plans": crashable,
        "comparison": True,
        "baseline": baseline is not None or bool(baseline_spans(project)),
        "health": dated if dcma is None else dcma,
        "cashflow": dated and any(task.cost for task in project.tasks),
    }
    shares = _TimeShares(clock, wanted)
    plan = shares.take(
        "schedule", partial(schedule, project, budget=budget, seed=seed, **levelling), strict=True
    )
    spread = partial(ranges, project, under=under, over=over, simulate=RUNS, seed=seed)
    report = Report(
        status="unknown" if plan is None else plan.status,
        schedule=plan,
        ranges=shares.take("ranges", spread, strict=widened),
        options=shares.take(
            "options", partial(options, project, budget=budget, seed=seed, resources=resources, limits=limits)
        ),
        missing=shares.missing,
        project=project,
        notes=project.notes if plan is None else plan.notes,
    )
    if isinstance(curve := shares.take("crash", partial(crash, project)), CrashCurve):
        plans = shares.take("crash plans", partial(_corner_plans, curve, len(project.tasks)))
        report = replace(report, crash=curve, crash_plans=plans or {})
    if report.status == "infeasible":
        if found := shares.take("comparison", partial(_relaxed, project, budget, levelling)):
            report = replace(report, relaxed=found[0], set_aside=found[1])
    elif plan is not None and plan.unlevelled is not None:
        report = replace(report, unlevelled=plan.unlevelled)
    elif project.level and project.has_limits:
        free = shares.take(
            "comparison", partial(schedule, project, budget=budget, level=False, explain=False)
        )
        report = replace(report, unlevelled=free if free and free.tasks else None)
    if minimize == "peak":  # The limits are set aside, so the baseline is not held to them.
        level, wishes = False, Wishes()
    report = _with_control(report, shares, baseline, terms, level, wishes)
    return replace(report, sentences=report_sentences(report))


def _with_control(
    report: Report,
    shares: _TimeShares,
    baseline: Project | None,
    terms: Terms,
    level: bool | None,
    wishes: Wishes,
) -> Report:
    """The report with the comparison, the health check and the cash flow of the plan that it shows."""
    project = report.project
    if (
        plan := report.schedule if report.status != "infeasible" else report.relaxed
    ) is None or not plan.tasks:
        return report
    return replace(
        report,
        baseline=shares.take(
            "baseline", lambda **limits: comparison(baseline, project, plan, level, Search(**limits), wishes)
        ),
        dcma=shares.take("health", lambda **limits: dcma_points(project, baseline, Search(**limits))) or None,
        cashflow=shares.take("cashflow", lambda **_: replace(cash_of(project, plan, terms), notes=())),
    )


def _corner_plans(curve: CrashCurve, tasks: int, time_limit: float, workers: int) -> dict[int, CrashPlan]:
    clock, plans = Search(time_limit, workers), dict[int, CrashPlan]()
    for corner in _spread_out(len(curve.curve)):
        if plans and (clock.expired or (len(plans) + 1) * tasks > MOST_PLAN_ROWS):
            break
        plans[corner] = curve.plan(corner)
    return plans


def _spread_out(count: int) -> list[int]:
    # The last and the first, then ever finer steps between them: stopping early leaves no large gap.
    return sorted(range(count), key=lambda n: (n != count - 1, n != 0, -(n & -n)))


def _relaxed(
    project: Project, budget: Number | None, levelling: dict[str, Any], time_limit: float, workers: int
) -> tuple[Schedule, str] | None:
    """A plan for an impossible project, with as few kinds of limit set aside as will do, and their names."""
    clock, limits = Search(time_limit, workers), dict(_limits(project, budget))
    for count in range(1, len(limits) + 1):
        for names in combinations(limits, count):
            changes = {key: value for name in names for key, value in limits[name].items()}
            money = changes.pop("budget", budget)
            looser = replace(project, **changes)
            asked = {"budget": money, **(levelling if looser.level else {})}
            plan = schedule(looser, **asked, explain=False, time_limit=clock.remaining / 2, workers=workers)
            if plan.tasks:
                return plan, listing(names)
        if clock.expired:
            break
    return None


def _limits(project: Project, budget: Number | None) -> Iterator[tuple[str, dict[str, Any]]]:
    if project.deadline is not None:
        yield "the deadline", {"deadline": None}
    if budget is not None:
        yield "the budget", {"budget": None}
    if any(task.not_after is not None for task in project.tasks):
        yield "the tasks' latest finishes", {"tasks": [replace(t, not_after=None) for t in project.tasks]}
    if project.level and project.has_limits:
        yield "the limits on resources and stocks", {"level": False}
    if any(link.max_lag is not None for link in project.links):
        yield "the maximum lags", {"links": [replace(link, max_lag=None) for link in project.links]}
