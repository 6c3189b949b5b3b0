"""What a label's address gives to programs: the passport and linkset, their issuer, and GS1 Digital Link."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, RedirectResponse
from fastapi.routing import APIRoute
from starlette.datastructures import Headers
from starlette.routing import Match
from starlette.types import Scope as AsgiScope

from cerna.api.requests import Token, ledger_for, lot_for, with_label
from cerna.api.routes.exports import scope_of
from cerna.ledger.exports import credentials, digital_link
from cerna.ledger.exports.passport import passport
from cerna.ledger.problems import refusal
from cerna.ledger.views.access import ANYONE

router = APIRouter()

_NEGOTIATED = {"Vary": "Accept", "Cache-Control": "no-cache"}


def _weights(accept: str) -> dict[str, float]:
    weights = {}
    for offer in accept.lower().replace(" ", "").split(","):
        media_type, *parameters = offer.split(";")
        try:
            weights[media_type] = next((float(each[2:]) for each in parameters if each.startswith("q=")), 1.0)
        except ValueError:
            continue
    return weights


def preferred_alternate(headers: Headers) -> str | None:
    """An alternate that is asked for by name, and no less than the page. Wildcards mean the page."""
    weights = _weights(",".join(headers.getlist("accept")))
    page = weights.get("text/html", weights.get("text/*", weights.get("*/*", 0.0)))
    best = max((credentials.MEDIA_TYPE, digital_link.MEDIA_TYPE), key=lambda each: weights.get(each, 0.0))
    return best if weights.get(best, 0.0) > 0 and weights[best] >= page else None


class _AlternateRoute(APIRoute):
    """Lets any other request fall through to the page, whose router is mounted after this one."""

    def matches(self, scope: AsgiScope) -> tuple[Match, AsgiScope]:
        if scope["type"] == "http" and preferred_alternate(Headers(scope=scope)):
            return super().matches(scope)
        return Match.NONE, {}


def batch_alternate(request: Request, code: str, token: Token = "") -> Response:
    reader = with_label(ANYONE, ledger_for(request), code, token)
    with scope_of(request, reader) as scope:
        scope.batch = lot_for(reader, scope.state, code)
        if preferred_alternate(request.headers) == digital_link.MEDIA_TYPE:
            return JSONResponse(digital_link.linkset(scope, scope.batch), 200, _NEGOTIATED, digital_link.MEDIA_TYPE)
        return Response(credentials.secured(scope, passport(scope)), 200, _NEGOTIATED, credentials.MEDIA_TYPE)


router.add_api_route("/b/{code}", batch_alternate, route_class_override=_AlternateRoute)


@router.get("/.well-known/did.json")
@router.get("/did.json")  # where did:web looks when the base URL has a path
def did_document(request: Request) -> Response:
    with scope_of(request) as scope:
        return JSONResponse(credentials.did_document(scope), media_type="application/did+json")


@router.get("/.well-known/gs1resolver")
def resolver_description(request: Request) -> Response:
    return JSONResponse(digital_link.description(request.app.state.base_url))


@router.get("/01/{gtin}/10/{lot:path}")
def resolve_lot(request: Request, gtin: str, lot: str) -> Response:
    return _resolved(request, gtin, f"10/{lot}")


@router.get("/01/{address:path}")
def resolve_other_address(request: Request, address: str) -> Response:
    gtin, _, rest = address.partition("/")
    return _resolved(request, gtin, rest)


def _resolved(request: Request, gtin: str, rest: str) -> Response:
    link_type = request.query_params.get("linkType", "")
    with scope_of(request) as scope:
        batch = digital_link.find(scope.state, gtin, rest)
        address = digital_link.address_of(scope.base_url, gtin.zfill(14), batch.lot)
        headers = _NEGOTIATED | {
            "Link": f'<{address}?linkType=linkset>; rel="linkset"; type="{digital_link.MEDIA_TYPE}"'
        }
        if link_type in ("linkset", "all") or preferred_alternate(request.headers) == digital_link.MEDIA_TYPE:
            return JSONResponse(digital_link.linkset(scope, batch), 200, headers, digital_link.MEDIA_TYPE)
        name = link_type.removeprefix("gs1:").removeprefix(digital_link.VOCABULARY) or "defaultLink"
        if (link := digital_link.links(scope, batch).get(name)) is None:
            raise refusal("not_found", "The lot has no link of that type.", "linkType=linkset lists them.", "linkType")
    query = request.scope["query_string"].decode("latin-1")
    return RedirectResponse(link["href"] + f"?{query}" * bool(query), 307, headers)
