"""The discrete-time model (section 4.2.1): a binary for each task and time, and one row for each link."""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.linear import Model, spread
from floatline.rcpsp.bounds.steps import Steps
from floatline.rcpsp.milp.formulation import Builder, Formulation, add_starts
from floatline.runtime.kernel import Ints, Reals
from floatline.runtime.search import Search


def _build(frame: Frame, finish: int, search: Search) -> Formulation:
    steps = Steps(frame, finish)
    return with_starts(steps, steps.model(), finish)


def with_starts(steps: Steps, model: Model, finish: int) -> Formulation:
    """Complete a time-indexed model with its objective (4.1) and one row for each link (4.2)."""
    start = add_starts(model, steps.frame, finish, whole=True)
    # A node starts at its latest time, less one for each earlier time by which it has started.
    node, time = spread(steps.earliest, steps.latest)
    model.sums(
        steps.latest, (np.arange(len(start)), 1, start), (node, 1, steps.at_least(node, time)), equal=True
    )

    def starts(solution: Reals) -> Ints:
        return np.rint(solution[start]).astype(np.int64)

    return Formulation(model, starts)


DT = Builder("milp-dt", lambda frame, finish: Steps(frame, finish).check_size("milp-dt", links=False), _build)
