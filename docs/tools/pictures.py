"""Remakes docs/images from the tutorial's job: ``make pictures``. The report's pictures need Chromium."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).parents[1] / "images"
TERMS = "--markup 8 --pay-after 30 --retention 5"
COMMANDS = (
    "example --tutorial",
    "schedule clinic.xer --level --workers 1 --plot levelled.png",
    "ranges clinic.xer --with risks.csv --simulate 10000 --plot ranges.png",
    "crash clinic.xer --with crash.csv --plot crash.png",
    f"cashflow clinic.xer {TERMS} --plot cashflow.png",
    "convert clinic.xer april.xer --with progress.csv --data-date 2027-04-05",
    "report clinic.xer --level --workers 1 -o gantt.html",
    f"report april.xer --baseline clinic.xer --with risks.csv --with crash.csv {TERMS} -o report.html",
)
WIDTH, COLOURS = 1100, 64


def photograph(page: Path, width: int, height: int, section: str = "") -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_context(viewport={"width": width, "height": height}, offline=True).new_page()
        tab.goto(page.as_uri())
        if section:
            tab.locator(section).evaluate("section => section.scrollIntoView()")
        tab.screenshot(path=page.with_suffix(".png"))
        browser.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for command in COMMANDS:
            words = [sys.executable, "-m", "floatline", *command.split()]
            subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        photograph(Path(folder, "report.html"), 1400, 560)
        photograph(Path(folder, "gantt.html"), 1400, 910, "#schedule")
        for path in Path(folder).glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((WIDTH, 10 * WIDTH), Image.Resampling.LANCZOS)
            few = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
            few.save(IMAGES / path.name, optimize=True)


if __name__ == "__main__":
    main()
