"""The bounds that cost a search next to nothing."""

from floatline.network.problem import Problem
from floatline.rcpsp.bounds.frame import frame_of
from floatline.rcpsp.bounds.shift import shifted
from floatline.rcpsp.bounds.work import worked


def quick_bound(problem: Problem) -> int | None:
    """A time, in ticks, before which no schedule finishes; None if the problem is proved impossible.

    The best of the critical path, the resources' work content and the shifting bound (Sahli 2016,
    section 3.3.4). It takes the longest paths and a few sorts for each resource and stock.

    >>> from floatline import Project, Resource, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = [Task(name, 3, uses={"crew": 1}) for name in "abc"]
    >>> quick_bound(problem_of(Project(tasks, resources=[Resource("crew", 2)]))[0])
    6
    """
    frame = frame_of(problem)
    if frame is None or (low := worked(frame)) is None:
        return None
    return shifted(frame, low)
