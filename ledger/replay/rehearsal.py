"""A replay of statements that are not signed yet, which an append can take over instead of repeating it.

A replay depends only on the state, the statement's bytes, its index and the time recorded. So the append checks that
all four are the same, and checks the signatures as always. If anything differs, it replays them itself.
"""

import datetime
from collections.abc import Callable, Sequence
from typing import Any

from cerna.ledger.log.statement import Signed, encode_statement, read_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.engine import apply_event, begin_act
from cerna.ledger.replay.state import Record, State

MAX_AGE = datetime.timedelta(minutes=5)  # its entries are recorded at the time that it began


class Rehearsal:
    """`state` is that of the log whose tree has this size and root. `signer_of` gives a party's public key."""

    def __init__(
        self, state: State, size: int, root: bytes, recorded: str, signer_of: Callable[[str], str | None]
    ) -> None:
        self._state = state
        self._tree = (size, root)
        self._origin = settings_of(state).origin
        self._signer_of = signer_of
        self._statements: list[bytes] = []
        self._is_whole = True
        self.recorded = recorded
        self.acts: list[Act] = []

    def apply(self, party: str, statement_id: str, type_name: str, date: str, data: dict[str, Any]) -> Act | None:
        """Replays the statement that the party would sign. None, with the state unchanged, if it cannot be begun."""
        key = self._signer_of(party) if self._is_whole else None
        self._is_whole = False
        if key is None:
            return None
        try:
            encoded = encode_statement(key, self._origin, type_name, date, data, statement_id)
            act, event = begin_act(self._state, read_statement(encoded), self._tree[0] + len(self.acts), self.recorded)
        except (RefusedError, ValueError):
            return None
        apply_event(act, event)
        self._statements.append(encoded)
        self.acts.append(act)
        self._is_whole = not act.erased  # the store asks the state what is erased as it goes
        return act

    def stands_for(self, submitted: Sequence[Signed], size: int, root: bytes, last_recorded: str, now: str) -> bool:
        """Whether replaying `submitted` at the end of this tree would give these very acts."""
        age = datetime.datetime.fromisoformat(now) - datetime.datetime.fromisoformat(self.recorded)
        return (
            self._is_whole
            and self._tree == (size, root)
            and last_recorded <= self.recorded <= now
            and self.recorded[:10] == now[:10]
            and age <= MAX_AGE
            and self._statements == [signed.statement for signed in submitted]
        )

    def take_changes(self) -> list[Record]:
        """They can be taken only once."""
        self._is_whole = False
        return self._state.take_changes()
