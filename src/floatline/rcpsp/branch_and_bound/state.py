"""The memory of the branch and bound. It all lives in arrays, so a search can pause and resume.

Nodes are the tasks, then the origin, then the finish. A *rule* ``(tail, head, lag)`` says that
``start[head] >= start[tail] + lag``; its opposite is ``(head, tail, 1 - lag)``.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from floatline.network.graph import Graph
from floatline.network.loads import Loads
from floatline.network.problem import Problem, horizon_of
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, Reals

Records: TypeAlias = Any  # A record array: mypy cannot see its fields.

# Why a rule holds.
DECISION = 0
NOGOOD = 1  # the rest of nogood `source` is true
AT_POINT = 2  # load `source` would overflow at `offset` after the start of `node`, with item `detail`
TOO_EARLY = (
    3  # it would overflow there if that point came at most `detail` after the start of the rule's tail
)
TOO_LATE = 4  # or at least `detail` after the start of the rule's head

UNUSED = -4 * NO_LIMIT
_MOST_CHANGES = 20_000_000
_MOST_LITERALS = 2_000_000


def _record(small: str, large: str, real: str = "") -> np.dtype[Any]:
    kinds = ((large, np.int64), (real, np.float64), (small, np.int32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


_CHANGE = _record("tail head previous rule", "old")
_RULE = _record("tail head mark level cause source node", "lag offset detail need")
_LITERAL = _record("tail head", "lag")
_NOGOOD = _record("first length levels", "used")
_ENTRY = _record("key", "time")
_COUNTERS = _record(
    "",
    "origin changes watched rules level nogoods literals conflicts restart_at restarts work "
    "least probing target stride best bound full windows_moved",
    "bump",
)


class State(NamedTuple):
    now: Records  # one record of counters
    distance: Ints  # [i, j]: the least that start[j] - start[i] can be
    latest: Ints  # [i, j]: the last change to that distance, or -1
    changes: Records  # the trail: each change to a distance, its old value, and the rule that made it
    rules: Records  # the rules posted on the way to this node of the tree
    duration: Ints
    points: Graph  # for each node, the loads it weighs on (heads) and the offsets to check there (weights)
    dirty: Flags  # nodes whose order against another has changed since their balances were checked
    nogoods: Records  # sets of rules that cannot all hold
    literals: Records
    watcher: Ints  # [i, j]: the first watch on that distance; watch w is literal w % 2 of nogood w // 2
    next_watch: Ints
    activity: Reals  # [i, j]: how often the pair has been in recent conflicts
    by_time: Records  # two entries an item, kept nearly sorted from one timetable to the next
    by_start: Records  # the same, for the earliest schedule
    entries: Records  # scratch
    listed: Ints  # the items, nodes or rules that one routine is working through
    step_time: Ints  # the steps of a load's profile; the balance constraint borrows both arrays
    step_room: Ints


def new_state(problem: Problem, loads: Loads, linked: bool = True) -> State:
    """The root of the tree, before its distances are closed. Unless ``linked``, it has no arcs yet."""
    tasks = len(problem.duration)
    size, origin, finish = tasks + 2, tasks, tasks + 1
    horizon = horizon_of(problem)
    distance = np.full((size, size), -NO_LIMIT)
    np.fill_diagonal(distance, 0)
    if linked:
        np.maximum.at(distance, (problem.arcs.tail, problem.arcs.head), problem.arcs.lag)
    distance[origin, :tasks] = problem.release
    distance[:tasks, origin] = problem.duration - np.minimum(problem.due, horizon)
    distance[:tasks, finish] = problem.duration
    distance[finish, origin] = -horizon
    now = np.zeros(1, _COUNTERS).view(np.recarray)
    now[0].origin, now[0].bump, now[0].windows_moved = origin, 1.0, 1
    now[0].target = -1
    now[0].best = now[0].bound = NO_LIMIT
    items = len(loads.node)
    by_time = np.zeros(2 * items, _ENTRY).view(np.recarray)
    by_time.key = np.arange(2 * items)
    rules = min(50 * size * size, 1_000_000)
    literals = min(2_000 * size * size, _MOST_LITERALS)
    listed, step_time, step_room = np.empty((3, 2 * items + 6 * size + 2), np.int64)
    return State(
        now=now,
        distance=distance,
        latest=np.full((size, size), -1),
        changes=_empty(min(rules * size * size, _MOST_CHANGES), _CHANGE),
        rules=_empty(rules, _RULE),
        duration=np.append(problem.duration, [0, 0]),
        points=_points(loads, size),
        dirty=np.ones(size, np.bool_),
        nogoods=_empty(literals // 8, _NOGOOD),
        literals=_empty(literals, _LITERAL),
        watcher=np.full((size, size), -1),
        next_watch=np.empty(literals // 4, np.int64),
        activity=np.zeros((size, size)),
        by_time=by_time,
        by_start=by_time.copy(),
        entries=_empty(items + 1, _ENTRY),
        listed=listed,
        step_time=step_time,
        step_room=step_room,
    )


def _points(loads: Loads, size: int) -> Graph:
    load = np.repeat(np.arange(len(loads.capacity)), np.diff(loads.first))
    points = np.hstack([(loads.node, load, loads.begin), (loads.node, load, loads.end - 1)])
    points = points[:, (np.abs(points[2]) < NO_LIMIT - 1) & (points[0] < size - 2)]
    points = points[:, np.lexsort(points[::-1])]
    node, load, offset = points[:, np.diff(points, prepend=-1).any(axis=0)].copy()
    return Graph(np.searchsorted(node, np.arange(size + 1)), load, offset)


def _empty(count: int, kind: np.dtype[Any]) -> Records:
    return np.empty(count, kind).view(np.recarray)
