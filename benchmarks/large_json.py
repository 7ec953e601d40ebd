"""The processor time that 300,000 tasks and 900,000 links of JSON take, beside ``json.load``.

The links join tasks from all over the file. Each row is the best of two new processes. To compare with
another version of floatline too, give the folder that holds its package as the argument.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import print_table, process_cost

TASKS, REPEATS = 300_000, 2

_WRITE = f"from benchmarks.floats import Path, save; save({TASKS}, Path(path).parent)"
_PARSE = "import json; document = json.load(open(path))"
_WORK = {
    "read": "import floatline; project = floatline.read(path)",
    "read and schedule": "import floatline; result = floatline.schedule(floatline.read(path))",
    "`schedule --json`": """
import contextlib, os, sys
from floatline.cli import main
sys.argv[1:] = "schedule", path, "--json"
with contextlib.redirect_stdout(open(os.devnull, "w")), contextlib.suppress(SystemExit):
    main()""",
}


def main() -> None:
    jobs = {"json.load": (_PARSE, {})} | {name: (code, {}) for name, code in _WORK.items()}
    for folder in sys.argv[1:]:
        jobs |= {f"{name}, in {folder}": (code, {"PYTHONPATH": folder}) for name, code in _WORK.items()}
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{TASKS}.json")
        process_cost(_WRITE, path)  # A child's peak memory starts from its parent's.
        runs = [[process_cost(code, path, **more) for code, more in jobs.values()] for _ in range(REPEATS)]
    best = [min(column) for column in zip(*runs)]
    print_table(
        ["work", "seconds", "MB", "times json.load"],
        ([name, *cost, cost[0] / best[0][0]] for name, cost in zip(jobs, best)),
    )


if __name__ == "__main__":
    main()
