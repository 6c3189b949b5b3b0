"""Checks signatures and canonical form on every core, ahead of the one that replays.

Screening can only vouch for an item. One that it does not vouch for, because it is bad or because a worker failed, is
checked in full by the caller, which is also where every error comes from.
"""

import os
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, cycle, islice, repeat
from typing import TypeVar

from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import Signed, open_statement
from cerna.ledger.log.workers import Worker, serve
from cerna.ledger.problems import RefusedError

LEAST_ITEMS_FOR_WORKERS = 2_000  # fewer are done before a process has started
LEAST_ITEMS_FOR_STANDING_WORKER = 8
# What a worker has been asked, and what it has answered, each fit in its pipe.
CHUNK_BYTES = 96 * 1024
MAX_CHUNK_ITEMS = 256
CHUNKS_AHEAD_PER_WORKER = 8
MAX_WORKERS = 4  # by then the replay is what everyone waits for

Item = TypeVar("Item", bytes, Signed)  # a leaf, or a signed statement


def _is_sound(item: bytes | Signed) -> bool:
    try:
        open_statement(read_entry(item).signed if isinstance(item, bytes) else item)
    except RefusedError:
        return False
    return True


def _chunks(items: Iterable[Item]) -> Iterator[list[Item]]:
    chunk: list[Item] = []
    size_bytes = 0
    for item in items:
        chunk.append(item)
        size_bytes += len(item if isinstance(item, bytes) else item.statement)
        if size_bytes >= CHUNK_BYTES or len(chunk) == MAX_CHUNK_ITEMS:
            yield chunk
            chunk, size_bytes = [], 0
    if chunk:
        yield chunk


def screened(items: Iterable[Item]) -> Generator[tuple[Item, int], None, None]:
    """Each item in order, with 1 if it is canonical and its signature holds, and 0 if that is still to be seen."""
    chunks, count = _chunks(items), min(os.cpu_count() or 1, MAX_WORKERS)
    first = list(islice(chunks, 2 * CHUNKS_AHEAD_PER_WORKER))
    if len(first) < 2 * CHUNKS_AHEAD_PER_WORKER and sum(map(len, first)) < LEAST_ITEMS_FOR_WORKERS:
        yield from zip(chain.from_iterable(first), repeat(0))
        return
    with ExitStack() as stack:
        workers = [stack.enter_context(closing(Worker(__name__))) for _ in range(count)]
        asked: deque[tuple[list[Item], Worker]] = deque()
        for chunk, worker in zip(chain(first, chunks), cycle(workers)):
            worker.ask([chunk])
            asked.append((chunk, worker))
            if len(asked) == count * CHUNKS_AHEAD_PER_WORKER:
                done, by = asked.popleft()
                yield from zip(done, by.answers(len(done)), strict=True)
        for done, by in asked:
            yield from zip(done, by.answers(len(done)), strict=True)


class Screener:
    """Screens for one writer, which keeps a worker standing by once it has seen a busy moment. Not for two threads."""

    def __init__(self) -> None:
        self._worker = Worker(__name__)

    @contextmanager
    def verdicts(self, statements: Sequence[Signed]) -> Iterator[Iterator[int]]:
        """What `screened` says of each statement, in order."""
        if len(statements) >= LEAST_ITEMS_FOR_WORKERS:
            with closing(screened(statements)) as pairs:
                yield (sound for _, sound in pairs)
            return
        if len(statements) < LEAST_ITEMS_FOR_STANDING_WORKER:
            yield iter(bytes(map(_is_sound, statements)))  # now, before the writer takes the lock that nodes share
            return
        unread = len(statements)

        def read() -> Iterator[int]:
            nonlocal unread
            while unread:
                sound, unread = self._worker.answers(1)[0], unread - 1
                yield sound

        try:
            self._worker.ask([statement] for statement in statements)
            yield read()
        finally:
            if unread:  # its remaining answers would be taken for those of the next statements
                self.close()

    def close(self) -> None:
        self._worker.close()
        self._worker = Worker(__name__)


if __name__ == "__main__":
    serve(bytes | Signed, _is_sound)
