"""The HTTP service."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware

from cerna.api import monitoring
from cerna.api.caching import KeptPages, Tagged
from cerna.api.errors import PROBLEM_RESPONSES, handle_errors
from cerna.api.guards import Guards
from cerna.api.openapi import add_statement_schemas
from cerna.api.other_origins import HeadAsGet, OtherOrigins
from cerna.api.pages.failures import FailurePages
from cerna.api.rate_limit import DEFAULT_REQUESTS_PER_S, RateLimit
from cerna.api.wire import API_PREFIX
from cerna.ledger.discovery import load_modules
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.replica import ThroughReplica


def create_app(
    ledger: Ledger, base_url: str, requests_per_s: float = DEFAULT_REQUESTS_PER_S, replica: ThroughReplica | None = None
) -> FastAPI:
    app = FastAPI(
        title="Cerna",
        version=version("cerna"),
        description="A signed, append-only traceability ledger for construction timber.",
        openapi_url=f"{API_PREFIX}/openapi.json",
        docs_url=None,  # FastAPI's viewers load scripts from a CDN
        redoc_url=None,
    )
    app.state.ledger, app.state.base_url = ledger, base_url
    app.state.public_ledger, app.state.metrics = replica or ledger, monitoring.Metrics()
    app.include_router(monitoring.router, include_in_schema=False)
    for module in load_modules("cerna.api.routes"):
        app.include_router(module.router, prefix=API_PREFIX, responses=PROBLEM_RESPONSES)
    for module in load_modules("cerna.api.pages"):
        if hasattr(module, "router"):
            app.include_router(module.router, include_in_schema=False)
    handle_errors(app)
    add_statement_schemas(app)
    app.add_middleware(FailurePages)
    app.add_middleware(Tagged)
    app.add_middleware(GZipMiddleware, compresslevel=4)  # a phone in a forest pays for every byte
    app.add_middleware(KeptPages)
    app.add_middleware(Guards, RateLimit(requests_per_s))
    app.add_middleware(OtherOrigins)
    app.add_middleware(monitoring.Observed, app.state.metrics)
    app.add_middleware(HeadAsGet)
    return app
