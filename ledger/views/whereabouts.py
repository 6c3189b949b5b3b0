"""Where a lot lies, how it got there, and what a load drawn from it by weight would measure."""

from decimal import Decimal

from msgspec import Struct

from cerna.ledger.events.types.mill import Gain, Return
from cerna.ledger.events.types.timber import Delivery, Drying, Processing, Transport
from cerna.ledger.replay.basis import methodology_of
from cerna.ledger.replay.handlers.settlements import SavedFactor
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.settled import is_estimate
from cerna.ledger.replay.state import State
from cerna.ledger.views.standing import standing_gaps

LEG_TYPES = frozenset({Transport.TYPE, Delivery.TYPE, Return.TYPE})

# What later work can still give a lot.
_STILL_TO_COME = frozenset({"no_drying", "no_delivery", "no_dry_density", "no_a4"})


class YardPlace(Struct, frozen=True):
    yard: str
    arrived_on: str
    entry: int

    @property
    def order(self) -> str:
        """Sorts the oldest first."""
        return f"{self.arrived_on}:{self.entry:012}"


def yard_place(state: State, batch: Batch) -> YardPlace | None:
    """A lot stays in the yard that its last leg, or that leg's receipt, names, until it is moved or converted."""
    step = step_at(state, batch.shaped_by)
    while step.type == Gain.TYPE:
        step = step_at(state, step.takes[0].parent)
    if (arrival := step.received) and arrival.yard:
        return YardPlace(arrival.yard, arrival.date, step.index)
    return YardPlace(step.data["yard"], step.date, step.index) if "yard" in step.data else None


def has_estimated_volume(state: State, batch: Batch) -> bool:
    """Carrying a lot further does not measure it."""
    step = step_at(state, batch.shaped_by)
    while step.type in LEG_TYPES and not step.creates:
        step = step_at(state, step.takes[0].parent)
    return is_estimate(step)


def would_count(state: State, batch: Batch) -> bool:
    """Whether the lot can still earn credits. By-products can, as boards."""
    gaps = set(standing_gaps(state, batch)) - _STILL_TO_COME
    return not (gaps - {"ineligible_product"} if step_at(state, batch.shaped_by).timber.byproduct else gaps)


def unconfirmed_leg(state: State, batch: Batch) -> Step | None:
    """The leg that passed the batch to its holder, until the holder confirms it."""
    step = step_at(state, batch.shaped_by)
    while "to" not in step.data and not step.creates:
        step = step_at(state, step.takes[0].parent)
    return step if step.data.get("to") == batch.holder and not step.received else None


def leg_to_undo(state: State, batch: Batch) -> Step | None:
    """The leg that a return would reverse: the last since the timber was converted, or the one that handed it over."""
    step = step_at(state, batch.shaped_by)
    last = None
    while len(step.takes) == 1 or step.type in LEG_TYPES:
        if step.type in (Return.TYPE, Processing.TYPE, Drying.TYPE):
            break
        if step.type in LEG_TYPES:
            if step.holder != batch.holder:
                return step
            last = last or step
        step = step_at(state, step.takes[0].parent)
    return last


def tonnes_per_m3(state: State, *parties: str) -> Decimal:
    """The factor saved by the first of these parties that has one, or else III.2.2's."""
    saved = (state.get(SavedFactor, party) for party in parties)
    return next((each.t_per_m3 for each in saved if each), methodology_of(state).factors["roundwood_load"].value)
