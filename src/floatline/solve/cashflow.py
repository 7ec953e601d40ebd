"""``cashflow``: cost, income and overdraft by month, from a project's own costs."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Literal

from floatline.control.cash import Terms, cash_of
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project
from floatline.results.cashflow import CashFlow
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.dated import with_deadline
from floatline.solve.forecast import MISSED, forecast, planned, with_targets
from floatline.solve.limits import GivenLimits, Wishes, wishes_of
from floatline.solve.request import amount

_LONGEST_WAIT = 3650


def cashflow(
    project: Project,
    *,
    markup: Number | float = 0,
    pay_after: int = 0,
    retention: Number | float = 0,
    advance: Number | float = 0,
    minimize: Literal["peak"] | None = None,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    deadline: Number | float | date | str | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> CashFlow:
    """Find the cost, income and balance of each month, and the peak overdraft.

    A task's cost is spent evenly over its working time. Each month's work is valued at its end, at cost plus
    ``markup``, and paid ``pay_after`` calendar days later, less the ``retention`` and its share of the
    ``advance``. Those three are per cent. The retention is paid with the last valuation.

    ``minimize="peak"`` moves work to cut the overdraft, without delaying the finish or, given a ``deadline``,
    up to it. ``level``, ``resources`` and ``limits`` are those of ``schedule``.

    >>> from floatline import Project, Task
    >>> job = Project((Task("build", 46, cost=46_000),), start="2027-03-01")
    >>> result = cashflow(job, markup=10)
    >>> result.peak, [period.income for period in result.periods]
    (23000, [25300, 24200, 1100])
    """
    terms = terms_of(markup, pay_after, retention, advance)
    if minimize not in (None, "peak"):
        raise InputError(Fault(f"{minimize!r} is not 'peak'", "minimize"))
    if not any(task.cost and task.active for task in project.tasks):
        cause = "no task has a cost, so there is no cash flow: give a Cost column, in the file or with --with"
        raise InputError(cause, project.source)
    if project.start is None:
        raise InputError("a cash flow runs by month, so the project needs dates: add --start", project.source)
    project, wishes = with_deadline(project, deadline), wishes_of(project, resources, limits)
    if wishes and level is False:
        raise InputError("resources and limits need levelling, which is turned off")
    levelled = (bool(wishes) or (project.level if level is None else level)) and project.has_limits
    with searching(time_limit, workers, seed) as search:
        if minimize is None:
            plan = forecast(project, level, search, resources=resources, limits=limits)
            return cash_of(project, plan, terms)
        result = _least(project, terms, wishes if levelled else None, search, may_miss=deadline is None)
        if result.status == "infeasible":
            plan = planned(project, search, level=level, resources=resources, limits=limits, explain=True)
            result = replace(result, reason=plan.reason or result.reason)
        return result


def _least(
    project: Project, terms: Terms, wishes: Wishes | None, search: Search, *, may_miss: bool
) -> CashFlow:
    """A job that cannot meet the dates in its own file still has an overdraft to cut."""
    from floatline.solve.overdraft import least_peak_cash

    result = least_peak_cash(project, terms, wishes, search)
    if result.status == "infeasible" and may_miss and (late := with_targets(project)) != project:
        result = least_peak_cash(late, terms, wishes, search)
        return replace(result, notes=(*result.notes, MISSED))
    return result


def terms_of(markup: object, pay_after: object, retention: object, advance: object) -> Terms:
    """The payment terms, from per cents and days. Raises ``InputError``."""
    given = {"markup": markup, "retention": retention, "advance": advance}
    shares = {name: tidy(Fraction(amount(name, value) or 0, 100)) for name, value in given.items()}
    wait = amount("pay-after", pay_after) or 0
    faults = [
        Fault(f"{show(100 * shares[name])}% is not between 0% and 100%", name)
        for name in ("retention", "advance")
        if not 0 <= shares[name] <= 1
    ]
    if not faults and shares["retention"] + shares["advance"] > 1:
        faults.append(Fault("the retention and the advance together are more than 100%"))
    if shares["markup"] < -1:
        faults.append(Fault("a markup below -100% would value the work at less than nothing", "markup"))
    if wait.denominator != 1 or not 0 <= wait <= _LONGEST_WAIT:
        faults.append(
            Fault(f"{show(wait)} is not a whole number of days from 0 to {_LONGEST_WAIT:,}", "pay-after")
        )
    if faults:
        raise InputError(faults)
    return Terms(pay_after=int(wait), **shares)
