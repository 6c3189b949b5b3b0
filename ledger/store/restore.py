"""Fills an empty database from a backup, in one transaction, with all of an audit's checks."""

from collections.abc import Iterator

from sqlalchemy import Connection, delete

from cerna.ledger.audit.export_files import CHECKPOINT_FILE, ENTRIES_FILE
from cerna.ledger.audit.history import History, temporary_history
from cerna.ledger.audit.replayer import Replayer
from cerna.ledger.events.catalogue import named_attachments
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.checkpoint import Checkpoint, CheckpointError, VerifierKey, split_note, verify_checkpoint
from cerna.ledger.log.cosignature import cosigned_at
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.merkle import Frontier
from cerna.ledger.log.screening import screened
from cerna.ledger.log.statement import read_statement
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.handlers.trust import Erased
from cerna.ledger.replay.records import Key
from cerna.ledger.store import backup as saved
from cerna.ledger.store.backup import Backup, Manifest, damaged
from cerna.ledger.store.group_commit import Progress
from cerna.ledger.store.label_tokens import keep_secret
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.rebuild import ENTRIES_PER_SAVE
from cerna.ledger.store.record_table import RecordTable
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.sql import INSERT_ATTACHMENT, INSERT_CHECKPOINT, INSERT_ENTRY, SAVE_COSIGNATURE, Row, write_rows
from cerna.ledger.store.tables import records
from cerna.ledger.store.trip_table import TripRow, TripTable
from cerna.ledger.store.witnessed import keys_stored_as


def restore(ledger: Ledger, backup: Backup, progress: Progress | None = None) -> Manifest:
    """Signs nothing, and leaves the high-water mark as it is."""
    with ledger.database.writing() as connection:
        if size := Snapshot(connection).size:
            remedy = "Restore into an empty database: set CERNA_DATABASE_URL, or move the SQLite files aside."
            raise refusal("already_opened", f"The database already has a ledger, of {size:,} entries.", remedy)
        connection.execute(delete(records))
        restoring = _Restoring(connection, backup)
        with temporary_history(max(0, backup.manifest.entries)) as history:
            entries, checkpoints = restoring.log(history, progress)
        found = Manifest(
            restoring.snapshot.settings.revision,
            entries,
            checkpoints,
            restoring.cosignatures(),
            restoring.attachments(),
            restoring.trips(),
        )
        if found != backup.manifest:
            raise damaged(f"It does not hold all that its {saved.MANIFEST_FILE} counts.")
        if list(backup.lines(CHECKPOINT_FILE)) != restoring.snapshot.checkpoint().encode().splitlines():
            raise damaged(f"Its file `{CHECKPOINT_FILE}` is not the last of its checkpoints.")
        if secret := backup.label_secret():
            keep_secret(connection, secret)
        try:
            ledger.signing_key(restoring.snapshot.settings)  # what makes it this ledger's log, and not just any
        except RefusedError:
            message = (
                f"The backup ends under the key {restoring.snapshot.settings.ledger_key}, which is not this home's."
            )
            raise refusal("wrong_ledger_key", message, "Copy in the ledger.key of the backup's time.") from None
    return found


