"""Crashing planners' files on their real calendars: ``python -m benchmarks.crash_calendars``.

Every task of two days or more may save 30 % at a seeded random rate. The deadline is midway between the
normal finish and the shortest. The peer is a greedy rule: crash everything, and then give back, dearest
first, what the deadline does not need. Each plan is saved as JSON, XER and XML, and scheduled again.
"""

import logging
import random
import tempfile
import time
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from pathlib import Path

from benchmarks.common import data_folder, print_table
from floatline import CrashStep, Project, crash, read, schedule, write
from floatline.crashing.calendar_plans import Timing
from floatline.network.activities import Activities
from floatline.network.working_time import moment

FILES = {
    "p6/airport.xer": None,
    "p6/harbour_update.xer": None,
    "p6/ozbuild.xer": "OZB-14",
    "msproject/commercial_progress.xml": None,
    "msproject/software_dev.xml": None,
    "p6/hotel.xer": "HBTF-2",
}


def crashable(project: Project) -> Project:
    pick, tasks = random.Random(1), []
    for task in project.tasks:
        room = max(1, int(task.duration * Fraction(3, 10)))
        works = task.duration >= 2 and task.kind == "task" and task.id not in project.summaries
        steps = [CrashStep(task.duration - room, 50 * pick.randint(1, 20))] if works else []
        tasks.append(replace(task, crash=steps))
    return replace(project, tasks=tasks)


def keeps_its_date(project: Project, name: str | None, finish: datetime | None) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        finishes = set()
        for extension in ("json", "xer", "xml"):
            write(project, path := Path(folder, f"crashed.{extension}"))
            again = read(path, project=name if extension == "xer" else None)
            finishes.add(schedule(again, level=False).finish_date)
    return finishes == {finish}


def row(path: Path, name: str | None) -> list[object]:
    project = crashable(read(path, project=name))
    timing = Timing(Activities(project))
    normal = timing.time({})
    shortest = timing.time({task: item.room for task, item in timing.crashable.items()})
    assert normal is not None and shortest is not None
    deadline = (normal.finish + shortest.finish) // 2
    greedy = timing.trimmed(deadline, False).cost
    began = time.process_time()
    plan = crash(project, deadline=moment(deadline), workers=1)
    seconds, cost = time.process_time() - began, float(plan.cost or 0)
    bound = 1 if plan.status == "optimal" else float(plan.cost_bound or 0) / cost
    saved = keeps_its_date(plan.crashed_project(), name, plan.finish_date)
    figures = (cost / greedy, bound, seconds)
    return [path.name, len(project.tasks), plan.status, *(f"{n:.2f}" for n in figures), saved]


def main() -> None:
    logging.disable(logging.WARNING)
    rows = [row(data_folder() / file, name) for file, name in FILES.items()]
    print_table(
        ["File", "Tasks", "Status", "Cost ÷ greedy", "Bound ÷ cost", "CPU s", "Saved date holds"], rows
    )


if __name__ == "__main__":
    main()
