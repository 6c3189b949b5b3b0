"""What the ledger would say to some events, asked before they are signed."""

from typing import Annotated

from fastapi import APIRouter
from msgspec import Meta, Struct
from typing_extensions import TypedDict

from cerna.api.openapi import json_body
from cerna.api.requests import Body, Caller, TheLedger, decode_body
from cerna.ledger.drafting.trial import Outcome, UnsignedEvent, try_events

MAX_EVENTS_PER_TRIAL = 500

router = APIRouter(tags=["statements"])


class TrialRequest(Struct, forbid_unknown_fields=True):
    events: Annotated[list[UnsignedEvent], Meta(max_length=MAX_EVENTS_PER_TRIAL)]


class Trial(TypedDict):
    outcomes: list[Outcome]


@router.post("/trials", openapi_extra=json_body(TrialRequest))
def try_statements(ledger: TheLedger, caller: Caller, body: Body) -> Trial:
    """Gives the findings or the refusal of unsigned events, tried in order as the caller's. It writes nothing."""
    asked = decode_body(body, TrialRequest)
    with ledger.read() as snapshot:
        return {"outcomes": try_events(snapshot, caller, ledger.now(), asked.events)}
