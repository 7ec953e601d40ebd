"""The CP-SAT model of fixed tasks: each resource, floor and ceiling is one cumulative constraint.

CP-SAT's own reservoir needs a Boolean for every pair of events; loads (``network/loads.py``) need none.

``model.py`` could state the same rules. This one is kept because it takes a ``Problem``, with what the branch
and bound has deduced, and because it pays. Building a model and refuting one tick under the optimum takes
``model.py`` 1.3 times the CPU time on PSPLIB's j30, 1.2 times on ConsProd and 3.5 times on 100 stock events.
"""

from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from floatline.network.arrays import Arcs
from floatline.network.loads import Loads
from floatline.network.paths import longest_paths, reverse
from floatline.network.problem import Problem
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints

_MOST_TASKS_FOR_PAIRS = 400


class Built(NamedTuple):
    model: cp_model.CpModel
    starts: list[cp_model.IntVar]


def build_model(
    problem: Problem, loads: Loads, finish: tuple[int, int], distance: Ints | None
) -> Built | None:
    """Model the schedules whose finish lies in a range; None if the time windows show there is none.

    ``distance`` may give what the branch and bound has deduced, between the tasks and the origin.
    """
    duration, (least, most) = problem.duration, finish
    early, late = problem.release, np.minimum(problem.due, most) - duration
    if distance is not None:
        early, late = np.maximum(early, distance[-1, :-1]), np.minimum(late, -distance[:-1, -1])
    early, late = longest_paths(problem.arcs, early).time, -longest_paths(reverse(problem.arcs), -late).time
    if least > most or (early > late).any():
        return None
    model = cp_model.CpModel()
    starts = [model.new_int_var(low, high, "") for low, high in zip(early.tolist(), late.tolist())]
    end = model.new_int_var(least, most, "")
    for arcs in (problem.arcs, _fixed_orderings(problem, early, late, distance)):
        open_ = late[arcs.tail] + arcs.lag > early[arcs.head]
        for tail, head, lag in zip(*(array[open_].tolist() for array in arcs)):
            model.add(starts[head] >= starts[tail] + lag)
    tail, head, lag = problem.arcs
    outlasted = tail[lag + duration[head] > duration[tail]]
    for task in np.setdiff1d(np.arange(len(starts)), outlasted).tolist():
        model.add(end >= starts[task] + int(duration[task]))
    _add_loads(model, loads, starts, max(most, int(problem.change_time.max(initial=0))) + 1)
    model.minimize(end)
    return Built(model, starts)


def _fixed_orderings(problem: Problem, early: Ints, late: Ints, distance: Ints | None) -> Arcs:
    # Two tasks that cannot share a resource, and that fit in one order only.
    duration, size = problem.duration, len(early)
    if size > _MOST_TASKS_FOR_PAIRS:
        return Arcs(*np.empty((3, 0), np.int64))
    clash = np.zeros((size, size), np.bool_)
    for demand, capacity in zip(problem.demand.T, problem.capacity):
        clash |= demand[:, None] + demand > capacity
    np.fill_diagonal(clash, False)
    gap = early - late[:, None] if distance is None else distance[:-1, :-1]
    before = clash & (gap + duration > 0)
    direct = before.astype(np.float32)
    tail, head = np.nonzero(before & (direct @ direct == 0))
    return Arcs(tail, head, duration[tail])


def _add_loads(model: cp_model.CpModel, loads: Loads, starts: list[cp_model.IntVar], span: int) -> None:
    # An open side becomes one that is `span` long, so every interval has a fixed size.
    nodes: list[cp_model.IntVar | int] = [*starts, 0]
    made: dict[tuple[int, int, int], cp_model.IntervalVar] = {}
    begins = np.where(loads.begin == -NO_LIMIT, loads.end - span, loads.begin)
    sizes = np.where(loads.end == NO_LIMIT, span, loads.end - begins)
    for k, capacity in enumerate(loads.capacity.tolist()):
        items = slice(loads.first[k], loads.first[k + 1])
        intervals, weights = [], loads.weight[items].tolist()
        for key in zip(loads.node[items].tolist(), begins[items].tolist(), sizes[items].tolist()):
            if key not in made:
                made[key] = model.new_fixed_size_interval_var(nodes[key[0]] + key[1], key[2], "")
            intervals.append(made[key])
        # Before time 0 the load may overflow, so give it room there and take the room away from 0 on.
        extra = int(loads.weight[items][loads.begin[items] == -NO_LIMIT].sum()) - capacity
        if extra > 0:
            intervals.append(model.new_fixed_size_interval_var(0, span, ""))
            weights.append(extra)
        model.add_cumulative(intervals, weights, capacity + max(0, extra))
