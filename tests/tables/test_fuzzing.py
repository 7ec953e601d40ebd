"""Damaged tables give a project or an ``InputError``, and nothing else. FLOATLINE_FUZZ sets the rounds."""

import csv
import io
import os
import random

import floatline
from floatline.formats import from_rows

ROUNDS = int(os.environ.get("FLOATLINE_FUZZ", "200"))
SEEDS = [
    "ID,Name,Duration,Predecessors,Cost,Crash duration,Crash cost,Uses: crew (3),Consumes: cash,Not before\n"
    'A,Dig,3,,10,2,20,1,5,2027-03-04\nB,Pour,"(1,2,3)",A SS+1..3,,,,,,\n'
    'C,Roof,2 wks,"A|B [x], B+50%",,,,2,,4\n'
    "\nStock,Initial,Max\ncash,5,9\n\nStock,At,Amount\ncash,3,1\n\nSetting,Value\nStart,2027-03-01\nWeek,6\n",
    "Outline level;Task;Dauer;Vorgänger;Type;Lag;Constraint;Constraint date;Optimistic;Resources\n"
    "1;a;2 Tage;;;;CS_MSO;15.03.2027;;x\n2;b;1,5;;;;;;1;x[50%]\n2;c;1;2;SS;1;;;;\n\nResource;Capacity\nx;2\n",
    "Activity,From,To,Time,WBS,Max reduction,Cost per day\nA,1,2,3,1,1,5\nB,2,3,1,1.1,,\n-,1,3,0,2,,\n",
    "ID,Duration,Successors,Parent\n1,1,2,\n2,1,,1\n\nFrom,To,Lag,Max lag,Either\n1,2,1,2,x\n",
    "ID,Name,Time,,Unit,After,\n,,Normal,Crash,,,\n 1,,5,,,,\n"
    "  1.1,a,2-4,1,wk,,\n  1.2,b,1½,1,d,1.1,2\n2,c,1,,,,\n",
    "task_code,target_drtn_hr_cnt,pred_list,succ_details,act_start_date,act_end_date,complete_pct,resource_list\n"
    "Activity ID,Original Duration(d),Predecessors,Successor Details,Actual Start,Actual Finish,%,Crew\n"
    'A10,3,,"A20: SS 1, A3",2027-03-01,2027-03-04,100,x\nA20,2,A10,,2027-03-05,,50%,"x,y[2]"\n'
    'A30,1,"A20, A1"\n',
    "Summary,Issue key,Issue id,Original estimate,Inward issue link (Blocks),Parent\n"
    "a,P-1,1,3600,,\nb,P-2,2,60,,1\n",
    "Name,WBS,Start,End,Predecessors\nStart,1.9,,,\na,1.1,2027-03-06,2027-03-07,1\n"
    "Total days,2,2027-03-08,2027-03-08,\n",
]
PIECES = [
    *"\"',;|\n\r\t\0 -+.%()[]/:²٣\ufeff",
    *(
        "",
        "..",
        "1e999",
        "9" * 17,
        "9" * 5000,
        "1/0",
        "0",
        "-1",
        "SS",
        "AB",
        "edays",
        "31/02/2027",
        "9999-12-31",
    ),
    *(
        "#REF!",
        "Total",
        "ID",
        "Duration",
        "Uses:",
        "Side 2: x",
        "Predecessors",
        "Stock",
        "sep=",
        '\'"\\ud800"',
        "y",
    ),
]


def damaged(text, rng):
    separator = ";" if ";" in text else ","
    rows = list(csv.reader(io.StringIO(text), delimiter=separator))
    cells = [cell for row in rows for cell in row]
    for _ in range(rng.randint(1, 4)):
        row = rng.choice([row for row in rows if row])
        at, piece = rng.randrange(len(row)), rng.choice(rng.choice([PIECES, cells]))
        row[at : at + 1] = rng.choice([[piece], [piece], [row[at] + piece], [piece + row[at]], []])
    if rng.random() < 0.2:
        del rows[rng.randrange(len(rows))]
    csv.writer(out := io.StringIO(), delimiter=separator).writerows(rows)
    return rows, out.getvalue().encode()


def flipped(data, rng):
    at = rng.randrange(len(data))
    return data[:at] + rng.choice([b"", rng.randbytes(rng.randint(1, 3)) + data[at + 1 :]])


def is_read(function, *arguments, **options):
    try:
        return bool(function(*arguments, **options).tasks)
    except floatline.InputError as error:
        assert error.faults
        return False


def test_damaged_text(tmp_path):
    rng, path, base, outcomes = random.Random(1), tmp_path / "plan.csv", tmp_path / "base.csv", set()
    base.write_text("ID,Duration\nA,3\nB,2\nC,1\n1,1\n2,1\n")
    for _ in range(ROUNDS):
        rows, data = damaged(rng.choice(SEEDS), rng)
        path.write_bytes(flipped(data, rng) if rng.random() < 0.2 else data)
        outcomes |= {
            is_read(floatline.read, path),
            is_read(floatline.read, base, extras=path),
            is_read(from_rows, rows[0], rows[1:]),
        }
    assert outcomes == {True, False}


def test_damaged_old_workbooks(request, tmp_path):
    rng, data, path = random.Random(3), request.path.with_name("plan.xls").read_bytes(), tmp_path / "plan.xls"
    outcomes = set()
    for _ in range(ROUNDS // 10):
        path.write_bytes(flipped(data, rng))
        outcomes.add(is_read(floatline.read, path))
    assert False in outcomes


def test_damaged_workbooks(table, tmp_path):
    floatline.write(table(SEEDS[0]), path := tmp_path / "plan.xlsx")
    rng, data, outcomes = random.Random(2), path.read_bytes(), set()
    for _ in range(ROUNDS // 4):
        path.write_bytes(flipped(data, rng))
        outcomes.add(is_read(floatline.read, path))
    assert False in outcomes
