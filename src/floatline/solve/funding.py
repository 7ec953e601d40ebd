"""``funding``: the least opening cash or stock with which a project can be done."""

from collections.abc import Iterable
from datetime import date

from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project
from floatline.network.network import Network, Solution
from floatline.rcpsp.funding import Funded, Least, Oracle, hastened, least_level, trade_off
from floatline.results.base import Reason, listing
from floatline.results.funding import Funding, FundingPoint, LowPoint
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.answers import date_of, time_of
from floatline.solve.dated import with_deadline
from floatline.solve.general import solve
from floatline.solve.limits import GivenLimits, wishes_of
from floatline.solve.question import Question
from floatline.solve.request import Request

# The question is the level. The search for the finish at that level gets this long at most.
_SECONDS_FOR_FINISH = 3.0


def funding(
    project: Project,
    stock: str | None = None,
    *,
    deadline: Number | float | date | str | None = None,
    curve: bool = False,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Funding:
    """Find the least whole opening level of a stock, a schedule for it, and when the level is lowest.

    The stock's own ``initial`` is set aside; every other rule holds. The level is negative only if the
    stock's ``max`` allows no other. ``curve`` adds each higher level that finishes sooner. ``resources`` and
    ``limits`` are as in ``schedule``.

    This is the resource usage problem (Sahli 2016, section 2.3): polynomial in its special
    cases and NP-hard otherwise, so at ``time_limit`` the best level so far comes back with a lower bound.

    >>> from floatline import Project, Stock, Task
    >>> tasks = [Task(name, 4, consumes={"cash": 5}, produces={"cash": 6}) for name in "ab"]
    >>> result = funding(Project(tasks, stocks=[Stock("cash")]), "cash", curve=True)
    >>> result.initial, [(point.initial, point.finish) for point in result.curve]
    (5, [(5, 8), (10, 4)])
    """
    number, wishes = _stock_named(project, stock), wishes_of(project, resources, limits)
    with searching(time_limit, workers, seed) as search:
        question = Question(with_deadline(project, deadline), Request(), wishes, search)
        oracle = oracle_for(question, number)
        plan, bound, method = _least(oracle, search, curve)
        if bound is None and oracle.stock.max is not None:
            oracle = oracle_for(question, number, negative=True)
            plan, bound, method = _least(oracle, search, curve)
        exact = question.is_exact
        bound = bound if exact else oracle.lowest
        if plan is None:
            return _without_plan(question, oracle, bound, method, search)
        plans, complete = [plan], True
        if curve:
            plans, complete = trade_off(oracle, plan, search)
        else:
            plans = [hastened(oracle, plan, search.part(_SECONDS_FOR_FINISH))]
        points = tuple(_point(question, oracle, plan if exact else plan._replace(bound=0)) for plan in plans)
    best = points[0]
    return Funding(
        status="optimal" if complete and (exact or not curve) and best.initial == bound else "feasible",
        stock=oracle.stock.id,
        initial=best.initial,
        lower_bound=bound,
        finish=best.finish,
        method=method,
        tasks=best.schedule.tasks,
        finish_date=best.finish_date,
        lowest=_lowest(project, oracle, plans[0]),
        picks=best.schedule.picks,
        curve=points if curve else None,
        schedule=best.schedule,
        notes=best.schedule.notes,
    )


def oracle_for(question: Question, stock: int, negative: bool = False) -> Oracle:
    """What schedules a project at trial opening levels of a stock, by its number."""

    def trial(network: Network, search: Search) -> Solution:
        return question.solve(network, Request(), search)

    return Oracle(question.in_force.network, stock, trial, negative)


def _least(oracle: Oracle, search: Search, curve: bool) -> Least:
    """A curve is left half of the time, unless the level needs it."""
    found = least_level(oracle, search.part(search.remaining / 2) if curve else search)
    if found.plan is None and found.bound is not None and curve:
        return least_level(oracle, search, low=found.bound)
    return found


def _stock_named(project: Project, name: str | None) -> int:
    stocks = {stock.id: number for number, stock in enumerate(project.stocks)}
    if name in stocks or (name is None and len(stocks) == 1):
        return stocks[name or next(iter(stocks))]
    if not stocks:
        cause = "the project has no stock to fund: give its tasks amounts that they consume and produce"
        if any(task.cost for task in project.tasks):
            cause = "the project has costs but no stock to fund: 'cashflow' gives its peak overdraft"
    elif name is None:
        cause = f"say which stock to fund: the project has {listing(list(stocks))}"
    else:
        cause = f"unknown stock {name!r}{suggestion(name, stocks)}: the project has {listing(list(stocks))}"
    raise InputError(Fault(cause), project.source)


def _point(question: Question, oracle: Oracle, plan: Funded) -> FundingPoint:
    schedule = question.schedule_of(oracle.opened(plan.level), plan.solution)
    return FundingPoint(plan.level, schedule.finish or 0, schedule.finish_date, schedule=schedule)


def _lowest(project: Project, oracle: Oracle, plan: Funded) -> LowPoint:
    changes = oracle.changes(plan.plan)
    step = changes.level.argmin()
    tick, level = int(changes.time[step]), tidy(plan.level + oracle.scale.down(changes.level[step]))
    return LowPoint(time_of(oracle.network, tick), level, date_of(project, oracle.network, tick, False))


def _without_plan(
    question: Question, oracle: Oracle, bound: int | None, method: str, search: Search
) -> Funding:
    return Funding(
        status="infeasible" if bound is None else "unknown",
        stock=oracle.stock.id,
        initial=None,
        lower_bound=bound,
        finish=None,
        method=method,
        tasks=(),
        reason=_why_not(question.project, oracle, search) if bound is None else None,
        notes=question.notes,
    )


def _why_not(project: Project, oracle: Oracle, search: Search) -> Reason:
    """No level works: either the rest of the project is impossible, or the stock outgrows its ceiling."""
    from floatline.solve.explaining import explained_on

    stock = oracle.stock
    unlimited, quick = oracle.opened(oracle.highest, headroom=None), search.part()
    quick.satisfied = True
    if stock.max is None or solve(unlimited, Request(), quick).status == "infeasible":
        reason = explained_on(project, unlimited, Request(), None, search)
        if stock.max is not None:  # The mends were found without the ceiling, which may yet bind.
            reason = reason.framed(after=f"That leaves the maximum of {stock.id} aside.")
        return reason.framed(before=f"No opening level of {stock.id} helps.")
    own = [task for task in project.tasks if task.consumes.get(stock.id) or task.produces.get(stock.id)]
    text = (
        f"Whatever whole level {stock.id} opens with, no schedule keeps it between {show(stock.min)} and "
        f"{show(stock.max)}: raise its maximum, or split the largest amounts."
    )
    return Reason(text, tuple(task.id for task in own))
