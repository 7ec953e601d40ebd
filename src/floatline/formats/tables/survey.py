"""Looks a file's sheets over: which table holds the tasks, and whether its shape is sound."""

import re
from collections.abc import Iterator, Sequence

from floatline.formats.source import ReadOptions
from floatline.formats.tables.blocks import Block, Sheet, filled, likeliest_header, split, trimmed
from floatline.formats.tables.date_ranges import has_date_ranges
from floatline.formats.tables.exports import as_ordinary
from floatline.formats.tables.headers import block_columns, matching, mentions_time, task_columns
from floatline.formats.tables.identity import option
from floatline.formats.tables.notation import brief
from floatline.formats.tables.repairs import given_header, is_data, join_stepped_codes, overflowing
from floatline.formats.tables.subheader import join_subheader
from floatline.formats.tables.table import Reading, Table
from floatline.formats.tables.vocabulary import DURATIONS, RESULT_COLUMNS, fold, unit_of
from floatline.model.errors import Fault, InputError, suggestion
from floatline.results.base import listing


def survey(sheets: Sequence[Sheet], options: ReadOptions, separator: str, is_extra: bool = False) -> Reading:
    """Start reading: at most one table of tasks, and every further table."""
    notes: list[str] = []
    sheets = [as_ordinary(sheet, notes) for sheet in sheets]
    blocks = [block for sheet in sheets for block in split(sheet, options.columns)]
    headed = given_header(blocks[0]) if len(blocks) == 1 and not blocks[0].kind and not is_extra else None
    blocks = [headed] if headed else blocks
    found = [block for block in blocks if block.kind == "tasks"] or _least_unlikely(blocks, options, is_extra)
    main = _choose(found, options) if found else None
    further = [block for block in blocks if block.kind not in ("", "tasks")]
    if not main and not (is_extra and further):
        raise InputError(
            "there is no table of tasks, with a header such as: ID, Name, Duration, Predecessors"
        )
    if main:
        join_subheader(main, options.columns)
        join_stepped_codes(main)
        further += [block.cut(0, "predecessors") for block in blocks if _lists_links(block, main, options)]
        further += [block.cut(0, "assignments") for block in blocks if _lists_assignments(block, main)]
    reading = Reading([main, *further] if main else further, options, separator, is_extra)
    reading.notes += [*notes, *_hidden_rows(sheets, reading)]
    if headed:
        reading.notes.append(f"There is no header, so the columns are read as {listing(headed.header)}.")
    for block in blocks:
        if block is not main and block.kind in ("", "tasks") and block.rows:
            reading.notes.append(_skipped(block, [table.block for table in reading.tables]))
    for table in reading.tables if separator else ():
        _check_widths(table, separator)
    return reading


def require_columns(table: Table) -> None:
    """Refuse a table with neither durations nor dates, or without a header that the user named."""
    header, options = table.block.header, table.reading.options
    before = len(table.reading.faults)
    for _, title in () if options.extras else options.columns:
        if not matching(header, title):
            table.header_fault(f"--column names {title!r}, which is not a header{suggestion(title, header)}")
    if not table.columns and is_data(header):
        table.header_fault("there is no header: add a first row such as ID, Duration, Predecessors")
    elif len(header) > 2 and table.rows and all(";" in row[0] for row in table.rows) and _is_narrow(table):
        table.header_fault("the rows have ';' between their cells, but the header does not")
    elif not table.every(*DURATIONS) and not has_date_ranges(table):
        table.header_fault(
            f"there is no Duration column among {listing([brief(title) for title in filled(header)], 20)}: "
            f"name it, as in {option('duration', _likeliest_duration(table))}"
        )
    elif not table.rows:
        table.header_fault("there are no tasks under the header")
    if len(table.reading.faults) > before:
        raise InputError(table.reading.faults)


def _is_narrow(table: Table) -> bool:
    return 2 * max(map(len, table.rows)) <= len(table.block.header)


