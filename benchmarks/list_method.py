"""How many of the public projects with a known schedule `--method list` finds one for, and how good it is.

It needs only the released library, so the same command measures an earlier version.
"""

import argparse
import time
from statistics import fmean

import floatline
from benchmarks.common import print_table, references

SETS = (
    *("inventory/ns10", "inventory/ns20", "inventory/ns50", "inventory/ns100"),
    *("rcpsp-max/j30", "rcpsp-max/ubo100", "consprod"),
)


def row(name: str, every: int, limit: float) -> list[object]:
    files = [file for file in references(name) if file.upper is not None][::every]
    gaps, seconds = [], []
    for file in files:
        project, began = floatline.read(file.path), time.process_time()
        result = floatline.schedule(project, method="list", explain=False, time_limit=limit, workers=1)
        seconds.append(time.process_time() - began)
        if result.status == "infeasible" or (result.finish is not None and result.finish < (file.lower or 0)):
            raise SystemExit(f"The answer for {file.path.name} contradicts its published bounds.")
        if result.finish is not None:
            gaps.append(100 * (result.finish - file.upper) / file.upper)
    return [name, f"{len(gaps)} of {len(files)}", fmean(gaps or [0.0]), fmean(seconds), max(seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--every", type=int, default=1, help="take one file in this many")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    print_table(
        ("set", "scheduled", "% above the best known", "mean CPU s", "longest"),
        (row(name, options.every, options.time_limit) for name in options.sets),
    )


if __name__ == "__main__":
    main()
