"""The lots in stock, now or at the end of any day."""

from collections import defaultdict
from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.counting import missing_papers
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import DRIED
from cerna.ledger.events.types.timber import BYPRODUCTS
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import BatchSummary, batch_summary
from cerna.ledger.views.books.balance import read_day
from cerna.ledger.views.books.daybook import Daybook, product_of, records_of
from cerna.ledger.views.whereabouts import yard_place


class Holding(BatchSummary):
    product: str
    state: str  # arriving, forest, logs, green, dry, packed, bought or byproduct
    yard: str | None
    missing_papers: list[str]


def lots_on(state: State, party: str | None, date: str) -> list[Batch]:
    """Each lot that had timber left at the end of that day, as it then stood. With no party, everyone's."""
    date = read_day(date, "on")
    book = Daybook(state, party)
    left_behind_m3 = book.left_behind_m3()
    left_m3: dict[int, Decimal] = defaultdict(Decimal)
    for line in book.lines:
        if line.date > date:
            break
        if book.is_ours(line.keeper):
            left_m3[line.entry] += line.output_m3 or ZERO
        if book.is_ours(line.holder):
            for take in line.takes:
                left_m3[take.parent] -= take.volume_m3 + left_behind_m3.get(line.entry, ZERO)
    parcels = [book.line(entry) for entry, volume_m3 in left_m3.items() if volume_m3 > 0]
    batches = state.need_all(Batch, [parcel.batch for parcel in parcels])
    return [
        replace(batch, holder=each.keeper, left_m3=left_m3[each.entry], shaped_by=each.entry, shaped_on=each.date)
        for each, batch in zip(parcels, batches, strict=True)
    ]


def _is_unconfirmed(last: Step, date: str | None) -> bool:
    """Whether another company sent the lot, and its receiver had not confirmed it by that day."""
    is_received = last.received is not None and (date is None or last.received.date <= date)
    return last.data.get("to", last.holder) != last.holder and not is_received


def _state(last: Step, is_arriving: bool, is_pack: bool) -> str:
    timber = last.timber
    if is_arriving:
        return "arriving"
    if not timber.products:
        return "forest" if last.type == "harvest" else "logs"
    if set(timber.products) <= set(BYPRODUCTS):
        return "byproduct"
    if is_pack:
        return "packed"
    return "bought" if timber.declared else "dry" if DRIED in timber.traits else "green"


def _holding(state: State, batch: Batch, date: str | None) -> Holding:
    last = step_at(state, batch.shaped_by)
    place = yard_place(state, batch)
    yard = place.yard if place else None
    return {
        **batch_summary(state, batch),
        "product": product_of(last),
        "state": _state(
            last, not yard and _is_unconfirmed(last, date), step_at(state, batch.steps[0]).type == "packing"
        ),
        "yard": yard,
        "missing_papers": missing_papers(last.timber),
    }


def holdings(state: State, party: str | None, date: str | None) -> list[Holding]:
    """A party's stock or, with None, everyone's: today's, or that at the end of a day."""
    if date is None:
        batches = [batch for batch in records_of(state, Batch, party) if batch.left_m3]
    else:
        batches = lots_on(state, party, date)
    steps_at(state, [batch.shaped_by for batch in batches])
    found = [_holding(state, batch, date) for batch in batches]
    return sorted(found, key=lambda lot: (lot["holder"] or "", lot["lot"], lot["date"]))
