"""Evaluates an expression graph for many scenarios side by side, as a straight-line program."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floatline.intervals.dated.expressions import (
    ADD,
    AT_MOST,
    CONVERT,
    INPUT,
    MAXIMUM,
    MINIMUM,
    SCALE,
    SELECT,
    SHIFT,
    SUBTRACT,
    Conversion,
    Expression,
    Term,
    ends,
    in_order,
)
from floatline.model.calendar import DAY
from floatline.network.working_time import WorkingTime
from floatline.runtime.kernel import Ints, at_speed, inline_kernel, lean_kernel

_CONSTANT, _OUTPUT = SCALE + 1, SCALE + 2
_LITERAL_FROM = {INPUT: 0, SHIFT: 1, SCALE: 1}  # operands from this one on are numbers, not registers
_BUCKETS_A_PIECE = 16


class Pieces(NamedTuple):
    """A function that is ``value[k] + slope[k] * (x - first[k])`` from ``first[k]`` to the next piece."""

    first: Ints
    value: Ints
    slope: Ints


def pieces_of(conversions: dict[Conversion, tuple[int, int]]) -> dict[Conversion, Pieces]:
    """Each conversion over its interval of arguments, in as few pieces as it has."""
    shifts = _shifts_for(conversions)
    return {how: _pieces(how, low, high, shifts) for how, (low, high) in conversions.items()}


def converted(how: Conversion, rising: Ints) -> Ints:
    """A conversion of a sorted array."""
    return _converted(how, rising, _shifts_for({how: (int(rising[0]), int(rising[-1]))}))


class _Shifts:
    """A calendar's working intervals from one instant to another, for whole arrays of times."""

    def __init__(self, time: WorkingTime, first: int, last: int) -> None:
        first, last = first - DAY, last + DAY
        self.begin, self.end = (np.append(first, edges) for edges in time.intervals(first, last))
        self.after = time.position(first) + np.cumsum(self.end - self.begin)

    def position(self, at: Ints) -> Ints:
        shift = (np.searchsorted(self.begin, at, "right") - 1).clip(0)
        position: Ints = self.after[shift] - (self.end[shift] - at).clip(0)
        return position

    def instant(self, position: Ints, finish: bool) -> Ints:
        shift = np.searchsorted(self.after, position, "left" if finish else "right")
        instant: Ints = self.end[shift] - (self.after[shift] - position)
        return instant


def _shifts_for(conversions: dict[Conversion, tuple[int, int]]) -> dict[WorkingTime, _Shifts]:
    windows: dict[WorkingTime, list[int]] = {}
    for how, arguments in conversions.items():
        for time in filter(None, (how.source, how.target)):
            windows.setdefault(time, []).extend(map(how._replace(target=None).__call__, arguments))
    return {time: _Shifts(time, min(instants), max(instants)) for time, instants in windows.items()}


def _converted(how: Conversion, x: Ints, shifts: dict[WorkingTime, _Shifts]) -> Ints:
    at = x if how.source is None else shifts[how.source].instant(x, how.finish)
    return at if how.target is None else shifts[how.target].position(at)


def _pieces(how: Conversion, low: int, high: int, shifts: dict[WorkingTime, _Shifts]) -> Pieces:
    source, target = (None if time is None else shifts[time] for time in (how.source, how.target))
    edges = np.concatenate([edge for one in (source, target) if one for edge in (one.begin, one.end)])
    edges = edges if source is None else source.position(edges)
    first = np.unique(np.concatenate([[low], edges, edges + 1]).clip(low, high))
    value = _converted(how, first, shifts)
    slope = (_converted(how, np.minimum(first + 1, high), shifts) > value).astype(np.int64)
    kept = np.append(True, (np.diff(value) != slope[:-1] * np.diff(first)) | (np.diff(slope) != 0))
    return Pieces(first[kept], value[kept], slope[kept])


class Program(NamedTuple):
    """Rows ``(operation, register, a, b, c)``, and the pieces of all conversions, one after another.

    For conversion ``t``, ``bucket[tables[t, 2] + (x - tables[t, 0] >> tables[t, 1])]`` is a piece that
    begins no later than ``x``.
    """

    code: Ints
    tables: Ints
    bucket: Ints
    pieces: Ints  # rows (first, value, slope, the next piece's first)
    registers: int
    outputs: int
    narrow: bool  # every value fits in 32 bits


def arguments_of(expressions: Sequence[Expression]) -> dict[Conversion, tuple[int, int]]:
    """For each conversion in use, an interval that holds all its arguments."""
    found: dict[Conversion, tuple[int, int]] = {}
    for item in expressions:
        if item.conversion is not None:
            low, high = ends(item.operands[0])
            least, most = found.get(item.conversion, (low, high))
            found[item.conversion] = min(low, least), max(high, most)
    return found


