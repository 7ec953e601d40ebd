import subprocess
import sys

import pytest

import floatline
from floatline import Link, Project, Task
from floatline.formats import from_rows

PLAN = Project(
    [Task("1", 3, name="Démolir"), Task("2", 2.5, name="Pour"), Task("3", 4, name="Walls")],
    [Link("1", "2"), Link("1", "3"), Link("2", "3", "SS", 2)],
)
PLAIN = 'ID,Name,Duration,Predecessors\n1,Démolir,3,\n2,Pour,2.5,1\n3,Walls,4,"1, 2SS+2"\n'
LAYOUTS = {
    "plain": PLAIN,
    **{
        code: PLAIN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850")
    },
    "titles, gaps and totals": "Site plan\nDuration:,9 days\n\n"
    + PLAIN.replace("\n", "\n,,,\n")
    + ",Total,9.5,\n",
    "section headings": PLAIN.replace("2,Pour", ",Main works,,\n2,Pour"),
    "a row of units": PLAIN.replace("1,Dé", ",,days,\n1,Dé"),
    "spaces": PLAIN.replace(",", ", ").replace("Predecessors", "PREDECESSORS"),
    "German": "sep=;\rNr.;Vorgangsname;Dauer;Vorgänger\r1;Démolir;3 Tage;\r2;Pour;2,5 Tage;1\r"
    '3;Walls;4 Tage?;"1;2AA+2 Tage"',
    "row numbers": "Task\tDuration\tDepends on\nDémolir\t3\t-\nPour\t2.5\t1\nWalls\t4\t1;2SS+2\n",
    "names": "ID|Name|Days|After\n1|Démolir|3|\n2|Pour|2.5|Démolir\n3|Walls|4|démolir, Pour SS+2\n",
    "successors": 'ID,Name,Duration,Successors\n1,Démolir,3,"2,3"\n2,Pour,2.5,3SS+2\n3,Walls,4,\n',
    "both directions": "ID,Name,Duration,Predecessors,Successors\n1,Démolir,3,,2;3\n2,Pour,2.5,1,3\n"
    "3,Walls,4,1;2SS+2,\n",
    "one link a row": "ID,Name,Duration,Predecessor,Type,Lag\n1,Démolir,3,,,\n2,Pour,2.5,1,FS,0\n"
    "3,Walls,4,1,FS,0\n3,Walls,4,2,SS,2\n",
    "types beside a link a row": "ID,Name,Duration,Predecessor,Type\n1,Démolir,3,,\n2,Pour,2.5,1,FS\n"
    "3,Walls,4,1,FS\n3,Walls,4,2+2,SS\n",
    "a merged header": "ID,Name,Duration,Predecessors,\n1,Démolir,3,Start,\n"
    "2,Pour,2½,1,\n3,Walls,4,2SS+2,1\n",
    "a column of units": PLAIN.replace("Duration", "Duration,Unit")
    .replace("3,\n", "24,h,\n")
    .replace("2.5", "1/2,weeks")
    .replace('4,"', '4,,"'),
    "signs for units": PLAIN.replace("1,Dé", ",,-,\n1,Dé"),
    "Markdown": "| ID | Name | Days | After |\n|---|---|--:|---|\n| 1 | Démolir | 3 | |\n"
    "| 2 | Pour | 2 1/2 | 1 |\n| 3 | Walls | 4 | 1, 2SS+2 |\n",
    "continued rows": "ID,Name,Duration,Predecessor\n1,Démolir,3,\n2,Pour,2.5,1\n3,Walls,4,1\n,,,2SS+2\n",
    "a column a link": "ID,Name,Duration,Pred 1,Pred 2,Lag 2\n1,Démolir,3\n2,Pour,2.5,1\n3,Walls,4,1,2SS,2\n",
    "a table of links": "ID,Name,Duration\n1,Démolir,3\n2,Pour,2.5\n3,Walls,4\n\n"
    "From,To,Type,Lag\n1,2,,\n1,3,,\n2,3,Start to Start,2\n",
}


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_one_plan_saved_in_many_ways(table, content):
    project = table(content)
    assert (project.tasks, set(project.links)) == (PLAN.tasks, set(PLAN.links))


def test_cells_in_memory():
    rows = [(1.0, "Démolir", 3, float("nan")), (2.0, "Pour", 2.5, 1.0), (3.0, "Walls", 4, [1, "2SS+2"])]
    assert from_rows(["id", "name", "duration", "predecessors"], rows) == PLAN


