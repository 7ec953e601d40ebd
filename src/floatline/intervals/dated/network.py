"""A dated project with ranged durations, and the quantities whose ranges are wanted."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from floatline.intervals.dated.expressions import Graph, Term, ends
from floatline.intervals.dated.passes import Passes
from floatline.intervals.dated.program import Program, program_of
from floatline.model.numbers import Number
from floatline.model.project import Project, Task
from floatline.network.activities import Activities
from floatline.network.nodes import NEVER, Node
from floatline.network.project_calendars import days, minutes
from floatline.runtime.kernel import Ints

# The quantities of each task. Starts are in minutes of the main calendar, and float in the task's own.
EARLY_START, LATE_START, FLOAT, CRITICAL = range(4)
# The two that follow those of all tasks: the finish as an instant, and whether every cycle of links is met.
FINISH, SETTLED = -2, -1


class DatedNetwork:
    """The working tasks of a dated project, whose remaining work lies from ``shortest`` to ``longest``.

    Work is in minutes of each task's own calendar. A started task's range shrinks with what is left of it.
    """

    def __init__(self, project: Project) -> None:
        self.project = project
        self.activities = Activities(project)
        due = project.deadline
        self.deadline = NEVER if due is None else self.activities.calendars.last_instant(due)
        self.nodes = _working(self.activities)
        bounds = [_range_left(node) for node in self.nodes]
        self.shortest, self.longest = np.array(bounds, np.int64).reshape(-1, 2).T
        self.likely: Ints = np.clip([node.work for node in self.nodes], self.shortest, self.longest)
        # A task with no work is a milestone, which keeps other rules: so it is compiled both ways.
        pairs = list(zip(self.nodes, bounds))
        if busy := {node: high for node, (_, high) in pairs if high and not node.work}:
            self.activities = Activities(self.with_work(busy))
            self.nodes = _working(self.activities)
        self.idle: dict[Node, Node] = {}
        if idle := [node for node, (low, _) in zip(self.nodes, bounds) if node.work and not low]:
            twins = Activities(self.with_work(dict.fromkeys(idle, 0))).nodes
            self.idle = {node: twins[node.task.id] for node in idle}

    def with_work(self, work: dict[Node, int]) -> Project:
        """The project in which these tasks have that many minutes of work left."""
        left = {node.task.id: days(count, node.time.day) for node, count in work.items()}
        tasks = (_lasting(task, left[task.id]) if task.id in left else task for task in self.project.tasks)
        return replace(self.project, tasks=tuple(tasks))

    def in_days(self, work: Ints) -> list[Number]:
        """Each task's minutes as days of its own calendar."""
        return [days(count, node.time.day) for node, count in zip(self.nodes, work.tolist())]

    @cached_property
    def whole(self) -> "Box":
        """The box of all scenarios."""
        return Box(self, self.shortest, self.longest)


class Box:
    """The scenarios from ``low`` to ``high``, and each quantity as an expression that holds for them."""

    def __init__(self, network: DatedNetwork, low: Ints, high: Ints) -> None:
        self.network, self.low, self.high = network, low, high
        graph, nodes, calendars = Graph(), network.nodes, network.activities.calendars
        work = map(graph.input, range(len(nodes)), low.tolist(), high.tolist())
        self.passes = passes = Passes(network.activities, graph, dict(zip(nodes, work)), network.idle)
        threshold, origin = passes.threshold, calendars.main.position(calendars.start)
        on_path = passes.longest_path() if threshold is None else {}
        self.terms: list[Term] = []
        for node in nodes:
            starts = (graph.position(calendars.main, at) for at in passes.shown_starts(node))
            self.terms += [graph.add(start, -origin) for start in starts]
            if node.finished is None:
                spare = passes.total_float(node)
                tight = graph.less(spare, 0) if threshold is None else graph.at_most(spare, threshold)
                self.terms += [spare, graph.maximum(tight, on_path.get(node, 0))]
            else:
                self.terms += [0, 0]
        self.terms += [passes.last_finish(), passes.settled]

    @cached_property
    def program(self) -> Program:
        """Evaluates all the quantities."""
        return program_of(self.terms)

    def intervals(self) -> Ints:
        """What interval arithmetic says of the quantities: least values in row 0, and greatest in row 1."""
        return np.array(list(map(ends, self.terms)), np.int64).T.copy()


def of_tasks(values: Ints, quantity: int) -> Ints:
    """A view of one quantity of every task, from values whose last axis runs over all quantities."""
    return values[..., quantity:FINISH:4]


def _working(activities: Activities) -> list[Node]:
    return [node for node in activities.driving if not node.under]


def _range_left(node: Node) -> tuple[int, int]:
    task = node.task
    if task.range is None or node.finished is not None:
        return node.work, node.work
    if task.duration in (0, task.duration_left):
        low, high = (minutes(end, node.time.day) for end in task.range)
    else:
        low, high = (
            minutes(Fraction(end * task.duration_left, task.duration), node.time.day) for end in task.range
        )
    return low, high


def _lasting(task: Task, left: Number) -> Task:
    """The task with that much work left. What has been done stays, and assignments keep their shares."""
    was = task.duration_left
    parts = tuple(
        replace(part, duration=Fraction(part.duration * left, was), delay=Fraction(part.delay * left, was))
        for part in (task.assignments if was else ())
    )
    duration = max(0, task.duration - was) + left
    remaining = None if task.remaining is None else left
    return replace(task, duration=duration, remaining=remaining, assignments=parts, crash=())
