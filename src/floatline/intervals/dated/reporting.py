"""Turns the minutes and instants of the dated analysis into a result."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from floatline.intervals.dated.analysis import DatedRanges
from floatline.intervals.dated.expressions import ends
from floatline.intervals.dated.network import (
    CRITICAL,
    EARLY_START,
    FINISH,
    FLOAT,
    LATE_START,
    DatedNetwork,
    of_tasks,
)
from floatline.intervals.dated.program import evaluate
from floatline.model.calendar import DAY
from floatline.model.numbers import Number
from floatline.network.project_calendars import days
from floatline.network.working_time import moment
from floatline.results.base import Note, listing
from floatline.results.ranges import (
    Criticality,
    FloatExtremes,
    InnerRanges,
    Range,
    Ranges,
    Scenario,
    TaskRanges,
)
from floatline.runtime.kernel import Ints


def ranges_of(network: DatedNetwork, found: DatedRanges, why: int | None) -> Ranges:
    """The ranges of the finish and of each working task."""
    project, rows = network.project, tuple(_rows(network, found))
    (first, last), inner = found.outer[:, FINISH].tolist(), found.inner[:, FINISH].tolist()
    is_exact, due = inner == [first, last], project.deadline
    scenarios = (_scenario(network, why or 0, work) for work in found.witnesses)
    return Ranges(
        status="optimal" if is_exact and all(row.exact for row in rows) else "feasible",
        finish=(_on_axis(network, first), _on_axis(network, last)),
        tasks=rows,
        inner_finish=None if is_exact else (_on_axis(network, inner[0]), _on_axis(network, inner[1])),
        finish_dates=(moment(first, project.source), moment(last, project.source)),
        deadline=None if due is None else network.activities.calendars.on_axis(due, finish=True),
        deadline_date=_deadline_date(network),
        always_on_time=None if due is None else last <= network.deadline,
        why=None if why is None else FloatExtremes(network.nodes[why].task.id, *scenarios),
    )


def always_misses_a_limit(network: DatedNetwork, found: DatedRanges) -> bool:
    """Whether the deadline, or one task's ``not_after``, is missed in every scenario."""
    passes, calendars = network.whole.passes, network.activities.calendars
    for node in network.nodes:
        limits = [one.task.not_after for one in (node, *node.above) if node.finished is None]
        due = min([network.deadline, *(calendars.last_instant(at) for at in limits if at is not None)])
        if ends(node.finished or passes.early[node][1])[0] > due:
            return True
    return not network.activities.spanning and int(found.outer[0, FINISH]) > network.deadline


def notes_of(network: DatedNetwork) -> Iterator[str]:
    """The units, and what has no range."""
    activities = network.activities
    yield Note(
        f"Starts and the finish are working days of the calendar {activities.calendars.main.name!r} from "
        f"{moment(activities.calendars.start):%d %b %Y}. "
        "Durations and floats are days of each task's own calendar.",
        routine=True,
    )
    if activities.rules.critical == "longest_path":
        yield "As the file asks, a task is critical where it lies on the longest path, or has negative float."
    if followers := len(activities.nodes) - len(network.nodes):
        text = f"Summaries and level of effort ({followers:,}) follow the other tasks, and are not listed."
        yield Note(text, routine=True)
    varied = (node for node, is_varied in zip(network.nodes, network.shortest < network.longest) if is_varied)
    if fixed := [n.task.label for n in varied if n.expected_finish or (n.start_at and n.finish_at)]:
        yield f"An expected or manual finish sets the length, whatever the range, of {listing(fixed, 5)}."
    yield from activities.outline.notes()


def _rows(network: DatedNetwork, found: DatedRanges) -> Iterator[TaskRanges]:
    main = network.activities.calendars.main.day
    shortest, longest = network.in_days(network.shortest), network.in_days(network.longest)
    outers, inners = (span[:, :FINISH].T.reshape(-1, 4, 2).tolist() for span in found[:2])
    for node, outer, inner, *duration in zip(network.nodes, outers, inners, shortest, longest):
        units = (EARLY_START, main), (LATE_START, main), (FLOAT, node.time.day)
        early, late, spare = (_range(outer[quantity], day) for quantity, day in units)
        is_exact = outer[:CRITICAL] == inner[:CRITICAL]
        criticality = _criticality(outer[CRITICAL], inner[CRITICAL])
        yield TaskRanges(
            node.task.id,
            (duration[0], duration[1]),
            early,
            late,
            spare,
            criticality,
            is_exact and criticality != "unknown",
            name=node.task.name or None,
            inner=None
            if is_exact
            else InnerRanges(*(_range(inner[quantity], day) for quantity, day in units)),
            finished=node.finished is not None or None,
        )


def _criticality(outer: list[int], inner: list[int]) -> Criticality:
    if outer[0] == outer[1]:
        return "always" if outer[0] else "never"
    return "possible" if inner == outer else "unknown"


def _range(minutes: list[int], day: int) -> Range:
    return days(minutes[0], day), days(minutes[1], day)


def _on_axis(network: DatedNetwork, at: int) -> Number:
    calendars = network.activities.calendars
    return days(calendars.offset(at), calendars.main.day)


def _deadline_date(network: DatedNetwork) -> datetime | None:
    """A deadline at the end of a day is shown on that day: when work stops, or else in its last minute."""
    if (due := network.project.deadline) is None:
        return None
    calendars = network.activities.calendars
    at = calendars.instant_of(due, finish=True)
    if at % DAY == 0 and not isinstance(due, datetime):
        stops = calendars.main.previous_finish(at)
        at = stops if at - DAY < stops < at else at - 1
    return moment(at, network.project.source)


def _scenario(network: DatedNetwork, task: int, work: Ints) -> Scenario:
    values, ids = (
        evaluate(network.whole.program, work[:, None])[:, 0],
        [node.task.id for node in network.nodes],
    )
    return Scenario(
        days(int(of_tasks(values, FLOAT)[task]), network.nodes[task].time.day),
        _on_axis(network, int(values[FINISH])),
        dict(zip(ids, network.in_days(work))),
        tuple(ids[number] for number in np.flatnonzero(of_tasks(values, CRITICAL))),
    )
