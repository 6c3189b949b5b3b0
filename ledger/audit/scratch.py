"""Holds an audit's older records in a temporary file, so that they do not fill its memory."""

import mmap
import sqlite3
from collections.abc import Sequence

from cerna.ledger.replay.state import R, Record, encode_record, record_decoder

CACHE_KIB = 100_000
FILTER_SLOTS = 1 << 26

_LOAD = "SELECT value FROM records WHERE key = ? AND kind = ?"
_SCAN = "SELECT value FROM records WHERE kind = ? AND key > ? AND (? OR owner = ?) ORDER BY key LIMIT ?"


class ScratchRecords:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")  # an unnamed database is deleted when it closes
        self._database.execute("PRAGMA journal_mode = OFF")
        self._database.execute(f"PRAGMA cache_size = -{CACHE_KIB}")
        self._database.execute("CREATE TABLE records (kind, key, owner, value, PRIMARY KEY (kind, key))")
        # Most look-ups are for a new code or name. An unmarked slot answers them without a query.
        self._marks = mmap.mmap(-1, FILTER_SLOTS)  # takes memory only where it is written

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        found = {}
        for key in keys:
            if self._marks[hash((record_type, key)) % FILTER_SLOTS]:
                for (value,) in self._database.execute(_LOAD, (key, record_type.KIND)):
                    found[key] = record_decoder(record_type).decode(value)
        return found

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        rows = self._database.execute(_SCAN, (record_type.KIND, after, owner is None, owner, limit or -1))
        return [record_decoder(record_type).decode(value) for (value,) in rows]

    def save(self, changed: Sequence[Record]) -> None:
        for record in changed:
            self._marks[hash((type(record), record.key)) % FILTER_SLOTS] = 1
        rows = ((record.KIND, record.key, record.owner, encode_record(record)) for record in changed)
        self._database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", rows)

    def close(self) -> None:
        self._database.close()
        self._marks.close()
