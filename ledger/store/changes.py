"""Follows the end of the log, whichever node appends to it, to tell whether something made earlier still holds."""

import sqlite3
import threading
from functools import cache
from typing import Any, NamedTuple

from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.types.projects import ProjectDetails
from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.merkle import HASH_BYTES
from cerna.ledger.log.statement import read_statement
from cerna.ledger.replay.records import Step, index_key
from cerna.ledger.replay.state import record_decoder
from cerna.ledger.store.database import Database
from cerna.ledger.store.sql import rows_of

MAX_ENTRIES_FOLLOWED = 200  # at once; past it, everything counts as changed
MAX_CODES_REMEMBERED = 100_000

_END = (
    f"SELECT position, substr(hashes, 1, {HASH_BYTES}), (SELECT max(size) FROM cosignatures), "
    "(SELECT count(*) FROM cosignatures WHERE size = (SELECT max(size) FROM cosignatures)) "
    "FROM entries ORDER BY position DESC LIMIT 1"
)
_BETWEEN = "SELECT leaf FROM entries WHERE position > ? AND position <= ? ORDER BY position"
_STEP = f"SELECT value FROM records WHERE kind = '{Step.KIND}' AND key = ?"


class RestsOn(NamedTuple):
    """What something that was made of one lot depends on."""

    log_size: int
    codes: frozenset[str]  # of the lots and projects whose new events would change it
    last_step: int  # the one that last shaped the lot


class LogEnd(NamedTuple):
    last: int
    leaf_hash: bytes
    cosigned_size: int | None
    cosignatures: int


@cache
def _changes_only_its_chains(type_name: str) -> bool:
    """Apart from figures downstream. Any other type, such as a correction, may change what any lot shows."""
    event_type = event_types().get(type_name)
    return event_type is not None and issubclass(event_type, (TimberEvent, LoadReceipt, ProjectDetails))


class Changes:
    """Safe to share between threads."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._end = LogEnd(-1, b"", None, 0)
        self._touched_at: dict[str, int] = {}  # code → the last entry on its chain
        self._all_changed_at = -1
        self._era = 0  # rises with each change that is not a new entry
        self._sqlite: sqlite3.Connection | None = None

    @property
    def is_instant(self) -> bool:
        """Reading a SQLite file never waits for a writer or a network."""
        return self._database.engine.name == "sqlite"

    def _rows(self, query: str, *parameters: object) -> list[Any]:
        if not self.is_instant:
            with self._database.reading() as connection:
                return rows_of(connection, query, *parameters)
        # A connection of its own, since taking one from the pool costs more than the rest of a repeated scan.
        if self._sqlite is None:
            self._sqlite = sqlite3.connect(str(self._database.engine.url.database), 0, check_same_thread=False)
        return self._sqlite.execute(query, parameters).fetchall()

    def catch_up(self, rests_on: RestsOn | None = None, made_in_era: int = -1) -> tuple[int, bool]:
        """Notes what has been appended since the last call. Returns the era, and whether that thing still holds."""
        with self._lock:
            end = LogEnd(*self._rows(_END)[0])
            if end != self._end:
                self._follow(self._end, end)
                self._end = end
            return self._era, rests_on is not None and made_in_era == self._era and self._still_holds(rests_on)

    def _follow(self, old: LogEnd, new: LogEnd) -> None:
        is_near = 0 < new.last - old.last <= MAX_ENTRIES_FOLLOWED
        entries = [read_entry(leaf) for (leaf,) in self._rows(_BETWEEN, old.last, new.last)] if is_near else []
        # After a failover, another history can be longer than the one that was being followed.
        continues = bool(entries) and entries[0].previous == to_base64(old.leaf_hash)
        is_cosigned = (old.cosigned_size, old.cosignatures) != (new.cosigned_size, new.cosignatures)
        if not continues or is_cosigned or len(self._touched_at) > MAX_CODES_REMEMBERED:
            self._era += 1
            self._touched_at.clear()
            self._all_changed_at = new.last
            return
        for entry in entries:
            if _changes_only_its_chains(read_statement(entry.signed.statement).type):
                self._touched_at.update(dict.fromkeys(entry.chains, entry.index))
            else:
                self._all_changed_at = entry.index

    def _still_holds(self, rests_on: RestsOn) -> bool:
        size = rests_on.log_size
        if self._all_changed_at >= size or any(self._touched_at.get(code, -1) >= size for code in rests_on.codes):
            return False
        if self._end.last < size:
            return True
        # A weighed load or a bill shared anew reaches beyond its own chains, and recalculates each step it reaches.
        rows = self._rows(_STEP, index_key(rests_on.last_step))
        return bool(rows) and bool(record_decoder(Step).decode(rows[0][0]).calculated_at < size)
