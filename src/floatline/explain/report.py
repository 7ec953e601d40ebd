"""The sentences that open a report, and the words for its dates, lengths and costs."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from floatline.explain.words import day_text
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.results.levelling import levelling_lines, peak_lines
from floatline.results.report import Report
from floatline.results.schedule import Schedule
from floatline.timing.axis import date_at, time_on_axis

_SUBJECTS = {
    "schedule": "The schedule",
    "ranges": "The float ranges",
    "options": "The options",
    "crash": "The time-cost curve",
    "crash plans": "The plans on the time-cost curve",
    "baseline": "The comparison with the baseline",
    "health": "DCMA's points",
    "cashflow": "The cash flow",
    "comparison": "The plan with fewer limits",
}


def report_sentences(report: Report) -> tuple[str, ...]:
    """The findings, the schedule's first."""
    missing = (why_missing(report, name) for name in report.missing)
    slip = report.baseline.summary()[0] if report.baseline and report.baseline.tasks else ""
    against = [f"Against the baseline, t{slip[1:]}"] if slip else []
    return (*_schedule_lines(report), *against, *_other_lines(report), *missing)


def why_missing(report: Report, name: str) -> str:
    """The sentence for a question that got no answer."""
    return f"{_SUBJECTS[name]} could not be computed: {report.missing[name].rstrip('.')}."


def time_text(project: Project, time: Number, day: date | None = None) -> str:
    """A finish as its date or, in a project with none, as its number."""
    day = day or date_at(project, time, finish=True)
    return _brief(time) if day is None else day_text(day)


def simulated_text(time: float, day: date | None) -> str:
    """A simulated finish, with no more digits than the runs can support."""
    return show(round(time, 1) if time >= 1 else time) if day is None else day_text(day)


def span_text(project: Project, length: Number) -> str:
    """A length of time, in working days where the project has dates."""
    unit = "" if project.start is None else " working day" + "s" * (length != 1)
    return _brief(length) + unit


def money_text(cost: Number) -> str:
    """A cost: whole if it is large, and otherwise to two decimals."""
    return show(round(Fraction(cost), 2 if -10_000 < cost < 10_000 else 0))


def job_length(project: Project, plan: Schedule) -> tuple[date | None, Number]:
    """When the job began, and the working days of the main calendar from then to the plan's finish.

    A job that is under way began with its first task, whatever the project's start date says.
    """
    if project.start is None:
        return None, plan.finish or 0
    actual = [instant(task.actual_start) for task in project.tasks if task.actual_start]
    first = min([*actual, *(instant(row.start_date) for row in plan.tasks if row.start_date)])
    before = calendars_of(project).on_axis(moment(first))
    if before < 0 or (before > 0 and (actual or project.data_date)):
        return moment(first), (plan.finish or 0) - before
    return project.start, plan.finish or 0


def _is_past(finish: date | None, limit: Number | date) -> bool:
    return finish is not None and isinstance(limit, date) and instant(finish) > instant(limit, finish=True)


def _brief(time: Number) -> str:
    return show(time if -1 < time < 1 else round(Fraction(time), 2))


def _on(project: Project, time: Number, day: date | None = None) -> str:
    return f"{'at time' if project.start is None else 'on'} {time_text(project, time, day)}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _schedule_lines(report: Report) -> Iterator[str]:
    project, plan = report.project, report.schedule
    if plan is None:
        return
    if plan.finish is None:
        yield from ("The project is impossible.", plan.reason.text) if plan.reason else plan.summary()[:1]
        if (other := report.relaxed) and other.finish is not None:
            when = _on(project, other.finish, other.finish_date)
            yield f"Without {report.set_aside}, it could finish {when}."
        return
    began, worked = job_length(project, plan)
    length = "" if began is None else f", after {span_text(project, worked)}"
    if began is not None and began != project.start:
        length += f" from {day_text(began)}"
    cost = f", and costs {money_text(plan.cost)}" if plan.cost else ""
    yield f"The project finishes {_on(project, plan.finish, plan.finish_date)}{length}{cost}."
    yield from peak_lines(plan) if plan.minimize == "peak" else levelling_lines(plan)
    for word, limit in (("deadline", project.deadline), ("target", project.target_finish)):
        if limit is not None:
            spare = (due := time_on_axis(project, limit)) - plan.finish
            gap = f"{span_text(project, max(spare, -spare))} {'ahead of' if spare > 0 else 'behind'}"
            if not spare:
                gap = "just behind" if _is_past(plan.finish_date, limit) else "exactly on"
            is_day = isinstance(limit, date) and (word == "deadline" or gap == "just behind")
            shown = time_text(project, due, limit if isinstance(limit, date) and is_day else None)
            yield f"That is {gap} the {word} of {shown}."
    if plan.status != "optimal" and plan.minimize is None and plan.lower_bound is not None:
        least = time_text(project, plan.lower_bound)
        yield f"It is the best plan found in the time allowed. No plan can finish before {least}."
    yield from _limit_lines(report, plan, plan.finish)


