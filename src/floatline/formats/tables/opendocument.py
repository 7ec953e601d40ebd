"""Finds in an ``.ods`` workbook what python-calamine leaves out: hidden rows, and cells in error."""

from collections import defaultdict
from typing import IO, NamedTuple

from defusedxml.ElementTree import iterparse

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Marks(NamedTuple):
    """The numbers of a sheet's hidden rows, and the row and column of each error, from 0."""

    hidden: list[range]
    errors: dict[tuple[int, int], str]


def marks(content: IO[bytes]) -> dict[str, Marks]:
    """Each sheet's marks, from the workbook's ``content.xml``."""
    found: dict[str, Marks] = defaultdict(lambda: Marks([], {}))
    name, row = "", 0
    for event, element in iterparse(content, ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            name, row = element.get(f"{_TABLE}name", ""), 0
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            count, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                found[name].hidden.append(range(row + 1, row + 1 + count))
            for cell in element:
                if cell.get(_TYPE) == "error":
                    found[name].errors[row, column] = "".join(cell.itertext())
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            row += count
            element.clear()
    return found