def program_of(outputs: Sequence[Term]) -> Program:
    """A program that writes these terms to its rows of output. A register is reused once it is read."""
    expressions = in_order(outputs)
    arguments = arguments_of(expressions)
    table = {how: number for number, how in enumerate(arguments)}
    last_reader = {operand: item for item in expressions for operand in item.operands}
    rows: dict[Term, list[int]] = {}
    for row, term in enumerate(outputs):
        rows.setdefault(term, []).append(row)
    # Registers 0 to 2 hold the constants of the current instruction.
    code: list[tuple[int, ...]] = []
    for term in rows:
        if isinstance(term, int):
            code += [(_CONSTANT, 0, term, 0, 0), *((_OUTPUT, 0, row, 0, 0) for row in rows[term])]
    register: dict[Term, int] = {}
    free: list[int] = []
    count = 3
    for item in expressions:
        if not free:
            free, count = [count], count + 1
        target = register[item] = free.pop()
        fields = [0, table[item.conversion] if item.conversion else 0, 0]
        for place, operand in enumerate(item.operands):
            if not isinstance(operand, int):
                fields[place] = register[operand]
                if last_reader[operand] is item and operand not in item.operands[:place]:
                    free.append(register[operand])
            elif place >= _LITERAL_FROM.get(item.operation, 3):
                fields[place] = operand
            else:
                fields[place] = place
                code.append((_CONSTANT, place, operand, 0, 0))
        code.append((item.operation, target, *fields))
        if item in rows:
            code += [(_OUTPUT, target, row, 0, 0) for row in rows[item]]
            if item not in last_reader:
                free.append(target)
    largest = max((max(-item.low, item.high) for item in expressions), default=0)
    narrow = max(largest, *(abs(row[2]) for row in code)) < 2**31
    return Program(np.array(code, np.int64), *_tables(arguments), count, len(outputs), narrow)


def _tables(arguments: dict[Conversion, tuple[int, int]]) -> tuple[Ints, Ints, Ints]:
    tables, buckets, rows = (
        [(0, 0, 0)][: not arguments],
        [np.zeros(0, np.int64)],
        [np.zeros((0, 4), np.int64)],
    )
    for pieces, (low, high) in zip(pieces_of(arguments).values(), arguments.values()):
        shift = ((high - low) // (_BUCKETS_A_PIECE * len(pieces.first))).bit_length()
        tables.append((low, shift, sum(map(len, buckets))))
        begins = np.arange(low, high + 1, 1 << shift)
        buckets.append(np.searchsorted(pieces.first, begins, "right") - 1 + sum(map(len, rows)))
        rows.append(np.column_stack([*pieces, np.append(pieces.first[1:], high + 1)]))
    return np.array(tables, np.int64), np.concatenate(buckets), np.concatenate(rows)


def workspace(program: Program, lanes: int) -> tuple[Ints, Ints]:
    """The registers and the output for that many scenarios."""
    width = np.int32 if program.narrow else np.int64
    registers: Ints = np.empty((program.registers, lanes), width)
    return registers, np.empty((program.outputs, lanes), registers.dtype)


def evaluate(program: Program, duration: Ints, calls: int = 1) -> Ints:
    """The outputs ``[row, lane]`` for durations ``[task, lane]``."""
    registers, output = workspace(program, duration.shape[1])
    run = at_speed(run_program, calls * len(program.code) * duration.shape[1])
    run(program, np.ascontiguousarray(duration, registers.dtype), registers, output)
    return output.astype(np.int64)


@lean_kernel
def run_program(program: Program, duration: Ints, registers: Ints, output: Ints) -> None:
    """Fill in ``output[row, lane]``. The innermost loops run along the lanes."""
    code, lanes, ticks = program.code, registers.shape[1], registers.dtype.type
    for step in range(len(code)):
        operation, result = code[step, 0], registers[code[step, 1]]
        a, b, c = code[step, 2], code[step, 3], code[step, 4]
        if operation == _CONSTANT:
            for lane in range(lanes):
                result[lane] = a
        elif operation == INPUT:
            for lane in range(lanes):
                result[lane] = duration[a, lane]
        elif operation == _OUTPUT:
            for lane in range(lanes):
                output[a, lane] = result[lane]
        elif operation == SHIFT:
            for lane in range(lanes):
                result[lane] = ticks(registers[a, lane] + b)
        elif operation == SCALE:
            for lane in range(lanes):
                result[lane] = (registers[a, lane] * b + c // 2) // c
        elif operation == CONVERT:
            _convert(program, b, registers[a], result)
        elif operation == SELECT:
            for lane in range(lanes):
                result[lane] = registers[b, lane] if registers[a, lane] else registers[c, lane]
        else:
            _combine(operation, registers[a], registers[b], result)


@inline_kernel
def _combine(operation: int, a: Ints, b: Ints, result: Ints) -> None:
    if operation == ADD:
        for lane in range(len(result)):
            result[lane] = a[lane] + b[lane]
    elif operation == SUBTRACT:
        for lane in range(len(result)):
            result[lane] = a[lane] - b[lane]
    elif operation == MAXIMUM:
        for lane in range(len(result)):
            result[lane] = max(a[lane], b[lane])
    elif operation == MINIMUM:
        for lane in range(len(result)):
            result[lane] = min(a[lane], b[lane])
    elif operation == AT_MOST:
        for lane in range(len(result)):
            result[lane] = a[lane] <= b[lane]


@inline_kernel
def _convert(program: Program, table: int, argument: Ints, result: Ints) -> None:
    # Unsigned indices spare the test for counting from the end.
    bucket, pieces = program.bucket, program.pieces
    low, shift, offset = program.tables[table, 0], program.tables[table, 1], program.tables[table, 2]
    for lane in range(len(result)):
        x = argument[lane]
        piece = bucket[np.uint64(offset + ((x - low) >> shift))]
        while x >= pieces[np.uint64(piece), 3]:
            piece += 1
        row = np.uint64(piece)
        result[lane] = pieces[row, 1] + pieces[row, 2] * (x - pieces[row, 0])
