"""Planners' own files, scheduled with the stored results blanked."""

import pytest

import floatline
from benchmarks.vendors import LEFT_OUT, agreements, capture_misses, vendor_files

SAMPLES = [
    ("p6/airport.xer", None),
    ("p6/ozbuild.xer", "OZB-14"),
    ("msproject/commercial_progress.xml", None),
    ("msproject/mpxj_sample.xml", None),
]


def test_dates_and_floats_are_the_vendor_s(data, tmp_path):
    counts = [
        item for path in vendor_files(data) for item in agreements(path, tmp_path) if item[:2] not in LEFT_OUT
    ]
    assert sum(item.activities for item in counts) > 4800
    # docs/benchmarks.md gives the cause of each of these misses.
    assert {
        item.project: item.activities - item.dates for item in counts if item.dates < item.activities
    } == {"NRG00820": 1, "NRG00870": 1}
    assert sum(2 * item.activities - item.total_float - item.free_float for item in counts) <= 3


def test_every_case_captured_from_p6(data):
    assert list(capture_misses(data / "p6").values()) == [[]] * 13


@pytest.mark.parametrize(("name", "part"), SAMPLES)
def test_json_and_xml_keep_the_dates(data, tmp_path, name, part):
    project = floatline.read(data / name, project=part)
    for copy in ("copy.json", "copy.xml"):
        floatline.write(project, tmp_path / copy)
    assert floatline.read(tmp_path / "copy.json") == project
    before, after = (
        sorted(
            (row.name, row.finish_date)
            for row in floatline.schedule(plan).tasks
            if row.id not in plan.summaries
        )
        for plan in (project, floatline.read(tmp_path / "copy.xml"))
    )
    assert before == after
