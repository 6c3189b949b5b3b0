"""The rules and the methodology versions of this ledger, and the preview of a change to either."""

from fastapi import APIRouter, Response

from cerna.api.openapi import json_body
from cerna.api.requests import Body, Caller, TheLedger, decode_body
from cerna.api.wire import DraftRequest
from cerna.ledger.drafting.preview import preview
from cerna.ledger.formats.factor_files import factor_file
from cerna.ledger.views.access import forbidden
from cerna.ledger.views.methodologies import (
    MethodologySummary,
    MethodologyView,
    known_methodology,
    methodology_summaries,
    methodology_view,
)
from cerna.ledger.views.rules import ProjectEffect, RulesView, rules_view

router = APIRouter(tags=["calculation"])

_TOML = "application/toml"


@router.get("/rules")
def read_rules(ledger: TheLedger) -> RulesView:
    """The ledger's revision of the rules, and what an upgrade would change."""
    with ledger.read() as snapshot:
        return rules_view(snapshot.state)


@router.post("/previews", openapi_extra=json_body(DraftRequest))
def preview_rows(ledger: TheLedger, caller: Caller, body: Body) -> list[ProjectEffect]:
    """What rows such as an upgrade would do to each project. It writes nothing. For the registry."""
    if "registry" not in caller.roles:
        raise forbidden("the registry")
    with ledger.read() as snapshot:
        return preview(snapshot, caller, ledger.now(), decode_body(body, DraftRequest).rows)


@router.get("/methodologies")
def list_methodologies(ledger: TheLedger) -> list[MethodologySummary]:
    """Every version that this ledger has used, oldest first."""
    with ledger.read() as snapshot:
        return methodology_summaries(snapshot.state)


@router.get("/methodologies/{version}")
def read_methodology(ledger: TheLedger, version: str) -> MethodologyView:
    """Every factor, range and species value, with its source, and what differs from the version before."""
    with ledger.read() as snapshot:
        return methodology_view(snapshot.state, version)


@router.get("/methodologies/{version}/file", response_class=Response, responses={200: {"content": {_TOML: {}}}})
def read_factor_file(ledger: TheLedger, version: str) -> Response:
    """The factor set as a file to edit."""
    with ledger.read() as snapshot:
        methodology = known_methodology(snapshot.state, version)
    headers = {"Content-Disposition": f'attachment; filename="{methodology.version}.toml"'}
    return Response(factor_file(methodology), headers=headers, media_type=_TOML)
