"""Parties as they were at an earlier entry: a document about a past act gives the names and papers of its day."""

from typing import Any

from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import read_statement
from cerna.ledger.replay.handlers.parties import trail_of
from cerna.ledger.replay.records import Party
from cerna.ledger.store.snapshot import Snapshot


def party_at(snapshot: Snapshot, code: str, entry: int, *, fill_blanks: bool = False) -> Party:
    """With `fill_blanks`, a detail that was not on record yet takes the first value that it was given."""
    party, trail = snapshot.state.need(Party, code), trail_of(snapshot.state, code)
    if not trail or trail[-1] < entry:
        return party
    stated: dict[str, Any] = {}
    for index, leaf in sorted(snapshot.leaves_at(trail).items()):
        data = read_statement(read_entry(leaf).signed.statement).data
        if index < entry:
            stated |= data
        elif fill_blanks:
            stated = data | stated
    details = {name: value for name, value in stated.items() if name in party.details}
    return Party(code, stated.get("name", party.name), tuple(stated.get("roles", party.roles)), details)
