from datetime import date, datetime
from fractions import Fraction

import pytest

from floatline import Link


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        *[
            ("3 days", 3),
            ("2 wks", 10),
            ("1d?", 1),
            ("1 mon", 20),
            ("4 hrs", 0.5),
            ("1w 2d", 7),
            ("12:00", 1.5),
        ],
        *[
            ("10 días", 10),
            ("1,5 Tage", 1.5),
            ("2 Wochen", 10),
            ("3 jours", 3),
            ("2 sem.", 10),
            ("5 дней", 5),
        ],
        *[("2.5", 2.5), ("2,5", 2.5), ("1 200", 1200), ("1/4", 0.25), ("4.16666666666667", Fraction(25, 6))],
    ],
)
def test_durations(table, cell, days):
    assert table(f"ID;Duration\nA;{cell}\n").tasks[0].duration == days


@pytest.mark.parametrize("cell", ["(2, 4, 6)", "(2,4,6)", "2/4/6", "2-4-6", "[2; 4; 6]", "2, 4, 6 days"])
def test_three_points_in_one_cell(table, cell):
    (task,) = table(f'ID,Duration\nA,"{cell}"\n').tasks
    assert (task.duration, task.range) == (4, (2, 6))


@pytest.mark.parametrize("cell", ["3 edays", "3 fTage", "72 ehrs", "3 jours écoulés"])
def test_elapsed_time(table, cell):
    (task,) = table(f"ID,Duration\nA,{cell}\n").tasks
    assert (task.duration, task.elapsed) == (3, True)


def test_the_headers_unit_is_kept_unless_there_are_dates(table):
    text = "ID,Duration (weeks),Predecessors\nA,3,\nB,5 days,A+1\n"
    assert [task.duration for task in table(text).tasks] == [3, 1]
    dated = table(text, start="2027-03-01", week="mon-sat")
    assert ([task.duration for task in dated.tasks], dated.links[0].lag) == ([18, 5], 6)


@pytest.mark.parametrize(
    ("cell", "cost"),
    [("$1,200.50", 1200.5), ("1.200,50 €", 1200.5), ("1'200", 1200), ("(300)", -300), ("£1,200", 1200)],
)
def test_money(table, cell, cost):
    assert table(f"ID;Duration;Cost\nA;1;{cell}\n").tasks[0].cost == cost


def test_the_decimal_mark_comes_from_other_cells_or_from_the_user(table, refusal):
    text = "ID;Duration;Cost\nA;{};1.200\n"
    assert table(text.format("1,5")).tasks[0].cost == 1200
    assert table(text.format("1.5")).tasks[0].cost == Fraction(6, 5)
    assert table(text.format("1"), decimal=",").tasks[0].cost == 1200
    assert "row 2, column 'Cost': in '1.200', '.' may mark decimals or thousands" in refusal(text.format("1"))


@pytest.mark.parametrize(
    "cell", ["2027-03-15", "15/03/2027", "3/15/27", "15.03.2027", "Mon 15-Mar-27", "March 15, 2027", "46461"]
)
def test_dates(table, cell):
    assert table(f"ID;Duration;Not before\nA;1;{cell}\n", start="2027-03-01").tasks[0].not_before == date(
        2027, 3, 15
    )


def test_day_and_month_are_never_guessed(table, refusal):
    text, start = "ID,Duration,Not before,Finish\nA,1,4/3/2027 1:30 PM,{}\n", "2027-03-01"
    assert "the day or the month may come first" in refusal(text.format(""), start=start)
    assert table(text.format("25/3/2027"), start=start).tasks[0].not_before == datetime(2027, 3, 4, 13, 30)
    assert table(text.format(""), start=start, dates="mdy").tasks[0].not_before.month == 4
    assert "add --start" in refusal(text.format("25/3/2027"))


@pytest.mark.parametrize(
    ("cell", "links"),
    [
        ("3, 4SS+2d", [Link("3", "9"), Link("4", "9", "SS", 2)]),
        ("4;3", [Link("4", "9"), Link("3", "9")]),
        ("3 4", [Link("3", "9"), Link("4", "9")]),
        ("3.0", [Link("3", "9")]),
        ("3FS+2 days", [Link("3", "9", lag=2)]),
        ("3ff-1 wk", [Link("3", "9", "FF", -5)]),
        ("3: SS 2", [Link("3", "9", "SS", 2)]),
        ("3EA+1,5 Tage;4AA", [Link("3", "9", lag=1.5), Link("4", "9", "SS")]),
        ("3CC+50%", [Link("3", "9", "SS", 4)]),
        ("3FS+2,4", [Link("3", "9", lag=2), Link("4", "9")]),
        ("3FS+2 edays", [Link("3", "9", lag=2, elapsed=True)]),
        ("3+1..4", [Link("3", "9", lag=1, max_lag=4)]),
        ("3|4SS", [Link("3", "9", any="3|4"), Link("4", "9", "SS", any="3|4")]),
        ("3 or 4 [crane]", [Link("3", "9", any="crane"), Link("4", "9", any="crane")]),
        *[(nothing, []) for nothing in ("-", "None", "–", "0")],
    ],
)
def test_links(table, cell, links):
    assert list(table(f'ID,Duration,Predecessors\n3,8,\n4,1,\n9,1,"{cell}"\n').links) == links


def test_ids_run_together_only_where_that_is_the_one_reading(table, refusal):
    text = "ID,Duration,Predecessors\nD,1,\nF,1,\n{},1,\nG,1,DF\n"
    assert [link.predecessor for link in table(text.format("E")).links] == ["D", "F"]
    assert "'DF' may be one task or several" in refusal(text.format("DF"))
    assert table(text.format("DF") + 'H,1,"D, G"\n').links[0].predecessor == "DF"


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("3FS+2,4", "may be one lag, or a lag and a task"),
        ("3-4", "may be a run of tasks or a lead"),
        ("3.4", "may have made the number 3.4 of '3; 4'"),
        ("3SS+x", "cannot read the link"),
        ("3|", "cannot read the link"),
        ("5SS+1", "unknown predecessor '5'"),
        ("3+2m", "minutes or months"),
    ],
)
def test_doubtful_links_are_refused(refusal, cell, cause):
    assert cause in refusal(f"ID;Duration;Predecessors\n3;8;\n4;1;\n9;1;{cell}\n")
