"""What every plan of a network with options or either-or links has in common."""

import numpy as np

from floatline.alternatives.performed import spare_tasks
from floatline.network.network import Network
from floatline.network.scale import NO_LIMIT


def sure_part(network: Network) -> Network:
    """A relaxation without choices.

    A task that may not be performed becomes an idle milestone. Each floor is eased by what such tasks
    could deliver, and each ceiling by what they could take.
    """
    certain = np.array([task.option is None and not task.conditional for task in network.tasks])
    sure, stocks = certain & ~spare_tasks(network.arrays, certain), network.stocks
    used = network.group < 0
    used[list(network.first_of)] = False
    plan = network.plan_at(network.release)._replace(performed=sure, used=used)
    fixed = network.having(first_of={}).settled(plan)
    floor = stocks.floor - stocks.produces[~sure].sum(axis=0)
    ceiling = np.minimum(NO_LIMIT, stocks.ceiling + stocks.consumes[~sure].sum(axis=0))
    return fixed.having(stocks=fixed.stocks._replace(floor=floor, ceiling=ceiling))
