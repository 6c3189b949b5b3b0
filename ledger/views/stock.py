"""What a party works with day to day: its stock, the loads on their way to it, its mandates and its sites."""

from typing_extensions import TypedDict

from cerna.ledger.events.kinds import plain
from cerna.ledger.replay.lookups import mandate_key, step_at
from cerna.ledger.replay.records import Batch, Mandate, Party
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import BatchSummary, batch_summary
from cerna.ledger.views.standing import standing_gaps

MAX_MANDATES_LISTED = 1_000


class ArrivingLeg(TypedDict):
    """`entry` and `statement` are what a `receipt` names."""

    entry: int
    statement: str
    date: str
    sender: str
    carrier: str
    ref: str | None
    mass_t: str | None


class StockItem(BatchSummary):
    holder_code: str
    exact_m3: str  # what is left, to every decimal: an event on the whole batch must state it
    last_type: str
    declared: bool
    arriving: ArrivingLeg | None
    gaps: list[str]  # why it would not count if it were built in today


class Mandates(TypedDict):
    hauliers: list[str]  # codes of the parties that may haul for the caller
    holders: list[str]  # and of those that the caller may haul for


class Site(TypedDict):
    code: str
    name: str


def _arriving(state: State, batch: Batch) -> ArrivingLeg | None:
    """The leg that passed the batch to its holder, until the holder confirms it."""
    step = step_at(state, batch.shaped_by)
    while "to" not in step.data and not step.creates:
        step = step_at(state, step.takes[0].parent)
    if step.data.get("to") != batch.holder or step.received:
        return None
    return {
        "entry": step.index,
        "statement": step.statement_id,
        "date": step.date,
        "sender": state.need(Party, step.holder).name,
        "carrier": state.need(Party, step.author).name,
        "ref": step.data.get("ref"),
        "mass_t": step.data.get("mass_t"),
    }


def stock_item(state: State, batch: Batch) -> StockItem:
    last = step_at(state, batch.shaped_by)
    return {
        **batch_summary(state, batch),
        "holder_code": batch.holder,
        "exact_m3": plain(batch.left_m3),
        "last_type": last.type,
        "declared": last.timber.declared is not None,
        "arriving": _arriving(state, batch),
        "gaps": standing_gaps(state, batch),
    }


def mandates_of(state: State, party: str) -> Mandates:
    # A mandate's key begins with its holder's code, so those that one holder gave lie together.
    given = state.scan(Mandate, None, mandate_key(party, ""), MAX_MANDATES_LISTED)
    return {
        "hauliers": [each.haulier for each in given if each.active and each.holder == party],
        "holders": [each.holder for each in state.scan(Mandate, party, "", MAX_MANDATES_LISTED) if each.active],
    }
