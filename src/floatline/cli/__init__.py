"""The command line. Each module in ``commands`` is one command, loaded only when it is run."""

import gc
import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from floatline import __version__
from floatline.cli import commands
from floatline.cli.messages import Refusal, showing_messages
from floatline.model.errors import FloatlineError
from floatline.runtime.background import compiler

_SECTIONS = {
    "Plan": "schedule ranges crash options funding",
    "Run a live job": "check compare cashflow report",
    "Files": "example convert batch",
    "Research": "bounds generate",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in _SECTIONS.items():
            listed = ((name, self.get_command(ctx, name)) for name in names.split())
            with formatter.section(heading):
                formatter.write_dl([(name, item.get_short_help_str(200)) for name, item in listed if item])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with showing_messages():
                return super().invoke(ctx)
        except FloatlineError as error:
            raise Refusal(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:  # Files name their own faults, so this is most often a full standard output.
            _discard_output()
            raise Refusal(
                f"{error.filename or 'cannot write the answer'}: {error.strerror or error}"
            ) from None
        except KeyboardInterrupt:
            compiler.interrupted = True
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


def _discard_output() -> None:
    """What cannot be flushed now would fail again at exit, and change the exit code."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="floatline")
def cli() -> None:
    """Project schedules past the critical path, for P6, Microsoft Project and spreadsheets.

    Start with 'floatline schedule FILE'. 'floatline COMMAND --help' has examples.

    Exit codes: 0 answered, 1 proved impossible, 2 bad input or usage, 3 no answer within the limit.
    """


def main() -> None:
    """Run the command line as a process."""
    gc.set_threshold(100_000, 50, 100)  # Large projects are millions of objects with no cycles to find.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="floatline")
