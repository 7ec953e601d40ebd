"""Planners' own files, each held against something other than our reader."""

import csv
from datetime import datetime

import openpyxl
import pytest

import floatline

SIZES = {
    "cpm_es.csv": (8, 9),
    "msp_es_export.xlsx": (18, 12),
    "pert_software.csv": (16, 19),
    "pert_villa.xlsx": (63, 99),
    "wind_farm_zh.csv": (50, 72),
}


@pytest.fixture
def folder(data):
    return data / "tables"


def rows_of(path):
    if path.suffix == ".xlsx":
        return [row for row in openpyxl.load_workbook(path).active.values if any(row)][1:]
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))[1:]


def pairs(project):
    return {(link.predecessor, link.successor) for link in project.links}


@pytest.mark.parametrize("name", SIZES)
def test_each_is_read_whole_and_converts_without_loss(folder, name, tmp_path):
    project = floatline.read(folder / name)
    assert (len(project.tasks), len(project.links)) == SIZES[name]
    for copy in (tmp_path / "copy.csv", tmp_path / "copy.json"):
        floatline.write(project, copy)
        assert floatline.read(copy) == project


def test_letters_run_together(run, folder):
    path = folder / "cpm_es.csv"
    project = floatline.read(path)
    assert pairs(project) == {(before, row[0]) for row in rows_of(path) for before in row[3]}
    assert floatline.schedule(project).finish == 92


def test_a_spanish_export_gets_microsoft_projects_own_days(folder):
    path = folder / "msp_es_export.xlsx"
    tasks = floatline.schedule(floatline.read(path, start="2025-08-25", holidays="CL")).tasks
    stored = [
        [datetime.strptime(cell.split()[1], "%d-%m-%y").date() for cell in row[4:6]] for row in rows_of(path)
    ]
    assert [[task.start_date.date(), task.finish_date.date()] for task in tasks] == stored


def test_three_estimates_in_three_columns(folder):
    project = floatline.read(path := folder / "pert_software.csv")
    found = {task.id: (task.range[0], task.duration, task.range[1]) for task in project.tasks if task.range}
    assert found == {row[0]: tuple(map(int, row[3:])) for row in rows_of(path) if row[3]}
    assert floatline.schedule(project).finish == 1600 + 52 + 52 + 32


def test_three_estimates_in_one_cell(folder):
    project, rows = floatline.read(path := folder / "pert_villa.xlsx"), rows_of(path)
    found = {task.id: (task.range[0], task.duration, task.range[1]) for task in project.tasks if task.range}
    assert found == {row[1]: tuple(map(int, row[3].strip("()").split(","))) for row in rows if row[3]}
    assert pairs(project) == {(before, row[1]) for row in rows if row[4] for before in row[4].split(", ")}


def test_one_link_a_row(folder):
    starts, durations = {}, {}
    for _, name, _, _, days, before, kind, lag, *_ in rows_of(path := folder / "wind_farm_zh.csv"):
        ready = starts[before] + durations[before] * (kind == "FS") + int(lag) if before else 0
        starts[name], durations[name] = max(starts.get(name, 0), ready), int(days)
    assert {task.id: task.start for task in floatline.schedule(floatline.read(path)).tasks} == starts
