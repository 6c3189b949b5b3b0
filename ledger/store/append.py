"""The append path: check each statement, replay it, and write entries, records and checkpoint in one transaction."""

from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import insert, select

from cerna.ledger.events.catalogue import named_attachments
from cerna.ledger.log.attachment import MAX_ATTACHMENT_BYTES, SALT_BYTES, Attachment
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import Checkpoint, VerifierKey, sign_checkpoint
from cerna.ledger.log.entry import encode_entry, read_entry
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.merkle import Frontier, leaf_hash
from cerna.ledger.log.statement import Signed, Statement, open_statement
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.replay.records import Key
from cerna.ledger.store.record_table import RecordTable, chunks
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.tables import attachments, checkpoints, entries
from cerna.ledger.views.receipts import Receipt

Progress = Callable[[int], None]


def open_all(submitted: Sequence[Signed]) -> list[Statement | RefusedError]:
    """Checks signatures. It needs no lock, so it runs before one is taken."""
    opened: list[Statement | RefusedError] = []
    for signed in submitted:
        try:
            opened.append(open_statement(signed))
        except RefusedError as error:
            opened.append(error)
    return opened


class Appender:
    """Adds statements to a snapshot that holds the write lock. Nothing reaches the tables until `write`."""

    def __init__(self, snapshot: Snapshot, now: str, files: Sequence[Attachment]) -> None:
        self.snapshot, self.state = snapshot, snapshot.state
        self.frontier = Frontier.read(snapshot.size, snapshot.read_nodes)
        self.recorded, self.previous = now, ""
        for leaf in snapshot.leaves(max(0, snapshot.size - 1)):
            # A clock that steps back must not make the log's time do so.
            self.recorded, self.previous = max(now, read_entry(leaf).recorded), to_base64(leaf_hash(leaf))
        self.files = {file.digest: file for file in files}
        self.hashes: dict[int, str] = {}
        self.known: dict[tuple[str, str], int] = {}
        self.entry_rows: list[dict[str, Any]] = []
        self.file_rows: dict[str, dict[str, Any]] = {}

    def add_all(
        self, submitted: Sequence[Signed], opened: Sequence[Statement | RefusedError], progress: Progress | None
    ) -> list[Receipt]:
        """Refuses with the problems of every bad statement, numbered from 1 as rows."""
        self.known = self.snapshot.find_statements([each.id for each in opened if isinstance(each, Statement)])
        receipts: list[Receipt] = []
        problems: list[Problem] = []
        for row, (signed, statement) in enumerate(zip(submitted, opened, strict=True), 1):
            try:
                if isinstance(statement, RefusedError):
                    raise statement
                receipts.append(self._add(signed, statement))
            except RefusedError as error:
                problems += error.at(row=row).problems
            if progress:
                progress(1)
        if problems:
            raise RefusedError(problems)
        return receipts

    def _add(self, signed: Signed, statement: Statement) -> Receipt:
        key = self.state.get(Key, statement.key)
        if key and (index := self.known.get((key.party, statement.id))) is not None:
            return self._first_receipt(signed, statement, index)
        index = self.frontier.size
        act = apply_statement(self.state, statement, index, self.recorded)
        for field, digest in named_attachments(statement.type, statement.data):
            self._keep_attachment(field, digest, act.author.key, index)
        chains = {code: "" if last is None else self._hash_at(last) for code, last in act.chains.items()}
        leaf = encode_entry(signed, index, self.recorded, self.previous, chains)
        hashed = leaf_hash(leaf)
        self.previous = self.hashes[index] = to_base64(hashed)
        self.known[act.author.key, statement.id] = index
        row = {"position": index, "party": act.author.key, "statement_id": statement.id, "leaf": leaf}
        self.entry_rows.append({**row, "hashes": self.frontier.add(hashed)})
        return Receipt(statement.id, index, self.recorded, self.previous, False, tuple(act.findings))

    def _first_receipt(self, signed: Signed, statement: Statement, index: int) -> Receipt:
        unwritten = index - self.snapshot.size
        leaf = self.entry_rows[unwritten]["leaf"] if unwritten >= 0 else self.snapshot.leaves_at([index])[index]
        entry = read_entry(leaf)
        if entry.signed.statement != signed.statement:
            message = f"Entry {index} already has this id, with other content."
            raise refusal("id_reused", message, "Give a new event a new id, or correct that entry.", "id")
        return Receipt(statement.id, index, entry.recorded, to_base64(leaf_hash(leaf)), repeated=True)

    def _hash_at(self, index: int) -> str:
        if index not in self.hashes:
            self.hashes[index] = to_base64(self.snapshot.read_nodes([(0, index)])[0, index])
        return self.hashes[index]

    def _keep_attachment(self, field: str, digest: str, party: str, index: int) -> None:
        stored = select(attachments.c.entry).where(attachments.c.digest == digest)
        if digest in self.file_rows or self.snapshot.connection.scalar(stored) is not None:
            return
        file = self.files.get(digest)
        if file is None:
            message = f"The attachment {digest[:12]}… was not sent."
            raise refusal("missing_attachment", message, "Send it with the statement.", field)
        if len(file.content) > MAX_ATTACHMENT_BYTES or len(file.salt) != SALT_BYTES:
            message = f"{file.name} is over {MAX_ATTACHMENT_BYTES >> 20} MiB, or its salt is not {SALT_BYTES} bytes."
            raise refusal("too_large", message, "Send a smaller file.", field)
        about = {"digest": digest, "party": party, "entry": index, "field": field}
        self.file_rows[digest] = {**about, "name": file.name, "salt": file.salt, "content": file.content}

    def write(self, ledger_key: SigningKey) -> None:
        if not self.entry_rows:
            return
        connection, settings = self.snapshot.connection, self.snapshot.settings
        if str(VerifierKey(settings.origin, ledger_key.public_bytes)) != settings.ledger_key:
            raise refusal("wrong_ledger_key", "This home's key is not this ledger's.", "Restore the right key file.")
        for some in chunks(self.entry_rows, 10_000):
            connection.execute(insert(entries), some)
        if self.file_rows:
            connection.execute(insert(attachments), list(self.file_rows.values()))
        RecordTable(connection).save(self.state.take_changes())
        note = sign_checkpoint(Checkpoint(settings.origin, self.frontier.size, self.frontier.root()), ledger_key)
        connection.execute(insert(checkpoints), {"size": self.frontier.size, "note": note})
