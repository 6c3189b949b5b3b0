"""What a person sees where a program would get a problem document."""

import re

from fastapi import Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cerna.api.errors import MEDIA_TYPE
from cerna.api.pages.rendering import render

_DOWNLOAD = re.compile(r"/api/v1/batches/\w+/[\w/]+\.\w+")  # which a label's page links to


def _wants_page(scope: Scope) -> bool:
    if scope["type"] != "http" or scope["method"] != "GET":
        return False
    if scope["path"].startswith("/api/") and not _DOWNLOAD.fullmatch(scope["path"]):
        return False
    return "text/html" in Headers(scope=scope).get("accept", "")


class FailurePages:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        status = 0

        async def send_unless_problem(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                is_problem = Headers(raw=message["headers"]).get("content-type") == MEDIA_TYPE
                status = message["status"] if is_problem else 0
            if not status:
                await send(message)

        await self.app(scope, receive, send_unless_problem if _wants_page(scope) else send)
        if status:
            kind = "missing" if status == 404 else "busy" if status == 429 or status >= 500 else "refused"
            await render(Request(scope), "failure.html", status=status, kind=kind)(scope, receive, send)
