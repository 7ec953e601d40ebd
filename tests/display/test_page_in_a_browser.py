from dataclasses import replace
from datetime import date

import pytest
from playwright.sync_api import expect

import floatline
from floatline import CrashStep, Link, Project, Resource, Stock, Task
from floatline.model.dated import WbsNode

expect.set_options(timeout=30_000)


def names(page, section="schedule"):
    return page.locator(f"#{section} .scroller .row bdi")


def house():
    tasks = (
        Task("dig", 5, name="Dig", parent="ground"),
        Task("pour", 5, name="Pour", parent="ground"),
        Task("walls", 10, name="Walls", parent="shell"),
        Task("fence", 2, name="Fence", parent="shell"),
    )
    wbs = (WbsNode("ground", "Ground"), WbsNode("shell", "Shell"), WbsNode("spare", "Empty"))
    return Project(tasks, (Link("dig", "pour"), Link("pour", "walls")), wbs=wbs, start=date(2027, 3, 1))


def test_the_gantt_chart_folds_filters_and_zooms(visit):
    page = visit(house())
    everything = ["Ground", "Dig", "Pour", "Shell", "Fence", "Walls"]
    expect(names(page)).to_have_text(everything)
    expect(page.locator(".row", has_text="Pour").get_by_role("gridcell")).to_have_text(
        ["Pourpour", "8 Mar 27", "12 Mar 27", "5", "0"]
    )
    assert page.locator(".scroller rect.stressed").count() == 3
    assert page.locator(".scroller rect.float").count() == 1

    page.get_by_label("Links").uncheck()
    expect(page.locator(".scroller .link")).to_have_count(0)
    page.get_by_label("Links").check()
    expect(page.locator(".scroller .link.stressed")).to_have_count(1)

    names(page).get_by_text("Ground").click()
    expect(names(page)).to_have_text(["Ground", "Shell", "Fence", "Walls"])
    page.get_by_label("Find a task").fill("POUR")
    expect(names(page)).to_have_text(["Ground", "Pour"])
    expect(page.locator("output")).to_have_text("1 of 4 tasks")
    page.get_by_label("Find a task").fill("")
    page.get_by_label("Outline").select_option("All levels")
    page.get_by_label("Critical only").check()
    expect(names(page)).to_have_text([name for name in everything if name != "Fence"])

    bar = page.locator(".scroller rect.stressed").last
    width = float(bar.get_attribute("width"))
    page.get_by_label("Zoom in").click()
    assert float(bar.get_attribute("width")) == pytest.approx(2 * width, rel=0.05)
    page.get_by_label("Fit the whole project").click()
    assert float(bar.get_attribute("width")) == width


def test_a_task_leads_to_its_neighbours_by_mouse_and_by_keys(visit):
    page = visit(house())
    names(page).get_by_text("Ground").click()
    names(page).get_by_text("Walls").click()
    page.locator(".details").get_by_role("button", name="Pour").click()
    expect(page.locator(".details")).to_contain_text("From 8 Mar 2027 08:00 to 12 Mar 2027 17:00")
    page.locator(".scroller").press("ArrowDown")
    page.locator(".scroller").press("ArrowLeft")
    expect(names(page)).to_have_text(["Ground", "Dig", "Pour", "Shell"])


def test_five_thousand_tasks_are_drawn_a_screen_at_a_time_and_printed_in_full(visit):
    tasks = tuple(Task(f"t{n}", 1 + n % 7) for n in range(5000))
    page = visit(Project(tasks, tuple(Link(f"t{n - 50}", f"t{n}") for n in range(50, 5000))))
    assert page.locator("#schedule *").count() < 600
    page.locator(".scroller").evaluate("scroller => scroller.scrollTop = scroller.scrollHeight")
    expect(names(page).last).to_have_text("t4999")
    assert page.locator("#schedule *").count() < 600
    page.get_by_label("Find a task").fill("t12")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".paper bdi").all_text_contents() == [t.id for t in tasks if "t12" in t.id]


