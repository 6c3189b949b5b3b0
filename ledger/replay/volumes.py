"""Volumes that were estimates: a felling that is closed, and a load that is measured on arrival."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.timber import ESTIMATE_FIELDS
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.downstream import carry_downstream
from cerna.ledger.replay.rebalance import rebalance
from cerna.ledger.replay.records import Batch, Settled, Step, index_key
from cerna.ledger.replay.settled import VOLUME
from cerna.ledger.replay.state import State
from cerna.ledger.replay.stock import MOST_ESTIMATE_ERROR, linked, stretched


def with_volume(step: Step, entry: int, volume_m3: Decimal | None) -> Step:
    """A harvest or a load with its volume settled by an entry. With None, a load is its estimate again."""
    settled = [each for each in step.settled if each.field != VOLUME]
    if volume_m3 is None:
        volume_m3 = Decimal(step.data["from"][0][VOLUME])
    else:
        settled.append(Settled(entry, VOLUME, volume_m3))
    takes = tuple(replace(take, volume_m3=volume_m3) for take in step.takes)
    return replace(step, settled=tuple(settled), takes=takes, output_m3=volume_m3)


def can_be_measured(leg: Step) -> bool:
    """Only a load whose sender signed an estimate, from one lot, takes the receiver's measure."""
    return len(leg.data.get("from", ())) == 1 and not leg.data.keys().isdisjoint(ESTIMATE_FIELDS)


def note_measure(state: State, leg_entry: int, receiver: str, entry: int, volume_m3: Decimal | None) -> None:
    """What `take_measure` does to the leg alone, for an audit that runs the books afterwards."""
    leg = state.get(Step, index_key(leg_entry))
    if leg and can_be_measured(leg) and leg.data.get("to") == receiver:
        state.put(with_volume(leg, entry, volume_m3))


def take_measure(act: Act, leg: Step) -> None:
    """Brings a saved leg, the load and the lot that it came from in line with the leg's receipt."""
    if not can_be_measured(leg):
        return
    state = act.state
    arrival = leg.received
    measured = with_volume(leg, arrival.entry if arrival else act.index, arrival.volume_m3 if arrival else None)
    if measured == leg:
        return
    take = measured.takes[0]
    estimate_m3 = Decimal(leg.data["from"][0][VOLUME])
    if abs(take.volume_m3 - estimate_m3) > estimate_m3 * MOST_ESTIMATE_ERROR:
        message = f"{plain(take.volume_m3)} m³ is too far from the load's estimate of {plain(estimate_m3)} m³."
        raise refusal("measure_too_far", message, "Check it, or ask the sender to correct the load.", VOLUME)
    state.put(measured)
    rewired = _redraw(act, state.need(Batch, take.batch), measured, take.volume_m3 - leg.takes[0].volume_m3)
    rewired += rebalance(act, state.need(Batch, leg.batch), leg.index)
    carry_downstream(act, [leg.index, *rewired])


def _redraw(act: Act, source: Batch, leg: Step, more_m3: Decimal) -> list[int]:
    source = linked(act, source)
    if source.shaped_by != leg.takes[0].parent:
        return rebalance(act, source, leg.index)
    # A felling may have hundreds of loads, and its books need not be run again for each.
    source = stretched(act.state, source, more_m3)
    if more_m3 > source.left_m3:
        message = f"It measures more than lot {source.lot}, which it came from, has left."
        remedy = "Ask the sender to correct that lot's volume, or confirm the load without a volume."
        raise refusal("overdraw", message, remedy, VOLUME)
    act.state.put(replace(source, left_m3=source.left_m3 - more_m3))
    return []
