"""Checks that a table with no ID column still has its rows in the order that its links count on."""

import re
from collections.abc import Sequence

from floatline.formats.tables.table import Table
from floatline.model.project import Link, Task


def check_row_order(table: Table, tasks: Sequence[Task], links: Sequence[Link]) -> None:
    """A fault if the links, read as row numbers, form a loop, or if the outline is out of order."""
    if _is_outline_shuffled(table):
        sign = "the outline numbers are out of order"
    elif _has_loop(tasks, links):
        sign = "read that way the links contradict each other"
    else:
        return
    table.header_fault(
        f"there is no ID column, so links are taken for row numbers, but {sign}. If the table was sorted or "
        "filtered, its row numbers are not its ids: export it again with the ID column"
    )


def _is_outline_shuffled(table: Table) -> bool:
    codes = table.peek(table.column("wbs"))
    if len(set(codes)) < len(codes) or not all(re.fullmatch(r"\d{1,9}(\.\d{1,9})*", code) for code in codes):
        return False
    places = {code: position for position, code in enumerate(codes)}
    # Codes may be typed in any order, but a summary always stands above its tasks, and they stand together.
    for position, code in enumerate(codes):
        parent = code.rpartition(".")[0]
        if parent in places and not (position and f"{codes[position - 1]}.".startswith(f"{parent}.")):
            return True
    return False


def _has_loop(tasks: Sequence[Task], links: Sequence[Link]) -> bool:
    """Whether some cycle through starts and finishes has no negative arc, and a positive one."""
    import numpy as np

    from floatline.network.graph import label_components

    starts = {task.id: 2 * number for number, task in enumerate(tasks)}
    arcs = [(starts[task.id], starts[task.id] + 1, task.duration) for task in tasks]
    arcs += [
        (
            starts[link.predecessor] + (link.type[0] == "F"),
            starts[link.successor] + (link.type[1] == "F"),
            link.lag,
        )
        for link in links
        if link.lag >= 0 and link.any is None and link.predecessor in starts and link.successor in starts
    ]
    tails, heads = np.array([arc[:2] for arc in arcs], np.int64).T.copy()
    _, component = label_components(2 * len(tasks), tails, heads)
    return any(length > 0 and component[tail] == component[head] for tail, head, length in arcs)
