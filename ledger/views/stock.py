"""What a party works with day to day: its stock, the loads on their way to it, its mandates and its sites."""

from typing_extensions import TypedDict

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.mill import Packing
from cerna.ledger.replay.handlers.settlements import loads_took_m3
from cerna.ledger.replay.journal import steps_dated
from cerna.ledger.replay.lookups import mandate_key, step_at
from cerna.ledger.replay.records import Batch, Mandate, Party
from cerna.ledger.replay.settled import is_estimate
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import BatchSummary, batch_summary
from cerna.ledger.views.standing import standing_gaps
from cerna.ledger.views.whereabouts import (
    has_estimated_volume,
    leg_to_undo,
    tonnes_per_m3,
    unconfirmed_leg,
    would_count,
    yard_place,
)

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
    distance_km: str
    group: str | None  # the same on the legs of one lorry


class Pack(TypedDict):
    pieces: int
    thickness_mm: str
    width_mm: str
    length_mm: str


class StockItem(BatchSummary):
    holder_code: str
    exact_m3: str  # what is left, to every decimal: an event on the whole batch must state it
    last_type: str
    declared: bool
    arriving: ArrivingLeg | None
    yard: str | None
    yard_order: str | None  # sorts a yard's lots by arrival
    would_count: bool  # whether it can still earn credits
    estimated: bool  # its volume
    provisional: bool  # some energy behind it waits for its bill
    pack: Pack | None
    sent_by: str | None  # code of the party that a return would go to
    t_per_m3: str  # for a load that is drawn from it by weight
    felled_m3: str | None  # what its loads have taken, if it is a harvest still in the forest
    last_event_on: str
    gaps: list[str]  # why it would not count if it were built in today


class Mandates(TypedDict):
    hauliers: list[str]  # codes of the parties that may haul for the caller
    holders: list[str]  # and of those that the caller may haul for


class Site(TypedDict):
    code: str
    name: str


def _arriving(state: State, batch: Batch) -> ArrivingLeg | None:
    step = unconfirmed_leg(state, batch)
    if step is None:
        return None
    return {
        "entry": step.index,
        "statement": step.statement_id,
        "date": step.date,
        "sender": state.need(Party, step.holder).name,
        "carrier": state.need(Party, step.author).name,
        "ref": step.data.get("ref"),
        "mass_t": step.data.get("mass_t"),
        "distance_km": step.data["distance_km"],
        "group": step.data.get("group"),
    }


def pack_of(state: State, batch: Batch) -> Pack | None:
    """What the lot measured when it was made up, if it is a pack."""
    first = step_at(state, batch.steps[0])
    if first.type != Packing.TYPE:
        return None
    data = first.data
    return {
        "pieces": data["pieces"],
        "thickness_mm": data["thickness_mm"],
        "width_mm": data["width_mm"],
        "length_mm": data["length_mm"],
    }


def open_fellings(state: State, holder: str, today: str) -> list[Batch]:
    """Estimated harvests of the last year whose loads have taken all of the estimate, and which are not closed."""
    since = f"{int(today[:4]) - 1}{today[4:]}"
    if "forester" not in state.need(Party, holder).roles:
        return []
    harvests = [step for step in steps_dated(state, holder, since, today) if not step.takes and is_estimate(step)]
    batches = state.need_all(Batch, [step.batch for step in harvests])
    return [
        batch
        for batch, step in zip(batches, harvests, strict=True)
        if batch.shaped_by == step.index and not batch.left_m3
    ]


def stock_item(state: State, batch: Batch, caller: str | None = None) -> StockItem:
    last = step_at(state, batch.shaped_by)
    place = yard_place(state, batch)
    leg = leg_to_undo(state, batch)
    felled_m3 = loads_took_m3(state, batch)
    return {
        **batch_summary(state, batch),
        "holder_code": batch.holder,
        "exact_m3": plain(batch.left_m3),
        "last_type": last.type,
        "declared": last.timber.declared is not None,
        "arriving": _arriving(state, batch),
        "yard": place.yard if place else None,
        "yard_order": place.order if place else None,
        "would_count": would_count(state, batch),
        "estimated": has_estimated_volume(state, batch),
        "provisional": last.timber.provisional,
        "pack": pack_of(state, batch),
        "sent_by": leg.holder if leg and leg.holder != batch.holder else None,
        "t_per_m3": plain(tonnes_per_m3(state, caller or batch.holder, batch.holder)),
        "felled_m3": None if felled_m3 is None else plain(felled_m3),
        "last_event_on": max(batch.shaped_on, step_at(state, batch.steps[-1]).date),
        "gaps": standing_gaps(state, batch),
    }


def mandates_of(state: State, party: str) -> Mandates:
    # A mandate's key begins with its holder's code, so those that one holder gave lie together.
    given = state.scan(Mandate, None, mandate_key(party, ""), MAX_MANDATES_LISTED)
    return {
        "hauliers": [each.haulier for each in given if each.active and each.holder == party],
        "holders": [each.holder for each in state.scan(Mandate, party, "", MAX_MANDATES_LISTED) if each.active],
    }
