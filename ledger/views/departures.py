"""The loads that have left a lot, as far as a reader may know of them."""

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.replay.lookups import has_mandate, steps_at
from cerna.ledger.replay.records import Batch, Party, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader
from cerna.ledger.views.figures import exact

MAX_LOADS_LISTED = 200


class Departure(TypedDict):
    batch: str | None  # null, like `lot` and `to`, for a haulier that had no part in it
    lot: str | None
    to: str | None
    author: str
    date: str
    ref: str | None
    mass_t: str | None
    volume_m3: str  # taken from this lot


class Departures(TypedDict):
    items: list[Departure]
    more: bool  # whether there are earlier ones


def _has_part_in(reader: Reader, leg: Step) -> bool:
    return reader.is_among(leg.holder, leg.author, leg.data.get("to"))


def _might_log_again(state: State, reader: Reader, leg: Step) -> bool:
    """A haulier learns of the loads that its customer signed itself, and never of another haulier's."""
    return reader.party is not None and leg.author == leg.holder and has_mandate(state, leg.holder, reader.party.key)


def _departure(state: State, source: Batch, leg: Step, reader: Reader) -> Departure:
    is_open = _has_part_in(reader, leg)
    return {
        "batch": leg.batch if is_open else None,
        "lot": state.need(Batch, leg.batch).lot if is_open else None,
        "to": state.need(Party, leg.data["to"]).name if is_open and "to" in leg.data else None,
        "author": state.need(Party, leg.author).name,
        "date": leg.date,
        "ref": leg.data.get("ref"),
        "mass_t": leg.data.get("mass_t"),
        "volume_m3": exact(sum((take.volume_m3 for take in leg.takes if take.batch == source.key), ZERO)),
    }


def departures(state: State, source: Batch, reader: Reader) -> Departures:
    """Newest first. A lot that travels whole has that leg in its own history instead."""
    legs = [
        step
        for step in steps_at(state, sorted(source.steps, reverse=True))
        if step.type in ("transport", "delivery")
        and step.batch != source.key
        and not step.voided
        and any(take.batch == source.key for take in step.takes)
        and (_has_part_in(reader, step) or _might_log_again(state, reader, step))
    ]
    items = [_departure(state, source, leg, reader) for leg in legs[:MAX_LOADS_LISTED]]
    return {"items": items, "more": len(legs) > MAX_LOADS_LISTED}
