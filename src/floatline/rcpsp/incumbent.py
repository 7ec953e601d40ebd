"""The best schedule and the best bound so far, shared by the methods that work on one problem."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from floatline.network.problem import Outcome, Problem, finish_of
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search


class Incumbent:
    """Safe to use from several threads. Its ``search`` ends as soon as the question is settled.

    ``finish`` is ``NO_LIMIT`` without a schedule, and ``bound`` is ``NO_LIMIT`` once none can exist.
    """

    def __init__(self, problem: Problem, search: Search, method: str) -> None:
        self.problem, self.search, self.method = problem, search.part(), method
        self.start: Ints | None = None
        self.finish, self.bound = NO_LIMIT, 0
        self.shares: Ints | None = None  # of a redundant resource: see `bounds.feasible_sets`
        self._lock = threading.Lock()

    def offer(self, start: Ints, method: str) -> None:
        """Keep a valid schedule if it is the shortest yet."""
        finish = finish_of(self.problem, start)
        with self._changing():
            if finish < self.finish:
                self.start, self.finish, self.method = start.copy(), finish, method

    def replace(self, start: Ints) -> None:
        """Swap the schedule for a tidier one that is no longer."""
        with self._changing():
            self.start, self.finish = start.copy(), finish_of(self.problem, start)

    def beat(self, finish: int) -> None:
        """Want only schedules that end before ``finish``, which was reached elsewhere."""
        with self._changing():
            if finish < self.finish:
                self.start, self.finish = None, finish

    def prove(self, bound: int, method: str) -> None:
        """Record that no schedule finishes before ``bound``, or else before the one kept."""
        with self._changing():
            if self.bound < self.finish <= bound:
                self.method = method
            self.bound = max(self.bound, min(int(bound), self.finish))

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            yield
            if self.bound >= self.finish or (self.search.satisfied and self.start is not None):
                self.search.stop()

    def restarter(self, search: Search) -> Callable[[], None]:
        """A watch that ends a run of CP-SAT once it has been behind for as long as it had run before.

        A running CP-SAT cannot be told of a shorter schedule, and a restart forgets what it has learned.
        """
        given = self.finish

        def watch() -> None:
            if self.method == "cp":
                search.time_limit = math.inf
            elif self.finish < given and math.isinf(search.time_limit):
                search.time_limit = 2 * search.elapsed + 0.2

        return watch

    def report(self) -> None:
        """Show progress. Only the main thread calls this."""
        self.search.bounds(None if self.start is None else self.finish, self.bound)

    def outcome(self) -> Outcome:
        if self.start is None:
            return Outcome(
                "infeasible" if self.bound >= NO_LIMIT else "unknown", None, self.bound, self.method
            )
        return Outcome(
            "optimal" if self.bound >= self.finish else "feasible", self.start, self.bound, self.method
        )
