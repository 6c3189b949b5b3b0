"""A row, and the statements that a row once made, in one form that can be compared cell by cell."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

from cerna.ledger.drafting.measures import FACTOR_OF, PENDING, solid_m3, unit_of, weighed_sources, weight_t
from cerna.ledger.drafting.short_forms import SHARED_COLUMNS, Part, parts_of
from cerna.ledger.events.catalogue import event_type, file_fields
from cerna.ledger.events.codes import folded, read_code
from cerna.ledger.events.kinds import BatchCode, Kind, Many, PartyCode, ProjectCode, Text, plain
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.types.mill import Output, Packing
from cerna.ledger.events.types.timber import RESOURCE_OF, Leg, TimberEvent
from cerna.ledger.replay.state import State
from cerna.ledger.views.search import lots_named, party_named, projects_named

Facts = dict[str, Any]  # by column; every value can be hashed

# Either side may leave these to the ledger.
_FILLED_IN = ("t_per_m3",)
_NO_FACT = ("batch", "group", "yard_draw", "statement")
_IN_OUTPUTS = ("lot", "product", "volume_m3", "byproduct_m3")
_PACK_NUMBER = re.compile(r"-[0-9]{2,}$")


def _lot_name(state: State, text: str) -> str:
    found = lots_named(state, text) if "/" in text or read_code(text) else ()
    return folded(found[0].lot if found else text)


def _comparable(state: State, kind: Kind | None, value: Any) -> Hashable:
    """Names stand for codes, so that a row needs no ledger to be understood."""
    if isinstance(value, list):
        return tuple(_comparable(state, kind.item if isinstance(kind, Many) else None, each) for each in value)
    if isinstance(value, dict):
        return tuple(sorted((name, _comparable(state, None, each)) for name, each in value.items()))
    if isinstance(kind, PartyCode):
        party = party_named(state, value)
        return folded(party.name if party else value)
    if isinstance(kind, ProjectCode):
        return folded(next((project.name for project in projects_named(state, value)), value))
    if isinstance(kind, BatchCode):
        return _lot_name(state, value)
    same: Hashable = folded(value) if isinstance(kind, Text) else value
    return same


def _facts(state: State, type_name: str, date: str, data: dict[str, Any]) -> Facts:
    """`data` is a statement's, except that `from` is (lot, amount) pairs."""
    fields = fields_of(event_type(type_name))
    facts: Facts = {"type": type_name, "date": date}
    for name, value in data.items():
        if name == "from":
            facts[name] = tuple((_lot_name(state, lot), amount) for lot, amount in value)
        elif name == "lot" and "batch" in fields:
            facts[name] = (_lot_name(state, value),)
        elif name not in _NO_FACT and name not in file_fields(type_name):
            facts[name] = _comparable(state, fields[name].kind if name in fields else None, value)
    if "from_yard" not in facts:
        facts.pop("input_m3", None)
    return facts


def without_amounts(facts: Facts) -> Facts:
    return facts | {"from": tuple((lot, None) for lot, _ in facts["from"])} if "from" in facts else facts


def _with_outputs(state: State, facts: Facts, outputs: list[tuple[str, str, str]]) -> Facts:
    listed = tuple(sorted((_lot_name(state, lot), product, volume_m3) for lot, product, volume_m3 in outputs))
    return {name: value for name, value in facts.items() if name not in _IN_OUTPUTS} | {"outputs": listed}


def _part_data(part: Part, t_per_m3: str) -> dict[str, Any]:
    event = event_type(part.type)
    fields = fields_of(event)
    cells = part.cells
    data: dict[str, Any] = {
        name: fields[name].kind.from_text(text) if name in fields else text for name, text in cells.items()
    }
    if not issubclass(event, TimberEvent):
        return data
    data |= {name: PENDING for name in RESOURCE_OF if cells.get(name, "").lower() == PENDING}
    factors = {"t_per_m3": t_per_m3} | cells
    units = {unit_of(cells.get("volume_m3"))}
    if "volume_m3" not in fields:
        data.pop("volume_m3", None)
    elif "volume_m3" in cells and None not in units:
        data["volume_m3"] = solid_m3(cells["volume_m3"], factors, "volume_m3")
    if "input_m3" in cells:
        data["input_m3"] = solid_m3(cells["input_m3"], factors, "input_m3")
    if "from" in cells:
        sources = weighed_sources(cells)
        units |= {unit_of(amount) for _, amount in sources}
        if issubclass(event, Leg) and (mass_t := weight_t(sources)):
            data |= {"from": [(lot, None) for lot, _ in sources], "mass_t": mass_t}
        else:
            data["from"] = [(lot, amount and solid_m3(amount, factors, "from")) for lot, amount in sources]
    unsigned = {name for unit, name in FACTOR_OF.items() if unit not in units or name not in fields}
    return {name: value for name, value in data.items() if name not in unsigned}


