"""Variables that say how much of a node has started by each checkpoint, and the rows on them.

These are the running sums of the thesis's ``x``. The polytope is the same, with far fewer coefficients.
"""

import numpy as np

from floatline.rcpsp.bounds.frame import Events, Frame
from floatline.rcpsp.bounds.linear import ONE, ZERO, Model, check_size, spread
from floatline.runtime.kernel import Ints

_ADVICE = "It grows with the number of time steps: use a larger time unit, a deadline or another method."


class Steps:
    """The checkpoints are ``grid``, which must reach past every event, or else all whole times."""

    def __init__(self, frame: Frame, finish: int, grid: Ints | None = None) -> None:
        self.frame, self.grid = frame, grid
        self.earliest, self.latest = frame.earliest, frame.latest(finish)
        # A node has a variable for each checkpoint from `begin` up to `end`: before it is 0, and after it 1.
        self.begin, self.end = self.rank(self.earliest), self.rank(self.latest)
        self.width = self.end - self.begin
        self._base = self.width.cumsum() - self.end

    def rank(self, time: Ints) -> Ints:
        """The first checkpoint at or after each time."""
        return time if self.grid is None else np.searchsorted(self.grid, time)

    def time(self, rank: Ints) -> Ints:
        return rank if self.grid is None else self.grid[rank]

    def at_most(self, node: Ints, time: Ints) -> Ints:
        """Columns that are at least the share of each node started by each time."""
        rank = self.rank(time)
        column = np.where(rank >= self.end[node], ONE, self._base[node] + rank)
        return np.where(time < self.earliest[node], ZERO, column)

    def at_least(self, node: Ints, time: Ints) -> Ints:
        """Columns that are at most that share."""
        rank = self.rank(time + 1) - 1
        column = np.where(rank < self.begin[node], ZERO, self._base[node] + rank)
        return np.where(time >= self.latest[node], ONE, column)

    def check_size(self, name: str, *, links: bool = True) -> None:
        """Raise ``TooLargeError`` if the model, with or without ``add_links``, would be too large."""
        width, arcs = self.width.astype(float), self.frame.arcs
        events = sum(width[events.node].sum() for events in self.frame.balances)
        coefficients = 3 * width.sum() + 2 * len(arcs.lag) + links * 2 * width[arcs.head].sum() + events
        check_size(name, width.sum(), coefficients, _ADVICE)

    def model(self) -> Model:
        """The variables, which only rise with time, and the balances (3.2, 4.3). No links yet."""
        model = Model()
        node, rank = spread(self.begin, self.end)
        started = model.variables("started", 0, 1, node, self.time(rank), whole=True)
        earlier = started[:-1][node[:-1] == node[1:]]
        model.each(0, (1, earlier + 1), (-1, earlier))
        for events in self.frame.balances:
            self._add_balance(model, events)
        return model

    def add_links(self, model: Model) -> None:
        """No more of a head has started than of its tail a lag earlier, at every checkpoint (3.3, 4.7)."""
        tail, head, lag = self.frame.arcs
        arc, rank = spread(self.begin[head], np.minimum(self.end[head], self.rank(self.latest[tail] + lag)))
        time = self.time(rank)
        model.each(0, (1, self.at_most(tail[arc], time - lag[arc])), (-1, self.at_least(head[arc], time)))

    def _add_balance(self, model: Model, events: Events) -> None:
        first, done = self.rank(events.at(self.earliest)), self.rank(events.at(self.latest))
        taking = events.amount < 0
        checks = np.unique(spread(first[taking], done[taking] + 1)[1])  # A level falls at no other time.
        first, done = np.searchsorted(checks, first), np.searchsorted(checks, done)
        certain = np.zeros(len(checks) + 1, np.int64)
        np.add.at(certain, done, events.amount)
        event, row = spread(first, done)
        node, time = events.node[event], self.time(checks[row]) - events.offset[event]
        column = np.where(taking[event], self.at_least(node, time), self.at_most(node, time))
        model.sums(-certain.cumsum()[:-1], (row, events.amount[event], column))