def _likeliest_duration(table: Table) -> str:
    """A header whose cells are lengths of time. Bare numbers count only under a word for time."""
    scores = {}
    for column in table.unknown():
        lengths = [
            m for cell in table.peek(column)[:20] if (m := re.fullmatch(r"[\d.,]+ ?([^\W\d]*)\??", cell))
        ]
        score = sum(bool(unit_of(length[1])) + mentions_time(column.title) for length in lengths)
        if score and fold(column.title) not in RESULT_COLUMNS:
            scores[column.title] = score
    return max(scores, key=scores.__getitem__, default="HEADER")


def _least_unlikely(blocks: list[Block], options: ReadOptions, is_extra: bool) -> list[Block]:
    # With no header that is plainly one of tasks, the best candidate gets the error that helps most.
    loose = [(likeliest_header(block, options.columns), block) for block in blocks if not block.kind]
    (known, position), best = max(loose, key=lambda pair: pair[0][0], default=((0, 0), None))
    arrows = [block for block in blocks if block.kind == "links" and not is_extra]
    if arrows and known < 2:
        arrows[0].kind = "tasks"
        return arrows[:1]
    if best is None or (known < 2 and is_extra and len(loose) < len(blocks)):
        return []
    return [best.cut(position)]


def _choose(found: list[Block], options: ReadOptions) -> Block:
    if len(found) == 1 and not (options.project and found[0].sheet):
        return found[0]
    if options.project:
        picked = [block for block in found if fold(block.sheet) == fold(options.project)]
    else:
        linking = {"predecessors", "successors", "from"}
        picked = [b for b in found if any(c.role in linking for c in task_columns(b.header, options.columns))]
    if len(picked) != 1:
        names = listing([repr(block.sheet) for block in found], 20)
        raise InputError(Fault(f"the sheets with tasks are {names}: pick one with --project NAME"))
    return picked[0]


def _lists_links(block: Block, main: Block, options: ReadOptions) -> bool:
    # A sheet such as "Task, Depends on", beside a sheet of tasks.
    if block.kind or block.sheet == main.sheet or not block.rows:
        return False
    if any(c.role in ("predecessors", "successors") for c in task_columns(main.header, options.columns)):
        return False
    roles = {column.role for column in task_columns(trimmed(block.rows[0]), options.columns)}
    return bool(roles & {"id", "activity"} and roles & {"predecessors", "successors"})


def _lists_assignments(block: Block, main: Block) -> bool:
    if block.kind or block.sheet == main.sheet or not block.rows:
        return False
    roles = {column.role for column in block_columns(trimmed(block.rows[0]), "assignments")}
    return "resource" in roles and not roles.isdisjoint(("task", "task name"))


def _hidden_rows(sheets: Sequence[Sheet], reading: Reading) -> Iterator[str]:
    for sheet in (sheet for sheet in sheets if sheet.hidden):
        numbers = [n for table in reading.tables if table.block.sheet == sheet.name for n in table.numbers]
        if hidden := [str(number) for number in numbers if number in sheet.hidden]:
            yield (
                f"Hidden rows of sheet {sheet.name!r} are read like the others: {listing(hidden)}. "
                "Delete a row to leave it out."
            )


def _skipped(block: Block, read: list[Block]) -> str:
    if not any(other.sheet == block.sheet for other in read):
        return f"The sheet {block.sheet!r} is not read."
    count = len(block.rows)
    what = "is taken for a title" if count == 1 else f"and {count - 1} more rows are taken for titles"
    if any(other.sheet == block.sheet and other.header_number < block.numbers[0] for other in read):
        what = "starts a table that is not read"
    return f"{brief(filled(block.rows[0])[0])} ({block.place(block.numbers[0])}) {what}."


def _check_widths(table: Table, separator: str) -> None:
    cause = f"the row has more cells than the header: put quotes around a cell that holds {separator!r}"
    for position in overflowing(table):
        table.fault(position, cause)
