"""HEAD on every address, and CORS on the public standards documents, which other sites' verifiers fetch."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cerna.api.wire import API_PREFIX

# No request to these needs a key or a cookie, so another site learns nothing that its visitor could not tell it.
_OPEN_TO_OTHER_SITES = re.compile(
    r"/\.well-known/.*|/did\.json|/01/.*|/b/[^/]+"
    rf"|{API_PREFIX}/(passport-status/.*|batches/[^/]+/exports/.*|checkpoint|ledger|proofs/.*|openapi\.json)"
)
_METHODS = "GET, HEAD, OPTIONS"
_CORS = {"Access-Control-Allow-Origin": "*", "Access-Control-Expose-Headers": "Link, Location, ETag"}
_PREFLIGHT = {
    "Allow": _METHODS,
    "Access-Control-Allow-Methods": _METHODS,
    "Access-Control-Allow-Headers": "Accept, Accept-Language, Cache-Control, Content-Type, If-None-Match",
    "Access-Control-Max-Age": "86400",
}


class HeadAsGet:
    """Answers HEAD as GET would. The server leaves the body out, since its own scope still says HEAD."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["method"] == "HEAD":
            scope = {**scope, "method": "GET", "signed_method": "HEAD"}
        await self.app(scope, receive, send)


class OtherOrigins:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_open = scope["type"] == "http" and _OPEN_TO_OTHER_SITES.fullmatch(scope["path"])
        if not is_open or "authorization" in Headers(scope=scope):
            await self.app(scope, receive, send)
            return

        async def send_openly(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_CORS)
            await send(message)

        answer = Response(status_code=204, headers=_PREFLIGHT) if scope["method"] == "OPTIONS" else self.app
        await answer(scope, receive, send_openly)
