"""The data of the page's Gantt charts: the outline and links once, and the bars of each plan."""

import math
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any

from floatline.display.bars import bars_of, outline, place_of, position
from floatline.display.moves import reasons_for_moves
from floatline.display.text import printable
from floatline.explain.report import time_text
from floatline.model.calendar import DAY
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.results.report import Report
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.timing.axis import date_at

_MOST_SHADED_DAYS = 20_000


def plain(number: Number | float | None) -> float | None:
    """A number as JSON holds it. Five decimals of a day tell minutes apart."""
    if number is None or isinstance(number, int):
        return number
    return round(float(number), 5) if abs(float(number)) >= 1 else float(f"{float(number):.6g}")


class Timeline:
    """Collects the plans that the sections show. ``gantt.js`` reads what ``data`` returns."""

    def __init__(self, report: Report) -> None:
        self.project = report.project
        self.lines = outline(report.project, report.relaxed or report.schedule)
        self._slips = {item.id: item for item in report.baseline.tasks} if report.baseline else {}
        self._plans: list[dict[str, Any]] = []

    def add(self, plan: Schedule, conflict: Collection[str] = (), before: int | None = None) -> int:
        """Keep a plan, and return its number. It stresses the ``conflict``, or else its critical tasks.

        ``before`` is the number of the same plan without levelling.
        """
        rows = {row.id: row for row in plan.tasks}
        if conflict:
            stress, stressed = "Conflicting", rows.keys() & conflict
        else:
            stress = "Resource-critical" if plan.resources else "Critical"
            stressed = {row.id for row in plan.tasks if row.critical}
        bars: list[list[Any] | None] = []
        for line, bar in zip(self.lines, bars_of(self.lines, plan)):
            if bar is None or line.heading:
                bars.append(bar and list(map(plain, bar[:3])))
            else:
                row = rows[line.id]
                numbers = (*bar[:3], int(line.id in stressed), row.duration, row.total_float, row.free_float)
                bars.append(list(map(plain, numbers)))
        reasons = reasons_for_moves(self.project, plan)
        moves = {
            number: [plain(rows[line.id].delay), printable(reasons[line.id])]
            for number, line in enumerate(self.lines)
            if line.id in reasons and not line.heading
        }
        links = {
            "unused": _unused_links(self.project, plan),
            "tight": list(self._stressed_links(rows, stressed)),
        }
        self._plans.append({"bars": bars, "stress": stress, "before": before, "moves": moves, **links})
        return len(self._plans) - 1

    def data(self) -> dict[str, Any]:
        project, tasks = self.project, {task.id: task for task in self.project.tasks}
        numbers = {line.id: number for number, line in enumerate(self.lines) if not line.heading}
        lines, codes = [], _code_numbers(project)
        for line in self.lines:
            entry = {"id": printable(line.id), "name": printable(line.name), "depth": line.depth}
            if line.group:
                entry["group"] = True
            elif (task := tasks[line.id]).actual_finish is not None:
                entry["done"] = True
            elif task.crash:
                entry["normal"] = plain(task.duration_left)
            if codes and not line.group:
                given = tasks[line.id].codes
                entry["codes"] = [values.get(given.get(kind, ""), -1) for kind, values in codes.items()]
            if not line.group and (slip := self._slips.get(line.id)):
                entry["baseline"] = [plain(place_of(slip.old_start)), plain(place_of(slip.old_finish))]
            lines.append(entry)
        return {
            "dated": project.start is not None,
            "showIds": bool(project.wbs),
            "lines": lines,
            "codes": [[printable(kind), list(map(printable, values))] for kind, values in codes.items()],
            "links": [
                [numbers[link.predecessor], numbers[link.successor], link.type, plain(link.lag), link.any]
                for link in project.links
            ],
            "plans": self._plans,
            "marks": list(self._marks()),
            "daysOff": self._days_off(),
        }

    def date_ticks(self, first: float, last: float, count: int) -> list[tuple[int, str]] | None:
        """About so many whole working days in this stretch, with their dates. None without dates."""
        if self.project.start is None:
            return None
        begin, end = math.ceil(first), math.ceil(last)
        times = range(begin, end + 1, math.ceil((end - begin) / count) or 1)
        return [(time, time_text(self.project, time)) for time in times]

    def _marks(self) -> Iterator[dict[str, Any]]:
        project = self.project
        dates = {
            "Data date": project.data_date,
            "Target": project.target_finish,
            "Deadline": project.deadline,
        }
        for label, when in dates.items():
            if isinstance(when, date):
                yield {"label": label, "at": position(0, moment(instant(when, label != "Data date")))}
            elif when is not None:
                yield {"label": label, "at": position(when, date_at(project, when, finish=True))}

    def _stressed_links(self, rows: Mapping[str, ScheduledTask], stressed: Collection[str]) -> Iterator[int]:
        # Working days of other calendars only roughly match the axis, so dated links get a day's grace.
        grace = 1 if len(self.project.calendars) > 1 else 0
        for number, link in enumerate(self.project.links):
            if link.predecessor in stressed and link.successor in stressed:
                ends = zip(link.type, (rows[link.predecessor], rows[link.successor]))
                before, after = (row.start if end == "S" else row.finish for end, row in ends)
                if before is not None and after is not None and after - before <= link.lag + grace:
                    yield number

    def _days_off(self) -> list[int]:
        places = [bar[end] for plan in self._plans for bar in plan["bars"] if bar for end in (0, 1)]
        if self.project.start is None or not places or max(places) - min(places) > _MOST_SHADED_DAYS:
            return []
        main, epoch = calendars_of(self.project).main, instant(date(1970, 1, 1))
        days = range(int(min(places)) - 7, int(max(places)) + 8)
        return [day for day in days if not main.between(epoch + day * DAY, epoch + (day + 1) * DAY)]


def _code_numbers(project: Project) -> dict[str, dict[str, int]]:
    """For each type of activity code, a number for each of its values."""
    codes: dict[str, dict[str, int]] = {}
    for task in project.tasks:
        for kind, value in task.codes.items():
            if value:
                values = codes.setdefault(kind, {})
                values.setdefault(value, len(values))
    return dict(sorted(codes.items()))


def _unused_links(project: Project, plan: Schedule) -> list[int]:
    """The numbers of the either-or links that a plan does not rely on."""
    used = {(item.task, item.group, item.uses) for item in plan.alternatives or ()}
    return [
        number
        for number, link in enumerate(project.links)
        if link.any is not None and (link.successor, link.any, link.predecessor) not in used
    ]
