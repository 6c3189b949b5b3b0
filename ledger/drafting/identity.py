"""A row's statement id: from its ticket, else from its content and how many identical rows precede it.

Stored ledgers depend on these recipes: they must never change.
"""

import re
from collections import Counter
from hashlib import sha256
from typing import Any

from msgspec import Struct

from cerna.ledger.drafting.measures import split_sources
from cerna.ledger.events.catalogue import event_type, file_fields
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import PartyCode, ProjectCode, Text
from cerna.ledger.events.model import fields_of
from cerna.ledger.log import canonical
from cerna.ledger.replay.records import Party

MACHINE_REF_PREFIX = "SF-"
_MACHINE_REF = re.compile(MACHINE_REF_PREFIX + "[0-9a-f]{12}", re.IGNORECASE)


class Line(Struct):
    """A row whose type, author and id are settled. Where it makes several statements, the id is the first's."""

    row: int | None
    type: str
    date: str
    author: Party
    id: str
    cells: dict[str, str]


def lots_in(cells: dict[str, str]) -> list[str]:
    """Every lot that a row names, beginning with its own."""
    listed = [cells[column] for column in ("lot", "lots", "outputs", "from") if column in cells]
    return [folded(name) for text in listed for name, _ in split_sources(text) if name]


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


def _digest(*known_by: Any) -> bytes:
    return sha256(canonical.encode_trusted(list(known_by))).digest()


def _numbered(digest: bytes, earlier: int = 0) -> str:
    return sha256(digest + str(earlier).encode()).hexdigest()[:32]


def released_ticket_id(line: Line) -> str:
    """The id that the first release gave the row, when a ticket was known by its author and number alone."""
    return _numbered(_digest(line.author.key, "ref", folded(line.cells["ref"])))


def _is_known_by_ref_alone(type_name: str, ref: str) -> bool:
    """A trade of credits has no lot, and a machine's ref stands for the timber itself, whatever its lot is called."""
    return event_type(type_name).LOOK.menu == "Credits" or bool(_MACHINE_REF.match(ref))


class RowIds:
    def __init__(self) -> None:
        self._seen: Counter[bytes] = Counter()

    def id_of(self, party: str, type_name: str, date: str, cells: dict[str, str]) -> tuple[str, int]:
        """The row's id, and how many earlier rows have its ticket or its content."""
        if "ref" in cells and _is_known_by_ref_alone(type_name, cells["ref"]):
            digest = _digest(party, "ref", folded(cells["ref"]))
        elif "ref" in cells:
            # What was missing from a delivery note is confirmed on a later day, by the same ref.
            subject = next(iter(lots_in(cells)), cells.get("entry", date if type_name == "receipt" else ""))
            digest = _digest(party, "ref", folded(cells["ref"]), type_name, date[:4], subject)
        else:
            digest = _digest(party, type_name, date, _content(type_name, cells))
        earlier = self._seen[digest]
        self._seen[digest] += 1
        return _numbered(digest, 0 if "ref" in cells else earlier), earlier
