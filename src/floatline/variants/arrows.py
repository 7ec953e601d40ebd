"""The paper's own form: an arrow network with alternating sets, and the enumeration of its variants.

The enumeration (section 3) skips tuples by the numbers m, p and q. Sets count from 1 wherever they are
compared with those, as they do in the paper.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import Any, NamedTuple

from floatline.model.errors import InputError
from floatline.model.numbers import Number, exact, tidy
from floatline.model.project import Link, Project, Task
from floatline.network.graph import graph_of, topological_order
from floatline.variants.multipath import multipath_of


class Arrow(NamedTuple):
    """An activity from one event to another. Several may join the same two events."""

    tail: Hashable
    head: Hashable
    time: Number = 0
    cost: Number = 0


class ArrowVariant(NamedTuple):
    """``picks[i]`` is the place, from 0, of the arrow taken from set ``i``. ``arrows`` has all it uses."""

    picks: tuple[int, ...]
    time: Number
    cost: Number
    arrows: tuple[Arrow, ...]


@dataclass(frozen=True, init=False)
class ArrowNetwork:
    """An acyclic network. A variant takes one arrow from each of ``sets``, and each ``fixed`` one it reaches.

    >>> network = ArrowNetwork("s", fixed=[("a", "t", 1, 5)], sets=[[("s", "a", 2, 9), ("s", "t", 7, 3)]])
    >>> network.variant([0])[:3], network.variant([1])[:3]
    (((0,), 3, 14), ((1,), 7, 3))
    """

    source: Hashable
    fixed: tuple[Arrow, ...]
    sets: tuple[tuple[Arrow, ...], ...]

    def __init__(
        self, source: Hashable, fixed: Iterable[Sequence[Any]], sets: Iterable[Iterable[Sequence[Any]]]
    ) -> None:
        object.__setattr__(self, "source", source)
        object.__setattr__(self, "fixed", tuple(map(_arrow, fixed)))
        object.__setattr__(self, "sets", tuple(tuple(map(_arrow, arrows)) for arrows in sets))
        if () in self.sets:
            raise InputError(f"alternating set {self.sets.index(())} has no arrow")
        if any(arrow.head == source for arrow in self.arrows):
            raise InputError(f"an arrow leads into the source {source!r}")
        self.rank  # noqa: B018 (finds any cycle now)

    @property
    def arrows(self) -> list[Arrow]:
        """The fixed arrows, then those of each set."""
        return [*self.fixed, *(arrow for arrows in self.sets for arrow in arrows)]

    @cached_property
    def rank(self) -> dict[Hashable, int]:
        """Each event's place in an order where every arrow points forward."""
        events = list(dict.fromkeys([self.source, *(e for a in self.arrows for e in (a.head, a.tail))]))
        number = {event: n for n, event in enumerate(events)}
        pairs = [(number[arrow.tail], number[arrow.head]) for arrow in self.arrows]
        order = topological_order(graph_of(len(events), pairs)).tolist()
        if len(order) < len(events):
            cycle = _cycle(pairs, set(number.values()).difference(order))
            raise InputError(f"the arrows form a cycle: {' > '.join(str(events[n]) for n in cycle)}")
        return {events[n]: place for place, n in enumerate(order)}

    def variant(self, picks: Sequence[int]) -> ArrowVariant | None:
        """The one variant with these picks, or None if some picked arrow is not reached (Lemma 3.1).

        Costs a sort and one pass over the arrows.
        """
        if len(picks) != len(self.sets) or any(p not in range(len(s)) for p, s in zip(picks, self.sets)):
            raise InputError(f"give one place, counted from 0, for each of the {len(self.sets)} sets")
        picked = [arrows[pick] for pick, arrows in zip(picks, self.sets)]
        time: dict[Hashable, Number] = {self.source: 0}
        taken = []
        for arrow in sorted([*self.fixed, *picked], key=lambda arrow: self.rank[arrow.tail]):
            if arrow.tail in time:
                time[arrow.head] = max(time.get(arrow.head, 0), time[arrow.tail] + arrow.time)
                taken.append(arrow)
        if any(arrow.tail not in time for arrow in picked):
            return None
        cost = sum(arrow.cost for arrow in taken)
        return ArrowVariant(tuple(picks), tidy(max(time.values())), tidy(cost), tuple(taken))

    def project(self) -> Project:
        """The same network for ``floatline.options``. Arrow ``k`` of set ``i`` is the option ``i/k``."""
        event = {name: f"event {place}" for name, place in self.rank.items()}
        tasks = [Task(event[e], 0, name=str(e), conditional=e != self.source) for e in event]
        options = [f"{i}/{k}" for i, arrows in enumerate(self.sets) for k in range(len(arrows))]
        links = []
        for number, (arrow, option) in enumerate(zip(self.arrows, [*[None] * len(self.fixed), *options])):
            name = f"arrow {number}"
            tasks.append(Task(name, arrow.time, cost=arrow.cost, option=option, conditional=True))
            links += [Link(event[arrow.tail], name), Link(name, event[arrow.head])]
        return Project(tuple(tasks), tuple(links))


def _cycle(pairs: list[tuple[int, int]], unordered: set[int]) -> list[int]:
    # Every event that could not be ordered has such a predecessor, so walking back must meet a cycle.
    before = {head: tail for tail, head in pairs if tail in unordered}
    path = [min(unordered)]
    while path.count(path[-1]) < 2:
        path.append(before[path[-1]])
    return path[path.index(path[-1]) :][::-1]


