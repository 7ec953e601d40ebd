"""``funding``: the least opening cash or stock with which a project can be done."""

from datetime import date

from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.numbers import Number, show
from floatline.model.project import Project, Stock
from floatline.results.base import Reason, listing
from floatline.results.funding import Funding, FundingPoint, LowPoint
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.funding_curve import trade_off
from floatline.solve.funding_oracle import FixedTasks, Oracle, Plan
from floatline.solve.funding_search import Least, hastened, least_level
from floatline.solve.request import Request, prepare
from floatline.solve.schedule import solve_flat
from floatline.timing.axis import date_at, with_dates
from floatline.verify import verified

# The question is the level. The search for the finish at that level gets this long at most.
_SECONDS_FOR_FINISH = 3.0


def funding(
    project: Project,
    stock: str | None = None,
    *,
    deadline: Number | float | date | str | None = None,
    curve: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Funding:
    """Find the least whole opening level of a stock, a schedule for it, and when the level is lowest.

    The stock's own ``initial`` is set aside; every other rule holds. The level is negative only if the
    stock's ``max`` allows no other. ``curve`` adds each higher level that finishes sooner.

    This is the resource usage problem (Sahli 2016, section 2.3): polynomial in its special
    cases and NP-hard otherwise, so at ``time_limit`` the best level so far comes back with a lower bound.

    >>> from floatline import Project, Stock, Task
    >>> tasks = [Task(name, 4, consumes={"cash": 5}, produces={"cash": 6}) for name in "ab"]
    >>> result = funding(Project(tasks, stocks=[Stock("cash")]), "cash", curve=True)
    >>> result.initial, [(point.initial, point.finish) for point in result.curve]
    (5, [(5, 8), (10, 4)])
    """
    with searching(time_limit, workers, seed) as search:
        flat = prepare(project, deadline=deadline, level=True)
        oracle = oracle_for(flat, _stock_named(flat, stock))
        plan, bound, method = _least(oracle, search, curve)
        if bound is None and oracle.stock.max is not None:
            oracle = oracle_for(flat, oracle.stock, negative=True)
            plan, bound, method = _least(oracle, search, curve)
        if plan is None:
            return _without_plan(project, oracle, bound, method, search)
        plans, complete = [plan], True
        if curve:
            plans, complete = trade_off(oracle, plan, search)
        else:
            plans = [hastened(oracle, plan, search.part(_SECONDS_FOR_FINISH))]
    points = tuple(_point(project, oracle, plan) for plan in plans)
    best = points[0]
    return Funding(
        status="optimal" if complete and best.initial == bound else "feasible",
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


def oracle_for(project: Project, stock: Stock, negative: bool = False) -> Oracle:
    """What schedules a prepared project at trial opening levels."""
    kind = Oracle if project.has_options or project.has_alternatives else FixedTasks
    return kind(project, stock, negative)


def _least(oracle: Oracle, search: Search, curve: bool) -> Least:
    """A curve is left half of the time, unless the level needs it."""
    found = least_level(oracle, search.part(search.remaining / 2) if curve else search)
    if found.plan is None and found.bound is not None and curve:
        return least_level(oracle, search, low=found.bound)
    return found


def _stock_named(project: Project, name: str | None) -> Stock:
    stocks = {stock.id: stock for stock in project.stocks}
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


def _point(project: Project, oracle: Oracle, plan: Plan) -> FundingPoint:
    schedule = with_dates(project, verified(oracle.opened(plan.level), plan.schedule))
    return FundingPoint(plan.level, plan.finish, schedule.finish_date, schedule=schedule)


def _lowest(project: Project, oracle: Oracle, plan: Plan) -> LowPoint:
    time, change = min(oracle.changes(plan.schedule), key=lambda step: step[1])
    return LowPoint(time, plan.level + change, date_at(project, time, False))


def _without_plan(
    project: Project, oracle: Oracle, bound: int | None, method: str, search: Search
) -> Funding:
    return Funding(
        status="infeasible" if bound is None else "unknown",
        stock=oracle.stock.id,
        initial=None,
        lower_bound=bound,
        finish=None,
        method=method,
        tasks=(),
        reason=_why_not(project, oracle, search) if bound is None else None,
        notes=oracle.project.notes,
    )


def _why_not(given: Project, oracle: Oracle, search: Search) -> Reason:
    """No level works: either the rest of the project is impossible, or the stock outgrows its ceiling."""
    from floatline.solve.explaining import explained

    project, stock = oracle.project, oracle.stock
    unlimited, quick = oracle.opened(oracle.highest, headroom=None), search.part()
    quick.satisfied = True
    if stock.max is None or solve_flat(unlimited, Request(), quick).status == "infeasible":
        reason = explained(given, unlimited, Request(), None, search)
        if stock.max is not None:  # The mends were found without the ceiling, which may yet bind.
            reason = reason.framed(after=f"That leaves the maximum of {stock.id} aside.")
        return reason.framed(before=f"No opening level of {stock.id} helps.")
    own = [task for task in project.tasks if task.consumes.get(stock.id) or task.produces.get(stock.id)]
    text = (
        f"Whatever whole level {stock.id} opens with, no schedule keeps it between {show(stock.min)} and "
        f"{show(stock.max)}: raise its maximum, or split the largest amounts."
    )
    return Reason(text, tuple(task.id for task in own))
