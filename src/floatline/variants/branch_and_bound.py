"""Branch and bound for the cheapest rows, one from each table, that finish by a given time.

The bound on cost is a dual ascent. Start from the cheapest rows. While their longest path is too long by
``excess``, other rows on it must gain that much between them: charge the lowest price per unit gained,
take it off every such row's price, and let the rows that became free shorten the network.

Branching follows pseudo-costs, which carry over between neighbouring points of a Pareto front.
"""

from collections.abc import Collection
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from floatline.network.scale import MAX_TOTAL, NO_LIMIT
from floatline.results.options import full_names
from floatline.runtime.kernel import Flags, Ints, Reals, inline_kernel, is_loaded, lean_kernel
from floatline.runtime.search import Search
from floatline.variants.space import Point, Space
from floatline.variants.tables import ABSENT, END, LATE, Events, picks_of

# The two sides of a branching: a table keeps its rows from the split on, or those before it.
DEARER, CHEAPER = 0, 1
# The weight that older branchings keep at each new one.
_MEMORY = 0.97
_TOTAL, _COUNT = 0, 1


@inline_kernel
def learn(pseudo_costs: Reals, row: int, side: int, rise: float) -> None:
    """Record a rise of the bound in ``pseudo_costs[row, side]``, which starts as (0, 0)."""
    pseudo_costs[row, side, _TOTAL] = _MEMORY * pseudo_costs[row, side, _TOTAL] + max(0.0, rise)
    pseudo_costs[row, side, _COUNT] = _MEMORY * pseudo_costs[row, side, _COUNT] + 1


@inline_kernel
def pseudo_cost_score(pseudo_costs: Reals, row: int, gap: float) -> float:
    """The product of the rises to expect on the two sides. An untried side is hoped to close the gap."""
    product = 1.0
    for side in (DEARER, CHEAPER):
        product *= (pseudo_costs[row, side, _TOTAL] + gap) / (pseudo_costs[row, side, _COUNT] + 1)
    return product


# Prices are floating point, so a bound must pass a whole limit by this share to count.
_MARGIN = 1e-7
# Places in ``Tree.state``. SIDE says which side of the last branching the next node is, or is -1 at the root.
DEPTH, LIMIT, CAP, FINISH, SIDE = range(5)

# Without a sign, an index spares compiled code the test for counting from the end.
Places: TypeAlias = NDArray[np.uint32]


class Layout(NamedTuple):
    """``Events`` as arrays. Events are numbered in order, and arcs sorted by tail."""

    tail: Places
    head: Places
    table: Ints  # of each arc, or -1 if it is fixed
    offset: Ints  # a table's arc is ``length[offset[arc] + row]`` long
    length: Ints
    first_row: Ints
    first_arc: Ints  # a table's arcs are ``arc[first_arc[table] : first_arc[table + 1]]``
    arc: Ints
    cost: Ints  # of each row
    owner: Ints  # of each row
    cyclic: bool


class Tree(NamedTuple):
    """The search, which can stop after any node. It seeks a cost of at most CAP and a finish by LIMIT."""

    state: Ints
    split: Ints  # at each depth, the cheapest row that its table keeps
    barred: Ints  # the depth at which each row was ruled out, or 0
    best: Ints  # each table's row in the last variant found
    weight: Ints  # each arc's length under the rows in play
    early: Ints
    rest: Ints
    parent: Ints
    active: Flags
    gain: Ints
    price: Reals
    merit: Reals  # each row's part in the bound
    live: Places  # arcs that may lie on a path that is too long
    bound: Reals  # at each depth, the bound before its branching
    pseudo_costs: Reals


def arrays_of(events: Events) -> tuple[Layout, Tree]:
    """The last arc leads from LATE to END: at the length LIMIT, it makes a missed date a late finish."""
    place = {node: number for number, node in enumerate(events.order)}
    sizes = [len(table.cost) for table in events.tables]
    first_row = np.cumsum([0, *sizes], dtype=np.int64)
    arcs, at = [], 0
    for number, table in enumerate(events.tables):
        for tail, head in table.arcs:
            arcs.append((place[tail], place[head], number, at - first_row[number], 0))
            at += sizes[number]
    varying = len(arcs)
    arcs += [(place[a], place[b], -1, 0, n) for (a, b), n in [*events.fixed.items(), ((LATE, END), 0)]]
    order = np.argsort([arc[0] for arc in arcs], kind="stable")
    tails, heads, tables, offsets, weights = np.array(arcs, np.int64)[order].T.copy()
    none, rows = np.zeros(0, np.int64), sum(sizes)
    layout = Layout(
        tail=tails.astype(np.uint32),
        head=heads.astype(np.uint32),
        table=tables,
        offset=offsets,
        length=np.concatenate([none, *(table.length.T.ravel() for table in events.tables)]),
        first_row=first_row,
        first_arc=np.cumsum([0, *(len(table.arcs) for table in events.tables)], dtype=np.int64),
        arc=np.argsort(order)[:varying],
        cost=np.concatenate([none, *(table.cost for table in events.tables)]),
        owner=np.repeat(np.arange(len(sizes)), sizes),
        cyclic=events.cyclic,
    )
    state, split, barred, best, gain = (np.zeros(n, np.int64) for n in (5, rows + 2, rows, len(sizes), rows))
    early, rest, parent = np.zeros((3, len(place)), np.int64)
    active, (price, merit) = np.zeros(rows, np.bool_), np.zeros((2, rows))
    more = np.zeros(len(tails), np.uint32), np.zeros(rows + 3), np.zeros((rows, 2, 2))
    return layout, Tree(
        state, split, barred, best, weights, early, rest, parent, active, gain, price, merit, *more
    )


