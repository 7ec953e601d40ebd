"""The limits that every search obeys: time, cores, and Ctrl-C."""

import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from floatline.model.errors import InputError
from floatline.model.numbers import show
from floatline.runtime.background import compiler

DEFAULT_TIME_LIMIT = 60.0

_progress = logging.getLogger("floatline.progress")


class Search:
    """A running clock. Searches poll ``expired`` and return the best they have once it is true."""

    def __init__(self, time_limit: float | None = None, workers: int | None = None, seed: int = 0) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}")
        if workers is not None and workers < 1:
            raise InputError(f"the number of workers must be 1 or more, not {workers}")
        self.time_limit = math.inf if time_limit is None else time_limit
        self.workers = workers or _cores()
        self.seed = seed % (2**31 - 1)
        self.satisfied = False  # Any schedule will do: return at the first.
        self.ticks = 0  # Ticks in a unit of time, if the bounds on the finish are worth showing.
        self._began = time.monotonic() - compiler.uncounted_seconds
        self._stopped = False
        self._parent: Search | None = None

    @property
    def elapsed(self) -> float:
        """Seconds since the search began, less those for which the clock was stopped to compile."""
        return time.monotonic() - compiler.uncounted_seconds - self._began

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and 0 once stopped."""
        if self._stopped:
            return 0.0
        own = max(0.0, self.time_limit - self.elapsed)
        return own if self._parent is None else min(own, self._parent.remaining)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def stop(self) -> None:
        """End this search and its parts, from any thread."""
        self._stopped = True

    def part(self, seconds: float | None = None, workers: int | None = None) -> "Search":
        """A search that ends after ``seconds``, when it is stopped, or when this one ends."""
        part = Search(seconds, workers or self.workers, self.seed)
        part._parent, part.satisfied, part.ticks = self, self.satisfied, self.ticks
        return part

    def progress(self, text: str) -> None:
        """Say how far the search has come. A terminal shows the latest line."""
        _progress.debug(text)

    def verdict(self, text: str) -> None:
        """Say what is settled, while the search goes on for the reason. A terminal keeps this line."""
        _progress.debug(text, extra={"verdict": True})

    def bounds(self, finish: int | None, bound: int) -> None:
        """Show the best finish and the lower bound, given in ticks."""
        if self.ticks and not self.expired:
            best = "no schedule yet" if finish is None else f"best finish {show(finish / self.ticks)}"
            self.progress(f"{self.elapsed:.0f} s: {best}, none can finish before {show(bound / self.ticks)}")


@contextmanager
def searching(time_limit: float | None, workers: int | None = None, seed: int = 0) -> Iterator[Search]:
    """Run a search that a first Ctrl-C ends as its time limit would; a second one aborts."""
    search = Search(time_limit, workers, seed)

    def interrupt(*_: object) -> None:
        search.stop()
        compiler.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    in_main_thread = threading.current_thread() is threading.main_thread()
    with compiler.within(lambda: search.remaining), ExitStack() as stack:
        if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
            stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
        yield search


@contextmanager
def beside(search: Search, lanes: Sequence[Callable[[Search], object]]) -> Iterator[None]:
    """Run each lane in a thread while the block runs. It gets a search that ends with the block."""
    part = search.part()
    with ThreadPoolExecutor(max(1, len(lanes))) as pool:
        running = [pool.submit(lane, part) for lane in lanes if not part.expired]
        try:
            yield
        finally:
            part.stop()
    for lane in running:
        lane.result()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
