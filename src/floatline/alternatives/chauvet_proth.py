"""Algorithms 1 and 2 and Theorems 2 and 3 of Chauvet and Proth, *The PERT Problem with Alternatives* (1999).

All share one step: find a set of events, and lower it as one (Lemmas 2 and 3). Raising and-events is
lowering or-events in the dual network, where lengths are negated and the two kinds of event swap.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from floatline.alternatives.network import EventNetwork
from floatline.alternatives.rules import NEVER, Rules
from floatline.model.errors import InputError
from floatline.model.numbers import Number, exact
from floatline.network.graph import Graph, group_arcs, label_components
from floatline.network.scale import NO_LIMIT, Scale
from floatline.runtime.kernel import Flags, Ints, at_speed, kernel


@dataclass(frozen=True)
class EventTimes:
    """What the paper's algorithms end in. Arcs are given by their numbers.

    ``times`` solves the equations if the status is feasible or optimal. If it is optimal, ``tree`` gives
    the saturated arc into each event (``None`` for the start). If it is infeasible, ``circuits`` are
    those of Theorem 2, all negative or all positive. If it is unbounded, the events in ``falling`` can
    be lowered together without end.
    """

    status: Literal["optimal", "feasible", "infeasible", "unbounded"]
    times: tuple[Number, ...] = ()
    tree: tuple[int | None, ...] = ()
    circuits: tuple[tuple[int, ...], ...] = ()
    falling: tuple[int, ...] = ()


class _Shift(NamedTuple):
    """A set of events, how far it may fall (NEVER for no limit), and the arc that drew in each member."""

    members: Flags
    room: int
    drawn_by: Ints


class _Saturation:
    """Lemma 2 on one network. Its arcs are grouped by tail, with their numbers as weights."""

    def __init__(self, rules: Rules) -> None:
        size, arcs = len(rules.either), len(rules.tail)
        self.rules = rules
        self.graph = group_arcs(size, rules.tail, rules.head, np.arange(arcs))
        self._shift = at_speed(_shift, size * arcs)

    def dual(self) -> "_Saturation":
        return _Saturation(self.rules._replace(lag=-self.rules.lag, either=~self.rules.either))

    def unsaturated_ors(self, time: Ints) -> _Shift:
        """Steps 2.1 to 2.8 of Algorithm 1: the or-events that are later than need be, and their followers."""
        return self._shift(self.rules, self.graph, time, False)

    def unheld(self, time: Ints) -> _Shift:
        """Steps 1 to 6 of Algorithm 2: the events that the start does not hold in place.

        Here ``drawn_by`` gives, for each of the other events, the saturated arc that holds it.
        """
        return self._shift(self.rules, self.graph, time, True)


def feasible_times(network: EventNetwork) -> EventTimes:
    """Algorithm 1: times that saturate every event, or the circuits that prove there are none.

    Every event needs a path from the start. Each step is linear; their number is pseudo-polynomial.

    >>> feasible_times(EventNetwork(tail=[0, 1, 2], head=[1, 2, 1], length=[0, 3, -2]))
    EventTimes(status='infeasible', times=(), tree=(), circuits=((1, 2),), falling=())
    """
    time, circuits = _saturate(_Saturation(network.rules))
    if circuits:
        return EventTimes("infeasible", circuits=circuits)
    return EventTimes("feasible", tuple(network.scale.numbers(time)))


def optimal_times(network: EventNetwork) -> EventTimes:
    """Algorithms 1 and 2: the least times that saturate every event, or why there are none.

    Every event needs a path from the start. Each step is linear; their number is pseudo-polynomial.

    >>> found = optimal_times(EventNetwork(tail=[0, 0, 1], head=[1, 2, 2], length=[1, 4, -3], either=[2]))
    >>> found.status, found.times, found.tree
    ('optimal', (0, 1, -2), (None, 0, 2))
    """
    saturation = _Saturation(network.rules)
    time, circuits = _saturate(saturation)
    if circuits:
        return EventTimes("infeasible", circuits=circuits)
    shift = _lower(saturation.unheld, time)
    if shift.members.any():
        return EventTimes("unbounded", falling=tuple(np.flatnonzero(shift.members).tolist()))
    return EventTimes("optimal", tuple(network.scale.numbers(time)), (None, *shift.drawn_by[1:].tolist()))


def is_optimal(network: EventNetwork, times: Iterable[Number | float | str]) -> bool:
    """Theorem 3, in linear time: whether these times saturate every event and no set of them can fall.

    >>> network = EventNetwork(tail=[0, 1, 2, 0], head=[1, 2, 1, 2], length=[5, 0, 0, 2], either=[1])
    >>> is_optimal(network, [0, 5, 5]), is_optimal(network, [0, 2, 2])
    (False, True)
    """
    try:
        ticks = [exact(time) * network.scale.ticks for time in times]
    except ValueError as error:
        raise InputError(f"times: {error}") from None
    if len(ticks) != network.size:
        raise InputError(f"there are {network.size} events, but {len(ticks)} times")
    # An optimal time is the length of a path.
    if ticks[0] or not all(tick.denominator == 1 and -NO_LIMIT <= tick <= NO_LIMIT for tick in ticks):
        return False
    time, rules = Scale().array(ticks), network.rules
    if at_speed(_gaps, 3 * len(rules.tail))(rules, time).any():
        return False
    return not _Saturation(rules).unheld(time).members.any()


def _saturate(saturation: _Saturation) -> tuple[Ints, tuple[tuple[int, ...], ...]]:
    time = _tree_times(saturation.rules)
    for side in (saturation, saturation.dual()):
        shift = _lower(side.unsaturated_ors, time)
        if shift.members.any():
            return time, _negative_circuits(side.rules, time, shift)
        time = -time
    return time, ()


def _tree_times(rules: Rules) -> Ints:
    # Step 1: the times along a breadth-first tree.
    tail, lag = rules.tail.tolist(), rules.lag.tolist()
    time: dict[int, int] = {}
    for event, arc in _breadth_first_tree(0, range(len(tail)), tail, rules.head.tolist()).items():
        time[event] = 0 if arc < 0 else time[tail[arc]] + lag[arc]
    events = range(len(rules.either))
    if stray := next((event for event in events if event not in time), None):
        raise InputError(
            f"no path leads from the start to event {stray}, and the paper's algorithms need one"
        )
    return np.array([time[event] for event in events], np.int64)


def _lower(find: Callable[[Ints], _Shift], time: Ints) -> _Shift:
    # Lower one set after another, until the set is empty or nothing stops it.
    while (shift := find(time)).room < NEVER:
        time -= shift.room * shift.members
        if time.min() < -NO_LIMIT:
            raise InputError("the times would overflow exact 64-bit arithmetic: use a larger unit")
    return shift


@kernel
def _gaps(rules: Rules, time: Ints) -> Ints:
    """How far each event lies after the time that its arcs give it: 0 where it is saturated."""
    gap = np.empty_like(time)
    for event in range(len(time)):
        gap[event] = -NEVER if rules.either[event] else NEVER
    gap[0] = 0
    for arc in range(len(rules.tail)):
        head = rules.head[arc]
        slack = time[head] - time[rules.tail[arc]] - rules.lag[arc]
        gap[head] = max(gap[head], slack) if rules.either[head] else min(gap[head], slack)
    return gap


@kernel
def _shift(rules: Rules, graph: Graph, time: Ints, from_start: bool) -> _Shift:
    gap = _gaps(rules, time)
    members = np.empty_like(rules.either)
    for event in range(len(time)):
        members[event] = event == 0 if from_start else rules.either[event] and gap[event] > 0
    drawn_by = _close(rules, graph, time, gap, members, from_start)
    for event in range(len(time)):
        members[event] ^= from_start
    return _Shift(members, _room(rules, time, gap, members), drawn_by)


@kernel
def _close(rules: Rules, graph: Graph, time: Ints, gap: Ints, members: Flags, dual: bool) -> Ints:
    # Definitions 3: one saturated arc draws in an or-event, and all of them an and-event, or the reverse.
    saturated, missing = np.empty(len(rules.tail), np.bool_), np.zeros_like(time)
    for arc, head in enumerate(rules.head):
        saturated[arc] = gap[head] == 0 and time[head] == time[rules.tail[arc]] + rules.lag[arc]
        missing[head] += saturated[arc]
    drawn_by, stack, count = np.full(len(time), -1, np.int64), np.empty_like(time), 0
    for event in range(len(time)):
        if members[event]:
            stack[count] = event
            count += 1
    while count:
        count -= 1
        event = stack[count]
        for at in range(graph.first[event], graph.first[event + 1]):
            arc, head = graph.weight[at], graph.head[at]
            if saturated[arc] and not members[head]:
                missing[head] -= 1
                if missing[head] == 0 or rules.either[head] != dual:
                    members[head], drawn_by[head], stack[count] = True, arc, head
                    count += 1
    return drawn_by


@kernel
def _room(rules: Rules, time: Ints, gap: Ints, members: Flags) -> int:
    # Lemma 2's Δ: no saturated event may cease to be, and no other may go past saturation.
    # An unsaturated event closes its gap, unless an arc from its own side keeps it unsaturated.
    room, closes = NEVER, np.abs(gap)
    for arc, head in enumerate(rules.head):
        tail = rules.tail[arc]
        slack = time[head] - time[tail] - rules.lag[arc]
        if members[tail] == members[head]:
            if slack > 0 if gap[head] > 0 else slack < 0:
                closes[head] = 0
        elif gap[head] == 0 and members[head] != rules.either[head]:
            room = min(room, abs(slack))
    for shift in closes:
        if shift:
            room = min(room, shift)
    return room


def _negative_circuits(rules: Rules, time: Ints, shift: _Shift) -> tuple[tuple[int, ...], ...]:
    """Negative circuits, as arc numbers, that contain every arc into each of their and-events (Lemma 4)."""
    arcs = _closed_component(rules, time, shift)
    tail, head = rules.tail.tolist(), rules.head.tolist()
    outward, inward = (
        _breadth_first_tree(tail[arcs[0]], arcs, tail, head),
        _breadth_first_tree(tail[arcs[0]], arcs, head, tail),
    )
    circuits: list[tuple[int, ...]] = []
    covered: set[int] = set()
    for arc in arcs:
        if arc not in covered:
            walk = _to_root(head[arc], inward, head) + _to_root(tail[arc], outward, tail)[::-1]
            circuits.append(_without_detours([arc, *walk], head))
            covered.update(circuits[-1])
    return tuple(circuits)


def _closed_component(rules: Rules, time: Ints, shift: _Shift) -> list[int]:
    # Keep every arc into an and-event of the set, and one into each or-event: these close only negative
    # circuits. Every event has one, so the first strong component has circuits, and no arc enters it.
    inside = shift.members[rules.tail] & shift.members[rules.head]
    slack = time[rules.head] - time[rules.tail] - rules.lag
    kept = shift.drawn_by.copy()
    loose = np.flatnonzero(inside & (slack > 0))
    kept[rules.head[loose]] = loose
    chosen = kept[rules.head] == np.arange(len(slack))
    arcs = np.flatnonzero(inside & (chosen | ~rules.either[rules.head]))
    _, label = label_components(len(time), rules.tail[arcs], rules.head[arcs])
    labels = label[rules.head[arcs]]
    return [int(arc) for arc in arcs[labels == labels.min()]]


def _breadth_first_tree(
    root: int, arcs: Iterable[int], near: Sequence[int], far: Sequence[int]
) -> dict[int, int]:
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[near[arc]].append(arc)
    reached_by, queue = {root: -1}, [root]
    for event in queue:
        for arc in leaving[event]:
            if far[arc] not in reached_by:
                reached_by[far[arc]] = arc
                queue.append(far[arc])
    return reached_by


def _to_root(event: int, tree: dict[int, int], near: Sequence[int]) -> list[int]:
    path = []
    while tree[event] >= 0:
        path.append(tree[event])
        event = near[tree[event]]
    return path


def _without_detours(walk: list[int], head: Sequence[int]) -> tuple[int, ...]:
    arrival: dict[int, int] = {}
    for arc in walk:
        if head[arc] in arrival:
            while next(reversed(arrival)) != head[arc]:
                arrival.popitem()
        else:
            arrival[head[arc]] = arc
    return tuple(arrival.values())