def row_facts(state: State, type_name: str, date: str, cells: dict[str, str], t_per_m3: str) -> Facts:
    """`t_per_m3` is for tonnes that come with no factor."""
    parts = parts_of(type_name, cells)
    facts = _facts(state, type_name, date, _part_data(parts[0], t_per_m3))
    if type_name == Packing.TYPE:
        return without_amounts(facts) | ({"packs": len(parts)} if "packs" in cells else {})
    if len(parts) == 1:
        return facts
    if parts[1].type == Output.TYPE:
        drawn = [part.cells for part in parts[1:]]
        return _with_outputs(state, facts, [(it["lot"], it["product"], it["from"].rpartition(":")[2]) for it in drawn])
    return facts | {"lot": tuple(sorted(_lot_name(state, part.cells["lot"]) for part in parts))}


def _signed_data(type_name: str, group: Sequence[dict[str, Any]]) -> dict[str, Any]:
    data = dict(group[0])
    if "batch" not in data:
        return data
    data.setdefault("lot", data["batch"])
    data |= dict.fromkeys(data.pop("pending", ()), PENDING)
    draws = [(draw["batch"], draw["volume_m3"]) for draw in data.pop("from", ())]
    if type_name == Packing.TYPE and "from_yard" not in data:
        data["from"] = list(dict.fromkeys((draw["batch"], None) for each in group for draw in each["from"]))
    elif "from_yard" in data and type_name != Packing.TYPE:
        data["input_m3"] = plain(sum([Decimal(volume_m3) for _, volume_m3 in draws], Decimal(0)))
    elif draws and "from_yard" not in data:
        by_weight = "t_per_m3" in data and "mass_t" in data
        data["from"] = [(code, None if by_weight else volume_m3) for code, volume_m3 in draws]
    return data


def signed_facts(state: State, type_name: str, date: str, group: Sequence[dict[str, Any]]) -> Facts:
    """`group` is the data of each statement that one row made, and the type and date are the first's."""
    facts = _facts(state, type_name, date, _signed_data(type_name, group))
    if type_name == Packing.TYPE and "group" in group[0]:
        return facts | {"lot": (_PACK_NUMBER.sub("", facts["lot"][0]),), "packs": len(group)}
    if len(group) == 1:
        return facts
    if all("from" in each and "product" in each for each in group[1:]):
        return _with_outputs(state, facts, [(it["lot"], it["product"], it["from"][0]["volume_m3"]) for it in group[1:]])
    for name in group[0].keys() & SHARED_COLUMNS:
        facts[name] = plain(sum([Decimal(each.get(name, 0)) for each in group], Decimal(0)))
    return facts | {"lot": tuple(sorted(_lot_name(state, each["batch"]) for each in group))}


def _agrees(name: str, ours: Any, theirs: Any) -> bool:
    if name == "from" and ours and theirs and len(ours) == len(theirs):
        return all(own in (other, (other[0], None)) for own, other in zip(ours, theirs, strict=True))
    return bool(ours == theirs or (ours is None and name in _FILLED_IN))


def differences(row: Facts, signed: Facts) -> list[str]:
    """The columns in which a row differs. Outside timber events, the ledger fills in what a row leaves out."""
    names = row.keys() | signed.keys() if issubclass(event_type(row["type"]), TimberEvent) else row.keys()
    return sorted(name for name in names if not _agrees(name, row.get(name), signed.get(name)))


def outline(facts: Facts) -> frozenset[tuple[str, Hashable]]:
    """The facts as a key to look up."""
    return frozenset(pair for pair in facts.items() if pair[0] not in _FILLED_IN)


def shown_fact(value: Any, joiner: str = " + ") -> str:
    if isinstance(value, tuple):
        return joiner.join(shown_fact(each, ":") for each in value if each is not None)
    return "(blank)" if value is None else str(value)
