"""``cashflow --minimize peak``: a first plan, the search for a lower overdraft, and the check of its plan."""

from dataclasses import replace
from fractions import Fraction
from math import floor

from floatline.control.cash import Terms, cash_of
from floatline.control.financing.problem import Financing, financing_of
from floatline.control.financing.search import least_overdraft
from floatline.model.errors import InternalError
from floatline.model.numbers import tidy
from floatline.model.project import Project
from floatline.network.network import Network, Plan, Solution, retimed
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.results.cashflow import CashFlow
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.runtime.search import Search
from floatline.solve.answers import Answer
from floatline.solve.levelling import Levelling
from floatline.solve.limits import Wishes
from floatline.solve.pins import fixed_at
from floatline.solve.request import LIMITS_IGNORED, Request
from floatline.timing.plans import dated_network
from floatline.verify.dated import dated_violations

_METHOD = "least-overdraft"
_SHARE_FOR_LEVELLING = 0.4
_ROUNDS_WITH_FOLLOWERS = 4
# Dating, checking and costing the plan takes up to this many times as long as costing the first one.
_WORK_TO_FINISH = 12
_CHOICES = "The options and either-or links of the fastest plan are kept: only times are changed."
_PAST = "The peak is before the data date, so the work that remains only has to stay under it."


def least_peak_cash(project: Project, terms: Terms, wishes: Wishes | None, search: Search) -> CashFlow:
    """The cash flow of the plan of least peak. Without ``wishes``, resources and stocks are ignored."""
    network = dated_network(project, daily=True)
    network = network.without_limits() if wishes is None else network
    for share in (_SHARE_FOR_LEVELLING, 1):
        levelling = Levelling(network, Request(), wishes or Wishes(), search.part(search.remaining * share))
        if (first := levelling.answer()).schedule.status != "unknown" or search.expired:
            break
    began = search.elapsed
    before = cash_of(project, first.schedule, terms)
    search = search.part(max(0.0, search.remaining - _WORK_TO_FINISH * (search.elapsed - began)))
    if first.network is None or first.plan is None or before.peak is None:
        return replace(before, minimize="peak")
    best, bound, tolerance = _searched(levelling, first, before, terms, search)
    assert best.schedule is not None and best.peak is not None
    _check(first, best.schedule, level=wishes is not None)
    is_least = best.peak <= bound + tolerance
    notes = [LIMITS_IGNORED] * (wishes is None and project.has_limits) + [_CHOICES] * network.has_choices
    if best.peak_date and project.data_date and instant(best.peak_date) <= instant(project.data_date):
        notes.append(_PAST)
    schedule = best.schedule if wishes is not None else replace(best.schedule, resources=None, overloads=None)
    return replace(
        best,
        status="optimal" if is_least else "feasible",
        minimize="peak",
        peak_before=before.peak,
        saving=tidy(before.peak - best.peak),
        lower_bound=best.peak if is_least else tidy(Fraction(floor(100 * bound), 100)),
        moved=tuple(new.id for old, new in zip(before.tasks, best.tasks) if _ends(old) != _ends(new)),
        schedule=schedule,
        points_before=before.points,
        notes=(*project.notes, *notes),
    )


def _searched(
    levelling: Levelling, first: Answer, before: CashFlow, terms: Terms, search: Search
) -> tuple[CashFlow, float, float]:
    """The best cash flow found, a bound on its peak, and how near to that counts as equal.

    A search takes the spending of summaries and level of effort as fixed. If they have costs, it is repeated
    with their mean spending in the plans so far, which keeps it from swinging between two.
    """
    best, latest, bound, seen = before, before, 0.0, []
    for rounds in range(_ROUNDS_WITH_FOLLOWERS, 0, -1):
        assert first.network is not None and first.plan is not None and latest.schedule is not None
        problem = _problem(first.network, first.plan, first, latest.schedule, terms)
        seen.append(problem.following)
        problem = problem._replace(following=sum(seen[1:], seen[0]) / len(seen))
        share = search.part(search.remaining / rounds) if len(problem.followers) else search
        plan, least = least_overdraft(problem, lambda: _by_minute(first, terms), share)
        bound, spent = max(bound, least), latest.periods
        if plan is not problem.first:
            latest = cash_of(first.network.project, _schedule(levelling, first, plan), terms)
            best = min(best, latest, key=lambda cash: cash.peak or 0)
        if not len(problem.followers) or latest.periods == spent or search.expired:
            break
    return best, bound, problem.tolerance


def _ends(row: ScheduledTask) -> object:
    return row.start_date, row.finish_date


def _due(project: Project, first: Schedule) -> int:
    """The deadline or, without one, the first plan's finish."""
    assert first.finish_date is not None
    if project.deadline is None:
        return instant(first.finish_date)
    return calendars_of(project).last_instant(project.deadline)


def _problem(network: Network, plan: Plan, first: Answer, spending: Schedule, terms: Terms) -> Financing:
    settled = network.settled(plan)
    timed = settled.plan_at(*(times * plan.performed for times in (plan.ready, plan.start, plan.finish)))
    return financing_of(settled, timed, spending, terms, _due(network.project, first.schedule))


def _by_minute(first: Answer, terms: Terms) -> Financing:
    """The same problem, with the same limits and fixed tasks, on ticks of one minute."""
    coarse, plan = first.network, first.plan
    assert coarse is not None and coarse.axis is not None and plan is not None
    network = dated_network(coarse.project, tick=1, daily=True)
    assert network.axis is not None
    times = (network.axis.ticks(coarse.axis.mornings(t)) for t in (plan.ready, plan.start, plan.finish))
    plan = retimed(plan._replace(duration=network.duration), network.plan_at(*times))
    levelled = {crew.resource for crew in coarse.crews}
    network = (
        network.having(crews=tuple(crew for crew in network.crews if crew.resource in levelled))
        if coarse.has_limits
        else network.without_limits()
    )
    return _problem(
        fixed_at(network, coarse.fixed & ~network.fixed, plan), plan, first, first.schedule, terms
    )


def _schedule(levelling: Levelling, first: Answer, plan: Plan) -> Schedule:
    """The schedule of new times for the first plan. A task now waits for cash, not for a resource."""
    assert first.network is not None and first.plan is not None
    solution = Solution("feasible", retimed(first.plan, plan), 0, _METHOD)
    new = levelling.answer_of(first.network, solution, delayed=True).schedule
    rows = tuple(replace(row, waits_for=None) if row.waits_for else row for row in new.tasks)
    return replace(new, tasks=rows, lower_bound=first.schedule.lower_bound, bottleneck=None)


def _check(first: Answer, schedule: Schedule, *, level: bool) -> None:
    assert first.network is not None
    project = first.network.project
    project = replace(project, deadline=moment(_due(project, first.schedule)))
    if broken := dated_violations(project, schedule, level=level, unlevelled=first.schedule.unlevelled):
        raise InternalError(
            "the plan of least overdraft failed the independent check and is withheld; "
            f"this is a fault in floatline: {broken[0].text}"
        )