def _limit_lines(report: Report, plan: Schedule, finish: Number) -> Iterator[str]:
    project, free = report.project, report.unlevelled
    if free is not None and free.finish is not None:
        keeps_all = all(item.levelled for item in plan.resources or ()) and not plan.overloads
        if keeps_all and plan.minimize != "peak":
            kinds = ["resource"] * bool(plan.resources) + ["stock"] * bool(project.stocks)
            proof = ", and no plan that does finishes sooner" * (plan.status == "optimal")
            yield from [f"It keeps every {' and '.join(kinds)} within its limits{proof}."] * bool(kinds)
        if not plan.resources and free.finish < finish:
            yield f"Without those limits it would finish {_on(project, free.finish, free.finish_date)}."
    summaries = project.summaries
    tasks = [row for row in plan.tasks if row.performed and row.id not in summaries]
    if critical := sum(bool(row.critical) for row in tasks):
        kind = "resource-critical" if plan.resources else "critical"
        line = f"{critical:,} of {_count(len(tasks), 'task')} {'is' if critical == 1 else 'are'} {kind}."
        if behind := [row.total_float for row in tasks if row.total_float and row.total_float < 0]:
            worst = span_text(project, -min(behind))
            line += f" Float is negative on {_count(len(behind), 'task')}, by up to {worst}."
        yield line
    if project.has_limits and not project.level:
        yield "The plan is not levelled: it ignores the limits on resources and stocks."


def _other_lines(report: Report) -> Iterator[str]:
    project, spread, curve = report.project, report.ranges, report.crash
    aside = " (resources and stocks aside)" if project.level and project.has_limits else ""
    if (
        spread is not None
        and spread.finish is not None
        and "infeasible" not in (spread.status, report.status)
    ):
        ends = list(zip(spread.finish, spread.finish_dates or (None, None)))
        low, high = (time_text(project, *end) for end in ends)
        when = _on(project, *ends[0]) if low == high else f"between {low} and {high}"
        line = f"With durations anywhere in their ranges, it finishes {when}{aside}."
        if (runs := spread.simulation) is not None and low != high:
            p80 = simulated_text(runs.p80, runs.p80_date)
            line += f" Four in five simulated runs finish by {p80}."
        yield line
    if curve is not None and len(curve.curve) > 1:
        first, last = curve.curve[0], curve.curve[-1]
        begin, end = (time_text(project, c.finish, c.finish_date) for c in (first, last))
        yield f"Paying {money_text(last.cost)} extra brings the finish from {begin} to {end}{aside}."
        if project.deadline is not None and (cost := curve.cost_at(time_on_axis(project, project.deadline))):
            yield f"Meeting the deadline that way costs {money_text(cost)} extra{aside}."
    if report.options is not None and len(frontier := report.options.frontier) > 1:
        fast, cheap = (
            f"{_on(project, v.finish, v.finish_date)} for {money_text(v.cost)}"
            for v in frontier[:: len(frontier) - 1]
        )
        yield (
            f"{len(frontier):,} ways of doing the job trade time for cost: "
            f"the fastest finishes {fast}, and the cheapest {cheap}."
        )
