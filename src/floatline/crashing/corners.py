"""The corners (breakpoints) that a phase passes, kept as the steps that change from each to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from floatline.crashing.arrows import Arrows
from floatline.model.numbers import Number
from floatline.network.scale import Scale
from floatline.runtime.kernel import Ints, lean_kernel

# The cells of `Log.state`. ABOVE / BELOW is the price of the stretch that the phase is on.
CHANGES, CORNERS, ABOVE, BELOW, MOVED = range(5)
_MOST_CORNERS = 4096


class Log(NamedTuple):
    """The kernels' buffer, which Python empties whenever they pause."""

    event: Ints
    span: Ints
    saved: Ints  # by each step, at the last corner
    changes: Ints  # rows of (step, further ticks saved)
    corners: Ints  # rows of (number of changes, finish, price above, price below)
    state: Ints


def log_of(arrows: Arrows, integers: DTypeLike) -> Log:
    """An empty log, in which nothing is saved yet and the first corner is due."""
    steps = len(arrows.span)
    changes, corners = np.empty((8 * steps, 2), np.int64), np.empty((_MOST_CORNERS, 4), integers)
    state = np.array([0, 0, 0, 1, 1], integers)
    return Log(arrows.event, arrows.span, np.zeros(steps, np.int64), changes, corners, state)


@lean_kernel
def is_full(log: Log) -> bool:
    """Whether another corner might not fit."""
    return bool(
        log.state[CHANGES] + len(log.span) > len(log.changes) or log.state[CORNERS] == len(log.corners)
    )


@lean_kernel
def record(log: Log, time: Ints, moving: Ints, shift: int, finish: int) -> None:
    """Note a corner, at which the moving events are ``shift`` earlier than ``time`` says."""
    count = log.state[CHANGES]
    for step in range(len(log.span)):
        event = log.event[step]
        saved = log.span[step] - time[event + 1] + time[event] + shift * (moving[event + 1] - moving[event])
        if saved != log.saved[step]:
            log.changes[count, 0], log.changes[count, 1] = step, saved - log.saved[step]
            log.saved[step] = saved
            count += 1
    corner = log.state[CORNERS]
    log.corners[corner, 0], log.corners[corner, 1] = count - log.state[CHANGES], finish
    log.corners[corner, 2], log.corners[corner, 3] = log.state[ABOVE], log.state[BELOW]
    log.state[CHANGES], log.state[CORNERS], log.state[MOVED] = count, corner + 1, 0


def drain(log: Log) -> tuple[Ints, Ints]:
    """Take out the changes and corners recorded so far."""
    taken = log.changes[: log.state[CHANGES]].copy(), log.corners[: log.state[CORNERS]].copy()
    log.state[CHANGES] = log.state[CORNERS] = 0
    return taken


@dataclass(frozen=True)
class Corners:
    """Corner ``k`` is the normal plan after the first ``ends[k]`` changes. Times are in ticks."""

    arrows: Arrows
    step: Ints
    ticks: Ints
    ends: Ints
    finish: Ints
    price: Ints  # [corner, above or below] of the stretch that leads to it, in the flow's own units

    @classmethod
    def joining(cls, arrows: Arrows, parts: list[tuple[Ints, Ints]]) -> "Corners":
        """Put together what ``drain`` gave."""
        changes, corners = (np.concatenate(column) for column in zip(*parts))
        ends = np.cumsum(corners[:, 0], dtype=np.int64)
        return cls(arrows, changes[:, 0], changes[:, 1], ends, corners[:, 1].astype(np.int64), corners[:, 2:])

    def saved(self, corner: int) -> Ints:
        """The ticks that each step saves at a corner."""
        saved = np.zeros(len(self.arrows.span), np.int64)
        np.add.at(saved, self.step[: self.ends[corner]], self.ticks[: self.ends[corner]])
        return saved

    def totals(self, rates: Ints, scale: Scale) -> list[Number]:
        """What every corner spends at these rates, summed in Python's integers, which cannot overflow."""
        running = np.cumsum(np.append(0, self.ticks).astype(object) * np.append(0, rates[self.step]))
        both = Scale(scale.ticks * self.arrows.scale.ticks)
        return [both.down(total) for total in running[self.ends]]

    def moves(self, sign: int) -> Iterator[dict[str, Number]]:
        """For each corner, how much tasks shorten (``sign`` 1) or lengthen (-1) on the way to it."""
        tasks = self.arrows.project.tasks
        corner = np.searchsorted(self.ends, np.arange(len(self.step)), side="right")
        key = corner * len(tasks) + self.arrows.task[self.step]
        heads = np.flatnonzero(np.diff(key, prepend=-1))
        net = sign * np.add.reduceat(self.ticks, heads)
        corner, task = np.divmod(key[heads][net > 0], len(tasks))
        distinct, which = np.unique(net[net > 0], return_inverse=True)
        amounts = np.array(self.arrows.scale.numbers(distinct), object)[which].tolist()
        ids = np.array([item.id for item in tasks], object)[task].tolist()
        bounds = np.searchsorted(corner, np.arange(len(self.ends) + 1)).tolist()
        for begin, end in pairwise(bounds):
            yield dict(zip(ids[begin:end], amounts[begin:end]))
