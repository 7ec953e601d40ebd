"""Crashing as a linear or integer programme for HiGHS: several caps, whole days, and steps kept in order.

HiGHS answers in floating point, so its vertex is made exact and checked before it is used. The tight arcs
join the events into rigid groups. At a vertex, no more groups are left free of the origin than there are
tight caps, so a small system of equations in fractions places them.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from floatline.crashing.arrows import END, ORIGIN, Arrows
from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.setting import Limits
from floatline.crashing.spending import all_shortened, total
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, tidy
from floatline.network.arrays import Arcs
from floatline.results.base import Status
from floatline.runtime.highs import run_highs
from floatline.runtime.kernel import Reals
from floatline.runtime.search import Search

OPTIMAL, _STOPPED, _INFEASIBLE = 0, 1, 2  # SciPy's statuses


class LinearForm(NamedTuple):
    """A sum to limit or make least: a rate for each step's saving, and one for the finish."""

    rates: Sequence[Number]
    finish: Number = 0


class Matrix:
    """Each event has a variable: the saving of the step that ends there, or else its time. Integers follow.

    The rows of ``limits`` come first, in their order.
    """

    def __init__(self, arrows: Arrows, arcs: Arcs, limits: list[tuple[LinearForm, Number]]) -> None:
        self.arrows, self.arcs, self.ticks = arrows, arcs, arrows.scale.ticks
        low, high = np.zeros(arrows.events), np.full(arrows.events, np.inf)
        low[arrows.start], high[ORIGIN] = arrows.network.release, 0
        low[arrows.event + 1] = arrows.span + arcs.lag[arrows.kinds.normal]
        high[arrows.event + 1] = arrows.span - arcs.lag[arrows.kinds.crashed]
        self.bounds = list(zip(low / self.ticks, high / self.ticks))
        self.rows: list[tuple[dict[int, Number], Number]] = [(self._terms(f), most) for f, most in limits]

    def order(self, step: int) -> int:
        """Add a variable that is 1 if a step is taken in full, and 0 if the next is not begun."""
        saving, taken = int(self.arrows.event[step]) + 1, self._integer(1)
        span, following = self.arrows.scale.numbers(self.arrows.span[step : step + 2])
        self.rows += [({saving: -1, taken: span}, 0), ({saving + 1: 1, taken: -following}, 0)]
        return taken

    def whole(self, task: int) -> int:
        """Add a variable for the whole days that a task saves."""
        arrows = self.arrows
        days = self._integer(
            math.floor(arrows.scale.down(arrows.network.duration[task] - arrows.shortest[task]))
        )
        savings = range(arrows.start[task] + 1, arrows.last[task] + 1)
        self.rows += [({**dict.fromkeys(savings, sign), days: -sign}, 0) for sign in (1, -1)]
        return days

    def solve(self, goal: LinearForm, search: Search) -> Any:
        """SciPy's answer, or None if there is proved to be none."""
        from scipy import optimize

        size, events = len(self.bounds), self.arrows.events
        costs, terms = np.zeros(size), self._terms(goal)
        costs[list(terms)] = list(terms.values())
        matrix, most = self._all_rows()
        kinds = {"bounds": self.bounds, "integrality": np.arange(size) >= events}
        answer = run_highs(
            lambda options: optimize.linprog(
                costs, matrix, most, **kinds, options=options | {"mip_rel_gap": 0}
            ),
            search,
        )
        if answer is None or (answer.status == _STOPPED and (answer.x is None or size == events)):
            raise OutOfTimeError
        if answer.status == _INFEASIBLE:
            return None
        if answer.x is None:
            raise UnsupportedError(f"HiGHS cannot solve this project: round its numbers ({answer.message})")
        return answer

    def times(self, values: Reals) -> Reals:
        """The events' times in ticks, for these values of the variables."""
        moves, normal = self._events()
        times: Reals = moves @ values * self.ticks + normal
        return times

    def _terms(self, form: LinearForm) -> dict[int, Number]:
        pairs = [(END, form.finish), *zip((self.arrows.event + 1).tolist(), form.rates)]
        return {variable: rate for variable, rate in pairs if rate}

    def _integer(self, highest: int) -> int:
        self.bounds.append((0, highest))
        return len(self.bounds) - 1

    def _events(self) -> tuple[Any, Reals]:
        # An event's time is its task's start, plus the spans before it, less their savings.
        terms: list[dict[int, Number]] = [{event: 1} for event in range(self.arrows.events)]
        normal = np.zeros(len(terms))
        for event, span in zip(self.arrows.event.tolist(), self.arrows.span.tolist()):
            terms[event + 1], normal[event + 1] = {**terms[event], event + 1: -1}, normal[event] + span
        return self._sparse(terms), normal

    def _all_rows(self) -> tuple[Any, Reals]:
        from scipy import sparse

        kinds, network = self.arrows.kinds, self.arrows.network
        followed = network.tail[network.from_finish & (network.lag >= 0) & (network.tail < network.head)]
        needed = np.concatenate([kinds.link, np.delete(kinds.finish, followed), kinds.due]).astype(np.int64)
        tail, head, lag = (column[needed] for column in self.arcs)
        moves, normal = self._events()
        matrix = sparse.vstack([self._sparse([terms for terms, _ in self.rows]), moves[tail] - moves[head]])
        most = [float(most) for _, most in self.rows]
        return matrix, np.append(most, (normal[head] - normal[tail] - lag) / self.ticks)

    def _sparse(self, rows: list[dict[int, Number]]) -> Any:
        from scipy import sparse

        values = [float(value) for row in rows for value in row.values()]
        columns, first = [column for row in rows for column in row], np.cumsum([0, *map(len, rows)])
        return sparse.csr_array((values, columns, first), shape=(len(rows), len(self.bounds)))


