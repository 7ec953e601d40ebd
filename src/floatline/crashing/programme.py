"""Crashing as a linear or integer programme for HiGHS: several caps, whole days, and steps kept in order.

Whatever HiGHS returns is made exact and checked before it is used.
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from floatline.crashing.arrows import END, Arrows
from floatline.crashing.matrix import OPTIMAL, Form, Matrix
from floatline.crashing.setting import Limits
from floatline.crashing.spending import all_shortened, total
from floatline.crashing.vertex import Row, exact_vertex
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, tidy
from floatline.network.arrays import Arcs
from floatline.results.base import Status
from floatline.runtime.search import Search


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


def minimise(arrows: Arrows, goal: Form, limits: Limits, search: Search) -> Found | None:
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


def _linear(arrows: Arrows, arcs: Arcs, goal: Form, limits: Limits, search: Search) -> Found | None:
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


def _limited(arrows: Arrows, limits: Limits) -> list[tuple[Form, Number]]:
    # The caps come first, which is how their prices are found again.
    forms = [(Form(arrows.rates(name)), cap) for name, cap in limits.caps.items()]
    if limits.budget is not None:
        forms.append((Form(arrows.rates()), limits.budget))
    if limits.deadline is not None:
        forms.append((Form([0] * len(arrows.steps), 1), limits.deadline))
    return [(form, _attainable(arrows, form, most) if limits.whole else most) for form, most in forms]


def _attainable(arrows: Arrows, form: Form, most: Number) -> Number:
    # In whole days, savings are whole ticks. Rounding down to such a sum keeps clear of HiGHS's tolerance.
    grain = arrows.scale.ticks * math.lcm(*{rate.denominator for rate in form.rates})
    return Fraction(math.floor(most * grain), grain)


def _row(arrows: Arrows, form: Form, most: Number) -> Row:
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
