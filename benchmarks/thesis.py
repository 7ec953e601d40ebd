"""Our version of tables 3.5 to 3.8, 4.1 and 4.2 of Sahli's thesis (2016), beside the published figures.

A gap is (optimum - bound) / optimum, averaged over the projects that have a schedule. Each bound runs alone
on a project already read, and its CPU time includes the longest paths. The thesis ran C++ and CPLEX on an
i7-3740QM, so its times show only the order of magnitude. It also counts 43 and 47 possible projects in NS20
and NS100, where the public files have 44 and 57. A bound above a known finish stops the run.

The default run says where it samples or caps. `--all` runs every file under the thesis's own limits, and
`--tables public public-lp` checks the bounds on the public files with a known optimum.
"""

import argparse
import math
import time
from collections.abc import Iterator, Sequence
from functools import cache, partial
from statistics import fmean
from typing import NamedTuple

import floatline
from benchmarks.common import Reference, print_table, references, timed
from floatline.network.problem import Problem, problem_of
from floatline.rcpsp.bounds import Activity, jpps_finish, lower_bound, quick_bound
from floatline.rcpsp.bounds.frame import frame_of
from floatline.runtime.search import Search

SETS = ("ns10", "ns20", "ns50", "ns100")
FIVE = ("jpps", "energy", "shift", "flow", "iflow")
MODELS = ("milp-dt", "milp-ddt", "milp-flow", "milp-partition")

# Published: gap %, optimal % and seconds, for each of the four sets.
TABLE_3_5 = {
    "jpps": ("0.405 93.3 0.001", "2.342 81.4 0.005", "1.572 79.2 0.040", "0.764 97.9 0.263"),
    "energy": ("0.239 98.3 0.023", "1.938 83.7 0.119", "1.572 79.2 1.543", "0.764 97.9 11.24"),
    "shift": ("0.502 93.3 0.000", "2.133 83.7 0.003", "1.538 81.3 0.034", "0.764 97.9 0.248"),
    "flow": ("0.239 98.3 0.001", "1.938 83.7 0.008", "1.522 81.3 0.077", "0.764 97.9 0.638"),
    "iflow": ("0.077 98.3 0.025", "1.526 86.0 0.311", "0.713 83.3 32.00", "0.648 97.9 >600"),
    "critical-path": ("2.888 81.7 0.000", "8.858 51.2 0.002", "14.501 34.5 0.033", "18.012 26.0 0.245"),
    "best": ("0.077 98.3 -", "1.526 86.0 -", "0.713 83.3 -", "0.648 97.9 -"),
}
TABLE_3_6 = {
    "jpps": "7.148 46.2 0.059",
    "energy": "5.476 53.1 2.901",
    "shift": "8.340 46.0 0.055",
    "flow": "8.128 48.3 0.060",
    "iflow": "7.389 51.7 39.90",
    "critical-path": "10.020 44.0 0.001",
    "best": "5.385 54.8 -",
    "jpps on each resource": "7.250 46.2 0.002",
}
TABLE_3_7 = {"flow": (40.00, 55.31, 40.47, 54.54), "iflow": (96.66, 87.23, 85.41, 54.54)}
TABLE_3_8 = {
    "lp": ("0.0 100.0 0.0", "1.2 88.7 1.0", "1.4 87.0 5.0", "0.7 97.8 15.0"),
    "lp-unit": ("0.0 100.0 0.0", "1.0 91.0 3.0", "1.2 88.0 40.0", "0.6 97.8 <240"),
}
TABLE_4_1 = {
    "milp-dt": ("0.4 95.0 0.0", "2.2 81.4 0.2", "1.5 79.1 2.7", "0.7 97.8 19.0"),
    "milp-ddt": ("0.2 98.3 0.0", "1.8 83.7 2.1", "1.1 81.2 10.2", "0.6 97.8 40.0"),
    "milp-flow": ("0.4 96.6 0.0", "2.4 81.4 0.0", "1.5 79.1 1.6", "0.7 97.8 80.0"),
    "milp-partition": ("0.5 93.3 0.0", "2.4 81.4 0.0", "1.5 79.1 0.4", "0.7 97.8 6.0"),
    "best": ("0.2 98.3 0.0", "1.9 83.7 0.1", "1.5 81.2 1.5", "0.7 97.8 2.0"),
}
# Neumann and Schwindt's finish after 120 s; Laborie's seconds; the thesis's finish, proof, seconds.
TABLE_4_2 = {
    "psp50_10": "93 0.3 92 yes 0.0",
    "psp50_27": "none 2.4 96 yes 10.0",
    "psp50_82": "none 0.1 none yes 0.1",
    "psp100_6": "223 1.0 211 no 120",
    "psp100_12": "197 0.7 200 no 120",
    "psp100_20": "217 0.5 199 yes 40",
    "psp100_30": "218 2.1 205 no 120",
    "psp100_41": "364 0.6 337 yes 50",
    "psp100_43": "none 7.7 none yes 2.0",
    "psp100_54": "360 0.5 344 yes 8.0",
    "psp100_58": "326 0.5 317 yes 10.0",
    "psp100_69": "none 2.0 none yes 0.7",
}
COLUMNS = ("gap %", "optimal %", "mean s", "longest s", "cut short", "thesis gap %", "optimal %", "mean s")


