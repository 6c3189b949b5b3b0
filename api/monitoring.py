"""Health, readiness, metrics and logs. They name a route's pattern, never its address: a batch's code is a secret."""

import datetime
import json
import logging
import secrets
import time
import traceback
from pathlib import Path

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.process_collector import ProcessCollector
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cerna.api.wire import API_PREFIX
from cerna.ledger.problems import RefusedError
from cerna.ledger.store.ledger import Ledger

METHODS = frozenset(("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"))
BUCKETS_S = (0.005, 0.025, 0.1, 0.25, 1, 5, 30)

router = APIRouter()
log = logging.getLogger("cerna")


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Counter("cerna_requests", "Requests", ["method", "route", "status"], registry=registry)
        self.refusals = Counter("cerna_refusals", "Refused requests, by first problem", ["code"], registry=registry)
        self.seconds = Histogram(
            "cerna_request_seconds", "Time to answer", ["route"], registry=registry, buckets=BUCKETS_S
        )
        self.entries = Gauge("cerna_entries", "Entries in the log", registry=registry)
        self.ready = Gauge("cerna_ready", "1 if this process can append", registry=registry)


def _size_if_ready(ledger: Ledger) -> int:
    ledger.require_ready()
    with ledger.read() as snapshot:
        return snapshot.size


@router.get("/healthz")
async def health() -> dict[str, bool]:
    """The process is answering."""
    return {"alive": True}


@router.get("/readyz")
def readiness(request: Request) -> dict[str, int]:
    """The database and any synchronous standby answer, no history is lost, and this home has the key to sign with."""
    return {"entries": _size_if_ready(request.app.state.ledger)}


@router.get("/metrics")
def read_metrics(request: Request) -> Response:
    metrics: Metrics = request.app.state.metrics
    try:
        metrics.entries.set(_size_if_ready(request.app.state.ledger))
        metrics.ready.set(1)
    except RefusedError:
        metrics.ready.set(0)
    return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)


def _route_of(scope: Scope) -> str:
    pattern: str | None = getattr(scope.get("route"), "path", None)
    if pattern is None:
        return "other"
    under_prefix = scope["path"].startswith(API_PREFIX) and not pattern.startswith(API_PREFIX)
    return API_PREFIX + pattern if under_prefix else pattern


class Observed:
    """Counts and logs each request, under an id that its response carries."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        began, request_id, status = time.perf_counter(), secrets.token_hex(6), 500
        noted = scope.setdefault("state", {})

        async def send_observed(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message)["Request-Id"] = request_id
            await send(message)

        try:
            await self.app(scope, receive, send_observed)
        finally:
            seconds, route = time.perf_counter() - began, _route_of(scope)
            method = scope["method"] if scope["method"] in METHODS else "other"
            self.metrics.requests.labels(method, route, status).inc()
            self.metrics.seconds.labels(route).observe(seconds)
            fields = {"id": request_id, "method": method, "route": route, "status": status}
            fields |= {"ms": round(seconds * 1000, 1)} | noted.get("logged", {})
            if "problem" in fields:
                self.metrics.refusals.labels(fields["problem"]).inc()
            log.log(logging.ERROR if status >= 500 else logging.INFO, "request", extra={"fields": fields})


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        when = datetime.datetime.fromtimestamp(record.created, datetime.UTC).isoformat(timespec="milliseconds")
        # Other libraries put addresses and users' text into their messages' arguments.
        message = record.getMessage() if record.name == log.name else str(record.msg).partition("\n")[0]
        line = {"time": when, "level": record.levelname.lower(), "message": message, **getattr(record, "fields", {})}
        if record.exc_info and record.exc_info[0]:  # an exception's own text can quote a code or a name
            frames = traceback.extract_tb(record.exc_info[2])
            line["exception"] = record.exc_info[0].__name__
            line["stack"] = [f"{Path(frame.filename).name}:{frame.lineno} {frame.name}" for frame in frames]
        return json.dumps(line)


def log_as_json(*, requests: bool) -> None:
    """To standard error. Failures are always logged."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    log.setLevel(logging.INFO if requests else logging.WARNING)
