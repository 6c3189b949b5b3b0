"""The address in a DeCA's QR code, which an inspector opens at the roadside."""

from fastapi import APIRouter, Request, Response

from cerna.ledger.haulage.office import pdf_at_address
from cerna.ledger.haulage.trips import Trip

router = APIRouter()


def pdf_response(trip: Trip, pdf: bytes) -> Response:
    headers = {
        "Content-Disposition": f'attachment; filename="DeCA-{trip.details.date}-{trip.code}.pdf"',
        "Cache-Control": "no-store",  # it can change, and it closes
        "X-Robots-Tag": "noindex",
    }
    return Response(pdf, media_type="application/pdf", headers=headers)


@router.get("/d/{token}")
def download_at_roadside(request: Request, token: str) -> Response:
    # Never from a replica, which may not have the document yet.
    return pdf_response(*pdf_at_address(request.app.state.ledger, token))
