"""A lower bound on the peak overdraft, from each task's window alone.

Any weighted mean of the shortfalls is at most their peak, and its least value splits by task. A task's part
is linear between the starts at which one of its ends meets a checkpoint, so only those starts are tried.
Kelley's cutting planes find the best weights, as the dual of the linear relaxation.
"""

from collections.abc import Iterator

import numpy as np

from floatline.control.financing.problem import Financing
from floatline.network.calendars import position
from floatline.network.network import Plan
from floatline.network.times import earliest_plan, latest_times, sure_arcs
from floatline.runtime.kernel import Ints, Reals
from floatline.runtime.search import Search

_MOST_CUTS = 400
# A markup lets each month's profit pay for more work in the next, so good weights often fall geometrically.
_FIRST_RATIOS = (1, 0.95, 0.85, 0.6)


def window_bound(problem: Financing, plan: Plan, search: Search) -> float:
    """No plan has a lower peak. The work stops if that reaches the peak of this plan."""
    payments, enough = problem.payments, problem.peak(plan) - problem.tolerance
    if not (payments.cost.any() or len(problem.followers)):
        return max(0.0, float(payments.fixed.max()))
    timings, count = _Timings(problem), len(payments.fixed)
    worst = np.arange(count) == problem.shortfalls(plan).argmax()
    trials = [worst * 1.0, *(ratio ** np.arange(count) * 1.0 for ratio in _FIRST_RATIOS)]
    best, centre, cuts = -np.inf, trials[0], list[Reals]()
    while True:
        for trial in (trial / trial.sum() for trial in trials):
            cuts.append(payments.fixed + payments.weights @ timings.cheapest(trial @ payments.weights))
            if (value := float(cuts[-1] @ trial)) > best:
                best, centre = value, trial
        if best >= enough or len(cuts) >= _MOST_CUTS or search.expired:
            break
        scale = float(np.abs(cuts).max()) or 1.0
        ceiling, weights = _best_weights(np.array(cuts) / scale)
        if ceiling * scale <= best + problem.tolerance / 2:
            break
        # A point between the best weights and the latest keeps the planes from zigzagging.
        trials = [weights, (3 * centre + weights) / 4]
    return max(0.0, best)


def _best_weights(cuts: Reals) -> tuple[float, Reals]:
    """The weights under which the least of the cuts is greatest, and that value."""
    from scipy.optimize import linprog

    count, size = cuts.shape
    found = linprog(
        np.append(np.zeros(size), -1),
        A_ub=np.column_stack([-cuts, np.ones(count)]),
        b_ub=np.zeros(count),
        A_eq=[np.append(np.ones(size), 0)],
        b_eq=[1],
        bounds=[*[(0, 1)] * size, (None, None)],
    )
    if found.x is None:
        return -np.inf, np.full(size, 1 / size)
    weights = found.x[:-1].clip(0)
    return float(found.x[-1]), weights / weights.sum()


class _Timings:
    """The timings of each cost whose convex hull holds all the others.

    In a timing, nothing is spent by the checkpoints before ``begun``, and all by those from ``ended``.
    Between them it is spent evenly over ``work`` ticks of ``calendar``, from the position ``start``.
    """

    def __init__(self, problem: Financing) -> None:
        table, checks = problem.network.calendars, problem.payments.checks
        self._marks = np.array([position(table, c, checks) for c in range(len(table.first) - 1)])
        costs, groups = zip(*self._groups(problem))
        sizes = [group.shape[1] for group in groups]
        self._cost, self._first = np.array(costs), np.cumsum([0, *sizes[:-1]])
        self._owner = np.repeat(np.arange(len(sizes)), sizes)
        self._calendar, self._start, self._work, self._begun, self._ended = np.hstack(groups)

    def cheapest(self, prices: Reals) -> Reals:
        """The cost by each checkpoint, when each task is timed to make ``prices @`` that least."""
        sums = np.append(0, prices.cumsum())
        moments = np.pad((self._marks * prices).cumsum(axis=1), ((0, 0), (1, 0)))
        partial = moments[self._calendar, self._ended] - moments[self._calendar, self._begun]
        partial -= self._start * (sums[self._ended] - sums[self._begun])
        values = self._cost[self._owner] * (partial / self._work + sums[-1] - sums[self._ended])
        least = np.flatnonzero(values == np.minimum.reduceat(values, self._first)[self._owner])
        best = least[np.unique(self._owner[least], return_index=True)[1], None]
        shares = (self._marks[self._calendar[best[:, 0]]] - self._start[best]) / self._work[best]
        check = np.arange(len(prices))
        shares = np.where(check >= self._ended[best], 1, shares * (check >= self._begun[best]))
        return np.asarray((self._cost[:, None] * shares).sum(axis=0))

    def _groups(self, problem: Financing) -> Iterator[tuple[float, Ints]]:
        network, payments = problem.network, problem.payments
        early, late = earliest_plan(network, sure_arcs(network)), latest_times(network, network.due)
        assert early is not None and late is not None  # The first plan is within the windows.
        late_start = np.maximum(np.minimum(late[0], problem.start_by), problem.first.start)
        for task in np.flatnonzero(payments.cost).tolist():
            work, calendar = int(network.duration[task]), int(payments.calendar[task])
            if work and problem.regular[task]:
                ends = position(network.calendars, calendar, np.array([early.start[task], late_start[task]]))
                marks = self._marks[calendar]
                starts = np.unique(np.concatenate([ends, marks, marks - work]).clip(*ends))
                turns = marks.searchsorted(starts), marks.searchsorted(starts + work)
                yield payments.cost[task], np.stack(np.broadcast_arrays(calendar, starts, work, *turns))
            else:
                last = network.due[task] if work else late_start[task]
                yield payments.cost[task], _at_once(payments.checks, early.start[task], last)
        for cost, spent in zip(problem.followers, problem.following):
            # A follower may stretch, but it ends with the project.
            past = payments.checks < 0
            yield cost, _at_once(payments.checks, -1 if spent[past].any() else 0, network.due.max())


def _at_once(checks: Ints, first: int, last: int) -> Ints:
    """The timings of a cost that is spent at once between two ticks: before each checkpoint in turn."""
    turns = np.arange(checks.searchsorted(first), checks.searchsorted(max(first, last), "right") + 1)
    return np.stack(np.broadcast_arrays(0, 0, 1, turns, turns))
