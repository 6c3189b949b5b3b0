"""Projects. Their totals are public to whoever has the code; their installations are not."""

from typing import Literal

from fastapi import APIRouter

from cerna.api.requests import After, Caller, Limit, Name, TheLedger, by_code, forbidden
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.views.checklist import ChecklistView, checklist_view
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.projects import ProjectSummary, ProjectView, project_summary, project_view
from cerna.ledger.views.search import find_project, oversees, takes_part

router = APIRouter(tags=["projects"])

Kind = Literal["validation", "initial", "periodic", "extraordinary"]


def readable(project: Project, caller: Party) -> Project:
    if not (oversees(caller) or takes_part(caller, project)):
        raise forbidden("its promoter and installers, a verifier or the registry")
    return project


@router.get("/projects")
def list_projects(
    ledger: TheLedger, caller: Caller, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[ProjectSummary]:
    """Those that the caller promotes; all of them, for verifiers and the registry."""
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Project, project_summary, None if oversees(caller) else caller.key, after, limit)


@router.get("/lookup/project")
def look_up_project(ledger: TheLedger, caller: Caller, name: Name) -> ProjectSummary:
    with ledger.read() as snapshot:
        return project_summary(snapshot.state, readable(find_project(snapshot.state, name, caller), caller))


@router.get("/projects/{code}/summary")
def read_project_summary(ledger: TheLedger, code: str) -> ProjectSummary:
    with ledger.read() as snapshot:
        return project_summary(snapshot.state, by_code(snapshot.state, Project, code))


@router.get("/projects/{code}")
def read_project(ledger: TheLedger, caller: Caller, code: str) -> ProjectView:
    """Figures, installations, what is issued and what stands in the way."""
    with ledger.read() as snapshot:
        return project_view(snapshot.state, readable(by_code(snapshot.state, Project, code), caller))


@router.get("/projects/{code}/checklist")
def read_checklist(ledger: TheLedger, caller: Caller, code: str, kind: Kind | None = None) -> ChecklistView:
    """§5.3.2's checklist as the ledger fills it in, and the open findings. By default, for the kind that is next."""
    with ledger.read() as snapshot:
        project = readable(by_code(snapshot.state, Project, code), caller)
        return checklist_view(snapshot.state, project, snapshot.size, kind)
