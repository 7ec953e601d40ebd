"""Agreement with the dates that P6 and Microsoft Project stored, and the speed of a large P6 file.

Each file is scheduled from a copy in which the stored results are blanked.
"""

import csv
import gc
import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree import ElementTree

import floatline
from benchmarks.common import data_folder, print_table, timed
from floatline.network.project_calendars import calendars_of

# Projects whose stored dates are not those of their own logic, as their sources say.
LEFT_OUT = {
    ("harbour_baseline.xer", "Harbour Pointe - B2"): "stale",
    ("harbour_update.xer", "EC00610"): "stale",
    ("ozbuild.xer", "OZB-16"): "levelled",
}

_P6_DATES = ("early_start_date", "early_end_date", "late_start_date", "late_end_date")
_P6_RESULTS = {
    *_P6_DATES,
    *("restart_date", "reend_date", "rem_late_start_date", "rem_late_end_date", "scd_end_date"),
    *("target_start_date", "target_end_date", "total_float_hr_cnt", "free_float_hr_cnt"),
    *("driving_path_flag", "float_path", "float_path_order", "aref", "arls"),
}
_P6_TASK_KEYS = {"task_id", "pred_task_id", "task_code", "task_pred_id", "taskrsrc_id", "cost_item_id"}
_XML_DATES = ("EarlyStart", "EarlyFinish", "LateStart", "LateFinish")
_XML_RESULTS = (
    *_XML_DATES,
    "Start",
    "Finish",
    "Critical",
    "TotalSlack",
    "FreeSlack",
    "StartSlack",
    "FinishSlack",
)


class Stored(NamedTuple):
    """An unfinished activity's early and late dates, and its total and free float in hours."""

    id: str
    dates: tuple[datetime, ...]
    floats: tuple[float | None, ...]


class Agreement(NamedTuple):
    """How many of a project's unfinished activities have all four dates, and each float, as stored."""

    file: str
    project: str
    activities: int
    dates: int
    total_float: int
    free_float: int