class _Restoring:
    def __init__(self, connection: Connection, backup: Backup) -> None:
        self.connection, self.backup, self.snapshot = connection, backup, Snapshot(connection)
        self.state = self.snapshot.state
        self.named: dict[str, tuple[str, int, str]] = {}  # digest → the party, entry and field that first name it

    def log(self, history: History, progress: Progress | None) -> tuple[int, int]:
        """Returns the numbers of entries and of checkpoints."""
        replayer = Replayer(self.state, history)
        frontier = replayer.tree
        notes = self.backup.rows(saved.CHECKPOINTS_FILE, saved.SavedCheckpoint)
        due, signed_size, checkpoints = next(notes, None), 0, 0
        entry_rows: list[Row] = []
        note_rows: list[Row] = []
        for index, (leaf, sound) in enumerate(screened(self.backup.lines(ENTRIES_FILE))):
            try:
                hashes = replayer.replay(leaf, sound)
            except RefusedError as error:
                if error.problems[0].code == "unknown_version":
                    raise
                raise damaged(f"Entry {index} fails: {error.problems[0].message}") from None
            entry_rows.append((index, *self._identify(index, leaf), hashes, leaf))
            if due and due.size == frontier.size:
                self._check(due.note, frontier)
                note_rows.append((due.size, due.note))
                due, signed_size, checkpoints = next(notes, None), frontier.size, checkpoints + 1
            if len(entry_rows) == ENTRIES_PER_SAVE:
                self._save(entry_rows, note_rows)
                history.spill()
            if progress:
                progress(1)
        if due or not 0 < signed_size == frontier.size:
            raise damaged(f"Its {frontier.size:,} entries do not end at its last checkpoint.")
        self._save(entry_rows, note_rows)
        return frontier.size, checkpoints

    def _identify(self, index: int, leaf: bytes) -> tuple[str, str]:
        """The entry's party and statement id. Its attachments are noted."""
        statement = read_statement(read_entry(leaf).signed.statement)
        party = self.state.need(Key, statement.key).party
        for field, digest in named_attachments(statement.type, statement.data):
            self.named.setdefault(digest, (party, index, field))
        return party, statement.id

    def _check(self, note: str, frontier: Frontier) -> None:
        settings = self.snapshot.settings
        try:
            checkpoint = verify_checkpoint(note, VerifierKey.parse(settings.ledger_key))
        except CheckpointError as error:
            raise damaged(f"The checkpoint of {frontier.size:,} entries fails: {error}.") from None
        if checkpoint != Checkpoint(settings.origin, frontier.size, frontier.root()):
            raise damaged(f"The first {frontier.size:,} entries do not match their checkpoint.")

    def _save(self, entry_rows: list[Row], note_rows: list[Row]) -> None:
        for statement, rows in ((INSERT_ENTRY, entry_rows), (INSERT_CHECKPOINT, note_rows)):
            write_rows(self.connection, statement, rows)
            rows.clear()
        RecordTable(self.connection).save(self.state.take_changes())
        self.state.forget()

    def cosignatures(self) -> int:
        rows = list(self._checked_cosignatures())
        write_rows(self.connection, SAVE_COSIGNATURE, rows)
        return len(rows)

    def _checked_cosignatures(self) -> Iterator[Row]:
        for each in self.backup.rows(saved.COSIGNATURES_FILE, saved.SavedCosignature):
            try:
                note = f"{split_note(self.snapshot.checkpoint(each.size))[0]}\n{each.line}"
                times = [cosigned_at(note, key) for key in keys_stored_as(self.state, each.witness)]
            except CheckpointError:
                times = []
            if all(time is None for time in times):
                raise damaged(f"A cosignature of the checkpoint of {each.size:,} entries is not its witness's.")
            yield each.size, each.witness, each.line

    def attachments(self) -> int:
        self.state.prefetch(Erased, self.named)
        wanted = {digest: named for digest, named in self.named.items() if not self.state.get(Erased, digest)}
        count = len(wanted)
        for file in self.backup.rows(saved.ATTACHMENTS_FILE, saved.SavedAttachment):
            digest = Attachment(file.name, file.content, file.salt).digest
            if digest not in wanted:
                raise damaged(f"The attachment {file.name!r} is not one that the log names.")
            row = (digest, *wanted.pop(digest), file.name, file.salt, file.content)
            write_rows(self.connection, INSERT_ATTACHMENT, [row])
        for digest, (_, index, _) in wanted.items():
            raise damaged(f"The attachment {digest[:12]}… of entry {index} is missing.")
        return count

    def trips(self) -> int:
        """The first release's backups have no file of trips."""
        if saved.TRIPS_FILE not in self.backup.names():
            return 0
        table = TripTable(self.connection)
        count = 0
        for row in self.backup.rows(saved.TRIPS_FILE, TripRow):
            if table.get(row.code) or not row.pdf.startswith(b"%PDF-"):
                raise damaged(f"The trip {row.code[:16]} is repeated, or has no PDF.")
            table.add(row)
            count += 1
        return count
