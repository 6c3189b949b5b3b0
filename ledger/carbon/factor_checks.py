"""Checks a factor set that a registry wrote. The formulas ask for factors by name, so it must have the first set's."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import structs

from cerna.ledger.carbon.methodology import (
    FIRST_VERSION,
    Deadlines,
    Factor,
    Methodology,
    Range,
    Species,
    factor_tables,
    load_methodology,
)
from cerna.ledger.events.identifiers import LAST_PROVINCE
from cerna.ledger.events.kinds import BadValueError, Choice, Day, Kind, Many, Pattern, Quantity, Text, Whole
from cerna.ledger.events.types.timber import ELEMENTS, PRODUCTS
from cerna.ledger.problems import Problem, RefusedError

MAX_SPECIES = 1_000

_NUMBER = Quantity("", "the one that `cerna methodology export` gives", most=1_000_000)
_SHARE = Quantity("", "a share: 0.05 is 5 %", most=1)
_DENSITY = Quantity("", "kg/m³", positive=True, most=1_500)
_TEXT = Text("", longest=300)
_PRODUCTS = Many("", Choice("", PRODUCTS), least=0)
_PROVINCE = Pattern("", "|".join(f"{code:02}" for code in range(1, LAST_PROVINCE + 1)), "Use INE's two digits.")
_SPECIES_NAME = re.compile(r"[A-Z][!-~]*( [!-~]+)*")
# Formulas divide by these, or would give timber no weight or no carbon without them.
_ABOVE_ZERO = ("roundwood_load", "product_load", "carbon_fraction", "lorry_payload")

_SETTINGS: dict[str, Kind] = {
    "title": _TEXT,
    "eudr_applies_from": Day(""),
    "earliest_works": Day(""),
    "least_service_life_years": Whole("", least=1, most=1_000),
    "eligible_elements": Many("", Choice("", ELEMENTS)),
    "eligible_products": _PRODUCTS,
    "board_products": _PRODUCTS,
    "glued_products": _PRODUCTS,
    "provinces": Many("", _PROVINCE),
}
_DEADLINES: dict[str, Kind] = {
    name: Whole("", least=1, most=1_000 if name.endswith("_days") else 200) for name in Deadlines.__struct_fields__
}
_SPECIES: dict[str, Kind] = {
    "d0": _DENSITY,
    "d12": _DENSITY,
    "green_to_dry": Quantity("", "a factor", positive=True, most=1),
    "green_moisture_pct": Many("", Quantity("", "%", most=500), least=2, most=2),
}


class _Table(Kind):
    def parse(self, value: Any) -> Any:
        if type(value) is not dict:
            raise BadValueError("It is not a table.", "Write it as `cerna methodology export` does.")
        return value


def _fault(place: str, message: str, remedy: str) -> Problem:
    return Problem("bad_factor_set", message, remedy, place[:120])


def _table_faults(
    table: dict[str, Any], kinds: Mapping[str, Kind], place: str, optional: tuple[str, ...] = ()
) -> Iterator[Problem]:
    for name, value in table.items():
        if name not in kinds:
            yield _fault(place + name, "Cerna has no such value.", "Check its spelling, or take it out.")
            continue
        try:
            kinds[name].parse(value)
        except BadValueError as error:
            yield _fault(place + name, error.message, error.remedy)
    for name in kinds:
        if name not in table and name not in optional:
            yield _fault(place + name, "It is missing.", "Copy it from `cerna methodology export`.")


def _rows(tables: dict[str, Any], name: str) -> dict[str, dict[str, Any]]:
    """The rows of a table that are tables themselves; `_table_faults` names the others."""
    table = tables.get(name)
    return {key: row for key, row in table.items() if type(row) is dict} if type(table) is dict else {}


def _order_faults(low: Any, high: Any, place: str) -> Iterator[Problem]:
    try:
        if _NUMBER.parse(low) > _NUMBER.parse(high):
            yield _fault(place, f"{low} is above {high}.", "Put the lower number at the low end.")
    except BadValueError:
        return


def _factor_faults(name: str, row: dict[str, Any], first: Factor, place: str) -> Iterator[Problem]:
    is_share = first.unit == "share" or name == "carbon_fraction"
    number = Quantity("", first.unit, positive=name in _ABOVE_ZERO, most=int((_SHARE if is_share else _NUMBER).most))
    kinds = {"value": number, "lowest": number, "unit": Choice("", [first.unit]), "source": _TEXT}
    yield from _table_faults(row, kinds, f"{place}.", ("lowest",))
    yield from _order_faults(row.get("lowest"), row.get("value"), f"{place}.lowest")


def _range_faults(row: dict[str, Any], first: Range, place: str) -> Iterator[Problem]:
    kinds = {"low": _NUMBER, "high": _NUMBER, "unit": Choice("", [first.unit]), "source": _TEXT}
    yield from _table_faults(row, kinds | {"serious": Choice("", ["low", "high"])}, f"{place}.", ("serious",))
    yield from _order_faults(row.get("low"), row.get("high"), f"{place}.low")


def _species_faults(species: dict[str, Any]) -> Iterator[Problem]:
    if len(species) > MAX_SPECIES:
        yield _fault("species", f"It lists {len(species):,} species.", f"List {MAX_SPECIES:,} at most.")
        return
    yield from _table_faults(species, dict.fromkeys(species, _Table("")), "species.")
    seen: set[str] = set()
    for name, row in species.items():
        place = f"species.{name}"
        if len(name) > 80 or not _SPECIES_NAME.fullmatch(name):
            yield _fault(place, "It is not a botanical name in plain letters.", "Write it like Populus x canadensis.")
        if name.lower() in seen:
            yield _fault(place, "It is listed twice.", "List it once.")
        seen.add(name.lower())
        if type(row) is dict:
            yield from _table_faults(row, _SPECIES, f"{place}.", Species.__struct_fields__)
            if type(ends := row.get("green_moisture_pct")) is list and len(ends) == 2:
                yield from _order_faults(ends[0], ends[1], f"{place}.green_moisture_pct")


def _faults(tables: dict[str, Any]) -> Iterator[Problem]:
    first = load_methodology(FIRST_VERSION)
    first_tables = {name: table for name, table in factor_tables(first).items() if name not in _SETTINGS}
    yield from _table_faults(tables, _SETTINGS | dict.fromkeys(first_tables, _Table("")), "")
    for name, names in first_tables.items():
        table = tables.get(name)
        if type(table) is not dict:
            continue
        if name == "species":
            yield from _species_faults(table)
        else:
            kinds = _DEADLINES if name == "deadlines" else dict.fromkeys(names, _Table(""))
            yield from _table_faults(table, kinds, f"{name}.")
    for table_name, factors in (("factors", first.factors), ("other_factors", first.other_factors)):
        for name, row in _rows(tables, table_name).items():
            if name in factors:
                yield from _factor_faults(name, row, factors[name], f"{table_name}.{name}")
    for name, row in _rows(tables, "ranges").items():
        if name in first.ranges:
            yield from _range_faults(row, first.ranges[name], f"ranges.{name}")
    for name, row in _rows(tables, "ecosoc").items():
        if name in first.ecosoc:
            yield from _table_faults(row, dict.fromkeys(first.ecosoc[name], Whole("", least=1)), f"ecosoc.{name}.")


def checked_methodology(tables: dict[str, Any], version: str) -> Methodology:
    """The factor set that these tables hold, or a refusal that names every fault."""
    if faults := list(_faults(tables)):
        raise RefusedError(faults)
    return structs.replace(msgspec.convert(tables, Methodology), version=version)


def differences(old: Methodology, new: Methodology) -> list[tuple[str, str | None, str | None]]:
    """(name, old value, new value) for each value that differs. None stands for one that a set does not have."""
    before, after = dict(_flattened(factor_tables(old))), dict(_flattened(factor_tables(new)))
    return [
        (name, before.get(name), after.get(name))
        for name in sorted(before | after)
        if _comparable(before.get(name)) != _comparable(after.get(name))
    ]


def _comparable(value: str | None) -> Decimal | str | None:
    """5.0 is 5."""
    try:
        return _NUMBER.parse(value)
    except BadValueError:
        return value


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, ", ".join(value) if isinstance(value, list) else str(value)
