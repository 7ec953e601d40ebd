"""Runs the compiled tree in short slices, trading schedules and bounds with an incumbent."""

from collections.abc import Callable

from floatline.model.errors import UnsupportedError
from floatline.network.loads import Loads, loads_of
from floatline.network.problem import Outcome, Problem
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.bounds import quick_bound
from floatline.rcpsp.branch_and_bound.distances import close
from floatline.rcpsp.branch_and_bound.state import new_state
from floatline.rcpsp.branch_and_bound.tree import EXHAUSTED, IMPROVED, OUT_OF_MEMORY, explore
from floatline.rcpsp.incumbent import Incumbent
from floatline.runtime.kernel import Ints, if_ready, is_compiling
from floatline.runtime.search import Search

METHOD = "bnb"
MOST_TASKS = 1_200
SLICE = 3_000_000  # steps of work: about a hundredth of a second
PYTHON_SLICE = SLICE // 50  # while the kernels are being compiled


def branch_and_bound(problem: Problem, search: Search | None = None) -> Outcome:
    """The least finish under resources and stocks, by ordering pairs of events (Sahli 2016, section 4.3).

    Exponential at worst. Memory is quadratic in the number of tasks, which may be at most 1,200.

    >>> from floatline import Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = (Task("sell", 4, produces={"cash": 5}), Task("buy", 1, consumes={"cash": 5}))
    >>> problem, _ = problem_of(Project(tasks, stocks=(Stock("cash"),)))
    >>> branch_and_bound(problem).start.tolist()
    [0, 4]
    """
    if len(problem.duration) > MOST_TASKS:
        raise UnsupportedError(
            f"method bnb keeps a distance for every pair of tasks, so it takes at most {MOST_TASKS:,} "
            f"tasks, not {len(problem.duration):,}: use auto or list"
        )
    incumbent = Incumbent(problem, search or Search(), METHOD)
    incumbent.prove(NO_LIMIT if (bound := quick_bound(problem)) is None else bound, METHOD)
    tree = Tree(incumbent, loads_of(problem))
    while tree.alive and not incumbent.search.expired:
        tree.step()
        incumbent.report()
    return incumbent.outcome()


class Tree:
    """A search that can be paused. ``work`` counts its steps, the same at either kernel speed."""

    def __init__(
        self, incumbent: Incumbent, loads: Loads, *, compiled: bool = False, probing: bool = True
    ) -> None:
        self._incumbent, self._loads = incumbent, loads
        self._state = new_state(incumbent.problem, loads)
        self._state.now[0].probing = probing
        self._size, self._closed = len(self._state.distance), 0
        self._assumed_work = NO_LIMIT if compiled else 30 * self._size**3
        self._run: Callable[..., int] = explore
        self.alive, self.work = True, 0

    def is_up_to_speed(self) -> bool:
        """False while it runs as Python only because the compiler has not finished."""
        return self._kernel() is not explore or not is_compiling(explore)

    def step(self) -> None:
        """Search for one slice."""
        if self._closed < self._size:
            self._close_distances()
            return
        incumbent, state, now = self._incumbent, self._state, self._state.now[0]
        now.best, before = min(now.best, incumbent.finish), now.work
        now.target = max(now.target, incumbent.bound)
        work = min(SLICE, max(30 * self._size**3, self.work))
        verdict = self._kernel()(state, self._loads, work if self.is_up_to_speed() else PYTHON_SLICE)
        self.work += int(now.work - before)
        if verdict == IMPROVED:
            incumbent.offer(state.distance[now.origin, : now.origin], METHOD)
        incumbent.prove(now.best if verdict == EXHAUSTED else now.least, METHOD)
        self.alive = verdict not in (EXHAUSTED, OUT_OF_MEMORY)

    def root_distances(self) -> Ints | None:
        """The distances that hold in every schedule shorter than the best, between tasks and the origin."""
        if self._closed < self._size or not self.alive:
            return None
        state, now = self._state, self._state.now[0]
        distance = state.distance.copy()
        undone = state.changes[: now.changes][::-1]
        undone = undone[state.rules.level[undone.rule] > 0]
        distance[undone.tail, undone.head] = undone.old  # Of repeated indices the last, the oldest, stays.
        return distance[:-1, :-1]

    def _kernel(self) -> Callable[..., int]:
        if self._run is explore:
            self._run = if_ready(explore, self._assumed_work + 5 * self.work, self._state, self._loads, 0)
        return self._run

    def _close_distances(self) -> None:
        first, run = self._closed, if_ready(close, self._assumed_work, self._state.distance, 0, 0)
        work = PYTHON_SLICE if run is close and is_compiling(close) else 10 * SLICE
        self._closed = min(self._size, first + 1 + work // self._size**2)
        self.work += (self._closed - first) * self._size**2 // 10
        if not run(self._state.distance, first, self._closed):
            self._incumbent.prove(NO_LIMIT, METHOD)
            self.alive = False
