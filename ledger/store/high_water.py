"""The last checkpoint that this home saw committed, kept outside the database so that a rollback shows.

It is written after every commit and before any receipt, so it outlives a killed process. It is flushed to disk
behind the appends' back, so a power cut can leave it a moment behind the database, but never ahead.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from cerna.ledger.files import sync_folder
from cerna.ledger.log.checkpoint import MAX_NOTE_BYTES, CheckpointError, read_checkpoint
from cerna.ledger.log.merkle import Frontier
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.store.snapshot import Snapshot

if sys.platform != "win32":
    import fcntl

MARK_FILE = "last-checkpoint"
FLUSH_DELAY_S = 1.0


def _text(file: IO[bytes]) -> str:
    return file.read(MAX_NOTE_BYTES).decode(errors="replace")


class HighWaterMark:
    def __init__(self, folder: Path) -> None:
        self.path = folder / MARK_FILE
        self._flusher: threading.Timer | None = None

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        """Locked, since the processes of one home share it."""
        with open(self.path, "r+b", 0, opener=lambda path, flags: os.open(path, flags | os.O_CREAT, 0o600)) as file:
            if sys.platform != "win32":
                fcntl.flock(file, fcntl.LOCK_EX)
            yield file

    def read(self) -> str:
        """Empty in a fresh home. Read it before the snapshot that it is compared with, or under the write lock."""
        try:
            with self._opened() as file:
                return _text(file)
        except OSError as error:
            message = f"Cannot keep {self.path}: {error.strerror}."
            raise refusal("database_unavailable", message, "Check its disk and permissions.", retry=True) from None

    def advance(self, note: str) -> None:
        with self._opened() as file:
            marked = _text(file)
            if marked and read_checkpoint(marked).size >= read_checkpoint(note).size:
                return
            file.seek(0)
            file.write(note.encode())  # in place, which needs no free space; a later note is never shorter
        if self._flusher is None:
            self._flusher = flusher = threading.Timer(FLUSH_DELAY_S, self.flush)
            flusher.daemon = True
            flusher.start()

    def flush(self) -> None:
        flusher, self._flusher = self._flusher, None
        if flusher:
            flusher.cancel()
            with suppress(OSError), self.path.open("r+b") as file:
                os.fsync(file.fileno())
                sync_folder(self.path.parent)

    def set_aside(self) -> Path:
        """Forgets the mark. Returns the file that keeps it, as evidence."""
        kept = next(path for n in count(1) if not (path := self.path.with_suffix(f".abandoned-{n}")).exists())
        self.path.rename(kept)
        sync_folder(self.path.parent)
        return kept


def rollback_in(snapshot: Snapshot, marked: str) -> RefusedError | None:
    """The refusal, if the database does not hold the history that was marked."""
    if not marked:
        return None
    try:
        mark = read_checkpoint(marked)
    except CheckpointError:
        what = f"This home's {MARK_FILE} file is damaged, so a rollback could not be noticed."
    else:
        if mark.size > snapshot.size:
            what = f"The ledger has signed {mark.size:,} entries, and this database has only {snapshot.size:,}."
        elif Frontier.read(mark.size, snapshot.read_nodes).root() != mark.root:
            what = f"This database's first {mark.size:,} entries are not those that the ledger signed."
        else:
            return None
    remedy = "Nothing can be added, since that could sign a fork. Bring back the newest database or backup"
    last_resort = (
        "if it is lost for good, see `cerna accept-rollback`" if snapshot.size else "a new ledger needs a new home"
    )
    return refusal("rolled_back", what, f"{remedy}; {last_resort}.", retry=True)
