"""Haulage control documents (DeCA), for their carrier and their shipper."""

from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Depends, Request, Response

from cerna.api.openapi import json_body, json_content
from cerna.api.pages.deca import pdf_response
from cerna.api.requests import After, Body, Caller, Limit, SignedReader, TheLedger, decode_body
from cerna.ledger.events.jobs import jobs_of
from cerna.ledger.events.types.timber import Transport
from cerna.ledger.haulage.office import Office
from cerna.ledger.haulage.requests import TripRequest
from cerna.ledger.haulage.views import TripPage, TripView, trip_page, trip_view
from cerna.ledger.problems import refusal
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS

router = APIRouter(tags=["haulage"])

_A_TRIP: dict[int | str, dict[str, Any]] = {200: json_content(TripView)}


def _office(request: Request, ledger: TheLedger, caller: Caller, reader: SignedReader) -> Office:
    if request.state.job not in (None, *jobs_of(Transport)):
        raise refusal("forbidden", "This key is limited to another job than loads.", "Use a key that may log loads.")
    return Office(ledger, caller, reader)


OwnOffice = Annotated[Office, Depends(_office)]


def _answer(view: msgspec.Struct) -> Response:
    return Response(msgspec.json.encode(view), media_type="application/json")


@router.post("/deca", responses=_A_TRIP, openapi_extra=json_body(TripRequest))
def issue_deca(request: Request, office: OwnOffice, body: Body) -> Response:
    """Makes a trip's document. Give it a `code` of your own, and sending it again makes no second one."""
    return _answer(trip_view(office.issue(decode_body(body, TripRequest), request.app.state.base_url)))


@router.post("/deca/{code}/changes", responses=_A_TRIP, openapi_extra=json_body(TripRequest))
def amend_deca(office: OwnOffice, code: str, body: Body) -> Response:
    """Changes the stated fields, for a `reason`. The address stays, and the old data are shown as void."""
    return _answer(trip_view(office.amend(code, decode_body(body, TripRequest))))


@router.get("/deca", responses={200: json_content(TripPage)})
def list_decas(office: OwnOffice, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS) -> Response:
    """The trips that the caller carries or ships, latest first."""
    return _answer(trip_page(office.trips(after, limit + 1), limit))


@router.get("/deca/{code}", responses=_A_TRIP)
def read_deca(office: OwnOffice, code: str) -> Response:
    """One of the caller's trips."""
    return _answer(trip_view(office.document(code)[0]))


@router.get("/deca/{code}/pdf", response_class=Response, responses={200: {"content": {"application/pdf": {}}}})
def download_deca(office: OwnOffice, code: str) -> Response:
    """Its PDF, also after its public address has closed."""
    return pdf_response(*office.document(code))
