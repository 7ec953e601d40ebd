"""The peak overdraft as a function of a plan's ticks.

While costs only rise, the overdraft peaks just before a payment. That shortfall is the cost so far, less the
advance and a share of the cost up to the valuation before. So the peak is the largest of a few linear
functions of the cost at *checkpoints*, which are the month ends and the payments.
"""

from typing import NamedTuple

import numpy as np

from floatline.control.cash import CostCurve, Terms, month_ends, spends_of, working_time
from floatline.model.calendar import DAY
from floatline.model.dated import SPANNING_KINDS
from floatline.model.numbers import total
from floatline.network.calendars import CalendarTable, position
from floatline.network.network import Network, Plan
from floatline.network.placement import START_OF_WORK
from floatline.network.project_calendars import calendars_of
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_plan, sure_arcs
from floatline.network.working_time import instant
from floatline.results.schedule import Schedule
from floatline.runtime.kernel import Flags, Ints, Reals


class Payments(NamedTuple):
    """Shortfall ``k`` is ``fixed[k] + weights[k] @ spent``, with the movable work's cost by each check."""

    checks: Ints
    weights: Reals
    fixed: Reals
    cost: Reals  # of each task that may move
    calendar: Ints  # that its cost is spread over
    in_morning: Flags  # a milestone on a checkpoint's tick comes after it, as all do on tick 0


class Financing(NamedTuple):
    """A network whose windows hold every plan that is allowed, and its payments.

    ``regular`` tasks spend over a fixed amount of work. Summaries and level of effort are ``followers``: the
    search takes their spending as it is in the first plan, which is ``following`` at each checkpoint.
    """

    network: Network
    first: Plan
    search_by: (
        Ints  # finishes, which also keep a morning's milestone from falling just after the last evening
    )
    start_by: Ints
    payments: Payments
    regular: Flags
    followers: Reals
    following: Reals
    tolerance: float

    @property
    def for_search(self) -> "Financing":
        """The problem whose every plan is in time. It may lack some plans that are."""
        return self._replace(network=self.network.having(not_after=self.search_by))

    def mornings(self) -> Ints:
        """The first tick of each day on which work may start."""
        axis = self.network.axis
        assert axis is not None
        first, last = (axis.instant(tick) // DAY for tick in (0, int(self.network.due.max())))
        return np.unique(axis.ticks(range(first * DAY, (last + 1) * DAY, DAY), True))

    def peak(self, plan: Plan) -> float:
        return max(0.0, float(self.shortfalls(plan).max()))

    def shortfalls(self, plan: Plan) -> Reals:
        payments, table = self.payments, self.network.calendars
        spent = self.following.sum(axis=0)
        for task in np.flatnonzero(payments.cost).tolist():
            spent = spent + payments.cost[task] * shares(
                table, payments, task, plan.start[task], plan.finish[task]
            )
        return np.asarray(payments.fixed + payments.weights @ spent)


def shares(table: CalendarTable, payments: Payments, task: int, start: int, finish: int) -> Reals:
    """The share of a task's cost that is spent by each checkpoint."""
    first, last, marks = (
        position(table, payments.calendar[task], at) for at in (start, finish, payments.checks)
    )
    if first == last:
        return np.asarray(max(1, finish + payments.in_morning[task]) <= payments.checks, np.float64)
    return np.asarray(((marks - first) / (last - first)).clip(0, 1))


def financing_of(network: Network, plan: Plan, first: Schedule, terms: Terms, due: int) -> Financing:
    """The problem of finishing by the instant ``due``, from a first plan and its schedule.

    What is fixed, pinned or started stays. No task misses a late constraint by more than it did.
    """
    project, axis = network.project, network.axis
    assert axis is not None and project.start is not None and first.finish_date is not None
    summaries, calendars = project.summaries, calendars_of(project)
    performed = {row.id for row in first.tasks if row.performed}
    follows = {t.id for t in project.tasks if t.id in summaries or t.kind in SPANNING_KINDS}
    is_work = np.array([task.id not in follows and task.actual_finish is None for task in network.tasks])
    started = np.array([task.actual_start is not None for task in network.tasks])
    stays = is_work & (network.fixed | network.pinned | started)
    movable = is_work & ~stays & [task.id in performed for task in network.tasks]
    as_late = [any(c.type == "as_late_as_possible" for c in task.constraints) for task in network.tasks]
    last = max(axis.tick(due), plan.makespan)
    finish_by = np.minimum(np.minimum(network.not_after, last), np.maximum(network.finish_by, plan.finish))
    limited = network.having(
        release=np.where(
            stays | (is_work & as_late & (not network.has_limits)),
            np.maximum(network.release, plan.ready),
            network.release,
        ),
        not_after=np.where(stays, plan.finish, finish_by),
        deadline=np.full(network.size, last),
    )
    in_morning = network.pace.snap == START_OF_WORK
    overnight = (network.duration == 0) & in_morning & (axis.instant(last) > due)
    search_by = np.minimum(limited.not_after, np.maximum(last - overnight, plan.finish))
    start_by = np.where(stays, plan.start, np.maximum(network.start_by, plan.start))

    moving = {task.id for task, flag in zip(network.tasks, movable) if flag}
    spends = spends_of(project, first)
    begin = min([instant(project.start), *(spend.start for spend in spends)])
    # The retention comes with the last valuation, which only a cost below zero can make matter to the peak.
    if any(spend.cost < 0 for spend in spends):
        due = axis.instant((earliest_plan(network, sure_arcs(network)) or plan).makespan, finish=True) - 1
    ends = month_ends(begin, max(begin, due))
    paydays = [end + terms.pay_after * DAY for end in ends]
    checks = sorted({*ends, *paydays})
    weights = np.zeros((len(ends), len(checks)))
    weights[np.arange(len(ends)), np.searchsorted(checks, paydays)] = 1
    weights[np.arange(1, len(ends)), np.searchsorted(checks, ends[:-1])] -= float(terms.paid_share)

    def spent(names: set[str]) -> Reals:
        curve = CostCurve([spend for spend in spends if spend.task in names])
        return np.array([float(curve.before(at)) for at in checks])

    costs = {task.id: task.cost for task in project.tasks if task.cost and task.id in performed}
    whole = total(costs.values())
    fixed = weights @ spent(costs.keys() - moving - follows) - float(
        terms.advance * (1 + terms.markup) * whole
    )
    ticks = np.where(np.array(checks) < axis.instant(0, finish=True), -1, axis.ticks(checks))
    payments = Payments(
        checks=ticks,
        # A job that loses money ends overdrawn, whatever moves.
        weights=np.vstack([weights, np.zeros(len(checks))]),
        fixed=np.append(fixed, float(-terms.markup * whole)),
        cost=np.array([float(task.cost) for task in network.tasks]) * movable,
        calendar=np.array([axis.calendar(working_time(calendars, task)) for task in network.tasks]),
        in_morning=in_morning,
    )
    pace, followers = network.pace, sorted(follows & costs.keys())
    return Financing(
        network=limited,
        first=plan,
        search_by=search_by,
        start_by=start_by,
        payments=payments,
        regular=(np.diff(pace.first_part) == 0)
        & (pace.until == -NO_LIMIT)
        & (payments.calendar == pace.calendar),
        followers=np.array([float(costs[name]) for name in followers]),
        following=np.array([spent({name}) for name in followers]).reshape(-1, len(checks)),
        tolerance=1e-8 * sum(abs(float(cost)) for cost in costs.values()),
    )
