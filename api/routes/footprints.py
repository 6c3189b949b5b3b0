"""Product footprints. Like a batch's history, they are public to whoever has its code."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from cerna.api.requests import LabelReader, TheLedger, lot_for
from cerna.ledger.footprint.result import Footprint, Potentials, product_footprint
from cerna.ledger.reports.footprint import render_footprint

router = APIRouter(tags=["batches"])

Language = Literal["gl", "es", "en"]


@router.get("/batches/{code}/footprint")
def read_footprint(
    ledger: TheLedger, reader: LabelReader, code: str, potentials: Potentials = "ar5", language: Language = "en"
) -> Footprint:
    """Climate change only, with its data quality rating. Not a full PEF study."""
    with ledger.read() as snapshot:
        return product_footprint(snapshot.state, lot_for(reader, snapshot.state, code), potentials, language)


@router.get(
    "/batches/{code}/footprint.pdf", response_class=Response, responses={200: {"content": {"application/pdf": {}}}}
)
def read_footprint_pdf(
    ledger: TheLedger,
    reader: LabelReader,
    request: Request,
    code: str,
    potentials: Potentials = "ar5",
    language: Language = "en",
) -> Response:
    with ledger.read() as snapshot:
        footprint = product_footprint(snapshot.state, lot_for(reader, snapshot.state, code), potentials, language)
        note = snapshot.checkpoint()
    return Response(
        render_footprint(footprint, note, request.app.state.base_url, language), media_type="application/pdf"
    )
