"""Checks signatures and canonical form on every core, ahead of the one that replays.

Screening can only vouch for an item. One that it does not vouch for, because it is bad or because a worker failed, is
checked in full by the caller, which is also where every error comes from.
"""

import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import chain, islice, repeat
from typing import TypeVar

import msgspec

from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import Signed, open_statement
from cerna.ledger.problems import RefusedError

LEAST_ITEMS_FOR_WORKERS = 2_000  # fewer are done before a process has started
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


class _Workers:
    """Each thread owns one process, and spends its time waiting on it."""

    def __init__(self) -> None:
        self.count = min(os.cpu_count() or 1, MAX_WORKERS)
        self.threads = ThreadPoolExecutor(self.count)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}

    def ask(self, chunk: Sequence[bytes | Signed]) -> bytes:
        try:
            process = self._processes.get(threading.get_ident()) or self._start()
            assert process.stdin and process.stdout
            request = msgspec.msgpack.encode(chunk)
            process.stdin.write(len(request).to_bytes(_LENGTH_BYTES) + request)
            process.stdin.flush()
            answer = process.stdout.read(len(chunk))
        except OSError:
            answer = b""
        return answer if len(answer) == len(chunk) else bytes(len(chunk))

    def _start(self) -> "subprocess.Popen[bytes]":
        # -P: the current folder may be a stranger's export, and nothing must be imported from it.
        command = [sys.executable, "-P", "-m", __name__]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._processes[threading.get_ident()] = process
        return process

    def close(self) -> None:
        self.threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            with suppress(OSError), process:
                process.kill()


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


def screened(items: Iterable[Item]) -> Iterator[tuple[Item, int]]:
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


if __name__ == "__main__":
    _serve()
