"""The tree that phase 1 starts from: every task at its cheapest duration and its earliest start."""

import numpy as np

from floatline.crashing.arrows import END, ORIGIN, Arrows
from floatline.crashing.tree import PARTS, Tree
from floatline.network.arrays import Arcs, start_arcs
from floatline.network.graph import build_graph, strong_components
from floatline.network.paths import Paths, settle
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints, at_speed, kernel


def plant(arrows: Arrows, money: Ints, side: Ints) -> tuple[Tree, list[int]]:
    """The tree for these rates, and the arcs that its times break, which are left slack for now."""
    kinds, (tail, head, lengths) = arrows.kinds, arrows.arcs
    gains = (money < 0) | ((money == 0) & (side < 0))
    held_by = np.arange(len(money)) + np.where(gains, kinds.crashed.start, kinds.normal.start)
    flow = np.zeros((len(tail), PARTS), np.result_type(money, side))
    flow[held_by] = (np.stack([money, side, np.ones_like(money)]) * np.where(gains, -1, 1)).T
    time, up = _earliest(arrows, np.where(gains, 0, arrows.span), held_by)
    parent = np.where(up < 0, -1, tail[up] + head[up] - np.arange(len(up)))
    broken = time[head] - time[tail] < lengths
    ends = np.concatenate([tail, head])
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(len(up) + 1))
    touching = (first, order % len(tail), np.concatenate([head, tail])[order])
    scratch = np.zeros((5, len(up)), np.int64)
    tree = Tree(tail, head, np.where(broken, -NO_LIMIT, lengths), flow, *touching, time, up, parent, *scratch)
    return tree, np.flatnonzero(broken).tolist()


def _earliest(arrows: Arrows, lasting: Ints, held_by: Ints) -> tuple[Ints, Ints]:
    # The times of the events, and the arc that joins each to the tree.
    kinds, tasks = arrows.kinds, np.arange(len(arrows.start))
    duration = arrows.shortest.copy()
    np.add.at(duration, arrows.task, lasting)
    arcs = start_arcs(arrows.network._replace(duration=duration))
    start, parent, _ = _starts(arrows, arcs)
    driving = (parent[arcs.head] == arcs.tail) & (start[arcs.head] - start[arcs.tail] == arcs.lag)
    entry = kinds.release.start + tasks
    entry[arcs.head[driving]] = kinds.link.start + np.flatnonzero(driving)
    entered = arrows.arcs.head[entry]
    up = np.full(arrows.events, -1, np.int64)
    up[entered] = entry
    up[arrows.event + (entered == arrows.start)[arrows.task]] = held_by
    up[END] = kinds.finish.start + np.argmax(start + duration)
    time = np.zeros(arrows.events, np.int64)
    time[arrows.event + 1] = lasting
    time = np.cumsum(time)
    time[END + 1 :] += np.repeat(start - time[arrows.start], arrows.last - arrows.start + 1)
    time[ORIGIN], time[END] = 0, (start + duration).max()
    return time, up


def _starts(arrows: Arrows, arcs: Arcs) -> Paths:
    # At the speed of the phases that follow, which on its own a single pass would not earn.
    run, release = at_speed(_longest_paths, arrows.work), arrows.network.release
    paths = run(arcs, release)
    if not len(paths.loop):
        return paths
    # Crashing may yet mend the loop. Start without the arcs that lead backwards.
    links = arrows.network
    rank = np.argsort(strong_components(build_graph(len(release), links.tail, links.head, links.lag))[0])
    forward = rank[arcs.tail] < rank[arcs.head]
    return run(Arcs(*(column[forward] for column in arcs)), release)


@kernel
def _longest_paths(arcs: Arcs, floor: Ints) -> Paths:
    return settle(build_graph(len(floor), arcs.tail, arcs.head, arcs.lag), floor)
