"""Tells the XML formats apart by their first element."""

from collections.abc import Mapping

from floatline.formats.source import Source
from floatline.formats.xml_stream import XmlFile
from floatline.model.errors import InputError
from floatline.model.project import Project
from floatline.runtime.garbage import collector_paused


@collector_paused()
def read(source: Source, options: Mapping[str, str] | None = None) -> Project:
    """Read the XML of P6, or that of Microsoft Project with these of its ``options`` replaced."""
    file = XmlFile(source)
    if file.root_name == "Project":
        from floatline.formats.msproject.reader import read_mspdi

        return read_mspdi(source, file, options or {})
    if file.root_name in ("APIBusinessObjects", "BusinessObjects"):
        from floatline.formats.p6.xml_tables import read_pmxml

        return read_pmxml(source, file)
    cause = f"this is not Microsoft Project XML or P6 XML: it begins with <{file.root_name[:40]}>"
    if file.root_name == "project":
        cause += ". If it is from Planner or GanttProject, rename it to end in .planner or .gan"
    raise InputError(cause)
