"""Other people's programs read the files that floatline writes."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from xerparser import Xer

import floatline

JOB = {
    "name": "Pump house",
    "start": "2027-03-01",
    "data_date": "2027-03-03",
    "calendars": [{"id": "site", "holidays": ["2027-03-08"]}, {"id": "cure", "week": {"days": "mon-sun"}}],
    "wbs": [{"id": "civil", "name": "Civil works"}],
    "resources": [{"id": "gang", "name": "Gang", "capacity": 1, "changes": [{"at": 25, "capacity": 2}]}],
    "tasks": [
        {
            "id": "A",
            "name": "Set out",
            "duration": 2,
            "actual_start": "2027-03-01",
            "actual_finish": "2027-03-02",
        },
        {
            "id": "B",
            "name": "Dig sump",
            "duration": 4,
            "uses": {"gang": 1},
            "cost": 1200.5,
            "parent": "civil",
            "codes": {"Area": "North"},
            "baseline": {"start": "2027-03-02T08:00", "finish": "2027-03-05T17:00", "duration": 4},
        },
        {"id": "C", "name": 'Lay 6" drain', "duration": 3, "uses": {"gang": 1}, "parent": "civil"},
        {"id": "D", "name": "Béton cures", "duration": 7, "calendar": "cure"},
        {"id": "E", "name": "Hand over", "duration": 0},
    ],
    "links": [
        {"from": "A", "to": "B"},
        {"from": "A", "to": "C"},
        {"from": "B", "to": "D", "lag": 1},
        {"from": "C", "to": "E"},
        {"from": "D", "to": "E"},
    ],
}


@pytest.fixture
def levelled(save, tmp_path):
    """The job's schedule by name, saved as plan.xer and plan.xml."""
    project = floatline.read(save(JOB))
    result = floatline.schedule(project)
    for name in ("plan.xer", "plan.xml"):
        floatline.write(project, tmp_path / name, schedule=result)
    rows = {row.name: row for row in result.tasks}
    assert rows['Lay 6" drain'].start_date > rows["Dig sump"].finish_date
    return rows


def test_xerparser_reads_a_whole_export(levelled, tmp_path):
    (project,) = Xer.reader(tmp_path / "plan.xer").projects.values()
    tasks = {task.task_code: task for task in project.tasks}
    assert (project.name, str(project.data_date)) == ("Pump house", "2027-03-03 00:00:00")
    assert {code: task.finish for code, task in tasks.items()} == {
        row.id: row.finish_date for row in levelled.values()
    }
    assert len(project.relationships) == 5
    assert (tasks["B"].wbs.name, tasks["D"].name, tasks["D"].calendar.name) == (
        "Civil works",
        "Béton cures",
        "cure",
    )
    assert [value.code for value in tasks["B"].activity_codes.values()] == ["North"]
    assert [task.task_code for task in project.tasks if task.user_defined_fields] == ["C"]
    assert [str(day.date()) for day in tasks["B"].calendar.holidays] == ["2027-03-08"]


@pytest.mark.skipif(not (shutil.which("java") and find_spec("mpxj")), reason="MPXJ needs Java")
def test_mpxj_reads_both_formats_and_reschedules_them_to_the_levelled_dates(levelled, tmp_path):
    client = Path(__file__).parents[1] / "support" / "mpxj_client.py"
    command = [sys.executable, "-P", client, tmp_path / "plan.xer", tmp_path / "plan.xml"]
    files = json.loads(subprocess.run(command, check=True, capture_output=True, timeout=120).stdout)
    for file in files:
        tasks = file["tasks"]
        for name, row in levelled.items():
            dates = [
                at.isoformat(timespec="minutes") for at in (row.start_date, row.finish_date, row.finish_date)
            ]
            assert [tasks[name][key] for key in ("start", "finish", "rescheduled_finish")] == dates
        assert tasks["Set out"]["actual_start"] == "2027-03-01T08:00"
        assert tasks["Béton cures"]["after"] == [["Dig sump", "FS", 8]]
        assert [tasks["Dig sump"][key] for key in ("hours", "parent", "resources")] == [
            32,
            "Civil works",
            ["Gang"],
        ]
        assert file["limits"]["Gang"] == [100, 200]
    assert files[1]["tasks"]["Dig sump"]["baseline_finish"] == "2027-03-05T17:00"
