"""Tables from other tools, cells that a spreadsheet has changed, and rows that are not what they seem."""

import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

import floatline
from floatline import InputError, Link

WORK = [("Survey", 3, []), ("Design", 5, [0]), ("Permit", 10, [0]), ("Build", 4, [1, 2]), ("Inspect", 2, [3])]


def finish(project, **options):
    return floatline.schedule(project, **options).finish


def noted(project, words):
    return any(words in note for note in project.notes)


@pytest.mark.parametrize(
    "header",
    [
        "Vorgangs-ID;Vorgangsname;Ursprüngliche Dauer;Vorgänger",
        "Aktivitäts-ID;Aktivitätsname;Geplante Dauer;Vorgänger",
        "ID de actividad;Nombre de actividad;Duración original;Predecesores",
        "ID d'activité;Nom de l'activité;Durée d'origine;Prédécesseurs",
        "ID de la tâche;Nom de la tâche;Durée initiale;Prédécesseurs",
        "ID da atividade;Nome da atividade;Duração original;Predecessores",
        "ID attività;Nome attività;Durata originale;Predecessori",
        "Activiteit-ID;Activiteitnaam;Oorspronkelijke duur;Voorgangers",
        "ID работы;Название работы;Исходная длительность;Предшественники",
        "作业代码;作业名称;原定工期;紧前作业",
        "Identification;Name;ScheduleDuration;Dependent On",
        "Code;Name;Remaining Duration;Predecessors",
    ],
)
def test_p6_in_its_languages(table, header):
    rows = [
        f"A{n};{name};{d},0d;{', '.join(f'A{b}' for b in before)}" for n, (name, d, before) in enumerate(WORK)
    ]
    project = table("\n".join([header, *rows, ""]))
    assert (finish(project), project.tasks[0].name, project.notes) == (19, "Survey", ())


def test_p6s_workbook_has_two_headers_and_a_sheet_of_links(workbook):
    path = workbook(
        TASK=[
            ["task_code", "status_code", "task_name", "target_drtn_hr_cnt", "pred_list", "cstr_type"],
            [
                "Activity ID",
                "Activity Status",
                "Activity Name",
                "Kesto alussa(d)",
                "(*)Predecessors",
                "Primary Constraint",
            ],
            ["A10", "Not Started", "Dig", 5, None, "Start On or After"],
            ["A20", "Not Started", "Pour", 4, "A10"],
        ],
        TASKPRED=[
            ["pred_task_id", "task_id", "pred_type", "lag_hr_cnt", "delete_record_flag"],
            ["Predecessor", "Successor", "Relationship Type", "Lag(d)", "Delete This Row"],
            ["A10", "A20", "SS", 2],
        ],
    )
    project = floatline.read(path)
    assert (project.links, finish(project)) == ((Link("A10", "A20", "SS", 2),), 6)
    assert noted(project, "constraint with no date")


def test_link_types_may_stand_only_among_the_successors(table):
    project = table(
        'ID,Duration,Predecessors,Successor Details\nA1,5,,"A2: SS 2, A2: FF, A3: FS"\nA2,4,A1,\nA3,1,A1,\n'
    )
    assert set(project.links) == {Link("A1", "A2", "SS", 2), Link("A1", "A2", "FF"), Link("A1", "A3")}


@pytest.mark.parametrize("end", ["A", "A10", "A10...", "A1090: S"])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_list_cut_in_the_middle_of_an_id(table, end, mirrored):
    ids = [f"A{1000 + 10 * number}" for number in range(10)]
    rows = "".join(f"{name},1,,Z: FS\n" for name in ids) + f'Z,1,"{", ".join([*ids[:8], end])}",\n'
    project = table(
        f"ID,Duration,Predecessors,{'Successor Details' if mirrored else 'Notes'}\n{rows}",
        columns={} if mirrored else {"ignore": "Notes"},
    )
    assert {link.predecessor for link in project.links} >= set(ids if mirrored else ids[:8])
    assert noted(project, "cut short")


def test_a_slip_in_a_short_list_is_no_cut(refusal):
    assert "unknown predecessor 'A2'" in refusal('ID,Duration,After\nA10,1,\nA20,1,\nA30,1,"A10, A2"\n')


