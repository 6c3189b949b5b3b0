"""Energy bills, before they are signed."""

from itertools import islice
from typing import Any

from fastapi import APIRouter

from cerna.api.requests import After, Body, Caller, Limit, TheLedger, decode_body
from cerna.ledger.drafting.trial import UnsignedEvent, try_events
from cerna.ledger.events.model import struct_schema
from cerna.ledger.events.types.settlements import EnergyBill
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.records import index_key
from cerna.ledger.views.energy import BillShares, PendingEnergy, bill_shares, pending_energy
from cerna.ledger.views.paging import MAX_PAGE_ITEMS, Page

router = APIRouter(tags=["bills"])

_BILL = {"requestBody": {"required": True, "content": {"application/json": {"schema": struct_schema(EnergyBill)}}}}


@router.get("/bills/pending")
def list_pending_energy(
    ledger: TheLedger, caller: Caller, after: After = "", limit: Limit = MAX_PAGE_ITEMS
) -> Page[PendingEnergy]:
    """The caller's events whose energy waits for a bill."""
    with ledger.read() as snapshot:
        items = list(islice(pending_energy(snapshot.state, caller.key, after), limit + 1))
    return {"items": items[:limit], "next": index_key(items[limit - 1]["entry"]) if len(items) > limit else None}


@router.post("/bills/shares", openapi_extra=_BILL)
def share_bill(ledger: TheLedger, caller: Caller, body: Body) -> BillShares:
    """How the data of an `energy_bill` would be shared, or why it would be refused. It writes nothing."""
    now = ledger.now()
    bill = UnsignedEvent(EnergyBill.TYPE, now[:10], decode_body(body, dict[str, Any]))
    with ledger.read() as snapshot:
        try:
            try_events(snapshot, caller, now, [bill])
        except RefusedError as error:
            raise error.at(row=None) from None
        return bill_shares(snapshot.state, snapshot.size)
