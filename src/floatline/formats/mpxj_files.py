"""``.mpp`` and the other formats that MPXJ reads, by way of the XML that it writes.

Java runs in a process of its own: its output, its signal handlers and its memory stay out of ours.
"""

import json
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from floatline.formats import mpxj_child
from floatline.formats.files import read_bytes
from floatline.formats.source import Source
from floatline.formats.xml_files import read as read_xml
from floatline.model.errors import InputError
from floatline.model.project import Project

_EXTRA = "pip install 'floatline[mpp]'"
_JAVA = "Java 11 or later (such as Debian's default-jre-headless, or conda-forge's openjdk)"
_MICROSOFT = (".mpp", ".mpt", ".mpx", ".mpd")
_MOST_SECONDS = 600


def read(source: Source) -> Project:
    """Read a file by Microsoft Project's rules or, if it is Primavera's, by P6's."""
    extension = Path(source.name).suffix.lower()
    if not (find_spec("mpxj") and find_spec("jpype")):
        raise InputError(f"to read {extension} files, run {_EXTRA} and install {_JAVA}")
    try:
        with TemporaryDirectory() as folder:
            copy, xml, report = (Path(folder, name) for name in (f"in{extension}", "out.xml", "out.json"))
            copy.write_bytes(source.data)
            command = [sys.executable, "-P", mpxj_child.__file__, *map(str, (copy, xml, report))]
            status = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS, cwd=folder
            ).returncode
            options = json.loads(report.read_text()) if report.exists() else {}
            if status:
                raise InputError(_cause(status, extension, options.get("cause", "")))
            data = read_bytes(xml)
    except subprocess.TimeoutExpired:
        raise InputError(f"MPXJ did not finish reading the file in {_MOST_SECONDS} seconds") from None
    except OSError as error:
        raise InputError(f"cannot convert the file: {error.strerror}") from None
    project = read_xml(Source(source.name, data, replace(source.options, encoding=None)), options)
    if extension in _MICROSOFT:
        return project
    vendor = "P6" if project.rules.convention == "p6" else "Microsoft Project"
    note = f"The file is scheduled by {vendor}'s rules. 'check' lists the dates that differ from its own."
    return replace(project, notes=(note, *project.notes))


def _cause(status: int, extension: str, detail: str) -> str:
    if status == mpxj_child.NO_JAVA:
        return f"to read {extension} files, install {_JAVA}, or set JAVA_HOME to where it is"
    if status != mpxj_child.UNREADABLE:
        return f"MPXJ stopped with status {status} while it read the file: check Java and {_EXTRA}"
    if "password" in detail.lower():
        return "the file is protected by a password: save a copy without one"
    if not detail:
        return "this is not a project file that MPXJ knows: it may be damaged or truncated"
    return f"MPXJ cannot read the file, which may be damaged or truncated: {detail[:120]!r}"
