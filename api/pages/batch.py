"""The page that a label's QR code opens."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse, HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from cerna.api.requests import TheLedger
from cerna.ledger.events.codes import grouped, read_code
from cerna.ledger.language.formatting import day, number
from cerna.ledger.language.words import term
from cerna.ledger.replay.records import Batch
from cerna.ledger.views.batches import batch_view

router = APIRouter()

_templates = Environment(loader=PackageLoader("cerna.api.pages"), autoescape=True, undefined=StrictUndefined)
_templates.filters.update(
    number=lambda value, places=None: number(value, "en", places),
    day=lambda date: day(date, "en"),
    term=lambda value, field: term(field, value, "en"),
    grouped=grouped,
)


@router.get("/")
def front_page() -> HTMLResponse:
    return HTMLResponse(_templates.get_template("find.html").render(unknown=False))


@router.get("/b")
@router.get("/b/{code}")
def batch_page(ledger: TheLedger, code: str = "") -> HTMLResponse:
    with ledger.read() as snapshot:
        batch = snapshot.state.get(Batch, read_code(code) or "")
        if batch is None:
            return HTMLResponse(_templates.get_template("find.html").render(unknown=True), 404)
        view = batch_view(snapshot.state, batch, snapshot.leaves_at)
    return HTMLResponse(_templates.get_template("batch.html").render(batch=view))


@router.get("/page.css")
def stylesheet() -> FileResponse:
    return FileResponse(Path(__file__).with_name("templates") / "page.css")
