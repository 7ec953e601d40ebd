"""A live job's commands on hotel.xer, each beside one ``schedule``, and the overdraft that is saved."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from tempfile import TemporaryDirectory

import floatline
from benchmarks.common import data_folder, print_table, timed

HOTEL = ("--project", "HBTF-2")
SECONDS = 30


def cpu_seconds(*arguments: object) -> float:
    """The least processor time of three runs of a command."""
    seconds = []
    for _ in range(3):
        before = sum(getrusage(RUSAGE_CHILDREN)[:2])
        subprocess.run(
            [sys.executable, "-m", "floatline", *map(str, arguments)], check=True, capture_output=True
        )
        seconds.append(sum(getrusage(RUSAGE_CHILDREN)[:2]) - before)
    return min(seconds)


def speeds(hotel: Path, scratch: Path) -> Iterator[tuple[str, float, float]]:
    tasks = [task for task in floatline.read(hotel, project=HOTEL[1]).tasks if task.duration]
    longer = scratch / "longer.csv"
    longer.write_text("ID,Duration\n" + "".join(f"{t.id},{float(t.duration) + 5}\n" for t in tasks[::20]))
    commands = {
        "`schedule`": ("schedule", hotel),
        "`compare`, two copies": ("compare", hotel, hotel),
        "`compare`, with a new data date and new durations": (
            *("compare", hotel, hotel),
            *("--with", longer, "--data-date", "2012-07-02"),
        ),
        "`check --dcma`": ("check", hotel, "--dcma"),
        "`cashflow`": ("cashflow", hotel),
    }
    seconds = {name: cpu_seconds(*words, *HOTEL, "--json") for name, words in commands.items()}
    return ((name, own, own / seconds["`schedule`"]) for name, own in seconds.items())


def savings(folder: Path) -> Iterator[tuple[object, ...]]:
    for name, part in (("johnstown.xer", None), ("harbour_baseline.xer", None), ("hotel.xer", HOTEL[1])):
        project = floatline.read(folder / name, project=part)
        for level in (False, True):
            terms = {"markup": 10, "pay_after": 30, "level": level, "time_limit": SECONDS}
            result, seconds = timed(lambda p=project, t=terms: floatline.cashflow(p, minimize="peak", **t))
            amounts = (f"{float(x):,.0f}" for x in (result.peak_before, result.peak, result.lower_bound))
            yield name, "yes" if level else "no", *amounts, seconds


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        rows = speeds(data_folder() / "p6" / "hotel.xer", Path(scratch))
        print_table(["Command", "CPU seconds", "Ratio"], rows)
    print_table(
        ["File", "Levelled", "Peak before", "Peak", "Bound", "Seconds"], savings(data_folder() / "p6")
    )
