"""What routes take from a request: the ledger, the caller, the body and the page."""

import dataclasses
import hmac
from typing import Annotated, TypeVar

import msgspec
from fastapi import Depends, Query, Request
from fastapi.security import APIKeyHeader

from cerna.ledger.events.codes import TOKEN_PARAMETER, read_code, read_token
from cerna.ledger.log.canonical import MAX_INTEGER
from cerna.ledger.log.request import authorized_key
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Batch, Key, Party
from cerna.ledger.replay.state import R, State
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.views.access import ANYONE, Reader
from cerna.ledger.views.paging import MAX_PAGE_ITEMS

S = TypeVar("S")

_SIGNED_REQUEST = APIKeyHeader(
    name="Authorization",
    scheme_name="SignedRequest",
    description="`Cerna key=…,time=…,signature=…`, signed with a party's key",
    auto_error=False,
)


def ledger_for(request: Request) -> Ledger:
    """Only unsigned reads may go to a replica, so that a revoked key is never honoured late."""
    public = request.method in ("GET", "HEAD") and "authorization" not in request.headers
    ledger: Ledger = request.app.state.public_ledger if public else request.app.state.ledger
    return ledger


async def _ledger(request: Request) -> Ledger:
    return ledger_for(request)


async def _body(request: Request) -> bytes:
    return await request.body()


TheLedger = Annotated[Ledger, Depends(_ledger)]
Body = Annotated[bytes, Depends(_body)]
After = Annotated[str, Query(pattern="^[!-~]{0,100}$", description="`next` of the page before")]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE_ITEMS)]
Name = Annotated[str, Query(pattern=r"^[^\x00-\x1f]{1,300}$")]
Token = Annotated[str, Query(alias=TOKEN_PARAMETER, description="The token on the lot's label")]
Count = Annotated[int, Query(ge=0, le=MAX_INTEGER)]


def _optional_caller(
    request: Request, ledger: TheLedger, header: Annotated[str | None, Depends(_SIGNED_REQUEST)]
) -> Party | None:
    if header is None:
        return None
    method = request.scope.get("signed_method", request.method)
    query = request.scope["query_string"].decode("latin-1")
    target = request.scope["raw_path"].decode("latin-1") + (f"?{query}" if query else "")
    with ledger.read() as snapshot:
        now_s = int(ledger.clock().timestamp())
        key = snapshot.state.get(Key, authorized_key(header, snapshot.settings.origin, method, target, now_s))
        if key is None or key.revoked_at is not None or key.invitation_until:
            raise refusal("unauthenticated", "That key is not a party's current key.", "Sign with one that is.")
        request.state.meter.is_anonymous = False
        request.state.job = key.job
        return snapshot.state.need(Party, key.party)


OptionalCaller = Annotated[Party | None, Depends(_optional_caller)]


async def _caller(caller: OptionalCaller) -> Party:
    if caller is None:
        raise refusal("unauthenticated", "This needs a party's key.", "Sign the request: see docs/reference/api.md.")
    return caller


Caller = Annotated[Party, Depends(_caller)]


def _any_reader(request: Request, ledger: TheLedger, caller: OptionalCaller) -> Reader:
    if caller is None:
        return ANYONE
    with ledger.read() as snapshot:
        return Reader.of(snapshot.state, caller, ledger.now()[:10], request.state.job)


AnyReader = Annotated[Reader, Depends(_any_reader)]


async def _signed_reader(_caller: Caller, reader: AnyReader) -> Reader:
    return reader


SignedReader = Annotated[Reader, Depends(_signed_reader)]


async def _overseer(caller: Caller, reader: AnyReader) -> Party:
    reader.require_oversight()
    return caller


Overseer = Annotated[Party, Depends(_overseer)]


def with_label(reader: Reader, ledger: Ledger, typed_code: str, typed_token: str) -> Reader:
    """A wrong token opens what the code alone does, so that a misprint still shows the lot's origin."""
    code = read_code(typed_code)
    token = read_token(typed_token)
    is_right = code and token and hmac.compare_digest(token, ledger.label_token(code))
    return dataclasses.replace(reader, label_of=code) if is_right else reader


def _label_reader(ledger: TheLedger, reader: AnyReader, code: str, token: Token = "") -> Reader:
    return with_label(reader, ledger, code, token)


LabelReader = Annotated[Reader, Depends(_label_reader)]


def decode_body(body: bytes, struct: type[S]) -> S:
    try:
        return msgspec.json.decode(body, type=struct)
    except (ValueError, RecursionError) as error:
        raise refusal("bad_request", f"The body cannot be read: {error}.", "See /api/v1/openapi.json.") from None


def by_code(state: State, record_type: type[R], typed: str) -> R:
    record = state.get(record_type, code) if (code := read_code(typed)) else None
    if record is None:
        raise refusal("not_found", f"No {record_type.KIND} has that code.", "Check it letter by letter.", "code")
    return record


def lot_for(reader: Reader, state: State, typed: str) -> Batch:
    """As much of the lot with that code as this reader may see."""
    return reader.lot(state, by_code(state, Batch, typed))
