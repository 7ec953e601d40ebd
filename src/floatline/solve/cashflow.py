"""``cashflow``: cost, income and overdraft by month, from a project's own costs."""

from datetime import date
from fractions import Fraction

from floatline.control.cash import Account, CostCurve, Terms, spends_of
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project
from floatline.network.working_time import instant, moment
from floatline.results.cashflow import CashFlow
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, searching
from floatline.solve.dated import with_deadline
from floatline.solve.forecast import forecast
from floatline.solve.request import amount

_LONGEST_WAIT = 3650


def cashflow(
    project: Project,
    *,
    markup: Number | float = 0,
    pay_after: int = 0,
    retention: Number | float = 0,
    advance: Number | float = 0,
    level: bool | None = None,
    deadline: Number | float | date | str | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> CashFlow:
    """Find the cost, income and balance of each month, and the peak overdraft.

    A task's cost is spent evenly over its working time. Each month's work is valued at its end, at cost plus
    ``markup``, and paid ``pay_after`` calendar days later, less the ``retention`` and its share of the
    ``advance``. Those three are per cent. The retention is paid with the last valuation.

    >>> from floatline import Project, Task
    >>> job = Project((Task("build", 46, cost=46_000),), start="2027-03-01")
    >>> result = cashflow(job, markup=10)
    >>> result.peak, [period.income for period in result.periods]
    (23000, [25300, 24200, 1100])
    """
    terms = terms_of(markup, pay_after, retention, advance)
    if not any(task.cost and task.active for task in project.tasks):
        cause = "no task has a cost, so there is no cash flow: give a Cost column, in the file or with --with"
        raise InputError(cause, project.source)
    if project.start is None:
        raise InputError("a cash flow runs by month, so the project needs dates: add --start", project.source)
    project = with_deadline(project, deadline)
    with searching(time_limit, workers, seed) as search:
        return cash_of(project, forecast(project, level, search), terms)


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


def cash_of(project: Project, plan: Schedule, terms: Terms) -> CashFlow:
    """The cash flow of one plan."""
    if plan.finish_date is None:
        return CashFlow(status=plan.status, peak=None, peak_date=None, reason=plan.reason, notes=plan.notes)
    account = Account(project, spends_of(project, plan), instant(plan.finish_date), terms)
    late = CostCurve(spends_of(project, plan, late=True))
    peak, at = account.peak()
    return CashFlow(
        status=plan.status,
        total_cost=account.total_cost,
        total_income=account.total_income,
        peak=peak,
        peak_date=None if at is None else moment(at),
        terms={name: tidy(100 * getattr(terms, name)) for name in ("markup", "retention", "advance")}
        | {"pay_after": terms.pay_after},
        periods=tuple(account.periods(late)),
        finish=plan.finish,
        finish_date=plan.finish_date,
        tasks=plan.tasks,
        schedule=plan,
        points=tuple(account.points(late, [at])),
        notes=plan.notes,
    )
