"""What the benchmarks share: the public data, a stopwatch, and Markdown tables."""

import csv
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Reference(NamedTuple):
    """Published bounds on one file's finish."""

    path: Path
    lower: int | None
    upper: int | None
    status: str


def data_folder() -> Path:
    if "FLOATLINE_DATA" not in os.environ:
        raise SystemExit("Set FLOATLINE_DATA to the folder of public data (see docs/benchmarks.md).")
    return Path(os.environ["FLOATLINE_DATA"])


def references(name: str, every: int = 1) -> list[Reference]:
    """Every ``every``-th file of a set such as ``psplib/j30`` or ``consprod``."""
    family, _, subset = name.partition("/")
    folder = data_folder() / family
    with open(folder / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if not subset or row["instance"].startswith(f"{subset}/")]
    return [
        Reference(folder / row["instance"], _whole(row["lower"]), _whole(row["upper"]), row["status"])
        for row in rows[::every]
    ]


def _whole(text: str) -> int | None:
    return int(text) if text else None


def timed(action: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """An action's result, and its best wall time in seconds."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = action()
        seconds.append(time.perf_counter() - began)
    return result, min(seconds)


def process_cost(code: str, path: Path, **environment: str) -> tuple[float, int]:
    """The seconds of processor time and the megabytes that a process takes."""
    script = (
        f"path = {str(path)!r}\n{code}\nimport resource, time\n"
        "print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], env=os.environ | environment)
    seconds, kilobytes = output.split()
    return float(seconds), int(kilobytes) >> 10


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows as they come, ready to paste into the docs."""
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) and cell < 1000 else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
