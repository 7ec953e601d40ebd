"""A dated network on one axis: everything is measured in the main calendar where it falls when earliest.

So the plain critical path of the result has the exact early dates, and drifts only as tasks move.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from floatline.model.coercion import NO_AMOUNTS
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Change, CrashStep, Link, Project, Resource, Stock, Task
from floatline.network.activities import Activities
from floatline.network.nodes import LONG_AGO, Arc, Node
from floatline.network.project_calendars import days, minutes
from floatline.network.working_time import moment
from floatline.results.base import listing
from floatline.timing.forward import earliest, placed
from floatline.timing.passes import early_dates
from floatline.timing.summaries import FIRST_TASK_NOTE, bare, end_milestone, plain


def flat_project(project: Project, level: bool) -> Project:
    """``flatten`` for a project with several calendars, progress, constraints or summaries."""
    return _Flattening(project).project(level)


class _Flattening:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._network = network = Activities(project)
        early_dates(network)
        self._axis, self._main = network.calendars, network.calendars.main
        self._moving = _moving_nodes(network)
        self._either = [arc for arc in network.side_arcs if arc.link.any is not None and not _spans(arc)]
        self._arcs = [arc for node in network.driving for arc in node.incoming if not arc.is_maximum]
        self._ends = {arc.tail for arc in (*self._arcs, *self._either) if arc.tail.under and arc.from_finish}

    def project(self, level: bool) -> Project:
        project, nodes = self._project, self._network.nodes.values()
        tasks = tuple(self._task(node) for node in nodes if not node.under or self._keeps(node))
        resources, raised = self._resources(tasks) if level else (project.resources, [])
        return bare(
            project,
            tasks=tasks,
            links=tuple(self._links()),
            resources=resources,
            stocks=tuple(map(self._stock, project.stocks)),
            deadline=None if project.deadline is None else self._axis.on_axis(project.deadline, True),
            notes=(*project.notes, *self._notes(), *raised),
        )

    def _time(self, at: int) -> Number:
        return days(max(0, self._axis.offset(at)), self._main.day)

    def _keeps(self, summary: Node) -> bool:
        return summary in self._ends or bool(summary.task.cost)

    def _is_settled(self, arc: Arc) -> bool:
        """Whether an arc leaves a date that no schedule can change."""
        tail = arc.tail
        if tail.under:
            return not arc.from_finish and (
                tail.is_manual_summary or any(node.started for node in tail.under)
            )
        return tail not in self._moving

    def _task(self, node: Node) -> Task:
        task = node.task
        if node.under:
            done = [inner.finished for inner in node.under if inner.finished is not None]
            at = node.early_finish if node.is_manual_summary else max(done, default=self._network.start)
            return end_milestone(task, self._time(at) or None)
        if node.spans:
            return end_milestone(task, None)
        if node.finished is not None:
            time = self._release(node) if node in self._moving else self._time(node.finished)
            return end_milestone(task, time or None)
        outer = [task, *(summary.task for summary in node.above)]
        limits = [self._axis.on_axis(t.not_after, True) for t in outer if t.not_after is not None]
        return plain(
            task,
            not_before=self._release(node) or None,
            not_after=min(limits, default=None),
            option=next((t.option for t in outer if t.option is not None), None),
            **self._lengths(node),
            consumes=task.consumes if node.started is None else NO_AMOUNTS,
        )

    def _release(self, node: Node) -> Number:
        if node.start_at is not None or node.finish_at is not None:
            return self._time(node.early_start)
        work = node.work
        start = earliest(self._network, node, filter(self._is_settled, node.incoming))[0]
        node.work = work  # An expected finish sets it anew from each start.
        return self._time(min(start, node.early_start))

    def _lengths(self, node: Node) -> dict[str, object]:
        """A task's duration, range and crash steps, all stretched alike."""
        task = node.task
        duration = task.duration_left
        if self._is_odd(node) or node.expected_finish is not None or node.finish_at is not None:
            duration = days(self._main.between(node.early_start, node.early_finish), self._main.day)
        if duration == task.duration or not (task.range or task.crash):
            return {"duration": duration}
        share = Fraction(duration) / task.duration if task.duration else Fraction(1)
        dearer = Fraction(task.duration_left) / duration if duration else Fraction(1)

        def stretched(length: Number) -> Number:
            return duration if length == task.duration else days(minutes(length * share, day), day)

        def per_day(amount: Number) -> Number:
            return amount if dearer == 1 else tidy(round(amount * dearer, 4))

        day = self._main.day
        steps = [
            CrashStep(
                min(duration, stretched(step.duration)),
                per_day(step.rate),
                {name: per_day(amount) for name, amount in step.side.items()},
            )
            for step in task.crash
        ]
        bounds = task.range and sorted(map(stretched, task.range))
        return {"duration": duration, "range": bounds, "crash": steps}

    def _is_odd(self, node: Node) -> bool:
        return node.time is not self._main or bool(node.parts)

    def _links(self) -> Iterator[Link]:
        network = self._network
        yield from (self._link(arc) for arc in self._arcs if not self._is_settled(arc))
        yield from map(self._link, self._either)
        for summary in network.driving:
            # A link to the end of a summary would make an unused alternative needed.
            linked = summary in self._ends or (self._keeps(summary) and not self._project.has_alternatives)
            for node in summary.under if linked and not summary.is_manual_summary else ():
                if node.finished is None:
                    yield Link(node.task.id, summary.task.id)
        # A predecessor that has begun no longer holds a conditional task up, but still calls for it.
        for link in network.outline.links() if self._project.has_options else ():
            tail, head = network.nodes[link.predecessor], network.nodes[link.successor]
            if head.task.conditional and tail.started is not None:
                gap = self._time(head.early_start) - self._time(tail.finished or tail.early_start)
                yield Link(link.predecessor, link.successor, "SS", min(0, gap))

    def _link(self, arc: Arc) -> Link:
        link, tail, head = arc.link, arc.tail, arc.head
        if tail.under and not arc.from_finish:
            dated = (node for node in tail.under if node.early_start > LONG_AGO)
            tail = min(dated, key=lambda node: node.early_start, default=tail.under[0])
        odd = arc.time is not self._main or self._is_odd(head) or head.delay or tail.started is not None
        if not (odd or head.overrides_links) and tail is arc.tail:
            return replace(link, elapsed=False) if link.elapsed else link
        main, at = self._main, tail.early_finish if arc.from_finish else tail.early_start
        gap = main.between(at, head.early_finish if arc.to_finish else head.early_start)
        lag = main.between(at, self._allowed(arc, at)) if odd else arc.lag
        longest = None
        if link.max_lag is not None and tail.started is None and head.started is None:
            longest = main.between(at, arc.time.add(at, minutes(link.max_lag, arc.time.day)))
            longest = max(longest, gap) if link.max_lag >= link.lag and arc.time is not main else longest
        return replace(
            link,
            predecessor=tail.task.id,
            lag=days(min(lag, gap) if head.overrides_links else lag, main.day),
            max_lag=None if longest is None else days(longest, main.day),
            elapsed=False,
        )

    def _allowed(self, arc: Arc, at: int) -> int:
        """Where the head's end would fall if only this arc held it, with the wait for its own calendar."""
        head, bound = arc.head, arc.after(at)
        if head.finished is not None:
            return bound
        dates = placed(self._network, head, *((LONG_AGO, bound) if arc.to_finish else (bound, LONG_AGO)))
        if head.delay:
            dates = placed(self._network, head, dates[0] + head.delay, LONG_AGO)
        return dates[arc.to_finish]

    def _stock(self, stock: Stock) -> Stock:
        """The stock, with what started tasks have taken and finished tasks delivered as fixed changes."""
        changes = [Change(max(0, self._axis.on_axis(change.at)), change.amount) for change in stock.changes]
        for node in self._network.driving:
            if node.under:
                continue
            if node.started is not None and (taken := node.task.consumes.get(stock.id)):
                changes.append(Change(self._time(node.started), -taken))
            if node.finished is not None and (given := node.task.produces.get(stock.id)):
                changes.append(Change(self._time(node.finished), given))
        return replace(stock, changes=tuple(changes))

    def _resources(self, tasks: tuple[Task, ...]) -> tuple[tuple[Resource, ...], list[str]]:
        """P6 and Microsoft Project let one task ask for more than a resource's limit."""
        resources = self._project.resources
        if self._network.rules.convention == "floatline":
            return resources, []
        most: dict[str, Number] = {}
        for task in tasks:
            for name, amount in task.uses.items() if task.duration else ():
                most[name] = max(amount, most.get(name, 0))
        short = {item.id: most[item.id] for item in resources if most.get(item.id, 0) > item.capacity}
        names = listing([f"{name} to {show(amount)}" for name, amount in short.items()])
        return (
            tuple(replace(item, capacity=short.get(item.id, item.capacity)) for item in resources),
            [f"For levelling, limits below what a single task needs are raised: {names}."] if short else [],
        )

    def _notes(self) -> Iterator[str]:
        network = self._network
        work = [node for node in network.driving if not node.under and node.finished is None]
        first_day = moment(self._axis.start)
        yield f"Times are working days of the calendar {self._main.name!r} from {first_day:%d %b %Y}."
        tasks = sum(map(self._is_odd, work))
        lags = sum(arc.lag != 0 and arc.time is not self._main for arc in self._arcs)
        if tasks or lags:
            yield (
                f"Tasks ({tasks:,}) and lags ({lags:,}) on other calendars are measured in those days where "
                "they fall in the earliest schedule. If they move, their real dates may differ."
            )
        if any(node.started is not None for node in network.driving):
            yield "Finished tasks take no time, and started ones only their remaining duration."
        if self._project.target_finish or any(node.task.constraints for node in work):
            yield (
                "Constraints count only as earliest dates: target finishes, limits on late dates and "
                "'as late as possible' are ignored, so floats may differ from the planning tool's."
            )
        if network.spanning:
            yield "Level-of-effort and WBS summary activities take no time, and use no resources or stocks."
        if any(arc.tail.under and not arc.from_finish and not self._is_settled(arc) for arc in self._arcs):
            yield FIRST_TASK_NOTE
        yield from network.outline.notes()


def _spans(arc: Arc) -> bool:
    return arc.tail.spans or arc.head.spans


def _moving_nodes(network: Activities) -> set[Node]:
    """The unfinished nodes, and the finished ones that pass on their delay."""
    waiting = [node for node in network.driving if node.finished is None]
    moving = set(waiting)
    while waiting:
        for arc in waiting.pop().outgoing:
            if arc.head not in moving:
                moving.add(arc.head)
                waiting.append(arc.head)
    return moving
