"""What routes take from a request: the ledger, the caller, the body and the page."""

from typing import Annotated, TypeVar

import msgspec
from fastapi import Depends, Query, Request
from fastapi.security import APIKeyHeader

from cerna.ledger.events.codes import read_code
from cerna.ledger.log.canonical import MAX_INTEGER
from cerna.ledger.log.request import authorized_key
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.records import Key, Party
from cerna.ledger.replay.state import R, State
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.views.paging import MAX_PAGE_ITEMS
from cerna.ledger.views.search import oversees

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
Count = Annotated[int, Query(ge=0, le=MAX_INTEGER)]


def _optional_caller(
    request: Request, ledger: TheLedger, header: Annotated[str | None, Depends(_SIGNED_REQUEST)]
) -> Party | None:
    if header is None:
        return None
    query = request.scope["query_string"].decode("latin-1")
    target = request.scope["raw_path"].decode("latin-1") + (f"?{query}" if query else "")
    with ledger.read() as snapshot:
        now_s = int(ledger.clock().timestamp())
        key = snapshot.state.get(Key, authorized_key(header, snapshot.settings.origin, request.method, target, now_s))
        if key is None or key.revoked_at is not None or key.invitation_until:
            raise refusal("unauthenticated", "That key is not a party's current key.", "Sign with one that is.")
        return snapshot.state.need(Party, key.party)


OptionalCaller = Annotated[Party | None, Depends(_optional_caller)]


async def _caller(caller: OptionalCaller) -> Party:
    if caller is None:
        raise refusal("unauthenticated", "This needs a party's key.", "Sign the request: see docs/api.md.")
    return caller


Caller = Annotated[Party, Depends(_caller)]


def forbidden(who_may: str) -> RefusedError:
    return refusal("forbidden", f"Only {who_may} may read this.", "Sign as one of them.")


async def _overseer(caller: Caller) -> Party:
    if not oversees(caller):
        raise forbidden("a verifier or the registry")
    return caller


Overseer = Annotated[Party, Depends(_overseer)]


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
