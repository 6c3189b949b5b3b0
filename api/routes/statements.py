"""Writing. A statement carries its own signature, so anyone may deliver it."""

from collections.abc import Sequence

import msgspec
from fastapi import APIRouter, Response
from typing_extensions import TypedDict

from cerna.api.openapi import json_body, json_content
from cerna.api.requests import Body, Caller, TheLedger, decode_body
from cerna.api.wire import (
    MAX_STATEMENTS_PER_REQUEST,
    DraftRequest,
    SentAttachment,
    SignedStatement,
    Submission,
    Submissions,
)
from cerna.ledger.drafting.planner import Planner
from cerna.ledger.drafting.rows import Plan
from cerna.ledger.log import canonical
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.statement import Signed
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.views.receipts import ReceiptView, receipt_view

router = APIRouter(tags=["statements"])

_ALREADY_THERE: dict[int | str, dict[str, str]] = {200: {"description": "It was already in the log: the first receipt"}}


class Receipts(TypedDict):
    receipts: list[ReceiptView]


def _append(
    ledger: Ledger, sent: Sequence[SignedStatement], attachments: Sequence[SentAttachment], response: Response
) -> list[ReceiptView]:
    try:
        signed = [Signed(canonical.encode_trusted(each.statement), each.signature) for each in sent]
    except RecursionError:
        raise refusal("bad_request", "A statement nests too deeply.", "See /api/v1/openapi.json.") from None
    receipts = ledger.append(signed, [Attachment(file.name, file.content, file.salt) for file in attachments])
    if all(receipt.repeated for receipt in receipts):
        response.status_code = 200
    return [receipt_view(receipt) for receipt in receipts]


@router.post("/statements", status_code=201, responses=_ALREADY_THERE, openapi_extra=json_body(Submission))
def submit_statement(ledger: TheLedger, body: Body, response: Response) -> ReceiptView:
    """Appends one statement. The receipt is given only once it is on disk."""
    sent = decode_body(body, Submission)
    try:
        return _append(ledger, [sent], sent.attachments, response)[0]
    except RefusedError as error:
        raise error.at(row=None) from None


@router.post("/statements/bulk", status_code=201, responses=_ALREADY_THERE, openapi_extra=json_body(Submissions))
def submit_statements(ledger: TheLedger, body: Body, response: Response) -> Receipts:
    """Appends every statement, in order, or none. In an error, `row` counts statements from 1."""
    sent = decode_body(body, Submissions)
    return {"receipts": _append(ledger, sent.statements, sent.attachments, response)}


@router.post("/drafts", responses={200: json_content(Plan)}, openapi_extra=json_body(DraftRequest))
def draft_statements(ledger: TheLedger, caller: Caller, body: Body) -> Response:
    """Tries rows that name lots and parties, and returns statements to sign. It writes nothing."""
    asked = decode_body(body, DraftRequest)
    with ledger.read() as snapshot:
        others = "registry" in caller.roles
        planner = Planner(
            snapshot, caller, ledger.now(), asked.options, others=others, most_drafts=MAX_STATEMENTS_PER_REQUEST
        )
        plan = planner.plan(asked.rows)
        size = snapshot.size
    ledger.require_replicated(size)  # "already logged" is as good as a receipt
    return Response(msgspec.json.encode(plan), media_type="application/json")
