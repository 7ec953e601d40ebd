"""The paper's enumeration of variants, which skips tuples by the numbers m, p and q (section 3).

Sets count from 1 here wherever they are compared with m, p or q, as they do in the paper.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from functools import reduce
from operator import or_

from floatline.model.numbers import Number, exact
from floatline.variants.arrows import ArrowNetwork, ArrowVariant
from floatline.variants.multipath import multipath_of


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
    walk = _Walk(ArrowNetwork(network.source, network.fixed, [network.sets[i] for i in order]))
    changed: int | None = 0
    while changed is not None:
        walk.restart_after(changed)
        yield tuple(walk.picks[place] for place in places)
        changed = walk.advance()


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


class _Walk:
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
