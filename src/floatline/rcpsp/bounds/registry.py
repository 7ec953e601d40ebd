"""The bounds by name. Each is a function ``(frame, search) -> Bound``, loaded on use."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from floatline.model.errors import InputError, suggestion
from floatline.network.problem import Problem
from floatline.rcpsp.bounds.frame import Frame, frame_of
from floatline.rcpsp.bounds.trials import Bound
from floatline.runtime.search import Search


class Entry(NamedTuple):
    home: str
    by_default: bool = True


# Cheapest first, which is the order they run in.
BOUNDS = {
    "critical-path": Entry("bounds.critical_path:bound"),
    "shift": Entry("bounds.shift:bound"),
    "work": Entry("bounds.work:bound", False),
    "flow": Entry("bounds.flow:bound"),
    "jpps": Entry("bounds.jpps:bound"),
    "jpps-plain": Entry("bounds.jackson:bound", False),
    "energy": Entry("bounds.energy:bound"),
    "iflow": Entry("bounds.iflow:bound"),
    "lp": Entry("bounds.lp:bound"),
    "lp-unit": Entry("bounds.lp:unit_bound"),
    "milp-dt": Entry("milp.relaxation:dt", False),
    "milp-ddt": Entry("milp.relaxation:ddt", False),
    "milp-flow": Entry("milp.relaxation:flow", False),
    "milp-partition": Entry("milp.relaxation:partition", False),
}


def check_name(name: str) -> None:
    if name not in BOUNDS:
        raise InputError(f"unknown bound {name!r}{suggestion(name, BOUNDS)}: use {', '.join(BOUNDS)}")


def load(name: str) -> Callable[[Frame, Search], Bound]:
    check_name(name)
    module, function = BOUNDS[name].home.split(":")
    found: Callable[[Frame, Search], Bound] = getattr(import_module(f"floatline.rcpsp.{module}"), function)
    return found


def lower_bound(problem: Problem, name: str, search: Search | None = None) -> Bound:
    """One named bound of a problem, in ticks (Sahli 2016, chapter 3).

    When ``search`` expires, the best value proved so far comes back. The manual gives each bound's cost.

    >>> from floatline import Project, Resource, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = [Task(name, 3, uses={"crew": 1}) for name in "abc"]
    >>> lower_bound(problem_of(Project(tasks, resources=[Resource("crew", 2)]))[0], "iflow")
    Bound(value=6, cut=None)
    """
    function, frame = load(name), frame_of(problem)
    return Bound(None) if frame is None else function(frame, search or Search())
