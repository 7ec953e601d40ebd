"""Reads files within the size limit, and writes them whole or not at all."""

import os
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from floatline.model.errors import InputError
from floatline.model.limits import MAX_FILE_BYTES


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The file's content. Raises ``InputError`` if it is missing, empty or too large."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                data = file.read() if status.st_size <= MAX_FILE_BYTES else None
            else:
                data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", name) from None
    if data is None or len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", name)
    if not data or data.isspace():
        raise InputError("the file is empty", name)
    return data


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn a failure of the system, while a file is made or saved, into an ``InputError`` that names it."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror or error}", os.fspath(path)) from None


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
    with writing(path):
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device must not be replaced.
            Path(path).write_bytes(data)
            return
        try:
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the ``InputError`` that writing this file would raise after the work is done."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        cause = "it is a folder"
    elif not os.path.isdir(target.parent):
        cause = "its folder does not exist"
    elif os.path.isfile(target) and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        cause = "it is read-only"  # The mode counts too, as an administrator may write to anything.
    elif not os.access(target.parent, os.W_OK) and (os.path.isfile(target) or not os.path.exists(path)):
        cause = "its folder is read-only"
    else:
        return
    raise InputError(f"cannot write the file: {cause}", os.fspath(path))


def extension_among(known: Collection[str], path: str | os.PathLike[str], verb: str) -> str:
    """The file's extension in lower case. Raises ``InputError``, listing the ``known``, if it is another."""
    extension = Path(path).suffix.lower()
    if extension not in known:
        kind = f"{extension} files" if extension else "a file with no extension"
        raise InputError(f"floatline cannot {verb} {kind}, only {', '.join(known)}", os.fspath(path))
    return extension
