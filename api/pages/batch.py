"""The page that a label's QR code opens."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from cerna.api.pages.rendering import render
from cerna.api.requests import TheLedger
from cerna.ledger.events.codes import read_code
from cerna.ledger.replay.records import Batch
from cerna.ledger.views.batches import batch_view

router = APIRouter()


@router.get("/")
def front_page(request: Request) -> HTMLResponse:
    return render(request, "find.html", unknown=False)


@router.get("/b")
@router.get("/b/{code}")
def batch_page(request: Request, ledger: TheLedger, code: str = "") -> HTMLResponse:
    with ledger.read() as snapshot:
        batch = snapshot.state.get(Batch, read_code(code) or "")
        if batch is None:
            return render(request, "find.html", status=404, unknown=True)
        view = batch_view(snapshot.state, batch, snapshot.leaves_at)
    return render(request, "batch.html", batch=view)