@pytest.mark.parametrize(
    "header",
    [
        "Summary,Issue key,Issue id,Original estimate,Inward issue link (Blocks),Inward issue link (Relates)",
        "Zusammenfassung,Vorgangsschlüssel,Vorgangs-ID,Ursprüngliche Schätzung,"
        "Eingehende Verknüpfung (Blocks),x",
    ],
)
def test_jira_counts_seconds(table, header):
    project = table(f"{header}\nDig,P-1,101,86400,,P-2\nPour,P-2,102,14400,P-1,\n")
    assert (finish(project), project.links) == (3.5, (Link("P-1", "P-2"),))


def test_a_board_in_groups(workbook):
    header = ["Name", "Duration", "Dependent On"]
    rows = [["Plan"], header, ["Survey", 3], ["Design", 5, "Survey"], [None, 8], [], ["Do"], header]
    assert finish(floatline.read(workbook(Board=[*rows, ["Build", 4, "Design"], [None, 4]]))) == 12


@pytest.mark.parametrize(
    "label",
    [
        "Total duration",
        "Project total:",
        "TOTAL (days)",
        "Gesamtdauer",
        "Duración total",
        "合计",
        "Total of all the above",
    ],
)
@pytest.mark.parametrize(
    "form",
    [
        "Task,Duration,After\nA,3,\nB,5,A\nC,10,A\n{},18,-\n",
        "ID,Name,Duration,After\n1,a,3,\n2,b,5,1\n3,c,10,1\n,{},18,\n",
    ],
)
def test_a_total_is_no_task(table, form, label):
    project = table(form.format(label))
    assert (finish(project), noted(project, "not read as tasks")) == (13, True)


def test_a_task_may_have_total_in_its_name(table):
    assert len(table("Task,Duration,After\nA,3,\nB,5,A\nTotal station survey,2,\n").tasks) == 3


@pytest.mark.parametrize(
    ("first", "last"), [("Start", "End"), ("Inicio", "Fin"), ("Project start", "Project finish")]
)
def test_start_and_end_rows_need_no_duration(table, first, last):
    project = table(f"Activity,Duration,Predecessors\n{first},,\nA,3,{first}\nB,2,A\n{last},-,B\n")
    assert (finish(project), [task.duration for task in project.tasks]) == (5, [0, 3, 2, 0])


@pytest.mark.parametrize(
    "text",
    [
        "Name,Duration,Predecessors\nBuild,4,2;3\nDesign,5,1\nInspect,2,4\nPermit,10,1\nSurvey,3,\n",
        "WBS,Name,Duration,Predecessors\n1.2,Build,4,\n1.1,Dig,2,\n1,Works,6,\n2,Hand over,1,1\n",
    ],
)
def test_a_sorted_table_with_no_ids(refusal, text):
    assert "sorted" in refusal(text.replace("2,Hand over,1,1", "2,Hand over,1,3"))


def test_row_numbers_of_a_sheet_with_a_title(workbook):
    rows = [[name, days, ", ".join(str(row + 4) for row in before)] for name, days, before in WORK]
    assert finish(floatline.read(workbook(S=[["My plan"], [], ["Task", "Duration", "After"], *rows]))) == 19


def test_outline_codes_get_back_their_zeros(workbook):
    steps = [[n + 1, float(f"1.{n}"), 1, n if n > 1 else None] for n in range(1, 21)]
    path = workbook(S=[["ID", "WBS", "Duration", "After"], [1, 1], *steps, [22, 2, 1, 1]])
    assert finish(floatline.read(path)) == 21


def test_a_number_is_the_only_code_that_it_can_be(workbook):
    path = workbook(S=[["ID", "Duration", "After"], ["2.9", 1], ["2.10", 1, 2.9], ["2.11", 1, 2.1]])
    assert floatline.read(path).links[-1] == Link("2.10", "2.11")


