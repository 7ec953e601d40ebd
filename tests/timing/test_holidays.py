"""Public holidays: make-up working days, and the years for which they are not known."""

import pytest

import floatline


def read(save, duration, **options):
    return floatline.read(save(f"ID,Duration\nA,{duration}\n", "plan.csv"), **options)


@pytest.mark.parametrize(
    ("start", "holidays", "week", "finish"),
    [
        ("2024-02-02", "CN", None, "2024-02-04 17:00:00"),
        ("2024-02-02", "CN", "mon-fri 07:00-15:00", "2024-02-04 15:00:00"),
        ("2024-02-02", "CN,2024-02-04", None, "2024-02-05 17:00:00"),
        ("2024-08-02", "HU", None, "2024-08-03 17:00:00"),
        ("2024-04-26", "RU", None, "2024-04-27 17:00:00"),
    ],
)
def test_official_make_up_days_are_worked(save, start, holidays, week, finish):
    project = read(save, 2, start=start, holidays=holidays, week=week)
    assert str(floatline.schedule(project).finish_date) == finish
    assert floatline.check(project).ok


@pytest.mark.parametrize(
    ("country", "start", "duration", "note"),
    [
        ("LK", "2060-01-05", 5, "holidays of LK are known only up to 20"),
        ("LK", "2024-01-05", 9000, "holidays of LK are known only up to 20"),
        ("IN", "2090-01-05", 5, "holidays of IN are known only up to 20"),
        ("US", "2027-01-05", 20000, "holidays of US are known only up to 2087"),
        ("US", "2200-01-06", 5, "holidays of US are known only up to 2"),
        ("LK", "1950-01-05", 5, "not known for 1950"),
        ("CN", "2060-01-05", 5, "make-up working days of CN are known only up to 20"),
    ],
)
def test_years_that_are_not_known_are_noted(save, country, start, duration, note):
    assert note in " ".join(floatline.schedule(read(save, duration, start=start, holidays=country)).notes)


@pytest.mark.parametrize("country", ["LK", "IN", "CN", "GB-ENG"])
def test_known_years_need_no_note(save, country):
    assert read(save, 100, start="2024-01-08", holidays=country).notes == ()
