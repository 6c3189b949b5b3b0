"""Where an event that was missed belongs in a lot's history."""

from typing_extensions import TypedDict

from cerna.ledger.events.kinds import plain
from cerna.ledger.replay.lookups import has_mandate
from cerna.ledger.replay.rebalance import left_before, live_steps
from cerna.ledger.replay.records import Batch
from cerna.ledger.replay.state import State


class LaterEvent(TypedDict):
    """`entry` and `statement` are what the correction names."""

    entry: int
    statement: str
    type: str
    lot: str
    date: str
    left_m3: str  # of the lot asked about, just before this event


class Place(TypedDict):
    later: LaterEvent | None


def place_in_history(
    state: State, batch: Batch, party: str, after_date: str = "", after_entry: int | None = None
) -> Place:
    """The lot's first event after a day or after an entry, if the party could put one in before it."""
    steps = live_steps(state, batch)
    entries = [step.index for step in steps]
    start = entries.index(after_entry) + 1 if after_entry in entries else 0
    step = next((step for step in steps[start:] if step.date > after_date), None)
    if step is None or step is steps[0] or not (step.holder == party or has_mandate(state, step.holder, party)):
        return {"later": None}
    later: LaterEvent = {
        "entry": step.index,
        "statement": step.statement_id,
        "type": step.type,
        "lot": state.need(Batch, step.batch).lot,
        "date": step.date,
        "left_m3": plain(left_before(state, batch, step)),
    }
    return {"later": later}
