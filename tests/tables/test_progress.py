"""Progress in a table of tasks."""

from datetime import date, datetime

import pytest

import floatline

PLAN = "ID,Duration,Predecessors,{}\nA,5,,{}\nB,10,A,{}\nC,2,B,{}\n"


@pytest.mark.parametrize(
    "header",
    [
        "Actual start,Actual finish,Remaining,% complete",
        "Comienzo real,Fin real,Duración restante,% completado",
        "Aktueller Anfang,Aktuelles Ende,Verbleibende Dauer,% Abgeschlossen",
        "Début réel,Fin réelle,Durée restante,% achevé",
        "Фактическое начало,Фактическое окончание,Оставшаяся длительность,% завершения",
    ],
)
@pytest.mark.parametrize("left", ["6,", ",40%", ",40", "6d,90%"])
def test_remaining_work_starts_at_the_data_date(table, header, left):
    text = PLAN.format(header, "2027-03-01,2027-03-09,,", f"2027-03-10,NA,{left}", ",,2,0")
    plan = floatline.schedule(table(text, data_date="2027-03-15"))
    assert plan.finish_date == datetime(2027, 3, 24, 17)


def test_it_reads_as_it_does_from_a_second_table(table, save):
    text = PLAN.format("Actual start,% complete", "2027-03-02,100%", ",30%", ",")
    bare = save("ID,Duration,Predecessors\nA,5,\nB,10,A\nC,2,B\n", "bare.csv")
    options = {"start": "2027-03-01", "data_date": "2027-03-15", "week": "mon-sat"}
    assert table(text, **options) == floatline.read(bare, extras=save(text, "update.csv"), **options)


def test_a_workbook_holds_shares_and_its_own_data_date(workbook):
    path = workbook(
        Tasks=[["ID", "Duration", "Actual start", "% complete"], ["A", 10, datetime(2027, 3, 1), 0.3]],
        Project=[["Setting", "Value"], ["Data date", datetime(2027, 3, 8)]],
    )
    project = floatline.read(path)
    assert (project.start, project.data_date, project.tasks[0].remaining) == (
        date(2027, 3, 1),
        date(2027, 3, 8),
        7,
    )


@pytest.mark.parametrize(
    "columns",
    [
        (
            "Start,Finish,Remaining",
            "02-Mar-27 A,09-Mar-27 A,0",
            "10-Mar-27 A,22-Mar-27,6",
            "23-Mar-27,24-Mar-27,2",
        ),
        (
            "Start,Finish,% complete",
            "2027-03-02,2027-03-09,100",
            "2027-03-10,2027-03-23,40",
            "2027-03-24,2027-03-25,0",
        ),
    ],
)
def test_start_and_finish_stand_in_for_actual_dates(table, columns):
    first, second, third = table(PLAN.format(*columns), data_date="2027-03-15").tasks
    assert (first.actual_finish, second.actual_start, second.remaining) == (
        date(2027, 3, 9),
        date(2027, 3, 10),
        6,
    )
    assert (second.actual_finish, third.actual_start) == (None, None)


def test_progress_with_no_date_is_noted(table):
    project = table(PLAN.format("% complete", "100%", "50%", ""))
    assert (floatline.schedule(project).finish, "add --data-date" in project.notes[0]) == (17, True)


def test_words_under_progress_are_not_read(table):
    project = table(
        PLAN.format("Progress,Started", "Done,Yes", "On track,No", ","),
        start="2027-03-01",
        data_date="2027-03-01",
    )
    assert "not read: 'Progress' and 'Started'" in project.notes[0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("2027-03-05,2027-03-02,", "row 2: the actual finish of A, 2 Mar 2027, is before its actual start"),
        ("2027-03-20,,", "is after the data date"),
        ("2027-03-01,,120%", "row 2, column '% complete': '120%' is not between"),
    ],
)
def test_impossible_progress_is_refused(refusal, cells, message):
    text = PLAN.format("Actual start,Actual finish,% complete", cells, ",,", ",,")
    assert message in refusal(text, data_date="2027-03-15")
