"""Spreads pieces of work over a search's cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from floatline.runtime.kernel import Ints, dispensable
from floatline.runtime.search import Search

_Piece = TypeVar("_Piece")
# Below this many inner-loop steps, starting threads costs more than they save.
_THREADS_ABOVE = 3_000_000
_POLL_SECONDS = 0.05


def run_in_parallel(
    job: Callable[[_Piece], None],
    pieces: Sequence[_Piece],
    search: Search,
    work: int,
    stop: Ints | None = None,
) -> None:
    """Do the pieces in order until time is up, and then set ``stop[0]`` for the kernels still running."""
    waiting = iter(pieces)

    def drain() -> None:
        for piece in waiting:
            if search.expired:
                return
            with dispensable():
                job(piece)

    if work <= _THREADS_ABOVE:
        drain()
        return
    with ThreadPoolExecutor(search.workers) as pool:
        running = [pool.submit(drain) for _ in range(min(search.workers, len(pieces)))]
        try:
            while wait(running, _POLL_SECONDS).not_done and not search.expired:
                continue
        except KeyboardInterrupt:
            search.stop()
            raise
        finally:
            if stop is not None and search.expired:
                stop[0] = 1
        for future in running:
            future.result()
