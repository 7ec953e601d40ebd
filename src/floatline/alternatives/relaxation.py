"""A project with either-or links as an AND/OR network whose times no valid plan can beat.

Tasks are and-events, and each group is an or-event just before its task. A task that would miss its date
never happens, so the groups turn to other alternatives. A maximum lag counts only where its link is sure
to be used; if that leaves none out, the times are themselves a valid schedule.
"""

from typing import NamedTuple

import numpy as np

from floatline.alternatives.performed import needed_by
from floatline.alternatives.rules import Rules
from floatline.network.arrays import ConstantNetwork, start_arcs
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints


class Decisions(NamedTuple):
    """What is settled about a plan."""

    wanted: Flags  # tasks that are performed: at first, the roots
    barred: Flags  # tasks that are not
    open: Flags  # links that may be used: all plain ones, and the alternatives not yet ruled out


class Relaxation(NamedTuple):
    """The events are the tasks, then the groups. ``sure`` tasks and ``firm`` links are in every plan."""

    rules: Rules
    sure: Flags
    firm: Flags


def relax(network: ConstantNetwork, decisions: Decisions, finish_by: int = NO_LIMIT) -> Relaxation:
    """The rules that every plan keeps if it follows the decisions and finishes by the given time."""
    size, group = len(network.duration), network.group
    owner = owners(network)
    choices = np.bincount(group[decisions.open] + 1, minlength=len(owner) + 1)
    forced = decisions.open & ((group < 0) | (choices[group + 1] == 1))
    sure = needed_by(decisions.wanted, network.tail[forced], network.head[forced])
    firm = forced & sure[network.head]
    arcs = start_arcs(network)
    kept = np.concatenate([decisions.open, firm[network.max_lag < NO_LIMIT]])
    head = arcs.head.copy()
    grouped = np.flatnonzero(~forced)
    head[grouped] = size + group[grouped]
    # A group with one alternative left is a plain link, and its own event is idle.
    live = choices[1:] != 1
    latest = np.minimum(network.due, finish_by)
    latest = np.where(latest < NO_LIMIT, latest - network.duration, NO_LIMIT)
    rules = Rules(
        tail=np.concatenate([arcs.tail[kept], size + np.flatnonzero(live)]),
        head=np.concatenate([head[kept], owner[live]]),
        lag=np.concatenate([arcs.lag[kept], np.zeros_like(owner[live])]),
        either=np.concatenate([np.zeros(size, np.bool_), live]),
        floor=np.concatenate([network.release, np.zeros_like(owner)]),
        ceiling=np.concatenate([np.where(decisions.barred, -1, latest), np.full(len(owner), NO_LIMIT)]),
    )
    return Relaxation(rules, sure, firm)


def owners(network: ConstantNetwork) -> Ints:
    """The task that each group leads to."""
    grouped = network.group >= 0
    owner = np.empty(network.group.max(initial=-1) + 1, np.int64)
    owner[network.group[grouped]] = network.head[grouped]
    return owner
