"""Checks a server's drafts against the rows that it was sent, since a key must not sign whatever it is handed."""

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from cerna.ledger.drafting.measures import (
    FACTOR_OF,
    PENDING,
    TONNES,
    solid_m3,
    unit_of,
    weighed_sources,
    weight_t,
)
from cerna.ledger.drafting.rows import Draft, Options, Plan, Row, all_columns
from cerna.ledger.drafting.short_forms import Part, parts_of, totals_in
from cerna.ledger.events.catalogue import event_type, event_types
from cerna.ledger.events.kinds import BatchCode, Many, PartyCode, ProjectCode
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.types.timber import RESOURCE_OF
from cerna.ledger.problems import RefusedError, refusal

# What only the ledger can know: codes, what is left, and the figures that a verification saw.
_FILLED_IN = {
    *("batch", "input_m3", "statement", "name", "party", "log_size", "net_t", "credits", "kind", "digests", "group"),
}
_FILLED_IN_FOR = {"return": {"to"}, "receipt": {"entry"}, "felling_end": {"volume_m3"}, "packing": {"from"}}


def _is_amount(typed: str | None, drawn: Any, cells: dict[str, str], data: dict[str, Any]) -> bool:
    """Tonnes with no factor, in the row or in the draft, become m³ by one that only the ledger knows."""
    factors = {name: data[name] for name in FACTOR_OF.values() if name in data} | cells
    if typed is None or (unit_of(typed) == TONNES and "t_per_m3" not in factors):
        return True
    return bool(solid_m3(typed, factors, "from") == drawn)


def _agrees(type_name: str, name: str, cells: dict[str, str], data: dict[str, Any]) -> bool:
    kind, text = fields_of(event_type(type_name))[name].kind, cells[name]
    drawn = [draw.get("volume_m3") for draw in data.get("from", [])]
    if name == "from":
        stated = [amount for _, amount in weighed_sources(cells)]
        if type_name == "packing":
            return 0 < len(drawn) <= len(stated)
        return len(stated) == len(drawn) and all(
            _is_amount(amount, volume_m3, cells, data) for amount, volume_m3 in zip(stated, drawn, strict=True)
        )
    if name == "lot" and not isinstance(kind, BatchCode):
        number = "-[0-9]{2,}" if type_name == "packing" and "group" in data else ""
        return bool(re.fullmatch(re.escape(text) + number, data.get(name, text)))
    if name == "input_m3" and "from_yard" in cells:
        return True
    if name in RESOURCE_OF and text.lower() == PENDING:
        return name not in data and name in data.get(PENDING, ())
    if name in FACTOR_OF.values() and name not in data:
        return True
    if name == "volume_m3" and unit_of(text):
        return _is_amount(text, data.get(name), cells, data)
    if isinstance(kind.item if isinstance(kind, Many) else kind, PartyCode | ProjectCode | BatchCode):
        return name in data
    return bool(data.get(name) == kind.from_text(text))


def _says_the_same(type_name: str, cells: dict[str, str], data: dict[str, Any]) -> bool:
    fields = fields_of(event_type(type_name))
    allowed = cells.keys() | _FILLED_IN | _FILLED_IN_FOR.get(type_name, set())
    sources = weighed_sources(cells) if "from" in cells else []
    if TONNES in {unit_of(cells.get("volume_m3")), *(unit_of(amount) for _, amount in sources)}:
        allowed.add("t_per_m3")
    if sources and "mass_t" in fields and (mass_t := weight_t(sources)):
        cells = cells | {"mass_t": mass_t}
        allowed.add("mass_t")
    if "from_yard" in cells and "input_m3" in cells:
        if sum(Decimal(draw["volume_m3"]) for draw in data.get("from", [])) != Decimal(cells["input_m3"]):
            return False
        allowed.add("from")
    if all(cells.get(name, "").lower() == PENDING for name in data.get(PENDING, ())):
        allowed.add(PENDING)
    return data.keys() <= allowed and all(
        _agrees(type_name, name, cells, data) for name in fields.keys() & cells.keys()
    )


