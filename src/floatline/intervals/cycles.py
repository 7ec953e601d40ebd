"""Guaranteed ranges for links that form loops, by interval arithmetic. They are seldom tight."""

from itertools import product

import numpy as np

from floatline.intervals.network import FloatRanges, IntervalNetwork, Spans
from floatline.intervals.scenarios import Attained
from floatline.network.arrays import Arcs
from floatline.network.graph import label_components
from floatline.network.paths import longest_paths, reverse
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search
from floatline.timing.floats import LoopError

_LANES = 32
_ALL_CORNERS_UP_TO = 8
_RANDOM_BATCHES = 8


class _PathBounds:
    """Bounds on longest paths, over four events a task: start and finish as entered, then as left.

    A path gains at most the widths of a loop's tasks while it stays in that loop. So for upper bounds
    those tasks keep their least lengths, which form no positive cycle, and the widths are added on entry.
    """

    def __init__(self, network: IntervalNetwork) -> None:
        links, low, high = network.links, network.shortest, network.longest
        self.size = size = len(low)
        capped = links.max_lag < NO_LIMIT
        leaves, enters = links.tail + size * links.from_finish, links.head + size * links.to_finish
        tail, head = np.concatenate([leaves, enters[capped]]), np.concatenate([enters, leaves[capped]])
        lag = np.concatenate([links.lag, -links.max_lag[capped]])
        label = label_components(size, tail % size, head % size)[1]
        looped = np.isin(label, label[tail % size][label[tail % size] == label[head % size]])
        widths = np.zeros(size + 1, np.int64)
        np.add.at(widths, label, (high - low) * looped)
        self.label, self.entry_width = np.tile(label, 4), np.tile(widths[label], 4)
        start, finish, none, free = np.arange(size), np.arange(size) + size, 0 * low, (high - low) * ~looped
        self.least = Arcs(
            np.concatenate([tail + 2 * size, start, finish, start, finish]),
            np.concatenate([head - 2 * size, start, finish, finish, start]) + 2 * size,
            np.concatenate([lag, none, none, low, -high]),
        )
        self.extra = np.concatenate([0 * lag, none, none, free, free])

    def times(self, event: int, floors: Ints, *, backwards: bool) -> Ints:
        """Least and greatest times ``[end, event, task]``, from floors on one of the four events."""
        floor = np.full((4, self.size), -NO_LIMIT)
        floor[event] = floors
        arcs = reverse(self.least) if backwards else self.least
        least, _, loop = longest_paths(arcs, floor.ravel())
        if len(loop):
            raise LoopError(list(dict.fromkeys((loop % self.size).tolist())))
        entry_widths = self.entry_width[arcs.head] * (self.label[arcs.tail] != self.label[arcs.head])
        most = longest_paths(
            arcs._replace(lag=arcs.lag + self.extra + entry_widths), floor.ravel() + self.entry_width
        ).time
        return np.array([least, most]).reshape(2, 4, self.size)


def finish_limits(network: IntervalNetwork) -> Ints:
    """A range that holds the finish. Raises ``LoopError`` if no durations meet the links."""
    limits: Ints = _PathBounds(network).times(0, network.links.release, backwards=False)[:, 3].max(axis=1)
    return limits


def _outer_spans(network: IntervalNetwork) -> Spans:
    """Ranges that hold under all durations that meet the links. Raises ``LoopError`` if none can."""
    bounds, links = _PathBounds(network), network.links
    early = bounds.times(0, links.release, backwards=False)
    finish, start = early[:, 3].max(axis=1), early[:, 2]
    late = finish[:, None] - bounds.times(3, 0 * links.release, backwards=True)[::-1, 0]
    late[0] = np.maximum(late[0], start[0])
    slack = np.maximum(late - start[::-1], 0)
    limit = -bounds.times(3, -links.due, backwards=True)[::-1, 0]
    return Spans(finish, start, np.minimum(late, limit), np.minimum(slack, limit - start[::-1]))


def ranges_with_cycles(network: IntervalNetwork, search: Search, why: int | None) -> FloatRanges:
    """Outer ranges by interval arithmetic, and inner ones from extreme and random scenarios."""
    outer, attained = _outer_spans(network), Attained(network, why)
    low, high = network.shortest, network.longest
    attained.add([low, network.likely, high])
    varied = np.flatnonzero(low < high)
    if len(varied) <= _ALL_CORNERS_UP_TO:
        corners = np.tile(low, (2 ** len(varied), 1))
        corners[:, varied] = list(product(*zip(low[varied], high[varied])))
        attained.add(corners)
    random, shape = np.random.default_rng(search.seed), (_LANES, len(low))
    for _ in range(_RANDOM_BATCHES):
        if search.expired or np.array_equal(outer[1:], attained.spans[1:]):
            break
        # A third of the durations at each end of their range, and a third inside it.
        attained.add(random.integers(2 * low - high, 2 * high - low + 1, shape).clip(low, high))
    return FloatRanges(outer, attained.spans, () if why is None else attained.plain_witnesses(search))
