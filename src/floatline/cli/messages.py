"""Everything that goes to standard error: errors, notes and progress."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import click

from floatline.display.text import printable
from floatline.results.base import Note

_QUIET_SECONDS = 0.5
_VERBOSE = "floatline.verbose"


class Refusal(click.ClickException):
    """A floatline error on its way to the user."""

    exit_code = 2

    def show(self, file: IO[Any] | None = None) -> None:
        for line in self.message.split("\n"):
            click.echo(f"error: {printable(line)}", err=True)


def set_verbose(context: click.Context, _option: click.Parameter, verbose: bool) -> None:
    """The callback of ``--verbose``."""
    context.meta[_VERBOSE] = verbose


def show_notes(notes: Iterable[str]) -> None:
    """Say what was assumed or ignored. Routine notes come last, and several fold into one line."""
    _handler.clear()
    notes = list(notes)
    routine = [note for note in notes if Note.is_routine(note)]
    context = click.get_current_context(silent=True)
    if len(routine) > 1 and not (context and context.meta.get(_VERBOSE)):
        routine = [f"{len(routine):,} routine notes are left out: --verbose shows them."]
    for note in (*(note for note in notes if not Note.is_routine(note)), *routine):
        click.echo(f"note: {printable(note)}", err=True)


class _Handler(logging.Handler):
    """Prints messages, and keeps the latest line of progress beside a spinner on a terminal."""

    def __init__(self) -> None:
        super().__init__()
        self._status: Any = None

    def emit(self, record: logging.LogRecord) -> None:
        text = printable(record.getMessage())
        if record.levelno > logging.DEBUG or (hasattr(record, "verdict") and sys.stderr.isatty()):
            self.clear()
            click.echo(text, err=True)
        elif sys.stderr.isatty() and record.relativeCreated > 1000 * _QUIET_SECONDS:
            from rich.console import Console
            from rich.text import Text

            if self._status is None:
                self._status = Console(stderr=True).status("")
                self._status.start()
            self._status.update(Text(f"{text} (Ctrl-C keeps the best so far)"))

    def clear(self) -> None:
        if self._status is not None:
            self._status.stop()
            self._status = None


_handler = _Handler()


@contextmanager
def showing_messages() -> Iterator[None]:
    """Show the library's log while a command runs."""
    log = logging.getLogger("floatline")
    level, propagate = log.level, log.propagate
    log.addHandler(_handler)
    log.setLevel(logging.DEBUG)
    log.propagate = False
    try:
        yield
    finally:
        _handler.clear()
        log.removeHandler(_handler)
        log.setLevel(level)
        log.propagate = propagate
