"""What a replay must remember of every entry: its leaf's hash, and its statement's id."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count, islice, repeat

import msgspec

from cerna.ledger.audit.scratch import DamagedStateError, ScratchRecords, temporary_records
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.merkle import HASH_BYTES, Frontier, leaf_hash

LEAVES_PER_RUN = 32  # hashes are kept in runs, which spares the index
_RUNS = "leaf hashes"
_STATEMENTS = "statement ids"

_decode_run = msgspec.msgpack.Decoder(bytes).decode


def _run_key(index: int) -> bytes:
    return (index // LEAVES_PER_RUN).to_bytes(8)


class History(Frontier):
    """A frontier that can also give any leaf's hash. With `disk`, `spill` moves what it remembers there."""

    def __init__(self, disk: ScratchRecords | None = None, tree: Frontier | None = None) -> None:
        tree = tree or Frontier()
        super().__init__(tree.size, tree.hashes)
        self._disk = disk
        self._first_recent = self.size - self.size % LEAVES_PER_RUN
        self._recent = self._run_of(self._first_recent) if self._first_recent < self.size else []
        self._statements: set[bytes] = set()
        self.last_link = self.link(self.size - 1) if self.size else ""

    def _joined_run_of(self, index: int) -> bytes:
        if not self._disk or (run := self._disk.value(_RUNS, _run_key(index))) is None:
            raise DamagedStateError
        return _decode_run(run)

    def _run_of(self, index: int) -> list[bytes]:
        run = self._joined_run_of(index)
        return [run[start : start + HASH_BYTES] for start in range(0, len(run), HASH_BYTES)]

    def _hashes_from(self, first: int) -> Iterator[bytes]:
        while first < self._first_recent:
            yield from self._run_of(first)[first % LEAVES_PER_RUN :]
            first += LEAVES_PER_RUN - first % LEAVES_PER_RUN
        yield from self._recent[first - self._first_recent :]

    def add_leaf(self, leaf: bytes) -> bytes:
        hashed = leaf_hash(leaf)
        self._recent.append(hashed)
        self.last_link = to_base64(hashed)
        return self.add(hashed)

    def link(self, index: int) -> str:
        """A leaf's hash, as later entries quote it."""
        if index >= self._first_recent:
            return to_base64(self._recent[index - self._first_recent])
        start = index % LEAVES_PER_RUN * HASH_BYTES
        return to_base64(self._joined_run_of(index)[start : start + HASH_BYTES])

    def claim_statement(self, author: str, statement_id: str) -> bool:
        """False if the author has used this id before."""
        identity = bytes.fromhex(statement_id) + author.encode()
        if identity in self._statements or (self._disk and self._disk.places.find(_STATEMENTS, identity) is not None):
            return False
        self._statements.add(identity)
        return True

    def root_at(self, size: int) -> bytes:
        tree = Frontier()
        for hashed in islice(self._hashes_from(0), size):
            tree.add(hashed)
        return tree.root()

    def first_difference(
        self, first: int, leaves: Iterator[bytes], progress: Callable[[int], None] | None
    ) -> int | None:
        """Takes a leaf for each entry from `first` to the last. Gives the index of one that differs or is lacking."""
        for index, hashed in zip(count(first), self._hashes_from(first)):
            if leaf_hash(next(leaves, b"")) != hashed:
                return index
            if progress:
                progress(1)
        return None

    def spill(self) -> None:
        if not self._disk:
            return
        starts = range(0, len(self._recent), LEAVES_PER_RUN)
        runs = [b"".join(self._recent[start : start + LEAVES_PER_RUN]) for start in starts]
        self._disk.keep(_RUNS, [_run_key(self._first_recent + start) for start in starts], runs)
        whole = len(self._recent) - len(self._recent) % LEAVES_PER_RUN
        del self._recent[:whole]
        self._first_recent += whole
        self._disk.places.add(_STATEMENTS, zip(self._statements, repeat(0)))
        self._statements.clear()


@contextmanager
def temporary_history(expected_entries: int) -> Iterator[History]:
    with temporary_records(expected_entries) as disk:
        yield History(disk)
