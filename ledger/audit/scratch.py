"""Holds an audit's records in a temporary file, so that memory does not grow with the log."""

import sqlite3
from collections.abc import Sequence

from cerna.ledger.replay.state import R, Record, encode_record, record_decoder


class ScratchRecords:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")  # an unnamed database is deleted when it closes
        self._database.execute("CREATE TABLE records (kind, key, owner, value, PRIMARY KEY (kind, key))")
        self._empty = True

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        if self._empty:
            return {}
        decode, query = record_decoder(record_type).decode, "SELECT value FROM records WHERE kind = ? AND key = ?"
        return {key: decode(row[0]) for key in keys for row in self._database.execute(query, (record_type.KIND, key))}

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        query = "SELECT value FROM records WHERE kind = ? AND key > ? AND (? OR owner = ?) ORDER BY key LIMIT ?"
        rows = self._database.execute(query, (record_type.KIND, after, owner is None, owner, limit or -1))
        return [record_decoder(record_type).decode(value) for (value,) in rows]

    def save(self, changed: Sequence[Record]) -> None:
        rows = ((record.KIND, record.key, record.owner, encode_record(record)) for record in changed)
        self._database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", rows)
        self._empty = False

    def close(self) -> None:
        self._database.close()
