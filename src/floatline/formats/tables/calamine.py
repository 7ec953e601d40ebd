"""Reads ``.xls``, ``.xlsb`` and ``.ods`` workbooks with python-calamine.

A damaged file can make that library abort the process, so it runs in a child: this file, as a script.
"""

import io
import pickle
import subprocess
import sys
from contextlib import suppress

# Each sheet's name and rows, or None for a hidden sheet's rows.
Cells = list[tuple[str, list[list[object]] | None]]

_MAX_MEMORY, _MAX_SECONDS = 4 << 30, 120


def read_cells(data: bytes, max_cells: int) -> Cells:
    """The values in a workbook. Raises ``ValueError`` with the cause."""
    command = [sys.executable, "-P", __file__, str(max_cells)]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=_MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ValueError(f"the workbook was not read within {_MAX_SECONDS} seconds") from None
    if child.returncode:
        raise ValueError("the workbook is damaged, or too large to read")
    answer: Cells | str = pickle.loads(child.stdout)
    if isinstance(answer, str):
        raise ValueError(answer)
    return answer


def _load(data: bytes, room: int) -> Cells | str:
    try:
        import python_calamine as calamine
    except ImportError:
        return "this kind of workbook needs python-calamine: pip install python-calamine"
    sheets: Cells = []
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.visible != calamine.SheetVisibleEnum.Visible:
                sheets.append((about.name, None))
            elif about.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                if (room := room - (last_row + 1) * (last_column + 1)) < 0:
                    return "the workbook has more cells than the limit"
                sheets.append((about.name, [list(row) for row in sheet.to_python(skip_empty_area=False)]))
    except calamine.PasswordError:
        return "the workbook has a password: save it without one"
    except calamine.CalamineError as error:
        return f"the workbook is damaged or truncated, or has a password ({str(error)[:80]})"
    return sheets


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # Not every system can limit memory.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    pickle.dump(_load(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
