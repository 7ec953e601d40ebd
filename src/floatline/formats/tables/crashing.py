"""Reads crash data as textbooks give it: two costs or a cost per day, and a duration or a reduction."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from floatline.formats.tables.headers import Column
from floatline.formats.tables.notation import Span
from floatline.formats.tables.table import Table
from floatline.model.numbers import Number, exact, show
from floatline.model.project import CrashStep
from floatline.results.base import Note

_PRICES = ("crash cost", "extra cost", "cost per day")


class _Given(NamedTuple):
    duration: Span | None
    reduction: Span | None
    total: Number | None
    extra: Number | None
    rate: Number | None
    side: dict[str, Number]


def crash_steps(
    table: Table, durations: Sequence[Number | None], costs: Sequence[Number]
) -> list[list[CrashStep]]:
    """Each row's steps. A row whose duration could not be read has none."""
    numbers = sorted({column.step for column in table.every("crash duration", "max reduction")})
    is_priced = bool(table.every(*_PRICES))
    if not is_priced and not table.every("side"):
        table.reading.notes.append("No column gives a crash cost or a cost per day, so crashing is free.")
    if table.column("crash cost") and not any(costs):
        table.reading.notes.append(
            Note("With no normal cost, the crash cost is what the whole reduction adds.", routine=True)
        )
    found: list[list[CrashStep]] = []
    for position, row in enumerate(zip(*(_step_columns(table, number) for number in numbers))):
        duration, cost = durations[position], costs[position]
        found.append(steps := [])
        try:
            for given in row:
                if duration is not None and (step := _step(given, duration, cost, is_priced)):
                    steps.append(step)
                    duration, cost = step.duration, cost + step.rate * (duration - step.duration)
        except ValueError as error:
            table.fault(position, str(error))
    return found


def _step_columns(table: Table, step: int) -> Iterator[_Given]:
    notation = table.reading.notation

    def per_unit(column: Column | None) -> list[Number | None]:
        factor = notation.factor(column.unit if column else None)
        return table.values(column, lambda cell: exact(Fraction(notation.money(cell)) / factor))

    sides = {column.name: per_unit(column) for column in table.every("side") if column.step == step}
    rows = zip(
        table.spans(table.column("crash duration", step)),
        table.spans(table.column("max reduction", step)),
        table.values(table.column("crash cost", step), notation.money),
        table.values(table.column("extra cost", step), notation.money),
        per_unit(table.column("cost per day", step)),
    )
    for position, row in enumerate(rows):
        side = {name: amount for name, column in sides.items() if (amount := column[position]) is not None}
        yield _Given(*row, side)


def _step(given: _Given, duration: Number, cost: Number, is_priced: bool) -> CrashStep | None:
    shortest = _shortest(given, duration)
    extra = given.extra if given.total is None else given.total - cost
    if shortest is None:
        if given.rate or (extra and given.total != 0):
            raise ValueError("there is a crash cost, but no crash duration or largest reduction")
        return None
    saved = duration - shortest
    if saved <= 0:  # The model reports a crash duration that is too long.
        return CrashStep(shortest, given.rate or 0, given.side) if saved or given.rate is not None else None
    if extra is None:
        if given.rate is None and is_priced:
            raise ValueError("the task can be shortened, but has no crash cost: write 0 if that is free")
        return CrashStep(shortest, given.rate or 0, given.side)
    if given.total is not None and extra < 0:
        raise ValueError(
            f"the crash cost {show(given.total)} is below the normal cost {show(cost)}: "
            "head the column 'Extra cost' or 'Cost per day' if that is what it holds"
        )
    rate = Fraction(extra) / saved
    if given.rate is not None and abs(given.rate - rate) > max(abs(rate) / 100, Fraction(1, 2)):
        raise ValueError(f"the cost per day is {show(given.rate)}, but the crash cost makes it {show(rate)}")
    return CrashStep(shortest, rate, given.side)


def _shortest(given: _Given, duration: Number) -> Number | None:
    if given.reduction is None:
        return given.duration.length if given.duration else None
    shortest = duration - given.reduction.length
    if not 0 <= shortest <= duration:
        raise ValueError(f"the largest reduction must lie between 0 and the duration {show(duration)}")
    if given.duration and given.duration.length != shortest:
        raise ValueError(
            f"the crash duration is not the duration less the largest reduction, {show(shortest)}"
        )
    return shortest