def _arrow(fields: Sequence[Any]) -> Arrow:
    try:
        tail, head, time, cost = Arrow(*fields)
        arrow = Arrow(tail, head, exact(time), exact(cost))
    except (TypeError, ValueError):
        raise InputError(f"an arrow is (tail, head, time, cost), with two numbers, not {fields!r}") from None
    if arrow.time < 0:
        raise InputError(f"the arrow from {tail!r} to {head!r} has a negative time")
    return arrow


def arrow_variants(
    network: ArrowNetwork,
    *,
    deadline: Number | float | None = None,
    budget: Number | float | None = None,
    reorder: bool = True,
) -> Iterator[ArrowVariant]:
    """Yield each variant within the deadline and the budget, lazily (Theorem 3.4).

    >>> network = ArrowNetwork("s", [], [[("s", "a", 1), ("s", "b", 2)], [("b", "t", 1), ("a", "t", 5)]])
    >>> [(variant.picks, variant.time) for variant in arrow_variants(network)]
    [((0, 1), 6), ((1, 0), 3)]
    """
    most_time, most_cost = (math.inf if limit is None else exact(limit) for limit in (deadline, budget))
    if (multipath := multipath_of(network.project())) and multipath.picks() is None:
        return
    for picks in visited_tuples(network, reorder=reorder):
        variant = network.variant(picks)
        if variant and variant.time <= most_time and variant.cost <= most_cost:
            yield variant


def visited_tuples(network: ArrowNetwork, *, reorder: bool = True) -> Iterator[tuple[int, ...]]:
    """Yield the tuples that the enumeration has to test; every other one is proved to be no variant.

    With ``reorder``, the sets are taken in ``good_order``; picks are in the network's own order either way.
    A tuple costs one search of the network, and one more for each pick that differs from the last tuple's.

    >>> network = ArrowNetwork("s", [], [[("s", "a"), ("s", "b")], [("b", "t"), ("b", "u")]])
    >>> list(visited_tuples(network))
    [(0, 1), (1, 0), (1, 1)]
    """
    order = good_order(network) if reorder else list(range(len(network.sets)))
    places = sorted(range(len(order)), key=order.__getitem__)
    enumeration = _Enumeration(ArrowNetwork(network.source, network.fixed, [network.sets[i] for i in order]))
    changed: int | None = 0
    while changed is not None:
        enumeration.restart_after(changed)
        yield tuple(enumeration.picks[place] for place in places)
        changed = enumeration.advance()


def good_order(network: ArrowNetwork) -> list[int]:
    """The numbers of the sets, beginning with those that lead to the most alternating arrows.

    >>> good_order(ArrowNetwork("s", [], [[("a", "t")], [("s", "a")]]))
    [1, 0]
    """
    ahead: dict[Hashable, int] = defaultdict(int)  # Alternating arrows on from each event, as bits.
    numbered = enumerate(network.arrows, -len(network.fixed))
    for number, arrow in sorted(numbered, key=lambda item: -network.rank[item[1].tail]):
        ahead[arrow.tail] |= ahead[arrow.head] | (1 << number if number >= 0 else 0)
    reach = [reduce(or_, (ahead[arrow.head] for arrow in arrows)).bit_count() for arrows in network.sets]
    return sorted(range(len(reach)), key=lambda number: -reach[number])


class _Enumeration:
    """A tuple, and m for each event: the largest j such that sets j and later, if left open, reach it."""

    def __init__(self, network: ArrowNetwork) -> None:
        self.network, self.sets = network, network.sets
        self.picks = [0] * len(self.sets)
        self.m = self._levels()

    def advance(self) -> int | None:
        """Steps 3 and 4: move on the last pick that is worth it, and give its set. None at the end."""
        m, size = self.m, len(self.sets)
        p = min((max(m[arrow.tail] for arrow in arrows) for arrows in self.sets), default=0)
        q = min(
            (max(m[s[pick].tail], i) for i, (s, pick) in enumerate(zip(self.sets, self.picks), 1)), default=0
        )
        for k in range(min(p, q, size), 0, -1):
            if (pick := self._first_reached(k, self.picks[k - 1] + 1)) is not None:
                self._pick(k, pick)
                return k
        return None

    def restart_after(self, k: int) -> None:
        """Step 5, but with m kept up to date: each later set takes its first arrow that can be reached."""
        for j in range(k + 1, len(self.sets) + 1):
            pick = self._first_reached(j, 0)
            self._pick(j, len(self.sets[j - 1]) - 1 if pick is None else pick)

    def _first_reached(self, j: int, start: int) -> int | None:
        arrows = self.sets[j - 1]
        return next((pick for pick in range(start, len(arrows)) if self.m[arrows[pick].tail] >= j), None)

    def _pick(self, j: int, pick: int) -> None:
        if pick != self.picks[j - 1]:
            self.picks[j - 1] = pick
            self.m = self._levels()

    def _levels(self) -> Mapping[Hashable, int]:
        # Lemma 3.3 (iv): one search, which opens the sets from the last to the first as it runs dry.
        heads: dict[Hashable, list[Hashable]] = defaultdict(list)
        opened = [*self.network.fixed, *(s[pick] for s, pick in zip(self.sets, self.picks))]
        m = dict.fromkeys(self.network.rank, 0)
        waiting = [self.network.source]
        for j in range(len(self.sets) + 1, 0, -1):
            for arrow in opened if j > len(self.sets) else self.sets[j - 1]:
                (waiting if m[arrow.tail] else heads[arrow.tail]).append(arrow.head)
            while waiting:
                if not m[event := waiting.pop()]:
                    m[event] = j
                    waiting += heads[event]
        return m
