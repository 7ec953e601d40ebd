"""``schedule`` under crews and stocks, beside a plain CP-SAT model or PyJobShop.

Each solver runs in one long-lived batch worker, a file at a time, on the same cores. The seconds include
reading the file and building the model, but not imports and compiling. floatline runs with ``explain=False``:
like its peers, it proves a project impossible without saying why.

``gap %`` is how far the finish is above the best published, ``worse`` counts the files where it is above,
and ``bound %`` is how far the lower bound is below it. ``wrong`` counts the answers that contradict a
published bound: the script names them, and fails.
"""

import argparse
import resource
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import floatline
from benchmarks.common import Reference, data_folder, print_table, references
from benchmarks.peers import Answer, plain_cpsat, pyjobshop, pyjobshop_modes, pyjobshop_options
from floatline.batching import run_batch

Solver = Callable[[floatline.Project, float, int], Answer]


class Work(NamedTuple):
    seconds: float
    peer: Solver | None
    every: int = 1  # the sample that both solvers get by default


WORK = {
    "inventory": Work(20, None),
    "inventory/ns100": Work(20, plain_cpsat, 6),
    "inventory-200": Work(10, plain_cpsat, 5),
    "psplib/j30": Work(10, pyjobshop, 2),
    "consprod": Work(10, plain_cpsat, 12),
    "rcpsp-max/j30": Work(10, pyjobshop, 4),
    "multimode": Work(10, pyjobshop_modes),
    "psplib/j120": Work(5, pyjobshop, 7),
    "rg300": Work(5, pyjobshop),
    "mmlib50": Work(5, pyjobshop_modes),
    "mmlib100": Work(5, pyjobshop_modes),
    "aslib": Work(5, pyjobshop_options),
    "ubo1000": Work(10, pyjobshop),
    "site-10000": Work(10, plain_cpsat),
}
PEERS = {
    plain_cpsat: "plain CP-SAT",
} | dict.fromkeys((pyjobshop, pyjobshop_modes, pyjobshop_options), "PyJobShop")
GENERATED = {"inventory-200": ("inventory", 200, 30), "site-10000": ("site", 10_000, 1)}
COUNTS = ("files", "proved", "scheduled", "wrong", "crashed")
COLUMNS = ("work", "solver", *COUNTS, "gap %", "worse", "bound %", "total s", "longest s", "MB")
MOST_BYTES = 8 << 30


class Run(NamedTuple):
    answer: Answer
    seconds: float
    megabytes: int


def ours(project: floatline.Project, seconds: float, workers: int, method: str = "auto") -> Answer:
    result = floatline.schedule(project, method=method, time_limit=seconds, workers=workers, explain=False)
    return Answer(result.status, result.finish, result.lower_bound)


def files_of(name: str, folder: Path) -> list[Reference]:
    if name == "ubo1000":
        paths = sorted((data_folder() / "rcpsp-max" / name).iterdir())
    elif name in GENERATED:
        preset, tasks, count = GENERATED[name]
        paths = [folder / f"{name}-{seed}.json" for seed in range(count)]
        for seed, path in enumerate(paths):
            floatline.write(floatline.generate(preset=preset, tasks=tasks, seed=seed), path)
    elif name.startswith("mmlib"):
        return [file for file in references("mmlib") if file.path.name.startswith(f"J{name[5:]}")]
    else:
        return references(name)
    return [Reference(path, None, None, "") for path in paths]


def solve_file(solver: Solver, seconds: float, workers: int, path: str) -> tuple[Answer, int]:
    answer = solver(floatline.read(path), seconds, workers)
    return answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def warm_up(solver: Solver, workers: int, sample: str) -> None:
    # The plain reservoir model of 10,000 tasks would otherwise take all of the machine's memory.
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    # Large enough for floatline to load every compiled routine, and hard enough for it to load CP-SAT.
    sizes = (20,) if solver in PEERS else (20, 120, 10_000)
    for tasks in sizes:
        solver(floatline.generate(preset="site", tasks=tasks), 1, 1 if tasks == 120 else workers)
    solver(floatline.read(sample), 1, workers)  # Some routines serve only one kind of project.


def measure(solver: Solver, files: Sequence[Reference], seconds: float, workers: int) -> list[Run]:
    job, paths = partial(solve_file, solver, seconds, workers), [str(file.path) for file in files]
    runs = {}
    prepare = partial(warm_up, solver, workers, paths[len(paths) // 2])
    for outcome in run_batch(job, paths, processes=1, warm_up=prepare):
        answer, megabytes = outcome.result or (Answer(f"failed: {outcome.error}", None), 0)
        runs[outcome.file] = Run(answer, outcome.seconds, megabytes)
    return [runs[path] for path in paths]


def contradicts(answer: Answer, known: Reference) -> bool:
    if answer.finish is None:
        return answer.status == "infeasible" and known.upper is not None
    bound = answer.finish if answer.status == "optimal" else answer.bound or 0
    too_long = bound > (known.upper or bound)
    return known.status == "infeasible" or answer.finish < (known.lower or 0) or too_long


def summary(runs: Sequence[Run], files: Sequence[Reference]) -> tuple[object, ...]:
    answers, seconds = [run.answer for run in runs], [run.seconds for run in runs]
    gaps = [a.finish / known.upper - 1 for a, known in zip(answers, files) if a.finish and known.upper]
    bounds = [1 - a.bound / known.upper for a, known in zip(answers, files) if a.bound and known.upper]
    return (
        len(runs),
        sum(answer.status in ("optimal", "infeasible") for answer in answers),
        sum(answer.finish is not None for answer in answers),
        sum(map(contradicts, answers, files)),
        sum(answer.status.startswith("failed") for answer in answers),
        f"{100 * statistics.fmean(gaps):.2f}" if gaps else "",
        sum(gap > 0 for gap in gaps) if gaps else "",
        f"{100 * statistics.fmean(bounds):.2f}" if bounds else "",
        f"{sum(seconds):.2f}",
        f"{max(seconds):.2f}",
        max(run.megabytes for run in runs),
    )


def rows(given: argparse.Namespace, folder: Path, details: list[tuple], wrong: list[str]) -> Iterator[tuple]:
    for name in given.work or WORK:
        work = WORK[name]
        files = files_of(name, folder)[:: given.every or work.every]
        solvers = {"floatline": partial(ours, method=given.method)}
        if work.peer and not given.alone:
            solvers[PEERS[work.peer]] = work.peer
        for label, solver in solvers.items():
            runs = measure(solver, files, work.seconds, given.workers)
            yield (f"{name}, {work.seconds} s", label, *summary(runs, files))
            wrong += [
                f"{label} on {f.path}: {r.answer}" for f, r in zip(files, runs) if contradicts(r.answer, f)
            ]
            if given.details or len(files) <= 5:
                details += [(f.path.name, label, *r.answer, r.seconds) for f, r in zip(files, runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", help=f"any of {', '.join(WORK)}; by default all")
    parser.add_argument("--every", type=int, help="take every n-th file, in place of the default samples")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    parser.add_argument("--details", action="store_true", help="also list each file")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--workers", type=int, default=2)
    details, wrong = list[tuple](), list[str]()
    with tempfile.TemporaryDirectory() as folder:
        print_table(COLUMNS, rows(parser.parse_args(), Path(folder), details, wrong))
    if details:
        print()
        print_table(("file", "solver", "status", "finish", "bound", "seconds"), details)
    if wrong:
        raise SystemExit("These contradict a published bound:\n" + "\n".join(wrong))


if __name__ == "__main__":
    main()
