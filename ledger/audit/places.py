"""Where the latest version of each of an audit's values lies, by kind and key. It is an index in SQLite."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

MAX_WAITING_KEYS = 100_000  # random keys touch every page of the index, so they are written many at a time
ROWS_PER_INSERT = 400
FILTER_BYTES_PER_ENTRY = 160
MAX_FILTER_BYTES = 16 * 1024 * 1024  # a longer log fills it, and then more look-ups reach the index

Key = str | bytes


class Places:
    """`expected_entries` sizes the filter that rules out most absent keys without a query."""

    def __init__(self, database: sqlite3.Connection, expected_entries: int) -> None:
        self._database = database
        self._waiting: defaultdict[str, dict[Key, int]] = defaultdict(dict)
        names = database.execute("SELECT name FROM sqlite_master WHERE name LIKE 'of %'")
        self._kinds = {name.removeprefix("of ") for (name,) in names}
        # An earlier audit's keys are not in the filter, so there it must rule nothing out.
        filter_bytes = min(FILTER_BYTES_PER_ENTRY * expected_entries + 1, MAX_FILTER_BYTES)
        self._filter = bytearray(b"\xff" if self._kinds else filter_bytes)
        self._filter_bytes = len(self._filter)

    def find(self, kind: str, key: Key) -> int | None:
        place = self._waiting[kind].get(key)
        if place is not None or kind not in self._kinds:
            return place
        hashed = hash(key)
        if not self._filter[(hashed >> 3) % self._filter_bytes] >> (hashed & 7) & 1:
            return None
        row = self._database.execute(f'SELECT place FROM "of {kind}" WHERE key = ?', (key,)).fetchone()
        return int(row[0]) if row else None

    def add(self, kind: str, places: Iterable[tuple[Key, int]]) -> None:
        self._waiting[kind].update(places)
        if sum(map(len, self._waiting.values())) >= MAX_WAITING_KEYS:
            self.write()

    def after(self, kind: str, key: Key) -> Iterator[int]:
        """The places of the keys that follow this one, in key order."""
        self._write(kind)
        if kind in self._kinds:
            for (place,) in self._database.execute(f'SELECT place FROM "of {kind}" WHERE key > ? ORDER BY key', (key,)):
                yield place

    def write(self) -> None:
        for kind in list(self._waiting):
            self._write(kind)

    def _write(self, kind: str) -> None:
        if not (places := self._waiting.pop(kind, None)):
            return
        if kind not in self._kinds:
            self._database.execute(f'CREATE TABLE "of {kind}" (key PRIMARY KEY, place INTEGER) WITHOUT ROWID')
            self._kinds.add(kind)
        bits, size_bytes = self._filter, self._filter_bytes
        for hashed in map(hash, places):
            bits[(hashed >> 3) % size_bytes] |= 1 << (hashed & 7)
        keys = sorted(places)
        for start in range(0, len(keys), ROWS_PER_INSERT):
            some = keys[start : start + ROWS_PER_INSERT]
            values = list(chain.from_iterable(zip(some, map(places.get, some), strict=True)))
            self._database.execute(f'REPLACE INTO "of {kind}" VALUES (?, ?){", (?, ?)" * (len(some) - 1)}', values)
