"""The dates of tasks that only follow others: summaries, level of effort and WBS summaries."""

from collections import defaultdict
from collections.abc import Iterable

from floatline.network.activities import Activities
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node


def span_followers(network: Activities) -> None:
    """Date every task that follows others, once those others have their dates."""
    arcs: dict[Node, list[Arc]] = defaultdict(list)
    for arc in network.side_arcs:
        arcs[arc.tail].append(arc)
        arcs[arc.head].append(arc)
    members = wbs_members(network)
    for node in network.spanning:
        inner = members[node.task.parent] if node.task.kind == "wbs_summary" else []
        if unfinished := [member for member in inner if member.finished is None]:
            _cover_remaining(node, unfinished)
            continue
        if inner:
            _cover(node, inner)
        else:
            _hang(network, node, arcs[node])
        if node.started is not None and network.now is not None:
            node.early_start = node.time.next_start(network.now)
            node.early_finish = max(node.early_finish, node.early_start)
    for node in network.driving:
        if node.under:
            _summarize(node)


def _summarize(node: Node) -> None:
    """A manual summary keeps its dates, and its late dates come no sooner."""
    start, finish = node.early_start, node.early_finish
    _cover(node, node.under)
    if start == LONG_AGO:
        return
    fixed = [*node.manual_under, *(inner for inner in node.under if inner.manual and inner.started is None)]
    if fixed:
        # To the summaries above it, whatever is manual has no room to move.
        free = [inner for inner in node.under if not inner.manual or inner.started is not None]
        starts, finishes = [inner.early_start for inner in fixed], [inner.early_finish for inner in fixed]
        node.early_start, node.early_finish = (
            min(node.early_start, *starts),
            max(node.early_finish, *finishes),
        )
        node.late_start = min(starts + [inner.started or inner.late_start for inner in free])
        node.late_finish = max(finishes + [inner.finished or inner.late_finish for inner in free])
    if node.is_manual_summary:
        node.early_start, node.early_finish = start, finish
        node.late_start, node.late_finish = max(start, node.late_start), max(finish, node.late_finish)


def _cover(node: Node, inner: Iterable[Node]) -> None:
    dated = [member for member in inner if member.early_start > LONG_AGO]
    if not dated:
        return
    node.early_start = min(member.started or member.early_start for member in dated)
    node.early_finish = max(member.finished or member.early_finish for member in dated)
    node.late_start = min(member.started or member.late_start for member in dated)
    node.late_finish = max(member.finished or member.late_finish for member in dated)
    if node.under and all(member.finished for member in dated):
        node.finished = node.early_finish
    if node.under and any(member.started for member in dated):
        node.started = min(member.started for member in dated if member.started)


def _cover_remaining(node: Node, inner: list[Node]) -> None:
    node.early_start = min(member.early_start for member in inner)
    node.early_finish = max(member.early_finish for member in inner)
    node.late_start = min(member.late_start for member in inner)
    node.late_finish = max(member.late_finish for member in inner)


def _hang(network: Activities, node: Node, arcs: list[Arc]) -> None:
    """Stretch a level of effort from the first date that its start is tied to, to the last of its finish."""
    floor = max(network.start, network.now or LONG_AGO)
    node.early_start, node.early_finish = _stretch(node, arcs, floor, late=False)
    node.late_start, node.late_finish = _stretch(node, arcs, floor, late=True)


def _stretch(node: Node, arcs: list[Arc], floor: int, late: bool) -> tuple[int, int]:
    starts: list[int] = []
    finishes: list[int] = []
    for arc in arcs:
        inward = arc.head is node
        other, at_finish = (arc.tail, arc.from_finish) if inward else (arc.head, arc.to_finish)
        ends = (other.late_start, other.late_finish) if late else (other.early_start, other.early_finish)
        actual = other.finished if at_finish else other.started
        at = ends[at_finish] if late or actual is None else actual
        if LONG_AGO < at < NEVER:
            own_finish = arc.to_finish if inward else arc.from_finish
            (finishes if own_finish else starts).append(arc.after(at) if inward else arc.before(at))
    start = min(starts, default=floor)
    start = node.time.next_start(start if late else max(start, floor))
    finish = node.time.previous_finish(max(finishes)) if finishes else node.time.add(start, node.work)
    return (min(start, finish), finish) if late else (start, max(start, finish))


def wbs_members(network: Activities) -> dict[str | None, list[Node]]:
    """The working nodes at any depth under each heading that has a WBS summary."""
    members: dict[str | None, list[Node]] = defaultdict(list)
    wanted = {node.task.parent for node in network.spanning if node.task.kind == "wbs_summary"}
    project = network.project
    parents = {item.id: item.parent for item in project.wbs} | {t.id: t.parent for t in project.tasks}
    for node in network.driving if wanted else ():
        chain = [node.task.parent]
        while chain[-1] is not None:
            chain.append(parents[chain[-1]])
        for name in wanted.intersection(chain) if not node.under else ():
            members[name].append(node)
    return members
