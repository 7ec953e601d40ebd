"""Finds the rows of a task table that are no tasks: headings, footers, totals and repeats of the header."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate

from floatline.formats.tables.blocks import filled, trimmed
from floatline.formats.tables.links import LINK_ROLES
from floatline.formats.tables.notation import brief
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import BOUNDARIES, NOTHING, SUBITEMS, fold, is_total, mentions_total
from floatline.model.numbers import Number
from floatline.results.base import listing


def without_captions(table: Table) -> Table:
    """The table with only its tasks, and a note on the other rows."""
    captions = _Captions(table)
    kept, skipped = [], []
    in_subitems = False
    for position, (row, label) in enumerate(zip(table.rows, captions.labels)):
        # A board lists an item's parts under a header of their own, and with no label.
        in_subitems = captions.heads_subitems(position) if label else in_subitems
        if in_subitems:
            skipped.append(f"{table.numbers[position]} ({brief(filled(row)[0])})")
            continue
        # Most rows are told from captions by their label alone.
        if not (label.isalnum() and label[-1].isdigit()) or position >= captions.last:
            if captions.repeats_header(position):
                captions.group_start = position + 1
                continue
            if captions.is_caption(position):
                skipped.append(f"{table.numbers[position]} ({brief(filled(row)[0])})")
                captions.group_start = position + 1
                continue
        kept.append(position)
    if skipped:
        table.reading.notes.append(f"Rows that are not read as tasks: {listing(skipped)}.")
    if len(kept) > 3 and captions.may_be_total(kept[-1]):
        table.reading.notes.append(
            f"Row {table.numbers[kept[-1]]} ({brief(captions.labels[kept[-1]])}) has no links, and lasts as "
            "long as all the others together. It is read as a task: delete it if it is a total."
        )
    return table.only(kept)


class _Captions:
    """``last`` is the last row with several cells, and ``group_start`` the row after the latest caption."""

    def __init__(self, table: Table) -> None:
        self._table, self.header, self.group_start = table, list(table.block.header), 0
        self._label = table.column("id") or table.column("activity") or table.column("name")
        self._has_ids = len(table.every("id", "activity", "name")) > 1 or bool(table.column("id"))
        self.labels, self._names = table.peek(self._label), table.peek(table.column("name"))
        self._links = [table.peek(column) for column in table.every(*LINK_ROLES)]
        self._durations = table.peek(table.column("most likely") or table.column("duration"))
        rows = reversed(range(len(table)))
        self.last = next((position for position in rows if len(filled(table.rows[position])) > 1), len(table))

    def is_caption(self, position: int) -> bool:
        if not self._label:
            return False
        if any(cells[position] not in NOTHING for cells in self._links):
            return self._sums_links_too(position)
        cells = filled(self._table.rows[position])
        if len(cells) == 1 and self._is_heading(position, cells[0]):
            return True
        return self._is_total(position, cells) and not self._is_linked_to(self.labels[position])

    def repeats_header(self, position: int) -> bool:
        """Whether a row has the header's titles in the columns that are read, however they are spelled."""
        row, columns = self._table.rows[position], self._table.columns
        return trimmed(row) == self.header or (
            len(columns) > 1
            and all(c.index < len(row) and fold(row[c.index][:100]) == fold(c.title[:100]) for c in columns)
        )

    def heads_subitems(self, position: int) -> bool:
        label = self.labels[position]
        is_header = not any(map(str.isdigit, self._durations[position])) and label[-1].isalpha()
        return is_header and fold(label) in SUBITEMS and len(filled(self._table.rows[position])) > 1

    def may_be_total(self, position: int) -> bool:
        """Whether a row that is not called a total looks like one, in a table of linked tasks."""
        return (
            any(map(any, self._links))
            and all(cells[position] in NOTHING for cells in self._links)
            and self._is_sum(position)
            and not self._is_linked_to(self.labels[position])
        )

    def _sums_links_too(self, position: int) -> bool:
        # A sum that is dragged across the sheet also adds up the numbers of the predecessors.
        label = self.labels[position]
        is_last = position == self.last and bool(self._table.column("id")) and not self._names[position]
        return is_last and is_total(label) and self._is_sum(position) and not self._is_linked_to(label)

    def _is_heading(self, position: int, text: str) -> bool:
        rows, label = self._table.rows, self.labels[position]
        if position + 1 < len(rows) and self.repeats_header(position + 1):
            return True
        is_prose = (not label or " " in label or label.startswith("#")) and fold(text) not in BOUNDARIES
        return is_prose and (self._has_ids or (position > self.last and self._ends_group(self.last)))

    def _is_total(self, position: int, cells: Sequence[str]) -> bool:
        label, name = self.labels[position], self._names[position]
        if label.startswith("'"):
            return False
        first = label or name or cells[0]
        if is_total(first) and (position >= self.last or not label or not self._has_ids):
            return len(cells) > 1 or position >= self.last or not label
        if not label and not name:
            # A board's sum under each group has no label at all.
            ends = self._ends_group(position)
            if ends and not any(self._durations) and len(cells) > 1 and any(self.labels):
                return True
            return (ends or position > self.group_start + 1) and self._is_sum(position)
        is_named = (is_total(name) and name[0] != "'") or (
            mentions_total(first) and not (label and self._has_ids)
        )
        return is_named and self._is_sum(position)

    def _ends_group(self, position: int) -> bool:
        numbers = self._table.numbers
        return position + 1 >= len(numbers) or numbers[position + 1] > numbers[position] + 1

    def _is_sum(self, position: int) -> bool:
        """Whether the row's duration is the sum of those in its group or, in the last row, of all."""
        own, sums = self._lengths[position], self._sums
        firsts = (self.group_start, 0 if position >= self.last else self.group_start)
        return bool(own) and any(sums[position] - sums[first] == own for first in firsts)

    @cached_property
    def _lengths(self) -> list[Number]:
        lengths: dict[str, Number] = dict.fromkeys(self._durations, 0)
        for cell in lengths:
            with suppress(ValueError):
                lengths[cell] = self._table.reading.notation.span(cell).length
        return [lengths[cell] for cell in self._durations]

    @cached_property
    def _sums(self) -> list[Number]:
        return [0, *accumulate(length if label else 0 for length, label in zip(self._lengths, self.labels))]

    def _is_linked_to(self, label: str) -> bool:
        word = re.compile(rf"(?<!\w){re.escape(label)}(?!\w)")
        return bool(label) and any(
            label in cell and word.search(cell) for cells in self._links for cell in cells
        )
