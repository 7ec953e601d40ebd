"""One source, two speeds: hot loops run as plain Python on small inputs, and compiled on large ones.

Numba takes most of a second to load, so it is imported only when a kernel is first wanted compiled. A kernel
that is not in the cache is compiled by another process, and runs as Python meanwhile.

``FLOATLINE_KERNELS=python`` or ``compiled`` forces one speed. With ``compiled`` or ``wait``, kernels are
compiled on the spot, and time limits do not count it.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from floatline.runtime.background import compiler
from floatline.runtime.cache import is_cached

Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Reals: TypeAlias = NDArray[np.float64]

# About the number of inner-loop steps that Python does in the time it takes to load Numba,
COMPILE_ABOVE = 200_000
# and in the time it takes to compile a small kernel.
_WAIT_ABOVE = 5_000_000
# Once Numba is loaded, fetching one more compiled kernel is about this much cheaper.
_WARM = 20

_Function = TypeVar("_Function", bound=Callable[..., Any])
_loaded: set[Any] = set()
_ready: set[object] = set()
_uncompiled: dict[Any, float] = {}
_dispensable = ContextVar("dispensable", default=False)


class _LateError(Exception):
    pass


def kernel(function: _Function) -> _Function:
    """Mark a function as one that Numba may compile. Kernels call each other by their bare names."""
    return _marked(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that creates no array and calls only lean kernels.

    It is compiled without reference counts, which otherwise cost two atomic steps for every array in a
    NamedTuple on every call.
    """
    return _marked(function, _nrt=False)


def inline_kernel(function: _Function) -> _Function:
    """A lean kernel compiled into its callers, for a short step that would cost less than its arguments."""
    return _marked(function, _nrt=False, forceinline=True)


def at_speed(function: _Function, work: float) -> _Function:
    """The kernel at the speed that suits about ``work`` inner-loop steps.

    A call for much work waits for the compiler. See `if_ready` and `dispensable` for searches.
    """
    if not _is_worth_compiling(function, work):
        return function
    entry = _entry(function)

    def run(*arguments: Any) -> Any:
        try:
            return entry(*arguments)
        except entry.NotLoadedError:
            pass
        return _best_form(function, arguments, work, wait=work > _WAIT_ABOVE)(*arguments)

    return cast(_Function, run)


def if_ready(function: _Function, work: float, *arguments: Any) -> _Function:
    """As `at_speed`, for a call with arguments of these types, but the function itself until it is compiled.

    A search that runs in slices uses this, and takes shorter slices while it gets the function itself.
    """
    if not _is_worth_compiling(function, work):
        return function
    return cast(_Function, _best_form(function, arguments, work, wait=False))


class KernelSpeed:
    """Runs kernels as Python until the steps spent would have paid for loading their compiled form."""

    def __init__(self) -> None:
        self._steps = 0

    @property
    def quick(self) -> bool:
        """Whether the steps so far have earned the compiled form."""
        return self._steps > COMPILE_ABOVE

    def __call__(self, function: _Function, steps: int) -> _Function:
        return at_speed(function, max(steps, min(self._spend(steps), 2 * COMPILE_ABOVE)))

    def if_ready(self, function: _Function, steps: int, *arguments: Any) -> _Function:
        """The same, but it never waits for the compiler."""
        return if_ready(function, self._spend(steps), *arguments)

    def _spend(self, steps: int) -> int:
        self._steps += steps * (_WARM if "numba" in sys.modules else 1)
        return self._steps


@contextmanager
def dispensable() -> Iterator[None]:
    """Leave the block if time runs out while a kernel in it waits for the compiler."""
    token = _dispensable.set(True)
    try:
        with suppress(_LateError):
            yield
    finally:
        _dispensable.reset(token)


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether this process already holds the compiled kernel."""
    return function in _loaded


def is_compiling(function: Callable[..., Any]) -> bool:
    """Whether the kernel has been wanted compiled, and is not ready yet."""
    return compiler.is_busy_with(function)


def _marked(function: _Function, **options: bool) -> _Function:
    vars(function)["numba_options"] = options
    return function


def _is_worth_compiling(function: Any, work: float) -> bool:
    forced = os.environ.get("FLOATLINE_KERNELS")
    if forced in ("python", "compiled") or work > COMPILE_ABOVE:
        return forced != "python"
    # Small calls add up. Once they have, load the kernel if Numba is in and nothing needs compiling.
    _uncompiled[function] = _uncompiled.get(function, 0.0) + work
    if _uncompiled[function] <= COMPILE_ABOVE or not _loaded:
        return False
    if not (ready := is_loaded(function) or is_cached(function)):
        _uncompiled[function] = 0.0
    return ready


def _best_form(function: Any, arguments: tuple[Any, ...], work: float, *, wait: bool) -> Any:
    entry = _entry(function)
    if (call := (function, entry.layout_of(arguments))) in _ready:
        return entry
    signature = entry.signature_of(arguments)
    if not entry.load(signature):
        if os.environ.get("FLOATLINE_KERNELS") not in ("compiled", "wait"):
            done = compiler.request(function, signature, work)
            if wait and not compiler.wait_for((function, signature), needed=not _dispensable.get()):
                raise _LateError
            if not done.is_set():
                return function
        if not entry.load(signature):  # If the other process failed, this one does the work or shows why not.
            with compiler.off_the_clock():
                entry.compile(signature)
    _loaded.add(function)
    _ready.add(call)
    return entry


@cache
def _entry(function: Any) -> Any:
    from floatline.runtime.dispatch import dispatcher

    return dispatcher(function, entry=True)
