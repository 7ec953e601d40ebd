"""A project's tasks and links as integer arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number, Time, as_number
from floatline.model.project import Project
from floatline.network.scale import NO_LIMIT, Scale
from floatline.runtime.kernel import Flags, Ints


class ConstantNetwork(NamedTuple):
    """Tasks and links with constant lags, in the project's order and in ticks."""

    duration: Ints
    release: Ints  # earliest start, never below 0
    due: Ints  # latest finish under not_after and the deadline, or NO_LIMIT
    tail: Ints
    head: Ints
    from_finish: Flags  # the link leaves the finish of its tail (FS, FF)
    to_finish: Flags  # the link enters the finish of its head (FF, SF)
    lag: Ints
    max_lag: Ints  # or NO_LIMIT
    group: Ints  # either-or group, numbered from 0 across the project; -1 for a plain link


class Arcs(NamedTuple):
    """Rules ``start[head] >= start[tail] + lag``."""

    tail: Ints
    head: Ints
    lag: Ints


def network_of(project: Project, also: Iterable[Number] = ()) -> tuple[ConstantNetwork, Scale]:
    """Scale a project in plain numbers. ``also`` lists further times, such as ranges, for the scale."""
    tasks, links = project.tasks, project.links
    durations = [task.duration for task in tasks]
    releases = [max(0, as_number(task.not_before)) if task.not_before else 0 for task in tasks]
    dues = [_optional(task.not_after) for task in tasks]
    lags = [link.lag for link in links]
    max_lags = [link.max_lag for link in links]
    deadline = _optional(project.deadline)
    limits = [time for time in (*dues, *max_lags, deadline) if time is not None]
    scale = Scale.fitting(
        [*durations, *releases, *lags, *limits, *also], "the durations, lags and dates", project.source
    )
    index = {task.id: number for number, task in enumerate(tasks)}
    groups: dict[tuple[str, str], int] = {}
    group = [
        -1 if link.any is None else groups.setdefault((link.successor, link.any), len(groups))
        for link in links
    ]
    types = np.frombuffer("".join([link.type for link in links]).encode(), "S1").reshape(-1, 2)
    network = ConstantNetwork(
        duration=scale.array(durations),
        release=scale.array(releases),
        due=np.minimum(scale.array(dues), NO_LIMIT if deadline is None else scale.up(deadline)),
        tail=np.array([index[link.predecessor] for link in links], dtype=np.int64),
        head=np.array([index[link.successor] for link in links], dtype=np.int64),
        from_finish=types[:, 0] == b"F",
        to_finish=types[:, 1] == b"F",
        lag=scale.array(lags),
        max_lag=scale.array(max_lags),
        group=np.array(group, dtype=np.int64),
    )
    return network, scale


def start_arcs(network: ConstantNetwork) -> Arcs:
    """Every link as an arc between starts, in the links' order, then one arc back for each maximum lag."""
    duration, tail, head = network.duration, network.tail, network.head
    shift = duration[tail] * network.from_finish - duration[head] * network.to_finish
    capped = network.max_lag < NO_LIMIT
    return Arcs(
        np.concatenate([tail, head[capped]]),
        np.concatenate([head, tail[capped]]),
        np.concatenate([shift + network.lag, -(shift + network.max_lag)[capped]]),
    )


def _optional(time: Time | None) -> Number | None:
    return None if time is None else as_number(time)
