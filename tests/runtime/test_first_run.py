"""Kernels from an empty, damaged or unwritable cache, each in a process of its own."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses process groups")

KERNELS = """
from floatline.runtime.kernel import kernel

@kernel
def square(number):
    return number * number

@kernel
def squares(count):
    total = 0
    for number in range(count):
        total += square(number)
    return total
"""
IMPORTS = """
import os, signal, time
from sums import squares
from floatline.runtime.kernel import *
from floatline.runtime.search import searching
"""
NOW = "print(if_ready(squares, 1e9, 4)(4), is_loaded(squares))"
WAITING = "print(at_speed(squares, 1e9)(4), is_loaded(squares))"


@pytest.fixture
def python(tmp_path):
    """Runs code, and checks that it leaves no process behind."""
    (tmp_path / "sums.py").write_text(KERNELS)

    def run(code, **settings):
        folders = {"NUMBA_CACHE_DIR": "cache", "XDG_CACHE_HOME": "home"} | settings
        environment = os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()}
        child = subprocess.Popen(
            [sys.executable, "-c", IMPORTS + code],
            cwd=tmp_path,
            env=environment | {"FLOATLINE_KERNELS": ""},
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        out, err = child.communicate(timeout=300)
        with pytest.raises(ProcessLookupError):
            os.killpg(child.pid, 0)
        return out.strip(), err

    return run


def test_python_answers_first_and_the_compiled_kernel_is_kept_and_rebuilt_if_damaged(python, tmp_path):
    assert python(f"{NOW}; {WAITING}") == ("14 False\n14 True", "")
    assert python(NOW) == ("14 True", "")
    files = sorted((tmp_path / "cache").rglob("*.nbc"))
    assert len(files) == 2  # The helper has its own, so that a compilation that is cut short can resume.
    files[0].write_bytes(b"")
    files[1].write_bytes(files[1].read_bytes()[:-9] + b"corrupted")
    assert python(f"{NOW}; {WAITING}") == ("14 False\n14 True", "")
    assert python(NOW) == ("14 True", "")
    (tmp_path / "sums.py").write_text(KERNELS.replace("number * number", "number * number * number"))
    assert python(f"{NOW}; raise KeyboardInterrupt")[0] == "36 False"


def test_an_unwritable_cache_gives_way_to_the_users_folder_or_is_reported(python, tmp_path):
    assert python(WAITING, NUMBA_CACHE_DIR="sums.py/cache") == ("14 True", "")
    assert any((tmp_path / "home").rglob("*.nbc"))
    out, err = python(WAITING, NUMBA_CACHE_DIR="sums.py/cache", XDG_CACHE_HOME="sums.py/home")
    assert out == "14 True"
    assert err.count("cannot be kept for the next run") == 1


def test_a_search_does_not_wait_for_the_compiler_past_its_limit_or_ctrl_c(python):
    code = f"""
with searching(0), dispensable():
    {WAITING}
with searching(None):
    os.kill(os.getpid(), signal.SIGINT)
    {WAITING}
"""
    out, err = python(code)
    assert out == ""
    assert err.endswith("KeyboardInterrupt\n")
