"""Holds off Python's search for cycles while many objects are made that all stay in use."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """As a context or a decorator. The collector is left on or off as it was found."""
    if not gc.isenabled():  # Perhaps by another thread, which is about to turn it on again.
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
            gc.freeze()  # With the next line, this makes all objects old without visiting any.
            gc.unfreeze()
        gc.enable()
