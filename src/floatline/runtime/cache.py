"""Compiled kernels on disk: one checksummed file for each kernel and signature, named by its content."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np

FOLDER_VARIABLE = "_FLOATLINE_CACHE"  # tells the compiler's process where to write
_CHECKSUM_BYTES = 32
_log = logging.getLogger("floatline")
_temporary: list[tempfile.TemporaryDirectory[str]] = []  # removed when the process ends


def read(name: str) -> bytes | None:
    """What was kept under a name; None if it is missing or damaged."""
    for folder in _folders():
        with suppress(OSError):
            content = (folder / f"{name}.nbc").read_bytes()
            if content[:_CHECKSUM_BYTES] == _checksum(name, content[_CHECKSUM_BYTES:]):
                return content[_CHECKSUM_BYTES:]
    return None


def write(name: str, payload: bytes) -> None:
    """Keep the payload, or say why the next run will have to compile it again."""
    path = writable_folder() / f"{name}.nbc"
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    try:
        draft.write_bytes(_checksum(name, payload) + payload)
        draft.replace(path)
    except OSError as error:
        _warn_of(f"{path.parent}: {error.strerror}")
        with suppress(OSError):
            draft.unlink()


def is_cached(function: Any) -> bool:
    """Whether some compiled form of the kernel seems to be on disk. This does not load Numba."""
    return any(any(folder.glob(f"{fingerprint(function)}_entry-*.nbc")) for folder in _folders())


@cache
def writable_folder() -> Path:
    """The first cache folder that takes a file, or else one that lasts as long as this process."""
    if inherited := os.environ.get(FOLDER_VARIABLE):
        return Path(inherited)
    for folder in _preferred():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    _warn_of(f"no file can be written in {' or '.join(map(str, _preferred()))}")
    with suppress(OSError):
        _temporary.append(tempfile.TemporaryDirectory(prefix="floatline-"))
        return Path(_temporary[0].name)
    return folder


@cache
def fingerprint(function: Any) -> str:
    """A name that changes with the kernel's code, its helpers' code and the constants that they use."""
    parts = [function.__module__, function.numba_options, function.__defaults__]
    for code in _nested(function.__code__):
        constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
        parts += [code.co_code, code.co_names, code.co_varnames, constants]
    parts += [_described(value) for value in globals_used(function).values() if value is not function]
    return f"{function.__name__}_{hashlib.sha256(repr(parts).encode()).hexdigest()[:16]}"


def globals_used(function: Any) -> dict[str, Any]:
    """The values in a function's module that its code names."""
    names = sorted({name for code in _nested(function.__code__) for name in code.co_names})
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def is_kernel(value: object) -> bool:
    return isinstance(value, FunctionType) and hasattr(value, "numba_options")


def _described(value: Any) -> object:
    if is_kernel(value):
        return fingerprint(value)
    if isinstance(
        value, FunctionType
    ):  # One of `instructions`, whose compiled form is elsewhere in its file.
        return Path(value.__code__.co_filename).read_bytes()
    if isinstance(value, np.ndarray):
        return value.tobytes()
    return (
        value if isinstance(value, int | float | str | tuple | np.dtype) else getattr(value, "_fields", None)
    )


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _nested(value)


def _folders() -> list[Path]:
    # In order of preference. An administrator may have filled one that the user cannot write in.
    folders = list(_preferred())
    return (
        folders[: folders.index(found) + 1] if (found := writable_folder()) in folders else [*folders, found]
    )


def _preferred() -> Iterator[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    yield Path(chosen, "floatline").absolute() if chosen else Path(__file__).parent / "__pycache__"
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    yield Path(os.path.expanduser(user), "floatline").absolute()


def _checksum(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()


@cache
def _warn_of(cause: str) -> None:
    _log.warning(
        f"Compiled routines cannot be kept for the next run ({cause}). "
        "Set NUMBA_CACHE_DIR to a folder that you can write in."
    )
