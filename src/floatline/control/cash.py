"""The cash flow of a dated plan: what is spent by any instant, what is paid when, and the peak overdraft."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from floatline.model.calendar import DAY
from floatline.model.numbers import Number, tidy, total
from floatline.model.project import Project, Task
from floatline.network.project_calendars import Calendars, calendars_of
from floatline.network.working_time import WorkingTime, instant, moment
from floatline.results.cashflow import CashFlow, CashPeriod, CashPoint
from floatline.results.schedule import Schedule, ScheduledTask

_MOST_POINTS = 400


@dataclass(frozen=True)
class Terms:
    """Shares from 0 to 1, and the calendar days from a valuation to its payment."""

    markup: Number = 0
    pay_after: int = 0
    retention: Number = 0
    advance: Number = 0

    @property
    def paid_share(self) -> Number:
        """What a valuation pays for each unit of cost."""
        return (1 + self.markup) * (1 - self.retention - self.advance)


class Spend(NamedTuple):
    """A cost spread evenly over the working time between two instants, or spent at once if they are equal."""

    task: str
    time: WorkingTime
    start: int
    finish: int
    cost: Number


def working_time(calendars: Calendars, task: Task) -> WorkingTime:
    """The calendar that a task's cost is spread over: its own, or that of its longest assignment."""
    if task.assignments:
        return calendars.named(max(task.assignments, key=lambda part: part.duration).calendar)
    return calendars.of_task(task)


def spends_of(project: Project, plan: Schedule, *, late: bool = False) -> list[Spend]:
    """The spending of every performed task, on the plan's dates or on its late dates."""
    calendars, tasks = calendars_of(project), {task.id: task for task in project.tasks}
    return [
        spend
        for row in plan.tasks
        if tasks[row.id].cost and row.performed
        for spend in _task_spends(project, calendars, tasks[row.id], row, late)
    ]


def _task_spends(
    project: Project, calendars: Calendars, task: Task, row: ScheduledTask, late: bool
) -> Iterator[Spend]:
    assert row.start_date and row.finish_date
    start, finish = instant(row.start_date), instant(row.finish_date)
    actual, time = getattr(row, "actual_start_date", None), working_time(calendars, task)
    spells = []
    if actual and (begun := instant(actual)) < start:  # Nothing is done from the data date until it resumes.
        now = start if project.data_date is None else instant(project.data_date)
        spells.append((begun, max(begun, min(start, now))))
    if late and row.late_start_date and row.late_finish_date and instant(row.late_finish_date) > finish:
        start, finish = max(start, instant(row.late_start_date)), instant(row.late_finish_date)
    spells.append((start, max(start, finish)))
    if not any(time.between(*spell) for spell in spells):
        time = calendars.elapsed
    lengths = [time.between(*spell) for spell in spells]
    if not any(lengths):
        yield Spend(task.id, time, finish, finish, task.cost)
    for spell, length in zip(spells, lengths):
        if length:
            yield Spend(
                task.id, time, *spell, task.cost * Fraction(length, sum(lengths)) if spells[1:] else task.cost
            )


