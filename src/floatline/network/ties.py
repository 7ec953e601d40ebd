"""How plans that finish together are ranked: by missed late dates, then by the moves of important work."""

from typing import NamedTuple

import numpy as np

from floatline.network.network import Network, Plan
from floatline.runtime.kernel import Ints


class Ties(NamedTuple):
    """``target`` is each task's unlevelled start. ``rank`` is 0 for the highest priority, and counts up."""

    start_by: Ints
    finish_by: Ints
    target: Ints
    rank: Ints

    def merit(self, plan: Plan) -> tuple[int, ...]:
        """The ticks by which late dates are missed, and then the ticks moved at each rank. Less is better."""
        late = (plan.start - self.start_by).clip(0) + (plan.finish - self.finish_by).clip(0)
        moved = np.zeros(self.rank.max() + 1, np.int64)
        np.add.at(moved, self.rank, np.abs(plan.start - self.target) * plan.performed)
        return int(late[plan.performed].sum()), *moved.tolist()


def ties_of(network: Network, target: Ints) -> Ties:
    rank = np.unique([-task.priority for task in network.tasks], return_inverse=True)[1]
    return Ties(network.start_by, network.finish_by, target, rank)
