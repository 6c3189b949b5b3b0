"""Holds an audit's older records on disk, so that its memory does not grow with the log.

Values are appended to one file in small blocks, each with a checksum, and never overwritten. `places.py` finds them.
Rows of SQLite for the values too would cost several times as much.
"""

import errno
import os
import sqlite3
import struct
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from itertools import groupby, islice
from pathlib import Path
from typing import IO, NamedTuple
from zlib import crc32

import msgspec
from msgspec import Raw

from cerna.ledger.audit.places import Key, Places
from cerna.ledger.replay.state import R, Record, record_decoder

VALUES_PER_BLOCK = 16
BLOCKS_IN_MEMORY = 256
INDEX_CACHE_KIB = 4 * 1024
_DISK_FAULTS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
_HEADER = struct.Struct("<II")  # a block's length in bytes, and its CRC-32

_encode = msgspec.msgpack.Encoder().encode
_decode_block = msgspec.msgpack.Decoder(list[Raw]).decode


class DamagedStateError(Exception):
    """What the audit saved does not read back. That says nothing about the log."""


class Files(NamedTuple):
    folder: Path
    values: IO[bytes]
    database: sqlite3.Connection  # in a transaction


@contextmanager
def disk_faults_named(folder: Path) -> Iterator[None]:
    """Turns SQLite's word that a disk is full or failing into the error that any other file gives."""
    try:
        yield
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF not in _DISK_FAULTS:
            raise
        raise OSError(errno.EIO, str(error).capitalize(), str(folder)) from None


def _temporary_files() -> Files:
    """Neither has a name, so a killed audit leaves nothing behind."""
    database = sqlite3.connect("", isolation_level=None)
    database.executescript("PRAGMA journal_mode = OFF; BEGIN")
    return Files(Path(tempfile.gettempdir()), tempfile.TemporaryFile(buffering=0), database)


class ScratchRecords:
    """A source of records, which also keeps other values by kind and key. By default it is in temporary files."""

    def __init__(self, expected_entries: int, files: Files | None = None) -> None:
        self._owns_files = files is None
        self.files = files or _temporary_files()
        self.folder, self._file, self.database = self.files
        self.database.execute(f"PRAGMA cache_size = -{INDEX_CACHE_KIB}")
        self.places = Places(self.database, expected_entries)
        self.size_bytes = self._file.seek(0, os.SEEK_END)
        self._block_at = lru_cache(BLOCKS_IN_MEMORY)(self._read_block)

    def _read_block(self, start_bytes: int) -> list[Raw]:
        if 0 <= start_bytes <= self.size_bytes - _HEADER.size:
            self._file.seek(start_bytes)
            length_bytes, checksum = _HEADER.unpack(self._file.read(_HEADER.size))
            block = self._file.read(min(length_bytes, self.size_bytes - start_bytes))
            if block and crc32(block) == checksum:
                return _decode_block(block)
        raise DamagedStateError

    def _value_at(self, place: int) -> Raw:
        start_bytes, position = divmod(place, VALUES_PER_BLOCK)
        if position >= len(block := self._block_at(start_bytes)):
            raise DamagedStateError
        return block[position]

    def value(self, kind: str, key: Key) -> Raw | None:
        """Still encoded, as MessagePack."""
        place = self.places.find(kind, key)
        return None if place is None else self._value_at(place)

    def keep(self, kind: str, keys: Sequence[Key], values: Sequence[object]) -> None:
        pieces: list[bytes] = []
        places: list[int] = []
        end_bytes = self.size_bytes
        try:
            for first in range(0, len(values), VALUES_PER_BLOCK):
                block = _encode(values[first : first + VALUES_PER_BLOCK])
                pieces += (_HEADER.pack(len(block), crc32(block)), block)
                places += range(end_bytes * VALUES_PER_BLOCK, (end_bytes + 1) * VALUES_PER_BLOCK)
                end_bytes += _HEADER.size + len(block)
            self._file.seek(self.size_bytes)
            unwritten = memoryview(b"".join(pieces))
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.folder)) from None
        self.size_bytes = end_bytes
        self.places.add(kind, zip(keys, places, strict=False))

    def find(self, record_type: type[R], key: str) -> R | None:
        place = self.places.find(record_type.KIND, key)
        if place is None:
            return None
        record: R = record_decoder(record_type).decode(self._value_at(place))
        if record.key != key:
            raise DamagedStateError
        return record

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        return {key: record for key in keys if (record := self.find(record_type, key))}

    def each(self, record_type: type[R], after: str = "") -> Iterator[R]:
        """In key order, one in memory at a time."""
        return map(record_decoder(record_type).decode, map(self._value_at, self.places.after(record_type.KIND, after)))

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        """Owners have no index, so this is only for the closing report."""
        return list(islice((each for each in self.each(record_type, after) if owner in (None, each.owner)), limit))

    def save(self, changed: Sequence[Record]) -> None:
        for _, group in groupby(changed, type):
            records = list(group)
            self.keep(records[0].KIND, [record.key for record in records], records)

    def close(self) -> None:
        self._block_at.cache_clear()
        if self._owns_files:
            self._file.close()
            with suppress(sqlite3.Error):  # on a full disk it would fail again, and hide the first error
                self.database.close()


@contextmanager
def temporary_records(expected_entries: int) -> Iterator[ScratchRecords]:
    with disk_faults_named(Path(tempfile.gettempdir())), closing(ScratchRecords(expected_entries)) as records:
        yield records