@lean_kernel
def advance(net: Layout, tree: Tree, nodes: int, first_only: bool) -> None:
    """Visit some nodes. The search is over when DEPTH is 0; each variant found lowers CAP and sets FINISH."""
    state, barred = tree.state, tree.barred
    for _ in range(nodes):
        cap, depth = state[CAP], state[DEPTH]
        row, bound = _examine(net, tree) if _narrow(net, tree) else (-1, cap + 1.0)
        # Until a variant is known, the cap is too high to measure a rise by.
        if state[SIDE] >= 0 and cap < MAX_TOTAL:
            above = depth + 1 if state[SIDE] == CHEAPER else depth
            learn(tree.pseudo_costs, tree.split[above], state[SIDE], bound - tree.bound[above])
        if row >= 0:
            depth += 1
            tree.split[depth], tree.bound[depth], state[SIDE] = row, bound, DEARER
            low, high = net.first_row[net.owner[row]], row
        elif depth == 1 or (first_only and state[CAP] < cap):
            state[DEPTH] = 0
            return
        else:
            for other in range(len(barred)):
                if barred[other] == depth:
                    barred[other] = 0
            low, high = tree.split[depth], net.first_row[net.owner[tree.split[depth]] + 1]
            depth, state[SIDE] = depth - 1, CHEAPER
        state[DEPTH] = depth
        for other in range(low, high):
            if not barred[other]:
                barred[other] = depth


@lean_kernel
def _narrow(net: Layout, tree: Tree) -> bool:
    # Bars each row that is too slow even with every other arc at its shortest.
    limit, early, rest = tree.state[LIMIT], tree.early, tree.rest
    for row in range(len(net.cost)):
        tree.active[row] = not tree.barred[row]
    for table in range(len(tree.best)):
        if not _weigh(net, tree, table):
            return False
    if _longest(net, tree, _all_arcs(tree)) >= 0:
        return False
    _remaining(net, tree)
    for arc in net.arc:
        room = limit - early[net.tail[arc]] - rest[net.head[arc]]
        for row in range(net.first_row[net.table[arc]], net.first_row[net.table[arc] + 1]):
            if not tree.barred[row] and net.length[net.offset[arc] + row] > room:
                tree.barred[row] = tree.state[DEPTH]
    return True


@lean_kernel
def _examine(net: Layout, tree: Tree) -> tuple[int, float]:
    # The row to branch on, or -1 if the node needs no more search; and the bound, up to just over the cap.
    cost = _start_cheapest(net, tree)
    room = tree.state[CAP] - cost
    if room < 0:
        return -1, tree.state[CAP] + 1.0
    node = _longest(net, tree, len(tree.live))
    if node < 0:
        _record(net, tree, cost)
        return -1, float(cost)
    arcs = len(tree.live) if net.cyclic else _late_arcs(net, tree)
    allowed, charged = (room + 1.0) * (1 + _MARGIN) - 1, 0.0
    while node >= 0:
        charged += _charge(net, tree, _gains(net, tree, node))
        if charged > allowed:
            return -1, tree.state[CAP] + 1.0
        node = _longest(net, tree, arcs)
    chosen, most, spare = -1, 0.0, allowed - charged
    gap = 1 + (spare if tree.state[CAP] < MAX_TOTAL else charged)
    for row in range(len(net.cost)):
        if not tree.barred[row] and tree.price[row] > spare:
            tree.barred[row] = tree.state[DEPTH]
        elif tree.active[row] and tree.merit[row] > 0:
            worth = pseudo_cost_score(tree.pseudo_costs, row, gap) * np.sqrt(tree.merit[row])
            if worth > most:
                chosen, most = row, worth
    return chosen, cost + charged


@lean_kernel
def _all_arcs(tree: Tree) -> int:
    for arc in range(len(tree.live)):
        tree.live[arc] = arc
    return len(tree.live)