class CostCurve:
    """The cost so far. On each calendar it is linear in working time between the ends of spends."""

    def __init__(self, spends: list[Spend]) -> None:
        self.spends = spends
        steps: dict[WorkingTime, dict[int, Number]] = {}
        for _, time, start, finish, cost in spends:
            if start < finish:
                first, last, rates = time.position(start), time.position(finish), steps.setdefault(time, {})
                rate = Fraction(cost, last - first)
                rates[first], rates[last] = rates.get(first, 0) + rate, rates.get(last, 0) - rate
        self._lines = []
        for time, rates in steps.items():
            places = sorted(rates)
            slopes = [0, *accumulate(rates[place] for place in places)]
            offsets = [0, *accumulate(rates[place] * place for place in places)]
            self._lines.append((time, places, slopes, offsets))
        lumps = sorted((spend.start, spend.cost) for spend in spends if spend.start == spend.finish)
        self._lump_times, self._lump_sums = [at for at, _ in lumps], [0, *accumulate(c for _, c in lumps)]

    def before(self, at: int, *, inclusive: bool = False) -> Number:
        """The cost before an instant, and if ``inclusive`` also what is spent at once at it."""
        spent: Number = self._lump_sums[(bisect_right if inclusive else bisect_left)(self._lump_times, at)]
        for time, places, slopes, offsets in self._lines:
            position = time.position(at)
            k = bisect_right(places, position)
            spent += slopes[k] * position - offsets[k]
        return tidy(spent)

    def corners(self) -> set[int]:
        """Every instant at which the rate of spending may change."""
        found = {at for spend in self.spends for at in (spend.start, spend.finish)}
        for day in range(min(found) // DAY, max(found) // DAY + 1):
            found.update(
                day * DAY + at for time, *_ in self._lines for span in time.spans_on(day) for at in span
            )
        return found

    def last_spending(self, at: int, *, inclusive: bool) -> int:
        """The last instant, up to this one, at which the cost changes."""
        begun = (spend for spend in self.spends if spend.start < at + inclusive)
        return max(
            (s.finish if s.start == s.finish else s.time.previous_finish(min(at, s.finish)) for s in begun),
            default=at,
        )


def month_ends(first: int, last: int) -> list[int]:
    """The midnights that end each month, from that of one instant to that of another."""
    day, ends = moment(first).date().replace(day=1), list[int]()
    while not ends or ends[-1] <= last:
        day = (day + timedelta(31)).replace(day=1)
        ends.append(instant(day))
    return ends


class Account:
    """The payments that a plan's work earns under the terms."""

    def __init__(self, project: Project, spends: list[Spend], finish: int, terms: Terms) -> None:
        assert project.start is not None
        self.cost, self.total_cost = CostCurve(spends), total(spend.cost for spend in spends)
        self.total_income = tidy(self.total_cost * (1 + terms.markup))
        self.start = min([instant(project.start), *(spend.start for spend in spends)])
        last = max([self.start, finish - 1, *(s.finish - (s.start < s.finish) for s in spends)])
        ends = month_ends(self.start, last)
        # The advance comes at the start, before any spending at that instant.
        self._times = [self.start, *(end + terms.pay_after * DAY for end in ends)]
        advance = terms.advance * self.total_income
        valued = [advance + terms.paid_share * self.cost.before(end) for end in ends[:-1]]
        self._paid = [0, advance, *valued, self.total_income]

    def paid(self, at: int, *, inclusive: bool = True) -> Number:
        """The income up to an instant."""
        return tidy(self._paid[(bisect_right if inclusive else bisect_left)(self._times, at)])

    def peak(self) -> tuple[Number, int | None]:
        """The largest shortfall, and when it is first reached. While costs only rise, a payment ends it."""
        moments = [(at, False) for at in self._times]
        if any(spend.cost < 0 for spend in self.cost.spends):
            moments = [
                (at, after) for at in sorted({*self._times, *self.cost.corners()}) for after in (False, True)
            ]
        moments.append((self._times[-1], True))

        def shortfall(when: tuple[int, bool]) -> Number:
            return self.cost.before(when[0], inclusive=when[1]) - self.paid(when[0], inclusive=when[1])

        at, after = worst = max(moments, key=shortfall)
        if shortfall(worst) <= 0:
            return 0, None
        paid = self._times[max(0, (bisect_right if after else bisect_left)(self._times, at) - 1)]
        changed = self.paid(paid) != self.paid(paid, inclusive=False)
        return tidy(shortfall(worst)), max(self.cost.last_spending(at, inclusive=after), paid * changed)

    def periods(self, late: CostCurve) -> Iterator[CashPeriod]:
        """Each month, until the last payment is made and the late dates have ended."""
        last = max([self._times[-1] - 1, *(s.finish - (s.start < s.finish) for s in late.spends)])
        spent: Number = 0
        paid: Number = 0
        for end in month_ends(self.start, last):
            cost, income = self.cost.before(end), self.paid(end)
            amounts = cost - spent, income - paid, income - cost, cost, late.before(end)
            yield CashPeriod(moment(end - 1), *map(tidy, amounts))
            spent, paid = cost, income

    def points(self, late: CostCurve, also: Iterable[int | None]) -> Iterator[CashPoint]:
        """The curves at midnights, at each payment, and at the instants in ``also``."""
        first, last = (
            self.start // DAY + 1,
            max([self._times[-1], *(s.finish for s in late.spends)]) // DAY + 1,
        )
        midnights = range(first * DAY, (last + 1) * DAY, DAY * (1 + (last - first) // _MOST_POINTS))
        payments = set(self._times)
        for at in sorted({*midnights, *payments, *filter(None, also)}):
            costs = (float(curve.before(at, inclusive=at not in payments)) for curve in (self.cost, late))
            cost, late_cost = costs
            for inclusive in (False, True) if at in payments else (True,):
                yield CashPoint(moment(at), cost, late_cost, float(self.paid(at, inclusive=inclusive)))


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