def _is_faithful_correction(cells: dict[str, str], data: dict[str, Any]) -> bool:
    event = data.get("event")
    target = {"entry": cells["entry"], "action": cells.get("action", "replace")}
    if not _says_the_same("correction", target, {name: data.get(name) for name in target}):
        return False
    if event is None:
        return True
    fields = fields_of(event_type(event["type"]))
    changed = [name for name in cells if name in fields and name != "reason"]
    return all(_agrees(event["type"], name, cells, event["data"]) for name in changed)


class _Expected:
    """The statements that one row stands for, until drafts have answered for each."""

    def __init__(self, row: Row, options: Options) -> None:
        self.cells = row.cells
        self.type = str(all_columns()["type"].from_text(row.cells["type"]))
        self.actions = {"replace"} if options.correct else set[str]()
        self.actions |= {"insert"} if options.insert_late else set[str]()
        self.parts = parts_of(self.type, row.cells)
        self.is_receipt = self.type == "receipt"
        is_shared = self.is_receipt or ("lots" in row.cells and len(self.parts) > 1)
        fields = fields_of(event_type(self.type))
        totals = totals_in(row.cells) if is_shared else {}
        self.unshared = {name: total for name, total in totals.items() if name in fields}
        self.must_be_whole = False
        self.lacks_entry = self.is_receipt and "entry" in row.cells and "except" not in row.cells

    @property
    def is_half_answered(self) -> bool:
        lacks_part = self.lacks_entry if self.is_receipt else bool(self.parts)
        return self.must_be_whole and (lacks_part or any(self.unshared.values()))

    def takes(self, draft: Draft) -> bool:
        type_name, date, data = draft.type, draft.date, draft.data
        event = data.get("event")
        if not self.parts or not event_types().keys() >= {type_name, event.get("type") if event else type_name}:
            return False
        if type_name == "project" and self.type == "installation":  # the project that it opens comes before it
            return data.keys() <= {"project", "name", "installers"}
        if type_name == "correction" == self.type:
            return _is_faithful_correction(self.cells, data) and bool(self.parts.pop())
        action = data.get("action") if type_name == "correction" else None
        if action in self.actions and event:
            type_name, date, data = event["type"], event["date"], event["data"]
        part = next(
            (part for part in self.parts if date == self.cells["date"] and self._is(part, type_name, data)), None
        )
        if part is None:
            return False
        self.unshared = {name: left - Decimal(data[name]) for name, left in self.unshared.items()}
        self.must_be_whole = action != "replace"  # a correction restates only the parts that changed
        if not self.is_receipt:
            self.parts.remove(part)
        elif self.lacks_entry:
            self.lacks_entry = data["entry"] != Decimal(self.cells["entry"])
        return True

    def _is(self, part: Part, type_name: str, data: dict[str, Any]) -> bool:
        if type_name != part.type or any(
            Decimal(data.get(name, "Infinity")) > left for name, left in self.unshared.items()
        ):
            return False
        cells = part.cells | {name: data[name] for name in self.unshared}
        if self.is_receipt:  # the ledger finds the other legs of its lorry
            cells.pop("entry", None)
        return _says_the_same(type_name, cells, data)


def _unfaithful(row: int | None) -> RefusedError:
    message = "The server's draft does not say what the row says, so nothing was signed."
    return refusal("unfaithful_draft", message, "Tell the ledger's registry.").at(row=row)


def review_plan(plan: Plan, rows: Sequence[Row], options: Options) -> None:
    """`review.js` does the same in the app, and tests/drafting/review_vectors.json holds both to it."""
    drafted = {draft.row for draft in plan.drafts}
    by_number: dict[int | None, list[_Expected]] = {}  # a harvest of several species is several rows with one number
    for row in rows:
        if row.number in drafted:
            by_number.setdefault(row.number, []).append(_Expected(row, options))
    for draft in plan.drafts:
        try:
            is_faithful = any(expected.takes(draft) for expected in by_number.get(draft.row, []))
        except (RefusedError, InvalidOperation, KeyError, TypeError, ValueError):
            is_faithful = False
        if not is_faithful:
            raise _unfaithful(draft.row)
    for number, expectations in by_number.items():
        if any(expected.is_half_answered for expected in expectations):
            raise _unfaithful(number)