@lean_kernel
def _late_arcs(net: Layout, tree: Tree) -> int:
    # The ascent only shortens arcs, so it need not look again at those on no path that is too long.
    _remaining(net, tree)
    count, limit = 0, tree.state[LIMIT]
    for arc in range(len(tree.live)):
        tree.live[count] = arc
        count += tree.early[net.tail[arc]] + tree.weight[arc] + tree.rest[net.head[arc]] > limit
    return count


@lean_kernel
def _start_cheapest(net: Layout, tree: Tree) -> int:
    total = 0
    for table in range(len(tree.best)):
        cheapest = -1
        for row in range(net.first_row[table], net.first_row[table + 1]):
            if cheapest < 0 and not tree.barred[row]:
                cheapest = row
            tree.active[row], tree.merit[row] = row == cheapest, 0.0
            tree.price[row] = net.cost[row] - net.cost[cheapest]
        if not _weigh(net, tree, table):
            return 2 * NO_LIMIT
        total += net.cost[cheapest]
    return total


@lean_kernel
def _record(net: Layout, tree: Tree, cost: int) -> None:
    for row in range(len(net.cost)):
        if tree.active[row]:
            tree.best[net.owner[row]] = row - net.first_row[net.owner[row]]
    finish = 0
    for arc in range(len(net.tail) - 1):
        if net.head[arc] == len(tree.early) - 1:
            finish = max(finish, tree.early[net.tail[arc]] + tree.weight[arc])
    tree.state[CAP], tree.state[FINISH] = cost - 1, finish


@lean_kernel
def _gains(net: Layout, tree: Tree, node: int) -> int:
    # How far the path or loop that ends at this node is too long, and what each row would take off it.
    for row in range(len(net.cost)):
        tree.gain[row] = 0
    excess, at = -tree.state[LIMIT] if node == len(tree.early) - 1 else 0, node
    while True:
        arc = tree.parent[at]
        excess, at, table = excess + tree.weight[arc], net.tail[arc], net.table[arc]
        if table >= 0:
            for row in range(net.first_row[table], net.first_row[table + 1]):
                if not tree.barred[row]:
                    gain = tree.weight[arc] - net.length[net.offset[arc] + row]
                    tree.gain[row] = min(tree.gain[row] + gain, 2 * NO_LIMIT)
        if at == 0 or at == node:
            return int(excess)


@lean_kernel
def _charge(net: Layout, tree: Tree, excess: int) -> float:
    gain, price = tree.gain, tree.price
    rate, lowest, rivals = np.inf, -1, 0
    for row in range(len(gain)):
        if gain[row] > 0:
            gain[row] = min(gain[row], excess)
            rivals += 1
            if price[row] / gain[row] < rate:
                rate, lowest = price[row] / gain[row], row
    for row in range(len(gain)):
        if gain[row] > 0:
            price[row] -= rate * gain[row]
            tree.merit[row] += (rate + _MARGIN) * gain[row] / rivals
            if row == lowest or price[row] < _MARGIN:
                price[row], tree.active[row] = 0.0, True
                _weigh(net, tree, net.owner[row])
    return float(rate * excess)


@lean_kernel
def _weigh(net: Layout, tree: Tree, table: int) -> bool:
    # Each of the table's arcs takes its least length among the active rows. False if there is none.
    found = False
    for row in range(net.first_row[table], net.first_row[table + 1]):
        if tree.active[row]:
            for at in range(net.first_arc[table], net.first_arc[table + 1]):
                arc = net.arc[at]
                length = net.length[net.offset[arc] + row]
                tree.weight[arc] = min(tree.weight[arc], length) if found else length
            found = True
    return found


@lean_kernel
def _longest(net: Layout, tree: Tree, arcs: int) -> int:
    # Earliest times over so many live arcs. Gives a node on a positive loop, else END if it is late, else -1.
    early, end = tree.early, len(tree.early) - 1
    for node in range(end + 1):
        early[node], tree.parent[node] = ABSENT if node else 0, -1
    again = True
    while again:
        again = False
        for arc in tree.live[:arcs]:
            time, head = early[net.tail[arc]] + tree.weight[arc], net.head[arc]
            if time > early[head] and time >= -MAX_TOTAL:
                early[head], tree.parent[head] = time, arc
                again = again or head <= net.tail[arc]
        looped = _on_loop(net, tree) if again else -1
        if looped >= 0:
            return looped
    return end if early[end] > tree.state[LIMIT] else -1


@lean_kernel
def _on_loop(net: Layout, tree: Tree) -> int:
    # Each parent arc raised a time, so a cycle of them has positive length.
    mark = tree.rest
    for node in range(len(mark)):
        mark[node] = -1
    for origin in range(len(mark)):
        node = origin
        while tree.parent[node] >= 0 and mark[node] < 0:
            mark[node] = origin
            node = net.tail[tree.parent[node]]
        if mark[node] == origin:
            return node
    return -1


