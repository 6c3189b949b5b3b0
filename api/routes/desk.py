"""What the desk's screens read beyond projects and accounts: a project's lineage, and an account's history."""

from fastapi import APIRouter
from msgspec.structs import replace

from cerna.api.requests import (
    After,
    Limit,
    SignedReader,
    TheLedger,
    by_code,
)
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import Movement
from cerna.ledger.replay.state import State
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.provenance import WorkedEvent, provenance_view
from cerna.ledger.views.registry import MovementView, movement_view

router = APIRouter()


@router.get("/projects/{code}/lineage", tags=["projects"])
def read_lineage(ledger: TheLedger, reader: SignedReader, code: str) -> list[WorkedEvent]:
    """Every event behind its installations, counting or not, with formulas, factors and evidence."""
    with ledger.read() as snapshot:
        project = reader.project(by_code(snapshot.state, Project, code))
        return provenance_view(snapshot.state, project, snapshot.leaves_at, reader)


def _share_of(state: State, movement: Movement, party: str) -> Movement:
    """A settlement or a lapse takes credits from holders who did not sign it."""
    if movement.receiver == party:
        return movement
    held = (span for span in movement.spans if span.previous and state.need(Movement, span.previous).receiver == party)
    return replace(movement, spans=tuple(held))


@router.get("/accounts/{code}/movements", tags=["registry"])
def list_movements(
    ledger: TheLedger, reader: SignedReader, code: str, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[MovementView]:
    """All that came into an account or left it, oldest first. A page may be empty and still have a `next`."""
    with ledger.read() as snapshot:
        state, party = snapshot.state, by_code(snapshot.state, Party, code)
        reader.require_among("its holder", party.key)
        page = page_of(state, Movement, lambda _state, movement: movement, None, after, limit)
        own = [part for each in page["items"] if (part := _share_of(state, each, party.key)).spans]
        return {"items": [movement_view(state, each) for each in own], "next": page["next"]}
