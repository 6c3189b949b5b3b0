"""ETags for every answer, and labels' pages kept in memory for as long as the log leaves them true."""

import sqlite3
import time
from collections import OrderedDict
from dataclasses import dataclass
from hashlib import blake2b

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cerna.ledger.problems import RefusedError
from cerna.ledger.store.changes import Changes, RestsOn

MAX_KEPT_BYTES = 32 * 1024 * 1024
MAX_KEPT_S = 60  # a late cosignature of an old checkpoint changes a page without changing the log's end

_PAGE_VARIES_BY = (b"accept", b"accept-encoding", b"accept-language", b"cookie", b"origin")
_NOT_IN_A_304 = (b"content-length", b"content-type", b"content-encoding")

RawHeaders = list[tuple[bytes, bytes]]


def etag_of(body: bytes) -> str:
    """Weak, so that it stands for the compressed body too."""
    return f'W/"{blake2b(body, digest_size=12).hexdigest()}"'


async def _answer(scope: Scope, send: Send, headers: RawHeaders, body: bytes) -> None:
    """Sends a whole 200, or a 304 if the client has it already."""
    known = Headers(scope=scope).get("if-none-match")
    etag = Headers(raw=headers).get("etag", "").removeprefix("W/") if known else ""
    if known and etag and {"*", etag} & {each.strip().removeprefix("W/") for each in known.split(",")}:
        kept = [header for header in headers if header[0] not in _NOT_IN_A_304]
        await send({"type": "http.response.start", "status": 304, "headers": kept})
        await send({"type": "http.response.body", "body": b""})
        return
    await send({"type": "http.response.start", "status": 200, "headers": list(headers)})
    await send({"type": "http.response.body", "body": body})


class Tagged:
    """Gives an ETag to each answer that comes in one piece and has none."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "GET" or not scope["path"].startswith(("/api/", "/registry")):
            await self.app(scope, receive, send)
            return
        start: Message | None = None

        async def send_tagged(message: Message) -> None:
            nonlocal start
            if message["type"] == "http.response.start" and message["status"] == 200:
                start = message
                return
            held, start = start, None
            if held and message["type"] == "http.response.body" and not message.get("more_body"):
                headers = MutableHeaders(scope=held)
                headers.setdefault("ETag", etag_of(message["body"]))
                headers.setdefault("Cache-Control", "private, no-cache")
                await _answer(scope, send, headers.raw, message["body"])
                return
            if held:
                await send(held)
            await send(message)

        await self.app(scope, receive, send_tagged)


@dataclass(frozen=True, slots=True)
class _Kept:
    headers: RawHeaders
    body: bytes
    route: object
    era: int
    rests_on: RestsOn
    until_s: float


class KeptPages:
    """Keeps the pages whose route set `request.state.rests_on`.

    Every scan first asks the primary database where the log ends, so no node serves a page that has gone stale.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._changes: Changes | None = None
        self._pages: OrderedDict[tuple[object, ...], _Kept] = OrderedDict()
        self._size_bytes = 0

    @staticmethod
    async def _check(changes: Changes, kept: _Kept | None) -> tuple[int | None, bool]:
        """The era, and whether the page still holds. With the primary out of reach, nothing is kept or reused."""
        made = (kept.rests_on, kept.era) if kept and time.monotonic() < kept.until_s else (None, -1)
        try:
            return changes.catch_up(*made) if changes.is_instant else await run_in_threadpool(changes.catch_up, *made)
        except (RefusedError, sqlite3.Error):
            return None, False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_scan = scope["type"] == "http" and scope["method"] == "GET" and scope["path"].startswith("/b/")
        if not is_scan:
            await self.app(scope, receive, send)
            return
        self._changes = self._changes or Changes(scope["app"].state.ledger.database)
        key = (scope["path"], scope["query_string"], *(each for each in scope["headers"] if each[0] in _PAGE_VARIES_BY))
        kept = self._pages.get(key)
        era, holds = await self._check(self._changes, kept)
        if kept and holds:
            scope["route"] = kept.route
            await _answer(scope, send, kept.headers, kept.body)
            return
        messages: list[Message] = []

        async def collect(message: Message) -> None:
            messages.append(message)

        await self.app(scope, receive, collect)
        rests_on = scope.get("state", {}).get("rests_on")
        if rests_on is None or messages[0]["status"] != 200:
            for message in messages:
                await send(message)
            return
        headers = list(messages[0]["headers"])
        body = b"".join(message["body"] for message in messages[1:])
        if era is not None:
            self._keep(key, _Kept(headers, body, scope.get("route"), era, rests_on, time.monotonic() + MAX_KEPT_S))
        await _answer(scope, send, headers, body)

    def _keep(self, key: tuple[object, ...], page: _Kept) -> None:
        if len(repr(key)) > len(page.body):  # only bodies are counted, so huge headers must not be kept beside them
            return
        if replaced := self._pages.pop(key, None):
            self._size_bytes -= len(replaced.body)
        self._pages[key] = page
        self._size_bytes += len(page.body)
        while self._size_bytes > MAX_KEPT_BYTES:
            self._size_bytes -= len(self._pages.popitem(last=False)[1].body)
