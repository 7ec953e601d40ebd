"""The dynamic programme for the finish of parallel chains (section 2.6).

A state is how far each chain has come and when its next event is ready. Events are placed in order of
time and as early as that order allows, so no times are enumerated; of two states that have come equally
far, one that is nowhere later replaces the other. States are taken by least possible finish.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import pairwise
from operator import add, le
from typing import NamedTuple, TypeAlias

import numpy as np

from floatline.network.paths import longest_paths, reverse
from floatline.network.problem import Outcome
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.special.chains import chains_of
from floatline.rcpsp.special.precedence import depths, live_arcs
from floatline.rcpsp.special.reduction import EventNetwork
from floatline.runtime.search import Search

Numbers: TypeAlias = tuple[int, ...]


class Step(NamedTuple):
    """An event of a chain. Each chain ends with a stop that is never placed."""

    event: int
    amount: Numbers
    lag: int  # after the event before
    release: int
    due: int
    ahead: int  # the least time from here to the finish
    best: Numbers  # the most that the chain can add to each balance from here, within one instant


class ChainPlan(NamedTuple):
    """A network as chains, and the finish that its links alone allow."""

    network: EventNetwork
    chains: list[list[Step]]
    critical: int


class _State(NamedTuple):
    done: Numbers
    ready: Numbers
    level: Numbers
    time: int
    before: "_State | None"


def chain_plan(network: EventNetwork) -> ChainPlan | None:
    """The network's chains, with its idle start and end folded in; None if it has another shape."""
    live, arcs = live_arcs(network)
    if (chains := chains_of(live, arcs)) is None or depths(network) is None:
        return None
    release = longest_paths(network.arcs, network.release).time
    due = -longest_paths(reverse(network.arcs), -network.due).time
    ahead = longest_paths(reverse(network.arcs), network.rest).time
    lag = np.zeros_like(release)
    lag[arcs.head] = arcs.lag
    rows = list(zip(map(tuple, network.amount.tolist()), *(c.tolist() for c in (lag, release, due, ahead))))
    zeros = (0,) * len(network.opening)
    steps = [[Step(-1, zeros, 1, 0, 0, -NO_LIMIT, zeros)] for _ in chains]
    for chain, backwards in zip(chains, steps):
        for event in reversed(chain):
            later = zeros if backwards[-1].lag else backwards[-1].best
            best = tuple(amount + max(0, more) for amount, more in zip(rows[event][0], later))
            backwards.append(Step._make((event, *rows[event], best)))
        backwards.reverse()
    return ChainPlan(network, steps, int((release + ahead).max()))


def fastest(plan: ChainPlan, search: Search, most_steps: int) -> Outcome:
    """The shortest schedule; or ``unknown`` with a bound, at the time limit or after ``most_steps``."""
    chains, network = plan.chains, plan.network
    first = _State(
        (0,) * len(chains), tuple(c[0].release for c in chains), tuple(network.opening.tolist()), 0, None
    )
    end = tuple(len(chain) - 1 for chain in chains)
    queue = [(plan.critical, 0, 0, first)]
    if (network.opening + network.amount.sum(axis=0) < 0).any():
        queue = []
    seen: dict[Numbers, list[Numbers]] = {}
    steps = 0
    while queue:
        bound, _, _, state = heappop(queue)
        if state.done == end:
            return _outcome(plan, state, bound)
        rivals = seen.setdefault(state.done, [])
        steps += len(rivals) // 8
        if any(all(map(le, rival, state.ready)) for rival in rivals):
            continue
        rivals.append(state.ready)
        for move in _moves(chains, state):
            steps += 1 + len(chains) // 8
            if steps > most_steps or search.expired:
                return Outcome("unknown", None, bound, "chains")
            if move is not None:
                heappush(queue, (max(bound, _finish(chains, state, move)), -sum(move.done), steps, move))
    return Outcome("infeasible", None, 0, "chains")


def _finish(chains: list[list[Step]], before: _State, state: _State) -> int:
    """The least finish that the events just placed, and those now ready, allow."""
    return max(
        max([ready + chain[end].ahead, *(state.time + step.ahead for step in chain[begin:end])])
        for chain, begin, end, ready in zip(chains, before.done, state.done, state.ready)
    )


def _moves(chains: list[list[Step]], state: _State) -> Iterator[_State | None]:
    """Each way to place events at one instant that leaves no balance short; None for each dead end."""
    short = min(state.level, default=0) < 0  # Only at the very start, and it must be mended at time 0.
    groups = (
        [(state.done, state.level)]
        if short
        else [_advanced(chains, state.done, state.level, h) for h in _starters(chains, state)]
    )
    tried = set()
    while groups:
        done, level = groups.pop()
        if done in tried:
            continue
        tried.add(done)
        balance = next((b for b, amount in enumerate(level) if amount < 0), None)
        if balance is None:
            move = _placed(chains, state, done, level)
            yield None if move is None or (short and move.time > 0) else move
            continue
        for h, (chain, at) in enumerate(zip(chains, done)):
            if chain[at].best[balance] > 0 and (at == state.done[h] or chain[at].lag == 0):
                groups.append(_advanced(chains, done, level, h))
        yield None


def _starters(chains: list[list[Step]], state: _State) -> list[int]:
    """The chains that may move next. An event that lowers nothing never waits, so none passes it."""
    open_chains = [h for h, at in enumerate(state.done) if at < len(chains[h]) - 1]
    free = [h for h in open_chains if min(chains[h][state.done[h]].amount, default=0) >= 0]
    if not free:
        return open_chains
    first = min(free, key=state.ready.__getitem__)
    return [first, *(h for h in open_chains if state.ready[h] < state.ready[first])]


def _advanced(chains: list[list[Step]], done: Numbers, level: Numbers, h: int) -> tuple[Numbers, Numbers]:
    return (*done[:h], done[h] + 1, *done[h + 1 :]), tuple(map(add, level, chains[h][done[h]].amount))


def _placed(chains: list[list[Step]], state: _State, done: Numbers, level: Numbers) -> _State | None:
    moved = [h for h, at in enumerate(done) if at > state.done[h]]
    time = max(max(state.ready[h], chains[h][done[h] - 1].release) for h in moved)
    if any(time > chains[h][state.done[h]].due for h in moved):
        return None
    ready = [max(time, at) for at in state.ready]
    for h in moved:
        ready[h] = max(time + chains[h][done[h]].lag, chains[h][done[h]].release)
    for h, (chain, at) in enumerate(zip(chains, done)):
        if at == len(chain) - 1:
            ready[h] = 0
        elif ready[h] > chain[at].due:
            return None
    return _State(done, tuple(ready), level, time, state)


def _outcome(plan: ChainPlan, state: _State, finish: int) -> Outcome:
    network, history = plan.network, [state]
    while history[-1].before is not None:
        history.append(history[-1].before)
    time = network.release.copy()
    for later, earlier in pairwise(history):
        for chain, begin, end in zip(plan.chains, earlier.done, later.done):
            time[[step.event for step in chain[begin:end]]] = later.time
    time = longest_paths(network.arcs, time).time
    if (time > network.due).any():  # An idle start or end that no schedule has in time.
        return Outcome("infeasible", None, 0, "chains")
    return Outcome("optimal", network.starts(time), finish, "chains")
