"""The append path: replay each call's statements, then write entries, records and checkpoint in one transaction."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from sqlalchemy import Connection

from cerna.ledger.events.catalogue import named_attachments
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import Checkpoint, sign_checkpoint
from cerna.ledger.log.entry import encode_entry, read_entry
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.merkle import Frontier, leaf_hash
from cerna.ledger.log.statement import Signed, Statement, require_signature
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.replay.handlers.trust import Erased
from cerna.ledger.replay.records import SETTINGS_KEY, Key, Settings
from cerna.ledger.replay.rehearsal import Rehearsal
from cerna.ledger.replay.state import State
from cerna.ledger.store.attachment_changes import AttachmentChanges
from cerna.ledger.store.database import DATABASE_ERRORS
from cerna.ledger.store.group_commit import Call, Outcome
from cerna.ledger.store.prefetch import prefetch
from cerna.ledger.store.record_table import LAYOUT_FACT, RecordTable, records_layout
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.sql import INSERT_CHECKPOINT, INSERT_ENTRY, Row, rows_of, write_rows
from cerna.ledger.views.receipts import Receipt

MAX_CACHED_ITEMS = 50_000  # of records, and of leaf hashes

_HEAD = (
    "SELECT (SELECT note FROM checkpoints ORDER BY size DESC LIMIT 1), "
    f"(SELECT value FROM facts WHERE name = '{LAYOUT_FACT}')"
)


@dataclass(slots=True)
class Tip:
    """The end of the log, and what is already known of it. It is kept from one commit to the next."""

    note: str
    frontier: Frontier
    recorded: str = ""
    state: State = field(default_factory=State)
    hashes: dict[int, str] = field(default_factory=dict)  # index → base64 leaf hash

    @classmethod
    def read(cls, connection: Connection, kept: "Tip | None") -> "Tip":
        ((note, layout),) = rows_of(connection, _HEAD)
        if layout != records_layout():
            message = "Another release of Cerna has opened this ledger since this process did."
            raise refusal("other_release", message, "Run one release everywhere, and restart this one.", retry=True)
        # The note, not the size: after a failover, another history can be just as long.
        if kept and kept.note == note:
            return kept
        snapshot = Snapshot(connection)
        tip = cls(note or "", Frontier.read(snapshot.size, snapshot.read_nodes))
        for leaf in snapshot.leaves_at([snapshot.size - 1]).values():
            tip.recorded, tip.hashes[snapshot.size - 1] = read_entry(leaf).recorded, to_base64(leaf_hash(leaf))
        return tip

    def trim(self) -> None:
        if len(self.state) > MAX_CACHED_ITEMS:
            self.state.forget()
        if len(self.hashes) > MAX_CACHED_ITEMS:
            self.hashes.clear()


class Appender:
    """Adds calls under the write lock, each whole or not at all. Nothing reaches the tables until `write`."""

    def __init__(
        self,
        connection: Connection,
        tip: Tip,
        now: str,
        calls: Sequence[Call],
        key_for: Callable[[Settings], SigningKey],
    ) -> None:
        self.tip, self.snapshot, self._key_for = tip, Snapshot(connection, tip.state), key_for
        self._recorded = max(now, tip.recorded)  # a clock that steps back must not make the log's time do so
        self._first_index = tip.frontier.size
        self._rows: list[Row] = []
        self._key: SigningKey | None = None
        self._settings: Settings | None = None  # those that name that key
        statements = [each for call in calls for each in call.unverified if isinstance(each, Statement)]
        digests = [digest for call in calls for digest in call.files]
        self._indices = self.snapshot.find_statements([statement.id for statement in statements])
        self._rehearsal = self._usable_rehearsal(calls, now)
        if self._rehearsal:
            self._recorded = self._rehearsal.recorded
            heads = {last for act in self._rehearsal.acts for last in act.chains.values()}
            self._load_hashes(last for last in heads if last is not None and last < self._first_index)
        else:
            self._load_hashes(prefetch(tip.state, statements))
        tip.state.prefetch(Erased, digests)
        self.attachments = AttachmentChanges(connection, digests)

    def _usable_rehearsal(self, calls: Sequence[Call], now: str) -> Rehearsal | None:
        """Only for a call that has the transaction to itself, and repeats no statement."""
        call, tip = calls[0], self.tip
        if len(calls) > 1 or not call.rehearsal or self._indices:
            return None
        if len({act.statement_id for act in call.rehearsal.acts}) < len(call.submitted):
            return None
        stands = call.rehearsal.stands_for(call.submitted, tip.frontier.size, tip.frontier.root(), tip.recorded, now)
        return call.rehearsal if stands else None

    def add(self, call: Call, verdicts: Iterator[int]) -> Outcome:
        """A call that fails leaves the others, and what is cached, as they were. It takes one verdict a statement."""
        own = islice(verdicts, len(call.submitted))
        tip, state, rows_before = self.tip, self.tip.state, len(self._rows)
        frontier_before = Frontier(tip.frontier.size, tip.frontier.hashes)
        state.begin()
        try:
            receipts = self._add_all(state, call, own)
            if len(self._rows) > rows_before and (settings := state.need(Settings, SETTINGS_KEY)) is not self._settings:
                self._key, self._settings = self._key_for(settings), settings
        except DATABASE_ERRORS:
            raise
        except Exception as error:
            for index, party, statement_id, *_ in self._rows[rows_before:]:
                del self._indices[party, statement_id], tip.hashes[index]
            del self._rows[rows_before:]
            tip.frontier = frontier_before
            state.end(undo=True)
            deque(own, maxlen=0)  # the next call must not be given what is left of this one's
            self.attachments.discard()
            return error
        state.end(undo=False)
        self.attachments.accept()
        return receipts

    def _add_all(self, state: State, call: Call, verdicts: Iterator[int]) -> list[Receipt]:
        """Refuses with the problems of every bad statement, numbered from 1 as rows."""
        receipts: list[Receipt] = []
        problems: list[Problem] = []
        for row, (signed, statement, sound) in enumerate(
            zip(call.submitted, call.unverified, verdicts, strict=True), 1
        ):
            try:
                if isinstance(statement, RefusedError):
                    raise statement
                if not sound:
                    require_signature(signed, statement.key)
                receipts.append(self._add_one(state, call, row, signed, statement))
            except RefusedError as error:
                problems += error.at(row=row).problems
                if self._rehearsal and len(self._rows) < row:
                    break  # the later acts count on this entry
            if call.progress:
                call.progress(1)
        if problems:
            raise RefusedError(problems)
        if self._rehearsal:
            for record in self._rehearsal.take_changes():
                state.put(record)
            state.accept()
        return receipts

    def _add_one(self, state: State, call: Call, row: int, signed: Signed, statement: Statement) -> Receipt:
        if self._rehearsal:
            act = self._rehearsal.acts[row - 1]
            act.state = state
        elif (key := state.get(Key, statement.key)) and (key.party, statement.id) in self._indices:
            return self._first_receipt(signed, statement, self._indices[key.party, statement.id])
        else:
            act = apply_statement(state, statement, self.tip.frontier.size, self._recorded)
        index = self.tip.frontier.size
        # The entry comes before the checks below, so that later rows of a refused call find every entry they expect.
        chains = {code: self._hash_at(last) for code, last in act.chains.items()}
        leaf = encode_entry(signed, index, self._recorded, self._hash_at(index - 1), chains, act.entry_version)
        hashed = leaf_hash(leaf)
        link = self.tip.hashes[index] = to_base64(hashed)
        self._indices[act.author.key, statement.id] = index
        self._rows.append((index, act.author.key, statement.id, self.tip.frontier.add(hashed), leaf))
        if act.pinned and self._hash_at(act.pinned[0]) != act.pinned[1]:
            message = "The handover was signed after another history."
            raise refusal("stale_handover", message, "Run `cerna rotate-key` again.", "after_hash")
        for name, digest in named_attachments(statement.type, statement.data):
            self.attachments.keep(act, name, digest, call.files)
        for digest in act.erased:
            self.attachments.erase(act, digest)
        return Receipt(statement.id, index, self._recorded, link, False, tuple(act.findings))

    def _first_receipt(self, signed: Signed, statement: Statement, index: int) -> Receipt:
        unwritten = index - self._first_index
        leaf = self._rows[unwritten][-1] if unwritten >= 0 else self.snapshot.leaves_at([index])[index]
        entry = read_entry(leaf)
        if entry.signed.statement != signed.statement:
            message = f"Entry {index} already has this id, with other content."
            raise refusal("id_reused", message, "Give a new event a new id, or correct that entry.", "id")
        return Receipt(statement.id, index, entry.recorded, to_base64(leaf_hash(leaf)), repeated=True)

    def _load_hashes(self, indices: Iterable[int]) -> None:
        nodes = self.snapshot.read_nodes([(0, index) for index in indices if index not in self.tip.hashes])
        self.tip.hashes.update((index, to_base64(hashed)) for (_, index), hashed in nodes.items())

    def _hash_at(self, index: int | None) -> str:
        if index is None or index < 0:
            return ""
        if index not in self.tip.hashes:
            self._load_hashes([index])
        return self.tip.hashes[index]

    def write(self) -> None:
        if self._key is None:
            return
        connection, tip = self.snapshot.connection, self.tip
        write_rows(connection, INSERT_ENTRY, self._rows)
        self.attachments.write()
        RecordTable(connection).save(tip.state.take_changes())
        checkpoint = Checkpoint(self.snapshot.settings.origin, tip.frontier.size, tip.frontier.root())
        tip.note, tip.recorded = sign_checkpoint(checkpoint, self._key), self._recorded
        write_rows(connection, INSERT_CHECKPOINT, [(checkpoint.size, tip.note)])
