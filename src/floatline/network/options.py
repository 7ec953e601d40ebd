"""What picks mean: which choices arise, which tasks are then performed, and which conditions always hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeAlias

from floatline.model.errors import InputError, suggestion
from floatline.model.project import Choice, Link, Project, Task
from floatline.network.graph import Graph, graph_of, topological_order
from floatline.results.options import full_names

# From each choice that arises to its option: {"roof": "prefab"}.
Picks: TypeAlias = Mapping[str, str]


@dataclass(frozen=True)
class Menu:
    """Each choice's options, by full name (``roof/prefab``). A choice follows the one it is within."""

    options: Mapping[str, tuple[str, ...]]
    within: Mapping[str, str]

    def arises(self, choice: str, picks: Picks) -> bool:
        """Whether the choice has to be made, given the picks of the choices before it."""
        if choice not in self.within:
            return True
        outer, option = split(self.within[choice])
        return picks.get(outer) == option

    def completed(self, preferred: Picks) -> dict[str, str]:
        """One pick for each choice that arises: the wished one, or else the first."""
        picks: dict[str, str] = {}
        for choice, options in self.options.items():
            if self.arises(choice, picks):
                picks[choice] = preferred.get(choice) or split(options[0])[1]
        return picks

    def lineage(self, option: str) -> Iterator[str]:
        """The option, then each option that it is nested in."""
        outer: str | None = option
        while outer is not None:
            yield outer
            outer = self.within.get(split(outer)[0])


class Optioned(Protocol):
    """What says which tasks exist: a project, or its network."""

    @property
    def tasks(self) -> Sequence[Task]: ...
    @property
    def links(self) -> Sequence[Link]: ...
    @property
    def choices(self) -> Sequence[Choice]: ...


def menu_of(project: Optioned) -> Menu:
    """The project's choices, in the order of their first tasks as far as nesting allows."""
    offered: dict[str, dict[str, None]] = defaultdict(dict)
    for task in project.tasks:
        if task.option is not None:
            offered[split(task.option)[0]][task.option] = None
    within = {choice.id: choice.within for choice in project.choices if choice.within}
    options: dict[str, tuple[str, ...]] = {}
    for choice in offered:
        path = [choice]
        while path[-1] in within and path[-1] not in options:
            path.append(split(within[path[-1]])[0])
        options.update({name: tuple(offered[name]) for name in reversed(path) if name not in options})
    return Menu(options, within)


def split(option: str) -> tuple[str, str]:
    """``roof/prefab`` as ``("roof", "prefab")``."""
    choice, _, name = option.partition("/")
    return choice, name


def performed_tasks(project: Project, picked: Iterable[str]) -> set[str]:
    """The tasks that these options and the conditions leave in."""
    kept = {None, *picked}
    allowed = {task.id for task in project.tasks if task.option in kept}
    successors = defaultdict(list)
    for link in project.links:
        if link.successor in allowed:
            successors[link.predecessor].append(link.successor)
    waiting = [task.id for task in project.tasks if task.id in allowed and not task.conditional]
    performed = set(waiting)
    while waiting:
        fresh = set(successors[waiting.pop()]) - performed
        performed |= fresh
        waiting += fresh
    return performed


def fixed_project(project: Project, picks: Picks) -> Project:
    """The project that is left once the picks are made: no options, no conditions. Linear time.

    Raises ``InputError`` unless the picks are a variant that performs at least one task.

    >>> from floatline import Project, Task
    >>> project = Project((Task("crane", 1, option="lift/crane"), Task("hoist", 4, option="lift/hoist")))
    >>> [task.id for task in fixed_project(project, {"lift": "hoist"}).tasks]
    ['hoist']
    """
    if faults := list(_pick_faults(menu_of(project), picks)):
        raise InputError("; ".join(faults), project.source)
    picked = set(full_names(picks))
    performed = performed_tasks(project, picked)
    for task in project.tasks:
        if task.option in picked and task.id not in performed:
            cause = f"{task.option} is picked, but no predecessor of {task.label} is performed"
            raise InputError(cause, project.source)
    return replace(
        project,
        tasks=tuple(
            replace(task, option=None, conditional=False) if task.option or task.conditional else task
            for task in project.tasks
            if task.id in performed
        ),
        links=tuple(link for link in project.links if {link.predecessor, link.successor} <= performed),
        choices=(),
    )


def _pick_faults(menu: Menu, picks: Picks) -> Iterator[str]:
    known = {option for options in menu.options.values() for option in options}
    for option in full_names(picks):
        if option not in known:
            yield f"unknown option {option!r}{suggestion(option, known)}"
    for choice in menu.options:
        if menu.arises(choice, picks) and choice not in picks:
            yield f"the choice {choice!r} needs a pick"
        elif choice in picks and not menu.arises(choice, picks):
            yield f"the choice {choice!r} arises only under {menu.within[choice]}"


def condition_graph(project: Optioned) -> Graph:
    """The links by which a task calls for a conditional one."""
    tasks = project.tasks
    number = {task.id: n for n, task in enumerate(tasks)}
    links = [link for link in project.links if tasks[number[link.successor]].conditional]
    return graph_of(len(tasks), [(number[link.predecessor], number[link.successor]) for link in links])


_ALWAYS = ""


def needless_conditions(project: Optioned, menu: Menu) -> set[str]:
    """The conditional tasks that could as well be plain. Those on or after a cycle are not tried."""
    tasks = project.tasks
    if not any(task.conditional for task in tasks):
        return set()
    graph = condition_graph(project)
    led_by: dict[int, set[str]] = defaultdict(set)  # The options that are each enough to reach a task.
    needless = set()
    for n in topological_order(graph).tolist():
        task, enough = tasks[n], _covered(led_by.pop(n, set()), menu)
        if _ALWAYS in enough or (task.option and enough.intersection(menu.lineage(task.option))):
            needless.add(task.id)
        if task.option or not task.conditional or _ALWAYS in enough:
            enough = {task.option or _ALWAYS}
        for head in graph.head[graph.first[n] : graph.first[n + 1]].tolist():
            led_by[head] |= enough
    return needless


def _covered(options: set[str], menu: Menu) -> set[str]:
    # If every option of a choice is enough, so is whatever makes the choice arise.
    choices = [split(option)[0] for option in options - {_ALWAYS}]
    for choice in choices:
        outer = menu.within.get(choice, _ALWAYS)
        if outer not in options and options.issuperset(menu.options[choice]):
            options.add(outer)
            choices += [split(outer)[0]] if outer else []
    return options
