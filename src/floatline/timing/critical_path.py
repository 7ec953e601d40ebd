"""The schedule of a project whose tasks are fixed and limited by links and dates alone."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from floatline.model.numbers import show, tidy
from floatline.model.project import Project
from floatline.model.quick import from_columns
from floatline.network.arrays import Arcs, ConstantNetwork, network_of, start_arcs
from floatline.network.paths import chain_to, longest_paths
from floatline.network.scale import Scale
from floatline.results.base import Reason
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.runtime.garbage import collector_paused
from floatline.timing.floats import LoopError, floats_of
from floatline.timing.messages import lateness_text, time_text

METHOD = "critical-path"


@collector_paused()
def critical_path(project: Project, *, advise: bool = True) -> Schedule:
    """Early and late times in plain numbers, taking every task as performed and every link as plain.

    Without ``advise``, a missed date comes with no advice: on part of a project, that could fall short.
    """
    network, scale = network_of(project)
    arcs = start_arcs(network)
    try:
        times = floats_of(network.duration, arcs, network.release, network.due)
    except LoopError as error:
        return Schedule.impossible(_loop_reason(project, arcs, scale, error.loop), METHOD)
    if times.total_float.min() < 0:
        return Schedule.impossible(_late_reason(project, network, arcs, scale, advise), METHOD)
    early, late = times.early_start, times.late_start
    ticks = {
        "start": early,
        "finish": early + network.duration,
        "duration": network.duration,
        "late_start": late,
        "late_finish": late + network.duration,
        "total_float": times.total_float,
        "free_float": times.free_float,
    }
    columns: dict[str, Iterable[object]] = {
        **{name: scale.numbers(column) for name, column in ticks.items()},
        "id": [task.id for task in project.tasks],
        "name": [task.name or None for task in project.tasks],
        "performed": repeat(True),
        "critical": (times.total_float == 0).tolist(),
    }
    tasks = tuple(from_columns(ScheduledTask, len(early), columns))
    last = len(tasks) - 1 - int(np.argmax((early + network.duration)[::-1]))
    path = chain_to(last, longest_paths(arcs, network.release).parent)
    finish = scale.down(times.finish)
    return Schedule(
        status="optimal",
        finish=finish,
        lower_bound=finish,
        cost=tidy(sum(task.cost for task in project.tasks)),
        method=METHOD,
        tasks=tasks,
        critical_path=tuple(project.tasks[number].id for number in path),
    )


def chain_text(project: Project, chain: list[int]) -> str:
    """Name a chain of tasks for a sentence, eliding the middle of a long one."""
    names = [project.tasks[number].label for number in chain]
    if len(names) > 24:
        names[12:-11] = [f"({len(names) - 23} more)"]
    return " > ".join(names)


def _loop_reason(project: Project, arcs: Arcs, scale: Scale, loop: list[int]) -> Reason:
    first = loop.index(min(loop))
    loop = loop[first:] + loop[:first]
    following = np.full(len(project.tasks), -1)
    following[loop] = np.roll(loop, -1)
    on_loop = following[arcs.tail] == arcs.head
    longest = np.full(len(project.tasks), np.iinfo(np.int64).min)
    np.maximum.at(longest, arcs.tail[on_loop], arcs.lag[on_loop])
    excess = show(scale.down(longest[loop].sum()))
    text = (
        f"The links form a loop that cannot be met: {chain_text(project, [*loop, loop[0]])}. "
        f"Remove one of these links, or ease their lags or durations by {excess} in all."
    )
    return Reason(text, tuple(project.tasks[number].id for number in loop))


def _late_reason(
    project: Project, network: ConstantNetwork, arcs: Arcs, scale: Scale, advise: bool
) -> Reason:
    paths = longest_paths(arcs, network.release)
    finish = paths.time + network.duration
    late = int(np.argmax(finish - network.due))
    chain = chain_to(late, paths.parent)
    earliest, due = scale.down(finish[late]), scale.down(network.due[late])
    text = f"{lateness_text(project, late, earliest, due)}."
    if len(chain) > 1:
        text += f" The chain that sets this is {chain_text(project, chain)}."
    if release := network.release[chain[0]]:
        first = project.tasks[chain[0]]
        text += f" {first.label} may not start before {time_text(project, scale.down(release))}."
    if advise:
        text += f" Allow {show(earliest - due)} more, or shorten the work by as much."
    return Reason(text, tuple(project.tasks[number].id for number in chain))