def xer_lines(path: Path) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each line's cells, with its table and that table's columns."""
    table, columns = "", []
    for line in path.read_bytes().decode("latin-1").split("\n"):
        cells = line.rstrip("\r").split("\t")
        table = cells[1] if cells[0] == "%T" else table
        columns = cells if cells[0] == "%F" else columns
        yield table, columns if cells[0] == "%R" else [], cells


def write_xer(path: Path, lines: list[list[str]]) -> None:
    path.write_bytes("\r\n".join(map("\t".join, lines)).encode("latin-1"))


def blank_xer(path: Path, copy: Path) -> dict[str, list[Stored]]:
    """Write a copy without results, and return those results by project."""
    names, stored, lines = {}, {}, []
    for table, columns, cells in xer_lines(path):
        row = dict(zip(columns, cells))
        if row and table == "PROJECT":
            names[row["proj_id"]] = row["proj_short_name"]
        if row and table == "TASK" and not row["act_end_date"] and all(map(row.get, _P6_DATES)):
            dates = tuple(datetime.fromisoformat(row[name]) for name in _P6_DATES)
            floats = tuple(_hours(row[f"{kind}_float_hr_cnt"], 1) for kind in ("total", "free"))
            stored.setdefault(names[row["proj_id"]], []).append(Stored(row["task_code"], dates, floats))
        lines.append(["" if name in _P6_RESULTS else cell for name, cell in row.items()] or cells)
    write_xer(copy, lines)
    return stored


def blank_xml(path: Path, copy: Path) -> dict[str, list[Stored]]:
    """As ``blank_xer``. A manual task keeps its ManualStart and ManualFinish, which the planner typed."""
    tree, stored = ElementTree.parse(path), []
    for task in tree.iterfind("{*}Tasks/{*}Task"):
        row = {re.sub("{.*}", "", child.tag): child.text for child in task}
        if row["ID"] != "0" and not row.get("ActualFinish") and all(map(row.get, _XML_DATES)):
            dates = tuple(datetime.fromisoformat(row[name]) for name in _XML_DATES)
            floats = tuple(_hours(row.get(name), 600) for name in ("TotalSlack", "FreeSlack"))
            stored.append(Stored(row["ID"], dates, floats))
        for name in _XML_RESULTS:
            for child in task.findall(f"{{*}}{name}"):
                task.remove(child)
    tree.getroot().remove(tree.find("{*}FinishDate"))
    tree.write(copy)
    return {"": stored}


def _hours(text: str | None, per_hour: int) -> float | None:
    return float(text) / per_hour if text else None


def agreements(path: Path, scratch: Path) -> Iterator[Agreement]:
    """One count for each project of a file that has stored dates."""
    copy = scratch / path.name
    for name, stored in (blank_xer if path.suffix == ".xer" else blank_xml)(path, copy).items():
        project = floatline.read(copy, project=name or None)
        rows = {row.id: row for row in floatline.schedule(project).tasks}
        days = {task.id: calendars_of(project).of_task(task).day / 60 for task in project.tasks}
        same: Counter[str] = Counter()
        for theirs in stored:
            row = rows[theirs.id]
            ours = row.start_date, row.finish_date, row.late_start_date, row.late_finish_date
            same["dates"] += ours == theirs.dates
            for kind, hours in zip(("total_float", "free_float"), theirs.floats):
                same[kind] += hours is None or abs(getattr(row, kind) * days[row.id] - hours) < 1 / 60
        yield Agreement(path.name, name, len(stored), same["dates"], same["total_float"], same["free_float"])


def capture_misses(folder: Path) -> dict[str, list[str]]:
    """For each of the cases captured from P6 23.12, the activities whose dates or floats differ."""
    misses: dict[str, list[str]] = {}
    with open(folder / "p6capture_expected.csv", newline="") as file:
        for case in csv.DictReader(file):
            project = floatline.read(folder / "p6capture_input.xer", project=f"XV{case['case'][:2]}")
            row = next(row for row in floatline.schedule(project).tasks if row.id == case["activity"])
            # P6 shows an actual date in place of both the early and the late one, and marks it with an A.
            start, finish = (at and f"{at} A" for at in (row.actual_start_date, row.actual_finish_date))
            ours = [
                *(start or row.start_date, finish or row.finish_date),
                *(start or row.late_start_date, finish or row.late_finish_date),
                *("" if value is None else value for value in (row.total_float, row.free_float)),
            ]
            same = list(map(str, ours)) == [case[name] for name in ("ES", "EF", "LS", "LF", "TF", "FF")]
            misses.setdefault(case["case"], []).extend([] if same else [row.id])
    return misses


def vendor_files(data: Path) -> list[Path]:
    return [*sorted(data.glob("p6/*.xer")), *sorted(data.glob("msproject/*.xml"))]


def _print_agreement(data: Path, scratch: Path) -> None:
    groups: dict[tuple[str, str], list[Agreement]] = {}
    for path in vendor_files(data):
        for item in agreements(path, scratch):
            groups.setdefault((item.file, LEFT_OUT.get(item[:2], "")), []).append(item)
    rows = [(f"{file} ({why})" if why else file, items) for (file, why), items in groups.items()]
    rows.append(
        ("all but stale and levelled", [i for (_, why), items in groups.items() if not why for i in items])
    )
    print_table(
        ["file", "projects", "unfinished activities", "all four dates", "total float", "free float"],
        ([name, len(items), *map(sum, zip(*(item[2:] for item in items)))] for name, items in rows),
    )
    misses = capture_misses(data / "p6")
    print(
        f"\nCases captured from P6: {sum(not names for names in misses.values())} of {len(misses)} agree.\n"
    )


def _multiplied(path: Path, copy: Path, times: int) -> None:
    """Repeat every row about an activity, under new keys."""
    lines = []
    for _, columns, cells in xer_lines(path):
        lines.append(cells)
        for k in range(1, times) if "task_id" in columns else ():
            lines.append(
                [
                    f"{k}0{cell}" if cell and name in _P6_TASK_KEYS else cell
                    for name, cell in zip(columns, cells)
                ]
            )
    write_xer(copy, lines)


def _speed(path: Path, repeats: int) -> list[object]:
    """xerparser only splits the file into tables here: its object model cannot load hotel.xer."""
    import xerparser

    actions = (
        lambda: len(floatline.schedule(floatline.read(path, project="HBTF-2")).tasks),
        lambda: len(xerparser.parser(xerparser.file_reader(path))),
    )
    runs = [[(gc.collect(), timed(action))[1] for action in actions] for _ in range(repeats)]
    ours, theirs = (min(seconds for _, seconds in column) for column in zip(*runs))
    size = runs[0][0][0]
    return [size, ours, theirs, ours / theirs, round(1e6 * ours / size)]


def main() -> None:
    data = data_folder()
    with TemporaryDirectory() as folder:
        _print_agreement(data, Path(folder))
        hotel, larger = data / "p6" / "hotel.xer", Path(folder) / "larger.xer"
        _multiplied(hotel, larger, 10)
        print_table(
            ["file", "activities", "read and schedule, s", "xerparser parses, s", "ratio", "µs an activity"],
            [["hotel.xer", *_speed(hotel, 9)], ["ten times that", *_speed(larger, 3)]],
        )


if __name__ == "__main__":
    main()
