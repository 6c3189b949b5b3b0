"""The end of a felling names its lot, and the ledger knows what its loads took."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.model import missing
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.handlers.settlements import loads_took_m3


@completes("felling_end")
def felling_end(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    if "lot" not in cells:
        raise RefusedError([missing("lot")])
    (batch,) = resolver.batches([cells["lot"]], "lot")
    taken_m3 = loads_took_m3(resolver.state, batch)
    if not taken_m3:
        message = f"Lot {batch.lot} is not a harvest from which loads have been drawn."
        raise refusal("not_a_felling", message, "Log its loads first, or correct its volume.", "lot")
    stated = resolver.fields("felling_end", {name: text for name, text in cells.items() if name != "lot"})
    return {"batch": batch.key, "volume_m3": plain(taken_m3), **stated}
