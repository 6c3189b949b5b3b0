"""The replay's records in the database."""

from collections.abc import Sequence
from functools import cache
from hashlib import sha256

import msgspec
from sqlalchemy import Connection, bindparam, select

from cerna.ledger.replay import engine  # noqa: F401  (loads every handler, and so every record type)
from cerna.ledger.replay.records import REPLAY_REVISION
from cerna.ledger.replay.state import R, Record, encode_record, record_decoder
from cerna.ledger.store.metering import count_rows
from cerna.ledger.store.sql import rows_among, write_rows
from cerna.ledger.store.tables import records

LAYOUT_FACT = "records_layout"

_OF_KIND = select(records.c.key, records.c.value).where(records.c.kind == bindparam("kind"))
_LOAD = "SELECT key, value FROM records WHERE kind = ? AND key"
_SAVE = (
    "INSERT INTO records (kind, key, owner, value) VALUES (?, ?, ?, ?) "
    "ON CONFLICT (kind, key) DO UPDATE SET owner = excluded.owner, value = excluded.value"
)


@cache
def records_layout() -> str:
    """Changes whenever stored records could no longer be read as they were written."""
    ours = [kind for kind in Record.__subclasses__() if kind.__module__.startswith("cerna.")]
    shapes = msgspec.json.schema_components(sorted(ours, key=lambda kind: kind.KIND))[1]
    fields = {name: shape.get("prefixItems") or shape.get("properties") for name, shape in shapes.items()}
    return f"{REPLAY_REVISION}:{sha256(msgspec.json.encode(fields, order='sorted')).hexdigest()[:16]}"


class RecordTable:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def find(self, record_type: type[R], key: str) -> R | None:
        return self.load(record_type, (key,)).get(key)

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        decode = record_decoder(record_type).decode
        possible = [key for key in keys if "\0" not in key]  # PostgreSQL cannot even be asked for the others
        return {key: decode(value) for key, value in rows_among(self.connection, _LOAD, possible, record_type.KIND)}

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        query = _OF_KIND.where(records.c.key > after).order_by(records.c.key).limit(limit)
        if owner is not None:
            query = query.where(records.c.owner == owner)
        decode = record_decoder(record_type).decode
        rows = self.connection.execute(query, {"kind": record_type.KIND}).all()
        count_rows(len(rows))
        return [decode(value) for _, value in rows]

    def save(self, changed: Sequence[Record]) -> None:
        write_rows(self.connection, _SAVE, ((one.KIND, one.key, one.owner, encode_record(one)) for one in changed))
