"""A party's stock, mandates, building sites and labels."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from cerna.api.requests import After, Caller, Limit, SignedReader, TheLedger, lot_for
from cerna.ledger.events.codes import CODE_PATTERN
from cerna.ledger.problems import refusal
from cerna.ledger.replay.lookups import has_mandate
from cerna.ledger.replay.records import Batch, Project
from cerna.ledger.reports.labels import Layout, render_labels
from cerna.ledger.views.access import forbidden, takes_part
from cerna.ledger.views.packs import label_view
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.stock import Mandates, Site, StockItem, mandates_of, open_fellings, stock_item

MAX_LABELS_PER_REQUEST = 96

router = APIRouter(tags=["stock"])

Holder = Annotated[str | None, Query(pattern=f"^{CODE_PATTERN}$", description="A party that the caller may haul for")]


@router.get("/stock")
def list_stock(
    ledger: TheLedger, caller: Caller, holder: Holder = None, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[StockItem]:
    """The lots that the caller holds, each with the leg that it has yet to confirm; or the lots that it may haul."""
    with ledger.read() as snapshot:
        holder = holder or caller.key
        if holder != caller.key and not ("haulier" in caller.roles and has_mandate(snapshot.state, holder, caller.key)):
            raise forbidden("its holder, or a haulier with the holder's mandate")
        item = partial(stock_item, caller=caller.key)
        page = page_of(snapshot.state, Batch, item, holder, after, limit)
        if page["next"] is None:
            emptied = open_fellings(snapshot.state, holder, ledger.now()[:10])
            page["items"] += [item(snapshot.state, batch) for batch in emptied]
        return page


@router.get("/mandates")
def read_mandates(ledger: TheLedger, caller: Caller) -> Mandates:
    """The standing mandates that the caller has given and received."""
    with ledger.read() as snapshot:
        return mandates_of(snapshot.state, caller.key)


@router.get("/sites")
def list_sites(ledger: TheLedger, caller: Caller, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS) -> Page[Site]:
    """The projects that the caller may install in. A page may be empty and still have a `next`."""
    with ledger.read() as snapshot:
        page = page_of(snapshot.state, Project, lambda _state, project: project, None, after, limit)
    sites: list[Site] = [{"code": each.key, "name": each.name} for each in page["items"] if takes_part(caller, each)]
    return {"items": sites, "next": page["next"]}


@router.get("/labels", response_class=Response, responses={200: {"content": {"application/pdf": {}}}})
def print_labels(
    request: Request,
    ledger: TheLedger,
    reader: SignedReader,
    batch: Annotated[list[str], Query(description="A batch's code; repeat it for more")],
    layout: Layout = "roll",
    language: Literal["gl", "es", "en"] = "en",
    copies: Annotated[int, Query(ge=1)] = 1,
) -> Response:
    """Labels as a PDF, for A4 sheets of eight or a 100 × 150 mm roll."""
    if len(batch) * copies > MAX_LABELS_PER_REQUEST:
        message = f"That is over {MAX_LABELS_PER_REQUEST} labels."
        raise refusal("too_many_labels", message, "Print them in parts.", "copies")
    with ledger.read() as snapshot:
        lots = [lot_for(reader, snapshot.state, code) for code in batch]
        batches = [label_view(snapshot.state, lot) for lot in lots]
        labelled = [lot.key for lot in lots if reader.may_label(snapshot.state, lot)]
    tokens = {code: ledger.label_token(code) for code in labelled}
    repeated = [each for each in batches for _ in range(copies)]
    pdf = render_labels(repeated, request.app.state.base_url, "pdf", language, layout, tokens)
    return Response(pdf, media_type="application/pdf")
