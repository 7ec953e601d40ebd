"""The forward and backward pass on real dates: each task on its own calendar, by the project's rules."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import cast

import numpy as np

from floatline.network.activities import Activities
from floatline.network.graph import build_graph, strong_components
from floatline.network.nodes import LONG_AGO, Node
from floatline.network.working_time import instant
from floatline.timing.backward import free_limits, latest, visit_late
from floatline.timing.forward import visit_early
from floatline.timing.spanning import span_followers

# A cycle that can be met settles in a few sweeps. One that cannot moves on for ever.
_VISITS_TO_A_CYCLE = 100_000
_FEWEST_SWEEPS = 30

Step = Node | list[Node]


def plan_dates(network: Activities) -> bool:
    """Give every node its early and late dates. False if a cycle of links never settles.

    Without cycles, the time is linear in tasks and links.
    """
    steps = ordered(network.driving)
    if not (_find_start(network, steps) and _forward(network, steps) and _backward(network, steps)):
        return False
    if any(node.as_late for node in network.driving):
        _postpone(network, steps)
    if network.convention.shows_actual_start:
        _hold_late_finishes(network)
    span_followers(network)
    return True


def early_dates(network: Activities) -> None:
    """Give every driving node its earliest dates; a rough guess at them where a cycle never settles."""
    steps = ordered(network.driving)
    if not (_find_start(network, steps) and _forward(network, steps)):
        for node in network.driving:
            node.early_start = node.early_finish = LONG_AGO
        _forward(network, [node for step in steps for node in ([step] if isinstance(step, Node) else step)])


def levelled_dates(
    network: Activities, visit: Callable[[Node], object], add_order: Callable[[], None]
) -> None:
    """As ``plan_dates``, where ``visit`` sets the early dates and ``add_order`` then joins further arcs."""
    steps = ordered(network.driving)
    _find_start(network, steps)
    _forward(network, steps, visit)
    add_order()
    end = _end(network)
    for step in backwards(ordered(network.driving)):
        # The order of work can run against a link that a fixed date overrides. Such a cycle has no float.
        if not sweep([step], partial(visit_late, network, end=end)):
            for node in cast(list[Node], step):
                node.late_start, node.late_finish = node.early_start, node.early_finish
    if network.convention.shows_actual_start:
        _hold_late_finishes(network)
    span_followers(network)


def _forward(network: Activities, steps: list[Step], visit: Callable[[Node], object] | None = None) -> bool:
    settled = sweep(steps, visit or partial(visit_early, network))
    finishes = (node.finished or node.early_finish for node in network.driving)
    network.finish = max(finishes, default=network.start)
    return settled


def _backward(network: Activities, steps: list[Step]) -> bool:
    end = _end(network)
    return sweep(backwards(steps), lambda node: visit_late(network, node, end))


def _end(network: Activities) -> int:
    """The instant that late dates count back from."""
    target, deadline = network.project.target_finish, network.project.deadline
    end = network.finish if target is None else instant(target, finish=True)
    if deadline is not None:
        end = min(end, max(network.finish, network.calendars.last_instant(deadline)))
    return end


def _find_start(network: Activities, steps: list[Step]) -> bool:
    """A project scheduled from its finish starts when its first task must."""
    if network.rules.schedule_from == "start" or network.project.target_finish is None:
        return True
    network.finish = instant(network.project.target_finish, finish=True)
    if not _backward(network, steps):
        return False
    starts = (node.late_start for node in network.driving if not node.under and node.started is None)
    network.start = min(starts, default=network.start)
    return True


def _postpone(network: Activities, steps: list[Step]) -> None:
    """Move the tasks that are to be as late as possible."""
    if network.convention.late_takes_total_float:
        for node in network.driving:
            if node.as_late and not node.under:
                node.start_from = max(node.start_from, node.late_start)
        _forward(network, steps)
    else:
        sweep(backwards(steps), partial(_use_free_float, network))


def _hold_late_finishes(network: Activities) -> None:
    """Work in progress that waits for no other cannot finish sooner, so neither does its late finish."""
    for node in network.driving:
        begun = node.started is not None and node.finished is None
        if begun and node.late_finish < node.early_finish and all(arc.to_finish for arc in node.incoming):
            node.shortfall = node.time.between(node.late_finish, node.early_finish)
            node.late_finish = node.early_finish


def _use_free_float(network: Activities, node: Node) -> int:
    if node.as_late and not node.under and not node.overrides_links:
        start, finish = free_limits(network, node)
        finish = min(finish, network.finish)
        start = min(start, node.start_by)
        dates = latest(network, node, start, min(finish, node.finish_by))
        if min(start, dates[0]) > node.early_start:
            node.early_start = min(start, dates[0])
            node.early_finish = max(node.early_finish, dates[1] if node.work else node.early_start)
    return node.early_start


def ordered(nodes: list[Node]) -> list[Step]:
    """Each node after those it waits for. Nodes that wait for each other come as one list."""
    waiting = {node: len(node.incoming) + len(node.under) for node in nodes}
    for node in nodes:
        for arc in node.trailing:
            waiting[arc.head] += 1
    ready = [node for node in nodes if not waiting[node]]
    for node in ready:
        for follower in followers(node):
            waiting[follower] -= 1
            if not waiting[follower]:
                ready.append(follower)
    return [*ready, *_components([node for node in nodes if waiting[node]])]


def sweep(steps: Iterable[Step], visit: Callable[[Node], object]) -> bool:
    """Visit every node, and each cycle until ``visit`` repeats its answers. False if one never does."""
    for step in steps:
        if isinstance(step, Node):
            visit(step)
            continue
        before = None
        for _ in range(most_sweeps(step)):
            if before == (before := [visit(node) for node in step]):
                break
        else:
            return False
    return True


def most_sweeps(cycle: list[Node]) -> int:
    """The sweeps after which a cycle that still moves is taken never to settle."""
    return max(_FEWEST_SWEEPS, min(1000, _VISITS_TO_A_CYCLE // len(cycle)))


def backwards(steps: list[Step]) -> list[Step]:
    """The order of a backward pass."""
    return [step if isinstance(step, Node) else step[::-1] for step in reversed(steps)]


def followers(node: Node) -> list[Node]:
    """The nodes that wait for this one."""
    heads = [arc.head for arc in node.outgoing]
    if node.above or node.trailing:
        heads += [*node.above, *(arc.head for arc in node.trailing)]
    return heads


def _components(nodes: list[Node]) -> list[Step]:
    if not nodes:
        return []
    number = {node: k for k, node in enumerate(nodes)}
    pairs = [(number[node], number[follower]) for node in nodes for follower in followers(node)]
    tail, head = np.array(pairs, np.int64).T
    order, label = strong_components(build_graph(len(nodes), tail, head, head))
    components: dict[int, list[Node]] = {}
    for k in order.tolist():
        components.setdefault(int(label[k]), []).append(nodes[k])
    return list(components.values())