_TOLERANCES = (1e-9, 1e-7, 1e-11, 1e-5)


class Row(NamedTuple):
    """The constraint ``sum(weights[event] * time[event]) <= most``, with times in ticks."""

    weights: Mapping[int, Number]
    most: Number

    def value(self, time: Sequence[Number] | Sequence[float]) -> Number | float:
        return sum(weight * time[event] for event, weight in self.weights.items())


def exact_vertex(arcs: Arcs, rows: list[Row], rough: Reals, ticks: int) -> list[Number] | None:
    """Exact times near ``rough`` that keep every arc and row, or None. A unit of time has ``ticks``."""
    constraints = list(zip(*(column.tolist() for column in arcs)))
    slack, values = rough[arcs.head] - rough[arcs.tail] - arcs.lag, rough.tolist()
    for tolerance in _TOLERANCES:
        near = tolerance * ticks + 1e-14 * rough.max()
        tight = [row for row in rows if row.most - row.value(values) <= near * _largest(row)]
        group, offset = _groups([constraints[arc] for arc in np.flatnonzero(slack <= near)], len(rough))
        place = _places(tight, group, offset, values)
        time = [place[leader] + ahead for leader, ahead in zip(group, offset)]
        if all(time[head] - time[tail] >= lag for tail, head, lag in constraints) and all(
            row.value(time) <= row.most for row in rows
        ):
            return time
    return None


def _largest(row: Row) -> float:
    return max((abs(float(weight)) for weight in row.weights.values()), default=1)


def _groups(tight: list[tuple[int, int, int]], events: int) -> tuple[list[int], list[int]]:
    # Each event's group, named after its lowest event, and how long after that one it comes.
    neighbours = defaultdict(list)
    for tail, head, lag in tight:
        neighbours[tail].append((head, lag))
        neighbours[head].append((tail, -lag))
    group, offset = [-1] * events, [0] * events
    for leader in range(events):
        if group[leader] < 0:
            group[leader], waiting = leader, [leader]
            while waiting:
                event = waiting.pop()
                for other, lag in neighbours[event]:
                    if group[other] < 0:
                        group[other], offset[other] = leader, offset[event] + lag
                        waiting.append(other)
    return group, offset


def _places(tight: list[Row], group: list[int], offset: list[int], rough: list[float]) -> dict[int, Number]:
    # Gaussian elimination. A group that no row settles stays where HiGHS put it.
    place: dict[int, Number] = {
        leader: Fraction(rough[leader]).limit_denominator(10**6) for leader in set(group)
    }
    place[ORIGIN] = 0
    solved: list[tuple[int, dict[int, Fraction], Fraction]] = []
    for row in tight:
        weights: dict[int, Fraction] = defaultdict(Fraction)
        rest = Fraction(row.most - row.value(offset))
        for event, weight in row.weights.items():
            weights[group[event]] += weight
        for pivot, others, value in solved:
            factor = weights.pop(pivot, 0)
            rest -= factor * value
            for leader, share in others.items():
                weights[leader] -= factor * share
        if free := {leader: weight for leader, weight in weights.items() if weight and leader != ORIGIN}:
            pivot, factor = free.popitem()
            solved.append(
                (pivot, {leader: weight / factor for leader, weight in free.items()}, rest / factor)
            )
    for pivot, others, value in reversed(solved):
        place[pivot] = value - sum(weight * place[leader] for leader, weight in others.items())
    return {leader: tidy(time) for leader, time in place.items()}


