"""Lets concurrent callers share one transaction, and so one wait for the disk."""

import threading
from collections.abc import Callable, Iterable, Sequence

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.screening import screened
from cerna.ledger.log.statement import Signed, Statement, open_statement, read_screened_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.views.receipts import Receipt

Progress = Callable[[int], None]
Outcome = list[Receipt] | Exception


class Call:
    """One `append`. Making it checks signatures and hashes files, which needs no lock."""

    def __init__(self, submitted: Iterable[Signed], files: Sequence[Attachment], progress: Progress | None) -> None:
        self.progress = progress
        self.submitted: list[Signed] = []
        self.opened: list[Statement | RefusedError] = []
        for signed, sound in screened(submitted):
            self.submitted.append(signed)
            self.opened.append(read_screened_statement(signed.statement) if sound else _opened(signed))
        self.files = {file.digest: file for file in files}
        self.outcome: Outcome | None = None  # set only once its transaction has ended


def _opened(signed: Signed) -> Statement | RefusedError:
    try:
        return open_statement(signed)
    except RefusedError as error:
        return error


class CommitQueue:
    """Whoever finds no commit under way commits every call that is waiting. Nobody waits for company."""

    def __init__(self) -> None:
        self._turn = threading.Condition(threading.Lock())
        self._waiting: list[Call] = []
        self._busy = False

    def run(self, call: Call, commit: Callable[[list[Call]], object]) -> list[Receipt]:
        """`commit` gives each call its outcome."""
        with self._turn:
            self._waiting.append(call)
            while self._busy and call.outcome is None:
                self._turn.wait()
            group: list[Call] = []
            if call.outcome is None:
                self._busy, group, self._waiting = True, self._waiting, []
        if group:
            try:
                commit(group)
            finally:
                with self._turn:
                    # If this thread was interrupted, another takes the rest over: a repeat never writes twice.
                    self._waiting[:0] = [other for other in group if other.outcome is None and other is not call]
                    self._busy = False
                    self._turn.notify_all()
        if isinstance(call.outcome, Exception):
            raise call.outcome
        assert call.outcome is not None
        return call.outcome
