"""The least opening level of parallel chains (section 2.5.2)."""

from functools import reduce

import numpy as np

from floatline.network.arrays import Arcs
from floatline.rcpsp.special.precedence import Sequenced, live_arcs, only_balance, ties_of
from floatline.rcpsp.special.reduction import EventNetwork
from floatline.rcpsp.special.subchains import event_part, in_parallel, in_series, sequenced
from floatline.runtime.kernel import Flags


def chains_order(network: EventNetwork) -> Sequenced | None:
    """The least opening of one balance and an order that needs no more, or None if these are not chains.

    Cuts each chain into optimal subchains and merges them by Johnson's rule (Theorem 2.5), in O(n log n).

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> from floatline.rcpsp.special import event_network
    >>> tasks = [Task(f"t{n}", 1, consumes={"cash": n}, produces={"cash": n + 2}) for n in (4, 1)]
    >>> chains_order(event_network(problem_of(Project(tasks, stocks=[Stock("cash")]))[0]))
    Sequenced(need=2, order=[1, 3, 0, 2])
    """
    live, arcs = live_arcs(network)
    if (network.arcs.lag < 0).any() or (chains := chains_of(live, arcs)) is None:
        return None
    amount, ties = only_balance(network)[0].tolist(), ties_of(network, arcs)
    before, after = ties.before.tolist(), ties.after.tolist()
    parts = [reduce(in_series, (event_part(e, amount[e], before[e], after[e]) for e in c)) for c in chains]
    return sequenced(in_parallel(parts))


def chains_of(live: Flags, arcs: Arcs) -> list[list[int]] | None:
    """The events of each chain in order, or None if the arcs fork, join or form a cycle."""
    entering = np.bincount(arcs.head, minlength=len(live))
    if entering.max() > 1 or (arcs.tail[1:] == arcs.tail[:-1]).any():
        return None
    following = dict(zip(arcs.tail.tolist(), arcs.head.tolist()))
    chains = [[first] for first in np.flatnonzero(live & (entering == 0)).tolist()]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following.pop(chain[-1]))
    return None if following else chains
