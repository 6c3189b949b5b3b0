"""The folder in which an auditor keeps the state of the last audit that passed.

`audited-checkpoint` is that audit's checkpoint, and every release reads it. The rest is in a subfolder named after
the code that worked it out, since other code might have judged the same entries otherwise.
"""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import IO

import msgspec
from msgspec import Struct

from cerna.ledger.audit.export_files import read_note
from cerna.ledger.audit.scratch import DamagedStateError, Files, disk_faults_named
from cerna.ledger.files import replacing, sync_folder
from cerna.ledger.log.checkpoint import CheckpointError, read_checkpoint
from cerna.ledger.log.merkle import Frontier
from cerna.ledger.problems import refusal

CHECKPOINT_FILE = "audited-checkpoint"
VALUES_FILE = "values"
INDEX_FILE = "index.sqlite3"
_REPLAY_FOLDER = re.compile(r"replay-[0-9a-f]{16}")
# The lock outlasts the commit, until the connection closes.
_LOCK = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; BEGIN EXCLUSIVE"
_JUDGING_CODE = ("audit", "carbon", "events", "log", "replay", "views")


class Audited(Struct, frozen=True):
    """Where the last audit ended."""

    note: str
    tree_hashes: list[bytes]
    recorded: str
    values_bytes: int  # anything beyond was written by an audit that did not finish

    @property
    def tree(self) -> Frontier:
        return Frontier(read_checkpoint(self.note).size, self.tree_hashes)


@cache
def release_fingerprint() -> str:
    """A hash of the code and data that judge entries."""
    root = Path(__file__).parents[1]
    digest = sha256()
    for path in sorted([*root.glob("*.py"), *(path for name in _JUDGING_CODE for path in (root / name).rglob("*"))]):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


class StateFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.replay_path = path / f"replay-{release_fingerprint()}"
        self.audited: Audited | None = None

    def checkpoint(self) -> str | None:
        """The last one that passed here, under any release."""
        file = self.path / CHECKPOINT_FILE
        try:
            with file.open("rb") as opened:
                read_checkpoint(note := read_note(opened))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except CheckpointError:
            remedy = "Copy that audit's `checkpoint` over it, or delete it."
            raise refusal("damaged_state", f"{file} is damaged.", remedy) from None
        return note

    def resumable_size(self) -> int:
        """How many entries this release need not be given again."""
        if not (self.replay_path / INDEX_FILE).exists():
            return 0
        with self.opened():
            return self.audited.tree.size if self.audited else 0

    @contextmanager
    def opened(self) -> Iterator[Files]:
        """Holds the folder's lock. Whatever is not committed inside is undone, here or by the next audit."""
        if self.path.exists() and not self.path.is_dir():
            raise refusal("unreadable", f"{self.path} is a file.", "Give a folder for the state.", "--state")
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)  # it holds batches' codes
        self.replay_path.mkdir(mode=0o700, exist_ok=True)
        index = self.replay_path / INDEX_FILE
        try:
            with disk_faults_named(self.path), closing(sqlite3.connect(index, 0, isolation_level=None)) as database:
                database.executescript(_LOCK)
                self.audited = _read_audited(database)
                with self._values() as values:
                    yield Files(self.path, values, database)
        except (DamagedStateError, sqlite3.DatabaseError, msgspec.MsgspecError, LookupError) as error:
            if isinstance(error, LookupError) and not self.audited:
                raise
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise refusal("busy", f"Another audit is using {self.path}.", "Wait for it.", retry=True) from None
            remedy = f"Delete {self.replay_path}, and audit a whole export to make it again."
            raise refusal("damaged_state", "The auditor's state is damaged; the log may be sound.", remedy) from None

    @contextmanager
    def _values(self) -> Iterator[IO[bytes]]:
        """The file, cut back before and after to what is committed."""
        path = self.replay_path / VALUES_FILE
        if self.audited and not (path.exists() and path.stat().st_size >= self.audited.values_bytes):
            raise DamagedStateError
        try:
            with path.open("r+b" if self.audited else "w+b", buffering=0) as values:
                values.truncate(self.audited.values_bytes if self.audited else 0)
                yield values
        finally:
            if self.audited:
                os.truncate(path, self.audited.values_bytes)
            else:
                shutil.rmtree(self.replay_path, ignore_errors=True)

    def commit(self, files: Files, audited: Audited) -> None:
        os.fsync(files.values.fileno())
        sync_folder(self.replay_path)
        encoded = msgspec.msgpack.encode(audited)
        files.database.execute("CREATE TABLE IF NOT EXISTS audited (one PRIMARY KEY, value, digest)")
        files.database.execute("REPLACE INTO audited VALUES (1, ?, ?)", (encoded, sha256(encoded).digest()))
        self.audited = audited  # from here on, the values must stay
        files.database.execute("COMMIT")
        with replacing(self.path / CHECKPOINT_FILE) as file:
            file.write(audited.note.encode())
        for other in self.path.iterdir():
            if other != self.replay_path and _REPLAY_FOLDER.fullmatch(other.name):
                shutil.rmtree(other, ignore_errors=True)


def _read_audited(database: sqlite3.Connection) -> Audited | None:
    if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        return None
    row = database.execute("SELECT CAST(value AS BLOB), digest FROM audited").fetchone()
    if not row or sha256(row[0] or b"").digest() != row[1]:
        raise DamagedStateError
    return msgspec.msgpack.decode(row[0], type=Audited)
