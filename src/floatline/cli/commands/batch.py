import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

import click

from floatline.batching import run_batch
from floatline.batching.jobs import BAD_INPUT, CRASHED
from floatline.batching.journal import Journal, fingerprint, line_of
from floatline.batching.listing import prepare_outputs, project_files
from floatline.cli.help import Command
from floatline.cli.jobs import PLACEHOLDER, split_files
from floatline.cli.messages import show_notes

_VERDICTS = {
    0: "answered",
    1: "impossible",
    3: "with no answer in time",
    BAD_INPUT: "refused",
    CRASHED: "crashed",
}


@click.command(
    "batch",
    cls=Command,
    examples=["schedule plans/ --time-limit 10 -o results.jsonl", "convert plans/ 'tables/{stem}.xlsx'"],
    context_settings={"ignore_unknown_options": True},
)
@click.argument("name", metavar="COMMAND")
@click.argument("words", metavar="FILES... [ITS OPTIONS]", nargs=-1, type=click.UNPROCESSED)
@click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="FILE",
    help="Keep the lines in this file, and resume from it. A name with {stem} is the command's own -o.",
)
@click.option("--restart", is_flag=True, help="Discard the lines of an earlier run.")
@click.option(
    "--processes", type=click.IntRange(1, 1024), metavar="N", help="Files at once.  [default: fill the cores]"
)
@click.option("--cluster", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://HOST:8786.")
def command(
    name: str,
    words: tuple[str, ...],
    output: tuple[str, ...],
    restart: bool,
    processes: int | None,
    cluster: str | None,
) -> None:
    """Run a command over many files or folders, with one JSON line a file.

    Exits with 2 if a file was refused or crashed, else with 3 if one had no answer in time, else with 0.
    """
    own = [word for path in output if PLACEHOLDER.search(path) for word in ("--output", path)]
    journals = [path for path in output if not PLACEHOLDER.search(path)]
    path = journals[0] if journals else None
    if len(journals) > 1 or (path and path.lower().endswith((".csv", ".xlsx", ".xml", ".html"))):
        raise click.UsageError(
            "-o takes one .jsonl file for the lines, or a name with {stem} for each file's answer."
        )
    job, names = split_files(name, [*words, *own])
    if not names:
        raise click.UsageError("Name the files, or a folder of them.")
    files = project_files(job, names, path)
    prepare_outputs(job, files, path)
    digests = {file: fingerprint(job.reads(file)) for file in files}
    codes: dict[str, int] = {}
    with ExitStack() as stack:
        journal = stack.enter_context(closing(Journal(path, str(job)))) if path else None
        if journal:
            lost = {file: "" for file in files if not all(map(os.path.exists, job.writes(file)))}
            codes = journal.resume(digests | lost, restart)
            show_notes(
                [f"{len(codes):,} of {len(files):,} files are done already in {path}."] if codes else []
            )
        left = [file for file in files if file not in codes]
        outcomes = stack.enter_context(closing(run_batch(job, left, processes=processes, cluster=cluster)))
        try:
            with _progress_bar(len(codes), len(files)) as advance:
                for outcome in outcomes:
                    line = line_of(outcome, str(job), digests[outcome.file])
                    if journal:
                        journal.add(line)
                    else:
                        print(line, flush=True)
                    codes[outcome.file] = outcome.exit_code
                    advance()
        except BrokenPipeError:  # As from `| head`. Click would exit with 1, which here means "impossible".
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            click.get_current_context().exit(141)
        except KeyboardInterrupt:
            advice = (
                "Run the same command again to resume." if journal else "With -o FILE, a batch can resume."
            )
            show_notes([f"{len(codes):,} of {len(files):,} files are done. {advice}"])
            raise
    counts = Counter(codes.values())
    verdicts = ", ".join(f"{counts[code]:,} {verdict}" for code, verdict in _VERDICTS.items() if counts[code])
    click.echo(f"{len(files):,} file{'s' * (len(files) != 1)}: {verdicts}.", err=True)
    click.get_current_context().exit(2 if counts[BAD_INPUT] or counts[CRASHED] else 3 if counts[3] else 0)


@contextmanager
def _progress_bar(done: int, total: int) -> Iterator[Callable[[], None]]:
    """A bar, on a terminal only. Printed lines scroll past above it."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "files",
        progress.TimeElapsedColumn(),
        "left:",
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True, soft_wrap=True)
    with progress.Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda: bar.advance(task)
