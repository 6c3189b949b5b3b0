"""How a row is known again: by its `ref`, else by its content and how many identical rows precede it."""

from collections import Counter
from hashlib import sha256
from typing import Any

from cerna.ledger.drafting.resolver import split_sources
from cerna.ledger.events.catalogue import event_type, file_fields
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import Many, PartyCode, ProjectCode, Text
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.log import canonical
from cerna.ledger.replay.names import codes_named
from cerna.ledger.replay.state import State
from cerna.ledger.views.search import lots_named, projects_named


def _content(type_name: str, cells: dict[str, str]) -> dict[str, Any]:
    """A row's values, whatever their spelling. Attachments are left out, since each import salts them anew."""
    fields, files = fields_of(event_type(type_name)), file_fields(type_name)
    content: dict[str, Any] = {}
    for name, text in cells.items():
        kind = fields[name].kind if name in fields else None
        if name == "from":
            content[name] = [[folded(lot), volume or ""] for lot, volume in split_sources(text)]
        elif name not in files:
            is_text = kind is None or isinstance(kind, Text | PartyCode | ProjectCode)
            content[name] = folded(text) if is_text or kind is None else kind.from_text(text)
    return content


class RowIds:
    """Gives a sheet's rows their statement ids. Stored ledgers depend on this recipe: it must never change."""

    def __init__(self) -> None:
        self._seen: Counter[bytes] = Counter()

    def id_of(self, party: str, type_name: str, date: str, cells: dict[str, str]) -> tuple[str, int]:
        """The row's id, and how many earlier rows have its ref or its content."""
        known_by = ["ref", folded(cells["ref"])] if "ref" in cells else [type_name, date, _content(type_name, cells)]
        digest = sha256(canonical.encode_trusted([party, *known_by])).digest()
        earlier = self._seen[digest]
        self._seen[digest] += 1
        return sha256(digest + str(0 if "ref" in cells else earlier).encode()).hexdigest()[:32], earlier


def differences(state: State, type_name: str, cells: dict[str, str], data: dict[str, Any]) -> list[str]:
    """The fields in which a row differs from the data of a statement of its type."""
    event, content = event_type(type_name), _content(type_name, cells)
    stated = {name: value for name, value in data.items() if name not in file_fields(type_name)}
    names = set(content)
    if issubclass(event, TimberEvent):
        names |= stated.keys() - {"batch", "input_m3"}
        stated["lot"] = stated["batch"]
        if "volume_m3" not in fields_of(event):
            names.discard("volume_m3")

    def is_lot(name: str, code: str) -> bool:
        return any(batch.key == code for batch in lots_named(state, name))

    def agrees(name: str) -> bool:
        ours, theirs = content[name], stated[name]
        kind = fields_of(event)[name].kind
        if name == "lot":
            return bool(is_lot(cells[name], theirs) or ours == folded(data.get("lot", "")))
        if name == "from":
            return len(ours) == len(theirs) and all(
                is_lot(lot, draw["batch"]) and volume in ("", draw["volume_m3"])
                for (lot, volume), draw in zip(ours, theirs, strict=True)
            )
        if isinstance(kind, ProjectCode):
            return any(project.key == theirs for project in projects_named(state, cells[name]))
        if isinstance(kind, PartyCode):
            return theirs in (cells[name], *codes_named(state, "party", cells[name]))
        if isinstance(kind, Many) and isinstance(kind.item, PartyCode):
            return bool(theirs == [code for party in ours for code in codes_named(state, "party", party)])
        return bool(ours == (folded(theirs) if isinstance(kind, Text) else theirs))

    return sorted(name for name in names if name not in content or name not in stated or not agrees(name))
