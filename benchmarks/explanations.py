"""What it costs to explain the impossible projects of 100 events, beside proving them impossible.

Seconds are CPU time on one core, once everything is compiled. To compare with another version of floatline,
run this file again with that version first on ``PYTHONPATH``.
"""

import argparse
import statistics
import time

import floatline
from benchmarks.common import print_table, references


def measure(project: floatline.Project, explain: bool) -> tuple[floatline.Schedule, float]:
    began = time.process_time()
    result = floatline.schedule(project, workers=1, explain=explain)
    return result, time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every n-th project")
    files = [file for file in references("inventory/ns100") if file.status == "infeasible"]
    projects = [floatline.read(file.path) for file in files[:: parser.parse_args().every]]
    for project in projects[:2]:
        measure(project, True)
    proofs = [measure(project, False)[1] for project in projects]
    results, seconds = zip(*(measure(project, True) for project in projects))
    reasons = [result.reason for result in results]
    row = {
        "projects": len(projects),
        "proof, mean s": statistics.fmean(proofs),
        "explained, mean s": statistics.fmean(seconds),
        "median s": statistics.median(seconds),
        "longest s": max(seconds),
        "proved minimal": sum(reason.minimal for reason in reasons),
        "median rules": statistics.median(len(reason.rules) for reason in reasons),
        "with a repair": sum(bool(reason.mends) for reason in reasons),
    }
    print_table(list(row), [row.values()])


if __name__ == "__main__":
    main()
