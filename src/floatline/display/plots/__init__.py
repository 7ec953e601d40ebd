"""Each answer's chart as a picture, drawn by matplotlib."""

import io
import os
import warnings
from pathlib import Path

from floatline.formats.files import write_atomically
from floatline.model.project import Project
from floatline.results.base import Result


def save_plot(project: Project, result: Result, path: str | os.PathLike[str]) -> list[str]:
    """Draw the chart that suits the result, if it has one. Returns what to tell the user."""
    import matplotlib.style

    from floatline.display.plots.answers import figure_of
    from floatline.display.plots.style import SETTINGS

    kind, picture = Path(path).suffix.lower()[1:], io.BytesIO()
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if (figure := figure_of(project, result)) is None:
            return [f"There is nothing to draw, so {path} is not written."]
        figure.savefig(picture, format=kind, metadata={"Date": None} if kind == "svg" else None)
    write_atomically(path, picture.getvalue())
    if kind == "png" and any("missing from" in str(warning.message) for warning in caught):
        return [f"Wrote {path}. Its font lacks some letters of the names: an .svg file would show them."]
    return [f"Wrote {path}."]
