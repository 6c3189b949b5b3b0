"""The ledger at one moment, for reading."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from msgspec import Struct
from sqlalchemy import Connection, select

from cerna.ledger.log import merkle
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import SETTINGS_KEY, Settings
from cerna.ledger.replay.state import State
from cerna.ledger.store.record_table import RecordTable
from cerna.ledger.store.sql import rows_among, rows_of
from cerna.ledger.store.tables import attachments, checkpoints, cosignatures, entries

LEAVES_PER_QUERY = 2_000

_HASHES = "SELECT position, hashes FROM entries WHERE position"
_LEAVES = "SELECT position, leaf FROM entries WHERE position"
_BY_ID = "SELECT party, statement_id, position FROM entries WHERE statement_id"


class StoredAttachment(Struct, frozen=True):
    attachment: Attachment
    party: str
    entry: int
    field: str

    @property
    def is_published(self) -> bool:
        """By the field that it was sent in: naming its digest in another publishes nothing."""
        return self.field.startswith("published")


class Snapshot:
    def __init__(self, connection: Connection, state: State | None = None) -> None:
        self.connection = connection
        self.state = State() if state is None else state
        self.state.source = RecordTable(connection)

    @cached_property
    def size(self) -> int:
        ((last,),) = rows_of(self.connection, "SELECT max(position) FROM entries")
        return 0 if last is None else int(last) + 1

    @property
    def settings(self) -> Settings:
        return self.state.need(Settings, SETTINGS_KEY)

    def checkpoint(self, size: int | None = None) -> str:
        """The note signed at that size, by default the latest, with its cosignatures; empty if none was signed."""
        size = self.size if size is None else size
        note = self.connection.scalar(select(checkpoints.c.note).where(checkpoints.c.size == size))
        lines = select(cosignatures.c.line).where(cosignatures.c.size == size).order_by(cosignatures.c.witness)
        return "".join([note, *self.connection.scalars(lines)]) if note else ""

    def leaves_at(self, indices: Iterable[int]) -> dict[int, bytes]:
        return dict(rows_among(self.connection, _LEAVES, sorted(set(indices))))

    def leaves(self, start: int = 0, end: int | None = None) -> Iterator[bytes]:
        end = self.size if end is None else min(end, self.size)
        for first in range(start, end, LEAVES_PER_QUERY):
            span = entries.c.position.between(first, min(first + LEAVES_PER_QUERY, end) - 1)
            yield from self.connection.scalars(select(entries.c.leaf).where(span).order_by(entries.c.position)).all()

    def find_statements(self, statement_ids: Sequence[str]) -> dict[tuple[str, str], int]:
        """(party, statement id) → index, for those that are in the log."""
        rows = rows_among(self.connection, _BY_ID, statement_ids)
        return {(party, statement_id): index for party, statement_id, index in rows}

    def read_nodes(self, nodes: Sequence[merkle.Node]) -> dict[merkle.Node, bytes]:
        positions = sorted({merkle.last_leaf(node) for node in nodes})
        rows = dict(rows_among(self.connection, _HASHES, positions))
        width = merkle.HASH_BYTES
        return {node: rows[merkle.last_leaf(node)][node[0] * width : (node[0] + 1) * width] for node in nodes}

    def inclusion_proof(self, index: int, size: int) -> list[bytes]:
        if not 0 <= index < size <= self.size:
            message = f"There is no entry {index} in a tree of {size}; the log has {self.size} entries."
            raise refusal("not_found", message, "Ask within the latest checkpoint.", "index")
        return merkle.inclusion_proof(index, size, self.read_nodes)

    def consistency_proof(self, old_size: int, size: int) -> list[bytes]:
        if not 0 < old_size <= size <= self.size:
            message = f"No proof leads from {old_size} entries to {size}; the log has {self.size}."
            raise refusal("not_found", message, "Ask within the latest checkpoint.", "old_size")
        return merkle.consistency_proof(old_size, size, self.read_nodes)

    def attachment(self, digest: str) -> StoredAttachment | None:
        row = self.connection.execute(select(attachments).where(attachments.c.digest == digest)).first()
        if row is None:
            return None
        return StoredAttachment(Attachment(row.name, row.content, row.salt), row.party, row.entry, row.field)
