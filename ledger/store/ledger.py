"""A stored ledger: append to it, read it, rebuild it."""

import datetime
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.checkpoint import CheckpointError, VerifierKey, read_checkpoint
from cerna.ledger.log.entry import TIME_FORMAT
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.screening import Screener
from cerna.ledger.log.statement import Signed
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.records import Settings
from cerna.ledger.replay.rehearsal import Rehearsal
from cerna.ledger.store.append import Appender, Tip
from cerna.ledger.store.database import Database
from cerna.ledger.store.group_commit import Call, CommitQueue, Progress
from cerna.ledger.store.high_water import HighWaterMark, rollback_in
from cerna.ledger.store.label_tokens import keep_secret, kept_secret, secret_of, token_for
from cerna.ledger.store.rebuild import rebuild_records, records_are_current
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.sql import SAVE_COSIGNATURE, write_rows
from cerna.ledger.views.receipts import Receipt

SCRUB_WAIT_MS = 2_000  # for readers to finish, after an erasure; writers wait as long

Clock = Callable[[], datetime.datetime]
KeyFinder = Callable[[bytes], SigningKey | None]

_log = logging.getLogger("cerna")


def system_clock() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


class Ledger:
    """Safe to share between threads. Opening it migrates the tables, and rebuilds records of another release.

    `find_key` gives the private key for a public one, after a handover. `folder` is where the high-water mark is kept.
    """

    def __init__(
        self,
        url: str,
        ledger_key: SigningKey,
        clock: Clock = system_clock,
        find_key: KeyFinder | None = None,
        folder: Path | None = None,
    ) -> None:
        self.database, self.ledger_key, self.clock, self._find_key = Database(url), ledger_key, clock, find_key
        self.mark = HighWaterMark(folder) if folder else None
        self._queue, self._screener = CommitQueue(), Screener()
        self._tip: Tip | None = None
        self._scrub_is_due = False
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

    def signing_key(self, settings: Settings) -> SigningKey:
        """The key that these settings name, which another process may have handed over to."""
        key = self.ledger_key
        if str(VerifierKey(settings.origin, key.public_bytes)) == settings.ledger_key:
            return key
        found = self._find_key and self._find_key(VerifierKey.parse(settings.ledger_key).public_key)
        if not found:
            message = "This home's key is not this ledger's."
            raise refusal("wrong_ledger_key", message, "Restore the right key file.", retry=True)
        self.ledger_key = found
        return found

    @cached_property
    def _label_secret(self) -> bytes:
        with self.read() as snapshot:
            return kept_secret(snapshot.connection) or secret_of(self.signing_key(snapshot.settings))

    def label_token(self, code: str) -> str:
        return token_for(self._label_secret, code)

    def keep_label_secret(self) -> None:
        """Stores the secret behind labels' tokens, so that they outlive the key that it came from."""
        secret = self._label_secret
        with self.database.writing() as connection:
            keep_secret(connection, secret)

    def append(
        self,
        submitted: Iterable[Signed],
        files: Sequence[Attachment] = (),
        progress: Progress | None = None,
        rehearsal: Rehearsal | None = None,
    ) -> list[Receipt]:
        """Appends every statement or none. When it returns, they are on disk, and on a synchronous standby's."""
        return self._queue.run(Call(submitted, files, progress, rehearsal), self._commit_group)

    def _commit_group(self, calls: list[Call]) -> bool:
        """Gives each call its outcome. False if the transaction could not even begin."""
        began, submitted = False, [signed for call in calls for signed in call.submitted]
        try:
            with self._screener.verdicts(submitted) as verdicts:
                for call in calls:
                    call.parse()
                with self.database.writing() as connection:
                    kept, self._tip = self._tip, None  # stays dropped unless the commit is known to have happened
                    tip = Tip.read(connection, kept)
                    marked = self.mark.read() if self.mark else ""
                    if marked != tip.note and (rollback := rollback_in(Snapshot(connection), marked)):
                        raise rollback
                    began = True
                    appender = Appender(connection, tip, self.now(), calls, self.signing_key)
                    outcomes = [appender.add(call, verdicts) for call in calls]
                    appender.write()
        except Exception as error:
            # One call may be to blame, as with a file too large for the disk, so each is tried alone.
            try_alone = began and len(calls) > 1
            for call in calls:
                if try_alone:
                    try_alone = self._commit_group([call])
                else:
                    call.outcome = error
            return began
        tip.trim()
        self._tip = tip
        self._after_commit(tip.note if tip.note != marked else "", bool(appender.attachments.erased))
        for call, outcome in zip(calls, outcomes, strict=True):
            call.outcome = outcome
        return True

    def _after_commit(self, note: str, erased: bool) -> None:
        """The entries are on disk, so no failure here may withhold their receipts."""
        try:
            if self.mark and note:
                self.mark.advance(note)
        except (OSError, CheckpointError) as error:
            _log.warning("The high-water mark could not be advanced: %s", error)
        if erased or self._scrub_is_due:
            self._scrub(SCRUB_WAIT_MS if erased else 0)

    def _scrub(self, wait_ms: int) -> None:
        self._scrub_is_due = True
        with suppress(RefusedError):
            self._scrub_is_due = not self.database.scrub(wait_ms)

    def rollback(self) -> RefusedError | None:
        """Why appends are being refused, if the database has lost history that this home has seen."""
        marked = self.mark.read() if self.mark else ""
        with self.read() as snapshot:
            return rollback_in(snapshot, marked)

    def require_ready(self) -> None:
        """Refuses if an append would fail, whatever its statements."""
        if rollback := self.rollback():
            raise rollback
        with self.read() as snapshot:
            Tip.read(snapshot.connection, None)
            self.signing_key(snapshot.settings)
            self.database.require_primary(snapshot.connection)
        self.database.require_replicated()

    def require_replicated(self, size: int) -> None:
        """Refuses if a failover to the synchronous standby could lose any of the first `size` entries."""
        if self.database.engine.name != "postgresql":
            return
        with suppress(CheckpointError):
            if self.mark and read_checkpoint(self.mark.read()).size >= size:  # it moves only on a confirmed commit
                return
        self.database.require_replicated()

    def add_cosignature(self, size: int, witness: str, line: str) -> None:
        """The caller has checked the line. It replaces that witness's earlier one."""
        with self.database.writing() as connection:
            write_rows(connection, SAVE_COSIGNATURE, [(size, witness, line)])

    def rebuild(self, progress: Progress | None = None) -> int:
        with self.database.writing() as connection:
            self._tip = None
            return rebuild_records(connection, progress)

    def close(self) -> None:
        if self._scrub_is_due:
            self._scrub(SCRUB_WAIT_MS)
        if self.mark:
            self.mark.flush()
        self._screener.close()
        self.database.engine.dispose()
