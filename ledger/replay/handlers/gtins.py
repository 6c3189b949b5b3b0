"""Remembers who first stated each GTIN, so that nobody else can take over its addresses. It refuses nothing."""

from cerna.ledger.events.types.timber import Conversion, TimberEvent
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.handlers.timber import timber_event
from cerna.ledger.replay.state import Record


class GtinClaim(Record, frozen=True):
    KIND = "gtin"

    party: str


def claim_gtin(act: Act, event: TimberEvent) -> None:
    if isinstance(event, Conversion) and event.gtin and act.state.get(GtinClaim, event.gtin) is None:
        act.state.put(GtinClaim(event.gtin, act.author.key))


@handles(Conversion)
def conversion(act: Act, event: Conversion) -> None:
    timber_event(act, event)
    claim_gtin(act, event)
