"""Checks entries one after another, as the ledger should have when it appended them."""

import datetime
import re

from cerna.ledger.audit.history import History
from cerna.ledger.log.entry import Entry, read_entry, read_screened_entry
from cerna.ledger.log.statement import open_statement
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.replay.state import State

_TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}Z")


def _broken(message: str) -> RefusedError:
    return refusal("broken_chain", message, "Do not rely on this log.")


class Replayer:
    def __init__(self, state: State, tree: History | None = None, recorded: str = "") -> None:
        """To resume, give the history and the time of the entries that `state` already follows from."""
        self.state = state
        self.tree = tree or History()
        self.recorded = recorded

    def replay(self, leaf: bytes, sound: int = False) -> bytes:
        """Adds the leaf to the tree, then refuses it if it fails one of steps 3 to 6 in `verify.py`.

        `sound` is what `screened` said of it. Returns the hashes of the nodes that the leaf completes.
        """
        tree = self.tree
        index = tree.size
        previous = tree.last_link
        completed = tree.add_leaf(leaf)
        # 3. The entry is well formed, in its place, and no earlier in time than the one before.
        entry = read_screened_entry(leaf) if sound else read_entry(leaf)
        if entry.index != index or entry.previous != previous:
            raise _broken("It does not follow the entry before it.")
        if entry.recorded != self.recorded or not index:
            self._check_time(entry.recorded)
        # 4. The key that the statement names signed it.
        statement = open_statement(entry.signed) if isinstance(entry, Entry) else entry.statement
        # 5. The rules allow it, and its author has not used its id before.
        act = apply_statement(self.state, statement, index, entry.recorded)
        if entry.v != act.entry_version:
            raise _broken(f"It has version {entry.v}, where it must have {act.entry_version}.")
        if not tree.claim_statement(act.author.key, statement.id):
            raise refusal("id_reused", "The same statement is in the log twice.", "Do not rely on this log.")
        if act.pinned and tree.link(act.pinned[0]) != act.pinned[1]:
            raise refusal("bad_signature", "The old key handed over after another history.", "Do not rely on this log.")
        # 6. It extends the hash chain of exactly the batches and projects that it touches.
        if entry.chains != {code: "" if last is None else tree.link(last) for code, last in act.chains.items()}:
            raise _broken("It does not extend the hash chains of the batches and projects that it touches.")
        return completed

    def _check_time(self, recorded: str) -> None:
        try:
            valid = _TIME.fullmatch(recorded) and datetime.datetime.fromisoformat(recorded).year < 9999
        except ValueError:
            valid = False
        if not valid or recorded < self.recorded:
            raise _broken("Its time is malformed, or earlier than that of the entry before it.")
        self.recorded = recorded
