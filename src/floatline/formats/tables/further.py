"""Reads the tables beside the tasks: resources, stocks and their changes, choices, and the project's own."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from floatline.formats.tables.escaping import unescaped
from floatline.formats.tables.headers import Column
from floatline.formats.tables.notation import brief, flag
from floatline.formats.tables.table import Reading, Table
from floatline.formats.tables.vocabulary import NOTHING, by_word, fold
from floatline.model.errors import suggestion
from floatline.model.numbers import Number, exact, show
from floatline.model.project import Change, Choice, Resource, Stock
from floatline.results.base import listing

_SETTINGS = by_word(
    {
        "name": "name, project name, project",
        "start": "start, start date",
        "deadline": "deadline",
        "data_date": "data date, status date",
        "week": "week, working week",
        "holidays": "holidays",
        "level": "level",
    }
)

_WORK = by_word(
    {True: "work, labor, labour, nonlabor, trabajo, arbeit, travail, lavoro, trabalho, werk, трудовой"}
)


class Limits:
    """A project's resources and stocks, from tables of their own and from the task table's headers.

    Those that a file declares replace the ones of the same id that the project had before.
    """

    def __init__(self, reading: Reading, resources: Iterable[Resource] = (), stocks: Iterable[Stock] = ()):
        self._reading = reading
        self.unlimited: set[str] = set()
        self.are_implied = False
        self.resources = merged(
            resources, [r for t in reading.of_kind("resources") for r in self._resources(t)]
        )
        self.stocks = merged(stocks, [s for table in reading.of_kind("stocks") for s in self._stocks(table)])
        self._resource_ids, self._stock_ids = _spellings(self.resources), _spellings(self.stocks)

    def units(self, cell: str) -> Number:
        """Read an amount of a resource: ``2``, or ``200%``."""
        number = self._reading.notation.number(cell.removesuffix("%").strip() if "%" in cell else cell)
        return exact(Fraction(number, 100)) if "%" in cell else number

    def resource_id(self, name: str) -> str | None:
        return self._resource_ids.get(name) or self._resource_ids.get(name.casefold())

    def stock_id(self, name: str) -> str | None:
        return self._stock_ids.get(name) or self._stock_ids.get(name.casefold())

    def declare(self, table: Table, column: Column, is_used: bool) -> str | None:
        """The id of a column's resource or stock, which its header may bring into being."""
        limit = None
        try:
            limit = self._reading.notation.money(column.limit) if column.limit else None
        except ValueError as error:
            table.header_fault(f"{brief(column.title)}: {error}")
        if column.role != "uses":
            return self._declare_stock(table, column, limit)
        name = self.resource_id(column.name)
        if limit is not None:
            origin = table.block.place(table.block.header_number)
            self.resources = merged(self.resources, [Resource(name or column.name, limit, origin=origin)])
            return name or column.name
        if name is None and is_used:
            hint = suggestion(column.name, [resource.id for resource in self.resources[:500]])
            table.header_fault(
                f"the resource {column.name!r} has no capacity{hint}: head the column "
                f"'Uses: {column.name} (capacity 3)', or add a table with the columns Resource and Capacity"
            )
        return name

    def imply(self, uses: list[dict[str, Number]]) -> list[dict[str, Number]]:
        """Declare the resources that these tasks name, and return the uses with one spelling for each."""
        names: dict[str, str] = {}
        uses = [{names.setdefault(name.casefold(), name): n for name, n in own.items()} for own in uses]
        capacities: dict[str, Number] = {}
        for name, amount in (use for own in uses for use in own.items()):
            capacities[name] = max(capacities.get(name, 1), amount)
        self.resources = [Resource(name, capacity) for name, capacity in capacities.items()]
        self.are_implied = bool(capacities)
        if capacities:
            more = [f"{name!r} has {show(amount)}" for name, amount in capacities.items() if amount > 1]
            but = f", but {listing(more)}, as one task needs that" if more else ""
            self._reading.notes.append(
                f"The named resources have no capacity, so each has 1{but}. "
                "They move tasks only with --level."
            )
        return uses

    def add_changes(self) -> None:
        """Give each stock the changes listed for it."""
        changes: dict[str, list[Change]] = {}
        for table in self._reading.of_kind("changes"):
            times, amounts = table.column("at"), table.column("amount")
            _require(table, times, amounts)
            rows = zip(_ids(table), table.times(times), table.values(amounts, self._reading.notation.money))
            for position, (name, at, amount) in enumerate(rows):
                if (stock := self.stock_id(name)) is None:
                    table.fault(position, f"unknown stock {name!r}")
                elif at is not None and amount is not None:
                    changes.setdefault(stock, []).append(Change(at, amount))
        self.stocks = [replace(s, changes=(*s.changes, *changes.get(s.id, ()))) for s in self.stocks]

    def _declare_stock(self, table: Table, column: Column, opening: Number | None) -> str:
        if (name := self.stock_id(column.name)) is None:
            name = self._stock_ids[column.name] = self._stock_ids[column.name.casefold()] = column.name
            self.stocks.append(Stock(name, origin=table.block.place(table.block.header_number)))
            others = table.every("consumes", "produces")
            if not any(other.limit and other.name.casefold() == name.casefold() for other in others):
                self._reading.notes.append(
                    f"The stock {name!r} opens at 0. To change that, head a column "
                    f"'{column.role.title()}: {name} (opening 100)'."
                )
        if opening is not None:
            self.stocks = [replace(s, initial=opening) if s.id == name else s for s in self.stocks]
        return name

    def _resources(self, table: Table) -> list[Resource]:
        column = table.column("capacity")
        # Microsoft Project lists materials and costs here too, with no units.
        kinds, cells = table.cells(table.column("kind")), table.peek(column)
        spare = {
            p for p, kind in enumerate(kinds) if kind and cells[p] in NOTHING and fold(kind) not in _WORK
        }
        if spare:
            part = table.only(sorted(spare))
            names = list(map(brief, part.peek(table.column("name") or table.column("id"))))
            self._reading.notes.append(f"Resources with no capacity limit nothing: {listing(names)}.")
            self.unlimited |= {name.casefold() for name in (*_ids(part), *_names(part))}
            table = table.only([p for p in range(len(table)) if p not in spare])
        capacities = table.values(column, self.units)
        if blank := [brief(key) for key, cell in zip(_ids(table), table.peek(column)) if cell in NOTHING]:
            self._reading.notes.append(f"A resource with no capacity has 1: {listing(blank)}.")
        return [
            Resource(key, 1 if capacity is None else capacity, name=name, origin=place)
            for key, capacity, name, place in zip(_ids(table), capacities, _names(table), table.places)
        ]

    def _stocks(self, table: Table) -> list[Stock]:
        levels = (
            table.values(table.column(r), self._reading.notation.money) for r in ("initial", "min", "max")
        )
        return [
            Stock(key, initial or 0, min=floor or 0, max=ceiling, name=name, origin=place)
            for key, name, place, (initial, floor, ceiling) in zip(
                _ids(table), _names(table), table.places, zip(*levels)
            )
        ]


