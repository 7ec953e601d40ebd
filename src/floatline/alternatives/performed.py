"""Which tasks are performed: the roots, and whatever reaches one through the links in use."""

import numpy as np

from floatline.network.arrays import ConstantNetwork
from floatline.network.graph import build_graph, label_components
from floatline.runtime.kernel import Flags, Ints, at_speed, kernel


def roots(size: int, tail: Ints, head: Ints) -> Flags:
    """The tasks performed in every plan: those of the strong components that no link leaves.

    Without cycles, they are the tasks with no successor. Pass every link, plain or either-or.
    """
    label = label_components(size, tail, head)[1]
    left = np.zeros(size + 1, np.bool_)
    left[label[tail][label[tail] != label[head]]] = True
    return ~left[label]


def needed_by(wanted: Flags, tail: Ints, head: Ints) -> Flags:
    """The wanted tasks, and all that reach one of them through these links."""
    return at_speed(_needed_by, 5 * (len(wanted) + len(tail)))(wanted, tail, head)


@kernel
def _needed_by(wanted: Flags, tail: Ints, head: Ints) -> Flags:
    back = build_graph(len(wanted), head, tail, tail)
    needed, stack, count = wanted.copy(), np.empty(len(wanted), np.int64), 0
    for task in range(len(wanted)):
        if wanted[task]:
            stack[count] = task
            count += 1
    while count:
        count -= 1
        task = stack[count]
        for before in back.head[back.first[task] : back.first[task + 1]]:
            if not needed[before]:
                needed[before], stack[count] = True, before
                count += 1
    return needed


def spare_tasks(network: ConstantNetwork, certain: Flags) -> Flags:
    """The tasks that the picks may leave in, yet that are not performed. ``certain`` ones are always in."""
    tail, head, plain = network.tail, network.head, network.group < 0
    offered = np.zeros(len(certain), np.bool_)
    offered[tail[~plain]] = True
    ends = np.bincount(tail, minlength=len(certain)) == 0
    sure = ~needed_by(offered, tail, head) | ends
    firm = plain & certain[head]
    return ~needed_by(sure, tail[firm], head[firm])
