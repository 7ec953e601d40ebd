"""Summary tasks: which tasks lie under each, and the links between active tasks."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from floatline.model.errors import UnsupportedError
from floatline.model.project import Link, Project, Task
from floatline.results.base import listing


class Outline:
    """The active tasks of a project, with ``under[summary]`` listing the working tasks at any depth."""

    def __init__(self, project: Project, left_out: Collection[str] = ()) -> None:
        self._project = project
        self.summaries = project.summaries
        self._by_id = {task.id: task for task in project.tasks if task.id in self.summaries}
        self.under: dict[str, list[Task]] = {}
        working = set()
        for task in project.tasks:
            above = list(self.above(task)) if task.parent in self.summaries else []
            active = task.active and task.id not in left_out and all(outer.active for outer in above)
            if active and task.id not in self.summaries:
                working.add(task.id)
                for outer in above:
                    self.under.setdefault(outer.id, []).append(task)
        self.tasks = [task for task in project.tasks if task.id in working or task.id in self.under]
        if not self.tasks:
            raise UnsupportedError("every task is inactive, so there is nothing to schedule")

    def above(self, task: Task) -> Iterator[Task]:
        """The summaries that a task lies under, innermost first."""
        while task.parent in self._by_id:
            task = self._by_id[task.parent]
            yield task

    def links(self) -> Iterator[Link]:
        """The links between active tasks, with each link into a summary repeated for the tasks under it."""
        active = {task.id for task in self.tasks}
        for link in self._project.links:
            if link.predecessor in active and link.successor in active:
                if link.successor in self.under:
                    yield from (replace(link, successor=task.id) for task in self.under[link.successor])
                else:
                    yield link

    def notes(self) -> Iterator[str]:
        """What is given on summaries, but has a meaning only on the tasks under them."""
        given = [
            t.id for t in self._by_id.values() if t.uses or t.consumes or t.produces or t.range or t.crash
        ]
        if given:
            yield f"Resources, stocks, ranges and crash data on summary tasks are ignored: {listing(given)}."
