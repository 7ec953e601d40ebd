"""Why a project has no variant at all: a minimal set of rules, in terms of the picks they rule out."""

from collections import defaultdict
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from floatline.cpsat.objectives import best_plan
from floatline.model.project import Project, Task
from floatline.network.network import NO_LAG, Network, Solution
from floatline.network.options import fixed_project, split
from floatline.network.scale import NO_LIMIT
from floatline.results.base import Reason, listing
from floatline.runtime.search import Search
from floatline.timing.critical_path import critical_path

# That an option's conditional task is reached, or that a task's links and dates hold.
_Rule: TypeAlias = tuple[Literal["reach", "time"], int]


def _trial(network: Network, rules: list[_Rule], search: Search) -> Solution:
    """Any plan under these rules alone."""
    reached, timed = {task for kind, task in rules if kind == "reach"}, np.zeros(network.size, np.bool_)
    timed[[task for kind, task in rules if kind == "time"]] = True
    holds, quick = timed[network.tail] & timed[network.head], search.part(workers=1)
    quick.satisfied = True
    waived = network.having(
        tasks=tuple(
            replace(task, conditional=False)
            if task.conditional and task.option and k not in reached
            else task
            for k, task in enumerate(network.tasks)
        ),
        lag=np.where(holds, network.lag, NO_LAG),
        max_lag=np.where(holds, network.max_lag, NO_LIMIT),
        not_after=np.where(timed, network.not_after, NO_LIMIT),
    )
    return best_plan(waived, "finish", quick)


def _minimal(network: Network, core: list[_Rule], search: Search) -> list[_Rule]:
    """Drop the rules that the conflict can do without, halving each run that cannot go whole."""
    waiting = [core]
    while waiting and not search.expired:
        run = waiting.pop()
        rest = sorted(set(core).difference(run))
        if rest and _trial(network, rest, search).status == "infeasible":
            core = rest
        elif len(run) > 1:
            waiting += [run[len(run) // 2 :], run[: len(run) // 2]]
    return core


def contradiction(network: Network, search: Search) -> Reason:
    """Explain a network in plain numbers that is proved to have no variant, with no deadline or budget."""
    project, tasks = network.project, network.tasks
    core: list[_Rule] = [("reach", k) for k, task in enumerate(tasks) if task.conditional and task.option]
    untimed = _trial(network, core, search)
    if untimed.status != "infeasible":
        core += [("time", k) for k in range(network.size)]
    core, picks = _minimal(network, core, search), untimed.plan and untimed.plan.picks
    if search.expired:
        return Reason("The picks contradict each other. Allow more time to learn which.", ())
    conflict = [(kind, tasks[number]) for kind, number in core]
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
