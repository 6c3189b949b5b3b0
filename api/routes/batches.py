"""Batches. A batch's own history is public to whoever has its code."""

from fastapi import APIRouter

from cerna.api.requests import After, Caller, Limit, Name, TheLedger, by_code
from cerna.ledger.replay.records import Batch
from cerna.ledger.views.batches import BatchSummary, BatchView, batch_summary, batch_view
from cerna.ledger.views.explanation import ExplainedEvent, explain_batch
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.search import find_batch, oversees

router = APIRouter(tags=["batches"])


@router.get("/batches")
def list_batches(
    ledger: TheLedger, caller: Caller, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[BatchSummary]:
    """The caller's stock; every batch, for verifiers and the registry."""
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Batch, batch_summary, None if oversees(caller) else caller.key, after, limit)


@router.get("/lookup/batch")
def look_up_batch(ledger: TheLedger, caller: Caller, name: Name) -> BatchSummary:
    """Finds a lot that the caller made, holds or may haul; any lot, for verifiers and the registry."""
    with ledger.read() as snapshot:
        return batch_summary(snapshot.state, find_batch(snapshot.state, name, caller, anyones=oversees(caller)))


@router.get("/batches/{code}")
def read_batch(ledger: TheLedger, code: str) -> BatchView:
    """History, figures and findings."""
    with ledger.read() as snapshot:
        return batch_view(snapshot.state, by_code(snapshot.state, Batch, code), snapshot.leaves_at)


@router.get("/batches/{code}/explanation")
def read_explanation(ledger: TheLedger, code: str) -> list[ExplainedEvent]:
    """Each figure's events, formulas, factors and sections of the methodology."""
    with ledger.read() as snapshot:
        return explain_batch(snapshot.state, by_code(snapshot.state, Batch, code))
