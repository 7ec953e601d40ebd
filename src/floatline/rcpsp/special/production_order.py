"""The latest schedule of an order of the producing events alone (Theorem 2.3)."""

from collections.abc import Sequence

import numpy as np

from floatline.network.paths import reverse
from floatline.rcpsp.special.consumption_order import earliest_for_consumption_order
from floatline.rcpsp.special.linear_order import checked_order
from floatline.rcpsp.special.precedence import only_balance
from floatline.rcpsp.special.reduction import EventNetwork
from floatline.runtime.kernel import Ints


def latest_for_production_order(
    network: EventNetwork, order: Sequence[int] | Ints, finish: int
) -> Ints | None:
    """The latest times at which one balance's producing events can happen in this order, or None.

    Every task finishes by ``finish``. With time run backwards, producing is consuming, so this costs what
    ``earliest_for_consumption_order`` does.

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> from floatline.rcpsp.special import event_network
    >>> tasks = [Task("buy", 3, consumes={"cash": 2}), Task("sell", 0, produces={"cash": 2})]
    >>> network = event_network(problem_of(Project(tasks, stocks=[Stock("cash")]))[0])
    >>> latest_for_production_order(network, [1], finish=10).tolist()
    [7, 7]
    """
    amount, opening = only_balance(network)
    producers = checked_order(order, amount > 0, "produces")
    final = opening + int(amount.sum())
    if final < 0:
        return None
    end = max(finish, int(network.release.max()))
    # One more event, at time 0, excuses an opening level that is only mended there.
    mirror = network._replace(
        amount=np.append(-amount, max(0, -opening))[:, None],
        opening=np.array([final]),
        release=np.append(end - np.minimum(network.due, finish - network.rest), end),
        due=np.append(end - network.release, end),
        arcs=reverse(network.arcs),
    )
    time = earliest_for_consumption_order(mirror, producers[::-1])
    return None if time is None else end - time[:-1]