class Found(NamedTuple):
    """Exact durations. ``prices`` is a guess at each cap's exact φ, where the programme was linear."""

    status: Status
    durations: list[Number]
    prices: dict[str, Number] | None = None


def too_fine() -> UnsupportedError:
    """The refusal when HiGHS's answer does not survive exact arithmetic."""
    return UnsupportedError(
        "the limits lie closer to what is possible than HiGHS can tell apart: "
        "ease one a little, or round the numbers"
    )


def minimise(arrows: Arrows, goal: LinearForm, limits: Limits, search: Search) -> Found | None:
    """The durations that make ``goal`` least, or None."""
    arcs = Arcs(*(column[: arrows.deadline] for column in arrows.arcs))
    falling = arrows.falling(limits.caps, goal.rates)
    if not limits.whole and not falling:
        return _linear(arrows, arcs, goal, limits, search)
    model = Matrix(arrows, arcs, _limited(arrows, limits))
    orders = [model.order(step) for step in falling]
    days = {task: model.whole(task) for task in np.unique(arrows.task).tolist()} if limits.whole else {}
    answer = model.solve(goal, search)
    if answer is None:
        return None
    status: Status = "optimal" if answer.status == OPTIMAL else "feasible"
    if limits.whole:
        tasks = enumerate(arrows.project.tasks)
        durations = [task.duration - (round(answer.x[days[k]]) if k in days else 0) for k, task in tasks]
        _check_totals(arrows, durations, limits)
        return Found(status, durations)
    # With the order settled, each such step is either taken in full or the last that is taken at all.
    lengths = arcs.lag.copy()
    for step, taken in zip(falling, answer.x[orders] > 0.5):
        if taken:
            lengths[arrows.kinds.normal[step]] = 0
        else:
            lengths[arrows.kinds.crashed[step + 1]] = arrows.span[step + 1]
    found = _linear(arrows, arcs._replace(lag=lengths), goal, limits, Search())
    if found is None:
        raise too_fine()
    return Found(status, found.durations)


def _linear(arrows: Arrows, arcs: Arcs, goal: LinearForm, limits: Limits, search: Search) -> Found | None:
    limited = _limited(arrows, limits)
    model = Matrix(arrows, arcs, limited)
    answer = model.solve(goal, search)
    if answer is None:
        return None
    rows = [_row(arrows, form, most) for form, most in limited]
    time = exact_vertex(arcs, rows, model.times(answer.x), arrows.scale.ticks)
    if time is None:
        raise too_fine()
    saved = [span - time[event + 1] + time[event] for span, event in zip(arrows.span.tolist(), arrows.event)]
    duals = answer.ineqlin.marginals
    prices = {
        name: tidy(Fraction(max(0, -dual)).limit_denominator(10**6)) for name, dual in zip(limits.caps, duals)
    }
    return Found("optimal", arrows.durations(saved), prices)


def _limited(arrows: Arrows, limits: Limits) -> list[tuple[LinearForm, Number]]:
    # The caps come first, which is how their prices are found again.
    forms = [(LinearForm(arrows.rates(name)), cap) for name, cap in limits.caps.items()]
    if limits.budget is not None:
        forms.append((LinearForm(arrows.rates()), limits.budget))
    if limits.deadline is not None:
        forms.append((LinearForm([0] * len(arrows.steps), 1), limits.deadline))
    return [(form, _attainable(arrows, form, most) if limits.whole else most) for form, most in forms]


def _attainable(arrows: Arrows, form: LinearForm, most: Number) -> Number:
    # In whole days, savings are whole ticks. Rounding down to such a sum keeps clear of HiGHS's tolerance.
    grain = arrows.scale.ticks * math.lcm(*{rate.denominator for rate in form.rates})
    return Fraction(math.floor(most * grain), grain)


def _row(arrows: Arrows, form: LinearForm, most: Number) -> Row:
    weights: dict[int, Number] = defaultdict(int, {END: form.finish})
    most *= arrows.scale.ticks
    for rate, event, span in zip(form.rates, arrows.event.tolist(), arrows.span.tolist()):
        weights[event] += rate
        weights[event + 1] -= rate
        most -= rate * span
    return Row({event: weight for event, weight in weights.items() if weight}, most)


def _check_totals(arrows: Arrows, durations: list[Number], limits: Limits) -> None:
    rows = all_shortened(arrows.project.tasks, durations)
    for name, most in (*limits.caps.items(), (None, limits.budget)):
        if most is not None and total(rows, name) > most:
            raise too_fine()
