"""Puts the page together from its template, styles and scripts."""

import base64
import hashlib
import json
import re
from datetime import date
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from floatline import __version__
from floatline.display.page.conflict import opening
from floatline.display.page.figures import key_figures
from floatline.display.page.sections import sections_of
from floatline.display.page.timeline import Timeline
from floatline.display.text import cell_text, printable
from floatline.explain.words import day_text
from floatline.results.report import Report

_SCRIPTS = ("dom", "axis", "rows", "codes", "gantt_bars", "gantt", "floats", "charts", "cash", "main")
_STYLES = ("page", "rows", "print")


def page_html(report: Report) -> str:
    """The whole page. Its security policy lets no other script run, and nothing be fetched."""
    project, timeline = report.project, Timeline(report)
    sections = sections_of(report, timeline)
    data = {"timeline": timeline.data(), "sections": {section.id: section.data for section in sections}}
    scripts = ["\n".join(['"use strict";', *(_asset(f"{name}.js") for name in _SCRIPTS)])]
    if any(section.needs_plotly for section in sections):
        scripts.insert(0, _plotly())
    templates = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    templates.finalize = lambda value: printable(value) if type(value) is str else value
    templates.filters["cell"] = cell_text
    return templates.from_string(_asset("page.html")).render(
        title=project.name or Path(project.source).stem or "Project",
        source=Path(project.source).name,
        today=day_text(date.today()),
        data_date=project.data_date and day_text(project.data_date),
        version=__version__,
        report=report,
        sentences=opening(report),
        figures=key_figures(report),
        sections=sections,
        styles=Markup("\n".join(_asset(f"{name}.css") for name in _STYLES)),
        data=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        scripts=list(map(Markup, scripts)),
        hashes=Markup(" ".join(f"'sha256-{_digest(script)}'" for script in scripts)),
    )


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _plotly() -> str:
    # Only the package's script is needed, so none of its Python is imported.
    path = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    return re.sub(r"<(?=/script|!--)", r"\\x3c", path.read_text(encoding="utf-8"), flags=re.IGNORECASE)


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
