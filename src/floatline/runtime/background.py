"""Compiles kernels in another process, which ends when it has nothing to do and never outlives this one."""

import atexit
import logging
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, cast

from floatline.runtime.cache import FOLDER_VARIABLE, writable_folder

_GRACE = 2.0  # seconds that the compiler gets at exit, so that short runs also add to the cache
_TURN = 1.5  # seconds after which a kernel that is waited for puts another back in the queue
_IDLE = 2.0  # seconds that it waits for another kernel
_POLL = 0.02
_log = logging.getLogger("floatline")

_Request = tuple[Any, tuple[Any, ...]]  # a kernel and the types of its arguments


class Compiler:
    """Takes requests from any thread, and serves those for the most work first."""

    def __init__(self) -> None:
        self.interrupted = False
        self._changed = threading.Condition()
        self._done: dict[_Request, threading.Event] = {}
        self._waiting: dict[_Request, float] = {}
        self._current: tuple[_Request, float] | None = None
        self._serving = False
        self._child: subprocess.Popen[bytes] | None = None
        self._limits: list[Callable[[], float]] = []
        self._overdue = 0.0  # how long after its limit the last search ended
        self._on_the_spot = threading.Lock()
        self._stopped_clock: tuple[float, float | None] = (0.0, None)  # seconds so far, and since when
        self._announced = False

    def request(self, function: Any, signature: tuple[Any, ...], work: float) -> threading.Event:
        """Ask for a kernel. The event is set once it is in the cache, or has failed to get there."""
        with self._changed:
            if (function, signature) not in self._done:
                self._announce()
                self._done[function, signature] = threading.Event()
                self._waiting[function, signature] = work
                self._changed.notify()
                if not self._serving:
                    self._serving = True
                    threading.Thread(target=self._serve, daemon=True).start()
            return self._done[function, signature]

    def is_busy_with(self, function: Any) -> bool:
        with self._changed:
            return any(wanted is function and not done.is_set() for (wanted, _), done in self._done.items())

    def wait_for(self, request: _Request, *, needed: bool) -> bool:
        """Wait for a request, which goes first. If it is not needed, wait only while a search has time left.

        If it is needed, Ctrl-C aborts, as there is no answer to keep.
        """
        done, began = self._done[request], time.monotonic()
        while not done.wait(_POLL):
            if needed and self.interrupted:
                raise KeyboardInterrupt
            if not needed and not max((remaining() for remaining in self._limits.copy()), default=1):
                return False
            with self._changed:
                if request in self._waiting:
                    self._waiting[request] = math.inf
                    if self._current and self._current[1] < math.inf and time.monotonic() > began + _TURN:
                        self._waiting.update([self._current])
                        self._end_child()
        return True

    @contextmanager
    def within(self, remaining: Callable[[], float]) -> Iterator[None]:
        """Let a search's time limit bound the waits for the compiler."""
        self.interrupted = False
        ends = time.monotonic() + remaining()
        self._limits.append(remaining)
        try:
            yield
        finally:
            self._limits.remove(remaining)
            self._overdue = max(0.0, time.monotonic() - ends)

    @property
    def uncounted_seconds(self) -> float:
        """The time spent compiling on the spot, which time limits leave out."""
        seconds, since = self._stopped_clock
        return seconds if since is None else seconds + time.monotonic() - since

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        with self._on_the_spot:
            self._announce()
            self._stopped_clock = (self.uncounted_seconds, time.monotonic())
            try:
                yield
            finally:
                self._stopped_clock = (self.uncounted_seconds, None)

    def close(self) -> None:
        """Give the compiler a moment to finish, unless the user wants to stop, and end it."""
        until = time.monotonic() + _GRACE - self._overdue
        aborted = self.interrupted or getattr(sys, "last_type", None) is KeyboardInterrupt
        with suppress(KeyboardInterrupt):
            for done in [] if aborted else list(self._done.values()):
                done.wait(max(0.0, until - time.monotonic()))
        with self._changed:
            self._waiting.clear()
            self._end_child()

    def _announce(self) -> None:
        if not self._announced:
            self._announced = True
            _log.info("Compiling fast routines, which are kept. Until they are ready, the work goes slower.")

    def _serve(self) -> None:
        while request := self._next_request():
            try:
                orders, answers = self._pipes()
                pickle.dump(request, orders)
                orders.flush()
                succeeded = bool(answers.read(1))
            except (OSError, ValueError, AttributeError, pickle.PicklingError):
                succeeded = False
            with self._changed:
                self._current = None
                if not succeeded:
                    self._end_child()
                if request not in self._waiting:
                    self._done[request].set()

    def _next_request(self) -> _Request | None:
        with self._changed:
            if not self._changed.wait_for(lambda: self._waiting, _IDLE):
                self._serving = False
                self._end_child()
                return None
            request = max(self._waiting, key=self._waiting.__getitem__)
            self._current = request, self._waiting.pop(request)
            return request

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        with self._changed:
            if self._child is None:
                settings = {
                    "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
                    "OPENBLAS_NUM_THREADS": "1",
                    FOLDER_VARIABLE: str(writable_folder()),
                }
                self._child = subprocess.Popen(
                    [sys.executable, "-P", "-m", "floatline.runtime.compiling"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | settings,
                )
            return cast(IO[bytes], self._child.stdin), cast(IO[bytes], self._child.stdout)

    def _end_child(self) -> None:
        with self._changed:
            if child := self._child:
                self._child = None
                child.kill()
                with suppress(OSError), child:  # Closes its pipes, and waits for it.
                    pass


compiler = Compiler()
atexit.register(compiler.close)
if hasattr(os, "register_at_fork"):  # A fork has none of the threads, and must not end its parent's compiler.
    os.register_at_fork(after_in_child=lambda: Compiler.__init__(compiler))