def test_the_starter_has_every_chart_on_screen_in_the_dark_and_on_paper(visit, starter):
    page = visit(floatline.read(starter, start="2027-03-01"), time_limit=3)
    page.get_by_label("Plan").select_option("Not levelled, with float")
    expect(page.locator("#schedule .row").last).to_contain_text("19 May 27")
    page.get_by_label("Criticality").select_option("Never critical")
    expect(names(page, "ranges")).to_have_count(5)

    page.locator("#crash .chart").scroll_into_view_if_needed()
    expect(page.locator("#crash .point")).to_have_count(9)
    page.locator("#crash .point").nth(1).click(force=True)
    expect(page.locator("#crash h3")).to_contain_text("17 May 2027, 2 working days sooner, for 600 extra")
    expect(page.locator("#crash .row .flag")).to_have_text(["6 → 4"])

    def ink():
        return page.evaluate("getComputedStyle(document.body).color")

    light = ink()
    page.emulate_media(color_scheme="dark")
    expect(page.locator("#theme")).to_have_text("Light")
    assert ink() != light
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert ink() == light
    assert page.locator(".chart:has(svg)").count() == page.locator(".chart").count() == 8
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert ink() != light
    page.locator("#theme").click()
    assert ink() == light
    assert page.pdf().startswith(b"%PDF")


def test_picking_a_variant_shows_its_tasks(visit, examples):
    page = visit(floatline.read(examples / "workshop.json"))
    page.locator("#options").get_by_role("button", name="46").click()
    expect(names(page, "options")).to_have_text(
        ["Groundworks", "Pour the frame", "Cure", "Slate roof", "Fit out"]
    )


def test_an_impossible_project_shows_its_conflict_against_the_deadline(visit):
    page = visit(house(), deadline=15)
    expect(page.locator("#conflict td:first-child")).to_have_count(3)
    page.get_by_label("Conflicting only").check()
    expect(names(page)).to_have_text(["Ground", "Dig", "Pour", "Shell", "Walls"])
    expect(page.locator(".scroller text.mark")).to_have_text("Deadline")


def test_names_stay_text(visit):
    name = "</script><img src=x onerror=console.log(1)><b>{{7*7}}</b> %{x} &amp; <!--"
    crash, amounts = CrashStep(1, 5, {name: 1}), {name: 1}
    task = Task(name, 3, name=name, range=(2, 4), crash=crash, uses=amounts, consumes={f"{name}!": 1})
    other = Task("other", 9, name=name, option="<i>a/<u>b")
    project = Project(
        (replace(task, parent="<s>"), other),
        (Link(name, "other"),),
        name=name,
        wbs=(WbsNode("<s>", name),),
        resources=(Resource(name, 1),),
        stocks=(Stock(f"{name}!", 5),),
    )
    for options in ({}, {"deadline": 2}):
        page = visit(project, level=False, **options)
        names(page).last.click()
        names(page).last.hover()
        expect(page.locator("#tip")).to_contain_text(name)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        expect(page.locator("h1")).to_have_text(name)
        assert page.locator("#schedule .paper bdi").all_text_contents() == [name] * 3
        assert page.locator("img, i, u, s, b:text-is('{{7*7}}')").count() == 0


def test_a_p6_project_opens_folded_and_finds_an_activity_by_its_code(visit, data):
    page = visit(floatline.read(data / "p6" / "hotel.xer", project="HBTF-2"))
    expect(page.get_by_label("Outline")).to_have_value("Level 3")
    page.get_by_label("Find a task").fill("HCSWSSZ1050")
    expect(names(page).last).to_contain_text("Cast concrete for foundations")


def test_headers_are_whole_and_a_phone_shows_all_of_the_curve_s_table(visit, examples):
    page = visit(floatline.read(examples / "shopfit.csv", start="2027-03-01"), over=0.5)
    cut = "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth).map(cell => cell.innerText)"
    assert page.locator(".scroller .head .cell").evaluate_all(cut) == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.locator("#crash .table").evaluate_all(cut) == []


def test_tasks_are_grouped_and_filtered_by_code(visit):
    trades = {"dig": "<b>Civil", "pour": "Concrete", "walls": "Concrete"}
    tasks = [replace(t, codes={"Trade": trades[t.id]} if t.id in trades else {}) for t in house().tasks]
    page = visit(replace(house(), tasks=tasks))
    page.get_by_label("Filter by code").select_option(label="Trade: Concrete")
    expect(names(page)).to_have_text(["Ground", "Pour", "Shell", "Walls"])
    page.get_by_label("Group by").select_option(label="Group by Trade")
    expect(names(page)).to_have_text(["Concrete", "Pour", "Walls"])
    expect(page.locator(".row.group")).to_contain_text("8 Mar 2726 Mar 27")
    page.get_by_label("Filter by code").select_option(label="All codes")
    expect(names(page)).to_have_text(["<b>Civil", "Dig", "Concrete", "Pour", "Walls", "No Trade", "Fence"])
    page.get_by_label("Group by").select_option(label="Group by WBS")
    expect(names(page)).to_have_text(["Ground", "Dig", "Pour", "Shell", "Fence", "Walls"])
