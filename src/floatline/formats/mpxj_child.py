"""Run as a script: converts a file to the XML of Microsoft Project or P6, with MPXJ.

Its arguments are the file, the XML to write, and a JSON file for the options that the XML loses,
or for the cause of a failure.
"""

import json
import sys
from importlib import import_module
from pathlib import Path

NO_JAVA, UNREADABLE = 3, 4
_PRIMAVERA = ("Primavera", "P3", "SureTrak")


def convert(source: str, target: str, options: str) -> int:
    jpype = import_module("jpype")
    import_module("mpxj")  # It puts its libraries on the class path.
    try:
        jpype.startJVM("-Djava.awt.headless=true", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
        reader = jpype.JClass("org.mpxj.reader.UniversalProjectReader")()
    except (OSError, ValueError, RuntimeError, TypeError, ImportError, jpype.JVMNotSupportedException):
        return NO_JAVA
    try:
        projects = reader.readAll(source)
        if not projects.size() or projects[0] is None:
            return UNREADABLE
        properties = projects[0].getProjectProperties()
        lost = {}
        if str(properties.getFileApplication()) in _PRIMAVERA:
            jpype.JClass("org.mpxj.primavera.PrimaveraPMFileWriter")().write(projects, target)
        else:
            writer = jpype.JClass("org.mpxj.mspdi.MSPDIWriter")()
            writer.setWriteTimephasedData(True)
            writer.write(projects[0], target)
        if str(properties.getFileType()) == "MPP":
            # As Microsoft Project itself would write them.
            lost = {
                "HonorConstraints": "0" if properties.getHonorConstraints() else "1",
                "EarnedValueMethod": "",
                "BuildNumber": str(max(14, int(properties.getApplicationVersion() or 0))),
            }
    except jpype.JException as error:
        cause = error
        while cause.getCause() is not None:
            cause = cause.getCause()
        Path(options).write_text(
            json.dumps({"cause": str(cause.getMessage() or cause.getClass().getSimpleName())})
        )
        return UNREADABLE
    Path(options).write_text(json.dumps(lost))
    return 0


if __name__ == "__main__":
    sys.exit(convert(*sys.argv[1:]))
