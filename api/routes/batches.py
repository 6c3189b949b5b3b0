"""Batches. A batch's own history is for whoever has its label."""

from fastapi import APIRouter
from typing_extensions import TypedDict

from cerna.api.requests import (
    After,
    LabelReader,
    Limit,
    Name,
    SignedReader,
    TheLedger,
    by_code,
    lot_for,
)
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Batch
from cerna.ledger.store.metering import count_rows
from cerna.ledger.views.access import forbidden
from cerna.ledger.views.batches import BatchSummary, BatchView, EventView, batch_summary, batch_view, event_views
from cerna.ledger.views.books.finding import look_up_lot
from cerna.ledger.views.departures import Departures, departures
from cerna.ledger.views.explanation import ExplainedEvent, explain_history
from cerna.ledger.views.history import STEPS_IN_AN_ANSWER, history
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of

router = APIRouter(tags=["batches"])

ROWS_PER_EXPLAINED_EVENT = 8  # what working it out again costs, beyond reading it


class LabelToken(TypedDict):
    token: str | None


@router.get("/batches")
def list_batches(
    ledger: TheLedger, reader: SignedReader, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[BatchSummary]:
    """The caller's stock; every batch, for verifiers and the registry."""
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Batch, batch_summary, reader.only_party, after, limit)


@router.get("/lookup/batch")
def look_up_batch(ledger: TheLedger, reader: SignedReader, name: Name) -> BatchSummary:
    """Finds a lot that the caller made, has held or may haul; any lot, for verifiers and the registry."""
    with ledger.read() as snapshot:
        batch = look_up_lot(snapshot.state, reader, name)
        return batch_summary(snapshot.state, reader.lot(snapshot.state, batch))


@router.get("/batches/{code}")
def read_batch(ledger: TheLedger, reader: LabelReader, code: str, whole: bool | None = None) -> BatchView:
    """History, figures and findings. Without a key, or with `whole=false`, it lists only the nearest 1,000 events."""
    if whole is None:
        whole = reader.party is not None
    elif whole and reader.party is None:
        raise forbidden("a party")
    with ledger.read() as snapshot:
        batch = lot_for(reader, snapshot.state, code)
        told = history(snapshot.state, batch, None if whole else STEPS_IN_AN_ANSWER)
        return batch_view(snapshot.state, batch, snapshot.leaves_at, reader, told)


@router.get("/batches/{code}/events")
def list_events(
    ledger: TheLedger, reader: LabelReader, code: str, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[EventView]:
    """The whole history, oldest first, with exact shares."""
    with ledger.read() as snapshot:
        told = history(snapshot.state, lot_for(reader, snapshot.state, code))
        entries = [str(step.index) for step in told.steps]
        if after and after not in entries:
            raise refusal("not_found", "That entry is not in this lot's history.", "Begin again without it.", "after")
        start = entries.index(after) + 1 if after else 0
        items = event_views(snapshot.state, told.steps[start : start + limit], told.shares, snapshot.leaves_at, reader)
    return {"items": items, "next": entries[start + limit - 1] if start + limit < len(entries) else None}


@router.get("/batches/{code}/loads")
def list_loads(ledger: TheLedger, reader: SignedReader, code: str) -> Departures:
    """The loads drawn from a lot that the caller sent, hauled or received, or might log again as a haulier."""
    with ledger.read() as snapshot:
        return departures(snapshot.state, by_code(snapshot.state, Batch, code), reader)


@router.get("/batches/{code}/token")
def read_label_token(ledger: TheLedger, reader: LabelReader, code: str) -> LabelToken:
    """What a label adds to the code. It is null for a caller who has not handled the lot."""
    with ledger.read() as snapshot:
        batch = by_code(snapshot.state, Batch, code)
        may_label = reader.may_label(snapshot.state, batch)
    return {"token": ledger.label_token(batch.key) if may_label else None}


@router.get("/batches/{code}/explanation")
def read_explanation(ledger: TheLedger, reader: LabelReader, code: str) -> list[ExplainedEvent]:
    """Each figure's events, formulas, factors and sections of the methodology."""
    with ledger.read() as snapshot:
        whole = history(snapshot.state, lot_for(reader, snapshot.state, code))
        count_rows(ROWS_PER_EXPLAINED_EVENT * len(whole.steps))
        return explain_history(snapshot.state, whole)
