import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from floatline.cli import cli

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Hypothesis also draws constants from whichever modules are loaded, so a worker's examples would vary.
providers._get_local_constants = lambda: providers._local_constants
# What a test finds within its time limit must not depend on what has been compiled.
os.environ.setdefault("FLOATLINE_KERNELS", "wait")


@pytest.fixture
def cases():
    """The folder of small projects with known answers."""
    return Path(__file__).parent / "cases"


@pytest.fixture
def data():
    """The folder of public benchmark files."""
    if "FLOATLINE_DATA" not in os.environ:
        pytest.skip("set FLOATLINE_DATA to the folder of public data")
    return Path(os.environ["FLOATLINE_DATA"])


@pytest.fixture(params=["python", "compiled"])
def speed(request, monkeypatch):
    """Runs a test at each of the kernels' two speeds."""
    monkeypatch.setenv("FLOATLINE_KERNELS", request.param)
    return request.param


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(monkeypatch):
    """Runs the command line in this process. An exception that escapes it fails the test."""
    for name in ("COLUMNS", "FORCE_COLOR", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)

    def invoke(*arguments):
        result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
        return Run(result.exit_code, result.stdout, result.stderr)

    return invoke


@pytest.fixture
def save(tmp_path):
    """Writes text, bytes or a JSON document to a scratch file, and returns its path."""

    def write(content, name="plan.json"):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
