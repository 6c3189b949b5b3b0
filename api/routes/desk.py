"""What the desk's screens read beyond projects and accounts: a project's lineage, and an account's history."""

from fastapi import APIRouter
from msgspec.structs import replace

from cerna.api.requests import After, Caller, Limit, TheLedger, by_code, forbidden
from cerna.api.routes.projects import readable
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import Movement
from cerna.ledger.replay.state import State
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.provenance import WorkedEvent, provenance_view
from cerna.ledger.views.registry import MovementView, movement_view
from cerna.ledger.views.search import oversees

router = APIRouter()


@router.get("/projects/{code}/lineage", tags=["projects"])
def read_lineage(ledger: TheLedger, caller: Caller, code: str) -> list[WorkedEvent]:
    """Every event behind its installations, counting or not, with formulas, factors and evidence."""
    with ledger.read() as snapshot:
        project = readable(by_code(snapshot.state, Project, code), caller)
        return provenance_view(snapshot.state, project, snapshot.leaves_at)


def _share_of(state: State, movement: Movement, party: str) -> Movement:
    """A settlement or a lapse takes credits from holders who did not sign it."""
    if movement.receiver == party:
        return movement
    held = (span for span in movement.spans if span.previous and state.need(Movement, span.previous).receiver == party)
    return replace(movement, spans=tuple(held))


@router.get("/accounts/{code}/movements", tags=["registry"])
def list_movements(
    ledger: TheLedger, caller: Caller, code: str, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[MovementView]:
    """All that came into an account or left it, oldest first. A page may be empty and still have a `next`."""
    with ledger.read() as snapshot:
        state, party = snapshot.state, by_code(snapshot.state, Party, code)
        if party.key != caller.key and not oversees(caller):
            raise forbidden("its holder, a verifier or the registry")
        page = page_of(state, Movement, lambda _state, movement: movement, None, after, limit)
        own = [part for each in page["items"] if (part := _share_of(state, each, party.key)).spans]
        return {"items": [movement_view(state, each) for each in own], "next": page["next"]}
