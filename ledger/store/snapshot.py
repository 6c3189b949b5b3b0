"""The ledger at one moment, for reading."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from msgspec import Struct
from sqlalchemy import Connection, bindparam, func, select

from cerna.ledger.log import merkle
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import SETTINGS_KEY, Settings
from cerna.ledger.replay.state import State
from cerna.ledger.store.record_table import RecordTable, chunks
from cerna.ledger.store.tables import attachments, checkpoints, entries

LEAVES_PER_QUERY = 2_000

_LAST = select(func.max(entries.c.position))
_AT = entries.c.position.in_(bindparam("positions", expanding=True))
_HASHES = select(entries.c.position, entries.c.hashes).where(_AT)
_LEAVES = select(entries.c.position, entries.c.leaf).where(_AT)
_BY_ID = select(entries.c.party, entries.c.statement_id, entries.c.position).where(
    entries.c.statement_id.in_(bindparam("ids", expanding=True))
)


class StoredAttachment(Struct, frozen=True):
    attachment: Attachment
    party: str
    entry: int
    field: str


class Snapshot:
    def __init__(self, connection: Connection, state: State | None = None) -> None:
        self.connection = connection
        self.state = State() if state is None else state
        self.state.source = RecordTable(connection)

    @cached_property
    def size(self) -> int:
        last = self.connection.scalar(_LAST)
        return 0 if last is None else int(last) + 1

    @property
    def settings(self) -> Settings:
        return self.state.need(Settings, SETTINGS_KEY)

    def checkpoint(self) -> str:
        """The signed note for the log as it now stands."""
        return str(self.connection.scalar(select(checkpoints.c.note).where(checkpoints.c.size == self.size)))

    def leaves_at(self, indices: Iterable[int]) -> dict[int, bytes]:
        queries = (self.connection.execute(_LEAVES, {"positions": some}) for some in chunks(sorted(set(indices))))
        return {index: leaf for query in queries for index, leaf in query}

    def leaves(self, start: int = 0, end: int | None = None) -> Iterator[bytes]:
        end = self.size if end is None else min(end, self.size)
        for first in range(start, end, LEAVES_PER_QUERY):
            span = entries.c.position.between(first, min(first + LEAVES_PER_QUERY, end) - 1)
            yield from self.connection.scalars(select(entries.c.leaf).where(span).order_by(entries.c.position)).all()

    def find_statements(self, statement_ids: Sequence[str]) -> dict[tuple[str, str], int]:
        """(party, statement id) → index, for those that are in the log."""
        queries = (self.connection.execute(_BY_ID, {"ids": some}) for some in chunks(statement_ids))
        return {(party, statement_id): index for query in queries for party, statement_id, index in query}

    def read_nodes(self, nodes: Sequence[merkle.Node]) -> dict[merkle.Node, bytes]:
        positions = sorted({merkle.last_leaf(node) for node in nodes})
        queries = (self.connection.execute(_HASHES, {"positions": some}) for some in chunks(positions))
        rows = {index: hashes for query in queries for index, hashes in query}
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
