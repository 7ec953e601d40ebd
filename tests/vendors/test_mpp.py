"""Files that MPXJ reads. Each reading starts Java, so these are few."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

import floatline
from tests.support.vendors import dates, project_xml, task

needs_java = pytest.mark.skipif(
    not (find_spec("mpxj") and shutil.which("java")), reason="needs Java and MPXJ"
)

# MPXJ recognises no file of under 512 bytes.
MPX = f"""MPX,Microsoft Project for Windows,4.0,ANSI
12,1,1,480,/,:,am,pm,20,20
30,Shed{" and yard" * 60},,,Standard,01/03/2027
60,ID,Name,Duration,Predecessors,Outline Level
61,90,1,40,70,3
70,1,Dig,2d,,1
70,2,Pour,3d,1FS+1d,1
"""


def command(*arguments, before="pass", **environment):
    code = f"import sys; {before}; from floatline.cli import main; main()"
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | environment,
    )


@needs_java
def test_an_mpp_file_equals_its_xml_twin(data):
    one, other = (floatline.read(data / "msproject" / f"links_2019.{kind}") for kind in ("mpp", "xml"))
    assert (one.tasks, one.links, one.rules) == (other.tasks, other.links, other.rules)


@needs_java
def test_resource_calendars_of_an_mpp_file_give_its_own_dates(data):
    result = floatline.check(floatline.read(data / "msproject" / "mpxj_sample.mpp"))
    assert (result.compared, result.differences) == (22, ())


@needs_java
def test_a_split_is_carried_across_by_its_timephased_work(save):
    spells = [
        {"Type": 1, "UID": 1, "Start": f"2027-03-{day}T08:00:00", "Finish": f"2027-03-{day}T17:00:00"}
        | {"Unit": 2, "Value": "PT8H0M0S"}
        for day in ("01", "10")
    ]
    work = {
        "UID": 1,
        "TaskUID": 101,
        "ResourceUID": 1,
        "Units": 1,
        "Work": "PT16H0M0S",
        "TimephasedData": spells,
    }
    # MPXJ knows a file by its content, so this takes the way of an .mpp file.
    text = project_xml([task(1, 16, Type=0)], None, [{"UID": 1, "ID": 1, "Name": "crew", "Type": 1}], [work])
    assert dates(floatline.schedule(floatline.read(save(text, "split.mpp"))), "1")[1] == "10 Mar 17:00"


@needs_java
def test_nothing_of_java_s_is_printed(save):
    result = command("schedule", save(MPX, "shed.mpx"), "--json", JAVA_TOOL_OPTIONS="-verbose:gc")
    assert (result.returncode, result.stderr) == (0, "")
    assert json.loads(result.stdout)["finish"] == 6


@needs_java
def test_a_truncated_file_is_refused(run, save, data):
    result = run("schedule", save((data / "msproject" / "links_2003.mpp").read_bytes()[:9000], "cut.mpp"))
    assert (result.code, result.out) == (2, "")
    assert "cut.mpp" in result.err
    assert "damaged or truncated" in result.err


def test_without_the_extra_one_line_says_what_to_install(save):
    result = command("schedule", save("x", "a.mpp"), before="sys.modules['mpxj'] = None")
    (line,) = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (2, "")
    assert "pip install 'floatline[mpp]'" in line


@needs_java
@pytest.mark.skipif(sys.platform != "linux", reason="the library has another name")
def test_a_broken_java_is_named_in_one_line(run, save, tmp_path, monkeypatch):
    library = tmp_path / "lib" / "server" / "libjvm.so"
    library.parent.mkdir(parents=True)
    library.write_text("not a library")
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    result = run("schedule", save("x", "a.mpp"))
    (line,) = result.err.splitlines()
    assert result.code == 2
    assert "install Java" in line
