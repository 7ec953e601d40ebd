"""Lists to start from: the usual priority rules, then random variations of them."""

from collections.abc import Iterator

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.paths import longest_paths, reverse
from floatline.network.problem import Problem
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints
from floatline.timing.floats import Floats


class Priorities:
    def __init__(self, problem: Problem, times: Floats, least_finish: int, seed: int) -> None:
        self._problem, self._times, self._random = problem, times, np.random.default_rng(seed)
        self._least_finish = least_finish

    def lists(self, thrifty: bool) -> Iterator[Ints]:
        """Orders of the tasks, without end. ``thrifty`` ones do only what the next delivery needs."""
        early, late = self._times.early_start, self._times.late_start
        if thrifty:
            yield np.arange(len(early))  # Planners tend to write tasks down in an order that works.
            yield from self._thrifty_lists()
        for key in self.rules():
            yield np.argsort(key, kind="stable")
        while True:
            blend, spread = self._random.random(), self._random.random() * 0.5 * self._times.finish
            noise = self._random.random(len(late)) * spread
            yield np.argsort(late + blend * self._problem.duration + noise)

    def rules(self) -> Ints:
        """A row of keys for each priority rule, the most urgent task lowest."""
        early, late = self._times.early_start, self._times.late_start
        return np.array([late + self._problem.duration, *self._urgencies(), late, early])

    def _urgencies(self) -> Iterator[Ints]:
        """Late starts in which a date still presses, though limits stretch the project far past its links."""
        problem, finish, stretched = self._problem, self._times.finish, self._least_finish
        if finish < stretched and problem.due.min() < problem.due.max():
            for end in (stretched, finish):
                due = (np.minimum(problem.due, stretched) * (end / stretched)).astype(np.int64)
                yield -longest_paths(reverse(problem.arcs), problem.duration - due).time

    def _thrifty_lists(self) -> Iterator[Ints]:
        problem, early = self._problem, self._times.early_start
        tail, head, lag = problem.arcs
        tail, head = tail[lag >= 0], head[lag >= 0]
        before = Arcs(head, tail, np.zeros_like(tail))
        gain = problem.produces - problem.consumes
        rules = []
        # Under a ceiling, what runs out is room, and the tasks that take from the stock bring more.
        for side in (gain, -gain[:, problem.ceiling < NO_LIMIT]):
            if len(suppliers := np.flatnonzero((side > 0).any(axis=1))):
                loss = np.maximum(-side, 0).sum(axis=1)
                outlay = longest_paths(Arcs(tail, head, loss[tail]), 0 * loss)
                keys = (early + problem.duration, early if len(outlay.loop) else outlay.time)
                rules += [(suppliers, key[suppliers]) for key in keys]
        spread = 0.0
        while rules:
            for suppliers, key in rules:
                noisy = key * (1 + spread * self._random.random(len(key)))
                turn = np.full(len(early), -NO_LIMIT)
                turn[suppliers[np.argsort(noisy, kind="stable")]] = -np.arange(len(key))
                yield np.lexsort((self._times.late_start, -longest_paths(before, turn).time))
            spread = 2 * self._random.random()
