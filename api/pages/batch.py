"""The page that a label's QR code opens, and the form for a label that will not scan."""

import re
from typing import Annotated
from urllib.parse import parse_qs

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from cerna.api.caching import etag_of
from cerna.api.pages.buyer.story import DETAILS, Story
from cerna.api.pages.language import remember_language
from cerna.api.pages.rendering import render
from cerna.api.requests import TheLedger, Token, with_label
from cerna.ledger.events.codes import CODE_LENGTH, TOKEN_PARAMETER, read_code, read_token, token_query
from cerna.ledger.replay.records import Batch
from cerna.ledger.store.changes import RestsOn
from cerna.ledger.views.access import ANYONE

router = APIRouter()

MAX_HTML_BYTES = 68_000  # with its stylesheets and scripts, the page stays under 100 kB
MAX_TYPED_CHARACTERS = 200


@router.get("/")
def front_page(request: Request) -> Response:
    return render(request, "find.html", typed="", problem=None)


def _not_found(request: Request, typed: str) -> Response:
    problem = "unknown" if read_code(typed) else "malformed"
    return render(request, "find.html", status=404, typed=typed[:MAX_TYPED_CHARACTERS], problem=problem)


def _to_page(request: Request, code: str, token: str) -> Response:
    response = RedirectResponse(f"/b/{code}{token_query(read_token(token))}", 303)
    remember_language(request, response)
    return response


def _code_and_token(typed: str) -> tuple[str, str]:
    """From a pasted address, or from the code and the token after it as a label prints them."""
    address, _, query = typed.strip().partition("?")
    last = address.strip().rstrip("/").rpartition("/")[2]
    symbols = re.sub(r"[-\s]", "", last)
    if read_token(symbols[CODE_LENGTH:]):
        return symbols[:CODE_LENGTH], symbols[CODE_LENGTH:]
    return last, parse_qs(query).get(TOKEN_PARAMETER, [""])[0]


@router.get("/b")
def typed_code(request: Request, ledger: TheLedger, typed: Annotated[str, Query(alias="code")] = "") -> Response:
    """Takes a code, or a whole address that was pasted."""
    if not typed.strip():
        return front_page(request)
    typed, token = _code_and_token(typed)
    with ledger.read() as snapshot:
        batch = snapshot.state.get(Batch, read_code(typed) or "")
    return _to_page(request, batch.key, token) if batch else _not_found(request, typed)


@router.get("/b/{code}")
def batch_page(request: Request, ledger: TheLedger, code: str, token: Token = "", story: str = "") -> Response:
    """`story=long` tells more of a long history."""
    reader = with_label(ANYONE, ledger, code, token)
    with ledger.read() as snapshot:
        batch = snapshot.state.get(Batch, read_code(code) or "")
        if batch is None:
            return _not_found(request, code)
        if code != batch.key:  # the browser's check takes the code from the address
            return _to_page(request, batch.key, token)
        lot = reader.lot(snapshot.state, batch)
        told = Story(snapshot, lot, read_token(token) if reader.label_of else None, is_long=story == "long")
        for detail in DETAILS:
            response = render(request, "batch.html", story=told, batch=told.batch, detail=detail)
            if len(response.body) <= MAX_HTML_BYTES:
                break
    # Without the log's size, so that every node gives the same tag while other lots are appended to.
    response.headers["ETag"] = etag_of(bytes(response.body).replace(b'data-size="%d"' % told.size, b""))
    request.state.rests_on = RestsOn(told.size, told.codes, lot.shaped_by)
    return response
