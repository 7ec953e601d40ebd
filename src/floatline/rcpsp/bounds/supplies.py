"""The flow test (section 3.3.5): can every consumer be supplied by producers that need not come after it?"""

from typing import NamedTuple

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.runtime.kernel import COMPILE_ABOVE, Ints, if_ready, lean_kernel
from floatline.runtime.search import Search

MAX_CELLS = 20_000_000
_STEPS_A_CALL = 10_000_000
_SERVED, _SHORT, _PAUSED = 0, 1, 2

# A trial is a row (tail, head, lag): an arc assumed on top of the distances. This one assumes nothing.
NO_TRIAL = np.zeros((1, 3), np.int64)


class Supplies(NamedTuple):
    """A partial flow. Balance ``b`` has producers from ``first[b]``, and consumers from ``split[b]``.

    Flow only runs where the distances allow it, so what one trial leaves is a start for the next.
    """

    distance: Ints  # [node, node]
    first: Ints
    split: Ints
    node: Ints
    offset: Ints
    left: Ints  # what an event has still to give or take
    row: Ints  # flow[row[consumer] + producer] runs from producer to consumer
    flow: Ints
    parent: Ints
    queue: Ints
    steps: Ints  # one counter, of the work that this call may still do


def cells_of(frame: Frame) -> int:
    """The number of pairs of a producer and a consumer."""
    return sum(int((e.amount > 0).sum()) * int((e.amount < 0).sum()) for e in frame.balances)


def fits(frame: Frame) -> bool:
    return frame.fits_matrix and cells_of(frame) <= MAX_CELLS


def supplies_of(frame: Frame, finish: int, search: Search) -> Supplies:
    """An empty flow for a trial finish. The frame must have a balance."""
    latest, sides, rows, first, split, cells = frame.latest(finish), [], [], [0], [], 0
    for events in frame.balances:
        taking = events.amount < 0
        # In order of time, most consumers are served by the first producer that has something left.
        time = np.where(taking, events.at(latest), events.at(frame.earliest))
        sides.append(events.pick(np.lexsort((time, taking))))
        consumers, producers = int(taking.sum()), int((~taking).sum())
        rows.append(cells - first[-1] + producers * np.arange(-producers, consumers))
        cells += producers * consumers
        split.append(first[-1] + producers)
        first.append(first[-1] + producers + consumers)
    node, offset, amount = (np.concatenate(column) for column in zip(*sides))
    return Supplies(
        distance=frame.distances(finish, search),
        first=np.array(first, np.int64),
        split=np.array(split, np.int64),
        node=node,
        offset=offset,
        left=np.abs(amount),
        row=np.concatenate(rows),
        flow=np.zeros(cells, np.int64),
        parent=np.empty_like(node),
        queue=np.empty_like(node),
        steps=np.zeros(1, np.int64),
    )


def first_short(supplies: Supplies, trials: Ints, at: int, work: int, search: Search) -> int | None:
    """The first trial from ``at`` on under which some consumer cannot be supplied, if found in time."""
    while at < len(trials) and not search.expired:
        run = if_ready(_run_trials, work, supplies, trials, at)
        supplies.steps[0] = min(work, COMPILE_ABOVE if run is _run_trials else _STEPS_A_CALL)
        at, state = run(supplies, trials, at)
        if state == _SHORT:
            return at
    return None


@lean_kernel
def _run_trials(supplies: Supplies, trials: Ints, begin: int) -> tuple[int, int]:
    distance = supplies.distance
    for at in range(begin, len(trials)):
        tail, head, lag = trials[at, 0], trials[at, 1], trials[at, 2]
        if tail != head and (distance[tail, head] >= lag or distance[head, tail] + lag > 0):
            continue
        for balance in range(len(supplies.split)):
            _withdraw(supplies, balance, tail, head, lag)
            for consumer in range(supplies.split[balance], supplies.first[balance + 1]):
                while supplies.left[consumer] > 0:
                    if not _augment(supplies, balance, consumer, tail, head, lag):
                        return at, _SHORT
                    if supplies.steps[0] < 0:
                        return at, _PAUSED
        if supplies.steps[0] < 0:
            return at + 1, _PAUSED
    return len(trials), _SERVED


@lean_kernel
def _withdraw(supplies: Supplies, balance: int, tail: int, head: int, lag: int) -> None:
    # Take back the flow from producers that must now come after their consumers.
    distance, node, offset, flow = supplies.distance, supplies.node, supplies.offset, supplies.flow
    first, split, end = supplies.first[balance], supplies.split[balance], supplies.first[balance + 1]
    supplies.steps[0] -= end - split
    for consumer in range(split, end):
        own, row = node[consumer], supplies.row[consumer]
        reach = distance[own, tail] + lag
        if tail != head and reach <= distance[own, head]:
            continue
        supplies.steps[0] -= split - first
        for producer in range(first, split):
            if flow[row + producer] > 0:
                gap = max(distance[own, node[producer]], reach + distance[head, node[producer]])
                if gap + offset[producer] > offset[consumer]:
                    supplies.left[producer] += flow[row + producer]
                    supplies.left[consumer] += flow[row + producer]
                    flow[row + producer] = 0


@lean_kernel
def _augment(supplies: Supplies, balance: int, root: int, tail: int, head: int, lag: int) -> bool:
    # Breadth first from a consumer: on to the producers that may supply it, and then to their consumers.
    distance, node, offset = supplies.distance, supplies.node, supplies.offset
    parent, queue = supplies.parent, supplies.queue
    first, split, end = supplies.first[balance], supplies.split[balance], supplies.first[balance + 1]
    for event in range(first, end):
        parent[event] = -1
    parent[root], queue[0] = root, root
    done, count = 0, 1
    while done < count:
        event = queue[done]
        done += 1
        supplies.steps[0] -= end - first
        if event < split:
            for consumer in range(split, end):
                if parent[consumer] < 0 and supplies.flow[supplies.row[consumer] + event] > 0:
                    parent[consumer], queue[count] = event, consumer
                    count += 1
            continue
        reach = distance[node[event], tail] + lag
        for producer in range(first, split):
            if parent[producer] < 0:
                gap = max(distance[node[event], node[producer]], reach + distance[head, node[producer]])
                if gap + offset[producer] <= offset[event]:
                    parent[producer], queue[count] = event, producer
                    count += 1
                    if supplies.left[producer] > 0:
                        _send(supplies, producer, root)
                        return True
    return False


@lean_kernel
def _send(supplies: Supplies, source: int, root: int) -> None:
    parent, row, flow = supplies.parent, supplies.row, supplies.flow
    amount = min(supplies.left[source], supplies.left[root])
    consumer = parent[source]
    while consumer != root:
        amount = min(amount, flow[row[consumer] + parent[consumer]])
        consumer = parent[parent[consumer]]
    supplies.left[source] -= amount
    supplies.left[root] -= amount
    consumer = parent[source]
    flow[row[consumer] + source] += amount
    while consumer != root:
        producer = parent[consumer]
        flow[row[consumer] + producer] -= amount
        consumer = parent[producer]
        flow[row[consumer] + producer] += amount
