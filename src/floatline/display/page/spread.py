"""The section on uncertain durations: each task's float range, and the simulated finish."""

from collections import Counter
from typing import Any

from floatline.display.page.section import Section
from floatline.display.page.timeline import Timeline, plain
from floatline.display.text import printable
from floatline.explain.report import simulated_text
from floatline.model.numbers import Number, show
from floatline.results.base import listing
from floatline.results.ranges import Ranges, Simulation
from floatline.results.report import Report

_WORDS = {"always": "always critical", "possible": "possibly critical", "never": "never critical"}


def ranges_section(report: Report, answer: Ranges, timeline: Timeline) -> Section:
    """Tasks go by their least float, and then by how often they were critical in the runs."""
    if not answer.unfinished or answer.reason is not None:
        return Section("ranges", answer.summary()[:1])
    counts = Counter(_WORDS.get(task.criticality, "undecided") for task in answer.unfinished)
    verdicts = listing(
        [f"{counts[word]:,} {word}" for word in (*_WORDS.values(), "undecided") if counts[word]]
    )
    lead = [f"Over all durations within their ranges, the tasks are: {verdicts}."]
    if inexact := sum(not task.exact for task in answer.unfinished):
        lead[0] += f" Paler ranges ({inexact:,}) are guaranteed, but may be wider than what can happen."
    lead.append(_beside_the_schedule(report, answer))
    tasks = [
        {
            "id": printable(task.id),
            "name": printable(task.name or task.id),
            "kind": task.criticality,
            "float": list(map(plain, task.float)),
            "duration": list(map(plain, task.duration)),
            "share": plain(task.critical_share),
            "exact": task.exact,
        }
        for task in sorted(
            answer.unfinished,
            key=lambda t: (t.float[0], t.float[1] > 0, -(t.critical_share or 0), t.float[1]),
        )
    ]
    runs = answer.simulation and _simulation(answer.simulation, answer.deadline, timeline)
    return Section("ranges", lead, {"tasks": tasks, "simulation": runs})


def _beside_the_schedule(report: Report, answer: Ranges) -> str:
    """Why a task's float here is not the one that the schedule shows."""
    line = "The schedule shows each task's float at the planned durations; these are its extremes."
    if report.project.level and report.project.has_limits:
        return f"{line} They ignore resources and stocks, so compare them with the plan that is not levelled."
    planned = {row.id: row.total_float for row in report.schedule.tasks} if report.schedule else {}
    outside = [
        task.name or task.id
        for task in answer.unfinished
        if (slack := planned.get(task.id)) is not None and not task.float[0] <= slack <= task.float[1]
    ]
    if not outside:
        return line
    cause = "a planned duration lies outside its range, or the schedule makes other choices"
    return f"{line} They leave out the planned float of {listing(outside, 3)}: {cause}."


def _simulation(runs: Simulation, deadline: Number | None, timeline: Timeline) -> dict[str, Any]:
    marks, finishes = [], []
    for name in ("p50", "p80", "p90"):
        time, day = getattr(runs, name), getattr(runs, f"{name}_date")
        marks.append({"label": name.upper(), "at": time})
        finishes.append(simulated_text(time, day))
    half, most, nearly_all = finishes
    caption = f"Of {runs.runs:,} random runs, 50% finish by {half}, 80% by {most} and 90% by {nearly_all}."
    if deadline is not None and runs.on_time is not None:
        marks.append({"label": "Deadline", "at": plain(deadline)})
        caption += f" {show(round(100 * runs.on_time, 1))}% meet the deadline."
    return {
        "bars": [[bar.start, bar.end, 100 * bar.runs / runs.runs] for bar in runs.histogram],
        "ticks": timeline.date_ticks(runs.histogram[0].start, runs.histogram[-1].end, 8),
        "marks": _joined(marks, (runs.histogram[-1].end - runs.histogram[0].start) / 25),
        "caption": caption,
    }


def _joined(marks: list[dict[str, Any]], near: float) -> list[dict[str, Any]]:
    """Marks whose labels would overlap get one label, on the first of them."""
    labelled = None
    for mark in sorted(marks, key=lambda mark: mark["at"]):
        if labelled is not None and mark["at"] - labelled["at"] <= near:
            labelled["label"], mark["label"] = f"{labelled['label']}, {mark['label']}", ""
        else:
            labelled = mark
    return marks