class Run(NamedTuple):
    value: float  # infinite where the project is proved impossible
    seconds: float
    cut: bool = False


@cache
def problem(file: Reference) -> Problem:
    return problem_of(floatline.read(file.path))[0]


@cache
def run(file: Reference, name: str, limit: float = 60) -> Run:
    if name == "best":
        runs = [run(file, part) for part in FIVE]
        return Run(max(r.value for r in runs), sum(r.seconds for r in runs), any(r.cut for r in runs))
    arrays = problem(file)
    began = time.process_time()
    value, cut = _bound(arrays, name, limit)
    seconds = time.process_time() - began
    value = math.inf if value is None else math.ceil(value)
    if file.upper is not None and value > file.upper:
        raise SystemExit(f"{name} gives {value} on {file.path.name}, which has a schedule of {file.upper}.")
    return Run(value, seconds, bool(cut))


def _bound(arrays: Problem, name: str, limit: float) -> tuple[object, object]:
    if name == "quick_bound":
        return quick_bound(arrays), None
    if name == "jpps on each resource":
        frame, size = frame_of(arrays), len(arrays.duration)
        times = [
            c.tolist() for c in (frame.earliest[:size], arrays.duration, frame.tail[:size] - arrays.duration)
        ]
        resources = zip(arrays.demand.T.tolist(), arrays.capacity.tolist())
        return max(jpps_finish(map(Activity, *times, demand), most) for demand, most in resources), None
    try:
        return lower_bound(arrays, name, Search(limit))
    except floatline.UnsupportedError:
        return lower_bound(arrays, "critical-path").value, "size"


def possible(name: str) -> list[Reference]:
    return [file for file in references(name) if file.upper is not None]


def measures(files: Sequence[Reference], name: str, limit: float = 60, every: int = 1) -> list[object]:
    """With ``every``, only a sample of the files whose critical path is optimal stands for them all."""
    easy = [file for file in files if run(file, "critical-path").value == file.upper]
    sample = easy[::every]
    weights = {file: 1.0 for file in files if file not in easy} | {f: len(easy) / len(sample) for f in sample}
    runs = [run(file, name) if limit == 60 else run(file, name, limit) for file in weights]
    gaps = [100 * (file.upper - found.value) / file.upper for file, found in zip(weights, runs)]
    return [
        f"{fmean(gaps, weights.values()):.3f}",
        f"{fmean([100 * (gap == 0) for gap in gaps], weights.values()):.1f}",
        f"{fmean([found.seconds for found in runs], weights.values()):.3f}",
        f"{max(found.seconds for found in runs):.2f}",
        sum(found.cut for found in runs),
    ]


def by_set(published: dict[str, tuple[str, ...]], limit: float = 60, every: int = 1) -> None:
    def rows() -> Iterator[list[object]]:
        for number, name in enumerate(SETS):
            files = possible(f"inventory/{name}")
            for bound, figures in published.items():
                found = measures(files, bound) if bound == "best" else measures(files, bound, limit, every)
                yield [name.upper(), bound, *found, *figures[number].split()]

    print_table(("set", "bound", *COLUMNS), rows())


def table_3_5(everything: bool) -> None:
    """Table 3.5: the bounds on Neumann and Schwindt's projects"""
    print("Every possible project. `best` is the largest of the first five.\n")
    by_set(TABLE_3_5)


def table_3_6(everything: bool) -> None:
    """Table 3.6: the bounds on PSPLIB's j30"""
    files = possible("psplib/j30")[:: 1 if everything else 4]
    print(f"{len(files)} of the 480 projects{'' if everything else ': every fourth one'}.\n")
    print_table(("bound", *COLUMNS), ([n, *measures(files, n), *old.split()] for n, old in TABLE_3_6.items()))


def table_3_7(everything: bool) -> None:
    """Table 3.7: impossible projects that a bound proves impossible"""
    rows = []
    for number, name in enumerate(SETS):
        files = [file for file in references(f"inventory/{name}") if file.status == "infeasible"]
        for bound, figures in TABLE_3_7.items():
            runs = [run(file, bound) for file in files]
            found = sum(r.value == math.inf for r in runs)
            share, longest = f"{100 * found / len(files):.2f}", f"{max(r.seconds for r in runs):.2f}"
            rows.append(
                [name.upper(), bound, f"{found} of {len(files)}", share, longest, f"{figures[number]:.2f}"]
            )
    print_table(("set", "bound", "found", "%", "longest s", "thesis %"), rows)


