"""A signed entry cannot be edited, only withheld. Where a proof needs one, the ledger says what it holds instead."""

from collections import defaultdict
from typing import Any

from msgspec.structs import replace

from cerna.ledger.events import kinds
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.codes import new_code
from cerna.ledger.events.model import Field, Nested, fields_of
from cerna.ledger.events.types.corrections import NewEvent
from cerna.ledger.log.statement import Statement
from cerna.ledger.replay.records import Key
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader, without_secrets

NO_TAX_ID = "XX00"  # of no country, and still a valid value for the field
NO_TEXT = "withheld"
NO_DIGEST = "0" * 64
_DECIDES_A_SHARE = ("meter",)  # the only text that another lot's share of a bill depends on


class StandIns:
    """For one answer to one reader. A disguised code is the same throughout it."""

    def __init__(self, state: State, reader: Reader) -> None:
        self._state = state
        self._reader = reader
        self._codes: dict[str, str] = defaultdict(new_code)

    def of(self, statement: Statement, *, is_about_another_lot: bool = False) -> Statement | None:
        """None if the reader may have the signed entry itself."""
        author = self._state.need(Key, statement.key).party
        if self._reader.is_among(author, statement.data.get("party")):
            return None
        data = self._disguised(statement.type, statement.data) if is_about_another_lot else statement.data
        data = without_secrets(data, NO_TAX_ID)
        return None if data == statement.data else replace(statement, data=data)

    def _disguised(self, type_name: str, data: dict[str, Any]) -> dict[str, Any]:
        """An event's quantities and choices, without anything that says whose lot it is or where it went."""
        return self._fields(fields_of(event_types()[type_name]), data)

    def _fields(self, fields: dict[str, Field], data: dict[str, Any]) -> dict[str, Any]:
        return {
            name: value if name in _DECIDES_A_SHARE else self._value(name, fields[name].kind, value)
            for name, value in data.items()
            if fields[name].required or not _is_identifier(fields[name].kind)
        }

    def _value(self, name: str, kind: kinds.Kind, value: Any) -> Any:
        if isinstance(kind, kinds.Many):
            return [self._value(name, kind.item, each) for each in value]
        if isinstance(kind, Nested) and kind.struct is NewEvent:
            return value | {"data": self._disguised(value["type"], value["data"])}
        if isinstance(kind, Nested):
            return self._fields(fields_of(kind.struct), value)
        if isinstance(kind, kinds.Code):
            return self._codes[value]
        if isinstance(kind, kinds.Digest):
            return NO_DIGEST
        if isinstance(kind, kinds.Text):
            return NO_TAX_ID if name.endswith("tax_id") else NO_TEXT
        return value


def _is_identifier(kind: kinds.Kind) -> bool:
    """Such as a GTIN or a municipality, which have no blank value."""
    return isinstance(kind, kinds.Pattern) and not isinstance(kind, (kinds.Code, kinds.Digest))
