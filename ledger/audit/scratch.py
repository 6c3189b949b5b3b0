"""Holds an audit's older records in a temporary file, so that they do not fill its memory.

Records are appended, never overwritten, and found through a hash table of plain numbers: some 30 bytes a record, where
a dict takes over 100. A temporary SQLite database spends much longer keeping its index.
"""

import mmap
import tempfile
from array import array
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, groupby
from typing import IO, Any, Generic

import msgspec

from cerna.ledger.replay.state import R, Record, record_decoder

MAX_SLOTS = 1 << 28  # the number of entries is only the export's claim
_SLOT_BYTES = array("I").itemsize

_encode = msgspec.msgpack.Encoder().encode


class _Shelf(Generic[R]):
    """The records of one type, numbered from 1 in the order saved."""

    def __init__(self, record_type: type[R], file: IO[bytes], slots: int) -> None:
        self._decode, self._file, self._slots = record_decoder(record_type).decode, file, slots
        # Mapped, since that takes memory only where it is written.
        self._last_in_slot = memoryview(mmap.mmap(-1, slots * _SLOT_BYTES, access=mmap.ACCESS_COPY)).cast("I")
        self._earlier_in_slot, self._hashes = array("I", [0]), array("q", [0])
        self._starts_bytes, self._lengths_bytes = array("Q", [0]), array("I", [0])

    def add(self, records: list[R]) -> None:
        encoded, hashes = list(map(_encode, records)), [hash(record.key) for record in records]
        lengths_bytes = list(map(len, encoded))
        self._starts_bytes.extend(accumulate(lengths_bytes[:-1], initial=self._file.seek(0, 2)))
        self._lengths_bytes.extend(lengths_bytes)
        self._file.write(b"".join(encoded))
        last_in_slot, earlier_in_slot, slots = self._last_in_slot, self._earlier_in_slot, self._slots
        for number, hashed in enumerate(hashes, len(self._hashes)):
            slot = hashed % slots
            earlier_in_slot.append(last_in_slot[slot])
            last_in_slot[slot] = number
        self._hashes.extend(hashes)

    def _read(self, number: int) -> R:
        self._file.seek(self._starts_bytes[number])
        record: R = self._decode(self._file.read(self._lengths_bytes[number]))
        return record

    def find(self, key: str) -> R | None:
        number = self._last_in_slot[hash(key) % self._slots]
        while number:
            if self._hashes[number] == hash(key) and (record := self._read(number)).key == key:
                return record
            number = self._earlier_in_slot[number]
        return None

    def latest(self) -> dict[str, R]:
        return {record.key: record for record in map(self._read, range(1, len(self._hashes)))}


class ScratchRecords:
    def __init__(self, expected_entries: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  (see `close`)
        self._slots = min(2 * expected_entries + 1, MAX_SLOTS)
        self._shelves: dict[type[Record], _Shelf[Any]] = {}

    def find(self, record_type: type[R], key: str) -> R | None:
        return self._shelves[record_type].find(key) if record_type in self._shelves else None

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        return {key: record for key in keys if (record := self.find(record_type, key))}

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        """Reads every record of the type, so it is only for the closing report."""
        latest = self._shelves[record_type].latest() if record_type in self._shelves else {}
        return [latest[key] for key in sorted(latest) if key > after and owner in (None, latest[key].owner)][:limit]

    def save(self, changed: Sequence[Record]) -> None:
        try:
            for record_type, records in groupby(changed, type):
                if record_type not in self._shelves:
                    self._shelves[record_type] = _Shelf(record_type, self._file, self._slots)
                self._shelves[record_type].add(list(records))
            self._file.flush()
        except OSError as error:
            raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None

    def close(self) -> None:
        self._shelves.clear()
        with suppress(OSError):  # on a full disk it would fail again, and hide the error that names the folder
            self._file.close()
