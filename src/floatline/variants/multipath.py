"""Multipath networks (the paper's section 2): whether there is a variant, by bipartite matching.

Every option is one arc between two neighbouring events of a path. An arc is reached only if each earlier
stage of the path has a picked arc, and a choice picks only one. So a variant exists just when the stages
before the last one that some choice needs can be matched to different choices.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from floatline.model.project import Project, Task
from floatline.network.options import Picks, split
from floatline.results.base import Reason, listing


class _Arc(NamedTuple):
    task: Task
    choice: str
    option: str
    stage: int
    leads_on: bool  # It reaches the event where the next stage begins.


class Multipath:
    """The options of a multipath network by stage. It knows nothing of dates, limits or costs."""

    def __init__(self, arcs: list[_Arc], events: list[Task]) -> None:
        self._arcs, self._events = arcs, events  # Stage k leads to events[k].

    def picks(self, picked: Collection[str] = ()) -> Picks | None:
        """Picks that include these options and reach all their tasks, or None if there are none."""
        arcs = self._allowed(picked)
        earliest = _earliest(arcs)
        if len(earliest) < len({arc.choice for arc in self._arcs}):
            return None
        matched = _matching(arcs, max(arc.stage for arc in earliest.values()))
        if None in matched:
            return None
        chosen = earliest | {arc.choice: arc for arc in matched if arc is not None}
        return {choice: arc.option for choice, arc in chosen.items()}

    def contradiction(self) -> Reason | None:
        """Stages that outnumber the choices which serve them (Hall's condition), if there is no variant."""
        last = max(_earliest(self._arcs).values(), key=lambda arc: arc.stage)
        matched = _matching(self._arcs, last.stage)
        if None not in matched:
            return None
        stage_of = {arc.choice: arc.stage for arc in matched if arc is not None}
        stages, choices = [matched.index(None)], dict[str, None]()
        for stage in stages:
            fresh = {arc.choice: None for arc in self._arcs if arc.stage == stage and arc.leads_on}
            stages += [stage_of[choice] for choice in fresh if choice not in choices]
            choices |= fresh
        events = [self._events[stage] for stage in sorted(stages)]
        text = (
            f"The picks contradict each other: every option of {last.choice} needs the work to get past "
            f"{listing([event.label for event in events])}. Each of these {len(events)} takes a pick of its "
            f"own, but only {len(choices)} can be made: {listing(list(choices))}."
        )
        return Reason(text, (*(event.id for event in events), last.task.id))

    def _allowed(self, picked: Collection[str]) -> list[_Arc]:
        preferred = list(map(split, picked))
        return [a for a in self._arcs if all(a.option == name for c, name in preferred if c == a.choice)]


def multipath_of(project: Project) -> Multipath | None:
    """Recognise a multipath network of several stages, in time linear in its links for each arc."""
    offered = [task for task in project.tasks if task.option is not None]
    if (
        not any(task.conditional for task in offered)
        or any(choice.within for choice in project.choices)
        or max(Counter(task.option for task in offered).values()) > 1
        or not all(task.active and task.parent is None for task in project.tasks)
    ):
        return None
    tasks = {task.id: task for task in project.tasks}
    successors: dict[str, list[Task]] = defaultdict(list)
    for link in project.links:
        successors[link.predecessor].append(tasks[link.successor])
    sure = [task for task in project.tasks if task.option is None and not task.conditional]
    reached = {task.id: task for task in sure} | _led_to(sure, successors, {})
    reached |= {task.id: task for task in offered if not task.conditional}
    level, arcs, events = reached, list[_Arc](), list[Task]()
    while stage := [task for task in level.values() if task.option is not None]:
        beyond = [_led_to([task], successors, reached) for task in stage]
        arcs += [_Arc(t, *split(t.option or ""), len(events), bool(led)) for t, led in zip(stage, beyond)]
        level = max(beyond, key=len)
        if any(led and led.keys() != level.keys() for led in beyond):
            return None
        events += list(level.values())[:1]
        reached = reached | level
    return Multipath(arcs, events) if len(arcs) == len(offered) and arcs[-1].stage else None


def _led_to(
    tasks: Iterable[Task], successors: Mapping[str, list[Task]], reached: Collection[str]
) -> dict[str, Task]:
    """The further tasks that these lead to, as far as the next options."""
    found: dict[str, Task] = {}
    waiting = list(tasks)
    for task in waiting:
        for other in successors[task.id]:
            if other.id not in reached and other.id not in found:
                found[other.id] = other
                if other.option is None:
                    waiting.append(other)
    return found


def _earliest(arcs: list[_Arc]) -> dict[str, _Arc]:
    return {arc.choice: arc for arc in reversed(arcs)}


def _matching(arcs: list[_Arc], stages: int) -> list[_Arc | None]:
    """An arc for as many of the first stages as can be, each of another choice (Hopcroft and Karp)."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    number = {choice: n for n, choice in enumerate(_earliest(arcs))}
    edges = {(arc.stage, number[arc.choice]): arc for arc in arcs if arc.stage < stages and arc.leads_on}
    rows, columns = np.array(list(edges), np.int32).reshape(-1, 2).T
    graph = csr_array((np.ones(len(edges)), (rows, columns)), shape=(stages, len(number)))
    return [edges.get(pair) for pair in enumerate(maximum_bipartite_matching(graph, "column").tolist())]
