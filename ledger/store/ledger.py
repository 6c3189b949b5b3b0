"""A stored ledger: append to it, read it, rebuild it."""

import datetime
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.entry import TIME_FORMAT
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import Signed
from cerna.ledger.replay.state import State
from cerna.ledger.store.append import Appender, Progress, open_all
from cerna.ledger.store.database import Database
from cerna.ledger.store.rebuild import rebuild_records, records_are_current
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.views.receipts import Receipt

MAX_CACHED_RECORDS = 50_000

Clock = Callable[[], datetime.datetime]


def system_clock() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


class Ledger:
    """Safe to share between threads. Opening it migrates the tables, and rebuilds records of another release."""

    def __init__(self, url: str, ledger_key: SigningKey, clock: Clock = system_clock) -> None:
        self.database, self.ledger_key, self.clock = Database(url), ledger_key, clock
        self._lock = threading.Lock()
        self._cache: tuple[int, State] | None = None  # the log's size, and records as they stood at that size
        self.database.migrate()
        with self.database.reading() as connection:
            current = records_are_current(connection)
        if not current:
            self.rebuild()

    def now(self) -> str:
        return self.clock().astimezone(datetime.UTC).strftime(TIME_FORMAT)

    @contextmanager
    def read(self) -> Iterator[Snapshot]:
        with self.database.reading() as connection:
            yield Snapshot(connection)

    def append(
        self, submitted: Sequence[Signed], files: Sequence[Attachment] = (), progress: Progress | None = None
    ) -> list[Receipt]:
        """Appends every statement or none. When it returns, they are on disk."""
        opened = open_all(submitted)
        with self._lock:
            cache, self._cache = self._cache, None  # stays dropped if anything below fails
            with self.database.writing() as connection:
                snapshot = Snapshot(connection, cache[1] if cache else None)
                if cache and cache[0] != snapshot.size:  # another process has written since
                    snapshot.state.forget()
                appender = Appender(snapshot, self.now(), files)
                receipts = appender.add_all(submitted, opened, progress)
                appender.write(self.ledger_key)
            if len(snapshot.state) <= MAX_CACHED_RECORDS:
                self._cache = (appender.frontier.size, snapshot.state)
        return receipts

    def rebuild(self, progress: Progress | None = None) -> int:
        with self._lock, self.database.writing() as connection:
            self._cache = None
            return rebuild_records(connection, progress)

    def close(self) -> None:
        self.database.engine.dispose()