@pytest.mark.parametrize(
    ("ids", "cells", "message"),
    [
        (["1.1", "1.10"], [1, 1.1], "number 1.1 of '1.1' or '1.10'"),
        ([1, 2, 10], [1, 2.1], "number 2.1 of '2; 1' or '2; 10'"),
        ([101, 102], [1, 101102], "number 101102 of '101; 102'"),
        ([1, 2], [1, datetime(2026, 1, 2)], "Excel makes a date"),
        ([1, 2], [1, "02-Jan"], "Excel makes a date"),
        ([1], [datetime(2026, 3, 4), 1], "Excel makes a date"),
        ([1], ["3/4/2026", 1], "Excel makes a date"),
    ],
)
def test_what_excel_did_to_a_cell(workbook, ids, cells, message):
    with pytest.raises(InputError, match=message):
        floatline.read(workbook(S=[["ID", "Duration", "After"], *([name, 1] for name in ids), ["z", *cells]]))


def test_a_hidden_row_is_noted(workbook):
    book = openpyxl.load_workbook(path := workbook(S=[["ID", "Duration"], [1, 2], [2, 50]]))
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert noted(floatline.read(path), "Hidden rows of sheet 'S' are read like the others: 3.")


def test_no_hint_is_better_than_nonsense(refusal):
    assert "duration=HEADER" in refusal("Hierarchy,Name,Priority\n1,Dig,5\n1,Pour,7\n")


@pytest.mark.parametrize("header", ["Resource Names", "Nombres de los recursos", "Ressourcen"])
def test_a_named_resource_has_a_capacity_of_one(table, header):
    project = table(f"ID,Duration,{header}\n1,2,Mason;Sand[3 t]\n2,2,mason\n")
    assert (finish(project), finish(project, level=True), len(project.resources)) == (2, 4, 1)


@pytest.mark.parametrize("declared", [True, False])
def test_a_sheet_of_assignments(workbook, declared):
    path = workbook(
        Tabla_Tareas=[["Id", "Nombre", "Duración"], [1, "Cavar", "2 días"], [2, "Verter", "2 días"]],
        Tabla_Recursos=[["Id", "Nombre", "Capacidad máxima"], [1, "Grúa", "100%"]] if declared else [],
        Tabla_Asignaciones=[
            ["Nombre de tarea", "Nombre del recurso", "Unidades"],
            ["Cavar", "Grúa", "100%"],
            ["Verter", "Grúa", 0.5],
        ],
    )
    project = floatline.read(path)
    assert (finish(project), finish(project, level=True)) == (2, 4)


def test_a_task_with_no_predecessor_keeps_a_later_start(table):
    text = "ID,Start,Duration,After\n1,2027-03-01,5,\n2,2027-03-22,2,1\n3,2027-04-05,2,\n"
    plan = floatline.schedule(table(text, start="2027-02-22"))
    assert [str(task.start_date.date()) for task in plan.tasks] == ["2027-02-22", "2027-03-01", "2027-04-05"]
    assert noted(table(text), "add --start")


def test_a_task_that_lies_on_a_weekend(table):
    project = table("Name,Start,End\nPack,2027-03-01,2027-03-05\nMove,2027-03-06,2027-03-07\n")
    move = floatline.schedule(project).tasks[1]
    assert (move.duration, move.finish_date) == (2, datetime(2027, 3, 7, 17))


