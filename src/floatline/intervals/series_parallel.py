"""Series-parallel networks, where two passes settle a range (Dubois, Fargier and Fortin, section 5)."""

import numpy as np

from floatline.intervals.network import IntervalNetwork
from floatline.intervals.passes import both_passes, reached, size_of
from floatline.intervals.steps import Layout, Steps
from floatline.model.errors import InputError, UnsupportedError
from floatline.runtime.kernel import Flags, at_speed


def is_series_parallel(network: IntervalNetwork) -> bool:
    """Whether the links, with a common start and end added, are series-parallel (Definition 3).

    It removes tasks with one way in and one way out, merging parallel links, in linear time.

    >>> from floatline import Link, Project, Task
    >>> tasks, links = [Task(name, 1) for name in "abcd"], [Link("a", "c"), Link("b", "d")]
    >>> is_series_parallel(IntervalNetwork.of(Project(tasks, links)))
    True
    >>> is_series_parallel(IntervalNetwork.of(Project(tasks, [*links, Link("a", "d")])))
    False
    """
    steps = network.simple_layout("the series-parallel test").steps
    after = [set(heads.tolist()) for heads in np.split(steps.head, steps.first_out[1:-1])]
    before = [set(tails.tolist()) for tails in np.split(steps.tail, steps.first_in[1:-1])]
    waiting, left = list(range(len(after))), len(after)
    while waiting:
        step = waiting.pop()
        if len(before[step]) == len(after[step]) == 1:
            tail, head = before[step].pop(), after[step].pop()
            for neighbours, other in ((after[tail], head), (before[head], tail)):
                neighbours.remove(step)
                neighbours.add(other)
            waiting += [tail, head]
            left -= 1
    return left == 2


def series_parallel_late_start(network: IntervalNetwork, task: int) -> tuple[int, int]:
    """The range of one task's late start (Algorithm 2), in linear time.

    >>> from floatline import Project, Task
    >>> series_parallel_late_start(IntervalNetwork.of(Project((Task("a", 2, range=(1, 4)), Task("b", 3)))), 0)
    (0, 2)
    """
    layout, step = _checked(network, task)
    following = reached(layout.steps, step)
    least, greatest = (_starts(layout.steps, longest, step)[1] for longest in (following, ~following))
    return least, greatest


def series_parallel_float(network: IntervalNetwork, task: int) -> tuple[int, int]:
    """The range of one task's float (Algorithm 3), in linear time.

    >>> from floatline import Project, Task
    >>> series_parallel_float(IntervalNetwork.of(Project((Task("a", 2, range=(1, 4)), Task("b", 3)))), 1)
    (0, 1)
    """
    layout, step = _checked(network, task)
    related = reached(layout.steps, step)
    related |= reached(layout.backward, len(related) - 1 - step)[::-1]
    least, greatest = (_starts(layout.steps, longest, step) for longest in (related, ~related))
    return least[1] - least[0], greatest[1] - greatest[0]


def _checked(network: IntervalNetwork, task: int) -> tuple[Layout, int]:
    layout = network.simple_layout("a series-parallel algorithm")
    if task not in range(len(layout.entry)):
        raise InputError(f"the task must be a number from 0 to {len(layout.entry) - 1}, not {task!r}")
    if not is_series_parallel(network):
        raise UnsupportedError("the network is not series-parallel: use float_ranges")
    return layout, int(layout.entry[task])


def _starts(steps: Steps, longest: Flags, step: int) -> tuple[int, int]:
    early, late = np.empty((2, len(longest)), np.int64)
    length = np.where(longest, steps.longest, steps.shortest)
    at_speed(both_passes, 2 * size_of(steps))(steps, length, early, late)
    return int(early[step]), int(late[step])
