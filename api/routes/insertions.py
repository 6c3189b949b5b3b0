"""Finding the place of an event that is logged late."""

import datetime

from fastapi import APIRouter

from cerna.api.requests import Caller, Count, TheLedger, by_code
from cerna.ledger.replay.records import Batch
from cerna.ledger.views.insertion import Place, place_in_history

router = APIRouter(tags=["batches"])


@router.get("/batches/{code}/place")
def read_place(
    ledger: TheLedger, caller: Caller, code: str, date: datetime.date | None = None, entry: Count | None = None
) -> Place:
    """The event that a missed one goes before: the lot's first after `date`, or after `entry`.

    It is null unless the caller held the lot then, or hauls for whoever did.
    """
    with ledger.read() as snapshot:
        batch = by_code(snapshot.state, Batch, code)
        return place_in_history(snapshot.state, batch, caller.key, date.isoformat() if date else "", entry)
