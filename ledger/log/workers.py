"""Processes that answer a question about each of many items, in the order asked, with one byte an item."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from subprocess import DEVNULL, PIPE
from typing import Any

import msgspec

if sys.platform == "linux":
    import fcntl

PIPE_BYTES = 1024 * 1024  # the most that Linux gives by default; elsewhere, asking waits for the worker sooner
NICENESS = 5  # the replay cannot be shared out, so it gets a core first
_LENGTH_BYTES = 4


def serve(item_type: Any, answer: Callable[[Any], bool]) -> None:
    """A worker's whole life. It ends when its parent does."""
    with suppress(AttributeError, OSError):
        os.nice(NICENESS)
    decode, requests, answers = msgspec.msgpack.Decoder(list[item_type]).decode, sys.stdin.buffer, sys.stdout.buffer
    while length := int.from_bytes(requests.read(_LENGTH_BYTES)):
        answers.write(bytes(map(answer, decode(requests.read(length)))))
        answers.flush()


class Worker:
    """Runs a module that calls `serve`. It starts when first asked. If it fails, every answer from then on is 0."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._process: subprocess.Popen[bytes] | None = None
        self._ended = False

    def _start(self) -> subprocess.Popen[bytes]:
        # -P: the current folder may be a stranger's export, and nothing must be imported from it.
        process = subprocess.Popen([sys.executable, "-P", "-m", self._module], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        if sys.platform == "linux" and process.stdin:
            with suppress(OSError):
                fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
        return process

    def ask(self, chunks: Iterable[Sequence[object]]) -> None:
        """A chunk is answered once all of it is done. Unread answers must fit in a pipe: 4,096 on Windows."""
        if self._ended:
            return
        try:
            self._process = self._process or self._start()
            assert self._process.stdin
            requests = map(msgspec.msgpack.encode, chunks)
            self._process.stdin.write(b"".join([len(each).to_bytes(_LENGTH_BYTES) + each for each in requests]))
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
