"""Numba's dispatchers for kernels. Importing this loads Numba, so do it only on use.

Every helper is compiled and cached by itself, so a compilation that is cut short resumes where it stopped.
"""

import hashlib
import pickle
import sys
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, compiler_lock, registry, serialize

from floatline.runtime import cache as disk
from floatline.runtime.instructions import teach_numba

types: Any = numba.types  # Its stubs leave out most of it.


class _Cache(caching.NullCache):  # type: ignore[misc]
    """Numba's own cache watches only one source file, and fails on a damaged entry."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def load_overload(self, signature: Any, context: Any) -> Any:
        payload = disk.read(self._name(signature, context.codegen()))
        if payload is None:
            return None
        context.refresh()
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            disk.write(self._name(signature, result.codegen), serialize.dumps(result._reduce()))

    def holds(self, signature: Any, context: Any) -> bool:
        return disk.read(self._name(signature, context.codegen())) is not None

    def _name(self, signature: Any, codegen: Any) -> str:
        key = (
            [_described(kind) for kind in signature],
            codegen.magic_tuple(),
            numba.__version__,
            sys.version,
        )
        return f"{self._prefix}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    class NotLoadedError(Exception):
        """Raised by a call with types for which nothing is loaded, in place of compiling."""

    def signature_of(self, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        omitted = self._compiler.pysig.parameters.values()
        defaults = [types.Omitted(parameter.default) for parameter in list(omitted)[len(arguments) :]]
        return (*map(self.typeof_pyval, arguments), *defaults)

    def layout_of(self, value: Any) -> object:
        """All that a value's type depends on. Numba takes milliseconds to type a tuple of record arrays."""
        if isinstance(value, np.ndarray):
            return type(value), value.dtype, value.ndim, value.flags.num
        if isinstance(value, tuple):
            return type(value), *map(self.layout_of, value)
        return self.typeof_pyval(value)

    def load(self, signature: tuple[Any, ...]) -> bool:
        """Whether the kernel can be called with these types, once what is on disk has been loaded."""
        if signature not in self.overloads and self._cache.holds(signature, self.targetctx):
            self.compile(signature)
        return signature in self.overloads

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # Numba would compile a helper again for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def _compile_for_args(self, *_: Any) -> None:
        raise self.NotLoadedError


@compiler_lock.global_compiler_lock  # type: ignore[untyped-decorator]
@cache
def dispatcher(function: Any, *, entry: bool) -> Any:
    """The kernel's compiled forms: an entry is called from Python, and the others from kernels."""
    teach_numba()
    namespace = dict(function.__globals__)
    copy = FunctionType(function.__code__, namespace, None, function.__defaults__)
    copy.__qualname__ = disk.fingerprint(function) + ("_entry" if entry else "")
    options = {"nopython": True, "nogil": entry, "no_cfunc_wrapper": True, "no_cpython_wrapper": not entry}
    made = _Dispatcher(copy, targetoptions=options | function.numba_options)
    made._cache = _Cache(copy.__qualname__)
    for name, value in disk.globals_used(function).items():
        if disk.is_kernel(value):
            namespace[name] = made if value is function else dispatcher(value, entry=False)
    return made


def _described(kind: Any) -> object:
    # The name of a NamedTuple's type leaves out its fields.
    if isinstance(kind, types.BaseNamedTuple):
        return kind.instance_class.__module__, kind.name, kind.fields, [_described(part) for part in kind]
    return kind.name
