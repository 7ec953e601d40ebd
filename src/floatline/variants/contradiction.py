"""Why a project has no variant at all: a minimal set of rules, in terms of the picks they rule out."""

from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python import cp_model

from floatline.model.project import Project, Task
from floatline.results.base import Reason, listing
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search
from floatline.timing.critical_path import critical_path
from floatline.variants.choices import Picks, fixed_project, split
from floatline.variants.cp import Model
from floatline.variants.space import Space


class _Rules:
    """The model with a switch on each rule: that a task is reached, or that its links and dates hold."""

    def __init__(self, space: Space, search: Search) -> None:
        self.rules: dict[int, tuple[str, Task]] = {}
        self.search = search
        self.model = Model(space, self._switch)

    def _switch(self, model: cp_model.CpModel, kind: str, task: Task) -> cp_model.IntVar:
        literal = model.new_bool_var("")
        self.rules[literal.index] = (kind, task)
        return literal

    def trial(self, rules: Sequence[int]) -> tuple[list[int] | None, Picks | None]:
        """Those of the rules that conflict, or else picks that keep them all; neither at the time limit."""
        if self.search.expired:
            return None, None
        model, solver = self.model.model.clone(), cp_model.CpSolver()
        model.add_assumptions([model.get_bool_var_from_proto_index(rule) for rule in rules])
        status = run_cpsat(solver, model, self.search.part(workers=1))
        if status == "infeasible":
            return list(solver.sufficient_assumptions_for_infeasibility()), None
        return None, None if status == "unknown" else self.model.presence.picks(solver)

    def minimal(self, core: list[int]) -> list[tuple[str, Task]]:
        """Drop each rule that the conflict can do without."""
        for rule in list(core):
            if rule in core:
                core = self.trial([other for other in core if other != rule])[0] or core
        return [self.rules[rule] for rule in sorted(core)]


def contradiction(space: Space, search: Search) -> Reason:
    """Explain a space that is proved to hold no variant."""
    project, rules = space.project, _Rules(space, search)
    core, picks = rules.trial([rule for rule, (kind, _) in rules.rules.items() if kind == "reach"])
    core = core or rules.trial(list(rules.rules))[0]
    if not core:
        return Reason("The picks contradict each other. Allow more time to learn which.", ())
    conflict = rules.minimal(core)
    needs = [(task, _leading_to(project, task)) for kind, task in conflict if kind == "reach"]
    timed = [task for kind, task in conflict if kind == "time"]
    options = [task.option for _, task in conflict] + [name for _, names in needs for name in names]
    choices = list(dict.fromkeys(split(option)[0] for option in options if option))
    lines = [f"The picks contradict each other: no way to settle {listing(choices)} works."] * bool(choices)
    lines += [_need_text(task, names) for task, names in needs]
    if timed:
        names = [f"{task.label} of {task.option}" if task.option else task.label for task in timed]
        lines.append(
            f"Whatever {'else ' * bool(needs)}is picked, the links and dates of {listing(names)} clash."
        )
        if picks is not None and (example := critical_path(fixed_project(project, picks)).reason):
            shown = [f"{choice}/{picks[choice]}" for choice in choices if choice in picks]
            lines.append(f"With {listing(shown)}, for example: {example.text}" if shown else example.text)
    return Reason(" ".join(lines), tuple(dict.fromkeys(task.id for _, task in conflict)))


def _leading_to(project: Project, task: Task) -> list[str]:
    # The options with a task just before this one, or before it by way of conditional tasks.
    tasks, predecessors = {other.id: other for other in project.tasks}, defaultdict(list)
    for link in project.links:
        predecessors[link.successor].append(tasks[link.predecessor])
    options: dict[str, None] = {}
    seen, waiting = {task.id}, [task]
    while waiting:
        for before in predecessors[waiting.pop().id]:
            if before.id in seen:
                continue
            seen.add(before.id)
            if before.option is not None and before.option != task.option:
                options[before.option] = None
            else:
                waiting.append(before)
    return list(options)


def _need_text(task: Task, options: list[str]) -> str:
    if not options:
        return f"{task.option} cannot be picked, as nothing that is performed leads to {task.label}."
    return f"{task.option} needs {' or '.join(options)} to lead to {task.label}."
