"""Energy bills, the end of a felling, and a company's tonnes per m³."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.settlements import EnergyBill, FellingEnd, LoadFactor
from cerna.ledger.events.types.timber import Harvest
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, settles_steps
from cerna.ledger.replay.bills import Billed, Sharing, bills_of, file_bill, resources_of, share_bills, sharings
from cerna.ledger.replay.downstream import carry_downstream, shared_again
from cerna.ledger.replay.lookups import named_batch, step_at
from cerna.ledger.replay.records import Batch, Step, index_key
from cerna.ledger.replay.state import Record, State
from cerna.ledger.replay.stock import linked, not_holder
from cerna.ledger.replay.volumes import with_volume


class SavedFactor(Record, frozen=True):
    """By party."""

    KIND = "load_factor"

    t_per_m3: Decimal


@handles(LoadFactor, stands_alone=True)
def load_factor(act: Act, event: LoadFactor) -> None:
    act.state.put(SavedFactor(act.author.key, event.t_per_m3))


@settles_steps(EnergyBill)
def _file(act: Act, event: EnergyBill) -> None:
    file_bill(act.state, Billed(index_key(act.index), act.index, act.author.key, event))


@handles(EnergyBill)
def energy_bill(act: Act, event: EnergyBill) -> None:
    state = act.state
    author = act.author.key
    if event.period_from > act.date:
        raise refusal("date_order", f"Its period only begins on {event.period_from}.", "Check the dates.", "date")
    earlier = [] if event.replaces is None else [_replaced(act, event.replaces).bill]
    _file(act, event)
    _refuse_overlap(act, event)
    shared = list(sharings(state, state.need(Billed, index_key(act.index))))
    if not earlier and not any(sharing.pending for sharing in shared):
        message = f"No event of {act.author.name} from {event.period_from} to {event.period_to} waits for this bill."
        remedy = "Check the period and the meter. Events wait for a bill when their amount is `pending`."
        raise refusal("nothing_pending", message, remedy, "period_from")
    for sharing in shared:
        _check_sharing(sharing)
    periods = [(bill.period_from, bill.period_to) for bill in (event, *earlier)]
    carry_downstream(act, [index for period in periods for index in share_bills(state, author, *period)])
    for sharing in shared:
        for step in sharing.pending[:1]:
            found = step_at(state, step.index).findings
            act.findings += [each for each in found if (each.code, each.field) == ("bill_share_kept", sharing.field)]


def _replaced(act: Act, entry: int) -> Billed:
    earlier = act.state.get(Billed, index_key(entry))
    if earlier is None or earlier.author != act.author.key:
        raise refusal("unknown_entry", f"Entry {entry} is not a bill of yours.", "Check the index.", "replaces")
    if earlier.replaced_by is not None:
        message = f"Entry {earlier.replaced_by} has already replaced that bill."
        raise refusal("unknown_entry", message, f"Replace entry {earlier.replaced_by} instead.", "replaces")
    return earlier


def _refuse_overlap(act: Act, event: EnergyBill) -> None:
    for other in bills_of(act.state, act.author.key, event.period_from, event.period_to):
        bill = other.bill
        common = resources_of(bill) & resources_of(event)
        if bill.heat_source and event.heat_source and bill.heat_source != event.heat_source:
            common.discard("heat")
        if other.entry != act.index and common and folded(bill.meter or "") == folded(event.meter or ""):
            message = f"Entry {other.entry} already bills {min(common)} from {bill.period_from} to {bill.period_to}."
            remedy = f"Check the period. To restate that bill, give `replaces` as {other.entry}."
            raise refusal("period_billed", message, remedy, "period_from", values={"entry": str(other.entry)})


def _check_sharing(sharing: Sharing) -> None:
    if not sharing.pending:
        return
    if sharing.field.startswith("heat") and len({step.data["heat_source"] for step in sharing.pending}) > 1:
        raise refusal("missing", "The period's events burn several fuels.", "Say which is billed.", "heat_source")
    if sharing.to_share < 0:
        message = f"The period's events already state {plain(sharing.stated)}, which is more than the bill leaves them."
        raise refusal("bill_too_small", message, "Check the amount and the period.", sharing.field)


def loads_took_m3(state: State, batch: Batch) -> Decimal | None:
    """All that has left a harvest's lot; None once the lot is anything else, or has been moved whole."""
    step = step_at(state, batch.shaped_by)
    return (step.output_m3 or ZERO) - batch.left_m3 if step.type == Harvest.TYPE else None


@settles_steps(FellingEnd)
def _close_in_bundle(act: Act, event: FellingEnd) -> None:
    for step in act.state.scan(Step):
        if (step.type, step.batch, step.author) == (Harvest.TYPE, event.batch, act.author.key):
            act.state.put(with_volume(step, act.index, event.volume_m3))


@handles(FellingEnd)
def felling_end(act: Act, event: FellingEnd) -> None:
    batch = named_batch(act.state, event.batch, "lot")
    if act.custody and batch.holder != act.author.key:
        raise not_holder(act, batch, "lot")
    taken_m3 = loads_took_m3(act.state, batch)
    if taken_m3 is None:
        message = f"Lot {batch.lot} is not a harvest that is still in the forest."
        raise refusal("not_a_felling", message, "Name the harvest's own lot, or correct its volume.", "lot")
    if act.date < batch.shaped_on:
        raise refusal("date_order", f"It was only felled on {batch.shaped_on}.", "Check the date.", "date")
    if event.volume_m3 != taken_m3:
        message = f"The loads of {batch.lot} took {plain(taken_m3)} m³, not {plain(event.volume_m3)} m³."
        remedy = "A load may still be on its way. Close the felling once all are in."
        raise refusal("loads_differ", message, remedy, "volume_m3", retry=True)
    step = with_volume(step_at(act.state, batch.shaped_by), act.index, taken_m3)
    act.state.put(step)
    act.state.put(linked(act, replace(batch, left_m3=ZERO)))
    carry_downstream(act, [step.index, *shared_again(act, step)])
