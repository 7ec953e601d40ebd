"""Applies the tables of ``--with`` to a project: further columns, progress, and added or removed work."""

from dataclasses import replace
from typing import Any

from floatline.control.updates import Progress, with_duration
from floatline.formats.tables.fields import by_row, task_fields
from floatline.formats.tables.further import Limits
from floatline.formats.tables.headers import task_columns
from floatline.formats.tables.link_text import LinkText
from floatline.formats.tables.links import column_links, table_links
from floatline.formats.tables.notation import brief
from floatline.formats.tables.progress import progress_rows
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import ACTIONS, DURATIONS, NOTHING, fold
from floatline.model.errors import InputError
from floatline.model.project import Link, Project, Task
from floatline.results.base import Remarks


class Update:
    """A project's tasks and links while tables change them. ``progress`` is left for the caller to apply."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.tasks = {task.id: task for task in project.tasks}
        self.progress: dict[str, Progress] = {}
        self.places: dict[str, str] = {}
        self.remarks = Remarks()
        self._removed: set[str] = set()
        self._kept_links = list(project.links)
        self._new_links: list[Link] = []

    def read_tasks(self, table: Table, limits: Limits) -> None:
        """Add, change and remove the tasks that the rows name."""
        # Remaining durations stand in for the durations of a whole project, but here they are progress.
        for column in table.every("duration"):
            if task_columns([column.title, "Duration"], table.reading.options.columns)[0].role == "remaining":
                table.recast(column, "remaining")
        rows = self._rows(table)
        table, ids = table.only(list(rows.values())), list(rows)
        if not ids:
            return
        fields = task_fields(table, ids, limits, [self.tasks[name] for name in ids])
        fields["parent"] = self._parents(table)
        summaries = self._project.summaries
        for position, (name, given) in enumerate(zip(ids, by_row(fields))):
            try:
                self.tasks[name] = self._changed(self.tasks[name], given, name in summaries)
            except ValueError as error:
                table.fault(position, str(error))
        self.places = dict(zip(ids, table.places))
        self.progress = dict(zip(ids, progress_rows(table)))
        self._new_links += column_links(table, ids, self._durations(), {})
        self._file_under_wbs()

    def _file_under_wbs(self) -> None:
        """An added task with no parent joins the WBS node of a task that it leads to, or else follows."""
        nodes, old = {node.id for node in self._project.wbs}, {task.id for task in self._project.tasks}
        pairs = [_ends(link) for link in self._new_links]
        for name, other in (*pairs, *(pair[::-1] for pair in pairs)):
            task, neighbour = self.tasks.get(name), self.tasks.get(other)
            if task and neighbour and name not in old and task.parent is None and neighbour.parent in nodes:
                self.tasks[name] = replace(task, parent=neighbour.parent)

    def read_links(self, table: Table) -> None:
        """Add the links of a table that holds nothing else, or remove those whose action says so."""
        links = table_links(table, self._durations())
        if table.block.kind != "links":
            self._new_links += links
            return
        types = table.peek(table.column("link type"))
        for position, (link, action) in enumerate(zip(links, _actions(table))):
            if action != "remove":
                self._new_links.append(link)
                continue
            between = [old for old in self._project.links if _ends(old) == _ends(link)]
            found = [old for old in between if types[position] in NOTHING or old.type == link.type]
            found = [old for old in found if link.lag and old.lag == link.lag] or found
            self._kept_links = [old for old in self._kept_links if old not in found]
            if not found:
                kind = f"{link.type} " if between else ""
                ends = f"from {brief(link.predecessor)} to {brief(link.successor)}"
                table.fault(position, f"the project has no {kind}link {ends} to remove")

    def links(self) -> list[Link]:
        """The links that are left, and then the new ones."""
        links = [link for link in self._kept_links if self._removed.isdisjoint(_ends(link))]
        known = set(links) if self._new_links else set()
        kinds = {(*_ends(link), link.type) for link in known if link.any is None}
        for link in self._new_links:
            name, head = " to ".join(_ends(link)), self.tasks.get(link.successor)
            if link in known:
                continue
            if link.any is None and link.max_lag is None and (*_ends(link), link.type) in kinds:
                self.remarks.add("The old link holds too, until the Action 'remove' takes it out", name)
            elif head is not None and head.actual_finish is not None:
                self.remarks.add("A link into a finished task does not move it", name)
            links.append(link)
        return links

    def _rows(self, table: Table) -> dict[str, int]:
        """The row of each task that is added or changed. Those to be removed are removed."""
        if not table.column("id") and (activity := table.column("activity")):
            table.recast(activity, "id")
        if (column := table.column("id")) is None:
            table.header_fault(
                "there is no ID column to say which task a row adds to: name it with --column id=HEADER"
            )
            raise InputError(table.reading.faults)
        known = LinkText(set(self.tasks), table.reading.notation, ()).known
        lengths = list(zip(table.rows, *map(table.peek, table.every(*DURATIONS))))
        rows: dict[str, int] = {}
        for position, (cell, action) in enumerate(zip(table.texts(column), _actions(table))):
            name = cell if action == "add" else known(cell)
            if name is None:
                hint = "" if action else ": to add it, write 'add' in a column headed Action"
                table.fault(position, f"the project has no task {brief(cell)}{hint}")
            elif rows.setdefault(name, position) != position:
                table.fault(position, f"repeated id {name!r}, first used at {table.places[rows[name]]}")
            elif action == "remove":
                self._removed.add(name)
            elif action == "add" and name in self.tasks:
                table.fault(position, f"the project already has a task {brief(name)}: give a new id")
            elif action == "add":
                self.tasks[name] = Task(name, 0, origin=table.places[position])
                if NOTHING.issuperset(lengths[position][1:]):
                    table.fault(
                        position, f"the duration of {brief(name)} is missing: write 0 for a milestone"
                    )
        self._remove(table, rows)
        return {name: position for name, position in rows.items() if name not in self._removed}

    def _remove(self, table: Table, rows: dict[str, int]) -> None:
        for task in self._project.tasks if self._removed else ():
            if task.id in self._removed:
                del self.tasks[task.id]
                self.remarks.add("Removed with their links, which are not bridged", task.id)
            elif task.parent in self._removed:
                cause = f"{task.label} lies under {brief(task.parent)}: remove it too"
                table.fault(rows[task.parent], cause)
                self.tasks[task.id] = replace(task, parent=None)

    def _parents(self, table: Table) -> list[str | None]:
        return [None if cell in NOTHING else cell for cell in table.texts(table.column("parent"))]

    def _changed(self, task: Task, given: dict[str, Any], is_summary: bool) -> Task:
        # The name of a task that has one is there to help whoever edits the file.
        if task.name and given.pop("name", task.name).strip() != task.name.strip():
            self.remarks.add("These tasks have another name in the project, and keep it", task.id)
        if task.actual_start is not None and "not_before" in given:
            self.remarks.add("An earliest start does not move a task that has started", task.id)
        for key in given.keys() & {"uses", "consumes", "produces", "codes"}:
            given[key] = {**getattr(task, key), **given[key]}
        task = with_duration(task, given.pop("duration"), is_summary, self.remarks)
        return replace(task, **given)

    def _durations(self) -> dict[str, Any]:
        return {name: task.duration for name, task in self.tasks.items()}


def _actions(table: Table) -> list[str | None]:
    def action(cell: str) -> str | None:
        if fold(cell) not in ACTIONS:
            raise ValueError(f"the action {brief(cell)} is neither 'add' nor 'remove'")
        return ACTIONS[fold(cell)]

    return table.values(table.column("action"), action)


def _ends(link: Link) -> tuple[str, str]:
    return link.predecessor, link.successor
