"""HiGHS prints a stray line when it repairs a solution, whatever its options. That would spoil ``--json``."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_lock = threading.Lock()
_saved: list[int] = []  # a copy of standard output for each solve under way; the first is the real one


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Send whatever C code prints meanwhile to standard error."""
    try:
        with _lock:
            os.fstat(2)
            _saved.append(os.dup(1))
            os.dup2(2, 1)
    except OSError:  # A process without standard streams has nothing to spoil.
        yield
        return
    try:
        yield
    finally:
        with _lock:
            with suppress(OSError, TypeError):  # Windows has no such handle on the C library.
                ctypes.CDLL(None).fflush(None)
            copy = _saved.pop()
            os.dup2(copy, 1)
            os.close(copy)
