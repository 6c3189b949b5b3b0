"""Public reads from a streaming replica, whenever it is up and has caught up."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.store.database import Database
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.snapshot import Snapshot

REST_S = 5.0  # how long a database that failed is left alone, so that requests do not each wait for it


class ThroughReplica:
    """Stands in for a `Ledger`. Only reading differs."""

    def __init__(self, ledger: Ledger, url: str) -> None:
        self._ledger, self._replica = ledger, Database(url)
        if {ledger.database.engine.name, self._replica.engine.name} != {"postgresql"}:
            raise refusal("bad_database", "A replica needs PostgreSQL on both sides.", "Unset CERNA_REPLICA_URL.")
        self._primary_size = 0
        self._ask_primary_at = self._try_replica_at = 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._ledger, name)

    def _size_needed(self) -> int:
        """The primary is asked at every read. With it down, a label is better served a little stale than not at all."""
        if time.monotonic() >= self._ask_primary_at:
            try:
                with self._ledger.read() as snapshot:
                    self._primary_size = snapshot.size
            except RefusedError:
                self._primary_size, self._ask_primary_at = 0, time.monotonic() + REST_S
        return max(self._primary_size, 1)

    @contextmanager
    def read(self) -> Iterator[Snapshot]:
        with ExitStack() as stack:
            yield self._current_replica(stack) or stack.enter_context(self._ledger.read())

    def _current_replica(self, stack: ExitStack) -> Snapshot | None:
        if time.monotonic() < self._try_replica_at:
            return None
        needed = self._size_needed()
        try:
            with ExitStack() as attempt:
                snapshot = Snapshot(attempt.enter_context(self._replica.reading()))
                if snapshot.size >= needed:
                    stack.push(attempt.pop_all())
                    return snapshot
        except RefusedError:
            self._try_replica_at = time.monotonic() + REST_S
        return None

    def require_replicated(self, size: int) -> None:
        """With the primary down, what is served came from the replica."""
        if self._primary_size:
            self._ledger.require_replicated(size)

    def close(self) -> None:
        self._replica.engine.dispose()
