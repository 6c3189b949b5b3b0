"""Lets concurrent callers share one transaction, and so one wait for the disk."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.statement import Signed, Statement, read_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.rehearsal import Rehearsal
from cerna.ledger.views.receipts import Receipt

GATHER_GAP_S = 0.002
MAX_GATHER_S = 0.02
WOKEN_AT_ONCE = 2  # one runs while the other wakes

Progress = Callable[[int], None]
Outcome = list[Receipt] | Exception


class Call:
    """One `append`."""

    def __init__(
        self,
        submitted: Iterable[Signed],
        files: Sequence[Attachment],
        progress: Progress | None,
        rehearsal: Rehearsal | None = None,
    ) -> None:
        self.submitted, self.progress = list(submitted), progress
        self.rehearsal = rehearsal
        self.unverified: list[Statement | RefusedError] = []
        self.files = {file.digest: file for file in files}
        self.outcome: Outcome | None = None  # set only once its transaction has ended

    def parse(self) -> None:
        """Left to the committing thread, which does it while a worker checks the signatures."""
        self.unverified = self.unverified or list(map(_parsed, self.submitted))


def _parsed(signed: Signed) -> Statement | RefusedError:
    try:
        return read_statement(signed.statement)
    except RefusedError as error:
        return error


class CommitQueue:
    """Whoever finds no commit under way commits every call that is waiting.

    It first waits for as many callers as there were last time, while they keep arriving. Otherwise busy writers fall
    into two alternating groups, which doubles the commits and has each group fight the other for the interpreter.
    A lone writer never waits.
    """

    def __init__(self) -> None:
        lock = threading.Lock()
        self._turn, self._gathered = threading.Condition(lock), threading.Condition(lock)
        self._waiting: list[Call] = []
        self._busy = False
        self._expected = self._asleep = self._still_to_wake = 0

    def _sleep(self) -> None:
        self._asleep += 1
        try:
            self._turn.wait()
        finally:
            self._asleep -= 1
            self._wake(1)

    def _wake(self, count: int) -> None:
        """Each sleeper wakes the next. Woken all at once, they would go back to sleep on the interpreter's lock."""
        if self._still_to_wake > 0:
            self._still_to_wake -= count
            self._turn.notify(count)

    def _gather(self) -> list[Call]:
        deadline, seen = time.monotonic() + MAX_GATHER_S, 0
        while seen < len(self._waiting) < self._expected and time.monotonic() < deadline:
            seen = len(self._waiting)
            self._gathered.wait(GATHER_GAP_S)
        group, self._waiting = self._waiting, []
        return group

    def run(self, call: Call, commit: Callable[[list[Call]], object]) -> list[Receipt]:
        """`commit` gives each call its outcome."""
        with self._turn:
            self._waiting.append(call)
            if len(self._waiting) >= self._expected:
                self._gathered.notify()
            while self._busy and call.outcome is None:
                self._sleep()
            if leads := call.outcome is None:
                self._busy = True
        if leads:
            group: list[Call] = []
            try:
                with self._turn:
                    group = self._gather()
                commit(group)
            finally:
                with self._turn:
                    self._expected = len(group) + len(self._waiting)
                    # If this thread was interrupted, another takes the rest over: a repeat never writes twice.
                    unfinished = [*group, *self._waiting]
                    self._waiting = [other for other in unfinished if other.outcome is None and other is not call]
                    self._busy, self._still_to_wake = False, self._asleep
                    self._wake(WOKEN_AT_ONCE)
        if isinstance(call.outcome, Exception):
            raise call.outcome
        assert call.outcome is not None
        return call.outcome
