"""The HTTP service."""

from importlib.metadata import version

from fastapi import FastAPI

from cerna.api.errors import PROBLEM_RESPONSES, handle_errors
from cerna.api.guards import Guards
from cerna.api.openapi import add_statement_schemas
from cerna.ledger.discovery import load_modules
from cerna.ledger.store.ledger import Ledger

API_PREFIX = "/api/v1"


def create_app(ledger: Ledger, base_url: str) -> FastAPI:
    app = FastAPI(
        title="Cerna",
        version=version("cerna"),
        description="A signed, append-only traceability ledger for construction timber.",
        openapi_url=f"{API_PREFIX}/openapi.json",
        docs_url=None,  # FastAPI's viewers load scripts from a CDN
        redoc_url=None,
    )
    app.state.ledger, app.state.base_url = ledger, base_url
    for module in load_modules("cerna.api.routes"):
        app.include_router(module.router, prefix=API_PREFIX, responses=PROBLEM_RESPONSES)
    for module in load_modules("cerna.api.pages"):
        if hasattr(module, "router"):
            app.include_router(module.router, include_in_schema=False)
    handle_errors(app)
    add_statement_schemas(app)
    app.add_middleware(Guards)
    return app
