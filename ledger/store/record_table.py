"""The replay's records in the database."""

from collections.abc import Iterator, Sequence
from functools import cache
from hashlib import sha256
from typing import TypeVar

import msgspec
from sqlalchemy import Connection, bindparam, select, text

from cerna.ledger.replay import engine  # noqa: F401  (loads every handler, and so every record type)
from cerna.ledger.replay.records import REPLAY_REVISION
from cerna.ledger.replay.state import R, Record, encode_record, record_decoder
from cerna.ledger.store.tables import records

KEYS_PER_QUERY = 500

T = TypeVar("T")

_OF_KIND = select(records.c.key, records.c.value).where(records.c.kind == bindparam("kind"))
_LOAD_ONE = _OF_KIND.where(records.c.key == bindparam("key"))
_LOAD_MANY = _OF_KIND.where(records.c.key.in_(bindparam("keys", expanding=True)))
_SAVE = text(
    "INSERT INTO records (kind, key, owner, value) VALUES (:kind, :key, :owner, :value) "
    "ON CONFLICT (kind, key) DO UPDATE SET owner = excluded.owner, value = excluded.value"
)


def chunks(items: Sequence[T], size: int = KEYS_PER_QUERY) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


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

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        decode, kind = record_decoder(record_type).decode, record_type.KIND
        if len(keys) == 1:
            rows = self.connection.execute(_LOAD_ONE, {"kind": kind, "key": keys[0]}).all()
        else:
            queries = (self.connection.execute(_LOAD_MANY, {"kind": kind, "keys": some}) for some in chunks(keys))
            rows = [row for query in queries for row in query]
        return {key: decode(value) for key, value in rows}

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        query = _OF_KIND.where(records.c.key > after).order_by(records.c.key).limit(limit)
        if owner is not None:
            query = query.where(records.c.owner == owner)
        decode = record_decoder(record_type).decode
        return [decode(value) for _, value in self.connection.execute(query, {"kind": record_type.KIND})]

    def save(self, changed: Sequence[Record]) -> None:
        for some in chunks(changed, 10_000):
            rows = [{"kind": one.KIND, "key": one.key, "owner": one.owner, "value": encode_record(one)} for one in some]
            self.connection.execute(_SAVE, rows)
