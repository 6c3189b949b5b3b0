"""Checks signatures and canonical form on every core, ahead of the one that replays.

Screening can only vouch for an item. One that it does not vouch for, because it is bad or because a worker failed, is
checked in full by the caller, which is also where every error comes from.
"""

import os
import subprocess
import sys
import threading
from collections import defaultdict, deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import chain, islice, repeat
from subprocess import DEVNULL, PIPE
from typing import TypeVar

import msgspec

from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import Signed, open_statement
from cerna.ledger.problems import RefusedError

LEAST_ITEMS_FOR_WORKERS = 2_000  # fewer are done before a process has started
LEAST_ITEMS_FOR_STANDING_WORKER = 8
CHUNK_BYTES = 256 * 1024
CHUNKS_AHEAD_PER_WORKER = 4
MAX_WORKERS = 4  # by then the replay is what everyone waits for
_LENGTH_BYTES = 4

Item = TypeVar("Item", bytes, Signed)  # a leaf, or a signed statement


def _is_sound(item: bytes | Signed) -> bool:
    try:
        open_statement(item if isinstance(item, Signed) else read_entry(item).signed)
    except RefusedError:
        return False
    return True


def _serve() -> None:
    """A worker: answers each chunk with a byte an item, and ends when its parent does."""
    with suppress(AttributeError, OSError):
        os.nice(5)  # the replay cannot be shared out, so it gets a core first
    decode, requests, answers = (
        msgspec.msgpack.Decoder(list[bytes | Signed]).decode,
        sys.stdin.buffer,
        sys.stdout.buffer,
    )
    while length := int.from_bytes(requests.read(_LENGTH_BYTES)):
        answers.write(bytes(map(_is_sound, decode(requests.read(length)))))
        answers.flush()


class _Worker:
    """A process that answers in the order asked. It starts when first asked, and ends for good if it fails."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._ended = False

    def ask(self, chunks: Iterable[Sequence[bytes | Signed]]) -> None:
        if self._ended:
            return
        try:
            # -P: the current folder may be a stranger's export, and nothing must be imported from it.
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=PIPE, stdout=PIPE, stderr=DEVNULL
            )
            assert self._process.stdin
            for request in map(msgspec.msgpack.encode, chunks):
                self._process.stdin.write(len(request).to_bytes(_LENGTH_BYTES) + request)
            self._process.stdin.flush()
        except OSError:
            self.close()

    def answers(self, count: int) -> bytes:
        answer = self._process.stdout.read(count) if self._process and self._process.stdout else b""
        if len(answer) == count:
            return answer
        self.close()
        return bytes(count)

    def close(self) -> None:
        process, self._process, self._ended = self._process, None, True
        if process:
            with suppress(OSError), process:
                process.kill()


class _Workers:
    """Each thread owns one worker, and spends its time waiting on it."""

    def __init__(self) -> None:
        self.count = min(os.cpu_count() or 1, MAX_WORKERS)
        self.threads = ThreadPoolExecutor(self.count)
        self._by_thread: dict[int, _Worker] = defaultdict(_Worker)

    def ask(self, chunk: Sequence[bytes | Signed]) -> bytes:
        worker = self._by_thread[threading.get_ident()]
        worker.ask([chunk])
        return worker.answers(len(chunk))

    def close(self) -> None:
        self.threads.shutdown(cancel_futures=True)
        for worker in self._by_thread.values():
            worker.close()


def _chunks(items: Iterable[Item]) -> Iterator[list[Item]]:
    chunk: list[Item] = []
    size_bytes = 0
    for item in items:
        chunk.append(item)
        size_bytes += len(item.statement if isinstance(item, Signed) else item) + 1
        if size_bytes >= CHUNK_BYTES:
            yield chunk
            chunk, size_bytes = [], 0
    if chunk:
        yield chunk


def screened(items: Iterable[Item]) -> Generator[tuple[Item, int], None, None]:
    """Each item in order, with 1 if it is canonical and its signature holds, and 0 if that is still to be seen."""
    chunks = _chunks(items)
    first = list(islice(chunks, 2 * CHUNKS_AHEAD_PER_WORKER))
    if len(first) < 2 * CHUNKS_AHEAD_PER_WORKER and sum(map(len, first)) < LEAST_ITEMS_FOR_WORKERS:
        yield from zip(chain.from_iterable(first), repeat(0))
        return
    with closing(_Workers()) as workers:
        waiting: deque[tuple[list[Item], Future[bytes]]] = deque()
        for chunk in chain(first, chunks):
            waiting.append((chunk, workers.threads.submit(workers.ask, chunk)))
            if len(waiting) > workers.count * CHUNKS_AHEAD_PER_WORKER:
                done, answer = waiting.popleft()
                yield from zip(done, answer.result(), strict=True)
        for done, answer in waiting:
            yield from zip(done, answer.result(), strict=True)


class Screener:
    """Screens for one writer, which keeps a worker standing by once it has seen a busy moment. Not for two threads."""

    def __init__(self) -> None:
        self._worker = _Worker()

    @contextmanager
    def verdicts(self, statements: Sequence[Signed]) -> Iterator[Iterator[int]]:
        """What `screened` says of each statement, in order."""
        if not LEAST_ITEMS_FOR_STANDING_WORKER <= len(statements) < LEAST_ITEMS_FOR_WORKERS:
            with closing(screened(statements)) as pairs:
                yield (sound for _, sound in pairs)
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
        self._worker = _Worker()


if __name__ == "__main__":
    _serve()
