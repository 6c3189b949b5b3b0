"""Product footprints. Like a batch's history, they are public to whoever has its code."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from cerna.api.requests import LabelReader, SignedReader, TheLedger, by_code, lot_for
from cerna.ledger.footprint.company import CompanyFootprint, company_footprint
from cerna.ledger.footprint.result import Footprint, Potentials, product_footprint
from cerna.ledger.footprint.wording import in_words
from cerna.ledger.replay.records import Party
from cerna.ledger.reports.footprint import render_footprint
from cerna.ledger.reports.labels import batch_url

router = APIRouter(tags=["batches"])

Language = Literal["gl", "es", "en"]


@router.get("/batches/{code}/footprint")
def read_footprint(
    ledger: TheLedger, reader: LabelReader, code: str, potentials: Potentials = "ar5", language: Language = "en"
) -> Footprint:
    """Climate change, with its data quality rating and its inventory. Not a full PEF study."""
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
    url = batch_url(request.app.state.base_url, footprint["batch"]["code"])
    return Response(render_footprint(in_words(footprint, language), note, url, language), media_type="application/pdf")


@router.get("/parties/{code}/footprint", tags=["parties"])
def read_company_footprint(
    ledger: TheLedger,
    reader: SignedReader,
    code: str,
    year: Annotated[int, Query(ge=1990, le=9998)],
    language: Language = "en",
) -> CompanyFootprint:
    """A year's emissions and inventory, from the company's own events. For itself, verifiers and the registry."""
    with ledger.read() as snapshot:
        return company_footprint(snapshot.state, reader, by_code(snapshot.state, Party, code), year, language)
