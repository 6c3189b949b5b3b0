"""Handovers of the ledger's key, and witnesses' cosignatures."""

from typing import Annotated

from fastapi import APIRouter, Body

from cerna.api.requests import Caller, TheLedger
from cerna.ledger.log.canonical import MAX_INTEGER, from_base64
from cerna.ledger.log.checkpoint import MAX_SIGNATURES, CheckpointError, split_note
from cerna.ledger.log.cosignature import cosigned_at, witness_key
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Key
from cerna.ledger.views.trust import HandoverView, handovers_view

router = APIRouter(tags=["log"])


@router.get("/handovers")
def list_handovers(ledger: TheLedger) -> list[HandoverView]:
    """Each change of the ledger's key, oldest first, signed by the key before."""
    with ledger.read() as snapshot:
        return handovers_view(snapshot.state)


@router.post("/cosignatures", status_code=204)
def add_cosignature(
    ledger: TheLedger,
    caller: Caller,
    size: Annotated[int, Body(ge=1, le=MAX_INTEGER)],
    line: Annotated[str, Body(pattern="^— [!-~]{1,100} [!-~]{1,120}\n$")],
) -> None:
    """Adds a verifier's C2SP cosignature line to the checkpoint of that size."""
    if "verifier" not in caller.roles:
        raise refusal("forbidden", "Only a verifier may cosign.", "Sign as one.")
    with ledger.read() as snapshot:
        note, keys = snapshot.checkpoint(size), snapshot.state.scan(Key, caller.key)
    current = [witness_key(caller.key, from_base64(key.key)) for key in keys if key.revoked_at is None]
    try:
        text, signatures = split_note(note)
        valid = len(signatures) < MAX_SIGNATURES and any(cosigned_at(f"{text}\n{line}", key) for key in current)
    except CheckpointError:
        valid = False
    if not valid:
        raise refusal(
            "bad_signature", "That is not your cosignature of that checkpoint.", "Use `cerna witness`.", "line"
        )
    ledger.add_cosignature(size, caller.key, line)
