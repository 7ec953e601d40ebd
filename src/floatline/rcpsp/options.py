"""Which tasks of a problem are optional, and the jobs and modes that they form."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floatline.model.project import Choice, Task
from floatline.network.graph import label_components
from floatline.network.problem import Problem
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, lean_kernel

ABSENT = -NO_LIMIT  # the start of a task that is not performed


class Options(NamedTuple):
    """Choice ``c`` has the options ``first[c]`` up to ``first[c + 1]``, and comes after the one it is in."""

    first: Ints
    within: Ints  # by choice: an option, or -1
    option: Ints  # by task, or -1
    conditional: Flags


class Jobs(NamedTuple):
    """A job is performed in one of its *modes*: tasks that exclude each other and have the same links.

    Jobs are in topological order. Every arc goes from a finish to a start. Row 0 of ``first_arc``, ``source``
    and ``lag`` lists each job's predecessors, and row 1 its successors.
    """

    first_mode: Ints
    task: Ints  # by mode
    first_arc: Ints
    source: Ints
    lag: Ints
    options: Options  # by job, and without the choices that became modes


def options_of(tasks: Sequence[Task], choices: Sequence[Choice]) -> Options:
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for task in tasks:
        if task.option is not None:
            names[task.option.partition("/")[0]][task.option] = None
    within = {choice.id: choice.within for choice in choices}

    def depth(choice: str) -> int:
        count = 0
        while outer := within.get(choice):
            choice, count = outer.partition("/")[0], count + 1
        return count

    ordered = sorted(names, key=depth)
    every = [option for choice in ordered for option in names[choice]]
    number = {None: -1} | {option: at for at, option in enumerate(every)}
    return Options(
        np.cumsum([0, *(len(names[choice]) for choice in ordered)]),
        np.array([number[within.get(choice)] for choice in ordered], np.int64),
        np.array([number[task.option] for task in tasks], np.int64),
        np.array([task.conditional for task in tasks], np.bool_),
    )


def no_options(size: int) -> Options:
    return Options(np.zeros(1, np.int64), np.empty(0, np.int64), np.full(size, -1), np.zeros(size, np.bool_))


def jobs_of(problem: Problem, options: Options) -> Jobs | None:
    """None if the arcs form a cycle, as maximum lags do."""
    leader, options = _merge_modes(problem, options)
    tail, head, lag = problem.arcs
    kept = (leader[tail] == tail) & (leader[head] == head)
    tail, head, lag = tail[kept], head[kept], (lag - problem.duration[tail])[kept]
    members, label = label_components(len(leader), tail, head)
    if len(np.unique(label)) < len(label) or (tail == head).any():
        return None
    leaders = members[leader[members] == members]
    job = np.empty_like(leader)
    job[leaders] = np.arange(len(leaders))
    job, every = job[leader], np.arange(len(leaders) + 1)
    task, ends = np.argsort(job, kind="stable"), np.array([job[head], job[tail]])
    by_end = np.argsort(ends, kind="stable")
    return Jobs(
        first_mode=np.searchsorted(job[task], every),
        task=task,
        first_arc=np.array([np.searchsorted(end[order], every) for end, order in zip(ends, by_end)]),
        source=np.take_along_axis(ends[::-1], by_end, 1).astype(np.uint32),  # Unsigned indices are faster.
        lag=lag[by_end],
        options=options._replace(option=options.option[leaders], conditional=options.conditional[leaders]),
    )


@lean_kernel
def mark_performed(jobs: Jobs, picks: Ints, picked: Flags, performed: Flags) -> int:
    """Work out which jobs the picks leave in. Returns how many jobs of picked options are not reached."""
    options, unreached = jobs.options, 0
    for choice in range(len(picks)):
        arises = options.within[choice] < 0 or picked[options.within[choice]]
        for option in range(options.first[choice], options.first[choice + 1]):
            picked[option] = arises and picks[choice] == option
    for job in range(len(performed)):
        allowed = options.option[job] < 0 or picked[options.option[job]]
        reached = not options.conditional[job]
        if allowed and not reached:
            for arc in range(jobs.first_arc[0, job], jobs.first_arc[0, job + 1]):
                reached |= performed[jobs.source[0, arc]]
        performed[job] = allowed and reached
        unreached += allowed and not reached and options.option[job] >= 0
    return int(unreached)


def _merge_modes(problem: Problem, options: Options) -> tuple[Ints, Options]:
    """For each task the first mode of its job, and the options that remain."""
    leader, option = np.arange(len(problem.duration)), options.option.copy()
    if not len(options.within):
        return leader, options
    links: list[set[tuple[bool, int, int]]] = [set() for _ in leader]
    for tail, head, lag in zip(*(column.tolist() for column in problem.arcs)):
        links[head].add((False, tail, lag))
        links[tail].add((True, head, lag - int(problem.duration[tail])))
    tasks_of: dict[int, list[int]] = defaultdict(list)
    for task, own in enumerate(option.tolist()):
        tasks_of[own].append(task)
    outer, remains = set(options.within.tolist()), np.ones(len(options.within), np.bool_)
    for choice, within in enumerate(options.within.tolist()):
        own = range(options.first[choice], options.first[choice + 1])
        modes = [task for each in own for task in tasks_of[each]]
        kinds = {(frozenset(links[t]), problem.release[t], problem.due[t]) for t in modes}
        plain = outer.isdisjoint(own) and not options.conditional[modes].any()
        if plain and len(modes) == len(own) and len(kinds) == 1:
            leader[modes], option[modes], remains[choice] = modes[0], within, False
    counts = np.diff(options.first)
    number = np.append(np.repeat(remains, counts).cumsum() - 1, -1)
    first = np.append(0, counts[remains].cumsum())
    return leader, Options(first, number[options.within[remains]], number[option], options.conditional)
