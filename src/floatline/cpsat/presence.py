"""Picks, nesting and conditions as CP-SAT literals, for any model of time to build on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model

from floatline.network.graph import build_graph, strong_components
from floatline.network.options import Optioned, menu_of, split


@dataclass(frozen=True)
class Presence:
    """A literal for each option, by its full name, and for each task that picks or conditions may leave out.

    A task that is missing from ``present`` is in every variant.
    """

    picked: Mapping[str, cp_model.IntVar]
    present: Mapping[str, cp_model.IntVar]

    def picks(self, solution: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> dict[str, str]:
        """The picks of a solution."""
        return dict(split(name) for name, literal in self.picked.items() if solution.boolean_value(literal))

    def require(self, model: cp_model.CpModel, used: Iterable[str], unused: Iterable[str]) -> None:
        """Allow only variants that pick one of ``used``, or leave out one of ``unused``."""
        model.add_bool_or([*(self.picked[name] for name in used), *(~self.picked[name] for name in unused)])


def encode_presence(model: cp_model.CpModel, project: Optioned) -> Presence:
    """Add the rules on which tasks exist. The picks determine every literal of the result."""
    menu = menu_of(project)
    picked = {name: model.new_bool_var("") for options in menu.options.values() for name in options}
    for choice, options in menu.options.items():
        idle = [~picked[menu.within[choice]]] if choice in menu.within else []
        model.add_exactly_one([*(picked[name] for name in options), *idle])
    present = {
        task.id: model.new_bool_var("") if task.option is None else picked[task.option]
        for task in project.tasks
        if task.option is not None or task.conditional
    }
    supports = _supports(model, project, present)
    for task in project.tasks:
        if task.conditional:
            model.add_bool_or(supports[task.id]).only_enforce_if(present[task.id])
    automatic = {task.id for task in project.tasks if task.conditional and task.option is None}
    for link in project.links:
        if link.successor in automatic:
            before = [~present[link.predecessor]] if link.predecessor in present else []
            model.add_bool_or([*before, present[link.successor]])
    return Presence(picked, present)


def _supports(
    model: cp_model.CpModel, project: Optioned, present: Mapping[str, cp_model.IntVar]
) -> Mapping[str, list[cp_model.IntVar | bool]]:
    # Conditional tasks on a cycle must not vouch for each other, so there support comes from a lower rank.
    index = {task.id: number for number, task in enumerate(t for t in project.tasks if t.conditional)}
    pairs = dict.fromkeys((k.predecessor, k.successor) for k in project.links if k.successor in index)
    inner = np.array([(index[a], index[b]) for a, b in pairs if a in index], np.int64).reshape(-1, 2)
    _, component = strong_components(build_graph(len(index), inner[:, 0], inner[:, 1], inner[:, 0]))
    ranks: dict[str, cp_model.IntVar] = defaultdict(lambda: model.new_int_var(0, len(index), ""))
    supports: dict[str, list[cp_model.IntVar | bool]] = defaultdict(list)
    for before, task in pairs:
        if before not in index or component[index[before]] != component[index[task]]:
            supports[task].append(present.get(before, True))
        elif before != task:
            earlier = model.new_bool_var("")
            model.add_implication(earlier, present[before])
            model.add(ranks[before] < ranks[task]).only_enforce_if(earlier)
            supports[task].append(earlier)
    return supports