def opendocument(rows):
    """A small ``.ods`` workbook, from the XML of its rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {spaces} xmlns:calcext="urn:org:documentfoundation:names:experimental:'
        f'calc:xmlns:calcext:1.0"><office:body><office:spreadsheet><table:table table:name="Plan">{rows}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return out.getvalue()


def row(*values, marks=""):
    kinds = {int: '"float" office:value="{}"', date: '"date" office:date-value="{}"', str: '"string"'}
    cells = "".join(
        f"<table:table-cell office:value-type={kinds[type(value)].format(value)}"
        + ' calcext:value-type="error"' * (value == "#REF!")
        + ' office:string-value=""' * (value == "#REF!")
        + f"><text:p>{value}</text:p></table:table-cell>"
        for value in values
    )
    return f"<table:table-row {marks}>{cells}</table:table-row>"


def test_an_opendocument_workbook(save):
    rows = row("ID", "Duration", "Not before", "After") + row(1, 2, date(2027, 3, 3))
    hidden = row(2, "1 wk", "", 1, marks='table:visibility="collapse"')
    project = floatline.read(save(opendocument(rows + hidden), "plan.ods"), start="2027-03-01")
    assert (finish(project), noted(project, "read like the others: 3.")) == (9, True)
    with pytest.raises(InputError, match="row 3, column 'After': the cell holds the spreadsheet error #REF!"):
        floatline.read(save(opendocument(rows + row(2, 1, "", "#REF!")), "plan.ods"), start="2027-03-01")


def test_an_old_excel_workbook(request):
    project = floatline.read(request.path.with_name("plan.xls"))
    assert (finish(project), project.notes) == (19, ("The hidden sheet 'Old' is not read.",))


def test_text_named_xls(save):
    assert finish(floatline.read(save("ID\tDuration\nA\t3\n", "plan.xls"))) == 3
    with pytest.raises(InputError, match="web page"):
        floatline.read(save("<html><table><tr><td>ID</td></tr></table></html>", "plan.xls"))


@pytest.mark.parametrize("label", ["Project duration", "Overall duration", "総計", "Összesen", "I alt"])
def test_a_sum_is_known_by_many_names(table, label):
    project = table(f"Task,Duration,Predecessors\nA,3,\nB,5,A\nC,10,A\n{label},18,\n")
    assert floatline.schedule(project).finish == 13


def test_a_row_that_only_looks_like_a_sum_is_kept_with_a_note(table):
    project = table("Task,Duration,Predecessors\nA,3,\nB,5,A\nC,10,A\nWhole thing,18,\n")
    assert len(project.tasks) == 4
    assert "delete it if it is a total" in " ".join(project.notes)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("ID,タスク名,期間,先行タスク", "日"),
        ("ID,작업 이름,기간,선행 작업", " 일"),
        ("Azonosító,Tevékenység neve,Időtartam,Megelőzők", " nap"),
        ("ID,Nombre,Duración,Antecesores", " días"),
    ],
)
def test_headers_and_units_in_more_languages(table, header, unit):
    assert floatline.schedule(table(f"{header}\n1,a,3{unit},\n2,b,5{unit},1\n")).finish == 8


def test_a_boards_subitems_are_passed_over(workbook):
    header = ["Name", "Subitems", "Duration", "Dependent On"]
    parts = [["Subitems", "Name", "Owner", "Status"], [None, "Sketch", "Sam", "Done"]]
    rows = [
        header,
        ["Survey", None, 3],
        ["Design", "Sketch", 5, "Survey"],
        *parts,
        ["Build", None, 4, "Design"],
    ]
    assert floatline.schedule(floatline.read(workbook(board=rows))).finish == 12


def test_a_sum_dragged_across_the_predecessors_is_no_task(table):
    project = table("ID,Name,Duration,Predecessors\n1,Dig,5,\n2,Pour,2,1\n3,Inspect,2,\nTotal,,9,1\n")
    assert [task.id for task in project.tasks] == ["1", "2", "3"]


def test_a_groups_header_may_be_spelled_another_way(table):
    project = table(
        "NAME,DURATION,Dependent On,Notes\nDig,5,\nLater on\nName,Duration,Dependent on\nPour,2,Dig\n"
    )
    assert floatline.schedule(project).finish == 7


def test_the_last_of_rows_with_no_names_is_a_task(table):
    assert len(table("Name,Start,End\n,2027-03-01,2027-03-05\n,2027-03-08,2027-03-09\n").tasks) == 2


def test_a_damaged_opendocument_workbook_gets_a_clean_error(save):
    rows = row("ID", "Duration", "After") + row(1, 2) + row(2, 1, 1, marks='table:number-rows-repeated="1"')
    whole = opendocument(rows)
    changes = (('d="1"', 'd="x"'), ("</table:table-row>", ""), ('value="2"', 'value="two"'))
    for data in (whole[:-30], *(opendocument(rows.replace(*change, 1)) for change in changes)):
        with pytest.raises(InputError, match=r"plan\.ods: .*damaged"):
            floatline.read(save(data, "plan.ods"))
