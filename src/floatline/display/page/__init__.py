"""``report``: one HTML page that holds its own styles, scripts and data."""

import os
from collections.abc import Iterable
from datetime import date
from typing import Literal

from floatline.display.page.document import page_html
from floatline.formats.files import check_writable, extension_among, write_atomically
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.report import Report
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search
from floatline.solve.cashflow import terms_of
from floatline.solve.limits import GivenLimits
from floatline.solve.report import gather

__all__ = ["Report", "report"]


def report(
    project: Project,
    path: str | os.PathLike[str],
    *,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    minimize: Literal["finish", "peak"] = "finish",
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    under: Number | float | None = None,
    over: Number | float | None = None,
    baseline: Project | None = None,
    dcma: bool | None = None,
    markup: Number | float = 0,
    pay_after: int = 0,
    retention: Number | float = 0,
    advance: Number | float = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Report:
    """Write a page with every answer that the project has data for, and return those answers.

    The searches share ``time_limit``. A section that cannot be computed says why, on the page and in
    ``missing``. ``baseline`` is an earlier version, in place of the baseline inside the project. DCMA's
    points are shown for a project with dates, unless ``dcma`` says otherwise. The other arguments are those
    of ``schedule``, ``ranges`` and ``cashflow``.

    >>> from floatline import Project, Task
    >>> report(Project((Task("dig", 3, cost=900),)), "plan.html").summary()[0]
    'The project finishes at time 3, and costs 900.'
    """
    extension_among((".html", ".htm"), path, "write a report in")
    check_writable(path)
    clock = Search(time_limit, workers, seed)
    answers = gather(
        project,
        clock,
        level=level,
        resources=resources,
        limits=limits,
        minimize=minimize,
        deadline=deadline,
        budget=budget,
        under=under,
        over=over,
        baseline=baseline,
        dcma=dcma,
        terms=terms_of(markup, pay_after, retention, advance),
    )
    write_atomically(path, page_html(answers).encode(errors="backslashreplace"))
    return answers