def programmes(published: dict[str, tuple[str, ...]], everything: bool, cap: float) -> None:
    limit, every = (300, 1) if everything else (cap, 16)
    print(f"Each run is capped at {limit} s; one cut short counts with the value it had proved.")
    if not everything:
        print("Where the critical path, and so every bound, is optimal, one project in 16 is timed.")
    print()
    by_set(published, limit, every)


def table_3_8(everything: bool) -> None:
    """Table 3.8: the LP bounds"""
    programmes(TABLE_3_8, everything, 2)


def table_4_1(everything: bool) -> None:
    """Table 4.1: the models' linear relaxations"""
    print("`best` is that of table 3.5, which the thesis compares them with.")
    programmes(TABLE_4_1, everything, 1)


def table_4_2(everything: bool) -> None:
    """Table 4.2: the branch and bound on the twelve hard projects"""
    limit = 120 if everything else 3
    files = {file.path.stem: file for file in references("inventory")}
    solve = partial(floatline.schedule, method="bnb", explain=False, workers=1)
    solve(floatline.read(files["psp100_12"].path), time_limit=0.5)  # Loads the kernels.

    def row(name: str) -> list[object]:
        result, seconds = timed(partial(solve, floatline.read(files[name].path), time_limit=limit))
        proved = "yes" if result.status in ("optimal", "infeasible") else "no"
        ours = [result.finish or "none", proved, f"{seconds:.2f}"]
        return [name, files[name].upper or "none", *ours, *TABLE_4_2[name].split()]

    print(f"One core, capped at {limit} s; the published runs had 120 s.\n")
    published = ("Neumann and Schwindt", "Laborie s", "thesis", "proved", "s")
    print_table(("project", "optimum", "ours", "proved", "s", *published), map(row, TABLE_4_2))


def models(everything: bool) -> None:
    """Section 4.2.5: the four models solved on NS10, which took the thesis under 120 s each"""
    files = references("inventory/ns10", 1 if everything else 9)

    def row(method: str) -> list[object]:
        right, seconds = 0, []
        solve = partial(floatline.schedule, method=method, explain=False, time_limit=120)
        for file in files:
            result, took = timed(partial(solve, floatline.read(file.path)))
            right += (result.status, result.finish) == (file.status, file.upper)
            seconds.append(took)
        return [method, f"{right} of {len(files)}", f"{fmean(seconds):.2f}", f"{max(seconds):.2f}"]

    print(f"{len(files)} of the 90 projects{'' if everything else ': every ninth one'}.\n")
    print_table(("model", "reference answer, proved", "mean s", "longest s"), map(row, MODELS))


def on_public_files(names: Sequence[str], limit: float, every: int) -> None:
    def row(family: str) -> list[object]:
        files = [file for file in references(family) if file.status == "optimal"][::every]
        found = [measures(files, name, limit) for name in names]
        return [family, len(files), *(f"{gap} ({cut})" if cut else gap for gap, *_, cut in found)]

    print("Every file with a known optimum." if every == 1 else f"One in {every} of those files.", end=" ")
    print(f"Mean gap %. Each run is capped at {limit} s, and brackets count those cut short.\n")
    print_table(("files", "count", *names), map(row, ("inventory", "psplib", "rcpsp-max", "consprod")))


def public(everything: bool) -> None:
    """No bound is above a known optimum"""
    on_public_files(
        ("quick_bound", "shift", "flow", "jpps", "energy", "iflow"), 60 if everything else 0.25, 1
    )


def public_programmes(everything: bool) -> None:
    """Nor are the other bounds"""
    on_public_files(("jpps-plain", "lp", "lp-unit", *MODELS), *((10, 1) if everything else (0.5, 40)))


TABLES = {
    "3.5": table_3_5,
    "3.6": table_3_6,
    "3.7": table_3_7,
    "3.8": table_3_8,
    "4.1": table_4_1,
    "4.2": table_4_2,
    "models": models,
    "public": public,
    "public-lp": public_programmes,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--all", action="store_true", help="no samples, and the thesis's time limits")
    parser.add_argument("--tables", nargs="+", choices=list(TABLES), default=list(TABLES)[:-2])
    options = parser.parse_args()
    warm_up = problem(possible("inventory/ns50")[0])
    for name in ("iflow", "lp"):
        lower_bound(warm_up, name, Search(5))
    for name in options.tables:
        print(f"\n### {TABLES[name].__doc__}\n")
        TABLES[name](options.all)


if __name__ == "__main__":
    main()
