"""Which tasks are performed, once either-or links are decided among the tasks that the picks leave in.

A task is performed if it lies in a strong component that no link leaves, or if a performed task waits for
it. Both the components and the waiting depend on the picks.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from floatline.alternatives.performed import spare_tasks
from floatline.cpsat.logic import Flag, all_of, any_of, negated, require
from floatline.model.errors import UnsupportedError
from floatline.network.arrays import ConstantNetwork
from floatline.network.graph import label_components
from floatline.runtime.kernel import Flags

_MOST_GATES = 500_000


class Needs(NamedTuple):
    """A flag for each task, and one for each either-or link, by its number."""

    performed: list[Flag]
    used: dict[int, Flag]


def encode_needs(model: cp_model.CpModel, network: ConstantNetwork, present: Sequence[Flag]) -> Needs:
    """Each group of a performed task uses exactly one of its links that apply, if any does."""
    if network.group.max(initial=-1) < 0:
        return Needs(list(present), {})
    spare = spare_tasks(network, np.array([flag is True for flag in present]))
    performed = [model.new_bool_var("") if free else flag for free, flag in zip(spare.tolist(), present)]
    links = list(zip(network.tail.tolist(), network.head.tolist(), network.group.tolist()))
    used: dict[int, Flag] = {}
    groups: dict[int, list[int]] = defaultdict(list)
    for number, (tail, head, group) in enumerate(links):
        if group >= 0:
            used[number] = model.new_bool_var("")
            model.add_bool_and([performed[tail], performed[head]]).only_enforce_if(used[number])
            groups[group].append(number)
        elif spare[tail]:
            model.add_bool_or([negated(performed[head]), negated(present[tail]), performed[tail]])
    for numbers in groups.values():
        flags, head = [used[number] for number in numbers], links[numbers[0]][1]
        applies = any_of(model, (present[links[number][0]] for number in numbers))
        model.add_exactly_one([*flags, negated(all_of(model, [performed[head], applies]))])
    needs = Needs(performed, used)
    _justify(model, network, present, spare, needs)
    return needs


def _justify(
    model: cp_model.CpModel, network: ConstantNetwork, present: Sequence[Flag], spare: Flags, needs: Needs
) -> None:
    """A spare task is performed only for a reason. On a cycle, reasons must lead to ever lower ranks."""
    performed, used = needs
    size = len(present)
    component = label_components(size, network.tail, network.head)[1].tolist()
    members: dict[int, list[int]] = defaultdict(list)
    successors: list[list[int]] = [[] for _ in range(size)]
    for task, label in enumerate(component):
        members[label].append(task)
    reasons: dict[int, list[Flag]] = defaultdict(list)
    ranks: dict[int, cp_model.IntVar] = defaultdict(lambda: model.new_int_var(0, size, ""))
    for number, (tail, head) in enumerate(zip(network.tail.tolist(), network.head.tolist())):
        successors[tail].append(head)
        if spare[tail] and tail != head:
            reason = used.get(number, performed[head])
            if spare[head] and component[tail] == component[head]:
                waits, reason = reason, model.new_bool_var("")
                model.add_implication(reason, waits)
                require(model, ranks[head] < ranks[tail], reason)
            reasons[tail].append(reason)
    for label in sorted({component[task] for task in np.flatnonzero(spare).tolist()}):
        for task, root in _roots(model, members[label], successors, present):
            if spare[task]:
                model.add_bool_or([negated(root), performed[task]])
                model.add_bool_or([~performed[task], present[task]])
                model.add_bool_or([~performed[task], root, *reasons[task]])


def _roots(
    model: cp_model.CpModel, members: list[int], successors: list[list[int]], present: Sequence[Flag]
) -> Iterator[tuple[int, Flag]]:
    """For each task of a strong component, whether all that it leads to leads back to it."""
    inside = set(members)
    leaves = {a: any_of(model, (present[b] for b in successors[a] if b not in inside)) for a in members}
    if len(members) == 1 or all(present[task] is True for task in members):
        closed = negated(any_of(model, leaves.values()))
        yield from ((task, all_of(model, [present[task], closed])) for task in members)
        return
    if len(members) ** 2 * sum(present[task] is not True for task in members) > _MOST_GATES:
        raise UnsupportedError(
            f"a loop of {len(members):,} linked tasks holds options and leads to either-or links, which is "
            "too large to model: write its backward links as maximum lags"
        )
    # Warshall's closure, as a circuit. The tasks that are always present go first, and need no gates.
    path: dict[int, dict[int, Flag]] = {a: {b: True for b in successors[a] if b in inside} for a in members}
    for via in sorted(members, key=lambda task: present[task] is not True):
        for a in (a for a in members if a != via and via in path[a]):
            for b, onward in path[via].items():
                if b not in (a, via) and path[a].get(b) is not True:
                    through = all_of(model, [path[a][via], present[via], onward])
                    path[a][b] = any_of(model, [path[a].get(b, False), through])
    for a in members:
        escapes = [
            all_of(model, [onward, present[b], any_of(model, [leaves[b], negated(path[b].get(a, False))])])
            for b, onward in path[a].items()
            if b != a
        ]
        yield a, all_of(model, [present[a], negated(any_of(model, [leaves[a], *escapes]))])
