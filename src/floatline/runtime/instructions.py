"""Machine instructions for kernels, which Numba does not offer."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# About as many short steps as one fetch from memory takes.
AHEAD = 16
LANES = 32  # the cells that `short_cells` looks at
TAKEN_LANES = 16  # and the most that `take_from_cells` changes


def prefetch(array: NDArray[Any], row: int) -> None:
    """Compiled, this starts to fetch ``array[row]`` into the cache. It is harmless even outside the array."""


def bit_length(number: int) -> int:
    """The place of the highest set bit of a 64-bit integer: 0 for 0, and 64 if it is negative."""
    return 64 if number < 0 else int(number).bit_length()


def trailing_zeros(number: int) -> int:
    """The place of the lowest set bit of a 64-bit integer, or 64 for 0."""
    return int(number & -number).bit_length() - 1 if number else 64


def short_cells(cells: NDArray[np.int32], first: int, amount: int, guard: int) -> int:
    """Bit ``k`` says whether taking ``amount`` from ``cells[first + k]`` would clear a bit of ``guard``."""
    short = (cells[first : first + LANES] - amount) & guard != guard
    return int.from_bytes(np.packbits(short, bitorder="little").tobytes(), "little")


def take_from_cells(cells: NDArray[np.int32], first: int, count: int, amount: int) -> None:
    """Subtract from up to ``TAKEN_LANES`` cells. That many must exist, however few are changed."""
    cells[first : first + min(count, TAKEN_LANES)] -= amount


@cache
def teach_numba() -> None:
    """Give each its compiled form."""
    from numba import extending, types

    extending.type_callable(prefetch)(lambda _: lambda array, row: types.none)
    extending.lower_builtin(prefetch, types.Array, types.Integer)(_lower_prefetch)
    extending.type_callable(bit_length)(lambda _: lambda number: types.int64)
    extending.lower_builtin(bit_length, types.int64)(_lower_bit_length)
    extending.type_callable(trailing_zeros)(lambda _: lambda number: types.int64)
    extending.lower_builtin(trailing_zeros, types.int64)(_lower_trailing_zeros)
    on_cells = (types.Array, types.Integer, types.Integer, types.Integer)
    extending.type_callable(short_cells)(lambda _: lambda cells, first, amount, guard: types.int64)
    extending.lower_builtin(short_cells, *on_cells)(_lower_short_cells)
    extending.type_callable(take_from_cells)(lambda _: lambda cells, first, count, amount: types.none)
    extending.lower_builtin(take_from_cells, *on_cells)(_lower_take_from_cells)


def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir  # type: ignore[import-untyped]
    from numba import types
    from numba.core import cgutils

    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    offset = builder.mul(row, builder.extract_value(array.strides, 0))
    address, flag = cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
    instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(instruction, [address, flag(0), flag(3), flag(1)])  # For reading, to keep, of data.
    return context.get_dummy_value()


def _lower_bit_length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from numba.core import cgutils

    return builder.sub(arguments[0].type(64), builder.ctlz(arguments[0], cgutils.false_bit))


def _lower_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from numba.core import cgutils

    return builder.cttz(arguments[0], cgutils.false_bit)


def _lower_short_cells(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir

    address, amount, guard = _vectors(context, builder, signature, arguments, LANES)
    left = builder.and_(builder.sub(builder.load(address, align=4), amount), guard)
    short = builder.bitcast(builder.icmp_signed("!=", left, guard), ir.IntType(LANES))
    return builder.zext(short, ir.IntType(64))


def _lower_take_from_cells(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, count, amount = _vectors(context, builder, signature, arguments, TAKEN_LANES)
    changed = builder.icmp_signed("<", count.type(list(range(TAKEN_LANES))), count)
    taken = builder.and_(builder.sext(changed, count.type), amount)
    builder.store(builder.sub(builder.load(address, align=4), taken), address, align=4)
    return context.get_dummy_value()


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any, lanes: int) -> list[Any]:
    # The address of a vector of cells, and each further argument repeated in every lane.
    from llvmlite import ir
    from numba import types

    cell = ir.IntType(32)
    vector = ir.VectorType(cell, lanes)
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    first = context.cast(builder, arguments[1], signature.args[1], types.intp)
    found = [builder.bitcast(builder.gep(array.data, [first]), vector.as_pointer())]
    for value, kind in zip(arguments[2:], signature.args[2:]):
        one = builder.insert_element(vector(None), context.cast(builder, value, kind, types.int32), cell(0))
        found.append(builder.shuffle_vector(one, one, vector(None)))
    return found
