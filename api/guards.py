"""What holds for every request: limits on its body and its rate, and safe response headers."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cerna.api.anonymous_work import Meter
from cerna.api.errors import refusal_response
from cerna.api.rate_limit import RateLimit
from cerna.api.wire import API_PREFIX
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.store.metering import row_meter

MAX_BODY_BYTES = 64 * 1024 * 1024
MAX_BODY_BYTES_BY_PATH = {f"{API_PREFIX}/files": 512 * 1024 * 1024}  # routes that stream their body to disk

SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
        "manifest-src 'self'; worker-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",  # a batch's address is its secret
}


def _too_large(limit_bytes: int) -> RefusedError:
    return refusal("too_large", f"The request is over {limit_bytes >> 20} MiB.", "Send it in parts.")


class Guards:
    def __init__(self, app: ASGIApp, rate_limit: RateLimit) -> None:
        self.app, self.rate_limit = app, rate_limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        received_bytes, limit_bytes = 0, MAX_BODY_BYTES_BY_PATH.get(scope["path"], MAX_BODY_BYTES)

        # Behind a trusted proxy, the server has already put the forwarded address in `client`.
        host = scope["client"][0] if scope.get("client") else ""
        meter = scope.setdefault("state", {})["meter"] = Meter(self.rate_limit, host)
        # A write is not metered: its statements are signed, and it may commit other callers' too.
        meter.is_anonymous = scope["method"] in ("GET", "HEAD")

        async def receive_limited() -> Message:
            nonlocal received_bytes
            message = await receive()
            received_bytes += len(message.get("body", b""))
            if received_bytes > limit_bytes:
                raise _too_large(limit_bytes)
            return message

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in SECURITY_HEADERS.items():
                    headers.setdefault(name, value)
                meter.count_answer(0, headers.get("content-type", ""))
            else:
                meter.count_answer(len(message.get("body", b"")))
            await send(message)

        declared = Headers(scope=scope).get("content-length", "")
        if wait_s := self.rate_limit.wait_s(host):
            message = (
                f"This address has asked for over {self.rate_limit.requests_per_s:g} requests' worth of work a second."
            )
            too_many = refusal("too_many_requests", message, f"Wait {wait_s} s; send statements in bulk.", retry=True)
            response = refusal_response(scope, too_many.problems)
            response.headers["Retry-After"] = str(wait_s)
            await response(scope, receive, send_guarded)
        elif declared.isdecimal() and int(declared) > limit_bytes:
            await refusal_response(scope, _too_large(limit_bytes).problems)(scope, receive, send_guarded)
        else:
            metered = row_meter.set(meter.count_rows if meter.is_anonymous else None)
            try:
                await self.app(scope, receive_limited, send_guarded)
            finally:
                row_meter.reset(metered)