def choices(reading: Reading) -> list[Choice]:
    return [
        Choice(key, None if within in NOTHING else within, origin=place)
        for table in reading.of_kind("choices")
        for key, within, place in zip(_ids(table), table.texts(table.column("within")), table.places)
    ]


def settings(reading: Reading, *wanted: str) -> dict[str, Any]:
    """The ``wanted`` settings that the file gives."""
    readers: dict[str, Callable[[str], object]] = {
        "start": reading.dates.read,
        "deadline": reading.time,
        "data_date": reading.dates.read,
        "level": flag,
    }
    found = {}
    for table in reading.of_kind("project"):
        rows = zip(table.cells(table.column("setting")), table.cells(table.column("value")))
        for position, (word, cell) in enumerate(rows):
            key = _SETTINGS.get(fold(word))
            try:
                if key is None:
                    raise ValueError(f"unknown setting {brief(word)}{suggestion(word, _SETTINGS.values())}")
                if key in found:
                    raise ValueError(f"the setting {brief(word)} is repeated")
                if key in wanted and cell and (key == "name" or cell not in NOTHING):
                    found[key] = readers.get(key, unescaped)(cell)
            except ValueError as error:
                table.fault(position, str(error))
    return found


def merged(old: Iterable[Any], new: list[Any]) -> list[Any]:
    """The new items, after those old ones whose ids they do not take."""
    taken = {item.id for item in new}
    return [item for item in old if item.id not in taken] + new


def _spellings(items: list[Resource] | list[Stock]) -> dict[str, str]:
    names = {item.name.casefold(): item.id for item in items}
    return names | {item.id.casefold(): item.id for item in items} | {item.id: item.id for item in items}


def _ids(table: Table) -> list[str]:
    return table.texts(table.column("id") or table.column("name"))


def _names(table: Table) -> list[str]:
    return table.texts(table.column("name") if table.column("id") else None)


def _require(table: Table, *columns: Column | None) -> None:
    for column in filter(None, columns):
        for position, cell in enumerate(table.peek(column)):
            if cell in NOTHING:
                table.fault(position, "the value is missing", column)