def test_another_script_in_its_code_page(table):
    project = table("Название задачи;Длительность\nЗемляные работы;3 дня\nФундамент;2 дня\n".encode("cp1251"))
    assert project.tasks[1].name == "Фундамент"
    assert "read as cp1251" in project.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Duration\n1,2,3\n1,3,5\n2,3,0\n2,4,1\n3,4,2\n",
        "Activity,i,j,Time\nA,1,2,3\nB,1,3,5\n-,2,3,0\nC,2,4,1\nD,3,4,2\n",
        "Activity,Duration\n1-2,3\n1-3,5\n2-3,0\n2-4,1\n3-4,2\n",
    ],
)
def test_arrow_tables(table, text):
    result = floatline.schedule(table(text))
    assert (result.finish, [task.total_float for task in result.tasks]) == (7, [2, 0, 2, 3, 0])


def test_a_busy_event_takes_a_link_an_arrow(table):
    project = table("From,To,Duration\n" + "".join(f"a{n},x,{n}\nx,b{n},{n}\n" for n in range(50)))
    assert (len(project.links), floatline.schedule(project).finish) == (100, 98)


@pytest.mark.parametrize(
    "text",
    [
        "Outline level,Name,Duration,Cost\n1,Shell,5,30\n2,Walls,3,10\n2,Roof,2,20\n1,Paint,1,5\n",
        "WBS,Name,Duration,Cost\n1,Shell,5,30\n1.1,Walls,3,10\n1.2,Roof,2,20\n2,Paint,1,5\n",
        "Name,Duration,Cost\nShell,5,30\n   Walls,3,10\n   Roof,2,20\nPaint,1,5\n",
    ],
)
def test_summaries_hold_their_tasks_and_do_not_double_their_cost(table, text):
    assert [(t.parent, t.cost) for t in table(text).tasks] == [(None, 0), ("1", 10), ("1", 20), (None, 5)]


def test_unusual_headers_are_named_by_the_user(table, refusal):
    text = "ID,PLAZO,Tras,Owner\nA,1d,,Ann\nB,2d,A,Bo\n"
    assert "--column duration=PLAZO" in refusal(text)
    assert "--column predecessors=Tras" in refusal(text, columns={"duration": "PLAZO"})
    assert "not a header (did you mean 'PLAZO'?)" in refusal(text, columns={"duration": "PLASO"})
    project = table(text, columns={"duration": "plazo", "predecessors": "Tras"})
    assert project.links == (Link("A", "B"),)
    assert "not read: 'Owner'" in project.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Pos,Duration,Predecessors\n2,1,\n1,1,2\n", "--column id=Pos"),
        ("Name,Duration,Predecessors\na,1,\n\nb,1,\nc,1,\nd,1,\ne,1,3\n", "the empty row above may count"),
        ("ID,Duration,Predecessors\nA,1,\nB,1,\nC,1,5,B\n", "row 4: the row has more cells"),
        ('ID,Duration,Predecessors\nA,1,\nB,1,"A', "row 3: a quote is never closed"),
        ("ID,Duration,Predecessors\nA,1,\nB,1", "row 3: the last row ends too early"),
        ("ID,Duration,Predecessors\nA,1,\nA,1,\n", "repeated id 'A'"),
        ("ID,Duration,Predecessors\nA,1,\nB,,\n", "row 3: the duration of 'B' is missing"),
        ("ID,Duration,Duration\nA,1,2\n", "both give the duration"),
        ("ID,Duration\n", "no tasks"),
        ("ID,Name,Duration\nA,Façade à côté,1\n".encode() + b"B,\xff,1\n", "line 3: the text is not UTF-8"),
    ],
)
def test_what_is_unsound_is_refused(refusal, text, message):
    assert message in refusal(text)


def test_every_fault_is_listed_in_the_order_of_the_rows(run, save):
    text = "ID,Duration,Predecessors\nA,-1,\nB,soon,Z\nA,2,\nC,1e30,\n"
    result = run("schedule", save(text, "bad.csv"))
    causes = ["negative", "'soon' is not", "unknown predecessor 'Z'", "repeated id", "overflow"]
    assert result.code == 2
    for line, row, cause in zip(result.err.splitlines(), (2, 3, 3, 4, 5), causes, strict=True):
        assert f"bad.csv: row {row}" in line
        assert cause in line


def test_a_small_csv_loads_no_heavy_library(save):
    script = (
        "import sys, floatline; floatline.read(sys.argv[1]);"
        "print({'openpyxl', 'charset_normalizer', 'numba', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, save(PLAIN, "a.csv")]).strip() == b"set()"