@lean_kernel
def _remaining(net: Layout, tree: Tree) -> None:
    # Paths to END. Where there are cycles one pass may miss the longest, which only weakens the bound.
    rest = tree.rest
    for node in range(len(rest)):
        rest[node] = ABSENT if node < len(rest) - 1 else 0
    for arc in range(len(net.tail) - 1, -1, -1):
        rest[net.tail[arc]] = max(rest[net.tail[arc]], rest[net.head[arc]] + tree.weight[arc])


_FEASIBILITY_NODES = 2_000
_STEPS_PER_CALL = 10_000_000


class BranchAndBound:
    """Searches one event network. Each answer comes with whether it is proved."""

    def __init__(self, events: Events, space: Space) -> None:
        self._events, self._space = events, space
        self._net, self._tree = arrays_of(events)
        self._deadline = min(space.deadline, MAX_TOTAL)
        self._steps = 8 * (len(self._net.tail) + len(self._net.length))
        self._names: list[set[str]] = []

    def is_hard_to_satisfy(self, search: Search) -> bool:
        """Whether it is hard to tell if there is any variant, even with no deadline and no budget."""
        nodes = _FEASIBILITY_NODES + 2 * len(self._net.cost)
        return (
            not self.cheapest_by(MAX_TOTAL, NO_LIMIT, search, nodes, first_only=True)[1]
            and not search.expired
        )

    def fastest(self, search: Search) -> tuple[list[Point], bool]:
        """The fastest variant, and the cheapest among equals."""
        point, proved = self._least_finish(self._space.budget, search, None)
        if point is None:
            return [], proved
        cheaper, settled = self.cheapest_by(point.finish, point.cost - 1, search)
        return [cheaper or point], proved and settled

    def cheapest(self, search: Search) -> tuple[list[Point], bool]:
        """The cheapest variant, and the fastest among equals."""
        point, proved = self.cheapest_by(self._deadline, self._space.budget, search)
        if point is None:
            return [], proved
        faster, settled = self._least_finish(point.cost, search, point)
        return [faster or point], proved and settled

    def extend(self, picked: Collection[str], search: Search) -> tuple[Point | None, bool]:
        """Some acceptable variant with these options. The network must not have been reduced."""
        tables, wanted = self._events.tables, set(picked)
        if not self._names:
            self._names = [
                set(full_names(picks_of(t.source, row))) for t in tables for row in range(len(t.cost))
            ]
        held = np.array([len(names & wanted) for names in self._names], np.int64)
        most = np.zeros(len(tables), np.int64)
        np.maximum.at(most, self._net.owner, held)
        if most.sum() < len(wanted):
            return None, True
        barred = held < most[self._net.owner]
        return self.cheapest_by(self._deadline, self._space.budget, search, barred=barred, first_only=True)

    def _least_finish(self, cap: int, search: Search, point: Point | None) -> tuple[Point | None, bool]:
        low = 0
        while point is None or low < point.finish:
            limit = self._deadline if point is None else (low + point.finish - 1) // 2
            found, settled = self.cheapest_by(limit, cap, search, first_only=True)
            if found is None and (point is None or not settled):
                return point, settled
            point, low = (found, low) if found else (point, limit + 1)
        return point, True

    def cheapest_by(
        self,
        limit: int,
        cap: int,
        search: Search,
        nodes: float = np.inf,
        *,
        barred: Flags | bool = False,
        first_only: bool = False,
    ) -> tuple[Point | None, bool]:
        """The cheapest variant that finishes by ``limit`` within ``cap``, as far as ``nodes`` can tell."""
        tree, speed = self._tree, self._space.speed
        tree.state[[DEPTH, LIMIT, CAP, FINISH, SIDE]] = 1, limit, cap - self._events.cost, -1, -1
        tree.weight[-1], tree.barred[:] = limit, barred
        while tree.state[DEPTH] and nodes > 0 and not search.expired:
            quick = speed.quick and is_loaded(advance)
            batch = int(min(nodes, 1 + _STEPS_PER_CALL // self._steps if quick else 1))
            arguments = self._net, tree, batch, first_only
            speed.if_ready(advance, batch * self._steps, *arguments)(*arguments)
            nodes -= batch
        if tree.state[FINISH] < 0:
            return None, not tree.state[DEPTH]
        rows = zip(self._events.tables, tree.best.tolist())
        picks = {key: value for table, row in rows for key, value in picks_of(table.source, row).items()}
        cost = int(tree.state[CAP]) + 1 + self._events.cost
        return Point(int(tree.state[FINISH]), cost, self._space.menu.completed(picks)), not tree.state[DEPTH]
